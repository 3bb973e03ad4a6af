"""A policy: a difference from today, in tables that combine freely."""

from collections.abc import Iterator
from typing import Annotated, Any, Self, get_args

from pydantic import Field, model_validator

from .levers.closing import WEEKEND_WEIGHT, ClosingTime
from .levers.lever import Lever, Setting
from .levers.others import Advertising, BriefIntervention, NoAlcohol, OffsiteHours, OutletDensity
from .levers.prices import BelowCostBan, DiscountLimit, Excise, MinimumPrice, PriceChange
from .schema import ByDrinkerAndWealth, NonNegative, Number, Schema, Share, Whole, one_of

OWN_PRICE = "south-africa-own-price"
"""The `price.matrix` that is not a file: `price.elasticity` applies, to alcohol as one good."""


class Homebrew(Schema):
    switching: Share


class Price(Schema):
    elasticity: ByDrinkerAndWealth[Annotated[Number, Field(ge=-10, le=0)]]
    matrix: str
    demand: Annotated[str, one_of("single", "basket")] | None = None
    response: Annotated[str, one_of("linear", "constant_elasticity")] | None = None


class Policy(Schema):
    name: Annotated[str, Field(min_length=1, max_length=200)]
    description: str = ""
    start: Whole
    end: Whole | None = None
    cost_a_year: NonNegative | None = None
    """To enforce it, in each year that it is in force."""
    closing_time: ClosingTime | None = None
    minimum_price: MinimumPrice | None = None
    price_change: PriceChange | None = None
    excise: Excise | None = None
    below_cost_ban: BelowCostBan | None = None
    discount_limit: DiscountLimit | None = None
    outlet_density: OutletDensity | None = None
    offsite_hours: OffsiteHours | None = None
    advertising: Advertising | None = None
    brief_intervention: BriefIntervention | None = None
    no_alcohol: NoAlcohol | None = None
    homebrew: Homebrew
    price: Price

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, lever in self.levers.items():
            if lever.amount is None:
                raise ValueError(
                    f"{name}.{lever.amount_key}: a value is missing. Add it, or remove [{name}]."
                )
        if self.end is not None and self.end < self.start:
            raise ValueError(f"end: {self.end} is before the start, {self.start}. Make it later.")
        if self.price.demand == "single" and self._names_products:
            raise ValueError("price.demand: a lever by beverage or channel needs 'basket'.")
        return self

    @property
    def levers(self) -> dict[str, Lever]:
        return {name: lever for name, lever in vars(self).items() if isinstance(lever, Lever)}

    @property
    def stages(self) -> "tuple[Policy, ...]":
        """The policy as it stands from each year in which an amount changes."""
        return (self,)

    def since(self, lever: str) -> int:
        """The year from which a lever has acted."""
        return self.start

    @property
    def by_product(self) -> dict[str, dict[str, Any]]:
        """The amounts that may differ by product, under their dotted keys."""
        return {
            f"{name}.{lever.amount_key}": lever.amount
            for name, lever in self.levers.items()
            if lever.on_prices and isinstance(lever.amount, dict)
        }

    @property
    def changes_prices(self) -> bool:
        return any(lever.on_prices for lever in self.levers.values())

    def title(self) -> str:
        return "; ".join(lever.title() for lever in self.levers.values()) or "No change"

    def words(self, setting: Setting, first_year: int) -> list[str]:
        sentences = [sentence for name in self.levers for sentence in self._words_of(name, setting)]
        if not self.levers:
            return ["Nothing changes."]
        if self.cost_a_year is not None:
            sentences.append(f"Enforcing it costs R{self.cost_a_year:,.0f} a year.")
        if self.end == self.start:
            return [*sentences, f"It runs in {self.start} only."]
        if self.end is not None:
            return [*sentences, f"It runs from {self.start} to {self.end}."]
        return sentences if self.start == first_year else [*sentences, f"It starts in {self.start}."]

    def _words_of(self, lever: str, setting: Setting) -> Iterator[str]:
        return self.levers[lever].words(setting)

    def assumptions(self, published_prices: bool) -> dict[str, Any]:
        """How people are taken to respond to this policy, under dotted keys."""
        found = {
            f"{name}.{key}": getattr(lever, key)
            for name, lever in self.levers.items()
            for key in lever.effects
        }
        if self.closing_time:
            found["closing_time.harm_elasticity"] = self.closing_time.harm_elasticity
        if any(each.closing_time and each.closing_time.is_by_night for each in self.stages):
            found[WEEKEND_WEIGHT] = self.closing_time and self.closing_time.weekend_weight
        if self.changes_prices:
            found["price.matrix"] = self.matrix
            found["price.elasticity"] = None if self.matrix else self.price.elasticity
            found["price.response"] = self.response(published_prices)
        return found | ({"homebrew.switching": self.homebrew.switching} if self.levers else {})

    def year_by_year(self, inflation: float, last_year: int) -> list[Self]:
        """The policy in the constant rand of each of its years, or just itself if that is the same in all of them."""
        if (floor := self.minimum_price) is None or floor.indexed:
            return [self]
        years = range(self.start, min(self.end or last_year, last_year) + 1)
        worn = (
            {
                key: rand / (1 + inflation) ** (year - self.since("minimum_price"))
                for key, rand in floor.rand_per_drink.items()
            }
            for year in years
        )
        floors = (floor.model_copy(update={"rand_per_drink": each}) for each in worn)
        return [self.model_copy(update={"minimum_price": each}) for each in floors]

    @property
    def matrix(self) -> str | None:
        """The matrix by which people respond, if they do so product by product."""
        is_used = self.changes_prices and self.price.demand != "single" and self.price.matrix != OWN_PRICE
        return self.price.matrix if is_used else None

    def response(self, published_prices: bool) -> str:
        """The form of demand. The published models and Sheffield's matrices use a straight line."""
        return self.price.response or ("linear" if published_prices or self.matrix else "constant_elasticity")

    @property
    def is_by_product(self) -> bool:
        """Whether the results include sales by beverage and channel."""
        return self.price.demand == "basket" or self._names_products or self.matrix is not None

    @property
    def _names_products(self) -> bool:
        named = any(set(values) != {"all"} for each in self.stages for values in each.by_product.values())
        return named or any(lever.needs_products for lever in self.levers.values())


LEVERS: dict[str, type[Lever]] = {
    name: kind
    for name, field in Policy.model_fields.items()
    for kind in get_args(field.annotation)
    if isinstance(kind, type) and issubclass(kind, Lever)
}
