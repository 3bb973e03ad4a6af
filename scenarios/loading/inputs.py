"""A run's region, scenarios and overrides, brought together and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import get_args, get_origin

from ..errors import InputError
from ..files.selection import TableSource
from ..files.typed_values import parse_number
from ..harms.gradients import as_published, check_gradients, towards_alternatives
from ..parameters import (
    Provenance,
    Tree,
    leaves,
    lies_within,
    merged,
    overlaps,
    unknown_key,
    value_at,
    with_value,
    with_values,
)
from ..policy import LEVERS, Policy
from ..region import Region, Switches
from ..region_tables.reading import RegionTables, read_region_tables
from ..schema import Schema, validated
from ..settings import Settings
from ..stages import policy_of
from ..uncertainty import Score, Uncertain, uncertain
from .combinations import check_names, check_nights, check_policies
from .extra_files import shared_extras
from .narrowing import within_place
from .overrides import POLICY_KEYS, Overrides, is_policy_key
from .region_folder import RegionFolder, read_region_folder
from .region_size import following_people, size_warning
from .scenario_files import ScenarioFile, read_scenarios, shipped_matrices

_IN_EVERY_POLICY = ("homebrew", "price")
_USUAL_CHOICES = ("South Africa", "RSA", "Medium", "All causes", "Deaths", "Rate")


@dataclass(frozen=True)
class Inputs:
    """`values` and `scenarios` have the overrides in them. `region` and `policies` are their checked forms."""

    values: Tree
    provenance: dict[str, Provenance]
    scenarios: tuple[ScenarioFile, ...]
    region: Region
    policies: tuple[Policy, ...]
    table_sources: str
    """As text, since a path cannot travel between systems."""
    tables: RegionTables
    uncertain: Uncertain
    overrides: Overrides
    idle_overrides: tuple[str, ...]

    @property
    def size_warning(self) -> str:
        return size_warning(self.values, self.provenance, self.region, self.tables)

    def values_at(self, scores: Mapping[str, Score]) -> Tree:
        """The values with uncertain parameters moved to these scores. A part of a table that was set stays set."""
        if not scores:
            return self.values
        distributions = self.uncertain.distributions
        drawn = {
            key: distributions[key].at(value_at(self.values, key), score) for key, score in scores.items()
        }
        values = with_values(self.values, drawn)
        for key, value in self.overrides.values.items():
            if any(overlaps(key, drawn_key) for drawn_key in scores):
                values = with_value(values, key, value)
        return values

    def checked(self, values: Tree) -> tuple[Region, tuple[Policy, ...]]:
        """The region and policies at values from `values_at`."""
        if values is self.values:
            return self.region, self.policies
        source = "A parameter draw left the possible range, so narrow its distribution"
        drawn = towards_alternatives(values, self.provenance)
        # A table that the draw has left alone need not be checked again.
        checked = {
            key: getattr(self.region, key) for key, table in drawn.items() if table is self.values[key]
        }
        checked.pop("conditions", None)
        region = validated(Region, drawn | checked, lambda _: source)
        return region, tuple(_policy(scenario, values, {}) for scenario in self.scenarios)


def read_inputs(settings: Settings, earlier: Inputs | None = None) -> Inputs:
    """Where the tables come from the same files as those of `earlier`, they are not read again."""
    folder = read_region_folder(settings.region)
    given = Overrides.of(settings.set)
    overrides = given.values
    values, provenance = folder.parameters(given.extras)
    values = merged({"assumptions": dict.fromkeys(Switches.model_fields, settings.assumptions)}, values)
    for key in overrides:
        _check_key(key, values)
    new_tables = [key for key in overrides if key.split(".")[0] not in values]
    for key, value in overrides.items():
        if not is_policy_key(key) or value_at(values, key) is not None:
            values = with_value(values, key, value)
    if settings.method == "cohort":
        values = merged(values, {"assumptions": {"life_course": "published", "disease_states": "published"}})
    declared = {key: about.draw for key, about in provenance.items() if about.draw}
    provenance = {key: _after_overrides(key, about, overrides) for key, about in provenance.items()}

    def checked(values: Tree) -> Region:
        return validated(Region, values, lambda key: _source(key, overrides, folder.source(key)))

    try:
        switches = checked(values).assumptions
    except InputError:
        _check_extras_are_on(new_tables, folder)
        raise
    check_gradients(values, provenance, folder.source("conditions"))
    if switches.wealth_gradients:
        values, provenance = as_published(values, provenance)
    region = checked(towards_alternatives(values, provenance))
    if region.price.matrix not in shipped_matrices() and "price.matrix" not in overrides:
        values = with_value(values, "price.matrix", str(folder.file(region.price.matrix)))
    scenarios, idle = _override_scenarios(read_scenarios(settings.scenarios), given.of_policies)
    policies = _checked_policies(scenarios, values, overrides, region, settings)
    sources = _table_sources(region, folder, overrides)
    tables = (
        earlier.tables
        if earlier and earlier.table_sources == str(sources)
        else within_place(read_region_tables(sources), region)
    )
    check_names(region, tables, values, folder)
    values, provenance = following_people(values, provenance, region, tables, folder.is_a_copy)
    region = checked(towards_alternatives(values, provenance))
    drawn = {key: about.draw for key, about in provenance.items() if about.draw and not region.ignores(key)}
    varied = uncertain(drawn, region.covariances, declared)
    return Inputs(values, provenance, scenarios, region, policies, str(sources), tables, varied, given, idle)


def with_scenarios(inputs: Inputs, settings: Settings) -> Inputs:
    """As `read_inputs`, for settings that differ only in their scenarios. The region is not read again."""
    scenarios, idle = _override_scenarios(read_scenarios(settings.scenarios), inputs.overrides.of_policies)
    policies = _checked_policies(scenarios, inputs.values, inputs.overrides.values, inputs.region, settings)
    return replace(inputs, scenarios=scenarios, policies=policies, idle_overrides=idle)


def _checked_policies(
    scenarios: tuple[ScenarioFile, ...], values: Tree, overrides: Tree, region: Region, settings: Settings
) -> tuple[Policy, ...]:
    policies = tuple(_policy(scenario, values, overrides) for scenario in scenarios)
    check_policies(policies, scenarios, region, settings.years)
    check_nights(policies, scenarios, region, settings.method)
    return policies


def _after_overrides(key: str, about: Provenance, overrides: Tree) -> Provenance:
    """A parameter that is set is no longer drawn. If only a part of its table is set, the rest still is."""
    setting = [each for each in overrides if overlaps(key, each)]
    if any(each.count(".") <= key.count(".") for each in setting):
        return Provenance(unit=about.unit, source="Set for this run", origin="set")
    if setting:
        source = f"Partly set for this run. The rest: {about.source}"
        return Provenance(unit=about.unit, source=source, origin="set", draw=about.draw)
    return about


def _check_key(key: str, values: Tree) -> None:
    """Catch a wrong table or condition here, where the whole key can be offered. Schemas catch the rest."""
    top, *below = key.split(".")
    if top in ("price_year", "price_index"):
        raise InputError(
            f"--set: {top} says whose rand the region's figures are in, and setting it converts nothing. "
            "Change it in a copy of the region, together with those figures."
        )
    known = top in Region.model_fields or top in POLICY_KEYS
    new_condition = top == "conditions" and len(below) > 1 and below[0] not in ("*", *values.get(top, ()))
    if not known or new_condition:
        valid = [
            *(name for name, _ in leaves(values, {})),
            *_schema_keys(Policy),
            *_schema_keys(Region),
            "extras",
        ]
        raise unknown_key(key, valid)


def _check_extras_are_on(keys: list[str], folder: RegionFolder) -> None:
    for key, extra in product(keys, shared_extras()):
        if lies_within(key, folder.keys_from(extra)):
            raise InputError(f"--set: {key} belongs to an extra that is off. Add --set extras={extra}.")


def _schema_keys(schema: type[Schema]) -> list[str]:
    keys = []
    for name, field in schema.model_fields.items():
        kinds = (
            () if get_origin(field.annotation) is dict else (field.annotation, *get_args(field.annotation))
        )
        tables = [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Schema)]
        keys += [f"{name}.{key}" for key in _schema_keys(tables[0])] if tables else [name]
    return keys


def _source(key: str, overrides: Tree, otherwise: str) -> str:
    return "--set" if key and any(overlaps(key, each) for each in overrides) else otherwise


def _override_scenarios(
    scenarios: list[ScenarioFile], overrides: Tree
) -> tuple[tuple[ScenarioFile, ...], tuple[str, ...]]:
    """A lever's key changes the scenarios that have the lever. If none has, its amount adds it to all."""
    trees, idle = [scenario.tree for scenario in scenarios], []
    for key, value in overrides.items():
        table = key.split(".")[0]
        holders = [table in scenario.tree for scenario in scenarios]
        amount_key = LEVERS[table].amount_key if table in LEVERS else ""
        if not amount_key or not any(holders):
            applies = not amount_key or any(overlaps(f"{table}.{amount_key}", each) for each in overrides)
            holders = [applies] * len(trees)
        if not any(holders):
            if key not in _schema_keys(Policy):
                raise unknown_key(key, _schema_keys(Policy))
            idle.append(key)
        trees = [
            with_value(tree, key, value) if has else tree for tree, has in zip(trees, holders, strict=True)
        ]
    changed = []
    for scenario, tree in zip(scenarios, trees, strict=True):
        # A description such as "No drink sells for less than R10" is false once its lever is overridden.
        is_stale = any(tree.get(key) != scenario.tree.get(key) for key in (*LEVERS, "start", "end"))
        if is_stale and "description" not in overrides:
            tree = {key: value for key, value in tree.items() if key != "description"}
        title = "" if is_stale and scenario.is_shipped else scenario.title
        changed.append(replace(scenario, tree=tree, title=title))
    return tuple(changed), tuple(idle)


def _policy(scenario: ScenarioFile, values: Tree, overrides: Tree) -> Policy:
    tables = [name for name in (*_IN_EVERY_POLICY, *scenario.tree) if name in POLICY_KEYS and name in values]
    defaults = {name: values[name] for name in tables}
    if value_at(scenario.tree, "closing_time.harm_elasticity") is not None:
        defaults = with_value(defaults, "closing_time.harm_elasticity", values["harm_elasticity"])
    tree, first_year = merged(defaults, scenario.tree), int(parse_number(str(values["first_year"])))
    return policy_of(tree, first_year, lambda key: _source(key, overrides, scenario.source))


def _table_sources(region: Region, folder: RegionFolder, overrides: Tree) -> dict[str, TableSource]:
    """A table named by an override is found from the working folder, not the region's."""
    picks = dict(region.select)
    likely = (region.name, str(region.first_year), *_USUAL_CHOICES)
    return {
        name: TableSource(
            name,
            Path(file) if f"tables.{name}" in overrides else folder.file(file),
            picks.get(name, {}),
            likely,
        )
        for name, file in region.tables
        if file is not None
    }
