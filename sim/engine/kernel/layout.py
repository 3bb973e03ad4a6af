"""What the kernel is given, and the rows of the totals that it fills."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....agents.census import Schedule
from ....agents.compiled.arrays import Bools, Floats, Ints, Singles
from ....agents.compiled.compiling import inlined
from ....agents.disease import Lags, Rates
from ....agents.response import SUMMED_FIELDS, SUMMED_NIGHT_FIELDS
from ....agents.risk import Curves

Words = NDArray[np.uint32]
Index = Any
"""A position in an array, which may be unsigned: that indexes faster, since it cannot count from the end."""

ADULTS, OTHER_DEATHS, ALL_DEATHS, QALYS, FIRST_CONDITION = range(SUMMED_FIELDS, SUMMED_FIELDS + 5)
"""Rows of the totals. The rows before them are the summed fields of behaviour, under the same numbers."""
DEATHS, NEW_CASES, CASE_YEARS, YEARS_LOST = range(4)
"""Each condition's rows."""
CONDITION_ROWS = YEARS_LOST + 1

OCCASIONS_ROW, DRUNKEN_HOURS_ROW, ILLICIT_ROW, ILLICIT_SPEND_ROW, DEATHS_VIA_OTHERS, HOMICIDES = range(-6, 0)
"""Under nights, the last rows: its summed fields of behaviour, and two parts of the deaths."""
NIGHT_ROWS = -OCCASIONS_ROW
NO_HOMICIDES = -1.0

NEVER = 1000.0
"""The year of death of the living."""


class Valuation(NamedTuple):
    """What a death, a year of life and a case are worth at each age."""

    years_left: Floats  # [sex, age]
    utility: Floats  # [age]
    utility_lost: Floats  # [age, condition] by a case-year
    has_cases: Bools  # [condition]
    disability_per_death: Floats  # [sex, condition] in years, where cases are not counted
    self_inflicted: (
        Floats  # [sex, condition] the share of today's deaths that are not homicides, or NO_HOMICIDES
    )


class Model(NamedTuple):
    """Everything that the kernel reads and that is the same for all people and arms."""

    sampled: bool
    nights: bool
    decisions: Words  # [condition, then other causes] codes from `decision_codes`
    lasting_conditions: Ints
    schedule: Schedule
    curves: Curves
    lags: Lags
    rates: Rates
    valuation: Valuation


class Arms(NamedTuple):
    """People's state in each arm. The first arm is always today's rules."""

    without_lags: Bools  # [arm]
    touches_abstainers: bool
    one_block_only: bool  # the arrays hold each block in turn, and nothing is kept but the totals
    behaviour: Singles  # [arm, period, field, place]
    risks: Singles  # [arm, period, curve, place]
    others: Singles  # [arm, year, sex, wealth, condition] the factor that others' drinking puts on risks
    alive: Singles  # [arm, place]
    ill: Singles  # [arm, condition, place] with a lasting condition, if alive
    died_in: Singles  # [arm, place] when sampled
    illnesses: Singles  # [arm, place] when sampled: differs between two lives whose illnesses do
    keeps_events: bool
    cases: Singles  # [arm, condition and then being alive, place] in the latest year, if kept
    deaths: Singles  # [arm, condition and then other causes, place]


class Scratch(NamedTuple):
    """Working memory for one block. The last axis is a place counted from the block's start."""

    block: Ints  # [1, column]
    offers: Singles
    rows_in_lanes: Ints
    in_lanes: Singles  # [arm, row, lane] this year's rows, before their lanes are added up
    rows: Floats  # [arm of each part in turn, year, row]
    flat_rows: Floats  # the same, with each arm's in one line
    spared: Singles  # [arm, place] the chance of having survived this year's causes so far
    random_draws: Singles
    candidates: Ints  # the places that pass a screening
    lagged_risk: Singles  # [for a case and for death, place]
    highest_risk: Singles  # [curve and then 1 for no curve, place] in any arm and period
    maybe_ill: Singles  # [condition, place] above 0 if they may be ill in some arm


class Year(NamedTuple):
    """A block in one year. `row` is the year's position in the totals."""

    start: int
    stop: int
    cohort: Index
    sex: Index
    wealth: Index
    ever_drinks: bool
    year: int
    row: Index
    age: Index
    period: Index


@inlined
def row_of(condition: Index, row: int) -> Index:
    return np.uint64(FIRST_CONDITION + np.int64(condition) * CONDITION_ROWS + row)


def row_count(conditions: int, nights: bool) -> int:
    return FIRST_CONDITION + CONDITION_ROWS * conditions + NIGHT_ROWS * nights


def rows_in_lanes(model: Model) -> Ints:
    """The rows that are counted over everybody. The others are counted event by event, or follow from these."""
    of_conditions = FIRST_CONDITION + CONDITION_ROWS * np.arange(len(model.rates.lasting))
    rows = [range(SUMMED_FIELDS), [ADULTS], of_conditions[model.rates.lasting] + CASE_YEARS]
    if model.nights:
        rows += [row_count(len(of_conditions), True) + OCCASIONS_ROW + np.arange(SUMMED_NIGHT_FIELDS)]
    if not model.sampled:
        rows += [[OTHER_DEATHS], of_conditions + DEATHS, of_conditions[model.valuation.has_cases] + NEW_CASES]
    return np.concatenate(rows)
