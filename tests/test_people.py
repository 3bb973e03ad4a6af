"""Single people: stories, and the Mesa model's drinkers."""

import re

import pandas as pd
import pytest
from support import study_and_setup

from lastround.sim import AlcoholModel, run
from lastround.sim.engine.sample import Sample
from lastround.sim.outcomes.stories.search import find_story
from lastround.sim.outcomes.stories.two_lives import two_lives, two_lives_of
from lastround.sim.outcomes.tables.person_years import person_rows
from lastround.ui.stories.sentences import paragraphs, rarity
from lastround.ui.stories.years import years_that_matter

STRONG = {"name": "strong", "minimum_price": {"rand_per_drink": 60}}
SETTINGS = {"agents": 5000, "seed": 7}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("people")
    run([STRONG, "1am"], out=folder, people=True, **SETTINGS)
    return folder


@pytest.fixture(scope="module")
def people(folder):
    return pd.read_parquet(folder / "people.parquet")


def test_a_story_is_that_persons_rows_and_its_rarity_is_counted(people):
    story = find_story(study_and_setup(scenarios=STRONG, **SETTINGS)[0], None, {}, 2)
    assert story.kind == "lives_longer"
    for name, rows in {"baseline": story.lives.baseline, "strong": story.lives.policy}.items():
        stored = people[(people["scenario"] == name) & (people["person"] == story.lives.person)].reset_index(
            drop=True
        )
        replayed = pd.DataFrame(rows)[stored.columns].astype(stored.dtypes)
        pd.testing.assert_frame_equal(replayed, stored, check_exact=True)
    survived = (
        (people["alive"] - people.filter(like="_death").sum(axis=1))
        .groupby([people["person"], people["scenario"]], observed=True)
        .sum()
        .unstack()
    )
    assert story.counts["lives_longer"] == (survived["strong"] > survived["baseline"]).sum() > 0
    assert sum(story.counts.values()) == 5000


def test_the_story_command_takes_a_filter_an_id_or_a_result_folder(cli, folder, people):
    filtered = cli("story", "strong", "--results", folder, "--where", "sex=Female, wealth=q2").out
    assert "woman" in filtered
    assert "(Q2)" in filtered
    early = people.query("venue == 'closes by midnight' and drinker == 'heavy'")["person"].iloc[0]
    by_id = cli("story", "1am", "--agents", 5000, "--seed", 7, "--person", early).out
    assert f"Person {early} " in by_id
    assert "are untouched (" in " ".join(by_id.split())
    assert by_id == cli("story", "1am", "--results", folder, "--person", early).out


def test_a_story_is_short_and_its_sentences_are_true_of_the_rows(cli, people):
    printed = cli("story", "mup-15", "--region", "western-cape-2027", "--agents", 50_000).out
    assert max(map(len, printed.splitlines())) <= 80
    assert len(printed.splitlines()) < 45
    assert "DIES" in printed

    study, setup = study_and_setup(scenarios=STRONG, **SETTINGS)
    health = (
        people.filter(regex="_cases$|_death$")
        .groupby([people["scenario"], people["person"]], observed=True)
        .sum()
    )
    changed = health.loc["baseline"].compare(health.loc["strong"]).index
    assert len(changed) > 30
    for lives in two_lives_of(study, setup, changed[:: len(changed) // 30]).values():
        year, condition = lives.parting
        without, under = (
            pd.DataFrame(each).filter(like=f"{condition}_").iloc[-1, 1:] for each in lives.until(year).shared
        )
        assert not without.equals(under)
        _, parting, spending = paragraphs(lives)
        one, other = re.search(r"Without the policy s?he (.*?)\. With it s?he (.*?)\.", parting).groups()
        assert one != other
        assert one.startswith("dies") == bool(without.iloc[-1])
        rows, _ = years_that_matter(lives)
        assert len(rows) <= 10
        assert next(row[2] != row[3] for row in rows if row[0] == str(year))
        extra = sum(new["spend"] - old["spend"] for old, new in zip(*lives.shared, strict=True))
        assert (" more with it" in spending) == (extra > 0.5)


def test_the_story_of_a_harmful_policy_is_of_somebody_who_dies_sooner():
    study, _ = study_and_setup(
        scenarios={"name": "cut", "price_change": {"percent": -20}},
        region="western-cape-2027",
        agents=200_000,
    )
    story = find_story(study, None, {}, 2)
    assert story.counts["dies_sooner"] > story.counts["lives_longer"] > 0
    assert story.kind == "dies_sooner"
    assert f"Another {story.counts['lives_longer']} live longer" in rarity(story)


def test_a_story_does_not_make_an_offender_a_victim_or_credit_alcohol_with_a_quitters_risk():
    quitting = {"name": "dry", "no_alcohol": {"as_if_never": False}}
    study, setup = study_and_setup(scenarios=quitting, agents=3000, set={"extras": "crime"})
    rows = person_rows(study, Sample.of(setup, 2018), [0, 1])
    cases = rows.filter(regex="_cases$|_death$").groupby([rows["is_baseline"], rows["person"]]).sum()
    fewer = cases.loc[True] - cases.loc[False]
    offences = [f"{name}_cases" for name, each in setup.conditions.items() if each.domain == "crime"]
    only_offences = fewer[fewer[offences].any(axis=1) & ~fewer.drop(columns=offences).any(axis=1)]
    assert "Without the policy he commits" in paragraphs(two_lives(study, setup, only_offences.index[0]))[1]
    study, setup = study_and_setup(scenarios=quitting, agents=100_000)
    told = paragraphs(two_lives(study, setup, 4392))[1]
    assert "liver cirrhosis" in told
    assert "gives former drinkers a higher risk" in told


def test_a_drinker_is_a_live_view_of_the_person_in_the_run(people):
    rows = people.query("scenario == 'strong'")
    person = rows.query("tb_death == 1 and year > 2022 and drinks > 0")["person"].iloc[0]
    model = AlcoholModel(STRONG, **SETTINGS)
    drinker = model.drinker(person)
    assert list(model.agents) == [drinker]
    for year in rows.query("person == @person").itertuples():
        model.step()
        assert (drinker.age, drinker.wealth, drinker.venue) == (year.age, year.wealth, year.venue)
        assert ("tb" in drinker.policy.conditions) == (year.tb_cases > 0)
        assert drinker.policy.drinks_per_week * 52 == pytest.approx(0 if year.tb_death else year.drinks)
    assert (drinker.policy.alive, drinker.policy.cause_of_death) == (False, "tb")
