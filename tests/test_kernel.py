import numpy as np
import plain_year
import pytest
from scipy import stats
from support import CONDITIONS, row, study_and_setup

from lastround.sim import run
from lastround.sim.engine.kernel.hashing import draw
from lastround.sim.engine.lives import begin_lives
from lastround.sim.engine.random_streams import decision_codes, person_keys, stream_of_people
from lastround.sim.engine.sample import Sample

# Cirrhosis and cancer are made common, so that a small population has enough of their events.
COMMON = {
    f"conditions.{name}.{field}": count
    for name in ("liver_cirrhosis", "breast_cancer")
    for field, count in (("cases", 150_000), ("deaths", 3000))
}
LATE_AND_STRONG = {"name": "late", "start": 2021, "end": 2030, "minimum_price": {"rand_per_drink": 60}}


def test_sampled_events_are_those_of_a_plain_python_year():
    settings = {"scenarios": LATE_AND_STRONG, "agents": 1200, "set": COMMON}
    _, setup = study_and_setup(**settings)
    lives = begin_lives(Sample.of(setup, 2018), [0, 1], keep_events=True)
    results = run(**settings).results
    plain = {"baseline": plain_year.totals(lives, 0), "policy": plain_year.totals(lives, 1)}
    assert plain["baseline"] != plain["policy"]
    labels = [(measure, name) for measure in ("deaths", "new_cases", "case_years") for name in CONDITIONS]
    for arm, counts in plain.items():
        for label in [*labels, ("deaths", "other")]:
            assert counts[label] > 0, label
            assert row(results, *label)[arm] / setup.people_per_agent == pytest.approx(counts[label]), label


def test_sampled_agrees_with_expected_within_its_standard_errors():
    settings = {"scenarios": ["mup-15", "no-alcohol"], "agents": 1_000_000, "set": COMMON}
    sampled, expected = (run(**settings, method=method).results for method in ("sampled", "expected"))
    chosen = sampled["measure"].isin(["deaths", "new_cases", "case_years", "life_years"]) & (
        sampled["by"] == "all"
    )
    scores = ((sampled["change"] - expected["change"]) / sampled["se"])[chosen]
    assert len(scores) > 40
    assert abs(scores).max() < 4
    assert 0.6 < np.sqrt((scores**2).mean()) < 1.5


PEOPLE = 400_000


def luck(seed=1, replication=0, decision="tb", year=0, first=0):
    keys = person_keys(stream_of_people(seed, replication), np.arange(first, first + PEOPLE))
    drawn = np.empty((1, PEOPLE), np.float32)
    draw(keys, decision_codes([decision]), year, drawn)
    return drawn[0].astype(float)


@pytest.mark.parametrize("seed", [0, 1, 2018])
def test_draws_are_uniform_down_to_their_low_tail(seed):
    drawn = luck(seed)
    assert drawn.min() >= 0
    assert drawn.max() < 1
    assert stats.kstest(drawn, "uniform").pvalue > 1e-3
    assert stats.binomtest(int((drawn < 1e-3).sum()), PEOPLE, 1e-3).pvalue > 1e-3
    assert stats.chisquare(np.bincount((drawn * 4096 % 1 * 64).astype(int))).pvalue > 1e-3


@pytest.mark.parametrize(
    "neighbour",
    [
        {"first": 1},
        {"first": 2},
        {"year": 1},
        {"year": 2},
        {"decision": "tc"},
        {"decision": "hiv"},
        {"seed": 2},
        {"replication": 1},
    ],
    ids=str,
)
def test_neighbouring_draws_are_independent(neighbour):
    one, other = luck(), luck(**neighbour)
    table, *_ = np.histogram2d(one, other, 32)
    assert stats.chi2_contingency(table).pvalue > 1e-3
    assert abs(np.corrcoef(one, other)[0, 1]) < 4 / PEOPLE**0.5
    assert stats.binomtest(int(((one < 0.02) & (other < 0.02)).sum()), PEOPLE, 0.02**2).pvalue > 1e-3


def test_no_two_people_share_a_key():
    assert len(np.unique(person_keys(stream_of_people(1, 0), np.arange(PEOPLE)))) == PEOPLE
