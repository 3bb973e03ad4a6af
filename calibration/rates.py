"""Base rates by sex, wealth and age, such that the first simulated year has the published totals."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from ..agents.compiled.arrays import Floats, Singles, ratio
from ..agents.curve_tables import make_curves
from ..agents.disease import Rates
from ..agents.risk import Curves
from ..scenarios.errors import InputError
from ..scenarios.groups import SEXES
from ..scenarios.harms.conditions import Condition
from ..scenarios.region import Region
from ..scenarios.region_tables.reading import RegionTables
from .exposure import Exposure
from .mortuaries import fitted_level, week_with_alcohol
from .solve import root

_MOST_PREVALENT = 0.9
"""Of those at risk in a cell. Gradients multiply, and could otherwise ask for more cases than people."""


class Harms(NamedTuple):
    """The first year as it is calibrated [condition, sex, wealth, age]."""

    cases: Floats  # a person
    deaths: Floats
    left_without_drink: Floats  # a lifelong abstainer's risk over the mean risk


def baseline_rates(
    conditions: dict[str, Condition],
    region: Region,
    tables: RegionTables,
    adults: Floats,
    exposure: Exposure,
    split: Collection[str],
) -> tuple[Rates, Curves, Harms]:
    """`adults` is [sex, wealth, age]. `split` is as in `make_curves`."""
    conditions = _with_fitted_slopes(conditions, region, tables, adults, exposure)
    curves, death_curve = make_curves(conditions, region, tables.gbd_curves, split)
    risks = exposure.risks(curves)
    _fit_to_mortuaries(conditions, region, tables, adults, exposure, curves, risks)
    mean_risks = exposure.mean(risks)
    cases, deaths = cell_rates(conditions, tables, adults, mean_risks[: len(conditions)])
    surviving = 1 - np.cumsum(deaths, axis=0)
    if surviving[-1].min() <= 0:
        raise InputError(
            "conditions: their deaths exceed the people of some age. Check deaths and age patterns."
        )
    # A cause strikes only those whom the causes before it have spared.
    deaths_if_spared = deaths / (surviving + deaths)
    case, death = (ratio(each, mean_risks[: len(conditions)]) for each in (cases, deaths_if_spared))
    ill_on_entry = np.zeros_like(case)
    for index, (name, condition) in enumerate(conditions.items()):
        if condition.kind == "yearly":
            continue
        prevalence = _within_reach(name, cases[index], adults, exposure.mean(risks[index] > 0))
        ill_on_entry[index], risk_of_ill = _allocate(prevalence, risks[index], exposure)
        if condition.follows_lag:
            case[index] = _at_next_age(ill_on_entry[index])
            death[index] = ratio(deaths_if_spared[index], mean_risks[death_curve[index]])
        else:
            onset = _onsets(condition, tables, adults, prevalence, deaths[index])
            case[index] = ratio(onset, mean_risks[index] - risk_of_ill)
            death[index] = ratio(deaths_if_spared[index], prevalence)
    rates = Rates(
        lasting=np.array([condition.kind == "lasting" for condition in conditions.values()]),
        follows_lag=np.array([condition.follows_lag for condition in conditions.values()]),
        case=case.astype(np.float32),
        death=death.astype(np.float32),
        ill_on_entry=ill_on_entry.astype(np.float32),
        remission=np.array([condition.remission for condition in conditions.values()], np.float32),
        death_curve=death_curve,
        other_death=_other_deaths(tables.death_probability, surviving[-1], adults).astype(np.float32),
    )
    # A lasting condition that has no lag carries its whole curve on onset.
    whole_curve = np.where(rates.follows_lag, death_curve, np.arange(len(conditions)))
    left = ratio(curves.never[whole_curve, None, None, None], mean_risks[whole_curve])
    return rates, curves, Harms(cases, deaths, left)


def cell_rates(
    conditions: Mapping[str, Condition], tables: RegionTables, adults: Floats, mean_risk: Floats
) -> tuple[Floats, Floats]:
    """Cases and deaths per person: age pattern times wealth gradient, scaled to the totals.

    Both they and `mean_risk` are [condition, sex, wealth, age].
    """
    listed, level = [*conditions.values()], np.ones(adults[:, 0].shape)
    gradient = np.array([each.gradient for each in listed])[:, None, :, None]
    shape = gradient * np.array([each.at_risk_by_age for each in listed])[:, None, None] * (mean_risk > 0)
    result = []
    for field, totals, patterns in (
        (
            "cases",
            [each.cases or (0, 0) for each in listed],
            [c.case_pattern or c.death_pattern for c in listed],
        ),
        ("deaths", [each.deaths for each in listed], [c.death_pattern or c.case_pattern for c in listed]),
    ):
        rate = (
            shape * np.array([tables.age_patterns[each] if each else level for each in patterns])[:, :, None]
        )
        for at in (at for at, each in enumerate(listed) if each.risk.form == "absolute"):
            # A wholly attributable harm falls where the drinking is, as far as no age pattern says otherwise.
            rate[at] *= (
                ratio(mean_risk[at], _across_wealth(mean_risk[at], adults)) if patterns[at] else mean_risk[at]
            )
        count = np.einsum("cswa,swa->cs", rate, adults)
        if len(unplaced := np.argwhere((count == 0) & (np.array(totals) > 0))):
            name, sex = [*conditions][unplaced[0, 0]], SEXES[unplaced[0, 1]]
            raise InputError(
                f"conditions.{name}.{field}: no {sex} adult is at risk. Check its ages, pattern and threshold."
            )
        result.append(rate * ratio(np.array(totals, float), count)[..., None, None])
    return result[0], result[1]


def _fit_to_mortuaries(
    conditions: dict[str, Condition],
    region: Region,
    tables: RegionTables,
    adults: Floats,
    exposure: Exposure,
    curves: Curves,
    risks: Singles,
) -> None:
    """Scale the added risk, in `curves` and `risks`, of each injury that gives `with_alcohol`."""
    week = None
    for index, (name, condition) in enumerate(conditions.items()):
        if region.nights and (injury := region.nights.injury_of(name)) and injury.with_alcohol:
            week = week_with_alcohol(region, exposure) if week is None else week
            mean_risk = exposure.mean(risks[index])
            deaths = cell_rates({name: condition}, tables, adults, mean_risk[None])[1][0] * adults
            level = fitted_level(injury.with_alcohol, deaths, week, mean_risk - 1)
            for values in (curves.odds_ratios, risks):
                values[index] = 1 + level * (values[index] - 1)


def _with_fitted_slopes(
    conditions: dict[str, Condition], region: Region, tables: RegionTables, adults: Floats, exposure: Exposure
) -> dict[str, Condition]:
    """Give each linear curve the slope at which alcohol causes its attributable fraction of the cases."""
    conditions = dict(conditions)
    for name, condition in conditions.items():
        if (fractions := condition.risk.attributable_fraction) is None:
            continue
        trials: Mapping[str, Condition] = {
            str(slope): _with_slope(condition, [slope] * len(SEXES)) for slope in (0, 1)
        }
        flat, unit = map(exposure.mean, exposure.risks(make_curves(trials, region, {})[0]))
        cases, deaths = cell_rates({name: condition}, tables, adults, flat[None])
        cases = (cases if condition.cases else deaths)[0] * adults
        slopes = [_slope(*each) for each in zip(fractions, cases, flat, unit - flat, strict=True)]
        if None in slopes:
            sex = SEXES[slopes.index(None)]
            raise InputError(
                f"conditions.{name}.risk.attributable_fraction: no slope gives it for {sex} adults. "
                "Lower the threshold, or change the fraction."
            )
        conditions[name] = _with_slope(condition, [slope or 0.0 for slope in slopes])
    return conditions


def _slope(fraction: float, cases: Floats, flat_risk: Floats, risk_per_slope: Floats) -> float | None:
    """Each cell's attributable fraction is 1 - 1 / mean risk (Sheffield's equation 2)."""

    def error(slope: float) -> float:
        return float((cases * (1 - 1 / (flat_risk + slope * risk_per_slope) - fraction)).sum())

    return root(error, 0, 1e6) if fraction else 0.0


def _with_slope(condition: Condition, by_sex: list[float]) -> Condition:
    return condition.model_copy(
        update={"risk": condition.risk.model_copy(update={"slope": [[each] for each in by_sex]})}
    )


def _within_reach(name: str, prevalence: Floats, adults: Floats, at_risk: Floats) -> Floats:
    """Cases that a cell cannot hold are shared among the other cells of that sex."""
    total = (prevalence * adults).sum(axis=(1, 2), keepdims=True)
    limit = _MOST_PREVALENT * at_risk
    for _ in range(100):
        prevalence = np.minimum(prevalence, limit)
        placed = (prevalence * adults).sum(axis=(1, 2), keepdims=True)
        if np.all(placed >= total * (1 - 1e-6)):
            return prevalence
        prevalence = prevalence * ratio(total, placed)
    raise InputError(
        f"conditions.{name}.cases: there are more cases than the people at risk can hold. Lower them."
    )


def _allocate(prevalence: Floats, risk: Singles, exposure: Exposure) -> Floats:
    """Make people ill with chance min(1, k * risk), with k chosen to give each cell its prevalence.

    Returns k, and the mean of being ill times the risk: [2, sex, wealth, age]. Both are straight
    lines in the prevalence between the values of k at which one more point becomes certain to be ill.
    """
    weighted = exposure.share * np.array([np.ones(len(risk)), risk])
    all_means = np.array([exposure.mean(values * risk.astype(float)) for values in (1, risk)])
    k = ratio(prevalence, all_means[0])
    result = np.array([k, *(k * all_means[1:])])
    band_of_age = exposure.band_of_age
    too_high = k * exposure.highest(risk) > 1
    if not too_high.any():
        return result
    for (sex, wealth, band), points in exposure.cells():
        ages = (band_of_age == band) & too_high[sex, wealth]
        if not ages.any():
            continue
        own = risk[points].astype(float)
        wanted = prevalence[sex, wealth, ages]
        means = all_means[:, sex, wealth, ages.argmax()]
        order = np.argsort(-own, kind="stable")[: np.count_nonzero(own)]
        own, shares = own[order], weighted[:, points][:, order]
        at_knots = np.cumsum(shares, axis=1) + (means[:, None] - np.cumsum(shares * own, axis=1)) / own
        for row, values in enumerate([1 / own, *at_knots[1:]]):
            result[row, sex, wealth, ages] = np.interp(
                wanted, np.append(0, at_knots[0]), np.append(0, values)
            )
    return result


def _onsets(
    condition: Condition, tables: RegionTables, adults: Floats, prevalence: Floats, deaths: Floats
) -> Floats:
    """New cases per person: from incidence, or else what keeps prevalence by age steady along a cohort."""
    if condition.incidence:
        well = 1 - prevalence
        gradient = np.array(condition.gradient)[:, None] * (prevalence > 0)
        return (
            tables.age_patterns[condition.incidence][:, None]
            * well
            * ratio(gradient, _across_wealth(gradient, adults * well))
        )
    next_year = _at_next_age(prevalence)
    return np.maximum(next_year * (1 - deaths) - (prevalence - deaths) * (1 - condition.remission), 0)


def _at_next_age(values: Floats) -> Floats:
    return np.append(values[..., 1:], values[..., -1:], axis=-1)


def _other_deaths(all_causes: Floats, surviving: Floats, adults: Floats) -> Floats:
    """The life table less the modelled deaths, and never below 0."""
    return np.clip(1 - (1 - all_causes) / _across_wealth(surviving, adults)[:, 0], 0, 1)


def _across_wealth(values: Floats, people: Floats) -> Floats:
    """The mean over quintiles [sex, 1, age]. At ages that nobody has yet, they count equally."""
    weight = np.where(people.any(axis=1, keepdims=True), people, 1)
    return (values * weight).sum(axis=1, keepdims=True) / weight.sum(axis=1, keepdims=True)
