"""The night out in plain Python, one person at a time, written from the description in docs/model.md.

It takes people's usual drinking and traits and each group's drunken hours from the engine, and works out the rest
itself for one policy: a closing time at 20:00 with fewer outlets, and some drinking that goes on at home.
"""

import math
from collections import Counter

import plain_year

from lastround.agents import people as usual
from lastround.agents import response
from lastround.agents.census import SEX, WEALTH

POLICY = {
    "name": "early",
    "start": 2020,
    "end": 2030,
    "closing_time": {"at": "20:00", "elasticity": 1.5, "non_compliance": 0.1, "offsite_substitution": 0.2},
    "outlet_density": {"percent": -40, "elasticity": 0.5},
}
HOURS_LOST = [8 / 17, 6 / 15, 5 / 14, 4 / 13]
LOG_ODDS = {
    "intentional_injury": lambda v: -0.42362 / v**0.5 + 0.562549 * v**3,
    "road_injury": lambda v: 0.837637 * math.log(v) + 1.018824 * v**3,
}
OTHERS = {
    "intentional_injury": ((0.196 * 0.72, 0.196 * 0.65), 0.93, 0.7),
    "road_injury": ((0.2, 0.2), 0.9, 0.2),
}


def odds_ratio(name, drinks):
    return math.exp(LOG_ODDS[name]((min(drinks * 12 / 12.8, 30) + 1) / 100) - LOG_ODDS[name](0.01))


def occasions(people, place, own, in_force):
    """Their number and size, out and at home."""
    drinks = float(own[usual.DRINKS])
    size = max(0.7 * float(own[usual.PEAK]), 1, drinks / 7)
    homebrew = drinks * float(own[usual.HOMEBREW_SHARE])
    out = (drinks - homebrew) * float(people.onsite_share[place])
    home = drinks - out
    if not in_force:
        return [(each / size, size) for each in (out, home) if each]
    complies = people.compliance[place] >= (0.5 if people.unlicensed[place] else 0.1)
    lost = 0.8 * out * 1.5 * HOURS_LOST[people.venue[place]] * complies
    fall = 0.2 * (drinks - homebrew) + 0.8 * lost
    new_home = 0.8 * (home - homebrew) + homebrew + 0.3 * fall * (homebrew > 0)
    found = []
    if out:
        times = 0.8 * out / (0.9 * size)
        found.append((times, (0.8 * out - 0.8 * lost) / times))
    if home:
        new_size = size * (1 + new_home / home) / 2
        found.append((new_home / new_size, new_size))
    return found


def others(name, today, hours, sex, wealth):
    share, by_men, near = OTHERS[name]
    change = [
        near * (new[wealth] / old[wealth] - 1) + (1 - near) * (sum(new) / sum(old) - 1)
        for old, new in zip(today.tolist(), hours.tolist(), strict=True)
    ]
    return 1 + share[sex] * (by_men * change[0] + (1 - by_men) * change[1])


def risks(lives, arm):
    """Every condition's risks for each person and year."""
    setup = lives.setup
    drinking, habits = (
        [lives.in_year(each, year).T for year in range(setup.years)]
        for each in (lives.state.behaviour[arm], lives.people.usual)
    )
    for person, (place, block) in enumerate(zip(lives.places, lives.block_of, strict=True)):
        years = [plain_year.risks_of(year[person], block) for year in drinking]
        for year, by_name in enumerate(years):
            own = occasions(lives.people, place, habits[year][person], arm and 2 <= year <= 12)
            assert math.isclose(
                sum(n * size for n, size in own), drinking[year][person][response.DRINKS], rel_tol=1e-5
            )
            for name in LOG_ODDS:
                risk = 1 + sum(times * 6 / 168 * (odds_ratio(name, size) - 1) for times, size in own)
                factor = others(name, *setup.drunken_hours[[0, arm], year], block[SEX], block[WEALTH])
                by_name[name] = (float(risk * factor),) * 2
        yield years


def totals(lives, today, own):
    counts = Counter()
    for place, block, *person in zip(lives.places, lives.block_of, today, own, strict=True):
        plain_year.live(lives.setup, int(lives.keys[place]), block, *person, counts)
    return counts
