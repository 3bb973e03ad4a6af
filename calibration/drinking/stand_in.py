"""The stand-in survey: synthetic raw answers, generated from published tables. It holds no SADHS record."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ...agents.census import age_band
from ...agents.compiled.arrays import Bools, Floats, Ints
from ...scenarios.files.text import read_toml
from ...scenarios.groups import ADULT_AGE, SEXES
from ...scenarios.loading.inputs import read_inputs
from ...scenarios.parameters import Provenance, split_provenance
from ...scenarios.region import DAYS_PER_WEEK, Drinking
from ...scenarios.settings import Settings
from ...scenarios.shipped import DATA
from ..surveys.answers import DAYS, FREQUENCIES, Survey
from ..surveys.codebook import published_counts
from .annualise import annualise
from .records import evenly_spread
from .uplift import capped

LABEL = "synthetic stand-in survey"
_SEED = 2016
_PEOPLE = ("men", "women")
_MOST_DRINKS_A_DAY = 30


def stand_in_parameters() -> tuple[dict[str, Any], dict[str, Provenance]]:
    path = DATA / "stand_in.toml"
    return split_provenance(read_toml(path), str(path))


@cache
def stand_in_survey() -> Survey:
    """The same answers every time, whatever a run's seed."""
    given = stand_in_parameters()[0]["stand_in"]
    nation = read_inputs(Settings(region="south-africa", scenarios=("no-change",)))
    random = np.random.Generator(np.random.PCG64(_SEED))
    sexes = [_respondents(sex, nation.tables.people[sex], given, random) for sex in range(len(SEXES))]
    answers = pd.concat(sexes, ignore_index=True)
    _add_frequencies(answers, given, random)
    survey = Survey(_with_drinks(answers, given, nation.region.drinking, random), LABEL, is_stand_in=True)
    # After the rows are sorted, since their order breaks ties: a region that goes by age band then sees no change.
    survey.answers["age"] = _ages_rising_with_drink(
        survey.answers, given["lean_to_older_youth"], nation.region.drinking
    )
    return survey


def _respondents(
    sex: int, people_by_age: Floats, given: dict[str, Any], random: np.random.Generator
) -> pd.DataFrame:
    """One sex's ages, wealth, weights and drinking status, spread evenly to keep chance patterns out."""
    counts = {name: each.get(_PEOPLE[sex], 0) for name, each in published_counts().items()}
    for_age, for_wealth, for_group, for_weight = evenly_spread(counts["respondents"], 4)
    age = ADULT_AGE + _category(people_by_age[ADULT_AGE:], for_age)
    wealth = _category(np.array(given["wealth_percent"]), for_wealth)
    group = _category(np.array(given["population_groups_by_wealth"])[wealth], for_group)
    band = age_band(age)
    order = np.lexsort((for_weight, group, wealth, band))

    chance = (
        np.array(given["drinking_by_age"][SEXES[sex]])[band] * np.array(given["drinking_by_wealth"])[wealth]
    )
    drinks = _pick(counts["drinkers"], chance, order)
    # Older abstainers have had longer in which to drink and stop.
    former = _pick(round(len(age) * given["former_percent"] / 100), ~drinks * (band + 1.0), order)
    weight = np.exp(given["weight_log_sd"] * ndtri(for_weight))
    share = given["drinkers_percent"][SEXES[sex]] / 100
    weight *= len(age) * np.where(drinks, share / weight[drinks].sum(), (1 - share) / weight[~drinks].sum())

    # Each band and quintile gets the whole range of appetites, shuffled among its drinkers.
    appetite = np.zeros(len(age))
    for cell in np.unique(band * 10 + wealth):
        who = np.flatnonzero(drinks & (band * 10 + wealth == cell))
        appetite[who[np.argsort(random.random(len(who)))]] = (np.arange(len(who)) + 0.5) / len(who)
    amount = np.array(given["amount_by_age"][SEXES[sex]])
    return pd.DataFrame(
        {"sex": sex, "age": age, "wealth": wealth, "population_group": group, "weight": weight.round(6)}
        | {"ever_drank": drinks | former, "drank_last_year": drinks}
        | {"appetite": np.where(drinks, ndtri(appetite), 0), "amount": amount[band] / amount.mean()}
        | {
            "recalls": _pick(
                counts["drank last week"], drinks * (0.5 + appetite), np.argsort(appetite, kind="stable")
            )
        }
    )


def _add_frequencies(answers: pd.DataFrame, given: dict[str, Any], random: np.random.Generator) -> None:
    """The keenest drinkers drink most often, in the published numbers."""
    counts = published_counts()
    drinks = answers["drank_last_year"].to_numpy()
    litres = np.array([given["litres_per_drinker"][sex] for sex in SEXES])[answers["sex"]]
    noise = ndtri(random.random(len(answers))) / 2
    keenness = (answers["appetite"] + noise + np.log(answers["amount"] * litres) / 2).to_numpy()
    frequency = np.zeros(len(answers), np.int64)
    for week, recalls in (("drank last week", True), ("none last week", False)):
        who = np.flatnonzero(drinks & (answers["recalls"] == recalls))
        numbers = [counts[name][week] for name in FREQUENCIES[1:]]
        frequency[who[np.argsort(-keenness[who])]] = np.repeat(np.arange(1, len(FREQUENCIES)), numbers)
    answers["frequency"] = frequency


def _with_drinks(
    answers: pd.DataFrame, given: dict[str, Any], drinking: Drinking, random: np.random.Generator
) -> pd.DataFrame:
    """Last week's drinks, scaled until each sex's litres and the homebrew share are the published ones."""
    sex, frequency, recalls = (answers[name].to_numpy() for name in ("sex", "frequency", "recalls"))
    appetite = answers["appetite"].to_numpy()
    usual_appetite = np.bincount(frequency, appetite * recalls) / np.maximum(
        np.bincount(frequency, recalls), 1
    )
    spread = (appetite - usual_appetite[frequency]) / np.std((appetite - usual_appetite[frequency])[recalls])
    week = np.array([0, *given["drinks_by_frequency"]])[frequency] * np.exp(given["drinks_log_sd"] * spread)
    week *= answers["amount"].to_numpy() * recalls

    drinking_days = np.arange(DAYS_PER_WEEK) < np.array([1, *given["days_by_frequency"]])[frequency, None]
    day_shares = drinking_days * (0.5 + random.random((len(answers), DAYS_PER_WEEK)))
    day_shares /= day_shares.sum(axis=1, keepdims=True)
    chance = recalls * np.array(given["homebrew_by_wealth"])[answers["wealth"]]
    brewers = round(recalls.sum() * (given["homebrew_drinkers_percent"] + given["homebrew_percent"]) / 100)
    brews = _pick(brewers, chance, np.lexsort((week, frequency, sex))) * (0.5 + random.random(len(answers)))

    scale, homebrew_share = np.full(len(SEXES), 3.0), 0.25
    for _ in range(8):
        homebrew = np.minimum(np.ceil(scale[sex] * week * brews * homebrew_share), _MOST_DRINKS_A_DAY)
        days = np.round(np.maximum(scale[sex] * week - homebrew, 0)[:, None] * day_shares)
        days[:, 0] = np.maximum(days[:, 0], recalls)
        days = np.minimum(days, _MOST_DRINKS_A_DAY)
        answers = answers.assign(
            **dict(zip(DAYS, days.T, strict=True)),
            homebrew_drinks=homebrew,
            binge=days.max(axis=1) >= drinking.binge_drinks,
        )
        records = capped(annualise(answers, drinking), drinking)
        litres = records.weight * records.drinks_per_week * drinking.litres_per_weekly_drink
        per_drinker = np.bincount(sex, litres) / np.bincount(sex, records.weight * records.drinks)
        scale *= [given["litres_per_drinker"][name] for name in SEXES] / per_drinker
        homebrew_share *= (
            given["homebrew_percent"] / 100 * litres.sum() / (litres * records.homebrew_share).sum()
        )
    return answers


def _ages_rising_with_drink(answers: pd.DataFrame, lean: float, drinking: Drinking) -> Ints:
    """Deal out the ages from 15 to 24 again, the older ones mostly to those who drink more."""
    ages, amount = answers["age"].to_numpy().copy(), np.sqrt(annualise(answers, drinking).drinks_per_week)
    for sex in range(len(SEXES)):
        young = np.flatnonzero((answers["sex"] == sex) & (age_band(ages) == 0))
        young = young[np.argsort(amount[young], kind="stable")]
        maturity = lean * amount[young] / amount[young].std() + ndtri(evenly_spread(len(young), 1)[0])
        ages[young[np.argsort(maturity, kind="stable")]] = np.sort(ages[young])
    return ages


def _category(shares: Floats, draws: Floats) -> Ints:
    """`shares` is [category], or [person, category]."""
    below = np.cumsum(shares, axis=-1) / shares.sum(axis=-1, keepdims=True)
    return (draws[:, None] >= below).sum(axis=1)


def _pick(count: int, chance: Floats, order: Ints) -> Bools:
    """Exactly `count` people, in proportion to their chances, at even steps along `order`."""
    running = np.cumsum(chance[order]) * count / chance.sum()
    picked = np.zeros(len(chance), bool)
    picked[order[np.searchsorted(running, np.arange(count) + 0.5)]] = True
    return picked
