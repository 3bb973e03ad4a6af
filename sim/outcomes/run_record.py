"""What a run rests on: the contents of run.json."""

from dataclasses import asdict
from importlib.metadata import version
from typing import Any

from ...calibration.drinking.stand_in import stand_in_parameters
from ...scenarios.loading.inputs import Inputs
from ...scenarios.parameters import Provenance, leaves
from ...scenarios.policy import Policy
from ...scenarios.schema import FORMAT_VERSION
from ...scenarios.stages import StagedPolicy
from ..engine.set_up import Setup
from ..engine.study import Study, as_json
from .notes.plain_names import policies_in_words
from .notes.run_notes import fixed_gradients, run_notes
from .task_sums import Sums

_NOT_PARAMETERS = (
    "label",
    "kind",
    "domain",
    "illustrative",
    "form",
    "exposure",
    "between",
    "name",
    "place",
    "incidence",
    "case_pattern",
    "death_pattern",
    "condition",
    "conditions",
    "measure",
    "gradient_of",
    "binge_removes_protection",
    "is_homicide",
)
_NOT_PARAMETER_TABLES = ("assumptions", "held", "condition_groups")


def parameter_rows(inputs: Inputs, with_stand_in: bool) -> list[dict[str, Any]]:
    """Every parameter with its value, unit, status, source and distribution."""
    values = {name: value for name, value in inputs.values.items() if name not in _NOT_PARAMETER_TABLES}
    provenance = dict(inputs.provenance)
    if with_stand_in:
        more_values, more_provenance = stand_in_parameters()
        values = values | more_values
        provenance = provenance | more_provenance
    rows = []
    for key, value in leaves(values, provenance):
        is_parameter = key in provenance or key.rpartition(".")[2] not in _NOT_PARAMETERS
        if is_parameter and not inputs.region.ignores(key):
            about = provenance.get(key, Provenance())
            draw = f"{about.draw}, assumed. {about.draw.source}".strip() if about.draw else ""
            rows.append(
                {"key": key, "value": as_json(value)}
                | about.model_dump(mode="json", exclude_none=True)
                | {"draw": draw}
            )
    return rows


def run_record(study: Study, setup: Setup, sums: Sums) -> dict[str, Any]:
    settings, region = study.settings, setup.region
    notes = run_notes(study, setup, sums)
    return {
        "format_version": FORMAT_VERSION,
        "version": version("lastround"),
        "seed": settings.seed,
        "settings": study.repeatable_settings | {"agents": setup.agents},
        "region": region.name,
        "first_year": region.first_year,
        "price_year": region.price_year,
        "residents": setup.census.residents,
        "replications_done": sums.replications,
        "draws_done": len(sums.draws),
        "assumptions": {name: "published" if on else "individual" for name, on in region.assumptions},
        "survey": {
            "name": study.survey.label,
            "stand_in": study.survey.is_stand_in,
            "respondents": len(study.survey.answers),
            "effective_sample_size": round(setup.effective_sample_size),
            "weighting": region.weighting.model_dump(),
        },
        "notes": [*map(str, notes)],
        "note_records": as_json([*map(asdict, notes)]),
        "in_words": policies_in_words(study),
        "policies": [resolved_policy(policy) for policy in study.inputs.policies],
        "last_stages": {
            arm.policy.name: region.first_year + arm.stages[-1].first_year
            for arm in setup.arms
            if arm.policy and len(arm.stages) > 1
        },
        "conditions": {name: condition.label for name, condition in setup.conditions.items()},
        "condition_groups": region.groups,
        "not_costed": [name for name, condition in setup.conditions.items() if condition.cases is None],
        "held": region.held and region.held.model_dump(),
        "drawn": [*study.inputs.uncertain.distributions],
        "gradients_drawn": bool(sums.draws) and not fixed_gradients(study, setup),
        "parameters": parameter_rows(study.inputs, with_stand_in=False),
        "input_digests": study.digests,
        **({"rule": {"name": study.rule.name, "source": study.rule.source}} if study.rule else {}),
    }


def resolved_policy(policy: Policy) -> dict[str, Any]:
    resolved = policy.model_dump(mode="json", exclude_none=True)
    for name, lever in policy.levers.items():
        steps = policy.steps(name) if isinstance(policy, StagedPolicy) else {policy.start: lever}
        amounts = {str(year): each.amount_as_written() for year, each in steps.items()}
        if lever.amount_key:
            resolved[name][lever.amount_key] = (
                lever.amount_as_written() if [*steps] == [policy.start] else amounts
            )
    return resolved
