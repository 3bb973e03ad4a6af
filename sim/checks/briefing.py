"""The further runs that a brief needs. Their figures join the run's record, so a brief is made from results alone."""

from dataclasses import replace
from typing import Any

from ..engine.study import Study
from ..jobs.dispatch import Progress
from ..jobs.workers import open_pool, worker_count
from ..outcomes.figures import best_and_worst, figures_of, records
from ..outcomes.periods import FROM_START
from ..outcomes.results import Results
from .burden import SWITCH, burden
from .influence import influences
from .other_ways import gbd_throughout, other_ways

_AGENTS_FOR_ONE_BURDEN = 200_000


def with_briefing(study: Study, results: Results, workers: int | None, progress: Progress | None) -> Results:
    """Deaths averted are for the whole run, as in the tables."""
    policies = figures_of(results)
    briefing: dict[str, Any] = {"today": _today(study, workers, progress), "inputs": []}
    with open_pool(worker_count(workers)) as pool:
        ways = other_ways(study, pool)
        for headline in best_and_worst(policies)[:1]:
            briefing["inputs"] = [each._asdict() for each in influences(study, headline, pool)]
    names = [each.name for each in policies]
    briefing["ways"] = {way.label: dict(zip(names, way.deaths_averted.tolist(), strict=True)) for way in ways}
    rates = ways[0].equity.query(f"measure == 'deaths_averted' and statistic == 'per_100000{FROM_START}'")
    briefing["central_rates"] = {name: {} for name in names}
    for row in records(rates.dropna(subset="value")):
        briefing["central_rates"][row["scenario"]][row["group"]] = row["value"]
    return replace(results, run=results.run | {"brief": briefing})


def _today(study: Study, workers: int | None, progress: Progress | None) -> dict[str, Any]:
    """What alcohol causes in the first year, over the same draws as the policies."""
    region, overrides = study.inputs.region, study.inputs.overrides.of_region.without_keys(SWITCH)
    given = study.settings.model_dump(
        include={"region", "assumptions", "seed", "survey", "posterior", "draws"}
    )
    found = burden(given | {"set": overrides.as_set}, workers, progress)
    today = {
        "deaths": found.figures.averted("deaths"),
        "dalys": found.figures.averted("dalys"),
        "deaths_by_group": {group: found.caused("deaths", group) for group in region.groups},
        "deaths_at_all_ages": found.deaths_at_all_ages,
    }
    if region.gbd:
        varied = overrides.with_values(gbd_throughout(region)).as_set
        central = given | {"set": varied, "draws": 0, "agents": _AGENTS_FOR_ONE_BURDEN}
        today["deaths_by_gbd"] = burden(central, workers).caused("deaths")
    return today
