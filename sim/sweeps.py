"""One scenario across a range of one or two settings, on the same people, and the value that meets a target."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, product
from typing import Any

import numpy as np
import pandas as pd

from ..scenarios.errors import InputError, nearest
from ..scenarios.files.typed_values import normal_name, parse_number, quoted
from ..scenarios.loading.inputs import read_inputs
from ..scenarios.loading.overrides import Overrides, is_policy_key
from ..scenarios.loading.region_choice import chosen_region
from ..scenarios.loading.scenario_files import read_scenarios
from ..scenarios.notes import Note, capital, notes_of
from ..scenarios.parameters import overlaps, value_at, with_value
from ..scenarios.settings import Settings, checked_settings
from ..scenarios.shipped import USUAL_REGION, USUAL_SEED
from .engine.study import read_study
from .jobs.dispatch import Progress
from .jobs.processes import processes_for
from .outcomes.figures import PolicyFigures, figures_of, records
from .outcomes.tables.comparison import A_YEAR
from .runner import Job, Location, Scenario, run_study
from .sweep_ranges import Range

POOREST_SPEND, FRONTIER = "spend_change_poorest_two_quintiles", "on_frontier"
_STEPS = {1: 9, 2: 5}
_MOST_STEPS, _SCENARIOS_IN_A_RUN, _MOST_TRIES = 50, 50, 12
_NEAR_ENOUGH = 0.001
_AGENTS, _AGENTS_IN_A_DRAW = 100_000, 5_000
_ROWS_NAMED = 3
_NOT_OF_A_SWEEP = {"no_draws", "set", "not_costed", "income", "not_comparable", "no_worth"}
"""Codes of notes."""
LOW, HIGH = "deaths_averted_low", "deaths_averted_high"
Point = tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Sweep:
    """`table` has a row for each value, with the columns of comparison.csv. `run` is the record of one of its runs.

    `solution` is the row that meets the target, or None if there is no target or it is out of reach. With draws
    and one setting, `solution_range` holds the values that meet it in 95% of them. An end is None if it lies beyond the
    values swept, and the whole is None for a figure that draws.csv does not give.
    """

    table: pd.DataFrame
    keys: tuple[str, ...]
    target: tuple[str, float] | None
    solution: dict[str, Any] | None
    run: dict[str, Any] = field(repr=False)
    note_records: list[Note] = field(repr=False)
    solution_range: tuple[Any, Any] | None = None

    @property
    def notes(self) -> list[str]:
        return [note.text for note in self.note_records]


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Any],
    *,
    target: Mapping[str, float] | None = None,
    steps: int | None = None,
    region: Location = USUAL_REGION,
    assumptions: str = "individual",
    agents: int | None = None,
    years: int = 20,
    seed: int = USUAL_SEED,
    set: Mapping[str, Any] | None = None,
    survey: Location | Sequence[Location] = (),
    posterior: Location | None = None,
    workers: int | None = None,
    draws: int = 0,
    place: str | None = None,
) -> Sweep:
    """Run a scenario by the expected method across `vary`, such as `{"minimum_price.rand_per_drink": (10, 20)}`.

    With one setting, `target` is solved for. With two, the solution is the row that reaches it at the least extra
    spending by the poorest two quintiles. A target on that spending is a budget, within which most deaths are averted.
    With `draws`, figures are means over them, and have ranges. `agents` is then 5,000 and otherwise 100,000.
    """
    given = {
        "region": chosen_region(region, place, [scenario]),
        "assumptions": assumptions,
        "agents": agents,
        "years": years,
        "seed": seed,
    }
    given |= {"set": set, "survey": survey, "posterior": posterior, "draws": draws}
    return run_sweep(
        checked_settings(scenarios=[scenario], method="expected", **given), vary, target, steps, workers
    )


def run_sweep(
    settings: Settings,
    vary: Mapping[str, Any],
    target: Mapping[str, Any] | None,
    steps: int | None,
    workers: int | None,
    progress: Progress | None = None,
) -> Sweep:
    if len(vary) not in _STEPS:
        raise InputError("vary: give one or two settings, each with its range.")
    steps = _STEPS[len(vary)] if steps is None else steps
    if not isinstance(steps, int) or not 2 <= steps <= _MOST_STEPS:
        raise InputError(f"steps: {steps!r} is not possible. Choose 2 to {_MOST_STEPS}.")
    ranges = [Range.of(key, ends) for key, ends in vary.items()]
    goal = _goal(target)
    agents = settings.agents or (_AGENTS_IN_A_DRAW if settings.draws else _AGENTS)
    with processes_for(workers, settings.draws):
        return _swept(
            _Runner(settings.model_copy(update={"agents": agents}), ranges, workers), steps, goal, progress
        )


def _swept(runner: "_Runner", steps: int, goal: tuple[str, float] | None, progress: Progress | None) -> Sweep:
    ranges = runner.ranges
    points = list(product(*(each.places(steps) for each in ranges)))
    rows = runner.rows(points, progress)
    found = Sweep(
        pd.DataFrame(rows), tuple(each.key for each in ranges), goal, None, runner.record, runner.notes()
    )
    if goal and goal[0] not in (figures := [name for name in found.table.columns if name not in found.keys]):
        raise InputError(f"target: {quoted(goal[0])} is not a figure. {nearest(goal[0], figures)}")
    if len(ranges) == 2:
        return _with_frontier(found)
    if goal is None:
        return found
    tried = {point[0]: row for point, row in zip(points, rows, strict=True)}
    solution = _solve(tried, ranges[0], goal, lambda place: runner.rows([(place,)])[0])
    in_draws = {place: policy.in_draws(goal[0]) for (place,), policy in sorted(runner.policies.items())}
    if solution is None or not in_draws or any(each is None for each in in_draws.values()):
        return replace(found, solution=solution)
    misses = np.array([*in_draws.values()]) - goal[1]
    return replace(found, solution=solution, solution_range=ranges[0].where_draws_cross([*in_draws], misses))


def _goal(target: Mapping[str, Any] | None) -> tuple[str, float] | None:
    if not target:
        return None
    try:
        ((name, value),) = target.items()
        if math.isfinite(number := parse_number(str(value))):
            return normal_name(name), number
    except ValueError:
        pass
    raise InputError(f"target: give one figure and a number, as in {A_YEAR}=300.")


class _Runner:
    """Points that differ only in the policy share a run."""

    def __init__(self, settings: Settings, ranges: list[Range], workers: int | None) -> None:
        overrides = Overrides.of(settings.set)
        for key in overrides.values:
            if any(overlaps(key, each.key) for each in ranges):
                raise InputError(f"--set: {key} is being varied. Leave it out.")
        for each, written in product(ranges, read_scenarios(settings.scenarios)):
            parts = value_at(written.tree, each.key)
            if isinstance(parts, dict) and (each.is_time or any(map(str.isdigit, parts))):
                one = f"{each.key}.{[*parts][-1]}"
                raise InputError(f"vary: the scenario gives {each.key} in parts. Vary one, such as {one}.")
        # Reading each end checks the keys and the range before the wait.
        for end in ("low", "high"):
            ends = {each.key: each.value(each.rounded(getattr(each, end))) for each in ranges}
            inputs = read_inputs(settings.model_copy(update={"set": overrides.with_values(ends).as_set}))
            if inputs.idle_overrides:
                key = inputs.idle_overrides[0]
                raise InputError(
                    f"{key}: the scenario does not have that lever, so it would change nothing. Add it."
                )
            if len(inputs.scenarios) != 1:
                raise InputError("A sweep takes one scenario. Name one of that set.")
            self._scenario = inputs.scenarios[0].tree
        self._settings, self.ranges, self._workers = settings, ranges, workers
        self._overrides = overrides.of_region
        self.record: dict[str, Any] = {}
        self.policies: dict[Point, PolicyFigures] = {}
        """Kept only under draws."""
        self._rows_by_note: dict[Note, list[str]] = {}
        self._names: list[str] = []

    def rows(self, points: list[Point], progress: Progress | None = None) -> list[dict[str, Any]]:
        by_region: dict[tuple[tuple[str, Any], ...], list[Point]] = {}
        for point in points:
            of_region = tuple(
                (key, value) for key, value in self._values(point).items() if not is_policy_key(key)
            )
            by_region.setdefault(of_region, []).append(point)
        rows: dict[Point, dict[str, Any]] = {}
        for of_region, own in by_region.items():
            for first in range(0, len(own), _SCENARIOS_IN_A_RUN):
                batch = own[first : first + _SCENARIOS_IN_A_RUN]
                changes = {
                    "scenarios": tuple(map(self._tree, batch)),
                    "set": self._overrides.with_values(dict(of_region)).as_set,
                }
                results = run_study(read_study(self._settings.model_copy(update=changes)), Job(self._workers))
                policies = dict(zip(batch, figures_of(results), strict=True))
                rows |= {point: self._values(point) | _row(policy) for point, policy in policies.items()}
                self.policies |= policies if self._settings.draws and len(self.ranges) == 1 else {}
                self._keep_notes(results.run)
                if progress:
                    progress(len(rows), len(points))
        return [rows[point] for point in points]

    def notes(self) -> list[Note]:
        """Every run's notes, each once, with the rows that it is true of unless that is all of them."""
        notes = []
        for note, names in self._rows_by_note.items():
            more = f" and {len(names) - _ROWS_NAMED} more" if len(names) > _ROWS_NAMED else ""
            of_some = f"At {'; '.join(names[:_ROWS_NAMED])}{more}: {note.text}"
            notes.append(
                replace(note, text=capital(note.text) if len(names) == len(self._names) else of_some)
            )
        return notes

    def _keep_notes(self, record: dict[str, Any]) -> None:
        names = [policy["name"] for policy in record["policies"]]
        self.record, self._names = self.record or record, self._names + names
        for note in notes_of(record):
            if note.code not in _NOT_OF_A_SWEEP:
                self._rows_by_note.setdefault(replace(note, scenarios=()), []).extend(note.scenarios or names)

    def _values(self, point: Point) -> dict[str, Any]:
        return {each.key: each.value(place) for each, place in zip(self.ranges, point, strict=True)}

    def _tree(self, point: Point) -> dict[str, Any]:
        values = self._values(point)
        tree = self._scenario | {
            "name": " with ".join(str(each).removesuffix(".0") for each in values.values())
        }
        for key in filter(is_policy_key, values):
            tree = with_value(tree, key, values[key])
        return tree


def _row(policy: PolicyFigures) -> dict[str, Any]:
    # Without draws, an interval would be of simulation noise alone.
    left_out = ("scenario",) if policy.results.draws is not None else ("scenario", LOW, HIGH)
    row = {column: value for column, value in policy.compared.items() if column not in left_out}
    return row | {POOREST_SPEND: sum(policy.change("spend", group=each).value for each in ("Q1", "Q2"))}


def _with_frontier(found: Sweep) -> Sweep:
    """A row is on the frontier if no other is as good on both deaths and cost to the poor, and better on one."""
    deaths, cost = (found.table[name].to_numpy() for name in ("deaths_averted", POOREST_SPEND))
    as_good = (deaths >= deaths[:, None]) & (cost <= cost[:, None])
    table = found.table.assign(**{FRONTIER: ~(as_good & ~as_good.T).any(axis=1)})
    solution = None
    if found.target:
        name, wanted = found.target
        if name == POOREST_SPEND:
            best = table.loc[table[name] <= wanted].nlargest(1, "deaths_averted")
        else:
            best = table.loc[table[name] >= wanted if wanted >= 0 else table[name] <= wanted].nsmallest(
                1, POOREST_SPEND
            )
        solution = next(iter(records(best)), None)
    return replace(found, table=table, solution=solution)


def _solve(
    tried: dict[float, dict[str, Any]],
    own: Range,
    goal: tuple[str, float],
    row_at: Callable[[float], dict[str, Any]],
) -> dict[str, Any] | None:
    """Close in on the first crossing of the target, by straight lines. Where it is a jump, the nearer side counts."""
    name, wanted = goal

    def miss(place: float) -> float:
        return tried[place][name] - wanted

    for attempt in range(_MOST_TRIES + 1):
        crossing = next(
            (pair for pair in pairwise(sorted(tried)) if miss(pair[0]) * miss(pair[1]) <= 0), None
        )
        if crossing is None:
            return None
        low, high = crossing
        best = min(crossing, key=lambda place: abs(miss(place)))
        if abs(miss(best)) <= _NEAR_ENOUGH * abs(wanted) or attempt == _MOST_TRIES:
            return tried[best]
        place = own.rounded(low + (high - low) * miss(low) / (miss(low) - miss(high)))
        place = own.rounded((low + high) / 2) if place in tried else place
        if place in tried:
            return tried[best]
        tried[place] = row_at(place)
    return None
