"""What `lastround validate` says, in the order that it says it: predictions first, and fitted figures last."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from ...scenarios.parameters import Tree
from ...sim.checks.happened import Comparison
from ...sim.checks.individuals import Check
from ...sim.checks.validation import Row
from ..words import number, plural


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1


@dataclass(frozen=True)
class Folded:
    """A table that a page keeps closed until the reader opens it."""

    title: str
    table: Table


Part = Heading | Table | Folded | str
"""A string is a paragraph or a list."""

_NOT_TESTS = ("no test", "fitted")
_VERDICTS = {
    "ok": "Within tolerance",
    "parts miss": "Within, but its parts miss",
    "explained miss": "Known miss",
    "MISS": "Unexplained miss",
}
_HEADLINES = (
    "midnight-0.6: drinks, %",
    "midnight-0.6: spend, Rm",
    "midnight-0.6: deaths averted",
    "midnight-0.6: hospital savings, Rm",
    "midnight-low: deaths averted at 1.5",
    "R10: drinks, %",
    "R10: spend, %",
    "R10: deaths averted, all",
    "midnight: deaths averted, all",
)


def validation_parts(
    rows: Sequence[Row],
    explanations: dict[str, str],
    happened: Sequence[Comparison],
    burden_variants: Sequence[str],
    burden_estimates: Sequence[Tree],
    individuals: Sequence[Check],
    short: bool = False,
) -> Iterator[Part]:
    """The short form names every miss, but of the studies' other figures it has only the headlines."""
    yield from _summary(rows, happened)
    yield from _headlines(rows) if short else _predictions(_with_status(rows, "predicted"))
    yield from _causes(rows, explanations)
    yield from _what_happened(happened, short)
    yield from _national_deaths(burden_variants, burden_estimates)
    yield from _individuals(individuals)
    if short:
        return
    yield from _partly_fitted(_with_status(rows, "partly fitted"))
    yield from _cross_checks(_with_status(rows, "cross-check"))
    yield from _fitted(_with_status(rows, "fitted"))


def _summary(rows: Sequence[Row], happened: Sequence[Comparison]) -> Iterator[Part]:
    predicted = _with_status(rows, "predicted")
    health = [row for row in predicted if row.is_health_effect]
    yield Heading("How the predictions did")
    yield (
        "A published figure counts as a prediction when no input of the model was set to give it. "
        f"{_score(predicted, 'prediction')}"
    )
    if health:
        widest = max((row.tolerance for row in health if row.in_percent), default=0)
        yield (
            "The real tests are the predicted effects on health, because most of the other predictions are close "
            f"to arithmetic on the inputs. {_score(health, 'health prediction')} Their tolerances are wide, at up "
            f"to {widest:g}%. Nor was the comparison blind: we aligned the stand-in survey's heaviest drinkers and "
            "its mean peak to the published descriptions of drinking, knowing that this narrowed the gaps."
        )
    yield (
        'In the tables, "R10" is a minimum price of R10 a drink. "midnight-0.6" is closing at midnight with an '
        "elasticity of 0.6, so that on-site drinking falls by 0.6% for each 1% of trading hours lost."
    )
    if failures := [row for row in predicted if row.verdict != "ok"]:
        yield _misses_by_cause(failures)
    yield from _score_against_what_happened(happened)
    yield "The next table counts every comparison with the studies. Only its predictions test the model against them."
    kinds = {
        "Predicted: effects on health": health,
        "Predicted: all others": [row for row in predicted if not row.is_health_effect],
    }
    for status in sorted({row.status for row in rows} - {"predicted"}, reverse=True):
        kinds[status.capitalize()] = _with_status(rows, status)
    yield _counts(kinds)
    if unexplained := [_label(row) for row in rows if row.verdict == "MISS"]:
        yield f"The check fails, because no explanation covers these misses: {'; '.join(unexplained)}."


def _score(rows: Sequence[Row], noun: str) -> str:
    verdicts = Counter(row.verdict for row in rows)
    score = (
        f"Of {plural(len(rows), noun)}, the model is within tolerance on {verdicts['ok']} "
        f"and misses {sum(map(_is_miss, rows))}."
    )
    if verdicts["parts miss"]:
        score += (
            f" On the other {verdicts['parts miss']}, a total is within tolerance but some of its parts miss."
        )
    return score


def _misses_by_cause(rows: Sequence[Row], kind: str = "Predictions") -> Table:
    by_verdict: dict[str, list[str]] = {}
    for row in sorted(rows, key=lambda row: not _is_miss(row)):
        by_verdict.setdefault(_verdict(row), []).append(f"{_label(row)} ({_difference(row)})")
    return Table(
        ["Verdict and cause", f"{kind}, with how far ours is from the published figure"],
        [[verdict, "; ".join(figures)] for verdict, figures in by_verdict.items()],
        text_columns=2,
    )


def _score_against_what_happened(comparisons: Sequence[Comparison]) -> Iterator[Part]:
    variants = [*comparisons[0].figures]
    scores = []
    for variant in variants:
        tests = [each.verdict(variant) for each in comparisons if each.verdict(variant) not in _NOT_TESTS]
        scores.append(f'"{variant}" misses {len(tests) - tests.count("in range")} of {len(tests)}')
    yield (
        "Several versions of the model are also tested against real observations, such as the alcohol bans of "
        f"2020 and 2021. The version {', '.join(scores)}."
    )
    never_met = [
        each.label
        for each in comparisons
        if each.is_test and all(each.verdict(variant) not in ("in range", "fitted") for variant in variants)
    ]
    if never_met:
        yield "No version matches these observations:"
        yield _bullets(*never_met)


def _counts(kinds: dict[str, list[Row]]) -> Table:
    cells = []
    for kind, rows in kinds.items():
        verdicts = Counter(row.verdict for row in rows)
        cells.append([kind, str(len(rows)), *(str(verdicts[verdict]) for verdict in _VERDICTS)])
    return Table(["Kind of figure", "Figures", *_VERDICTS.values()], cells)


def _headlines(rows: Sequence[Row]) -> Iterator[Part]:
    yield Heading("The headline figures")
    yield (
        "These use the studies' own assumptions and cohort method, in 2018 rand. A fitted figure had an input set "
        "to give it, and the partly fitted savings use a share of TB cases treated that comes from Filby's results. "
        'A cross-check sets individuals beside our cohort method, which stands under "Published". '
        '"midnight-low" has hours act directly on harm, so it is arithmetic and not a test. "Parts miss" means that '
        "errors offset each other. A difference without % is in the figure's own unit."
    )
    yield _figure_table([row for row in rows if row.label in _HEADLINES])
    if failures := [row for row in rows if row.status != "predicted" and row.verdict != "ok"]:
        yield _misses_by_cause(failures, "Figures that are not predictions")


def _predictions(rows: Sequence[Row]) -> Iterator[Part]:
    yield Heading("The predictions")
    yield (
        "These runs use the studies' own assumptions. The effects of policies come from the studies' cohort "
        "method, which follows groups of people and not individuals."
    )
    yield _bullets(
        "A harm elasticity skips drinking, and makes intentional injury fall directly with the hours lost.",
        "Q1 is the poorest wealth quintile and Q5 the richest. A case-year is one person having a condition "
        "for one year.",
        "Money is in 2018 rand, as the studies give it. Rm is millions of rand and Rbn is billions.",
        "A difference or tolerance with a % sign is a share of the published figure. One without is in the "
        "figure's own unit, which is percentage points for a percentage.",
        '"parts miss" marks a total that is within tolerance only because errors in its parts offset each other.',
    )
    yield from _tables_by_section(rows)


def _causes(rows: Sequence[Row], explanations: dict[str, str]) -> Iterator[Part]:
    explained = [row for row in rows if row.verdict == "explained miss"]
    explained.sort(key=lambda row: row.status != "predicted")
    if names := dict.fromkeys(row.explanation for row in explained):
        yield Heading("Why the model misses")
        yield (
            "The verdict of each known miss names one of these explanations. Several are guesses that could be "
            "confirmed only with the real survey's records, and some say that the cause is not known."
        )
        yield _bullets(*(f"{name}: {explanations[name]}" for name in names))


def _what_happened(comparisons: Sequence[Comparison], short: bool) -> Iterator[Part]:
    variants = [*comparisons[0].figures]
    cells = []
    for each in comparisons:
        sign = "+" if each.is_change else ""
        observed = [f"{value:{sign}g}" for value in each.observed]
        span = " to ".join(observed[-2:])
        text = f"{observed[0]}% ({span})" if len(observed) == 3 else f"{span}%"
        if short:
            cells.append([each.label, text, *(_span_and_verdict(each, variant) for variant in variants)])
            continue
        cells.append([each.label, text, *map(each.verdict, variants)])
        for position, case in enumerate(each.cases):
            figures = [
                "n/a" if own is None else f"{own[position]:{sign}.1f}%" for own in each.figures.values()
            ]
            cells.append([f"... the model, {case}" if case else "... the model", "", *figures])
    yield Heading("Against what happened")
    yield (
        'Three versions of the model are set beside real observations. "Without nights" uses the studies\' injury '
        'curves. "With nights" makes injuries follow each drinking occasion, with a raised risk for six hours. '
        '"As in 2027" has that edition\'s teenagers and risks, which partly follow the dose still in the body. '
        "Their level is fitted to the mortuaries. Alcohol counts as in the blood until the dose has cleared."
    )
    yield Table(["What", "Observed", *variants], cells)
    yield (
        "The rows on the bans and on early closing are national changes in deaths from all injuries, of which the "
        "model counts only adults'. Nobody measured how much of the banned drinking went on anyway, so the model "
        'is run at several shares. It is "in range" if the span of its figures meets the observed range, which is '
        "a weak pass. Figures are judged unrounded, so one that is only just outside the range is a miss."
    )
    caveat = (
        "People also moved about less during the bans, which the model leaves out. Nothing is fitted to the "
        "bans, early closing or Scotland, but the six hours at risk were chosen with the bans in view, so the test is "
        "not blind."
    )
    if short:
        yield caveat
    else:
        yield f"{caveat} The observations come from these sources:"
        yield _bullets(*(f"{each.label}. {each.source}." for each in comparisons))


def _span_and_verdict(comparison: Comparison, variant: str) -> str:
    own = comparison.figures[variant]
    if own is None:
        return comparison.verdict(variant)
    sign = "+" if comparison.is_change else ""
    span = " to ".join(f"{end:{sign}.1f}" for end in sorted({min(own), max(own)}))
    return f"{span}%, {comparison.verdict(variant)}"


def _national_deaths(variants: Sequence[str], estimates: Sequence[Tree]) -> Iterator[Part]:
    yield Heading("The nation's deaths from alcohol")
    yield (
        "Each row is a published estimate of the deaths that alcohol causes in South Africa. The columns after it "
        "are the model's figures for 2018, with all conditions, under different risk curves. GBD is the Global "
        'Burden of Disease study. "% of those" is a share of the deaths from alcohol, and the rows marked "The same" '
        "are Matzopoulos's too."
    )
    yield Table(
        ["Estimate", "Unit", "Published", *variants],
        [[row["label"], row["unit"], row["published"], *map(number, row["ours"])] for row in estimates],
        text_columns=2,
    )
    yield (
        "The papers of Filby and Gibbs use Probst's HIV curve, which doubles the risk of any poor person who "
        "drinks. WHO's raises the risk of heavy drinkers only, and GBD has no HIV curve. The 2027 "
        "edition is halfway between Probst's and none, so a poor drinker's risk is 1.47. Probst, WHO and "
        "Matzopoulos share most of their curves with the model, so only GBD's estimates are a separate test. Even "
        "so, the death rates of the conditions beyond the studies' six come from GBD."
    )


def _individuals(checks: Sequence[Check]) -> Iterator[Part]:
    yield Heading("Are the individuals believable?")
    yield "These are the 2027 edition's people in its first year, with no policy. A miss does not fail the command."
    rows = [
        [each.label, each.verdict, each.basis, f"{each.ours:.1f}%", "{:g} to {:g}%".format(*each.expected)]
        for each in checks
    ]
    yield Table(["What", "Verdict", "Basis", "Ours", "Expected"], rows, text_columns=3)


def _partly_fitted(rows: Sequence[Row]) -> Iterator[Part]:
    if rows:
        yield Heading("Partly fitted figures")
        yield (
            "These are not predictions. The share of TB cases that are treated is an input, and we took it from "
            "Filby's own results, as the savings on TB over the TB cases averted. Savings that include TB "
            "therefore test nothing that the case-years have not already tested."
        )
        yield _figure_table(rows)


def _cross_checks(rows: Sequence[Row]) -> Iterator[Part]:
    if rows:
        yield Heading("The model against itself")
        yield (
            "These rows check that simulating individuals gives nearly the same answer as the cohort method, "
            "under the same assumptions. No published figure is involved."
        )
        yield _figure_table(rows, ("Cohort method", "Individuals"))


def _fitted(rows: Sequence[Row]) -> Iterator[Part]:
    if not rows:
        return
    yield Heading("Fitted figures")
    yield (
        "A figure is fitted when an input was set to give it, so agreement shows only that the code works. "
        f"{_score(rows, 'fitted figure')}"
    )
    yield from _tables_by_section([row for row in rows if row.verdict != "ok"], "Fitted, but missed. ")
    if matches := [row for row in rows if row.verdict == "ok"]:
        yield Heading("Fitted and within tolerance", level=3)
        for section, own in _by_section(matches):
            yield Folded(f"{section}: {plural(len(own), 'figure')}", _figure_table(own))


def _tables_by_section(rows: Sequence[Row], prefix: str = "") -> Iterator[Part]:
    for section, own in _by_section(rows):
        yield Heading(prefix + section, level=3)
        yield _figure_table(own)


def _figure_table(rows: Sequence[Row], compared: tuple[str, str] = ("Published", "Ours")) -> Table:
    cells = [
        [
            _label(row),
            row.status,
            _verdict(row),
            number(row.published, 5 if row.status == "cross-check" else 7),
            number(row.ours, 4),
            _difference(row),
            f"{row.tolerance:g}{'%' if row.in_percent else ''}",
        ]
        for row in rows
    ]
    return Table(["Figure", "Status", "Verdict", *compared, "Difference", "Tolerance"], cells, text_columns=3)


def _with_status(rows: Sequence[Row], status: str) -> list[Row]:
    return [row for row in rows if row.status == status]


def _by_section(rows: Sequence[Row]) -> list[tuple[str, list[Row]]]:
    return [(section, list(own)) for section, own in groupby(rows, lambda row: row.section)]


def _is_miss(row: Row) -> bool:
    return row.verdict in ("explained miss", "MISS")


def _label(row: Row) -> str:
    return row.label.replace("_", " ")


def _verdict(row: Row) -> str:
    return f"miss: {row.explanation}" if row.verdict == "explained miss" else row.verdict


def _difference(row: Row) -> str:
    # Adding 0.0 turns a rounded -0.0 into 0.0.
    if row.in_percent:
        return f"{round(row.difference, 1) + 0.0:+.1f}%"
    return f"{round(row.difference, 2) + 0.0:+.2f}"


def _bullets(*items: str) -> str:
    return "\n".join(f"- {item}" for item in items)
