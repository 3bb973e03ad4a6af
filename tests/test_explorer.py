"""The classroom explorer, saved and live: a student's way through it in headless Chromium, and its figures."""

import http.client
import re
import socket
import threading
from contextlib import chdir
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from support import free_port, relative_change, row, wait_until

from lastround.sim import run
from lastround.sim.checks import doubt
from lastround.sim.outcomes.stories.search import find_story
from lastround.sim.outcomes.stories.two_lives import two_lives_of
from lastround.ui.cli import main
from lastround.ui.explorer import levers, marks, panels
from lastround.ui.explorer.levers import Levers, grid
from lastround.ui.explorer.province import Province
from lastround.ui.explorer.saving import check_room
from lastround.ui.explorer.server import Explorer
from lastround.ui.explorer.story import story as story_of
from lastround.ui.stories.sentences import paragraphs

AGENTS = 400_000
MIDNIGHT = Levers("midnight", 0, 0, 85, 50, 30)
FLOOR = MIDNIGHT._replace(closing="today", floor=20)
GRID = [
    MIDNIGHT._replace(closing="today"),
    MIDNIGHT,
    MIDNIGHT._replace(shebeens=100),
    FLOOR,
    MIDNIGHT._replace(floor=20),
]


@pytest.fixture(scope="module")
def province():
    """Smaller than the command's own, as are its grid and its further runs."""
    province = Province(AGENTS)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lastround.ui.explorer.province.Province", lambda: province)
        patch.setattr(levers, "grid", lambda _: GRID)
        patch.setitem(doubt.ON_OTHER_LUCK, "replications", 2)
        patch.setitem(doubt.ON_OTHER_INPUTS, "draws", 4)
        yield province


@pytest.fixture(scope="module")
def saved(province, tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("saved")):
        assert main(["explore", "--save", "week 3/Klas é.html"]) == 0
        assert [each.name for each in Path("week 3").iterdir()] == ["Klas é.html"]
        return Path("week 3/Klas é.html").resolve()


@pytest.fixture(scope="module")
def live(province):
    with Explorer(province, 0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def panel(page, name, side=0):
    return page.locator(".view").nth(side).locator(f".{name}")


def finding(page, name, side=0):
    return panel(page, name, side).locator(".finding")


def story(page, side=0):
    page.wait_for_selector("#views[aria-busy=false]")
    return " ".join(panel(page, "story", side).locator(".words p").all_inner_texts())


def numbers(text):
    return [float(each.replace(",", "").replace("R", "")) for each in re.findall(r"-?R?\d[\d,]*\.?\d*", text)]


def tab_to(page, target, *keys):
    for _ in range(30):
        if target.evaluate("element => element == document.activeElement"):
            break
        page.keyboard.press("Tab")
    expect(target).to_be_focused(timeout=100)
    for key in keys:
        page.keyboard.press(key)


def test_a_student_goes_by_keyboard_from_a_slider_to_one_changed_life_offline(saved, page, cli):
    def slider(name):
        return page.get_by_role("slider", name=name)

    page.context.set_offline(True)
    page.goto(saved.as_uri())
    expect(page.get_by_role("heading", name="Closing at midnight")).to_be_visible()
    assert page.locator("section:visible").count() == 7
    assert not re.search(
        r"\d%|\bR\d|falls by|live longer\b(?!\?)", " ".join(page.locator("section:visible").all_inner_texts())
    )

    tab_to(page, page.get_by_role("button", name="Step"), "Enter")
    expect(finding(page, "lives")).to_contain_text("By 2027")
    tab_to(page, slider("Venues close by"), "Home")
    expect(finding(page, "lives")).to_contain_text("nobody lives longer")
    expect(finding(page, "reach")).to_contain_text("reaches 0% of adults")
    expect(finding(page, "drinking")).to_contain_text("Drinking stays the same")
    expect(finding(page, "doubt")).to_contain_text("no measurable effect")
    expect(slider("Shebeens")).to_be_disabled()
    tab_to(page, slider("Minimum price"), "End")
    expect(finding(page, "risk")).to_contain_text("injury falls by")
    assert set(re.findall(r"\b20[2-4]\d\b", story(page))) == {
        "2026",
        "2027",
    }  # The rand's year, and no later one.

    first = story(page)
    tab_to(page, slider("Year"), "End")
    expect(finding(page, "lives")).to_contain_text("By 2046, about")
    tab_to(page, panel(page, "lives").locator(".plot"), "PageDown")
    told = story(page)
    person = re.match(r"Person (\d+)", told)[1]
    assert person not in first
    expect(page.locator(".timelines .parting")).to_have_count(2)
    expect(page.locator(".timelines b.dies")).not_to_have_count(0)

    with page.expect_download() as download:
        tab_to(page, page.get_by_role("link", name="Download this policy"), "Enter")
    download.value.save_as("mine.toml")
    assert told in " ".join(cli("story", "mine.toml", "--agents", AGENTS, "--person", person).out.split())

    tab_to(page, slider("Minimum price"), "Home")
    assert re.match(f"Person {person} .*No difference in .* health", story(page))
    tab_to(page, page.get_by_role("button", name="Back"), "Enter")
    expect(finding(page, "lives")).to_contain_text("By 2045")
    tab_to(page, page.get_by_role("button", name="Play"), "Enter")
    expect(finding(page, "lives")).to_contain_text("By 2046")
    expect(page.get_by_role("button", name="Play")).to_be_visible()


def test_the_figures_on_the_saved_page_are_those_of_runs_of_its_download(saved, page, province):
    scenario = FLOOR.scenario(province.today.inputs.values)
    page.goto(f"{saved.as_uri()}#closing=today&floor=20&year=2046")
    expect(finding(page, "doubt")).to_contain_text("By 2046")

    runs, mean, central, ends = map(numbers, panel(page, "doubt").locator(".rows b").all_inner_texts())
    replicated = run(scenario, **doubt.ON_OTHER_LUCK).replications["deaths_averted"]
    drawn = run(scenario, **doubt.ON_OTHER_INPUTS).deaths_so_far.iloc[-1]
    wanted = [replicated.min(), replicated.max(), replicated.mean(), -drawn["high"], -drawn["low"]]
    assert [*runs, *mean, *ends] == [float(f"{each:.2g}") for each in wanted]

    counts = find_story(province.outlook(FLOOR).study, None, {}, 2).counts
    assert numbers(finding(page, "lives").inner_text())[1] == float(f"{counts['lives_longer']:.2g}")

    # The other panels are from a sample of other people than this run's, and are shown to two digits.
    results = run(scenario, method="expected", agents=200_000)
    assert central == pytest.approx([results.comparison["deaths_averted"].item()], rel=0.05)
    risk = relative_change(results.yearly.query("year == 2046"), "deaths_by_group", "injuries")
    assert numbers(finding(page, "risk").inner_text()) == pytest.approx([-100 * risk], rel=0.05)

    def by_wealth():
        return np.reshape(numbers(panel(page, "wealth").locator(".bars").inner_text()), (5, 4)).T

    def wanted_by_wealth(measure, *statistics):
        own = results.equity.query("measure == @measure").set_index("statistic")["value"]
        return np.array([own[each] for each in statistics])

    gains = by_wealth()[:2]
    assert gains == pytest.approx(wanted_by_wealth("deaths_averted", "per_100000", "count"), rel=0.07)
    assert numbers(finding(page, "wealth").inner_text()) == pytest.approx(
        [gains[0, 0] / gains[0, 4]], abs=0.1
    )
    assert "the poorest are spared" in finding(page, "wealth").inner_text()

    # In later years a run also counts the drinking of those whom the policy keeps alive.
    page.get_by_role("slider", name="Year").fill("2027")
    expect(finding(page, "lives")).to_contain_text("By 2027")
    assert by_wealth()[2:] == pytest.approx(
        wanted_by_wealth("extra_spend", "percent_of_income", "per_adult"), rel=0.07
    )
    drinks = results.comparison["drinks_percent"].item()
    assert numbers(finding(page, "drinking").inner_text()) == pytest.approx([-drinks], rel=0.05)
    untouched = results.spread.query("statistic == 'share_of_adults_untouched'")["value"].item()
    assert numbers(finding(page, "reach").inner_text()) == pytest.approx([100 * (1 - untouched)], abs=2)


def test_two_policies_stand_side_by_side_and_the_address_brings_them_back(saved, page):
    page.goto(f"{saved.as_uri()}#shebeens=100&year=2040")
    panel(page, "lives").locator(".plot").click(position={"x": 400, "y": 2})
    expect(panel(page, "lives")).to_contain_text("Only the large marks")
    assert "person" not in page.url
    page.get_by_role("button", name="Compare two policies").click()
    page.get_by_role("slider", name="Minimum price").press("End")
    expect(page.get_by_role("heading", name=re.compile("^B: .*R20"))).to_be_visible()
    expect(page.get_by_role("slider", name="Shebeens")).to_be_disabled()
    panel(page, "lives", 1).locator("circle.large").last.click(force=True)
    assert story(page, 0).split()[:2] == story(page, 1).split()[:2]
    left, right = (panel(page, "wealth", side).locator("i.gains").first.bounding_box() for side in (0, 1))
    rates = [numbers(panel(page, "wealth", side).locator(".bars").inner_text())[0] for side in (0, 1)]
    assert left["width"] / right["width"] == pytest.approx(rates[0] / rates[1], rel=0.1)

    address, seen = page.url, page.locator("#views").inner_text()
    page.goto("about:blank")
    page.goto(address)
    expect(page.locator("#views")).to_have_text(seen, use_inner_text=True)
    expect(page.get_by_role("slider", name="Shebeens")).to_have_attribute("aria-valuetext", "100%")
    expect(page.get_by_role("alert")).to_have_text("")

    page.goto(f"{saved.as_uri()}#floor=17&year=2030&person=1&x=<b>")
    expect(page.get_by_role("alert")).to_contain_text("cannot show floor=17, x=<b>")
    assert story(page) == "This page has no story of person 1."


@pytest.mark.parametrize(("width", "height"), [(375, 667), (1366, 660), (1920, 950)])
def test_the_page_fits_a_phone_a_laptop_and_a_projector(saved, page, width, height):
    page.set_viewport_size({"width": width, "height": height})
    for address in ("", "year=2046", "year=2046&b.floor=20"):
        page.goto("about:blank")
        page.goto(f"{saved.as_uri()}#{address}")
        page.wait_for_selector("#views[aria-busy=false]")
        for each in (page.locator("h1"), page.locator("h2").first, page.get_by_text("far larger or smaller")):
            expect(each).to_be_in_viewport(ratio=1, timeout=100)
        assert page.evaluate("() => document.documentElement.scrollWidth") == width
        boxes = [each.bounding_box() for each in page.locator("section:visible").all()]
        assert max(box["x"] + box["width"] for box in boxes) > 0.95 * width
        assert page.evaluate(
            "() => [...document.querySelectorAll('section')].every(each => each.scrollWidth <= each.clientWidth + 1)"
        )


def test_a_download_that_was_cut_short_says_so(saved, page, tmp_path):
    (tmp_path / "cut.html").write_bytes(saved.read_bytes()[:-5000])
    page.goto((tmp_path / "cut.html").as_uri())
    expect(page.get_by_role("alert")).to_contain_text("Download it again")


def test_a_story_has_the_drinking_of_the_year_that_mattered_and_prices_only_if_they_change(province):
    shown = marks.on_show(province.outlook(MIDNIGHT)).query("shape == 'circle'")
    later = 0
    for lives in province.lives(MIDNIGHT, shown["person"].tolist()).values():
        who, parting, _ = paragraphs(lives)
        without, under = (
            next(row for row in each if row["year"] == lives.parting.year) for each in lives.shared
        )
        told = re.findall(
            r"has ([\d.]+) drinks a week(?:(?: under it)?, not (\d+\.\d+))?", f"{who} {parting}"
        )
        if told:
            new, old = told[-1]
            wanted = [under["drinks"] / 52, without["drinks"] / 52]
            assert [float(new), float(old or new)] == pytest.approx(wanted, abs=0.051)
        later += len(told) == 2
        assert "pays" not in who
    assert later > 20
    first_met = marks.first_met(marks.on_show(province.outlook(FLOOR)))
    assert "pays" in paragraphs(province.lives(FLOOR, [first_met])[first_met])[0]


def test_the_live_page_is_the_saved_one_and_runs_any_policy(saved, live, page):
    address = "#floor=20&year=2040&b.closing=midnight"
    seen = []
    for source in (saved.as_uri(), live.url):
        page.goto(source + address)
        expect(finding(page, "doubt", 1)).to_contain_text("By 2040")
        seen.append(re.sub("Click .*?(page|one)\\.", "", page.locator("#views").inner_text()))
    assert seen[0] == seen[1]

    page.get_by_role("button", name="Keep only policy A").click()
    page.get_by_role("slider", name="Minimum price").press("ArrowLeft")
    expect(page.get_by_role("heading", name="R19 minimum price")).to_be_visible()
    before = story(page)
    panel(page, "lives").locator(".plot").click()
    expect(panel(page, "story")).not_to_contain_text(before[:20])
    assert "lives part in" in story(page)


def test_the_server_answers_only_on_loopback_and_only_for_what_the_sliders_allow(live, cli):
    def status(path, **headers):
        connection = http.client.HTTPConnection(*live.server_address)
        connection.request("GET", path, headers=headers)
        return connection.getresponse().status

    assert live.server_address[0] == "127.0.0.1"
    assert [status("/"), status(f"/policy/{MIDNIGHT.key}"), status("/", Host="example.org")] == [
        200,
        200,
        403,
    ]
    refused = [
        "/policy/midnight,26,0,85,50,30",
        "/policy/midnight",
        f"/story/{MIDNIGHT.key}/{AGENTS}",
        "/page.py",
    ]
    assert {status(path) for path in refused} == {404}
    assert "--port" in cli("explore", "--no-browser", "--port", live.server_port).err


def test_further_runs_stop_when_the_page_hangs_up(live, monkeypatch):
    stopped = threading.Event()

    def endless(_, progress):
        try:
            while not stopped.wait(0.01):
                progress(0, 1)
        finally:
            stopped.set()

    monkeypatch.setattr(live.province, "doubts", endless)
    with socket.create_connection(live.server_address) as connection:
        connection.sendall(f"GET /doubt/{MIDNIGHT.key} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        assert not stopped.wait(0.3)
    assert stopped.wait(60)


def test_the_command_opens_a_browser_and_stops_on_ctrl_c(province, cli, monkeypatch):
    opened = []

    def serve_until_opened(_):
        wait_until(lambda: opened)
        raise KeyboardInterrupt

    monkeypatch.setattr("webbrowser.open", opened.append)
    monkeypatch.setattr(Explorer, "serve_forever", serve_until_opened)
    port = free_port()
    outcome = cli("explore", "--port", port)
    assert (outcome.status, opened) == (0, [f"http://127.0.0.1:{port}"])
    assert opened[0] in outcome.out


def test_saving_replaces_only_a_saved_explorer(saved, cli):
    Path("index.html").write_text("My course")
    Path("folder.html").mkdir()
    for name in ("index.html", "folder.html", "class", "index.html/class.html", f"{'x' * 300}.html"):
        outcome = cli("explore", "--save", name)
        assert outcome.status != 0
        assert name.partition("/")[0] in outcome.err or "too long" in outcome.err
    assert Path("index.html").read_text() == "My course"
    check_room(saved)


def test_every_stop_of_a_saved_slider_is_a_policy_in_the_grid():
    held = grid(MIDNIGHT)
    assert [Levers.of_key(each.key) for each in held] == held
    stops = [{getattr(each, name) for each in held} for name in ("closing", "floor", "duty")]
    assert {Levers(*each, 85, 50, 30) for each in product(*stops)} < set(held)


def test_the_marks_are_the_lives_that_a_search_of_everybody_finds(province):
    outlook = province.outlook(Levers("midnight", 18, 30, 100, 20, 50))
    counts = find_story(outlook.study, None, {}, 2).counts
    assert counts["lives_longer"] > 300
    found = outlook.changed["lives_longer"].value_counts().tolist()
    assert found == [counts["lives_longer"], counts["dies_sooner"]]
    shown = marks.on_show(outlook).groupby("shape").head(4)
    replayed = two_lives_of(outlook.study, outlook.setup, shown["person"])
    for mark in shown.itertuples():
        lives = replayed[mark.person]
        last = (lives.policy if mark.shape == "cross" else lives.baseline)[-1]
        assert (last["year"], last["age"]) == (mark.year, mark.age)
        assert lives.baseline[-1]["cause_of_death"] == (mark.cause or None)
        is_same = all(old["drinks"] == new["drinks"] for old, new in zip(*lives.shared, strict=True))
        assert mark.shape == "cross" or is_same == (mark.shape == "triangle")


@pytest.mark.parametrize(
    ("rates", "reached", "wanted"),
    [
        ([9, 8, 5, 6, 4.5], 0.4, "the poorest are spared 2.0 times as many deaths as the richest"),
        ([1, 2, 2, 4, 3], 0.4, "the richest are spared 3.0 times as many deaths as the poorest"),
        ([1, 5, 2, 4, 4], 0.4, "does not rise or fall steadily"),
        ([1.1, 1.2, 1.2, 1.4, 1.2], 0.2, "about as many"),
        ([9, 8, 5, 6, 4.5], 0.02, "reaches too few"),
        ([0.01, 2, 2, 4, 3], 0.4, "too slight"),
    ],
)
def test_the_fifths_are_compared_only_as_far_as_their_gains_bear(rates, reached, wanted):
    assert wanted in panels._who_gains(np.array(rates), 10 * np.array(rates), reached)


def test_each_fifths_reach_and_each_groups_risk_are_those_of_a_run(province, tmp_path):
    shown, scenario = (
        panels.policy(province.outlook(MIDNIGHT)),
        MIDNIGHT.scenario(province.today.inputs.values),
    )
    run(scenario, agents=60_000, years=1, people=True, out=tmp_path)
    people = pd.read_parquet(tmp_path / "people.parquet").set_index("person")
    without, under = (people[people["is_baseline"] == each] for each in (True, False))
    is_reached = (without[["drinks", "spend"]] != under[["drinks", "spend"]]).any(axis=1)
    kinds = pd.DataFrame({"reached": is_reached, "untouched": ~is_reached & (without["drinks"] > 0)})
    wanted = kinds.groupby(without["wealth"], observed=True).mean().to_numpy()
    rows = shown["years"][0]["reach"]["rows"]
    assert np.array([each["shares"] for each in rows]) == pytest.approx(wanted, abs=0.015)
    assert [numbers(each["figure"])[0] for each in rows] == pytest.approx(100 * wanted[:, 0], abs=2)

    first_year = run(scenario, method="expected", agents=200_000, years=1).results
    lines = {line["colour"]: line["percents"][0] for line in shown["lines"]}
    drawn = {group: lines[colour] for group, colour in marks.GROUP_COLOURS.items()}
    wanted = {group: 100 * relative_change(first_year, "deaths_by_group", group) for group in drawn}
    assert sorted(drawn, key=drawn.get) == sorted(wanted, key=wanted.get)
    # The sample misses heart disease and stroke by more than this, as docs/teaching.md says.
    del drawn["heart_and_stroke"], wanted["heart_and_stroke"]
    assert drawn == pytest.approx(wanted, rel=0.1)


def test_the_counts_of_changed_lives_and_a_timeline_are_those_of_the_peoples_rows(province):
    outlook = province.outlook(FLOOR)
    everybody = province.lives(FLOOR, outlook.changed["person"].tolist()).values()

    def dies_in(life):
        return life[-1]["year"] if life[-1]["cause_of_death"] else np.inf

    without, under = np.array([[dies_in(each.baseline), dies_in(each.policy)] for each in everybody]).T
    longer = (without < under) & (without <= 2040)
    ended, sooner = longer & (under <= 2040), (under < without) & (under <= 2040)
    _, one_in, millions, *counts = numbers(panels.policy(outlook)["years"][2040 - 2027]["lives"]["words"])
    assert counts == [float(f"{each.sum():.2g}") for each in (ended, sooner)]
    followed = province.today.inputs.tables.people
    followed = followed[:, 15 - (2040 - 2027) :].sum()  # Everybody who is 15 by then.
    assert millions == round(followed / 1e6, 1)
    assert one_in == float(f"{followed / longer.sum():.2g}")

    lives = next(each for each in everybody if each.baseline[0]["year"] > 2027)
    told = story_of(lives, province.years)
    for cells, life in zip(told["timelines"], (lives.baseline, lives.policy), strict=True):
        drawn = {year: cell[:2] for year, cell in zip(province.years, cells, strict=False) if cell}
        assert {year: drinks for year, (drinks, _) in drawn.items()} == pytest.approx(
            {each["year"]: each["drinks"] / 52 for each in life}, abs=0.051
        )
        assert min([np.inf, *(year for year, (_, sign) in drawn.items() if sign == "dies")]) == dies_in(life)
    assert "not yet 15" in told["years"][0]["paragraphs"][0]


def test_a_kind_of_drinker_drinks_and_spends_what_such_people_do_in_a_run(province):
    shown = panels.policy(province.outlook(FLOOR))["years"][0]["drinking"]["rows"]
    results = run(
        FLOOR.scenario(province.today.inputs.values), method="expected", agents=200_000, years=1
    ).results
    for own, group in zip(shown, ("moderate", "occasional_binge", "heavy"), strict=True):
        adults, drinks, spend = (row(results, each, group=group) for each in ("adults", "drinks", "spend"))
        wanted = [drinks["baseline"] / 52, drinks["policy"] / 52, spend["change"]]
        figures = [*(each["value"] for each in own["drinks"]), *numbers(own["figure"])]
        assert figures == pytest.approx(np.array(wanted) / adults["baseline"], rel=0.05)
