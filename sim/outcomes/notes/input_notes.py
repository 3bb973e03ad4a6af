"""What a reader should know about a run's survey and tables."""

from collections.abc import Iterator
from pathlib import Path

from ....calibration.drinking.checks import calibration_warnings
from ....calibration.drinking.pipeline import Calibration
from ....calibration.drinking.raking import effective_sample_size
from ....calibration.surveys.answers import DAYS
from ....scenarios.groups import QUINTILES
from ....scenarios.notes import Note, limit, method, warning
from ....scenarios.region_tables.life_tables import USUAL_LIFE_EXPECTANCY, life_expectancy_at_birth
from ...engine.residents import calibration_of
from ...engine.set_up import Setup
from ...engine.study import Study
from .place_notes import place_notes

STAND_IN_NOTE = (
    "Drinking comes from a synthetic stand-in survey, fitted to published tables. It is not SADHS data."
)
_FEW_RESPONDENTS = 300
_DEAR_DRINK = 200
_YEAR_OF_THE_PAPERS = 2018
_LONGER_THAN_ANY_ILLNESS = 300
"""In years. Cases over onsets is how long an illness lasts, or somewhat more if it is waning."""


def survey_notes(study: Study) -> Iterator[Note]:
    survey, posterior, region = study.survey, study.posterior, study.inputs.region
    yield limit(
        "survey", STAND_IN_NOTE if survey.is_stand_in else f"Drinking comes from the survey {survey.label}."
    )
    yield from (method("survey_read", text) for text in survey.notes)
    if unknown := survey.answers[DAYS].isna().to_numpy().any(axis=1).sum():
        yield method(
            "survey_read",
            f"Drinkers with an unknown day, given the mean week of similar drinkers: {unknown:,}.",
        )
    if survey.is_stand_in and not region.alignment and not posterior:
        yield limit(
            "not_aligned",
            "The region has no [alignment], so the stand-in is not held to its published drinking.",
            "The stand-in was not matched to published figures for drinking in this place.",
        )
    if empty := [name for at, name in enumerate(QUINTILES) if not (survey.answers["wealth"] == at).any()]:
        yield warning(
            "quintile_missing", f"The survey has nobody in {', '.join(empty)}, so the results leave them out."
        )
    if posterior:
        fitted = f"Consumption is set by a triangulation for {posterior.year}, fitted to"
        if posterior.is_synthetic:
            yield warning("posterior", f"{fitted} synthetic surveys, so it says nothing about real drinking.")
        else:
            yield limit("posterior", f"{fitted} {posterior.label}.")
        if not posterior.converged:
            yield warning(
                "not_converged", "That triangulation did not converge. Do not rely on these results."
            )
    if region.held:
        yield limit("held", str(region.held))


def edition_notes(study: Study) -> Iterator[Note]:
    region = study.inputs.region
    if (
        study.is_shipped("tables.population")
        and not region.place
        and region.price_year == _YEAR_OF_THE_PAPERS
    ):
        yield limit(
            "edition",
            "This is the papers' setting, in 2018 rand. For the province today, use --region 2027.",
            "This is the setting of the published studies, in 2018 rand, and not that of today.",
        )


def input_notes(study: Study, setup: Setup) -> Iterator[Note]:
    region = setup.region
    if region.first_year != region.price_year:
        yield method(
            "price_year",
            f"All money, in scenarios too, is in {region.price_year} rand, not converted to {region.first_year}.",
        )
    yield from edition_notes(study)
    for each in region.conditions.values():
        if region.assumptions.tb_cases and each.published and each.cases:
            yield limit(
                "published_cases",
                f"{each.label} has the studies' {sum(each.published.cases):,.0f} cases, in place of "
                f"{sum(each.cases):,.0f}. Hospital savings and years of illness rest on that.",
            )
    if region.income:
        yield limit(
            "income",
            "Shares of income are likely too high: surveys understate income, while spending here is raised to match "
            "sales, and everybody pays for their own drinks.",
        )
    # A setup is made for every parameter draw, so it does not carry its calibration or check it.
    yield from calibration_notes(study, calibration_of(study, region))
    yield from table_notes(study)
    yield from _incidence_notes(setup)


def _incidence_notes(setup: Setup) -> Iterator[Note]:
    for name, condition in setup.conditions.items():
        if not (condition.incidence and condition.cases):
            continue
        onsets = (setup.tables.age_patterns[condition.incidence] * setup.adults.sum(axis=1)).sum()
        if sum(condition.cases) > _LONGER_THAN_ANY_ILLNESS * onsets:
            yield warning(
                "incidence_too_low",
                f"{condition.incidence} gives {onsets:,.0f} new cases a year, which cannot sustain the "
                f"{sum(condition.cases):,.0f} of conditions.{name}.cases. Check that it is per 100,000 people.",
                f"Far too few new cases of {condition.label} arise for the people who have it, so it is in doubt.",
            )


def calibration_notes(study: Study, calibration: Calibration) -> Iterator[Note]:
    if (respondents := effective_sample_size(calibration.records.weight)) < _FEW_RESPONDENTS:
        few = f"Once weighted, the survey counts as only {respondents:.0f} respondents, so the results rest on a few."
        yield warning("few_respondents", f"{few} Look at the weights with 'lastround calibrate'.", few)
    for text in calibration_warnings(study.survey, calibration, study.inputs.region, study.inputs.tables):
        yield warning(
            "survey_in_doubt",
            text,
            "The survey failed a check, and may have been misread. Have that looked at first.",
        )


def table_notes(study: Study) -> Iterator[Note]:
    tables = study.inputs.tables
    paths = {name: Path(path) for name, path in tables.paths.items()}
    yield from tables.notes
    yield from place_notes(study)
    expectancy = life_expectancy_at_birth(tables.death_probability)
    if not USUAL_LIFE_EXPECTANCY[0] <= expectancy <= USUAL_LIFE_EXPECTANCY[1]:
        yield warning(
            "table_in_doubt",
            f"{paths['life_table'].name} gives a life expectancy of {expectancy:.0f} at birth. "
            "Check that it has the chance of death in one year, up to the oldest ages.",
        )
    if tables.prices is None and paths["population"].with_name("prices.csv").is_file():
        yield warning(
            "prices_unused",
            'prices.csv is not used. To use it, add prices = "prices.csv" under [tables] in region.toml.',
            "The region's table of prices was not used.",
        )
    if tables.prices is not None and (median := tables.prices["rand_per_drink"].median()) > _DEAR_DRINK:
        yield warning(
            "table_in_doubt",
            f"{paths['prices'].name} has a median of R{median:,.0f} a drink. Check that it is not in cents.",
        )
