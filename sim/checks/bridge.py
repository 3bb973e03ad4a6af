"""From the published cohort answer to the default individual one and on to the 2027 edition, a change at a time."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from ...scenarios.errors import InputError
from ...scenarios.levers.closing import UNLICENSED
from ...scenarios.loading.extra_files import ALL_CONDITIONS, NIGHTS, OFF, shared_extra, shared_extras
from ...scenarios.loading.inputs import Inputs, read_inputs
from ...scenarios.loading.overrides import Overrides
from ...scenarios.loading.price_years import times
from ...scenarios.parameters import overlaps, value_at, with_value
from ...scenarios.settings import checked_settings
from ..engine.study import read_study
from ..jobs.dispatch import Progress
from ..outcomes.figures import PolicyFigures, figures_of
from ..runner import Job, run_study
from . import edition

SWITCHES = {
    "sex_split": "Stats SA's split between the sexes",
    "closing_time": "Own venue and own on-site share",
    "price": "Own prices, at constant elasticity",
    "homebrew": "Homebrew replaces any fall",
    "tb_cases": "Active TB cases only",
    "age_patterns": "Illness and death vary with age",
    "wealth_gradients": "Wealth gradients are rates, not shares of cases",
    "life_course": "Drinking changes over life",
    "disease_states": "HIV, cirrhosis and cancer last",
}
MECHANISMS = {
    "nights.injuries.*.others_share": "Nights: harm from others' drinking",
    "nights.unlicensed_share": "Nights: unlicensed venues",
    "nights.illicit.share": "Nights: illicit drink",
}
"""Each key switches its mechanism off at 0."""
_MOST_AGENTS_FOR_STEPS = 1_000_000
_SAMPLED = "--method sampled"
_GBD = "gbd.weight"
_FROM, _TODAY = "western-cape", edition.TODAY
_CHOICES_OF_TODAY = {
    "Teenagers drink less, and no day is beyond a body": edition.PEOPLE,
    "Injury follows the dose in the body, fitted to the mortuaries": edition.INJURY,
    "Halfway to GBD's curves": edition.CURVES,
    "Halfway to the flatter gradients, and none for cancer": edition.GRADIENTS,
    "Responses at the centres of their ranges": edition.RESPONSES,
}
_RAND_KEYS = ("minimum_price.rand_per_drink", "price_change.below_rand_per_drink")


class Step(NamedTuple):
    meaning: str
    switch: str
    overrides: Overrides
    settings: dict[str, Any]


def bridge(
    given: dict[str, Any], workers: int | None, progress: Progress
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """A row for each step, which keeps the changes of the steps before it, and the last run's record.

    `given` holds the settings that the steps share. Their effects interact, so another order would split
    the same total differently.
    """
    asked, region = Overrides.of(given["set"]), given.get("region", _FROM)
    if any(key.startswith("assumptions") for key in asked.values):
        raise InputError("--set: the bridge sets the assumptions itself. Leave them out.")
    expected = {"method": "expected", "agents": given["agents"] or _MOST_AGENTS_FOR_STEPS}
    # A scenario may name the compliance of unlicensed venues, which the first steps do not have.
    plain = asked.without_extras(region, NIGHTS, ALL_CONDITIONS).with_values({UNLICENSED: None})
    policies = read_study(checked_settings(**given | {"set": plain.as_set})).inputs.policies
    if len(policies) != 1:
        raise InputError("The bridge takes one scenario. Name one of that set.")
    steps = _to_the_default(plain, expected)
    closing = policies[0].closing_time
    overrides = asked.without_extras(region, NIGHTS)
    if not (closing and closing.harm_elasticity):
        overrides = asked.with_extras(NIGHTS)
        steps += _through_nights(overrides.without_extras(region, ALL_CONDITIONS), expected)
    if not set(shared_extra(ALL_CONDITIONS)["excludes"]) & set(overrides.extras):
        whole = overrides.with_extras(ALL_CONDITIONS)
        own_curves = whole.with_values({_GBD: 0}) if _GBD in whole.values else whole
        steps.append(Step("The other conditions", f"extras={ALL_CONDITIONS}", own_curves, expected))
        if own_curves != whole:
            steps.append(Step("GBD's curves", _GBD, whole, expected))
        if region == _FROM:
            steps += _to_today(whole, given | expected)

    rows, record = [], {}
    for step in steps:
        settings = checked_settings(**given | step.settings | {"set": step.overrides.as_set})
        results = run_study(read_study(settings), Job(workers))
        record = results.run
        rows.append({"step": step.meaning, "switch": step.switch} | _figures(*figures_of(results)))
        progress(len(rows), len(steps))
    table = pd.DataFrame(rows)
    # Drawing events adds only noise, so the step after it is measured from the step before it.
    before = table["deaths_averted"].where(table["switch"] != _SAMPLED).ffill().shift()
    return table.assign(moved=table["deaths_averted"] - before), record


def _to_the_default(overrides: Overrides, expected: dict[str, Any]) -> list[Step]:
    published = expected | {"assumptions": "published"}
    steps = [
        Step(
            "Published assumptions, cohort method",
            "--method cohort",
            overrides,
            published | {"method": "cohort"},
        ),
        Step("Individuals in place of cohorts", "--method expected", overrides, published),
    ]
    for switch, meaning in SWITCHES.items():
        changed = steps[-1].overrides.with_values({f"assumptions.{switch}": "individual"})
        steps.append(Step(meaning, switch, changed, published))
    return [*steps, Step("Events drawn: the default run", _SAMPLED, overrides, {})]


def _through_nights(overrides: Overrides, expected: dict[str, Any]) -> list[Step]:
    off = dict.fromkeys(MECHANISMS, 0)
    steps = [Step("Nights: injuries follow occasions", "extras=nights", overrides.with_values(off), expected)]
    for key, meaning in MECHANISMS.items():
        del off[key]
        steps.append(Step(meaning, key, overrides.with_values(off), expected))
    return steps


def _choices_of_today(overrides: Overrides, then: Inputs, settings: dict[str, Any]) -> Iterator[Step]:
    """The 2027 edition's assumptions, in 2018's province. Whatever the user or the scenario gives stays."""
    for meaning, keys in _CHOICES_OF_TODAY.items():
        is_open = [
            key
            for key in keys
            if key.partition(".")[0] in then.values
            and value_at(then.scenarios[0].tree, key) is None
            and not any(overlaps(key, given) for given in then.overrides.values)
        ]
        if is_open:
            overrides = overrides.with_values(edition.as_today(*is_open))
            yield Step(meaning, is_open[0], overrides, settings)


def _to_today(overrides: Overrides, settings: dict[str, Any]) -> list[Step]:
    """The same policy in the 2027 edition: first at the same real prices, and then with the same figures."""
    then = read_inputs(checked_settings(**settings | {"set": overrides.as_set}))
    steps = [*_choices_of_today(overrides, then, settings)]
    extras = tuple(name for name in overrides.extras if name.removeprefix(OFF) in shared_extras())
    overrides = Overrides(overrides.of_region.values, extras)
    settings = settings | {"region": _TODAY, "set": overrides.as_set}
    today = read_inputs(checked_settings(**settings | {"scenarios": "no-change"})).region
    assert today.price_index
    inflation = today.price_index[str(today.price_year)] / today.price_index[str(then.region.price_year)]

    policy, scenario = then.policies[0], then.scenarios[0].tree
    later = today.first_year - then.region.first_year
    scenario = scenario | {key: year + later for key in ("start", "end") if (year := getattr(policy, key))}
    same_worth = scenario
    for key in _RAND_KEYS:
        if rand := value_at(policy.model_dump(), key):
            same_worth = with_value(same_worth, key, times(rand, inflation))
    steps += [
        Step(
            "2027's people, deaths and duties",
            f"--region {_TODAY}",
            overrides,
            settings | {"scenarios": same_worth},
        )
    ]
    if same_worth != scenario:
        meaning = f"The same figures, in {today.price_year} rand"
        steps.append(Step(meaning, "price_year", overrides, settings | {"scenarios": scenario}))
    return steps


def _figures(policy: PolicyFigures) -> dict[str, float]:
    deaths, of_poorest = policy.averted().value, policy.averted(group="Q1").value
    return {
        "drinks_percent": policy.compared["drinks_percent"],
        "deaths_averted": deaths,
        "se": policy.row("deaths")["se"],
        "case_years_averted": policy.averted("case_years").value,
        "poorest_percent": 100 * of_poorest / deaths + 0.0 if deaths else float("nan"),
    }
