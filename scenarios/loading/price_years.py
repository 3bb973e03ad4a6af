"""Money from other years, converted to a region's own rand by its price index."""

from typing import Any

from ..errors import InputError
from ..files.typed_values import parse_number
from ..parameters import Provenance, Tree, value_at, with_value
from ..schema import Positive, Schema, Whole, validated


class _Prices(Schema):
    price_year: Whole
    price_index: dict[str, Positive]


def in_own_rand(
    values: Tree, provenance: dict[str, Provenance], source: str
) -> tuple[Tree, dict[str, Provenance]]:
    """Convert each value that says whose rand it is in. A region with no index converts nothing."""
    if "price_index" not in values:
        return values, provenance
    prices = validated(
        _Prices, {key: values[key] for key in _Prices.model_fields if key in values}, lambda _: source
    )
    provenance = dict(provenance)
    for key, about in provenance.items():
        if about.rand_of in (None, prices.price_year):
            continue
        for year in {about.rand_of, prices.price_year} - {
            int(each) for each in prices.price_index if each.isdigit()
        }:
            raise InputError(
                f"{source}: price_index: it has no {year}, so {key} cannot be converted. Add that year."
            )
        factor = prices.price_index[str(prices.price_year)] / prices.price_index[str(about.rand_of)]
        values = with_value(values, key, times(value_at(values, key), factor))
        converted = f"{about.source}. In {about.rand_of} rand, times {factor:.3f}"
        provenance[key] = about.model_copy(
            update={"source": converted, "origin": "scaled", "rand_of": prices.price_year}
        )
    return values, provenance


def times(value: Any, factor: float) -> Any:
    if isinstance(value, dict):
        return {name: times(each, factor) for name, each in value.items()}
    if isinstance(value, list):
        # Market bands are pairs of a price and a percentage.
        return [
            [times(each[0], factor), *each[1:]]
            if isinstance(each, list) and len(each) == 2
            else times(each, factor)
            for each in value
        ]
    try:
        return float(
            f"{parse_number(value) * factor:.10g}" if isinstance(value, str) else f"{value * factor:.10g}"
        )
    except (TypeError, ValueError):
        return value  # The region's own check names the fault.
