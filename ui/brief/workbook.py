"""results.xlsx: a summary, the tables and the inputs. Text is always stored as text, and never as a formula."""

import io
import json
import math
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from ...scenarios.files.typed_values import storable
from ...scenarios.notes import notes_of
from ...sim.outcomes.figures import ROW_KEYS, PolicyFigures
from ...sim.outcomes.periods import FROM_START
from ...sim.outcomes.tables.equity import OF_DRINKERS_INCOME, OF_INCOME, PER_DRINKER, SPEND_TODAY
from ...sim.outcomes.tables.worth import BEST
from .. import words
from .content import Brief

_FINDINGS, _SUMMARY, _IN_WORDS = "Findings", "Summary", "Policy in words"
_YEARS = ("year", "first_year", "last_year", "first_policy_year", "last_policy_year", "price_year")
_OF_AN_INPUT = ["key", "value", "unit", "status", "source", "draw", "origin", "inherited_from"]
_WIDEST_COLUMN, _LONGEST_TEXT = 60, 32_000
_FORMATS = {100: "#,##0", 0.1: "0.00", 0.001: "0.0000"}


def write_workbook(brief: Brief, path: Path) -> None:
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        style = cache(lambda form: book.add_format({"num_format": form}))
        bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
        for name, table in _sheets(brief).items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes("B2")
            for at, (heading, column) in enumerate(table.items()):
                texts = [*str(heading).split(), *(each for each in column.unique() if isinstance(each, str))]
                sheet.set_column(at, at, max(13, min(max(map(len, texts)) + 3, _WIDEST_COLUMN)))
                sheet.write_string(0, at, storable(str(heading)), bold)
                for row, value in enumerate(column.tolist(), 1):
                    if isinstance(value, str):
                        sheet.write_string(row, at, storable(value)[:_LONGEST_TEXT])
                    elif isinstance(value, bool):
                        sheet.write_boolean(row, at, value)
                    elif math.isfinite(value):
                        sheet.write_number(
                            row, at, value, style("0" if heading in _YEARS else _number_format(value))
                        )
            # Programs find a policy in the first sheet by its scenario's name. People open on the same in words.
            if name == _SUMMARY:
                sheet.hide()
            elif name == _FINDINGS:
                sheet.activate()
    path.write_bytes(content.getvalue())


def _sheets(brief: Brief) -> dict[str, pd.DataFrame]:
    results, run = brief.results, brief.results.run
    units = results.units.rename(columns={"figure": "measure"})[
        ["scenario", "measure", "unit", "first_year", "last_year"]
    ]
    intervals = results.uncertainty[[*ROW_KEYS, "low", "high"]]
    overall = results.yearly.query("by == 'all' and condition == 'all'").drop(
        columns=["condition", "by", "group"]
    )
    inputs = pd.DataFrame(run["parameters"])[_OF_AN_INPUT]
    titles = {each.name: each.title for each in brief.policies}
    findings = pd.DataFrame([_findings(brief, each) for each in brief.policies])
    notes = [("method", words.describe_run(run)), ("method", words.describe_money(run))]
    notes += [(str(note.level), str(note)) for note in notes_of(run)]
    sheets = {
        _SUMMARY: findings.assign(Policy=[*titles], **{_IN_WORDS: findings["Policy"]}),
        _FINDINGS: findings[sorted(findings, key=lambda name: name in ("What it is", "Warnings"))],
        "Checks": pd.DataFrame(_checks(brief), columns=["Figure", "Of", "Value", "Low", "High"]),
        "Notes": pd.DataFrame(notes, columns=["level", "note"])[["note", "level"]],
        "Comparison": results.comparison,
        "Results": results.results.query("by == 'all' or condition == 'all'").merge(intervals).merge(units),
        "By year": overall.merge(units[["scenario", "measure", "unit"]]),
        "By wealth": results.equity.assign(
            unit=[_equity_unit(run, *each) for each in results.equity[["measure", "statistic"]].to_numpy()]
        ),
        "Other ways": pd.DataFrame(brief.checks["ways"]).reset_index(names="Deaths averted in the whole run"),
        "Units": results.units,
        "Inputs": inputs.assign(
            value=[
                each if isinstance(each, int | float | str) else json.dumps(each) for each in inputs["value"]
            ]
        ),
    }
    for name in ("gains", "life_expectancy", "worth", "information", "replications"):
        if (table := getattr(results, name)) is not None:
            sheets[words.capital(name.replace("_", " "))] = table
    return {
        name: table.assign(**{_IN_WORDS: table[table.columns[0]].map(titles)})
        if name == "Other ways" or "scenario" in table
        else table
        for name, table in sheets.items()
    }


def _findings(brief: Brief, policy: PolicyFigures) -> dict[str, Any]:
    rand, deaths = f"first year, {brief.run['price_year']} rand", policy.deaths_a_year
    warnings = [note.plain for note in brief.warnings if policy.name in (note.scenarios or [policy.name])]
    return {
        "Policy": policy.title,
        "Deaths averted a year": deaths.value,
        "Range: low": deaths.low,
        "Range: high": deaths.high,
        "Deaths averted in all": policy.averted().value,
        "Years counted": policy.period.years,
        "Drinks, first year, %": policy.compared["drinks_percent"],
        f"VAT and excise, {rand}": policy.money.tax,
        f"Spending, {rand}": policy.money.spending,
        "What it is": policy.what,
        f"Sellers' revenue, {rand}": policy.money.sellers,
        "Warnings": " ".join(dict.fromkeys(warnings)),
    } | _worth_in_brief(policy)


def _worth_in_brief(policy: PolicyFigures) -> dict[str, float]:
    figures = {
        "Chance that it averts the most deaths": BEST,
        "Hospital savings in all, discounted rand": "hospital_savings",
        "Most that enforcement should cost a year: health budget, rand": "break_even_health_budget",
        "Most that enforcement should cost a year: society, rand": "break_even_society",
    }
    found = {label: own.value for label, name in figures.items() if (own := policy.worth(name))}
    if policy.has("homicides"):
        found["Murders averted a year"] = policy.period.a_year(policy.averted("homicides").value)
    return found | {
        "A moderate drinker's monthly bill, change in rand": policy.gain("mean_monthly_bill", "moderate"),
        "A poor heavy drinker's monthly bill, change in rand": policy.gain("mean_monthly_bill", "Q1,heavy"),
    }


def _checks(brief: Brief) -> Iterator[tuple[Any, ...]]:
    """The brief's figures that come from further runs, and so are in no other sheet."""
    today, year, no_range = brief.checks["today"], brief.run["first_year"], (math.nan, math.nan)
    caused = f"Deaths that alcohol causes in {year}"
    yield caused, "All conditions", *today["deaths"]
    for group, deaths in today["deaths_by_group"].items():
        yield caused, words.group_label(group), deaths, *no_range
    if "deaths_by_gbd" in today:
        yield caused, "With the Global Burden of Disease study's risks", today["deaths_by_gbd"], *no_range
    yield f"DALYs that alcohol causes in {year}", "All conditions", *today["dalys"]
    yield f"Deaths in {year}", "All causes and ages", today["deaths_at_all_ages"], *no_range
    for policy in brief.policies:
        for label, deaths in brief.ways(policy).items():
            yield f"Deaths averted a year: {policy.title}", label, deaths, *no_range
        for group, rate in brief.checks["central_rates"][policy.name].items():
            yield (
                f"Deaths averted per 100,000 a year, at central values: {policy.title}",
                group,
                rate,
                *no_range,
            )
    for name, moved in brief.inputs().items():
        yield f"Deaths averted a year, as one input moves: {brief.headlines[0].title}", name, *moved


def _equity_unit(run: dict[str, Any], measure: str, statistic: str) -> str:
    rand = f"{run['price_year']} rand in the first year"
    what = {"deaths_averted": "deaths", "extra_spend": rand, SPEND_TODAY: rand}.get(measure, "years")
    rate = f"{what} per 100,000 people a year"
    units = {"count": what, "per_adult": f"{what}, per adult", "per_100000": rate, "slope_index": rate}
    units |= {PER_DRINKER: f"{what}, per drinker", OF_INCOME: "%", OF_DRINKERS_INCOME: "%"}
    return units.get(statistic.removesuffix(FROM_START), "no unit")


def _number_format(value: float) -> str:
    if value == round(value):
        return "#,##0"
    return next((form for least, form in _FORMATS.items() if abs(value) >= least), "0.00E+00")
