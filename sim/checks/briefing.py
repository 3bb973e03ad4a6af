"""The further runs that a brief needs. Their figures join the run's record, so a brief is made from results alone."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..engine.reuse import shared_setup
from ..engine.study import Study
from ..jobs.processes import worker_count
from ..jobs.workers import open_local_pool
from ..outcomes.figures import best_and_worst, figures_of
from ..outcomes.results import Results
from ..outcomes.tables.changes import PERCENTILES
from ..outcomes.task_sums import Sums
from .influence import influences
from .other_ways import GBD, Way, other_ways


def with_briefing(study: Study, results: Results, sums: Sums, workers: int | None) -> Results:
    """Deaths averted are for the whole run, as in the tables."""
    policies = figures_of(results)
    with open_local_pool(study, worker_count(workers)) as submit:
        ways = other_ways(study, submit)
        inputs = [
            each for headline in best_and_worst(policies)[:1] for each in influences(study, headline, submit)
        ]
    names = [each.name for each in policies]
    briefing = {
        "today": _today(study, sums, ways),
        "inputs": [each._asdict() for each in inputs],
        "ways": {way.label: dict(zip(names, way.deaths_averted.tolist(), strict=True)) for way in ways},
        "central_rates": dict(zip(names, ways[0].rates, strict=True)),
    }
    return replace(results, run=results.run | {"brief": briefing})


def _today(study: Study, sums: Sums, ways: list[Way]) -> dict[str, Any]:
    """What alcohol causes in the first year, over the same draws as the policies."""
    deaths, dalys = np.moveaxis(np.array(sums.burdens), 1, 0)  # [draw, condition]
    by_condition = dict(zip(shared_setup(study).conditions, deaths.mean(axis=0).tolist(), strict=True))
    tables, groups = study.inputs.tables, study.inputs.region.groups
    today: dict[str, Any] = {
        name: [each.mean(), *np.percentile(each, PERCENTILES)]
        for name, each in (("deaths", deaths.sum(axis=1)), ("dalys", dalys.sum(axis=1)))
    }
    today["deaths_by_group"] = {
        group: sum(by_condition[name] for name in names) for group, names in groups.items()
    }
    today["deaths_at_all_ages"] = float((tables.people * tables.death_probability).sum())
    caused = {way.label: way.deaths_caused for way in ways}
    return today | ({"deaths_by_gbd": caused[GBD]} if GBD in caused else {})
