"""The province behind the explorer: read once, and then asked about one policy after another."""

import json
import threading
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import pandas as pd

from ...agents.compiled.buffers import Buffer
from ...scenarios.settings import checked_settings
from ...sim.engine.set_up import Setup, set_up
from ...sim.engine.study import Study, read_study, study_with_scenarios
from ...sim.jobs.processes import worker_count
from ...sim.outcomes.stories.changed_lives import Shortlist, changed_lives, shortlist
from ...sim.outcomes.stories.ripple import Ripple, ripple
from .levers import STRONGEST

REGION = "western-cape-2027"
_LOCK = threading.Lock()
"""Each browser tab has a thread of its own, and they share one buffer."""
_BUFFER = Buffer()


@dataclass(frozen=True)
class Outlook:
    """One policy through all its years, so that moving between years costs nothing."""

    study: Study
    setup: Setup
    ripple: Ripple
    changed: pd.DataFrame


@cache
def today() -> Study:
    return read_study(checked_settings(scenarios="no-change", region=REGION))


def prepare() -> None:
    """Read everybody's lives, which takes some seconds the first time."""
    with _LOCK:
        _shortlist()


def outlook(scenario: dict[str, Any]) -> Outlook:
    with _LOCK:
        return _outlook(json.dumps(scenario))


@cache
def _shortlist() -> Shortlist:
    strongest = set_up(study_with_scenarios(today(), [STRONGEST.scenario]))
    return shortlist(strongest, today().settings.seed, worker_count(None))


@lru_cache(maxsize=4)
def _outlook(scenario: str) -> Outlook:
    study = study_with_scenarios(today(), [json.loads(scenario)])
    setup = set_up(study)
    return Outlook(
        study, setup, ripple(setup, study.settings.seed, _BUFFER), changed_lives(_shortlist(), setup, _BUFFER)
    )
