"""The same work in three other ways: six conditions with onset, recovery and death, and other-cause death.

Each returns the person-years that it simulated. They are handed ready-made relative risks, and so are
spared the drinking, prices and risk curves that Lastround has to work out.
"""

import numpy as np

YEARS = 20
# Onset, recovery and fatality a year, near Lastround's own: HIV, TB, two injuries, cirrhosis, breast cancer.
CONDITIONS = [
    (0.0024, 0.0, 0.008),
    (0.008, 1.0, 0.04),
    (0.044, 1.0, 0.02),
    (0.017, 1.0, 0.014),
    (0.0002, 0.0, 0.034),
    (0.0005, 0.1, 0.08),
]
OTHER_DEATH = 0.008
LOG_SD = 0.5


def with_numpy(people):
    random = np.random.default_rng(1)
    risks = random.lognormal(-(LOG_SD**2) / 2, LOG_SD, (len(CONDITIONS), people)).astype(np.float32)
    alive, ill, lived = np.ones(people, bool), np.zeros(risks.shape, bool), 0
    for _ in range(YEARS):
        lived += np.count_nonzero(alive)
        for (onset, recovery, fatality), risk, has in zip(CONDITIONS, risks, ill, strict=True):
            luck = random.random(people, np.float32)
            falls_ill = alive & ~has & (luck < onset * risk)
            alive &= ~(has & (luck < fatality))
            has[:] = falls_ill | (has & (luck < 1 - recovery))
        alive &= random.random(people, np.float32) >= OTHER_DEATH
    return int(lived)


def with_mesa(people):
    import mesa

    class Person(mesa.Agent):
        def __init__(self, model):
            super().__init__(model)
            self.risks = [self.random.lognormvariate(-(LOG_SD**2) / 2, LOG_SD) for _ in CONDITIONS]
            self.ill = [False] * len(CONDITIONS)

        def step(self):
            draw = self.random.random
            for at, (onset, recovery, fatality) in enumerate(CONDITIONS):
                luck = draw()
                if self.ill[at] and luck < fatality:
                    return self.remove()
                self.ill[at] = luck < (1 - recovery if self.ill[at] else onset * self.risks[at])
            if draw() < OTHER_DEATH:
                self.remove()

    model, lived = mesa.Model(rng=1), 0
    Person.create_agents(model, people)
    for _ in range(YEARS):
        lived += len(model.agents)
        model.agents.do("step")
    return lived


def with_starsim(people):
    import starsim as ss

    class Condition(ss.Disease):
        def __init__(self, name, onset, recovery, fatality):
            super().__init__(name=name)
            self.onset = onset
            self.define_pars(
                falls=ss.bernoulli(p=0), recovers=ss.bernoulli(p=recovery), dies=ss.bernoulli(p=fatality)
            )
            self.define_states(ss.BoolState("ill"), ss.FloatArr("risk", default=ss.lognorm_ex(1, 0.53)))

        def step(self):
            ill, well = self.ill.uids, (~self.ill).uids
            self.pars.falls.set(p=self.onset * self.risk[well])
            self.sim.people.request_death(self.pars.dies.filter(ill))
            self.ill[self.pars.recovers.filter(ill)] = False
            self.ill[self.pars.falls.filter(well)] = True

    sim = ss.Sim(
        n_agents=people,
        start=2018,
        stop=2018 + YEARS - 1,
        dt=1,
        diseases=[Condition(f"condition{at}", *rates) for at, rates in enumerate(CONDITIONS)],
        demographics=ss.Deaths(death_rate=ss.peryear(1000 * OTHER_DEATH)),
        verbose=0,
    )
    sim.run()
    return int(sim.results.n_alive.sum() + sim.results.new_deaths.sum())
