"""What the brief says. Every sentence and cell is made from the results, as plain text."""

import math
from collections.abc import Iterable
from string import ascii_uppercase
from typing import Any

from ...scenarios.notes import Level, Note, notes_of
from ...sim.checks.other_ways import CENTRAL
from ...sim.outcomes.figures import Figure, PolicyFigures, best_and_worst, figures_of
from ...sim.outcomes.notes.place_notes import BORROWED
from ...sim.outcomes.notes.plain_names import input_in_words
from ...sim.outcomes.periods import FROM_START
from ...sim.outcomes.results import Results
from ...sim.outcomes.tables.equity import OF_DRINKERS_INCOME, OF_INCOME, PER_DRINKER, SPEND_TODAY
from ...sim.outcomes.tables.worth import BEST
from .. import words
from ..findings import ENDS_OF_WEALTH, at_last_stage, equity_value, who_gets_the_money
from ..words import percent, rand, rough
from ..worth_lines import at_its_cost, chance, ledger_basis, worth_cell

_MOST_POLICIES, _MOST_INPUTS, _LONGEST_TITLE = 12, 3, 40
_LARGE_DOUBTS = ("closing_time.non_compliance", "closing_time.offsite_substitution", "excise.pass_through")
_BEYOND_NOISE = 0.15
"""Three times that in the poorest's rate at central values."""
_LEDGER = {
    "drinkers_pay": "Drinkers pay",
    "sellers_gain": "Sellers take",
    "treasury_gain": "The state takes",
    "hospital_savings": "Hospitals save",
    "dalys_averted": "Healthy years gained",
    "enjoyment_lost": "Loss that nobody gains",
    "break_even_health_budget": "Worth a year to the health budget",
    "break_even_society": "Worth a year to society",
}
_BILLS = {"moderate": "Moderate", "Q1,heavy": "Poor and heavy"}
_MARK = "\u2020"


class Brief:
    def __init__(self, results: Results) -> None:
        self.results, self.run = results, results.run
        self.checks: dict[str, Any] = results.run["brief"]
        """The figures of the further runs: see `with_briefing`."""
        self.policies = figures_of(results)
        self.headlines = best_and_worst(self.policies)
        by_effect = sorted(self.policies, key=lambda each: -abs(each.averted().value))
        others = [each for each in by_effect if each not in self.headlines]
        kept = [*self.headlines, *others][:_MOST_POLICIES]
        self.shown = [each for each in self.policies if each in kept]
        short = {each.name: words.shortened(each.title, _LONGEST_TITLE) for each in self.policies}
        are_alike = len(set(short.values())) < len(short)
        keys = {name: f"[{_letters(at)}] " if are_alike else "" for at, name in enumerate(short)}
        self.whole_titles = {each.name: keys[each.name] + each.title for each in self.policies}
        self.titles = {name: keys[name] + title for name, title in short.items()}
        """Short enough for a table. If that makes any two alike, letters lead back to the whole titles."""
        self.warnings = [note for note in notes_of(self.run) if note.level is Level.WARNING]

    def quoted(self, policy: PolicyFigures) -> str:
        return f"\u201c{self.titles[policy.name]}\u201d"

    def label(self, policy: PolicyFigures) -> str:
        """Marked if a warning is about this policy."""
        is_warned = any(policy.name in note.scenarios for note in self.warnings)
        return f"{self.titles[policy.name]} {_MARK}" if is_warned else self.titles[policy.name]

    def ways(self, policy: PolicyFigures) -> dict[str, float]:
        """Deaths averted a year, under each way of modelling."""
        return {label: policy.period.a_year(way[policy.name]) for label, way in self.checks["ways"].items()}

    def inputs(self) -> dict[str, Figure]:
        """The first headline's central deaths averted a year, and their range as each input moves alone."""
        found: dict[str, Figure] = {}
        for each in self.checks["inputs"]:
            policy = self.headlines[0]
            central, a_year = self.ways(policy)[CENTRAL], policy.period.a_year
            moved = Figure(central, central - a_year(each["fall"]), central + a_year(each["rise"]))
            found.setdefault(words.capital(input_in_words(each["key"], self.run["conditions"])), moved)
        return found


def _letters(position: int) -> str:
    """Not numbers, which users' own names often have."""
    return (_letters(position // 26 - 1) if position >= 26 else "") + ascii_uppercase[position % 26]


def content(brief: Brief) -> dict[str, Any]:
    run = brief.run
    years = words.years_of(run)
    headline_names = {each.name for each in brief.headlines}
    first_page = [
        note for note in brief.warnings if not (note.scenarios and headline_names.isdisjoint(note.scenarios))
    ]
    later = [note for note in brief.warnings if note not in first_page]
    return {
        "title": f"Alcohol policy: {run['region']}",
        "about": f"{years}, against today's rules. Money is in {run['price_year']} rand.{_whose_assumptions(run)}",
        "finding": finding(brief),
        "place": " ".join(note.plain for note in notes_of(run) if note.code == BORROWED),
        "warnings": _said(brief, first_page),
        "when": f"in {run['first_year']}"
        if any(note.code == "edition" for note in notes_of(run))
        else "today",
        "today": _today(brief),
        "policies": [[brief.whole_titles[each.name], _what(brief, each)] for each in brief.shown],
        "effects": _effects(brief),
        "effects_note": _effects_note(brief),
        "ledger": _ledger(brief),
        "ledger_note": _ledger_note(brief),
        "equity": _equity(brief),
        "equity_note": _equity_note(brief),
        "ways": _ways(brief),
        "inputs_note": _inputs_note(brief),
        "inputs": [[name, _from_to(moved)] for name, moved in _named_inputs(brief)],
        "later_warnings": _said(brief, later),
        "limits": _limits(brief),
        "footer": f"Lastround {run['version']}. More results, and every input's source, are in results.xlsx.",
    }


def _what(brief: Brief, policy: PolicyFigures) -> str:
    """The finding has the last stage of the first headline."""
    return policy.what if policy in brief.headlines[:1] else f"{policy.what} {at_last_stage(policy)}".strip()


def _whose_assumptions(run: dict[str, Any]) -> str:
    kinds = set(run["assumptions"].values())
    if "published" not in kinds:
        return ""
    some = "some of " if len(kinds) > 1 else ""
    return f" It uses {some}the earlier studies' simpler assumptions, in place of Lastround's own."


def finding(brief: Brief) -> str:
    several = len(brief.policies) > 1
    if not brief.headlines:
        return f"{'No policy here has a' if several else 'This policy has no'} measurable effect on deaths."
    sentences = []
    for policy in brief.headlines:
        deaths, name = policy.deaths_a_year, f"\u201c{brief.whole_titles[policy.name]}\u201d"
        when = (
            "a year"
            if policy.period.start == brief.run["first_year"]
            else f"a year from {policy.period.start}"
        )
        if deaths.value < 0:
            deaths = -deaths
            does = f"{name} adds about {rough(deaths.value)} deaths {when}"
        elif several:
            start_together = len({each.period.years for each in brief.policies}) == 1
            over = "" if start_together else f" in all ({rough(policy.averted().value)})"
            does = (
                f"Of these policies, {name} averts the most deaths{over}: about {rough(deaths.value)} {when}"
            )
        else:
            does = f"{name} averts about {rough(deaths.value)} deaths {when}"
        sentences.append(f"{does}, and plausibly from {_from_to(deaths)}.")
        if policy is brief.headlines[0]:
            sentences += _how_sure_the_lead_is(brief, policy)
            sentences.append(f"In its first year, drinkers {who_gets_the_money(policy)}.")
            sentences += filter(None, [at_last_stage(policy)])
    return " ".join(sentences)


def _how_sure_the_lead_is(brief: Brief, best: PolicyFigures) -> list[str]:
    if best.averted().value < 0 or (first := best.worth(BEST)) is None:
        return []
    close = [
        each
        for each in brief.policies
        if each is not best and each.averted().value > 0.95 * best.averted().value
    ]
    sure = f"Its chance of averting the most is {chance(first.value)}"
    if not close:
        return [f"{sure}."]
    return [f"{sure}, and it is too close to call against {words.listed([*map(brief.quoted, close)])}."]


def _from_to(figure: Figure) -> str:
    return f"{rough(figure.low)} to {rough(figure.high)}"


def _today(brief: Brief) -> str:
    run, today = brief.run, brief.checks["today"]
    deaths, dalys = Figure(*today["deaths"]), Figure(*today["dalys"])
    conditions = sum(brief.policies[0].has("deaths", name) for name in run["conditions"])
    sentences = [
        f"From the {words.plural(conditions, 'condition')} counted, alcohol causes about {rough(deaths.value)} "
        f"deaths in {run['first_year']} ({_from_to(deaths)}), which is "
        f"{deaths.value / today['deaths_at_all_ages']:.0%} of all deaths. "
        f"It costs about {rough(dalys.value)} years of healthy life."
    ]
    if (groups := today["deaths_by_group"]) and deaths.value > 0:
        largest = max(groups, key=groups.__getitem__)
        sentences.append(
            f"The largest part of those deaths, {groups[largest] / deaths.value:.0%}, is from "
            f"{words.group_label(largest).lower()}."
        )
    if (by_gbd := today.get("deaths_by_gbd")) is not None:
        outside = "" if deaths.low <= by_gbd <= deaths.high else ", which is outside that range"
        sentences.append(
            f"The Global Burden of Disease study's risks would give {rough(by_gbd)} deaths{outside}."
        )
    return " ".join(sentences)


def _effects(brief: Brief) -> list[list[str]]:
    def cells(policy: PolicyFigures) -> dict[str, str]:
        deaths, money = policy.deaths_a_year, policy.money
        found = {
            "Policy": brief.label(policy),
            "Deaths averted a year": rough(deaths.value),
            "Range": _from_to(deaths),
        }
        if policy.worth(BEST):
            found["Chance that it averts most in all"] = worth_cell(policy, BEST)
        if policy.has("homicides"):
            found["Murders among them"] = rough(policy.period.a_year(policy.averted("homicides").value))
        if policy.has("deaths_via_others_drinking"):
            share = policy.share_via_others
            found["Share via others' drinking"] = "n/a" if share is None else f"{share:.0%}"
        return found | {
            "Drinking": percent(policy.compared["drinks_percent"], signed=True),
            "Spending on alcohol": rand(money.spending, signed=True),
            "VAT and excise": rand(money.tax, signed=True),
        }

    rows = [*map(cells, brief.shown)]
    return [[*rows[0]], *([*row.values()] for row in rows)]


def _ledger(brief: Brief) -> list[list[str]]:
    figures = [name for name in _LEDGER if any(each.worth(name) for each in brief.shown)]
    rows = [[brief.label(each), *(worth_cell(each, name) for name in figures)] for each in brief.shown]
    return [["Over all the years", *(_LEDGER[name] for name in figures)], *rows] if figures else []


def _ledger_note(brief: Brief) -> str:
    first = brief.shown[0]
    most = " What a policy is worth a year is the most that enforcing it should cost."
    costed = [f" {brief.quoted(each)} {verdict}." for each in brief.shown if (verdict := at_its_cost(each))]
    return ledger_basis(first) + (most if first.worth("health_value") else "") + "".join(costed)


def _left_out(run: dict[str, Any]) -> str:
    levers = {lever for policy in run["policies"] for lever in policy}
    fixed = [key for key in _LARGE_DOUBTS if key.partition(".")[0] in levers and key not in run["drawn"]]
    drinking = [] if run["settings"]["posterior"] else ["how much people drink today"]
    doubts = [
        *(input_in_words(key, {}) for key in fixed),
        *drinking,
        "today's prices and main causes of death",
    ]
    return f"{', '.join(doubts)}, and the model's own design"


def _effects_note(brief: Brief) -> str:
    note = (
        f"Each figure is the average over {brief.run['draws_done']:,} sets of plausible assumptions, and the range "
        f"holds 95 in 100 of them. It leaves out doubt about {_left_out(brief.run)}. Deaths are a yearly "
        "average from the policy's start to the last year, even if it ends sooner. Some of those spared die later of "
        "something else. Drinking and money are for its first year."
    )
    if any(note.scenarios for note in brief.warnings):
        note += f" {_MARK} Read this policy's warning, above or on page 2, before quoting it."
    if len(brief.policies) > len(brief.shown):
        note += f" Only {len(brief.shown)} of the {len(brief.policies)} policies are shown: those with most effect."
    return note


def _equity(brief: Brief) -> list[dict[str, Any]]:
    """One table of who gains and pays and, if the region has incomes, one of what that means to them."""

    def deaths(policy: PolicyFigures, group: str) -> str:
        rate = policy.equity("deaths_averted", f"per_100000{FROM_START}", group)
        if rate is None or math.isnan(rate.value):
            return "n/a"
        return f"{words.rate(rate.value)} ({words.rate(rate.low)} to {words.rate(rate.high)})"

    def spending(policy: PolicyFigures, measure: str, statistics: Iterable[str]) -> list[str]:
        return [
            (percent if statistic in (OF_INCOME, OF_DRINKERS_INCOME) else rand)(
                equity_value(policy, measure, statistic, group), signed=measure != SPEND_TODAY
            )
            for statistic in statistics
            for group in ENDS_OF_WEALTH
        ]

    headings = ["Deaths averted per 100,000 adults a year", "Change in a year's spending, per adult"]
    ends = [*ENDS_OF_WEALTH.values()]
    bills = _BILLS if brief.results.gains is not None else {}
    rows = [
        [
            brief.label(each),
            *(deaths(each, end) for end in ENDS_OF_WEALTH),
            *spending(each, "extra_spend", ["per_adult"]),
            *(rand(each.gain("mean_monthly_bill", group), signed=True) for group in bills),
        ]
        for each in brief.shown
    ]
    headings += ["Change in a drinker's monthly bill"] if bills else []
    tables = [{"headings": headings, "ends": [*ends, *ends, *bills.values()], "rows": rows}]
    first = min(brief.policies, key=lambda each: each.period.start)
    if first.equity(SPEND_TODAY, OF_INCOME, "Q1"):
        columns = {
            OF_INCOME: "Spending as a share of income",
            PER_DRINKER: "A drinker's spending in a year",
            OF_DRINKERS_INCOME: "That as a share of a drinker's income",
        }
        rows = [["Today", *spending(first, SPEND_TODAY, columns)]]
        rows += [[brief.label(each), *spending(each, "extra_spend", columns)] for each in brief.shown]
        tables.append({"headings": [*columns.values()], "ends": ends * len(columns), "rows": rows})
    return tables


def _equity_note(brief: Brief) -> str:
    first = min(brief.policies, key=lambda each: each.period.start)
    poorest, richest = (
        first.baseline("adults", group=end) / first.baseline("adults") for end in ENDS_OF_WEALTH
    )
    sentences = [
        f"The nation's poorest fifth are {poorest:.0%} of adults here, and its richest fifth are {richest:.0%}.",
    ]
    if first.equity(SPEND_TODAY, OF_INCOME, "Q1"):
        starts = {each.period.start for each in brief.shown}
        when = (
            ""
            if len(starts) == 1
            else f" It is for {first.period.start}, and they are each for their first year."
        )
        sentences.append(f"The rows under \u201cToday\u201d are changes, in rand or percentage points.{when}")
    shipped = {each["key"] for each in brief.run["parameters"] if each["is_shipped"]}
    if any(key.endswith(".gradient") for key in shipped):
        sentences.append("Who gains rests on national surveys of illness by wealth, which are weak.")

    def swaps(policy: PolicyFigures) -> bool:
        mean = [
            equity_value(policy, "deaths_averted", f"per_100000{FROM_START}", end) for end in ENDS_OF_WEALTH
        ]
        central = [brief.checks["central_rates"][policy.name].get(end, math.nan) for end in ENDS_OF_WEALTH]
        is_clear = abs(central[0] - central[1]) > _BEYOND_NOISE * max(map(abs, central))
        return (
            is_clear
            and abs(policy.deaths_a_year.value) >= 0.5
            and (mean[0] - mean[1]) * (central[0] - central[1]) < 0
        )

    if swapped := [brief.quoted(each) for each in brief.shown if swaps(each)]:
        sentences.append(
            f"With each input at its central value, the two swap places on deaths under {words.listed(swapped)}."
        )
    return " ".join(sentences)


def _ways(brief: Brief) -> dict[str, Any]:
    ways = [brief.ways(each) for each in brief.shown]
    return {
        "policies": [*map(brief.label, brief.shown)],
        "is_off_centre": any(
            abs(own[CENTRAL] - each.deaths_a_year.value) > 0.1 * max(abs(own[CENTRAL]), 5)
            for own, each in zip(ways, brief.shown, strict=True)
        ),
        "rows": [
            {"label": label, "bars": [{"value": own[label], "text": rough(own[label])} for own in ways]}
            for label in ways[0]
        ],
    }


def _named_inputs(brief: Brief) -> list[tuple[str, Figure]]:
    """As deaths averted or, for a harmful policy, as deaths added."""
    moving = [(name, each) for name, each in brief.inputs().items() if rough(each.low) != rough(each.high)]
    return [(name, -each if each.value < 0 else each) for name, each in moving[:_MOST_INPUTS]]


def _inputs_note(brief: Brief) -> str:
    if not _named_inputs(brief):
        return "No single assumption stands out in this run."
    policy = brief.headlines[0]
    central = brief.ways(policy)[CENTRAL]
    does = f"{'adds' if central < 0 else 'averts'} {rough(abs(central))}"
    return (
        f"With each input at its central value, {brief.quoted(policy)} {does} "
        "deaths a year. Moving one alone across its plausible range gives:"
    )


def _said(brief: Brief, notes: Iterable[Note]) -> list[str]:
    return words.plain_notes(notes, {each.name: brief.quoted(each) for each in brief.policies})


def _limits(brief: Brief) -> list[str]:
    limits = _said(
        brief, (note for note in notes_of(brief.run) if note.level is Level.LIMIT and note.code != BORROWED)
    )
    return [
        *limits,
        "Crime, sellers' jobs and any enjoyment that is lost other than by price are not counted.",
    ]
