"""A user's own rule for drinking, in the Mesa model and in `run`."""

import numpy as np
import pandas as pd
import pytest
from support import finished, relative_change, row

from lastround.agents import Drinker
from lastround.scenarios import InputError
from lastround.sim import AlcoholModel, read_results, run

pytestmark = pytest.mark.filterwarnings("ignore:.*always answered as the model proposed")
NIGHTS = {"extras": "nights"}


class Quitter(Drinker):
    has_quit = False

    def respond(self, usual, proposed):
        self.has_quit |= "intentional_injury" in self.policy.conditions
        return 0 if self.has_quit else proposed / 2 if self.age > 40 and self.wealth == "Q5" else proposed


class Quitters(Drinker):
    @staticmethod
    def respond_all(people, usual, proposed):
        people.memory["quit"][people.had("intentional_injury")] = 1
        proposed[(people.age > 40) & (people.wealth == "Q5")] /= 2
        return np.where(people.memory["quit"], 0, proposed)


def on_arrays(rule):
    return type("Mine", (Drinker,), {"respond_all": staticmethod(rule)})


def test_a_students_rule_replaces_the_response():
    class Ignores(Drinker):
        def respond(self, usual, proposed):
            return usual

    class Agrees(Drinker):
        def respond(self, usual, proposed):
            return proposed

    class Tenth(Drinker):
        def respond(self, usual, proposed):
            return 0.9 * usual

    def results(scenario, rule, years=4):
        return finished(
            AlcoholModel(scenario, agents=1500, years=years, method="expected", drinker=rule)
        ).results()

    usual = results("mup-15", Drinker)
    pd.testing.assert_frame_equal(results("mup-15", Agrees), usual, check_exact=True)
    assert abs(row(results("mup-15", Ignores), "deaths")["change"]) < 1e-3 * abs(
        row(usual, "deaths")["change"]
    )
    # Advice to every heavy drinker does the same to them.
    by_lever = results(
        {"brief_intervention": {"reach": 1, "reduction": 0.1, "fade_years": 10**6}}, Drinker, years=1
    )
    by_rule = results("no-change", Tenth, years=1)
    for measure in ("deaths", "new_cases", "spend"):
        assert row(by_rule, measure, group="heavy")["change"] == pytest.approx(
            row(by_lever, measure, group="heavy")["change"], rel=1e-4
        )


def test_a_rule_is_asked_only_while_the_policy_lasts():
    years = set()

    class Notes(Drinker):
        def respond(self, usual, proposed):
            years.add(self.model.year)
            return proposed

    finished(AlcoholModel({"start": 2019, "end": 2020}, agents=50, years=5, drinker=Notes))
    assert years == {2019, 2020}
    with pytest.raises(InputError, match="would ignore your rule"):
        AlcoholModel("midnight-harm-elasticity", agents=50, drinker=Notes)


def test_a_rule_that_returns_nothing_is_named():
    class Forgetful(Drinker):
        def respond(self, usual, proposed):
            pass

    with pytest.raises(InputError, match=r"Forgetful\.respond returned None"):
        AlcoholModel(agents=50, drinker=Forgetful).step()


@pytest.mark.filterwarnings("ignore:The change in deaths is mostly noise")
def test_both_forms_give_the_same_totals_in_run_and_in_the_mesa_model():
    settings = {"agents": 2500, "years": 6}
    usual = run("mup-10", **settings).results
    stepped = finished(AlcoholModel("mup-10", drinker=Quitter, **settings)).results()
    assert row(stepped, "new_cases")["change"] < row(usual, "new_cases")["change"]
    for rule in (Quitter, Quitters):
        whole = run("mup-10", drinker=rule, **settings).results
        pd.testing.assert_frame_equal(whole.drop(columns="se"), stepped, rtol=1e-6, atol=1e-3)


@pytest.mark.parametrize("settings", [{"draws": 2}, {"set": NIGHTS}])
def test_a_rule_that_agrees_changes_nothing_and_one_that_resists_undoes_everything(settings):
    settings = settings | {"agents": 1500, "years": 4, "method": "expected"}
    scenarios = ["midnight", {"name": "late", "start": 2019, "minimum_price": {"rand_per_drink": 15}}]
    usual = run(scenarios, **settings).results
    agreed = run(scenarios, drinker=on_arrays(lambda _, usual, proposed: proposed), **settings).results
    # Only the run without a rule packs its people into lanes, so totals round differently in single precision.
    rounding = 0.05 + np.finfo(np.float32).eps * usual[["baseline"]].abs().to_numpy()
    assert np.isclose(agreed[["policy", "se"]], usual[["policy", "se"]], rtol=1e-4, atol=rounding).all()
    resisted = run(scenarios, drinker=on_arrays(lambda _, usual, proposed: usual), **settings).results
    for name in ("midnight", "late"):
        assert relative_change(resisted, "deaths", scenario=name) == pytest.approx(0, abs=1e-6)


def test_in_run_a_rule_reaches_other_people_as_the_same_lever_does():
    settings = {"agents": 20_000, "years": 1, "method": "expected", "set": NIGHTS}
    halve = on_arrays(lambda people, usual, _: np.where(people.drinker_group == "heavy", usual / 2, usual))
    lever = {"brief_intervention": {"reach": 1, "reduction": 0.5, "fade_years": 10_000}}
    by_rule, by_lever = run("no-change", drinker=halve, **settings).results, run(lever, **settings).results
    assert row(by_rule, "deaths", group="abstainer")["change"] == pytest.approx(
        row(by_lever, "deaths", group="abstainer")["change"], rel=0.03
    )


class Coin(Drinker):
    def respond(self, usual, proposed):
        return usual * (self.random.random() < 0.5)


@pytest.mark.parametrize("rule", [Coin, on_arrays(lambda people, usual, _: usual * (people.random() < 0.5))])
def test_a_random_rule_is_the_same_in_every_table_and_on_any_number_of_workers(rule, tmp_path):
    settings = {"agents": 3000, "years": 2, "drinker": rule}
    results = run("excise-by-beverage", workers=2, out=tmp_path, people=True, **settings)
    assert results.results.equals(run("excise-by-beverage", workers=1, **settings).results)
    assert relative_change(results.results, "drinks") == pytest.approx(-0.5, abs=0.12)
    people = pd.read_parquet(tmp_path / "people.parquet").query("year == 2018 and not is_baseline")
    assert (people["drinks"] * people["weight"]).sum() == pytest.approx(
        row(results.results, "drinks")["policy"], 1e-5
    )
    changes = results.spread.query("statistic == 'change_in_drinks'").set_index("percentile")["value"]
    assert changes[25] < 0 == changes[75]


def test_a_rules_run_says_so_and_is_not_replayed_without_it(cli, monkeypatch):
    monkeypatch.setattr("lastround.ui.reports.drawing.draw", lambda *_: b"")
    run("midnight", agents=500, years=2, drinker=Quitters, out="out", report=True)
    results = read_results("out")
    assert "own rule Quitters" in " ".join(repr(results).split())
    with open("out/report.html", encoding="utf-8") as file:
        page = file.read()
    assert "own rule says: Quitters" in page
    assert "people.memory[" in page
    with pytest.raises(InputError, match="Pass the class itself"):
        run(**results.run["settings"])
    assert "cannot replay" in cli("story", "midnight", "--results", "out").err


def test_two_runs_of_one_rule_share_nothing():
    share = 0.5
    rule = on_arrays(lambda _, usual, proposed: usual * share)
    settings = {"agents": 500, "years": 1, "method": "expected", "set": NIGHTS, "drinker": rule}
    assert row(run("no-change", **settings).results, "deaths", group="abstainer")["change"] < 0
    share = 2
    assert row(run("no-change", **settings).results, "deaths", group="abstainer")["change"] > 0


@pytest.mark.parametrize(
    ("drinker", "settings", "message"),
    [
        (lambda usual, proposed: usual, {}, "not a subclass"),
        (type("Typo", (Drinker,), {"response": None}), {}, "Typo has no respond"),
        (type("Both", (Quitter, Quitters), {}), {}, "Keep one"),
        (on_arrays(lambda self, people, usual, proposed: usual), {}, "with no self"),
        (on_arrays(lambda people, usual, proposed: None), {}, "Mine.respond_all returned None"),
        (on_arrays(lambda people, usual, proposed: np.append(usual, 1)), {}, "an array of shape"),
        (on_arrays(lambda people, usual, proposed: usual > 1), {}, "an array of bool"),
        (on_arrays(lambda people, usual, proposed: usual * np.nan), {}, "returned nan"),
        (on_arrays(lambda people, usual, proposed: people.had("injury")), {}, "Did you mean 'road_injury'"),
        (Quitters, {"method": "expected"}, "Use sampled"),
        (Quitters, {"method": "cohort"}, "no individuals"),
        (Quitters, {"out": "out", "resume": True}, "Leave resume out"),
    ],
)
def test_a_rule_that_cannot_work_is_refused_with_the_fix(drinker, settings, message):
    with pytest.raises(InputError, match=message):
        run("midnight", agents=200, years=1, drinker=drinker, **settings)


def test_a_rule_is_told_what_it_cannot_see():
    class Follower(Drinker):
        def respond(self, usual, proposed):
            return self.model.drinker(0).policy.drinks_per_week

    with pytest.raises(AttributeError, match="use AlcoholModel"):
        run("midnight", agents=200, years=1, drinker=Follower)
    with pytest.warns(UserWarning, match="under the expected method nobody has any"):
        run("midnight", agents=200, years=1, method="expected", drinker=Quitter)
    with pytest.warns(UserWarning, match="so it changed nothing"):
        run(
            "midnight",
            agents=200,
            years=1,
            drinker=on_arrays(lambda people, _, own: own * (people.sex != "Male")),
        )
    with pytest.warns(UserWarning, match="as_if_never"):
        notes = run("no-alcohol", agents=200, years=1, drinker=Coin).run["notes"]
    assert "as_if_never" in " ".join(notes)


@pytest.mark.parametrize("most_in_pilot", [2000, 1000])
def test_a_rule_that_goes_by_id_reaches_other_people_as_in_the_mesa_model(most_in_pilot, monkeypatch):
    monkeypatch.setattr("lastround.sim.engine.stepping.batches._PILOT_ON_ARRAYS", most_in_pilot)
    kept = np.arange(2000) >= 600
    rule = on_arrays(lambda people, usual, _: usual * kept[people.person])
    settings = {"agents": 2000, "years": 1, "method": "expected", "set": NIGHTS, "drinker": rule}
    whole, stepped = (
        run("no-change", **settings).results,
        finished(AlcoholModel("no-change", **settings)).results(),
    )
    assert row(whole, "deaths_via_others_drinking")["change"] == pytest.approx(
        row(stepped, "deaths_via_others_drinking")["change"], rel=1e-5 if most_in_pilot == 2000 else 0.1
    )


def test_the_spread_of_a_large_run_meets_like_people_under_a_rule_that_goes_by_id(monkeypatch):
    rule = on_arrays(lambda people, usual, _: usual * (people.person >= 2000))

    def untouched():
        spread = run("no-change", agents=8000, years=1, method="expected", drinker=rule).spread
        return spread.query("statistic == 'share_of_drinkers_untouched'")["value"].item()

    of_everybody = untouched()
    monkeypatch.setattr("lastround.sim.outcomes.tables.spread.MOST_PEOPLE", 2000)
    assert 0.3 < of_everybody == pytest.approx(untouched(), abs=0.03)
