"""A run's settings with everything that they name read in. It is all that a worker needs."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pandas as pd

from ...agents.compiled.arrays import Floats
from ...calibration.baskets import basket_products
from ...calibration.drinking.stand_in import stand_in_survey
from ...calibration.surveys.answers import Survey
from ...calibration.surveys.reading import read_survey
from ...calibration.triangulation.posterior import Posterior, read_posterior
from ...scenarios.errors import InputError
from ...scenarios.groups import DRINKER_GROUPS
from ...scenarios.loading.inputs import Inputs, read_inputs, with_scenarios
from ...scenarios.loading.scenario_files import ScenarioFile, matrix_path
from ...scenarios.notices import notify
from ...scenarios.parameters import value_at
from ...scenarios.policy import Policy
from ...scenarios.region_tables.reading import read_matrix
from ...scenarios.settings import Settings
from .random_streams import sobol_scores
from .stepping.own_rule import OwnRule

AS_IF_NEVER_NOTE = (
    "Without alcohol, lags and the risks of former drinkers are removed whatever the rule answers, so deaths are "
    "averted even if it restores everybody's drinking. To keep them, set no_alcohol.as_if_never to false."
)


@dataclass(frozen=True, eq=False)
class Study:
    settings: Settings
    inputs: Inputs
    survey: Survey
    posterior: Posterior | None
    matrices: dict[str, Floats]
    digests: dict[str, str]
    """A SHA-256 of each table, by which a later reader can tell that it has changed."""
    rule: OwnRule | None = None

    @property
    def is_aligned(self) -> bool:
        """Whether drinking is aligned to the region's published means."""
        return bool(self.survey.is_stand_in and self.inputs.region.alignment and not self.posterior)

    def as_written(self, policy: Policy) -> ScenarioFile:
        """The policy's own tables, before the region's defaults."""
        return next(each for each in self.inputs.scenarios if each.tree["name"] == policy.name)

    def is_shipped(self, key: str, policy: Policy | None = None) -> bool:
        """Whether an input is as it came with Lastround, and is not replaced by this policy of the user's."""
        written = policy and self.as_written(policy)
        is_replaced = written and not written.is_shipped and value_at(written.tree, key) is not None
        return key in self.inputs.provenance and self.inputs.provenance[key].is_shipped and not is_replaced

    def uncertain_for(self, policy: Policy) -> list[str]:
        """The inputs that draws would vary. A scenario's own value holds one fixed, unless it is only some rows."""
        written = self.as_written(policy).tree

        def is_left_open(key: str) -> bool:
            own = value_at(written, f"closing_time.{key}" if key.startswith("harm_elasticity.") else key)
            return own is None or (isinstance(own, dict) and set(own) < set(DRINKER_GROUPS[1:]))

        return [*filter(is_left_open, self.inputs.uncertain.distributions)]

    def drawn_for(self, policy: Policy) -> list[str]:
        return self.uncertain_for(policy) if self.settings.draws else []

    @property
    def repeatable_settings(self) -> dict[str, Any]:
        """The arguments of `run` that repeat this one, with every scenario written out.

        A rule can only be named, and `run` then asks for its class.
        """
        scenarios = [scenario.tree for scenario in self.inputs.scenarios]
        rule = {"drinker": self.rule.name} if self.rule else {}
        return as_json(self.settings.model_dump() | {"scenarios": scenarios} | rule)

    @cached_property
    def first_scores(self) -> Floats:
        """Those of the first batch of draws. They go to other processes with the study, which saves each an import."""
        return sobol_scores(self.settings.seed, 0, self.inputs.uncertain.names)

    @cached_property
    def fingerprint(self) -> str:
        """Differs whenever the results could."""
        everything = [self.repeatable_settings, as_json(self.inputs.values), self.digests]
        everything += [self.rule.token] if self.rule else []
        return _digest(json.dumps(everything, sort_keys=True).encode())


def read_study(settings: Settings, rule: OwnRule | None = None) -> Study:
    settings = settings.model_copy(update=_without_paths(dict(settings)))
    inputs = read_inputs(settings)
    survey = read_survey([Path(path) for path in settings.survey]) if settings.survey else stand_in_survey()
    posterior = read_posterior(Path(settings.posterior)) if settings.posterior else None
    return _study(settings, inputs, survey, posterior, rule)


def study_with_settings(study: Study, changes: dict[str, Any]) -> Study:
    """The same region and survey under other settings. No table or survey is read twice."""
    settings = study.settings.model_copy(update=changes)
    return _study(settings, read_inputs(settings, study.inputs), study.survey, study.posterior, study.rule)


def study_with_scenarios(study: Study, scenarios: Sequence[dict[str, Any]]) -> Study:
    """The same study of other scenarios, which takes far less time than reading it again."""
    settings = study.settings.model_copy(update={"scenarios": tuple(scenarios)})
    return _study(settings, with_scenarios(study.inputs, settings), study.survey, study.posterior, study.rule)


def _study(
    settings: Settings, inputs: Inputs, survey: Survey, posterior: Posterior | None, rule: OwnRule | None
) -> Study:
    names = sorted({policy.matrix for policy in inputs.policies if policy.matrix})
    matrices = {name: read_matrix(matrix_path(name), basket_products(inputs.region.basket)) for name in names}
    if rule:
        _check_rule(rule, settings, inputs)
    digests = _digests(inputs, survey, posterior, matrices)
    return Study(settings, inputs, survey, posterior, matrices, digests, rule)


def _check_rule(rule: OwnRule, settings: Settings, inputs: Inputs) -> None:
    if settings.method == "cohort":
        raise InputError("drinker: the cohort method has no individuals to ask. Choose sampled or expected.")
    if any(each.closing_time and each.closing_time.harm_elasticity for each in inputs.policies):
        raise InputError(
            "closing_time.harm_elasticity: it bypasses drinking, so it would ignore your rule. Remove one of them."
        )
    if any(each.no_alcohol and each.no_alcohol.as_if_never for each in inputs.policies):
        notify(AS_IF_NEVER_NOTE)
    if settings.method == "expected" and rule.reads_events:
        notify(
            f"{rule.name} seems to look at people's conditions, but under the expected method nobody has any. "
            "Use the sampled method."
        )


def as_json(value: Any) -> Any:
    """Plain JSON values. A TOML time becomes text that reads as the same time."""
    return json.loads(
        json.dumps(value, default=lambda each: each.tolist() if hasattr(each, "tolist") else str(each))
    )


def _without_paths(value: Any) -> Any:
    """The same with each path as text, because a `Path` made on Windows cannot be unpickled on Linux."""
    if isinstance(value, dict):
        return {key: _without_paths(each) for key, each in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map(_without_paths, value))
    return str(value) if isinstance(value, PurePath) else value


def _digests(
    inputs: Inputs, survey: Survey, posterior: Posterior | None, matrices: dict[str, Floats]
) -> dict[str, str]:
    """Of the values as read, so that saving a file in another form changes nothing."""
    tables = inputs.tables
    arrays: dict[str, list[Any]] = {
        "population": [tables.people],
        "life_table": [tables.death_probability],
        "age_patterns": [tables.age_patterns[name] for name in sorted(tables.age_patterns)],
        "margins": [*tables.margins.values()],
        "venues": [tables.venues.share, tables.venues.opens, tables.venues.closes],
        "survey": [survey.answers.to_numpy(float)],
    }
    if tables.prices is not None:
        arrays["prices"] = [pd.util.hash_pandas_object(tables.prices, index=False).to_numpy()]  # type: ignore[attr-defined]
    if tables.gbd_curves:
        arrays["gbd_curves"] = [*tables.gbd_curves.values()]
    if posterior:
        arrays["posterior"] = [posterior.prevalence, posterior.mean_grams_per_day, posterior.shape]
    arrays |= {f"matrix {name}": [matrix] for name, matrix in matrices.items()}
    return {
        name: _digest(b"".join(np.ascontiguousarray(each).tobytes() for each in parts))
        for name, parts in arrays.items()
    }


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
