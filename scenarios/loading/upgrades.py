"""Reading a region that an earlier release wrote or copied. Its files are never changed."""

from collections.abc import Callable

from ..levers.closing import WEEKEND_WEIGHT
from ..parameters import Tree, value_at, with_value

_FIRST_DEFAULT_MATRIX = ("uk-base", "UK estimates: Sheffield model 2.5 appendix, tables 6.1, D.1 and D.2")
_FIRST_PRICES_SOURCE, _FIRST_PRICE_YEAR = "Gibbs 2021 table 1", 2018
_SHARES_READ_AS_RATES = ([20, 36, 32, 9, 3], [25, 30, 31, 12, 3], [9, 29, 26, 26, 10], [7, 7, 22, 18, 47])


def upgraded_region(tree: Tree, shipped: Callable[[], Tree]) -> Tree:
    """`tree` is one folder's files as written, and `shipped` reads those of the Western Cape."""
    if "price_year" not in tree and "first_year" in tree and value_at(tree, "prices_paid.mean") is not None:
        first_year = value_at(tree, "first_year.value") or tree["first_year"]
        year = unstated_price_year(value_at(tree, "prices_paid.mean.source"), first_year)
        tree = tree | {"price_year": {"value": year, "unit": "year", "source": "The region states none"}}
    # Version 1.0 put the UK matrix in every copy, so its presence there does not ask for it.
    if tuple(value_at(tree, f"price.matrix.{key}") for key in ("value", "source")) == _FIRST_DEFAULT_MATRIX:
        tree = with_value(tree, "price.matrix", shipped()["price"]["matrix"])
    if "based_on" not in tree and "harm_elasticity" not in tree:
        tree = tree | {"harm_elasticity": shipped()["harm_elasticity"]}
    if "based_on" not in tree and "closing_time" in tree and value_at(tree, WEEKEND_WEIGHT) is None:
        tree = with_value(tree, WEEKEND_WEIGHT, value_at(shipped(), WEEKEND_WEIGHT))
    if "based_on" not in tree and "worth" not in tree and _can_take_first_rand(tree):
        tree = tree | {"worth": shipped()["worth"]}
    return tree


def _can_take_first_rand(tree: Tree) -> bool:
    """Whether a region's money is in the rand of the shipped values, or can be converted from it."""
    if (index := value_at(tree, "price_index.value") or tree.get("price_index")) is not None:
        return isinstance(index, dict) and str(_FIRST_PRICE_YEAR) in index
    return _FIRST_PRICE_YEAR in (value_at(tree, "price_year.value"), tree.get("price_year"))


def unstated_price_year(source_of_prices: object, first_year: int) -> int:
    """Whose rand a region or a run without a `price_year` is in: its first year's, if it has its own prices."""
    return _FIRST_PRICE_YEAR if source_of_prices == _FIRST_PRICES_SOURCE else first_year


def is_share_of_cases(gradient: object) -> bool:
    """Whether a gradient is one of the papers' shares of cases, which version 1.0 shipped as rates."""
    return gradient in _SHARES_READ_AS_RATES
