"""Numbers as a reader wants them, and a run's answer in a table and in plain sentences."""

import math
from typing import Any

from ..sim.results import Results

_MISSING = "n/a"
_EXTRA_ROWS = {
    "offences_averted": ("Offences averted", False),
    "offence_cost_saved": ("Cost of offences saved", True),
    "absence_days_averted": ("Days of absence averted", False),
    "unemployed_years_averted": ("Years unemployed averted", False),
    "qalys_gained": ("QALYs gained", False),
    "qaly_value_gained": ("Value of those QALYs", True),
}


def number(value: float, digits: int = 3, signed: bool = False) -> str:
    """Rounded to significant digits, so that it claims no more than is known."""
    if not math.isfinite(value):
        return _MISSING
    if value == 0:
        return "0"
    places = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, places):{'+' if signed else ''},.{min(max(places, 0), 6)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def count(value: float) -> str:
    """People or events: whole numbers, unless there are very few."""
    return number(round(value)) if abs(value) >= 10 else number(value, 2)


def rand(value: float, signed: bool = False) -> str:
    if not math.isfinite(value):
        return _MISSING
    size, unit = next((each for each in ((1e9, "bn"), (1e6, "m")) if abs(value) >= each[0]), (1, ""))
    return f"{'-' if value < 0 else '+' if signed and value > 0 else ''}R{number(abs(value) / size)}{unit}"


def percent(value: float, signed: bool = False) -> str:
    if not math.isfinite(value):
        return _MISSING
    return f"{value:{'+' if signed and value else ''}.{0 if value == 0 else 1 if abs(value) >= 1 else 2}f}%"


def plural(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'s' * (amount != 1)}"


def describe_run(run: dict[str, Any]) -> str:
    settings = run["settings"]
    parts = [f"{run['region']}, {run['first_year']} to {run['first_year'] + settings['years'] - 1}"]
    if settings["method"] != "cohort":
        parts.append(f"{settings['agents']:,} simulated {'person' if settings['agents'] == 1 else 'people'}")
    kinds = set(run["assumptions"].values())
    parts += [f"{settings['method']} method", f"{kinds.pop() if len(kinds) == 1 else 'mixed'} assumptions"]
    if run["draws_done"]:
        parts.append(plural(run["draws_done"], "parameter draw"))
    elif run["replications_done"] > 1:
        parts.append(plural(run["replications_done"], "replication"))
    return "; ".join(parts)


def interval_meaning(run: dict[str, Any]) -> str:
    if run["draws_done"]:
        return f"95% intervals across {run['draws_done']:,} parameter draws"
    return (
        "No simulation noise, so no intervals"
        if run["settings"]["method"] == "cohort"
        else "95% intervals of simulation noise only"
    )


def summary_rows(results: Results) -> list[tuple[str, list[str]]]:
    """Each line's label, and its cell for each scenario. A heading has no cells."""
    table, run = results.comparison, results.run

    def cells(column: str, show: Any, **how: Any) -> list[str]:
        return [show(value, **how) for value in table[column]]

    intervals = zip(table["deaths_averted_low"], table["deaths_averted_high"], strict=True)
    has_interval = run["draws_done"] or run["settings"]["method"] != "cohort"
    return [
        ("In the first policy year", []),
        ("Drinks", cells("drinks_percent", percent, signed=True)),
        ("Spending", cells("spend_change", rand, signed=True)),
        ("VAT and excise", cells("tax_change", rand, signed=True)),
        ("Retail revenue", cells("retail_revenue_change", rand, signed=True)),
        (f"Over {plural(run['settings']['years'], 'year')}", []),
        ("Deaths averted", cells("deaths_averted", count)),
        *(
            [
                (
                    "95% interval",
                    [f"{count(low)} to {count(high)}" if low < high else _MISSING for low, high in intervals],
                )
            ]
            if has_interval
            else []
        ),
        ("DALYs averted", cells("dalys_averted", count)),
        ("Hospital costs saved", cells("hospital_cost_saved", rand)),
        *(
            (label, cells(column, rand if is_rand else count))
            for column, (label, is_rand) in _EXTRA_ROWS.items()
            if column in table
        ),
        ("Deaths averted per 100,000 a year", []),
        ("Poorest (Q1)", cells("deaths_averted_per_100000_q1", number, digits=2)),
        ("Richest (Q5)", cells("deaths_averted_per_100000_q5", number, digits=2)),
    ]


def answer(results: Results, row: dict[str, Any]) -> str:
    """What one row of the comparison means."""
    if row["spend_change"] == 0 and row["dalys_averted"] == 0 and not row["drinks_percent"]:
        return "Nothing changes."
    low, high, averted = row["deaths_averted_low"], row["deaths_averted_high"], row["deaths_averted"]
    bounds = (low, high) if averted >= 0 else (-high, -low)
    interval = f" (95% interval {count(bounds[0])} to {count(bounds[1])})" if low != high else ""
    drinks = f"{percent(abs(row['drinks_percent']))} {_side(row['drinks_percent'], 'more', 'less')}"
    spend = f"{rand(abs(row['spend_change']))} {_side(row['spend_change'], 'more', 'less')}"
    tax = f"{_side(row['tax_change'], 'rise', 'fall')} by {rand(abs(row['tax_change']))}"
    deaths = f"{count(abs(averted))} {_side(-averted, 'more', 'fewer')} deaths from the modelled conditions"
    sentences = [
        f"In its first year, people drink {drinks} and spend {spend}, and VAT and excise {tax}.",
        f"Over {plural(results.run['settings']['years'], 'year')} there are {deaths}{interval}.",
    ]
    if low <= 0 <= high:
        return " ".join([*sentences, "This run cannot tell that from no change."])
    equity = results.equity
    slope = equity.loc[
        (equity["scenario"] == row["scenario"])
        & (equity["measure"] == "deaths_averted")
        & (equity["statistic"] == "slope_index")
    ]
    if len(slope):
        sentences.append(_leaning(averted, slope["low"].iloc[0], slope["high"].iloc[0]))
    return " ".join(sentences)


def _leaning(averted: float, low_slope: float, high_slope: float) -> str:
    if not (high_slope < 0 or low_slope > 0):
        return f"Whether poorer or richer people {_side(averted, 'gain', 'lose')} more is unclear."
    side = _side(averted * high_slope, "rich", "poor")
    return (
        f"Head for head, the {_side(averted, 'gain', 'harm')} leans towards the {side}, "
        "taking as given how illness varies with wealth."
    )


def _side(change: float, up: str, down: str) -> str:
    return up if change > 0 else down
