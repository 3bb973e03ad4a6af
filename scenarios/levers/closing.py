"""The lever on the hours of bars and taverns."""

import math
from collections.abc import Iterator
from typing import ClassVar

from pydantic import field_validator

from ..schema import Clock, Schema, Share
from .lever import Elasticity, Lever, Setting, Studied, as_percent

NIGHT_ENDS = 6 * 60
"""A closing time up to 06:00 belongs to the night before."""
UNLICENSED = "closing_time.unlicensed_non_compliance"


class HarmElasticity(Schema):
    """The % fall in a condition per % of hours lost. It replaces the closing time's effect through drink."""

    deaths: Elasticity
    cases: Elasticity
    condition: str = "intentional_injury"


class ClosingTime(Lever):
    at: Clock | None = None
    elasticity: Elasticity
    non_compliance: Share
    unlicensed_non_compliance: Share | None = None
    offsite_substitution: Share
    harm_elasticity: HarmElasticity | None = None

    amount_key = "at"
    studied = Studied(
        "kinds of venue that lose no hours",
        1,
        math.inf,
        "every kind of venue loses hours, and few are known to close so early",
    )
    effects: ClassVar = {"elasticity": "how much less people drink when bars close earlier"}

    @field_validator("at")
    @classmethod
    def _refuse_mornings(cls, at: int | None) -> int | None:
        if at is not None and NIGHT_ENDS < at < 13 * 60:
            raise ValueError(
                f"{at // 60:02}:{at % 60:02} is in the daytime. Write midnight as 00:00, and 11pm as 23:00."
            )
        return at

    @property
    def shebeens_ignoring(self) -> float:
        """Unlicensed venues never comply better than licensed ones."""
        return max(self.unlicensed_non_compliance or 0.0, self.non_compliance)

    def title(self) -> str:
        return f"Closing at {_time(self.amount)}{', direct effect' if self.harm_elasticity else ''}"

    def words(self, setting: Setting) -> Iterator[str]:
        def share(key: str) -> str:
            return f"{'Perhaps ' if f'closing_time.{key}' in setting.drawn else ''}{as_percent(getattr(self, key))}"

        yield f"Bars and taverns close by {_time(self.amount)}."
        if self.non_compliance:
            yield f"{share('non_compliance')} of them ignore it."
        if setting.has_shebeens and UNLICENSED in setting.drawn:
            yield "An unknown share of shebeens ignores it."
        elif setting.has_shebeens:
            yield f"{as_percent(self.shebeens_ignoring)} of shebeens ignore it."
        if self.offsite_substitution:
            yield f"{share('offsite_substitution')} of the drinks lost are bought in shops instead."
        if self.harm_elasticity:
            yield "Harm is taken to fall directly with the hours."


def _time(minutes: int) -> str:
    if not minutes:
        return "midnight"
    hour, minute = divmod(minutes, 60)
    return f"{hour % 12 or 12}{f':{minute:02}' if minute else ''}{'am' if hour < 12 else 'pm'}"
