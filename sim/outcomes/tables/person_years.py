"""Person-level output: a row for each person, year and arm, in which the person is alive."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ....agents import response
from ....agents.census import COHORT
from ....agents.compiled.arrays import ratio
from ....scenarios.region import WEEKS_PER_YEAR
from ...engine.grouping import NAMES, group_codes
from ...engine.lives import Lives
from ...engine.sample import Sample
from ...engine.set_up import Setup
from ...engine.stepping.batches import year_by_year
from ...engine.study import Study
from ..measures import yearly_rand

_ROWS_AT_ONCE = 300_000


def write_people(study: Study, setup: Setup, path: Path) -> None:
    """The first replication at the central parameter values, streamed so that memory stays flat."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    chunks = Sample.of(setup, study.settings.seed).chunks(
        max(_ROWS_AT_ONCE // (setup.years * len(setup.arms)), 1)
    )
    tables = (
        pa.Table.from_pandas(person_rows(study, chunk, range(len(setup.arms))), preserve_index=False)
        for chunk in chunks
    )
    first = next(tables)
    about = {b"survey": study.survey.label.encode()}
    if setup.region.held:
        about[b"held"] = str(setup.region.held).encode()
    with pq.ParquetWriter(
        path, first.schema.with_metadata({**first.schema.metadata, **about}), compression="zstd"
    ) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)


def person_rows(study: Study, sample: Sample, arms: Sequence[int]) -> pd.DataFrame:
    """Each person's years together and in order, arm by arm."""
    setup, yearly = sample.setup, []
    with year_by_year(sample, arms) as years:
        lives = years.lives
        for year in range(setup.years):
            years.live(year)
            yearly.append([dict(_measures(lives, position, year)) for position in range(len(arms))])
    values = {name: np.array([[arm[name] for arm in year] for year in yearly]).T for name in yearly[0][0]}
    person, arm, year = np.nonzero(values["alive"])

    names = [each.policy.name if each.policy else "baseline" for each in setup.arms]
    codes = group_codes(lives.block_of, setup.census.start_age)
    start_age = setup.census.start_age[lives.block_of[:, COHORT]]
    chosen = [setup.arms[each] for each in arms]
    about = {
        "scenario": pd.Categorical([names[each] for each in arms], list(dict.fromkeys(names)))[arm],
        "is_baseline": np.array([each.policy is None for each in chosen])[arm],
        "basket": any(policy.is_by_product for policy in setup.policies.values()),
        "person": lives.ids[lives.places][person],
        "year": setup.region.first_year + year,
        "weight": setup.people_per_agent,
        "age": start_age[person] + year,
        **{
            by: pd.Categorical.from_codes(codes[by][person], pd.Index(NAMES[by]))
            for by in ("sex", "wealth", "drinker")
        },
        "venue": pd.Categorical.from_codes(
            lives.people.venue[lives.places][person], pd.Index(study.inputs.tables.venues.names)
        ),
    }
    if setup.model.nights:
        about["unlicensed"] = lives.people.unlicensed[lives.places][person] > 0
    return pd.DataFrame(about | {name: each[person, arm, year] for name, each in values.items()})


def _measures(lives: Lives, position: int, year: int) -> Iterator[tuple[str, np.ndarray]]:
    """Drinking and risk are those of the person if alive; cases and deaths already allow for the chance of that."""
    state = lives.state
    places = lives.places
    behaviour = lives.in_year(state.behaviour[position], year)
    risks = lives.in_year(state.risks[position], year)
    yield "alive", state.cases[position, -1, places]
    for name, field in {
        "drinks": response.DRINKS,
        "onsite_drinks": response.ONSITE,
        "homebrew_drinks": response.HOMEBREW,
    }.items():
        yield name, behaviour[field] * WEEKS_PER_YEAR
    yield "peak_drinks", behaviour[response.PEAK]
    yield "spend", yearly_rand(behaviour[response.SPEND], lives.setup.region)
    yield (
        "rand_per_drink",
        ratio(behaviour[response.SPEND], behaviour[response.DRINKS] - behaviour[response.HOMEBREW], np.nan),
    )
    yield "hours_lost", behaviour[response.HOURS_LOST]
    if lives.setup.model.nights:
        yield from _night_measures(behaviour)
    for condition, (name, about) in enumerate(lives.setup.conditions.items()):
        yield f"{name}_risk", risks[condition]
        if about.cases is not None:
            yield f"{name}_cases", state.cases[position, condition, places]
        yield f"{name}_death", state.deaths[position, condition, places]
    yield "other_death", state.deaths[position, -1, places]


def _night_measures(behaviour: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    for name, field in {
        "occasions": response.OCCASIONS,
        "nights_out": response.NIGHTS_OUT,
        "drunken_hours": response.DRUNKEN_HOURS,
        "illicit_drinks": response.ILLICIT,
    }.items():
        yield name, behaviour[field] * WEEKS_PER_YEAR
    yield "drinks_per_night_out", behaviour[response.SIZE_OUT]
    yield "drinks_per_other_occasion", behaviour[response.SIZE_HOME]
