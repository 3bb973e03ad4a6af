"""The levers that act on drinking directly: outlets, shops' hours, advertising and advice, and the yardstick."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

from pydantic import Field

from ..schema import Share, Whole
from .lever import Elasticity, Lever, PercentChange, Setting, Studied, as_percent


class Availability(Lever):
    """A % change in something, which moves drinks by `elasticity` times as much."""

    percent: PercentChange | None = None
    elasticity: Elasticity

    what: ClassVar[str]
    amount_key = "percent"
    studied = Studied(
        "amount", -50, 50, "its effect is a straight line, taken to hold for changes of up to half"
    )

    def title(self) -> str:
        return f"{self.what} {self.amount:+g}%"

    def words(self, setting: Setting) -> Iterator[str]:
        yield f"{self.what} would {'rise' if self.amount > 0 else 'fall'} by {abs(self.amount):g}%."


class OutletDensity(Availability):
    what = "Outlets"
    effects: ClassVar = {"elasticity": "how much the number of outlets moves drinking"}
    illustrative = True


class OffsiteHours(Availability):
    what = "Shops' hours"
    effects: ClassVar = {"elasticity": "how much shops' hours move drinking"}


class Advertising(Availability):
    what = "Advertising"
    effects: ClassVar = {"elasticity": "how much advertising moves drinking"}
    illustrative = True


class BriefIntervention(Lever):
    reach: Share | None = None
    reduction: Share
    fade_years: Annotated[Whole, Field(ge=1)]

    amount_key = "reach"
    studied = Studied("amount", 0, 1, "advice acts on each person alone, however many are reached")
    effects: ClassVar = {"reduction": "how much advice cuts heavy drinking"}
    illustrative = True

    def title(self) -> str:
        return f"Advice for {as_percent(self.amount)} of heavy drinkers"

    def words(self, setting: Setting) -> Iterator[str]:
        yield f"{as_percent(self.amount)} of heavy drinkers get brief advice, once."
        yield f"It wears off by year {self.fade_years + 1}."


class NoAlcohol(Lever):
    as_if_never: bool = True
    """No lags and no former drinkers. If false, drinkers quit and their risk follows the lags."""

    amount_key = ""
    studied = Studied("amount", 0, 0, "every risk curve is measured against not drinking")

    def title(self) -> str:
        return "No alcohol"

    def words(self, setting: Setting) -> Iterator[str]:
        yield f"A yardstick, in which nobody {'has ever drunk' if self.as_if_never else 'drinks any more'}."
