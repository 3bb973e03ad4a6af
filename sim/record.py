"""What a run rests on: the contents of run.json, and the notes that go wherever its numbers do."""

from importlib.metadata import version
from typing import Any

import numpy as np

from ..calibration.stand_in import stand_in_parameters
from ..scenarios.inputs import Inputs
from ..scenarios.parameters import Provenance, leaves, overlaps
from ..scenarios.policy import Policy
from ..scenarios.scenario_files import OWN_PRICE, shipped_matrices
from ..scenarios.schema import FORMAT_VERSION
from .setting_up import Setup
from .study import Study, as_json
from .sums import Sums

STAND_IN_NOTE = (
    "Drinking comes from a synthetic stand-in survey, fitted to published tables. It is not SADHS data."
)
_FEW_EVENTS = 3
"""A change of fewer standard errors than this is mostly noise."""
_FEW_DRAWS = 100
_NOT_PARAMETERS = (
    "label",
    "kind",
    "domain",
    "illustrative",
    "form",
    "exposure",
    "between",
    "name",
    "incidence",
    "case_pattern",
    "death_pattern",
)


def parameter_rows(inputs: Inputs, with_stand_in: bool) -> list[dict[str, Any]]:
    """Every parameter with its value, unit, status, source and distribution."""
    values, provenance = dict(inputs.values), dict(inputs.provenance)
    del values["assumptions"]
    if with_stand_in:
        more_values, more_provenance = stand_in_parameters()
        values, provenance = values | more_values, provenance | more_provenance
    rows = []
    for key, value in leaves(values, provenance):
        if key in provenance or key.rpartition(".")[2] not in _NOT_PARAMETERS:
            about = provenance.get(key, Provenance())
            draw = f"{about.draw}, assumed. {about.draw.source}".strip() if about.draw else ""
            rows.append({"key": key, "value": as_json(value)} | about.model_dump() | {"draw": draw})
    return rows


def run_record(study: Study, setup: Setup, sums: Sums) -> dict[str, Any]:
    settings, region = study.settings, setup.region
    return {
        "format_version": FORMAT_VERSION,
        "version": version("lastround"),
        "seed": settings.seed,
        "settings": study.repeatable_settings | {"agents": setup.agents},
        "region": region.name,
        "first_year": region.first_year,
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
        "notes": survey_notes(study) + _input_notes(study, setup) + _method_notes(study, sums),
        "policies": [_resolved(policy) for policy in study.inputs.policies],
        "conditions": {name: condition.label for name, condition in setup.conditions.items()},
        "drawn": [*study.inputs.uncertain.distributions],
        "parameters": parameter_rows(study.inputs, with_stand_in=False),
        "input_digests": study.digests,
    }


def survey_notes(study: Study) -> list[str]:
    survey, posterior = study.survey, study.posterior
    notes = [
        STAND_IN_NOTE if survey.is_stand_in else f"Drinking comes from the survey {survey.label}.",
        *survey.notes,
    ]
    if posterior:
        kind = (
            "synthetic surveys, so it says nothing about real drinking"
            if posterior.is_synthetic
            else posterior.label
        )
        notes.append(f"Consumption is set by a triangulation for {posterior.year}, fitted to {kind}.")
        notes += (
            []
            if posterior.converged
            else ["That triangulation did not converge. Do not rely on these results."]
        )
    return notes


def _input_notes(study: Study, setup: Setup) -> list[str]:
    notes = []
    illustrative = [each.label for each in setup.conditions.values() if each.illustrative]
    illustrative += ["QALYs"] if setup.region.qalys and setup.region.qalys.illustrative else []
    if illustrative:
        notes.append(f"Illustrative, with no South African evidence behind them: {', '.join(illustrative)}.")
    notes += [f"--set {key} {why}." for key in study.inputs.overridden if (why := _why_idle(key, study))]
    by_note: dict[str, list[str]] = {}
    for policy in study.inputs.policies:
        for note in _policy_notes(policy, study):
            by_note.setdefault(note, []).append(policy.name)
    return notes + [f"{', '.join(names)}: {note}" for note, names in by_note.items()]


def _why_idle(key: str, study: Study) -> str | None:
    """Why an override does not do what its name suggests, if it does not."""
    region, policies = study.inputs.region, study.inputs.policies
    if key in study.inputs.idle_overrides:
        return "has no effect: no scenario here has that lever"
    if key == "price.matrix" and not any(policy.uses_basket for policy in policies):
        return "has no effect: no scenario here works by beverage. Add --set price.demand=basket"
    if key.split(".")[0] == "sales" and study.survey.is_stand_in and region.alignment and not study.posterior:
        return (
            "does not change how much people drink, as the stand-in is then aligned to published means. "
            "Set alignment.drinks_per_week for that"
        )
    for name, condition in region.conditions.items():
        for field, _ in condition.published if region.assumptions.tb_cases and condition.published else ():
            if overlaps(key, f"conditions.{name}.{field}"):
                return f"is replaced, under the published assumptions, by conditions.{name}.published.{field}"
    return None


def _policy_notes(policy: Policy, study: Study) -> list[str]:
    notes, closing, venues = [], policy.closing_time, study.inputs.tables.venues
    if closing and closing.at is not None and venues.hours_lost(closing.at).all():
        notes.append(
            "every kind of venue loses hours, and few are known to close so early, so this is an extrapolation."
        )
    if closing and closing.harm_elasticity:
        notes.append(
            f"hours act directly on {closing.harm_elasticity.condition}, by elasticities from abroad."
        )
    if policy.uses_basket and policy.changes_prices:
        notes.append("baskets and prices by beverage and channel are largely assumed.")
        if policy.price.matrix in shipped_matrices() and policy.price.matrix != OWN_PRICE:
            notes.append("the elasticities by beverage are UK estimates, and price.elasticity is not used.")
    for lever in ("discount_limit", "outlet_density", "advertising", "brief_intervention"):
        if getattr(policy, lever):
            notes.append(f"the shipped figures for {lever} are illustrative; none is South African.")
    return notes


def _method_notes(study: Study, sums: Sums) -> list[str]:
    settings, notes = study.settings, []
    if settings.method == "cohort":
        notes.append(
            "The cohort method fixes drinking over life and redraws conditions yearly. It has no simulation noise."
        )
    if not sums.draws:
        notes.append(
            "Intervals show simulation noise only. Add --draws for the uncertainty in the parameters."
        )
    elif len(sums.draws) < _FEW_DRAWS:
        notes.append(
            f"With fewer than {_FEW_DRAWS} draws, the intervals are rough and tend to be too narrow."
        )
    change, noise = sums.change[:, 0, -1], sums.noise_sd("noise")[:, 0, -1]
    unclear = (abs(change[:, sums.deaths]) <= _FEW_EVENTS * noise[:, sums.deaths]) & np.any(
        change != 0, axis=1
    )
    if settings.method == "sampled" and unclear.any():
        names = ", ".join(
            policy.name
            for policy, is_unclear in zip(study.inputs.policies, unclear, strict=True)
            if is_unclear
        )
        notes.append(
            f"{names}: too few simulated deaths differ for a clear answer. Use --method expected or more agents."
        )
    return notes


def _resolved(policy: Policy) -> dict[str, Any]:
    resolved = policy.model_dump(mode="json", exclude_none=True)
    if policy.closing_time and policy.closing_time.at is not None:
        resolved["closing_time"]["at"] = "{:02}:{:02}".format(*divmod(policy.closing_time.at, 60))
    return resolved
