"""The same policies under other ways of modelling. Each way is one change, on the same people, at central values."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...agents.compiled.arrays import Floats, ratio
from ...scenarios.errors import InputError
from ...scenarios.groups import QUINTILES
from ...scenarios.loading.extra_files import ALL_CONDITIONS
from ...scenarios.loading.overrides import Overrides
from ...scenarios.loading.region_folder import shipped_regions
from ...scenarios.parameters import Tree
from ..engine.set_up import set_up
from ..engine.study import Study, study_with_settings
from ..jobs.tasks import one_quick_sample
from ..jobs.workers import Submit
from ..outcomes.attributable import ATTRIBUTED, attributable
from ..outcomes.measures import DEATHS_KEY
from ..outcomes.tables.changes import PER_PERSON_YEARS
from ..outcomes.tabulate import axes_of

CENTRAL, GBD = "Each input at its central value", "The Global Burden of Disease study's risks"
_AGENTS = 50_000
_NO_OCCASIONS: Tree = {"nights.injuries.*.conditions": []}


class Way(NamedTuple):
    label: str
    deaths_averted: Floats  # [scenario] in the whole run
    rates: list[
        dict[str, float]
    ]  # [scenario] deaths averted per 100,000 a year, in each quintile that has people
    deaths_caused: float  # by alcohol, in the first year


def other_ways(study: Study, submit: Submit) -> list[Way]:
    """The central run comes first. A way that cannot apply, or that changes nothing, is left out."""
    running = [submit(_run, *way) for way in _changes(study)]
    central, *others = (each.result() for each in running)
    return [central] + [
        way for way in others if way and not np.allclose(way.deaths_averted, central.deaths_averted)
    ]


def _changes(study: Study) -> Iterator[tuple[str, Overrides]]:
    region, given, source = study.inputs.region, study.inputs.overrides, study.settings.region
    yield CENTRAL, given
    if region.gbd:
        # Injuries that follow occasions would otherwise keep our own risks.
        yield GBD, given.with_values({"gbd.weight": 1} | (_NO_OCCASIONS if region.nights else {}))
        yield "WHO's and the earlier studies' risks of illness", given.with_values({"gbd.weight": 0})
        whose = "the earlier studies'" if source in shipped_regions() or region.place else "the region's own"
        yield f"Only {whose} conditions", given.without_extras(source, ALL_CONDITIONS)
    if region.nights:
        for label, values in {
            "The earlier studies' risks of injury": _NO_OCCASIONS,
            "No harm from other people's drinking": {"nights.injuries.*.others_share": 0},
            "Risk of injury lasts until sober": {"nights.until_cleared": 1},
            "Risk of injury lasts a few hours": {"nights.until_cleared": 0},
            "No shebeens": {"nights.unlicensed_share": 0},
            "No illicit drink": {"nights.illicit.share": 0},
        }.items():
            yield label, given.with_values(values)


def _run(study: Study, label: str, overrides: Overrides) -> Way | None:
    settings = study.settings
    size = {
        "method": "cohort" if settings.method == "cohort" else "expected",
        "agents": _AGENTS,
        "draws": 0,
        "replications": 1,
    }
    try:
        varied = study_with_settings(study, size | {"set": overrides.as_set, "by": ()})
        setup = set_up(varied)
    except InputError:
        if label == CENTRAL:
            raise
        return None  # A region of the user's own may need what this way takes out.
    axes = axes_of(varied, setup)
    done = one_quick_sample(varied, setup, narrow=True)
    quintiles = axes.grouping.positions("wealth")
    averted = (done.baseline - done.policy)[:, :, -1, axes.measures.index(DEATHS_KEY)]
    baseline = axes.from_start(np.broadcast_to(done.baseline, done.policy.shape))
    lived = baseline[:, quintiles, axes.measures.index(("life_years", "all"))]
    rates = PER_PERSON_YEARS * ratio(averted[:, quintiles], lived, np.nan)
    by_name = [dict(zip(QUINTILES, own, strict=True)) for own in rates.tolist()]
    peopled = [{name: rate for name, rate in own.items() if not np.isnan(rate)} for own in by_name]
    return Way(label, averted[:, 0], peopled, float(attributable(setup)[ATTRIBUTED.index("deaths")].sum()))
