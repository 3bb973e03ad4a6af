"""The words and bars of the explorer's panels. Each says its finding first, and explains its marks beside them."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ...agents.compiled.arrays import ratio
from ...scenarios.groups import DRINKER_GROUPS
from ...scenarios.region import WEEKS_PER_YEAR
from ...sim.outcomes.notes.input_notes import STAND_IN_NOTE
from ...sim.outcomes.notes.policy_notes import policy_notes
from ...sim.outcomes.stories.ripple import REACHED, UNTOUCHED
from ...sim.outcomes.stories.two_lives import TwoLives
from .. import words
from ..reports.pages import templates_in
from ..stories.sentences import label_of, paragraphs
from .charts import GROUP_COLOURS, one_dot_in
from .province import Outlook

_FIFTHS = ("Poorest", "Second", "Middle", "Fourth", "Richest")
_DRINKERS = {"moderate": "Moderate", "occasional_binge": "Binge", "heavy": "Heavy"}


@cache
def _macros() -> Any:
    return templates_in(Path(__file__).parent).get_template("panels.html").module


def reach(outlook: Outlook, at: int) -> str:
    adults = outlook.ripple.adults[at]
    shares = ratio(adults, adults.sum(axis=1, keepdims=True))
    rows = [(name, own[REACHED], own[UNTOUCHED]) for name, own in zip(_FIFTHS, shares, strict=True)]
    share = adults[:, REACHED].sum() / adults.sum()
    return _macros().reach("under 1%" if 0 < share < 0.01 else f"{share:.0%}", rows)


def drinking(outlook: Outlook, at: int) -> str:
    ripple = outlook.ripple
    means = ratio(ripple.drinks[at], ripple.drinkers[at])
    extra = ratio(ripple.spend[at, 1] - ripple.spend[at, 0], ripple.drinkers[at])
    rows = [
        (label, *means[:, group], words.rand(round(extra[group], -1), signed=True))
        for group, name in enumerate(DRINKER_GROUPS)
        if (label := _DRINKERS.get(name))
    ]
    without, under = ripple.drinks[at].sum(axis=1)
    finding = _moves("Drinking", under / without - 1)
    return _macros().drinking(finding, rows, means.max())


def risk(outlook: Outlook, at: int) -> str:
    return _macros().heading(
        3, _moves("The risk of dying of an injury", outlook.ripple.risk_change["injuries"][at])
    )


def risk_key() -> str:
    return _macros().risk_key(_groups())


def lives(outlook: Outlook, year: int) -> str:
    so_far = outlook.changed.loc[outlook.changed["year"] <= year]
    longer = so_far.loc[so_far["lives_longer"]]
    if longer.empty:
        return _macros().lives(f"By {year}, nobody lives longer", "")
    setup = outlook.setup
    entered = setup.model.schedule.entry_year <= year - setup.region.first_year
    adults = setup.census.people[entered].sum()
    have_died, sooner = (longer["later_year"] <= year).sum(), len(so_far) - len(longer)
    rarity = f"That is {words.one_in(len(longer), adults)} of the {adults / 1e6:.1f} million people followed so far."
    if have_died:
        rarity += f" For {words.rough(have_died)}, the longer life has already ended."
    if sooner:
        rarity += f" Another {words.rough(sooner)} {'dies' if sooner == 1 else 'die'} sooner."
    count = "1 person lives" if len(longer) == 1 else f"about {words.rough(len(longer))} people live"
    return _macros().lives(f"By {year}, {count} longer", rarity)


def lives_key(outlook: Outlook) -> str:
    return _macros().lives_key(_groups(), one_dot_in(outlook))


def no_story(why: str) -> str:
    return _macros().no_story(why)


def story(outlook: Outlook, lives: TwoLives) -> str:
    """Two timelines of `lives`, which reach no further than the year on show."""
    years = range(outlook.setup.region.first_year, outlook.setup.region.first_year + outlook.setup.years)
    arms = [each.to_dict("records") for each in (lives.baseline, lives.policy)]
    most = max(row["drinks"] for arm in arms for row in arm) or np.inf
    timelines = []
    for arm in arms:
        cells = {row["year"]: _year_of_life(lives, row, most) for row in arm}
        timelines.append([cells.get(year) for year in years])
    return _macros().story(
        paragraphs(lives),
        years,
        timelines,
        lives.parting and lives.parting.year,
        None if np.isinf(most) else words.number(most / WEEKS_PER_YEAR, 2),
    )


def _year_of_life(lives: TwoLives, row: Any, most_drinks: float) -> dict[str, Any]:
    ill = [each.label for name, each in lives.conditions.items() if row.get(f"{name}_cases")]
    about = [
        f"{row['drinks'] / WEEKS_PER_YEAR:.1f} drinks a week",
        f"{words.rand(row['spend'])} spent",
        *ill,
    ]
    if cause := lives.cause_of_death(row):
        about.append(f"dies ({label_of(lives, cause)})")
    return {
        "height": row["drinks"] / most_drinks,
        "mark": "dies" if cause else "ill" if ill else "",
        "tip": f"{row['year']}, aged {row['age']}: {'; '.join(about)}",
    }


def limits(outlook: Outlook) -> str:
    study, setup = outlook.study, outlook.setup
    notes = policy_notes(study, setup, setup.arms[1])
    return _macros().limits(STAND_IN_NOTE, setup.region, [words.capital(note.text) for note in notes])


def _moves(what: str, change: float) -> str:
    if abs(change) < 5e-5:
        return f"{what} {'barely changes' if abs(change) > 1e-9 else 'stays the same'}"
    return f"{what} {'falls' if change < 0 else 'rises'} by {words.number(100 * abs(change), 2)}%"


def _groups() -> list[tuple[str, str]]:
    return [(words.group_label(group), colour) for group, colour in GROUP_COLOURS.items()]
