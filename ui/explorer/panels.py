"""What the page draws for one policy, as plain values. Each panel says its finding first."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...agents.compiled.arrays import Floats, ratio
from ...scenarios.groups import DRINKER_GROUPS
from ...scenarios.notes import Level
from ...sim.checks.doubt import Doubt
from ...sim.outcomes.figures import HALF_A_PERSON
from ...sim.outcomes.notes.plain_names import policies_in_words
from ...sim.outcomes.notes.policy_notes import policy_notes
from ...sim.outcomes.stories.ripple import REACHED, UNTOUCHED
from ...sim.outcomes.tables.changes import PER_PERSON_YEARS
from ...sim.outcomes.tables.equity import income_per_adult
from .. import words
from . import marks
from .province import Outlook

Shown = dict[str, Any]
_FIFTHS = ("Poorest", "Second", "Middle", "Fourth", "Richest")
_DRINKERS = {"moderate": "Moderate", "occasional_binge": "Binge", "heavy": "Heavy"}
_CLEARLY_MORE, _ENOUGH_REACHED = 1.3, 0.05
"""The sample moves a fifth's gain by about a tenth, and by up to half where the policy reaches fewer than this."""
_PRICE_LIMIT = (
    "How far people cut back or turn to illicit drink is assumed, "
    "and the higher the price, the weaker the evidence."
)


def policy(outlook: Outlook) -> Shown:
    study, setup, shown = outlook.study, outlook.setup, marks.on_show(outlook)
    (in_words,) = policies_in_words(study).values()
    notes = list(policy_notes(study, setup, setup.arms[1]))
    panels = {"reach": _reach, "drinking": _drinking, "risk": _risk, "lives": _lives, "wealth": _wealth}
    return {
        "title": setup.policies[1].title(),
        "what": in_words["what"],
        "file": outlook.levers.as_file(study.inputs.values),
        "warnings": [*dict.fromkeys(note.plain for note in notes if note.level is Level.WARNING)],
        "limits": [note.plain for note in notes if note.level is Level.LIMIT]
        + ([_PRICE_LIMIT] if setup.policies[1].changes_prices else []),
        "lines": [
            {"colour": marks.GROUP_COLOURS[group], "percents": _rounded(100 * changes)}
            for group, changes in outlook.ripple.risk_change.items()
        ],
        "marks": marks.marks(outlook, shown),
        "firstMet": marks.first_met(shown),
        "years": [{name: panel(outlook, at) for name, panel in panels.items()} for at in range(setup.years)],
    }


def doubt(outlook: Outlook, found: Doubt) -> list[Shown]:
    """The last panel in each year. It is apart from the others, because it takes seconds to work out."""
    central = np.cumsum(outlook.ripple.deaths_averted.sum(axis=1))
    return [_doubt(*each) for each in zip(outlook.years, central, *found, strict=True)]


def _reach(outlook: Outlook, at: int) -> Shown:
    adults = outlook.ripple.adults[at]
    rows = [
        {"name": name, "shares": _rounded(own[[REACHED, UNTOUCHED]]), "figure": _share(own[REACHED])}
        for name, own in zip(_FIFTHS, ratio(adults, adults.sum(axis=1, keepdims=True)), strict=True)
    ]
    return {"finding": f"It reaches {_share(_reached(outlook, at))} of adults", "rows": rows}


def _reached(outlook: Outlook, at: int) -> float:
    adults = outlook.ripple.adults[at]
    return adults[:, REACHED].sum() / adults.sum()


def _drinking(outlook: Outlook, at: int) -> Shown:
    ripple = outlook.ripple
    means = ratio(ripple.drinks[at], ripple.drinkers[at])
    extra = ratio(ripple.spend[at, 1] - ripple.spend[at, 0], ripple.drinkers[at])
    rows = [
        {
            "name": label,
            "drinks": [_bar(drinks, f"{drinks:.1f}") for drinks in means[:, group]],
            "figure": words.rand(round(extra[group], -1), signed=True),
        }
        for group, name in enumerate(DRINKER_GROUPS)
        if (label := _DRINKERS.get(name))
    ]
    without, under = ripple.drinks[at].sum(axis=1)
    return {"finding": _moves("Drinking", under / without - 1), "rows": rows}


def _risk(outlook: Outlook, at: int) -> Shown:
    return {"finding": _moves("The risk of a fatal injury", outlook.ripple.risk_change["injuries"][at])}


def _lives(outlook: Outlook, at: int) -> Shown:
    year, setup, changed = outlook.years[at], outlook.setup, outlook.changed
    so_far, is_longer = changed["year"].to_numpy() <= year, changed["lives_longer"].to_numpy(bool)
    longer, sooner = np.sum(so_far & is_longer), np.sum(so_far & ~is_longer)
    if not longer:
        return {"finding": f"By {year}, nobody lives longer", "words": ""}
    adults = setup.census.people[setup.model.schedule.entry_year <= at].sum()
    said = [
        f"That is {words.one_in(longer, adults)} of the {adults / 1e6:.1f} million people followed so far."
    ]
    if have_died := np.sum(is_longer & (changed["later_year"].to_numpy() <= year)):
        said.append(f"For {words.rough(have_died)}, the longer life has already ended.")
    if sooner:
        said.append(f"The policy shortens {'1 life' if sooner == 1 else f'{words.rough(sooner)} lives'}.")
    count = "1 person lives" if longer == 1 else f"about {words.rough(longer)} people live"
    return {"finding": f"By {year}, {count} longer", "words": " ".join(said)}


def _wealth(outlook: Outlook, at: int) -> Shown:
    ripple, setup = outlook.ripple, outlook.setup
    averted = ripple.deaths_averted[: at + 1].sum(axis=0)
    extra = (ripple.spend_by_wealth[at, 1] - ripple.spend_by_wealth[at, 0]) / ripple.adults[at].sum(axis=1)
    rates = PER_PERSON_YEARS * averted / ripple.years_lived[: at + 1].sum(axis=0)
    income = income_per_adult(setup.region.income, setup.tables.people)
    assert income is not None
    rows = [
        {
            "name": name,
            "gains": _bar(rate, f"{words.rate(rate)} ({words.rough(count)} in all)"),
            "pays": _bar(share, f"{words.percent(share, signed=True)} ({_two_digit_rand(rand)})"),
        }
        for name, rate, count, share, rand in zip(
            _FIFTHS, rates, averted, 100 * extra / income, extra, strict=True
        )
    ]
    return {"finding": _who_gains(rates, averted, _reached(outlook, at)), "rows": rows}


def _who_gains(rates: Floats, averted: Floats, reached: float) -> str:
    if not reached:
        return "No fifth gains or pays"
    if reached < _ENOUGH_REACHED:
        return "It reaches too few people for this sample to compare the fifths"
    if min(averted[[0, -1]]) < 1:
        return "The gains are too slight to compare the fifths"
    ends = {"poorest": rates[:2], "richest": rates[:-3:-1]}  # Each with the fifth that is next to it.
    more, less = sorted(ends, key=lambda name: -ends[name][0])
    times = ends[more][0] / ends[less][0]
    if times < _CLEARLY_MORE:
        return "Head for head, the poorest and the richest are spared about as many deaths"
    if min(ends[more]) <= max(ends[less]):
        return "Head for head, the gain does not rise or fall steadily with wealth"
    return f"Head for head, the {more} are spared {words.rate(times)} times as many deaths as the {less}"


def _doubt(year: int, central: float, runs: Floats, low: float, high: float) -> Shown:
    def row(kind: str, *values: float) -> Shown:
        ends = dict.fromkeys(map(words.rough, (min(values), max(values))))
        return {"kind": kind, "values": _rounded(values), "figure": " to ".join(ends)}

    rows = [row("runs", *runs), row("mean", runs.mean()), row("central", central), row("range", low, high)]
    if max(abs(low), abs(high)) < HALF_A_PERSON:
        return {"finding": f"By {year}, there is no measurable effect on deaths", "rows": rows}
    return {
        "finding": f"By {year}, deaths averted are about {words.rough(central)}, but could be {rows[-1]['figure']}",
        "rows": rows,
    }


def _moves(what: str, change: float) -> str:
    if abs(change) < 5e-5:
        return f"{what} {'barely changes' if abs(change) > 1e-9 else 'stays the same'}"
    return f"{what} {'falls' if change < 0 else 'rises'} by {words.number(100 * abs(change), 2)}%"


def _share(share: float) -> str:
    return "under 1%" if 0 < share < 0.01 else f"{share:.0%}"


def _two_digit_rand(rand: float) -> str:
    return words.rand(round(float(f"{rand:.2g}")), signed=True)


def _bar(value: float, figure: str) -> Shown:
    return {"value": _rounded([value])[0], "figure": figure}


def _rounded(values: Iterable[float]) -> list[float]:
    """To as many digits as can be seen in a drawing."""
    return [float(f"{value:.3g}") for value in values]
