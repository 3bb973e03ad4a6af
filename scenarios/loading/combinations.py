"""Faults that show only when a run's policies, region, tables and method are put together."""

from pathlib import Path

from ..errors import InputError, Problems, nearest
from ..files.typed_values import quoted
from ..parameters import Tree, value_at
from ..policy import Policy
from ..region import Region
from ..region_tables.reading import RegionTables
from .extra_files import ALL_CONDITIONS, NIGHTS, shared_extra
from .region_folder import RegionFolder
from .scenario_files import ScenarioFile


def check_policies(
    policies: tuple[Policy, ...], scenarios: tuple[ScenarioFile, ...], region: Region, years: int
) -> None:
    last_year = region.first_year + years - 1
    names = set()
    for policy, scenario in zip(policies, scenarios, strict=True):
        if policy.name in names:
            raise InputError(
                f"{scenario.source}: name: two scenarios are called {quoted(policy.name)}. Rename one."
            )
        names.add(policy.name)
        if not region.first_year <= policy.start <= last_year:
            raise InputError(
                f"{scenario.source}: start: {policy.start} is outside the simulated years. "
                f"Choose {region.first_year} to {last_year}."
            )
        is_timed = policy.start != region.first_year or policy.end is not None
        if policy.no_alcohol and policy.no_alcohol.as_if_never and is_timed:
            raise InputError(
                f"{scenario.source}: no_alcohol.as_if_never: a world in which nobody ever drank has no start or end. "
                "Remove them, or set as_if_never = false."
            )
        direct = policy.closing_time and policy.closing_time.harm_elasticity
        if direct and direct.condition not in region.conditions:
            hint = nearest(direct.condition, region.conditions)
            raise InputError(
                f"{scenario.source}: closing_time.harm_elasticity.condition: it is unknown. {hint}"
            )


def check_nights(
    policies: tuple[Policy, ...], scenarios: tuple[ScenarioFile, ...], region: Region, method: str
) -> None:
    if region.nights and method == "cohort":
        raise InputError(
            "method: nights follows each person's occasions, and the cohort method has no individuals. "
            "Choose sampled or expected, or switch nights off with --set extras=-nights."
        )
    if region.nights:
        shipped = shared_extra(NIGHTS)["nights"]["injuries"].values()
        known = {*region.conditions, *(name for injury in shipped for name in injury["conditions"])}
        for kind, injury in region.nights.injuries.items():
            for name in set(injury.conditions) - known:
                hint = nearest(name, region.conditions)
                raise InputError(f"nights.injuries.{kind}.conditions: there is no {quoted(name)}. {hint}")
    for policy, scenario in zip(policies, scenarios, strict=True):
        if (closing := policy.closing_time) is None:
            continue
        if closing.unlicensed_non_compliance is not None and not region.nights:
            raise InputError(
                f"{scenario.source}: closing_time.unlicensed_non_compliance: only nights tells unlicensed venues "
                "apart. Add --set extras=nights, or use closing_time.non_compliance."
            )
        if closing.harm_elasticity and (name := closing.harm_elasticity.condition) in region.follow_occasions:
            raise InputError(
                f"{scenario.source}: closing_time.harm_elasticity: it and nights are two accounts of how hours act "
                f"on {name}, and cannot both hold. Remove it, or switch nights off with --set extras=-nights."
            )


def check_names(region: Region, tables: RegionTables, values: Tree, folder: RegionFolder) -> None:
    source, problems = folder.source("conditions"), Problems()
    file = Path(tables.paths["age_patterns"]).name
    # A user is free to delete a condition from which the shared extra borrows. The run then warns of it.
    lenders = {each.get("gradient_of") for each in shared_extra(ALL_CONDITIONS)["conditions"].values()}
    for name, condition in region.conditions.items():
        for field in ("case_pattern", "death_pattern", "incidence"):
            pattern = getattr(condition, field)
            if pattern is not None and pattern not in tables.age_patterns:
                problems.add(
                    f"{source}: conditions.{name}.{field}: {file} has no column "
                    f"{quoted(pattern)}. {nearest(pattern, tables.age_patterns)}"
                )
        if (other := condition.gradient_of) not in (None, *lenders, *region.conditions):
            problems.add(
                f"{source}: conditions.{name}.gradient_of: it is unknown. {nearest(str(other), region.conditions)}"
            )
    problems.raise_any()
    for name, pair in region.covariances.items():
        for key in pair.between:
            # A covariance may outlive its condition, which a user is free to delete.
            if value_at(values, key) is None and value_at(values, ".".join(key.split(".")[:2])) is not None:
                parent = value_at(values, key.rpartition(".")[0])
                if parent is None or isinstance(parent, dict):
                    raise InputError(f"{source}: covariances.{name}: there is no {quoted(key)}. Correct it.")
