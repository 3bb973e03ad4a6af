"""The levers on prices."""

from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from ..groups import CHANNELS
from ..schema import NonNegative, Number, Percent, Share, T
from .lever import Lever, PercentChange, Setting, Studied, as_percent

ByProduct = Annotated[
    dict[str, T], BeforeValidator(lambda given: given if isinstance(given, Mapping) else {"all": given})
]
"""Keys are `all`, a channel, a beverage, or both as in `off_trade_wine`. The narrowest one counts."""

_PACKS = {"beer": ("a 330 ml beer of 5%", 330 * 0.05), "wine": ("a 5-litre box of wine of 12%", 5000 * 0.12)}
"""Each with its millilitres of alcohol. The strengths are assumed: they illustrate a floor, and no result uses them."""
_PRODUCT_WORDS = {"on_trade": "in bars", "off_trade": "in shops", "rtd": "ready-to-drinks"}


def for_product(values: Mapping[str, float], channel: str, beverage: str) -> float:
    """The value under the narrowest key that covers this product, or else 0."""
    keys = (f"{channel}_{beverage}", beverage, channel, "all")
    return next((values[key] for key in keys if key in values), 0.0)


class PriceLever(Lever):
    on_prices = True
    # R15, the highest floor in Gibbs 2021, raises the mean price by a little less than two thirds.
    studied = Studied(
        "% change in the mean price", -100 / 3, 200 / 3, "the elasticities come from far smaller changes"
    )


class MinimumPrice(PriceLever):
    rand_per_drink: ByProduct[Annotated[Number, Field(ge=0, le=1000)]]
    indexed: bool = True
    """If false, the floor keeps the figure of its first year, and inflation wears it away."""
    levy: Share = 0
    """The state's share of what the floor adds to prices, before VAT."""

    amount_key = "rand_per_drink"

    def title(self) -> str:
        is_one_floor = set(self.rand_per_drink) == {"all"}
        title = f"{_price(self.amount['all'])} minimum price" if is_one_floor else "Minimum prices by product"
        return f"{title} with a {as_percent(self.levy)} levy" if self.levy else title

    def words(self, setting: Setting) -> Iterator[str]:
        yield f"A minimum price for each standard drink: {_by_product(self.amount, _price)}."
        packs = [
            f"{_price(floor * millilitres / setting.millilitres_per_drink)} for {pack}"
            for beverage, (pack, millilitres) in _PACKS.items()
            if (floor := for_product(self.amount, "off_trade", beverage))
        ]
        if packs:
            yield f"In a shop that is at least {' and '.join(packs)}."
        yield "It rises with inflation." if self.indexed else "It does not rise with inflation."
        if self.levy:
            yield f"A levy takes {as_percent(self.levy)} of what sellers gain on each drink, and is counted as excise."


class PriceChange(PriceLever):
    percent: ByProduct[Annotated[Number, Field(gt=-100, le=1000)]]
    below_rand_per_drink: NonNegative | None = None

    amount_key = "percent"

    def title(self) -> str:
        return f"{self._which} {_by_product(self.amount, _change)}"

    def words(self, setting: Setting) -> Iterator[str]:
        yield f"{self._which} change: {_by_product(self.amount, _change)}."

    @property
    def _which(self) -> str:
        limit = self.below_rand_per_drink
        return "Prices" if limit is None else f"Prices under {_price(limit)} a drink"


class Excise(PriceLever):
    percent: ByProduct[PercentChange] | None = None
    pass_through: Annotated[Number, Field(ge=0, le=6)]

    amount_key = "percent"

    def title(self) -> str:
        return f"Duty {_by_product(self.amount, _change)}"

    def words(self, setting: Setting) -> Iterator[str]:
        yield f"Excise duty changes: {_by_product(self.amount, _change)}."
        about = "about " if "excise.pass_through" in setting.drawn else ""
        if self.pass_through > 1:
            yield f"Prices are taken to move by {about}{self.pass_through:g} times the change in duty."
        elif self.pass_through < 1:
            yield f"{as_percent(self.pass_through)} of that reaches prices."


class BelowCostBan(PriceLever):
    """A floor at duty plus VAT. It has no settings."""

    amount_key = ""
    needs_products = True

    def title(self) -> str:
        return "No sales below cost"

    def words(self, setting: Setting) -> Iterator[str]:
        yield "No drink sells for less than its tax."


class DiscountLimit(PriceLever):
    max_percent: Percent | None = None
    discounts: tuple[tuple[Annotated[Number, Field(ge=0, lt=100)], Percent], ...]

    amount_key = "max_percent"
    needs_products = True
    illustrative = True

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(share for _, share in self.discounts) > 100:
            raise ValueError("the discounts cover more than 100% of drinks. Lower their shares.")
        return self

    def title(self) -> str:
        return f"Discounts up to {self.amount:g}%"

    def words(self, setting: Setting) -> Iterator[str]:
        yield f"Shops' discounts are limited to {self.amount:g}%."


def _price(rand: float) -> str:
    return f"R{rand:,.2f}".removesuffix(".00")


def _change(percent: float) -> str:
    return f"{percent:+g}%"


def _by_product(values: Mapping[str, float], show: Callable[[float], str]) -> str:
    def name(key: str) -> str:
        channel = next((each for each in CHANNELS if key.startswith(each)), "")
        beverage = key.removeprefix(channel).lstrip("_")
        beverage = f"on {_PRODUCT_WORDS.get(beverage, beverage)}" if beverage else ""
        return f"{beverage} {_PRODUCT_WORDS.get(channel, '')}".strip()

    parts = [f"{show(value)} {name(key)}" for key, value in values.items() if key != "all"]
    if "all" in values:
        parts.append(f"{show(values['all'])} on the rest" if parts else show(values["all"]))
    return ", ".join(parts) or "none"
