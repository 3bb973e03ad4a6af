"""Small programs as each release's users wrote them. They must never need an edit."""

import pickle

import pytest

from lastround.agents import Drinker
from lastround.sim import AlcoholModel, run

SMALL = {"agents": 200, "years": 3}


class Counter(Drinker):
    steps = 0

    def step(self):
        self.steps += 1
        return self.model.year


class Child(Counter):
    def step(self):
        return super().step()


class Counting:
    steps = 0
    step = Counter.step.__wrapped__


class Mixed(Counting, Drinker):
    pass


@pytest.mark.parametrize("drinker", [Counter, Child, Mixed])
@pytest.mark.parametrize("model_first", [True, False])
def test_1_0_steps_its_own_people(drinker, model_first):
    model = AlcoholModel("midnight", drinker=drinker, **SMALL)
    people = model.drinkers(range(200))
    for year in range(1, 4):
        if model_first:
            model.step()
        assert people.map("step") == [model.year] * 200
        if not model_first:
            model.step()
        assert set(people.get("steps")) == {year}


def test_1_0_steps_its_people_every_month():
    model = AlcoholModel("midnight", drinker=Counter, **SMALL)
    people = model.drinkers(range(200))
    while model.running:
        model.step()
        for _ in range(12):
            people.shuffle_do("step")
    assert set(people.get("steps")) == {36}


def test_1_0_passes_its_step_an_argument():
    class Diarist(Drinker):
        def step(self, log):
            log.append((self.model.year, self.person))

        def respond(self, usual, proposed):
            return (usual + proposed) / 2

    model, log = AlcoholModel("midnight", drinker=Diarist, **SMALL), []
    while model.running:
        model.step()
        model.drinkers([0, 1]).do("step", log)
    assert log == [(year, person) for year in (2018, 2019, 2020) for person in (0, 1)]
    assert run("midnight", drinker=Diarist, **SMALL).comparison["drinks_percent"].item() < 0


def test_1_0_has_its_own_idea_of_unlicensed():
    class Asked(Drinker):
        @property
        def unlicensed(self):
            return self.wealth == "Q1"

    class Told(Drinker):
        unlicensed = "always"

    class Set(Drinker):
        def __init__(self, model, person):
            self.unlicensed = person
            super().__init__(model, person)

    asked, told, given = (AlcoholModel(drinker=each, **SMALL).drinker(1) for each in (Asked, Told, Set))
    assert (asked.unlicensed, told.unlicensed, given.unlicensed) == (asked.wealth == "Q1", "always", 1)


def test_1_1_leaves_the_steps_to_the_model_and_reads_who_drinks_in_a_shebeen():
    model = AlcoholModel("midnight", drinker=Counter, region="western-cape-2027", **SMALL)
    model.step()
    model = pickle.loads(pickle.dumps(model))
    adults = model.drinkers(model.people().query("age >= 15").person)
    adults.do("step")
    model.run_model()
    assert {each.steps for each in adults if each.policy.alive} == {3}
    assert set(adults.get("unlicensed")) == {True, False}


def test_stepping_a_child_takes_nothing_from_their_adult_years():
    model = AlcoholModel(drinker=Counter, **SMALL)
    children = model.drinkers(model.people().query("age == 13").person)
    model.step()
    children.do("step")
    model.run_model()
    assert set(children.get("steps")) == {2}
