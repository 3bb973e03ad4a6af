"""The tables of gains, life expectancy and worth as lines, with a cell for each policy."""

import math
from collections.abc import Callable, Iterator

from ..scenarios.groups import DRINKER_GROUPS, QUINTILES, SEXES
from ..sim.outcomes.figures import PolicyFigures
from ..sim.outcomes.periods import parameter
from ..sim.outcomes.tables.gains import DAYS_A_YEAR, PAY_FOR_NOTHING, TOP_TENTH
from ..sim.outcomes.tables.life_expectancy import AVERSIONS, EQUIVALENT, GAP
from ..sim.outcomes.tables.worth import BEST, BEST_FOR_SOCIETY
from . import words
from .findings import Line

Policies = list[PolicyFigures]
_LEDGER = {
    "Money that changes hands": {
        "drinkers_pay": "Drinkers pay",
        "sellers_gain": "Sellers take",
        "treasury_gain": "The state takes",
    },
    "What is gained and lost": {
        "hospital_savings": "Hospitals save",
        "dalys_averted": "Years of healthy life gained",
        "health_value": "Those years, at the health budget's price",
        "lives_value": "Deaths averted, at their value to society",
        "surplus_lost": "Drinkers' loss from the change in prices",
        "enjoyment_lost": "Loss that nobody gains, from the change in what is bought",
    },
    "The most that enforcement could cost a year, and still be worth it": {
        "break_even_health_budget": "To the health budget",
        "break_even_society": "To society",
    },
    "At its stated cost": {
        "enforcement_cost": "Enforcement",
        "net_benefit_health_budget": "Net benefit to the health budget",
        "net_benefit": "Net benefit to society",
        "cost_per_daly": "Cost of a year of healthy life, less hospital savings",
    },
    "Draws in which it is the best of these": {
        BEST: "On deaths averted",
        BEST_FOR_SOCIETY: "On net benefit to society",
    },
}


def chance(share: float) -> str:
    """No number of draws makes anything certain."""
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"


def worth_cell(policy: PolicyFigures, figure: str, with_range: bool = False) -> str:
    found = policy.worth(figure)
    if found is None or math.isnan(found.value):
        return "n/a"
    if figure in (BEST, BEST_FOR_SOCIETY):
        return chance(found.value)
    if figure in ("surplus_lost", "enjoyment_lost") and not found.value and policy.compared["drinks_percent"]:
        return "not counted"  # The policy acts by something other than price.
    if figure.startswith("break_even") and found.value < 0:
        return "not worth it"
    if figure == "cost_per_daly" and found.value < 0:
        return "saves money"
    value, low, high = (
        words.count(each) if figure == "dalys_averted" else words.rand(_beyond_rounding(policy, figure, each))
        for each in found
    )
    return f"{value} ({low} to {high})" if with_range and found.low < found.high else value


def _beyond_rounding(policy: PolicyFigures, figure: str, rand: float) -> float:
    is_of_spending = figure in (
        "drinkers_pay",
        "sellers_gain",
        "treasury_gain",
        "surplus_lost",
        "enjoyment_lost",
    )
    return (
        policy.beyond_rounding(rand / policy.period.years) * policy.period.years if is_of_spending else rand
    )


def ledger_lines(policies: Policies) -> Iterator[Line]:
    for heading, labels in _LEDGER.items():
        if figures := [name for name in labels if any(each.worth(name) for each in policies)]:
            yield heading, []
            for name in figures:
                yield (
                    labels[name],
                    [worth_cell(each, name, not heading.startswith("Money")) for each in policies],
                )


def ledger_basis(policy: PolicyFigures) -> str:
    run = policy.results.run
    rate, daly, life = (
        parameter(run, key) for key in ("discounting.costs", "worth.rand_per_daly", "worth.rand_per_life")
    )
    basis = f"Totals are for {words.years_of(run)}, discounted at {100 * float(rate):g}% a year, the first included."
    if policy.worth("health_value"):
        basis += (
            f" The health budget counts hospital savings, and a year of healthy life at {words.rand(float(daly))}. "
            f"Society counts those savings, and a death averted at {words.rand(float(life))}"
        )
        less = (
            ", less the loss that nobody gains as people buy less or more. That is counted for prices only."
        )
        basis += less if policy.worth("enjoyment_lost") else "."
    return f"{basis} Money that changes hands is no gain or loss to either."


def at_its_cost(policy: PolicyFigures) -> str:
    """What follows the name of a policy whose cost is stated."""
    if (net := policy.worth("net_benefit")) is None:
        return ""
    side = "worse" if net.value < 0 else "better"
    verdict = f"leaves society {words.rand(abs(net.value))} {side} off at its stated cost"
    if (per_daly := policy.worth("cost_per_daly")) and per_daly.value > 0:
        return f"{verdict}, and costs {words.rand(per_daly.value)} for a year of healthy life"
    return verdict


def gain_lines(policies: Policies) -> Iterator[Line]:
    def line(label: str, statistic: str, show: Callable[[float], str], group: str = "all") -> Line:
        return label, [show(each.gain(statistic, group)) for each in policies]

    def share(value: float) -> str:
        return "n/a" if math.isnan(value) else f"{value:.0%}"

    yield "Of everybody followed", []
    yield line("Gain an hour of life or more", "share_who_gain", share)
    yield line("Lose an hour or more", "share_who_lose", share)
    yield line("Neither", "share_untouched", share)
    yield line("Pay more, and gain less than an hour", PAY_FOR_NOTHING, share)
    yield line("Share of the days that goes to a tenth of them", TOP_TENTH, share)
    kinds = {each: words.capital(each.replace("_", " ")) for each in DRINKER_GROUPS}
    kinds |= {"Q1,heavy": "Heavy, among the poorest", "Q5,heavy": "Heavy, among the richest"}
    yield "Days of life gained, for the mean person", []
    yield from (line(label, "mean_days_gained", words.rate, group) for group, label in kinds.items())
    yield "Change in a drinker's monthly bill", []
    for group, label in [*kinds.items()][1:]:
        yield line(label, "mean_monthly_bill", lambda each: words.rand(each, signed=True), group)


def life_expectancy_lines(policies: Policies) -> Iterator[Line]:
    """The first cell is years without a policy, and the others are changes in days."""

    def line(label: str, by: str, group: str | None = None) -> Iterator[Line]:
        if (rows := [each.life_expectancy(by, group) for each in policies])[0]:
            yield label, [f"{rows[0]['baseline']:.1f}", *map(_in_days, rows)]

    yield from line("Everybody", "all")
    for by, groups in {"sex": SEXES, "wealth": QUINTILES}.items():
        for group in groups:
            yield from line(words.capital(group), by, group)
    yield from line("Richest less poorest", GAP)
    yield "As good as this for everybody, by aversion to inequality", []
    for aversion in AVERSIONS:
        yield from line(f"{aversion:g}", EQUIVALENT, f"{aversion:g}")


def _in_days(row: dict[str, float]) -> str:
    change, low, high = (words.rate(DAYS_A_YEAR * row[each]) for each in ("change", "low", "high"))
    return f"{change} ({low} to {high})" if row["low"] < row["high"] else change
