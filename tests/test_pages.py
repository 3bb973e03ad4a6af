"""The report, in headless Chromium."""

import csv
from pathlib import Path

import pytest

from lastround.sim import read_results, run
from lastround.ui import charts

NAMES = ["<b>x</b>", "=1+1", "[red]NA"]


def test_the_report_opens_offline_and_keeps_names_as_text(cli, page):
    for number, name in enumerate(NAMES):
        Path(f"{number}.toml").write_text(f"name = '{name}'\n[minimum_price]\nrand_per_drink = {12 + number}")
    outcome = cli(
        "run",
        "0.toml",
        "1.toml",
        "2.toml",
        "--agents",
        20_000,
        "--method",
        "expected",
        "--by",
        "sex,wealth",
        "--charts",
        "svg",
    )
    assert all(name in outcome.out for name in NAMES)
    page.goto(Path("results/report.html").resolve().as_uri())
    assert page.locator("table").first.locator("thead th").all_inner_texts() == NAMES
    assert page.locator("b, script").count() == 0
    assert "fewer deaths" in page.locator("#finding-1").inner_text()
    assert "stand-in survey" in page.locator("p.quiet:has(a)").inner_text()
    assert all(page.locator(each.get_attribute("href")).count() == 1 for each in page.locator("a").all())
    assert page.locator("figure svg").count() == len(list(Path("results/charts").glob("*.svg"))) == 7
    assert page.locator("#chart-policies text", has_text=NAMES[0]).count() == 1
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.pdf().startswith(b"%PDF")

    for path in Path("results").glob("*.csv"):
        with path.open() as file:
            assert {line[0] for line in csv.reader(file)} == {"scenario", "<b>x</b>", "'=1+1", "[red]NA"}
    assert read_results("results").comparison["scenario"].tolist() == NAMES

    written = Path("results/report.html").read_bytes()
    Path("results/report.html").unlink()
    assert cli("report", "results", "--charts", "png").status == 0
    assert Path("results/report.html").read_bytes() == written
    assert Path("results/charts/chart-wealth.png").read_bytes().startswith(b"\x89PNG")
    Path("results/equity.csv").write_text("scenario\n")
    assert "equity.csv: the file is no longer" in cli("report", "results").err


OUTSIDE_OR_OVERLAPPING = """() => [...document.querySelectorAll('figure svg')].flatMap(svg => {
    const frame = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll('text')].filter(e => e.textContent && e.getAttribute('opacity') != 0);
    const boxes = texts.map(each => each.getBoundingClientRect());
    const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
    return texts.filter((_, at) => boxes[at].left < frame.left - 0.5 || boxes[at].right > frame.right + 0.5
        || boxes[at].top < frame.top - 0.5 || boxes[at].bottom > frame.bottom + 0.5
        || boxes.some((other, each) => each > at && overlap(boxes[at], other))).map(each => each.textContent);
})"""


def test_chart_text_stays_inside_its_picture_and_tables_fit_a_phone(cli, page):
    scenarios = ["midnight", "mup-15", "treasury-duties", "shorter-offsite-hours"]
    assert (
        cli(
            "run", *scenarios, "--region", "western-cape-2027", "--agents", 1000, "--years", 5, "--draws", 3
        ).status
        == 0
    )
    page.goto(Path("results/report.html").resolve().as_uri())
    page.add_style_tag(content="* { font-family: 'DejaVu Sans' !important }")
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.locator("figure svg").count() == 10
    for width in (1300, 375):
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate(OUTSIDE_OR_OVERLAPPING) == []
        too_wide = (
            "[...document.querySelectorAll('html, .table')].filter(e => e.scrollWidth > e.clientWidth + 1)"
        )
        assert page.evaluate(f"{too_wide}.map(each => each.innerText.slice(0, 60))") == []


@pytest.mark.parametrize(
    "flags", ["no-change --agents 1", "closing-times floors-by-product mup-5 mup-10 1am --method cohort"]
)
def test_unusual_runs_still_get_a_report(cli, flags):
    assert cli("run", *flags.split(), "--years", 1).status == 0
    assert " nan" not in Path("results/report.html").read_text()


def test_the_charts_are_valid_vega_lite():
    drawn = charts(run("excise-by-beverage", agents=500, years=2, draws=3))
    assert {"policies", "over-time", "conditions", "wealth", "spread", "products", "draws"} <= set(drawn)
    for chart in drawn.values():
        assert chart.to_dict(validate=True)["title"]["text"]
