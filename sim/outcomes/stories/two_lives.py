"""One person's lives without a policy and with it, replayed from the full run."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import pandas as pd

from ....agents.compiled.arrays import Bools
from ....scenarios.harms.conditions import Condition
from ...engine.sample import Sample
from ...engine.set_up import Setup
from ...engine.study import Study
from ..tables.person_years import person_rows


class Parting(NamedTuple):
    year: int
    condition: str


@dataclass(frozen=True)
class TwoLives:
    """`baseline` and `policy` are person-level rows: one for each year that the person begins as a living adult."""

    person: int
    baseline: pd.DataFrame
    policy: pd.DataFrame
    conditions: dict[str, Condition]
    harmed_by_others: tuple[str, ...]
    """The conditions whose risk follows other people's drinking."""
    price_year: int
    share_drunk: float
    """Of the drink that is paid for."""
    as_if_never: bool
    """Whether the policy's life is that of somebody who never drank."""

    def until(self, year: int) -> Self:
        """As much of the lives as is known at the end of this year."""
        baseline, policy = (each.loc[each["year"] <= year] for each in (self.baseline, self.policy))
        return replace(self, baseline=baseline, policy=policy)

    @property
    def shared(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The rows of the years that the person begins alive in both."""
        years = min(len(self.baseline), len(self.policy))
        return self.baseline.iloc[:years], self.policy.iloc[:years]

    def cause_of_death(self, row: Any) -> str | None:
        return next((name for name in (*self.conditions, "other") if row[f"{name}_death"]), None)

    @cached_property
    def _differs(self) -> dict[str, Bools]:
        """For each condition whose cases are counted, whether they differ in each shared year."""
        without, under = self.shared
        columns = {name: f"{name}_cases" for name in self.conditions if f"{name}_cases" in without}
        return {name: without[each].to_numpy() != under[each].to_numpy() for name, each in columns.items()}

    @property
    def first_difference(self) -> Parting | None:
        """The first case that only one life has. A lasting illness shows from the year after it begins."""
        first_year = int(self.baseline["year"].iloc[0])
        firsts = (
            Parting(first_year + int(each.argmax()), name)
            for name, each in self._differs.items()
            if each.any()
        )
        return min(firsts, default=None)

    @cached_property
    def parting(self) -> Parting | None:
        """The year of a death that only one life has, or else the first difference.

        If that death ends a lasting illness that only one life has, they part when that illness first shows.
        """
        without, under = self.shared
        causes = [self.cause_of_death(each.iloc[-1]) for each in (without, under)]
        if causes[0] == causes[1]:
            return self.first_difference
        cause, at = next(each for each in causes if each in self.conditions), len(without) - 1
        if self.conditions[cause].kind == "lasting" and cause in self._differs:
            while at and self._differs[cause][at - 1]:
                at -= 1
        return Parting(int(without["year"].iloc[at]), cause)


def two_lives(study: Study, setup: Setup, person: int) -> TwoLives:
    rows = person_rows(study, Sample.of(setup, study.settings.seed).only(person), [0, 1])
    baseline, policy = (
        rows.loc[rows["is_baseline"] == each].reset_index(drop=True) for each in (True, False)
    )
    nights = setup.region.nights
    by_others = [
        name for name in setup.conditions if nights and (own := nights.injury_of(name)) and own.others_share
    ]
    as_if_never = setup.arms[1].levers.as_if_never
    money = (setup.region.price_year, setup.region.sales.share_drunk)
    return TwoLives(person, baseline, policy, setup.conditions, tuple(by_others), *money, as_if_never)
