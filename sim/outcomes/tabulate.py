"""From a run's sums to all of its tables."""

import numpy as np
import pandas as pd

from ...scenarios.region import Income
from ..engine.grouping import Grouping
from ..engine.set_up import Setup, draw_scores
from ..engine.study import Study
from .expected_lives import expected_lives, why_no_expected_lives
from .measures import measure_keys
from .results import Results
from .run_record import run_record
from .tables.changes import Axes, change_tables, deaths_so_far_table, rates_table, uncertainty_table
from .tables.comparison import comparison_table
from .tables.equity import Means, equity_table, income_per_adult
from .tables.gains import gains_table
from .tables.information import information_table
from .tables.life_expectancy import life_expectancy_table
from .tables.products import products_table
from .tables.repeats import draws_table, replications_table
from .tables.spread import first_years, spread_table
from .tables.worth import net_benefits, worth_table
from .task_sums import Sums


def axes_of(study: Study, setup: Setup) -> Axes:
    years = [setup.region.first_year + year for year in range(setup.years)]
    return Axes(
        [policy.name for policy in study.inputs.policies],
        Grouping.of(study.settings.by),
        years,
        measure_keys(setup),
        [policy.start - setup.region.first_year for policy in study.inputs.policies],
    )


def results_of(study: Study, setup: Setup, sums: Sums, by_person: bool) -> Results:
    """`by_person` adds the tables that take a further sample."""
    axes = axes_of(study, setup)
    whole, yearly = change_tables(axes, sums.baseline, sums.policy, sums.se)
    uncertainty = uncertainty_table(axes, sums)
    equity = equity_table(axes, sums, study.settings.seed, _means(study, setup, len(sums.draws)))
    has_people = study.settings.method != "cohort"
    has_basket = any(each.is_by_product for each in setup.policies.values())
    years = first_years(setup, study.settings.seed) if has_people or has_basket else {}
    record, inputs = run_record(study, setup, sums), [*study.inputs.uncertain.distributions]
    return Results(
        run=record,
        results=whole,
        yearly=yearly,
        rates=rates_table(axes, sums),
        uncertainty=uncertainty,
        deaths_so_far=deaths_so_far_table(axes, sums),
        equity=equity,
        comparison=comparison_table(record, whole, yearly, uncertainty, equity),
        spread=spread_table(setup, years, axes, sums) if has_people else None,
        products=products_table(setup, years, axes, sums),
        draws=draws_table(axes, sums, inputs) if sums.draws else None,
        worth=worth_table(setup, sums),
        information=_information(setup, sums, inputs) if sums.draws and setup.region.worth else None,
        replications=replications_table(axes, sums) if len(sums.replicated) > 1 else None,
        **(_by_person(study, setup, axes, sums) if by_person and not why_no_expected_lives(study) else {}),
    )


def _information(setup: Setup, sums: Sums, inputs: list[str]) -> pd.DataFrame:
    return information_table(
        dict(zip(inputs, np.transpose(sums.drawn), strict=True)), net_benefits(setup, sums)
    )


def _by_person(study: Study, setup: Setup, axes: Axes, sums: Sums) -> dict[str, pd.DataFrame]:
    """They are scaled to the run's totals, unless those are one sample's luck."""
    lives = dict(zip(axes.scenarios, expected_lives(setup, study.settings.seed), strict=True))
    totals = years_lost = None
    if sums.draws or not setup.model.sampled:
        at, change = sums.overall_measures, sums.change[:, :, -1]
        last_stages = [arm.stages[-1].first_year for arm in setup.arms[1:]]
        spend = sums.change[np.arange(len(last_stages)), 0, last_stages, at["spend"]]
        totals = np.column_stack([change[:, 0, at["life_years"]], spend])
        quintiles = axes.grouping.positions("wealth")
        years_lost = np.array(
            [each[:, quintiles, at["years_of_life_lost"]] for each in (change, *sums.draws)]
        )
    by_age = {name: each.by_age for name, each in lives.items()}
    return {
        "gains": gains_table({name: each.persons for name, each in lives.items()}, totals),
        "life_expectancy": life_expectancy_table(setup, by_age, years_lost),
    }


def _means(study: Study, setup: Setup, draws: int) -> Means | None:
    if setup.region.income is None:
        return None
    incomes = [setup.region.income]
    for draw in range(draws):
        scores = {key: score for key, score in draw_scores(study, draw).items() if key.startswith("income.")}
        incomes.append(Income(**study.inputs.values_at(scores)["income"]))
    return Means(
        np.array([income_per_adult(each, setup.tables.people) for each in incomes]), setup.share_who_drink
    )
