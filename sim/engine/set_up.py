"""From a study to the calibrated arrays on which the engine runs, for one set of parameter values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from ...agents.census import Census, age_band, make_schedule
from ...agents.compiled.arrays import Floats, Ints, Singles
from ...agents.demand import Purchases, at_bar_prices, purchases_today, purchases_under
from ...agents.disease import Lags
from ...agents.lever_settings import LeverSettings, levers_today, levers_under, turning_years
from ...agents.nights.illicit import split_market, with_illicit
from ...agents.people import Habits, Profiles
from ...agents.prices import Market
from ...calibration.death_rates import with_deaths
from ...calibration.market import make_market
from ...calibration.profiles import make_habits
from ...calibration.rates import Harms, baseline_rates
from ...scenarios.errors import InputError
from ...scenarios.groups import OLDEST_AGE, QUINTILES, SEXES
from ...scenarios.harms.conditions import Condition
from ...scenarios.levers.closing import HarmElasticity
from ...scenarios.parameters import first_number, value_at
from ...scenarios.policy import Policy
from ...scenarios.region import Region
from ...scenarios.region_tables.reading import RegionTables
from ...scenarios.uncertainty import Score
from .kernel.layout import NO_HOMICIDES, Model, Valuation
from .others_drinking import drunken_hours_by_group, others_factors
from .random_streams import SOBOL_BATCH, decision_codes, sobol_scores
from .residents import residents_of
from .stepping.own_rule import OwnRule
from .study import Study

_AGES = np.arange(OLDEST_AGE + 1)


@dataclass(frozen=True)
class Arm:
    """One arm of the experiment that everybody lives through: today's rules, or a policy."""

    stages: tuple[LeverSettings, ...]  # those that begin within the run
    purchases_by_stage: tuple[Purchases, ...]  # in the first year of each
    others: Singles  # [year, sex, wealth, condition] the factor that others' drinking puts on risks
    policy: Policy | None = None

    @property
    def levers(self) -> LeverSettings:
        """As the policy starts."""
        return self.stages[0]

    @property
    def purchases(self) -> Purchases:
        return self.purchases_by_stage[0]

    @property
    def harm_elasticity(self) -> HarmElasticity | None:
        closing = self.policy and self.policy.closing_time
        return closing.harm_elasticity if closing else None

    @property
    def touches_abstainers(self) -> bool:
        return self.levers.as_if_never or self.harm_elasticity is not None or bool((self.others != 1).any())


@dataclass(frozen=True)
class Setup:
    """Today's arm comes first, then one arm for each policy."""

    region: Region
    conditions: dict[str, Condition]
    tables: RegionTables
    market: Market
    arms: tuple[Arm, ...]
    years: int
    agents: int
    census: Census
    adults: Floats  # [sex, wealth, age] in the first year
    drinks_per_week: float  # of all adults in the first year
    recorded_drinks: Floats  # [drinker group, wealth] the recorded part of those
    effective_sample_size: float
    share_who_drink: Floats  # [wealth]
    profiles: Profiles
    habits: Habits
    drunken_hours: Floats | None  # [arm, year, sex, wealth] a week, under nights
    harms: Harms
    drawn: Floats  # the first number of each input that was moved from its central value
    model: Model
    rule: OwnRule | None

    @property
    def people_per_agent(self) -> float:
        return self.census.residents / self.agents

    @property
    def policies(self) -> dict[int, Policy]:
        """Each policy, by the position of its arm."""
        return {index: arm.policy for index, arm in enumerate(self.arms) if arm.policy}

    def direct_harms(self, direct: HarmElasticity) -> dict[int, float]:
        """The curves on which hours act directly, each with its elasticity."""
        position = [*self.conditions].index(direct.condition)
        curves = {position: direct.cases, int(self.model.rates.death_curve[position]): direct.deaths}
        for position, condition in enumerate(self.conditions.values()):
            if (link := condition.moves_with) and link.condition == direct.condition:
                curves[position] = getattr(direct, link.measure)
        return curves


def draw_scores(study: Study, draw: int) -> dict[str, Score]:
    """The standard normal score of each uncertain parameter in one parameter draw."""
    uncertain = study.inputs.uncertain
    batch, row = divmod(draw, SOBOL_BATCH)
    scores = sobol_scores(study.settings.seed, batch, uncertain.names) if batch else study.first_scores
    return uncertain.scores(dict(zip(uncertain.names, scores[row].tolist(), strict=True)).__getitem__)


def set_up(
    study: Study, draw: int | None = None, scores: Mapping[str, Score] | None = None, roughly: bool = False
) -> Setup:
    """At the central values, at a parameter draw, or at chosen scores. `roughly` is with as few points as a draw."""
    settings, tables = study.settings, study.inputs.tables
    scores = (scores or {}) if draw is None else draw_scores(study, draw)
    values = study.inputs.values_at(scores)
    region, policies = study.inputs.checked(values)
    residents = residents_of(study, region, draw)
    census, adults, profiles, exposure = (
        residents.census,
        residents.adults,
        residents.profiles,
        residents.exposure,
    )
    market = make_market(region, tables, residents.recorded_drinks)
    habits = make_habits(region, tables)
    arms, drunken_hours = _arms(study, region, policies, market), None
    if region.nights:
        drunken_hours = drunken_hours_by_group(
            [arm.stages for arm in arms], profiles, habits, adults, of_draw=roughly or draw is not None
        )
        factors = others_factors(region, drunken_hours[0], drunken_hours)
        arms = tuple(replace(arm, others=own) for arm, own in zip(arms, factors, strict=True))
    split = {arm.harm_elasticity.condition for arm in arms if arm.harm_elasticity}
    conditions, tables = with_deaths(region, tables, adults)
    try:
        rates, curves, harms = baseline_rates(conditions, region, tables, adults, exposure, split)
    except InputError as error:
        # Too many cases for the people usually means that only the population was replaced.
        if cause := study.inputs.size_warning:
            raise InputError(f"{error} {cause}") from error
        raise
    turning = {year for arm in arms if arm.policy for year in turning_years(arm.stages)}
    if study.rule:
        # A rule can change behaviour in any year, so each year is a period of its own.
        turning = set(range(settings.years))
    return Setup(
        region=region,
        conditions=conditions,
        tables=tables,
        market=market,
        arms=arms,
        years=settings.years,
        agents=settings.agents or census.residents,
        census=census,
        adults=adults,
        drinks_per_week=residents.drinks_per_week,
        recorded_drinks=residents.recorded_drinks,
        effective_sample_size=residents.effective_sample_size,
        share_who_drink=residents.share_who_drink,
        profiles=profiles,
        habits=habits,
        drunken_hours=drunken_hours,
        harms=harms,
        drawn=np.array([first_number(value_at(values, key)) for key in scores]),
        rule=study.rule,
        model=Model(
            sampled=settings.method == "sampled",
            nights=region.nights is not None,
            decisions=decision_codes([*conditions, "other"]),
            lasting_conditions=np.flatnonzero(rates.lasting),
            schedule=make_schedule(census.start_age, settings.years, turning, profiles.band_of_age),
            curves=curves,
            lags=_lags([*conditions.values()], rates.death_curve, settings.years),
            rates=rates,
            valuation=_valuation(region, [*conditions.values()], tables.death_probability),
        ),
    )


def _arms(study: Study, region: Region, policies: tuple[Policy, ...], market: Market) -> tuple[Arm, ...]:
    venues = study.inputs.tables.venues
    years = study.settings.years
    trade = None
    if region.nights and market.illicit_chance is not None:
        market, trade = split_market(market, region.nights.illicit.switching)
    legal_today = purchases_today(market)

    def as_bought(legal: Purchases, policy: Policy | None) -> Purchases:
        if region.basket.bar_prices:
            legal = at_bar_prices(legal, legal_today, policy, market, region.basket.on_trade_price_ratio)
        return with_illicit(legal, trade) if trade else legal

    usual = as_bought(legal_today, None)
    today = levers_today(usual, region, venues, years)
    no_others = np.ones((years, len(SEXES), len(QUINTILES), 0), np.float32)
    arms, last_year = [Arm((today,), (usual,), no_others)], region.first_year + years - 1

    def purchases_by_year(stage: Policy) -> list[Purchases]:
        if not stage.changes_prices:
            return [usual]
        matrix = study.matrices[stage.matrix] if stage.matrix else None
        each_year = stage.year_by_year(region.money.inflation, last_year)
        return [as_bought(purchases_under(each, market, legal_today, matrix), each) for each in each_year]

    for policy in policies:
        stages, first_purchases = [], []
        for stage in (each for each in policy.stages if each.start <= last_year):
            purchases = purchases_by_year(stage)
            stages.append(
                levers_under(stage, today, purchases, region, venues)._replace(is_later_stage=bool(stages))
            )
            first_purchases.append(purchases[0])
        arms.append(Arm(tuple(stages), tuple(first_purchases), no_others, policy))
    return tuple(arms)


def _lags(conditions: list[Condition], death_curve: Ints, years: int) -> Lags:
    """Each curve has its condition's lag. The curves that are for deaths alone come after the others."""
    with_own = [each for each, curve in zip(conditions, death_curve, strict=True) if curve >= len(conditions)]
    share = np.array([condition.lag(years) for condition in conditions + with_own], np.float32)
    return Lags(share, applies=np.any(share != 1, axis=1))


def _valuation(region: Region, conditions: list[Condition], death_probability: Floats) -> Valuation:
    band = age_band(_AGES)
    utility = np.array(region.qalys.utility)[band] if region.qalys else np.zeros(len(band))
    with_case = [
        np.minimum(np.array(each.utility)[band], utility)
        if each.utility
        else utility * (1 - each.disability_weight)
        for each in conditions
    ]
    utility_lost = np.ascontiguousarray((utility - np.array(with_case)).T)
    return Valuation(
        years_left=life_expectancy(death_probability),
        utility=utility,
        utility_lost=utility_lost,
        has_cases=np.array([each.cases is not None for each in conditions]),
        disability_per_death=np.array([each.disability_per_death for each in conditions], float).T.copy(),
        self_inflicted=_self_inflicted(region),
    )


def _self_inflicted(region: Region) -> Floats:
    shares = np.full((len(SEXES), len(region.conditions)), NO_HOMICIDES)
    for name in region.homicide_conditions:
        injury = region.nights and region.nights.injury_of(name)
        assert injury
        shares[:, [*region.conditions].index(name)] = injury.self_inflicted
    return shares


def life_expectancy(death_probability: Floats) -> Floats:
    """Years still to be lived [sex, age] by somebody who reaches the middle of that year of age."""
    at_birthday = np.array(
        [
            [*accumulate(own[::-1], lambda later, dies: 0.5 + (1 - dies) * (0.5 + later), initial=0.5)][::-1]
            for own in death_probability.tolist()
        ]
    )
    return (at_birthday[:, :-1] + at_birthday[:, 1:]) / 2
