"""A person's lives without a policy and with it, replayed from the full run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

from ....scenarios.harms.conditions import Condition
from ...engine.sample import Sample
from ...engine.set_up import Setup
from ...engine.study import Study
from ..figures import records
from ..tables.person_years import person_rows

Row = dict[str, Any]
Life = list[Row]
"""Person-level rows: one for each year that the person begins as a living adult."""


class Parting(NamedTuple):
    year: int
    condition: str


@dataclass(frozen=True)
class TwoLives:
    person: int
    baseline: Life
    policy: Life
    conditions: dict[str, Condition]
    harmed_by_others: tuple[str, ...]
    """The conditions whose risk follows other people's drinking."""
    price_year: int
    share_drunk: float
    """Of the drink that is paid for."""
    as_if_never: bool
    """Whether the policy's life is that of somebody who never drank."""
    changes_prices: bool

    def until(self, year: int) -> Self:
        """As much of the lives as is known at the end of this year."""
        years = max(year + 1 - self.baseline[0]["year"], 0)
        return replace(self, baseline=self.baseline[:years], policy=self.policy[:years])

    @property
    def shared(self) -> tuple[Life, Life]:
        """The rows of the years that the person begins alive in both."""
        years = min(len(self.baseline), len(self.policy))
        return self.baseline[:years], self.policy[:years]

    @cached_property
    def first_difference(self) -> Parting | None:
        """The first case that only one life has. A lasting illness shows from the year after it begins."""
        for without, under in zip(*self.shared, strict=True):
            if without["cases"] != under["cases"]:
                differing = without["cases"].items() ^ under["cases"].items()
                return Parting(without["year"], min(name for name, _ in differing))
        return None

    @cached_property
    def parting(self) -> Parting | None:
        """The year of a death that only one life has, or else the first difference.

        If that death ends a lasting illness that only one life has, they part when that illness first shows.
        """
        without, under = self.shared
        causes = [each[-1]["cause_of_death"] for each in (without, under)]
        if causes[0] == causes[1]:
            return self.first_difference
        cause, at = next(each for each in causes if each in self.conditions), len(without) - 1
        if self.conditions[cause].kind == "lasting":
            while at and without[at - 1]["cases"].get(cause) != under[at - 1]["cases"].get(cause):
                at -= 1
        return Parting(without[at]["year"], cause)


def two_lives(study: Study, setup: Setup, person: int) -> TwoLives:
    return two_lives_of(study, setup, [person])[person]


def two_lives_of(study: Study, setup: Setup, people: Sequence[int]) -> dict[int, TwoLives]:
    """Each row also has its `cases` by condition, where there are any, and its `cause_of_death` or None."""
    table = person_rows(study, Sample.of(setup, study.settings.seed).only(sorted({*people})), [0, 1])
    rows = [row | {"cases": {}, "cause_of_death": None} for row in records(table)]
    for name in (*setup.conditions, "other"):
        for at in table[f"{name}_death"].to_numpy().nonzero()[0]:
            rows[at]["cause_of_death"] = name
        if (cases := f"{name}_cases") in table:
            for at in table[cases].to_numpy().nonzero()[0]:
                rows[at]["cases"][name] = rows[at][cases]
    both: dict[int, tuple[Life, Life]] = {person: ([], []) for person in people}
    for row in rows:
        both[row["person"]][0 if row["is_baseline"] else 1].append(row)

    nights = setup.region.nights
    by_others = tuple(
        name for name in setup.conditions if nights and (own := nights.injury_of(name)) and own.others_share
    )
    money = (setup.region.price_year, setup.region.sales.share_drunk)
    policy = (setup.arms[1].levers.as_if_never, setup.policies[1].changes_prices)
    return {
        person: TwoLives(person, *lives, setup.conditions, by_others, *money, *policy)
        for person, lives in both.items()
    }


def column(life: Life, name: str) -> list[Any]:
    return [row[name] for row in life]
