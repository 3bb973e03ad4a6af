"""What alcohol costs today, with no policy: the first year beside one in which nobody had ever drunk."""

from dataclasses import dataclass
from typing import Any

from ...scenarios.errors import InputError
from ...scenarios.files.text import read_toml
from ...scenarios.loading.extra_files import ALL_CONDITIONS, NIGHTS
from ...scenarios.loading.overrides import Overrides
from ...scenarios.parameters import Tree
from ...scenarios.settings import checked_settings
from ...scenarios.shipped import DATA
from ..engine.study import read_study
from ..jobs.dispatch import Progress
from ..outcomes.figures import PolicyFigures, figures_of
from ..runner import Job, run_study
from .edition import CURVES, GRADIENTS, INJURY, PEOPLE, as_today

ESTIMATES = DATA / "burden_estimates.toml"
SWITCH = "assumptions.disease_states"
_NATION = "south-africa"
_AGENTS, _AGENTS_IN_A_DRAW = 1_000_000, 10_000


@dataclass(frozen=True)
class Burden:
    figures: PolicyFigures
    deaths_at_all_ages: float

    def caused(self, measure: str, condition: str = "all", group: str = "all") -> float:
        """Attributable `deaths` or `dalys` of a condition or a group of them, net of any protection."""
        if condition in self.figures.results.run["condition_groups"]:
            measure += "_by_group"
        return self.figures.averted(measure, condition, group).value


def burden(given: dict[str, Any], workers: int | None, progress: Progress | None = None) -> Burden:
    """Lasting conditions are redrawn, as if yearly, so that past drinking counts for those who are ill today."""
    overrides = Overrides.of(given.get("set"))
    if SWITCH in overrides.values:
        raise InputError(f"--set: a burden sets {SWITCH} itself. Leave it out.")
    settings = given | {
        "scenarios": "no-alcohol",
        "method": "expected",
        "years": 1,
        "agents": given.get("agents") or (_AGENTS_IN_A_DRAW if given.get("draws") else _AGENTS),
        "set": overrides.with_values({SWITCH: "published"}).as_set,
    }
    study = read_study(checked_settings(**settings))
    tables = study.inputs.tables
    results = run_study(study, Job(workers, progress=progress))
    return Burden(figures_of(results)[0], float((tables.people * tables.death_probability).sum()))


def beside_estimates(overrides: Overrides, survey: Any, workers: int | None) -> tuple[list[str], list[Tree]]:
    """The names of the model's variants, and each published national estimate with their figures as `ours`."""
    listed = read_toml(ESTIMATES)
    whole = overrides.with_extras(ALL_CONDITIONS)
    plain = whole.without_extras(_NATION, NIGHTS)
    variants = {
        "The papers' HIV curve": plain,
        "With nights": whole.with_extras(NIGHTS),
        "WHO's HIV curve": plain.with_values(listed["who_hiv_curve"]),
        "GBD's curves": plain.with_values({"gbd.weight": 1}),
        "As in 2027": whole.with_extras(NIGHTS).with_values(as_today(*PEOPLE, *INJURY, *CURVES, *GRADIENTS)),
    }
    found = [
        burden({"region": _NATION, "set": each.as_set, "survey": survey}, workers)
        for each in variants.values()
    ]
    return [*variants], [
        row | {"ours": [_figure(row, each) for each in found]} for row in listed["estimates"]
    ]


def _figure(row: Tree, found: Burden) -> float:
    deaths = found.caused("deaths")
    if row["unit"] == "deaths":
        return deaths
    if row["unit"] == "% of all deaths":
        return 100 * deaths / found.deaths_at_all_ages
    parts = [
        (condition, group)
        for condition in row.get("conditions", ["all"])
        for group in row.get("groups", ["all"])
    ]
    return 100 * sum(found.caused("deaths", *part) for part in parts) / deaths
