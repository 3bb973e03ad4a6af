"""A run's answer, as a table of the policies side by side and as a few sentences on each."""

from collections.abc import Callable

from ..sim.outcomes.figures import HALF_A_PERSON, PolicyFigures
from ..sim.outcomes.measures import MEASURES, UNEMPLOYMENT, Measure, Years
from ..sim.outcomes.notes.plain_names import in_sentence
from ..sim.outcomes.tables.equity import OF_DRINKERS_INCOME, OF_INCOME, SPEND_TODAY
from . import words
from .words import capital, count, percent, rand

ENDS_OF_WEALTH = {"Q1": "Poorest", "Q5": "Richest"}
Line = tuple[str, list[str]]
"""A label, and a cell for each policy. A heading has no cells."""


def summary_lines(policies: list[PolicyFigures]) -> list[Line]:
    first = policies[0]
    run = first.results.run

    def line(label: str, cell: Callable[[PolicyFigures], object]) -> Line:
        return label, [str(cell(each)) for each in policies]

    def declared(years: Years) -> list[Line]:
        """Health leads, and the rest follow in the order in which they are declared."""
        return [
            (_label(measure, run), [_amount(measure, each.compared[measure.column]) for each in policies])
            for measure in sorted(MEASURES, key=lambda each: each.name != "dalys")
            if measure.in_summary and measure.years is years and measure.column in first.compared
        ]

    def averted(label: str, measure: str, condition: str = "all") -> Line:
        return line(label, lambda each: count(each.averted(measure, condition).value))

    def by_wealth(measure: str, statistic: str, show: Callable[[float], str]) -> list[Line]:
        return [
            (f"{end} ({group})", [show(equity_value(each, measure, statistic, group)) for each in policies])
            for group, end in ENDS_OF_WEALTH.items()
        ]

    starts_differ = len({each.period.start for each in policies}) > 1
    lines: list[Line] = [(capital(words.common_first_year(run)), [])]
    if starts_differ:
        lines.append(line("Year", lambda each: each.period.start))
    lines += [
        line("Drinks", lambda each: percent(each.compared["drinks_percent"], signed=True)),
        line("Spending", lambda each: rand(each.money.spending, signed=True)),
        line("VAT and excise", lambda each: rand(each.money.tax, signed=True)),
        line("Retail revenue", lambda each: rand(each.money.sellers, signed=True)),
        *declared(Years.FIRST_POLICY_YEAR),
        (capital(words.common_span(run)), []),
    ]
    if starts_differ:
        lines.append(line("Years counted", lambda each: each.period.years))
    if any(each.period.end < each.period.last_year for each in policies):
        lines.append(line("Policy in force until", lambda each: each.period.end))
    lines.append(averted("Deaths averted", "deaths"))
    if name := words.interval_name(run):
        lines.append(line(name, lambda each: words.interval(run, each.averted())))
    if first.has("deaths_via_others_drinking"):
        lines.append(averted("Via their own drinking", "deaths_via_own_drinking"))
        lines.append(averted("Via other people's", "deaths_via_others_drinking"))
    for group in run.get("condition_groups") or ():
        lines.append(averted(f"From {words.group_label(group).lower()}", "deaths_by_group", group))
    lines += declared(Years.WHOLE_RUN)
    ending, years = words.rate_basis(first.results)
    heading = "Deaths averted per 100,000 a year"
    lines.append((heading if years == words.common_span(run) else f"{heading}, {years}", []))
    lines += by_wealth("deaths_averted", f"per_100000{ending}", words.rate)
    if first.equity("extra_spend", OF_INCOME, "Q1"):
        lines.append((f"Share of income: the change, on today's, {words.common_first_year(run)}", []))
        for group, end in ENDS_OF_WEALTH.items():
            for statistic, whose in {
                OF_INCOME: f"{end} ({group})",
                OF_DRINKERS_INCOME: "A drinker among them",
            }.items():
                if first.equity("extra_spend", statistic, group):
                    lines.append(line(whose, lambda each, at=(statistic, group): _beside_today(each, *at)))
    return lines


def _beside_today(policy: PolicyFigures, statistic: str, group: str) -> str:
    """A folder from version 1.1 has the change alone."""
    change = percent(equity_value(policy, "extra_spend", statistic, group), signed=True)
    today = policy.equity(SPEND_TODAY, statistic, group)
    return f"{change} on {percent(today.value)}" if today else change


def equity_value(policy: PolicyFigures, measure: str, statistic: str, group: str) -> float:
    figure = policy.equity(measure, statistic, group)
    return figure.value if figure else float("nan")


def _label(measure: Measure, run: dict) -> str:
    label = f"{measure.label} {measure.compared_as}"
    if measure.of_cases and run.get("not_costed"):
        return f"{label} ({len(run['not_costed'])} conditions not costed)"
    return f"{label} (unsound)" if measure.caveat == UNEMPLOYMENT else label


def _amount(measure: Measure, value: float) -> str:
    return rand(value) if measure.unit == "rand" else count(value)


def answer(policy: PolicyFigures) -> str:
    run, period, averted = policy.results.run, policy.period, policy.averted()
    if not any(policy.change(measure).value for measure in ("drinks", "spend", "excise", "dalys")):
        return "Nothing changes."
    drink = _more_or_less(policy.compared["drinks_percent"], percent, "much the same")
    sentences = [
        f"In its first year, {period.start}, people drink {drink}. They {who_gets_the_money(policy)}."
    ]
    sentences += filter(None, [at_last_stage(policy)])
    if period.end < period.last_year:
        sentences.append(f"The policy ends after {period.end}.")
    span = capital(words.span(period))
    if abs(averted.value) < HALF_A_PERSON:
        return " ".join([*sentences, f"{span}, this run shows no measurable effect on deaths."])
    size, side = (averted, "fewer") if averted.value > 0 else (-averted, "more")
    has_draws = run["draws_done"]
    interval = f" (95% interval {words.interval(run, size)})" if has_draws and size.low < size.high else ""
    sentences.append(
        f"{span}, there are {count(size.value)} {side} deaths from the modelled conditions{interval}."
    )
    if size.low <= 0:
        sentences.append(
            f"This run cannot tell that from {'no change' if has_draws else 'simulation noise'}."
        )
        return " ".join(sentences)
    sentences.append(_in_proportion(policy))
    if share := policy.share_via_others:
        sentences.append(f"About {share:.0%} of the whole comes from the change in other people's drinking.")
    if leans := leaning(policy):
        sentences.append(f"{capital(leans)}.")
    return " ".join(sentences)


def at_last_stage(policy: PolicyFigures) -> str:
    """Or nothing, for a policy without stages."""
    if (stage := policy.last_stage) is None:
        return ""
    year, own = stage
    spending, tax = (_more_or_less(own[each], rand, "the same") for each in ("spend_change", "tax_change"))
    return (
        f"At its last stage, in {year}, people drink {_more_or_less(own['drinks_percent'], percent, 'much the same')} "
        f"and spend {spending}, and the state takes {tax}."
    )


def who_gets_the_money(policy: PolicyFigures) -> str:
    spending, sellers, tax = (_more_or_less(each, rand, "the same") for each in policy.money)
    return f"spend {spending}: sellers take {sellers}, and the state {tax} in VAT and excise"


def _more_or_less(change: float, show: Callable[[float], str], neither: str) -> str:
    """A change that rounds to nothing has no direction."""
    size = show(abs(change))
    return f"{size} {'more' if change > 0 else 'less'}" if set(size) & set("123456789") else neither


def largest_part(policy: PolicyFigures) -> str:
    shares = {
        label: policy.averted("deaths", name).value / policy.averted().value
        for name, label in policy.results.run["conditions"].items()
        if policy.has("deaths", name)
    }
    label = max(shares, key=shares.__getitem__)
    return f"the largest part is from {in_sentence(label)} ({shares[label]:.0%})"


def _in_proportion(policy: PolicyFigures) -> str:
    a_year, largest = abs(policy.deaths_a_year.value), largest_part(policy)
    if policy.period.years > 1 and a_year >= 1:
        return f"That is {count(a_year)} a year, and {largest}."
    return f"{capital(largest)}."


def leaning(policy: PolicyFigures) -> str:
    if (slope := policy.equity("deaths_averted", "slope_index")) is None:
        return ""
    is_gain = policy.averted().value > 0
    if not (slope.high < 0 or slope.low > 0):
        return f"whether poorer or richer people {'gain' if is_gain else 'lose'} more is unclear"
    side = "rich" if is_gain == (slope.low > 0) else "poor"
    caveat = (
        ""
        if policy.results.run.get("gradients_drawn")
        else ", taking as given how illness varies with wealth"
    )
    return f"head for head, the {'gain' if is_gain else 'harm'} leans towards the {side}{caveat}"
