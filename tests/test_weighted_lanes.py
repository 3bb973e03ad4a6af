"""People who are packed into weighted lanes live as they do one to a place, and the burden needs none of them."""

import numpy as np
import pytest

from lastround.agents.compiled.buffers import Buffer
from lastround.scenarios.settings import checked_settings
from lastround.sim.checks.burden import burden
from lastround.sim.engine.grouping import Grouping
from lastround.sim.engine.lives import add_lives, begin_lives
from lastround.sim.engine.sample import Sample
from lastround.sim.engine.set_up import set_up
from lastround.sim.engine.study import read_study
from lastround.sim.outcomes.attributable import attributable


def setup_of(scenarios, **settings):
    return set_up(read_study(checked_settings(scenarios=scenarios, method="expected", **settings)))


@pytest.mark.parametrize("region", ["western-cape", "western-cape-2027"])
@pytest.mark.parametrize(
    ("sample_of", "agents"), [(Sample.of_draw, 1000), (Sample.of_draw, 90_000), (Sample.of, 3000)]
)
def test_every_total_of_every_group_is_as_without_packing(region, sample_of, agents):
    setup = setup_of(["midnight", "mup-15", "no-change"], region=region, agents=agents, years=12)
    sample, grouping, arms = sample_of(setup, 7), Grouping.of([("wealth", "drinker")]), [0, 1, 2, 3]
    lives = begin_lives(sample, arms)
    plain, packed = (lives.new_totals(2 * len(grouping.labels), 12) for _ in range(2))
    lives.advance(0, grouping.slots(lives.people.blocks, setup.census.start_age), plain)
    add_lives(sample, arms, grouping, packed, Buffer())
    np.testing.assert_allclose(packed, plain, rtol=1e-5, atol=1e-5)
    assert (packed[:, 3] == packed[:, 0]).all()


@pytest.mark.parametrize("region", ["western-cape", "western-cape-2027"])
def test_the_burden_from_arrays_is_within_a_hundredth_of_that_from_people(region):
    setup, simulated = setup_of("midnight", region=region), burden({"region": region}, 2)
    deaths, dalys = attributable(setup)
    assert [deaths.sum(), dalys.sum()] == pytest.approx(
        [simulated.caused("deaths"), simulated.caused("dalys")], rel=0.01
    )
    by_condition = [simulated.caused("deaths", name) for name in setup.conditions]
    assert deaths == pytest.approx(by_condition, rel=0.03, abs=2)
