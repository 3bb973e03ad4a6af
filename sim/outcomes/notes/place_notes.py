"""What is a place's own, and what it borrows."""

from collections.abc import Iterator
from pathlib import Path

from ....scenarios.groups import ADULT_AGE
from ....scenarios.loading.narrowing import VIOLENCE
from ....scenarios.loading.shipped_people import owner_of_people
from ....scenarios.notes import Note, limit, warning
from ...engine.study import Study

BORROWED = "borrowed"
_USUAL_ADULTS = 30_000, 1_000_000_000
"""A population outside these is more likely in the wrong unit than a place."""
_PARTS = {
    "wealth and population groups": "tables.margins",
    "bars' hours": "tables.venues",
    "prices": "prices_paid.mean",
    "life table": "tables.life_table",
}


def place_notes(study: Study) -> Iterator[Note]:
    inputs, region = study.inputs, study.inputs.region
    if text := inputs.size_warning:
        yield warning(
            "other_population",
            text,
            "Some counts, such as deaths or duty, belong to a population of another size. Do not rely on the results.",
        )
    if owner_of_people(inputs.tables.people):
        return
    adults, file = inputs.tables.people[:, ADULT_AGE:].sum(), Path(inputs.tables.paths["population"]).name
    if not (region.place or _USUAL_ADULTS[0] < adults < _USUAL_ADULTS[1]):
        advice = (
            "may be in thousands. If so, write In thousands on a line above its header."
            if adults < _USUAL_ADULTS[1]
            else "may have been read as thousands when it holds whole counts. If so, head its columns Male and "
            "Female or people, and remove any mention of thousands."
        )
        yield warning("table_in_doubt", f"The population has {adults:,.0f} adults. {file} {advice}")
    year = region.select.population.get("year", str(region.first_year))
    if year != str(region.first_year):
        yield warning("year_of_people", f"The people are those of {year}, and stand for {region.first_year}.")

    def is_scaled(key: str) -> bool:
        return key in inputs.provenance and inputs.provenance[key].origin == "scaled"

    rates = [name for name in region.conditions if is_scaled(f"conditions.{name}.deaths")]
    is_borrowed = {
        "drinking": study.survey.is_stand_in and study.is_shipped("alignment.drinks_per_week"),
        **{words: study.is_shipped(key) for words, key in _PARTS.items()},
        "rates of illness and injury": bool(rates),
    }
    is_borrowed["prices"] &= inputs.tables.prices is None
    own = [
        f"people ({adults:,.0f} adults)",
        *(["rate of violence"] if region.place and VIOLENCE in rates else []),
    ]
    own += [words for words, borrowed in is_borrowed.items() if not borrowed]
    lenders = (
        each.inherited_from
        for key, each in inputs.provenance.items()
        if key in ("tables.margins", "tables.life_table")
    )
    lender = "South Africa" if "south-africa" in lenders else "the Western Cape"
    if borrowed := [words for words, borrowed in is_borrowed.items() if borrowed]:
        yield limit(
            BORROWED,
            f"This place has its own {_listed(own)}. It borrows these from {lender}: {_listed(borrowed)}.",
        )


def _listed(words: list[str]) -> str:
    return (
        ", ".join(words[:-1]) + f"{',' if len(words) > 2 else ''} and {words[-1]}"
        if len(words) > 1
        else words[0]
    )
