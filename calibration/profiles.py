"""Calibrated records as the tables from which people are drawn."""

import numpy as np
from scipy.special import betainc, betaincinv

from ..agents import people as fields
from ..agents.census import Census, age_band, drinking_bands
from ..agents.compiled.arrays import Floats, Ints, Singles
from ..agents.compiled.lanes import LANES
from ..agents.people import Habits, Profiles
from ..scenarios.groups import ADULT_AGE, AGE_BANDS, HEAVY, OLDEST_AGE, QUINTILES, SEXES
from ..scenarios.region import Drinking, Region
from ..scenarios.region_tables.reading import RegionTables
from .baskets import beverage_shares
from .drinking.records import Records
from .market import PRICE_LEVELS
from .youth import youth_weights

_ONSITE_LEVELS = 64
_JITTER_AT_CAP = 0.01
_HEAVIEST_SHARE = 0.1


def make_profiles(records: Records, drinking: Drinking, people: Floats, by_age: bool) -> Profiles:
    """Lifelong abstainers rank lowest, then former drinkers. Without `by_age`, all ages share one band.

    A cell with no respondent borrows those of its sex and wealth, or else of its sex.
    """
    records = records.where(np.lexsort((records.former, records.drinks_per_week)))
    records = records.where(records.weight > 0)
    band = records.band * by_age
    drinks = records.drinks
    table = _record_table(records, drinking)
    band_of_age = drinking_bands(by_age, drinking.by_stage_of_youth)
    in_youth = (
        youth_weights(records, people, drinking.most_drinks_under_18)
        if by_age and drinking.by_stage_of_youth
        else {}
    )
    shape = (len(SEXES), len(QUINTILES), band_of_age.max() + 1)
    rows, ranks = [], []
    for sex, wealth in np.ndindex(shape[:2]):
        of_sex = records.sex == sex
        pool = np.flatnonzero(of_sex & (records.wealth == wealth))
        pool = pool if len(pool) else np.flatnonzero(of_sex)
        for each in range(shape[2]):
            weight = in_youth[each] if each in in_youth else records.weight * (band == each)
            members = pool[weight[pool] > 0]
            members, weight = (members, weight) if len(members) else (pool, records.weight)
            running = np.cumsum(weight[members])
            # All abstainers of a kind are alike, so the last of them stands for the rest.
            former = records.former[members]
            kept = drinks[members] | np.append((former[1:] != former[:-1]) | drinks[members[1:]], True)
            rows.append(members[kept])
            ranks.append(running[kept] / running[-1])
    cell = np.arange(len(rows)).reshape(shape)
    edges = np.cumsum([0, *map(len, rows)])
    rank_below = np.concatenate(ranks)
    chosen = table[np.concatenate(rows)]
    heaviest = _heaviest_from(table[drinks], records.weight[drinks])
    return Profiles(cell, edges, rank_below, chosen, heaviest, band_of_age)


def with_occasion_size(usual: Singles, size_over_peak: float) -> Singles:
    """A copy of `usual` [field, any] in which those with no diary, whose field is 0, have this size."""
    usual = usual.copy(order="K")
    usual[fields.SIZE_OVER_PEAK, usual[fields.SIZE_OVER_PEAK] == 0] = size_over_peak
    return usual


def jitter_grid(records: Singles, points: int) -> Singles:
    """Usual drinking [field, record * points] at evenly spaced jitters of every record."""
    record = np.repeat(np.arange(len(records)), points)
    jitter = ((np.arange(len(record) + LANES) % points + 0.5) / points).astype(np.float32)
    usual = np.empty((fields.GROUP + 1, len(jitter)), np.float32)
    fields.usual_drinking(records, record, jitter, usual)
    return usual[:, : len(record)]


def make_habits(region: Region, tables: RegionTables) -> Habits:
    return Habits(
        venue_share=np.cumsum(tables.venues.share, dtype=np.float32),
        taste_share=np.cumsum(beverage_shares(region.basket), dtype=np.float32),
        onsite_shares=_onsite_shares(region.drinking, region.assumptions.closing_time).astype(np.float32),
        price_levels=PRICE_LEVELS,
        unlicensed_share=np.array(
            region.nights.unlicensed_share if region.nights else [0] * len(QUINTILES), np.float32
        ),
    )


def wealth_shares(records: Records, by_age: bool) -> Floats:
    """The share of each quintile [sex, wealth, age]."""
    shape = (len(SEXES), len(QUINTILES), len(AGE_BANDS))
    cell: Ints = np.ravel_multi_index((records.sex, records.wealth, records.band), shape)  # type: ignore[assignment]
    people = np.bincount(cell, records.weight, np.prod(shape)).reshape(shape)
    people = np.where(by_age & people.any(axis=1, keepdims=True), people, people.sum(axis=2, keepdims=True))
    return (people / people.sum(axis=1, keepdims=True))[..., age_band(np.arange(OLDEST_AGE + 1))]


def make_census(people: Floats, shares: Floats, death_probability: Floats, years: int) -> Census:
    """Today's adults, and the children and unborn who live to enter. Births repeat the ages 0 to 4."""
    adult_ages = np.flatnonzero(people.any(axis=0) & (np.arange(OLDEST_AGE + 1) >= ADULT_AGE))
    child_ages = ADULT_AGE - np.arange(1, years)
    childhood = np.cumprod(1 - death_probability[:, ADULT_AGE - 1 :: -1], axis=1)[:, ::-1]
    born = np.maximum(child_ages, 0)
    children = np.where(child_ages >= 0, people[:, born], people[:, :5].mean(axis=1, keepdims=True))
    parts = (
        people[:, None, adult_ages] * shares[..., adult_ages],
        (children * childhood[:, born])[:, None] * shares[..., [ADULT_AGE]],
    )
    # Whole totals let one agent stand for exactly one resident.
    whole = [part * (round(part.sum()) / part.sum()) if part.any() else part for part in parts]
    return Census(np.append(adult_ages, child_ages), np.concatenate(whole, axis=2).transpose(2, 0, 1).copy())


def _record_table(records: Records, drinking: Drinking) -> Singles:
    cap = drinking.cap_drinks_per_week
    group = records.group(drinking)
    heavy = group == HEAVY
    binges = records.peak_drinks >= drinking.binge_drinks
    just_under = 1 - 1e-6
    below_cap = cap / np.maximum(records.drinks_per_week, 1) - 1
    # A heaviest day that is cut leaves the week as it is, so its drinks come on more occasions.
    most = np.array(drinking.most_drinks_in_a_day or (1e6, 1e6))[records.sex]
    columns = {
        fields.DRINKS: records.drinks_per_week,
        fields.PEAK: np.minimum(records.peak_drinks, most),
        fields.PEAK_OFFSET: records.peak_offset,
        fields.HOMEBREW_SHARE: records.homebrew_share,
        fields.FORMER: records.former,
        fields.SIZE_OVER_PEAK: np.nan_to_num(records.size_over_peak),
        fields.GROUP: group,
        fields.SPREAD: np.minimum(np.maximum(below_cap, _JITTER_AT_CAP), drinking.jitter),
        fields.DRINKS_LOW: heavy * drinking.heavy_drinks_per_week,
        fields.DRINKS_HIGH: np.where(heavy, cap, drinking.heavy_drinks_per_week * just_under),
        fields.PEAK_LOW: binges * drinking.binge_drinks,
        fields.PEAK_HIGH: np.where(binges, most, drinking.binge_drinks * just_under),
    }
    table = np.empty((len(group), len(columns)), np.float32)
    for field, values in columns.items():
        table[:, field] = values
    return table


def _heaviest_from(drinkers: Singles, weight: Floats) -> float:
    """The drinks a week at which the heaviest tenth of drinkers begins."""
    drinks = jitter_grid(drinkers, 4)[fields.DRINKS]
    order = np.argsort(drinks, kind="stable")
    below = np.cumsum(np.repeat(weight, 4)[order])
    return float(drinks[order[np.searchsorted(below, (1 - _HEAVIEST_SHARE) * below[-1])]])


def _onsite_shares(drinking: Drinking, same_for_all: bool) -> Floats:
    """The means of equally likely slices of a beta distribution, so that their own mean is exact."""
    mean = drinking.onsite_share
    if same_for_all or mean in (0, 1):
        return np.array([mean])
    a = mean * drinking.onsite_concentration
    b = (1 - mean) * drinking.onsite_concentration
    edges = betaincinv(a, b, np.linspace(0, 1, _ONSITE_LEVELS + 1))
    return np.minimum(np.diff(betainc(a + 1, b, edges)) * mean * _ONSITE_LEVELS, 1)
