"""The published method, as a cross-check: potential impact fractions in a multistate life table.

It shares drinking, risk curves, lags, rates by age and wealth, and the valuing of a year with the other methods.
How people fall ill and die is its own, which is what makes it a check on them.
Groups of sex, wealth and drinking each have one mean risk (Gibbs 2021, supplement parts 10 to 13).
"""

from typing import NamedTuple

import numpy as np

from ...agents import census
from ...agents.blocks import KIND
from ...agents.census import SUBSAMPLE_SIZE
from ...agents.compiled.arrays import Floats, Ints, Singles, ratio
from ...agents.compiled.buffers import Buffer
from ...agents.disease import after_lag
from ...agents.response import SUMMED_FIELDS
from ...calibration.rates import cell_rates
from ...scenarios.groups import DRINKER_GROUPS, OLDEST_AGE, QUINTILES, SEXES
from .even_people import even_people
from .grouping import Grouping, group_codes
from .kernel import layout
from .kernel.counting import Worth, value_year
from .lives import lives_of, row_count
from .set_up import Setup

_GROUPS = (len(SEXES), len(QUINTILES), len(DRINKER_GROUPS))
_POINTS = 32 * SUBSAMPLE_SIZE
"""Evenly spread points that stand for each sex and quintile. They are the same in every run."""


class _BaseRates(NamedTuple):
    by_cell: Floats  # [condition, cases and then deaths, sex, wealth, age] a person
    risk_share: Floats  # [condition, sex, wealth, drinker group] a group's rate over its cell's
    other_causes: Floats  # [sex, age]


def cohort_totals(setup: Setup, grouping: Grouping) -> Floats:
    """Totals [slot, arm, year, row], as the kernel gives them."""
    share, _, today = _group_means(setup, 0)
    rates = _base_rates(setup, share, today[0, : len(setup.conditions)])
    slots = grouping.slots(_blocks(setup), setup.census.start_age)[:, :-1]
    totals = np.zeros((2, len(grouping.labels), len(setup.arms), setup.years, row_count(setup)))
    for arm in range(len(setup.arms)):
        _, behaviour, risks = _group_means(setup, arm)
        impact = _impact_fractions(setup, arm, ratio(risks, today, 1))
        people = np.zeros((len(setup.census.start_age), *_GROUPS))
        for year in range(setup.years):
            entering = setup.model.schedule.entry_year == year
            people[entering] = setup.census.people[entering, ..., None] * share
            rows = _life_table_year(setup, year, people, behaviour[year], rates, impact[year])
            people -= rows[layout.ALL_DEATHS]
            for column in slots.T:
                totals[:, :, arm, year] += _sum_by_slot(rows, column, len(grouping.labels)) / 2
    return totals.reshape(-1, *totals.shape[2:])


def _base_rates(setup: Setup, share: Floats, risk: Floats) -> _BaseRates:
    """`share` is each group's of its cell, and `risk` [condition, sex, wealth, group] its mean risk today."""
    tables = setup.tables
    cell_risk = (share * risk).sum(axis=-1)
    by_age = np.repeat(cell_risk[..., None], OLDEST_AGE + 1, axis=-1)
    by_cell = np.stack(cell_rates(setup.conditions, tables, setup.adults, by_age), axis=1)
    adults = setup.adults + np.finfo(float).tiny
    modelled_deaths = (by_cell[:, 1].sum(axis=0) * adults).sum(axis=1) / adults.sum(axis=1)
    other_causes = np.maximum(tables.death_probability - modelled_deaths, 0)
    return _BaseRates(by_cell, ratio(risk, cell_risk[..., None], 0), other_causes)


def _life_table_year(
    setup: Setup, year: int, people: Floats, behaviour: Floats, rates: _BaseRates, impact: Floats
) -> Floats:
    """One year's rows [row, cohort, sex, wealth, drinker group]. Probabilities of death add."""
    model = setup.model
    age = np.clip(setup.census.start_age + year, 0, OLDEST_AGE)
    rows = np.zeros((row_count(setup), *people.shape))
    rows[:SUMMED_FIELDS] = behaviour[:SUMMED_FIELDS, None] * people
    rows[layout.ADULTS] = people
    for condition, death_curve in enumerate(model.rates.death_curve):
        case_rate, death_rate = (
            np.moveaxis(rates.by_cell[condition][..., age], -1, 1)[..., None] * rates.risk_share[condition]
        )
        rows[layout.row_of(condition, layout.NEW_CASES)] = people * case_rate * impact[condition]
        rows[layout.row_of(condition, layout.DEATHS)] = deaths = people * death_rate * impact[death_curve]
        rows[layout.ALL_DEATHS] += deaths
    other_deaths = people * rates.other_causes.T[age, :, None, None]
    rows[layout.OTHER_DEATHS] = np.minimum(other_deaths, people - rows[layout.ALL_DEATHS])
    rows[layout.ALL_DEATHS] += rows[layout.OTHER_DEATHS]
    worth = Worth(
        years_left=model.valuation.years_left.T[age, :, None, None],
        utility=model.valuation.utility[age, None, None, None],
        utility_lost=model.valuation.utility_lost.T[:, age, None, None, None],
        disability_per_death=model.valuation.disability_per_death.T[:, None, :, None, None],
    )
    value_year(rows, model.rates.lasting, model.valuation.has_cases, worth)
    return rows


def _impact_fractions(setup: Setup, arm: int, full_impact: Floats) -> Floats:
    """Risk under the policy over risk without it [year, curve, sex, wealth, drinker group], after the lags."""
    if setup.arms[arm].levers.as_if_never:
        return full_impact
    share = setup.model.lags.share.T[..., None, None, None]
    change, before = np.zeros_like(full_impact), 1.0
    for year, after in enumerate(full_impact):
        change[year:] = after_lag(change[year:], before, after, share[: setup.years - year])
        before = after
    return 1 + change


def _group_means(setup: Setup, arm: int) -> tuple[Floats, Floats, Floats]:
    """Each group's share of its cell, and its mean behaviour and risks [year, field, sex, wealth, group]."""
    people = even_people(setup.profiles, setup.habits, setup.model.schedule, 1, _POINTS)
    lives = lives_of(setup, people, people.source, people.source.astype(np.uint32), [arm], True, Buffer())
    codes = group_codes(lives.block_of, setup.census.start_age)
    group = np.ravel_multi_index([codes["sex"], codes["wealth"], codes["drinker"]], _GROUPS)
    size = np.bincount(group, minlength=np.prod(_GROUPS))

    def means(by_period: Singles) -> Floats:
        lived = by_period[: setup.model.schedule.periods[0], :, lives.places]
        sums = np.array([[np.bincount(group, values, len(size)) for values in fields] for fields in lived])
        return (sums / np.maximum(size, 1)).reshape(*sums.shape[:2], *_GROUPS)[setup.model.schedule.period[0]]

    return size.reshape(_GROUPS) / _POINTS, means(lives.state.behaviour[0]), means(lives.state.risks[0])


def _blocks(setup: Setup) -> Ints:
    """A block for each cell of the life table, by which it finds its groups."""
    cells = np.indices((len(setup.census.start_age), *_GROUPS)).reshape(4, -1)
    blocks = np.zeros((cells.shape[1], KIND + 1), np.int64)
    blocks[:, [census.COHORT, census.SEX, census.WEALTH, KIND]] = cells.T
    return blocks


def _sum_by_slot(rows: Floats, slot: Ints, slots: int) -> Floats:
    return np.column_stack([np.bincount(slot, row.ravel(), slots) for row in rows]).astype(float)
