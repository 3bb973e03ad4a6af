"""Each figure of the PDF, the report and the workbook, against one from the yearly rows, the draws or a plain run."""

import tempfile
import tomllib
from contextlib import chdir
from functools import cache
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from printed import Page, between, digits, numbers, pages_of, people, percent, places, rand, rate
from scipy import stats
from support import ROOT, row

from lastround.sim import read_results, run
from lastround.ui import charts
from lastround.ui.brief.content import Brief
from lastround.ui.brief.pdf import brief_chart
from lastround.ui.cli import main

REGION = "western-cape-2027"
SIZE = {"region": REGION, "method": "expected", "years": 5}
DRAWS, AGENTS = 12, 2000
FILES = {
    "floor.toml": "name = 'Late floor'\nstart = 2029\nminimum_price.rand_per_drink = 15",
    "cheap.toml": "name = 'Cheap drink'\nprice_change.percent = -5",
}
TITLES = {"midnight": "Closing at midnight", "Late floor": "Late floor", "Cheap drink": "Cheap drink"}
STARTS = {"midnight": 2027, "Late floor": 2029, "Cheap drink": 2027}
ADULTS = 6_027_095
ENDS = (0.025, 0.975)
INCOMES_2023 = {"Q1": 15_200, "Q5": 174_800}
NEARLY = (
    0.012  # Those incomes are rounded, who drinks is counted in a sample, and the figures are printed short.
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with chdir(path := tmp_path_factory.mktemp("brief")):
        for name, text in FILES.items():
            Path(name).write_text(text)
        size = f"--years 5 --draws {DRAWS} --agents {AGENTS}".split()
        assert main(["brief", "midnight", *FILES, *size]) == 0
    return path / "results"


@pytest.fixture(scope="module")
def pdf(folder):
    return pages_of(folder / "brief.pdf")


@pytest.fixture(scope="module")
def report(folder):
    return Page((folder / "report.html").read_text())


@pytest.fixture(scope="module")
def policies(folder):
    yearly, draws = (pd.read_csv(folder / name) for name in ("yearly.csv", "draws.csv"))
    return [ByHand(name, yearly, draws) for name in TITLES]


class ByHand:
    def __init__(self, name, yearly, draws):
        self.name, self.title, self.start = name, TITLES[name], STARTS[name]
        self.years = 2032 - self.start
        self.yearly = yearly[(yearly["scenario"] == name) & (yearly["year"] >= self.start)]
        self.whole_run = yearly[yearly["scenario"] == name]
        drawn = -draws.loc[draws["scenario"] == name, "deaths_change"]
        self.drawn = drawn.to_numpy()
        self.deaths = np.array([drawn.mean(), *np.percentile(drawn, [2.5, 97.5])])
        self.a_year = self.deaths / self.years
        self.drinks = 100 * self.first("drinks") / self.first("drinks", column="baseline")
        self.spending, self.tax = self.first("spend"), self.first("vat") + self.first("excise")
        self.sellers = self.spending - self.tax
        self.via_others = 100 * self.total("deaths_via_others_drinking") / self.total("deaths")

    def rows(self, measure, condition, group, table=None):
        table = self.yearly if table is None else table
        return table[
            (table["measure"] == measure) & (table["condition"] == condition) & (table["group"] == group)
        ]

    def first(self, measure, group="all", column="change"):
        return self.rows(measure, "all", group)[column].iloc[0]

    def total(self, measure, group="all", column="change", condition="all"):
        return self.rows(measure, condition, group)[column].sum()

    def today(self, measure, group="all", condition="all"):
        return self.rows(measure, condition, group, self.whole_run)["baseline"].sum()

    def per_100000(self, group, measure="deaths"):
        return -1e5 * self.total(measure, group) / self.total("life_years", group, "baseline")

    def per_adult(self, group):
        return self.first("spend", group) / self.first("adults", group, "baseline")

    def spent(self, group, column="change"):
        """As a share of income, for each drinker, and as a share of a drinker's income."""
        per_adult = self.first("spend", group, column) / self.first("adults", group, "baseline")
        drink = share_who_drink()[group]
        return self.of_income(group, column), per_adult / drink, self.of_income(group, column) / drink

    def of_income(self, group, column="change"):
        per_adult = self.first("spend", group, column) / self.first("adults", group, "baseline")
        return 100 * per_adult / (INCOMES_2023[group] * INCOME_FACTOR)


def _income_factor():
    """From each person's income in 2023 rand to each adult's in 2026 rand."""
    region = ROOT / "scenarios/regions" / REGION
    index = tomllib.loads((region / "region.toml").read_text())["price_index"]
    index = index.get("value", index)
    everybody = pd.read_csv(region / "population.csv")["people"].sum()
    return index["2026"] / index["2023"] * everybody / ADULTS


@cache
def share_who_drink():
    with tempfile.TemporaryDirectory() as folder:
        run("no-change", **SIZE | {"years": 1}, agents=300_000, people=True, out=folder)
        people = pd.read_parquet(Path(folder) / "people.parquet", columns=["wealth", "drinks"])
    return (people["drinks"] > 0).groupby(people["wealth"], observed=True).mean()


INCOME_FACTOR = _income_factor()


def central(folder, values=None, agents=200_000):
    return run("midnight", *(folder.parent / name for name in FILES), **SIZE, agents=agents, set=values or {})


def chances(policies):
    wins = np.bincount(np.argmax([each.drawn for each in policies], axis=0), minlength=len(policies))
    return [{0: "under 1%", DRAWS: "over 99%"}.get(each, f"{each / DRAWS:.0%}") for each in wins]


def test_the_ledger(folder, pdf, report, policies):
    worth = read_results(folder).worth.set_index(["scenario", "figure"])["value"]
    expected = []
    for each in policies:
        discount = 1.05 ** (2026.0 - np.arange(each.start, 2032))

        def total(measure, each=each, discount=discount):
            return each.rows(measure, "all", "all", each.yearly)["change"] @ discount

        saved, enjoyment = -each.total("hospital_cost"), worth[each.name, "enjoyment_lost"]
        to_budget = (saved - 38_500 * 142.2 / 85.4 * total("dalys")) / discount.sum()
        to_society = (saved - 3.9e6 * 142.2 / 85.4 * total("deaths") - enjoyment) / discount.sum()
        moved = [total("spend"), total("retail_revenue"), total("vat") + total("excise")]
        expected += [*moved, saved, -total("dalys"), *[enjoyment] * (each.name != "midnight")]
        expected += [amount for amount in (to_budget, to_society) if amount > 0]
    table = between(pdf[0], "Worth a year to society", "Totals are for")
    assert numbers(table) == pytest.approx(expected, rel=0.005)  # Three digits are printed.
    assert (table.count("not counted"), table.count("not worth it")) == (1, 2)
    assert numbers(" ".join(report.cells("Sellers take")[0])) == [
        rand(worth[name, "sellers_gain"]) for name in TITLES
    ]
    assert report.cells("On deaths averted")[0] == [f"{each} " for each in chances(policies)]


def test_the_reports_gains_life_expectancy_and_headings(folder, report):
    results = read_results(folder)
    gains = results.gains.set_index(["statistic", "group", "scenario"])["value"].sort_index()
    days, bills = report.cells("Heavy, among the poorest")
    assert numbers(" ".join(days)) == [rate(gains["mean_days_gained", "Q1,heavy", name]) for name in TITLES]
    assert numbers(" ".join(bills)) == [rand(gains["mean_monthly_bill", "Q1,heavy", name]) for name in TITLES]
    life = results.life_expectancy.query("by == 'all'")
    years, *changes = map(numbers, report.cells("Everybody")[0])
    assert years == [places(life["baseline"].iloc[0], 1)]
    assert changes == [[*map(rate, 365.25 * each)] for each in life[["change", "low", "high"]].to_numpy()]
    contents = between((folder / "report.html").read_text(), "<nav>", "</nav>")
    assert f"a tenth of people get {gains['share_of_gain_to_top_tenth', 'all', 'Late floor']:.0%}" in contents
    assert numbers(between(contents, "life expectancy rises by", "days")) == changes[1][:1]


def test_the_finding_is_of_the_best_and_the_worst(pdf, policies):
    assert len(pdf) == 2
    _, floor, cheap = policies
    assert floor.deaths[0] == max(each.deaths[0] for each in policies)
    best = between(pdf[0], "\u201cLate floor\u201d averts the most deaths in all", "in VAT and excise")
    mean, low, high = (people(each, 2) for each in floor.a_year)
    assert numbers(best) == [
        people(floor.deaths[0], 2),
        mean,
        2029,
        low,
        high,
        *numbers(chances(policies)[1]),
        *map(rand, (floor.spending, floor.sellers, floor.tax)),
    ]
    assert best.count(" more") == 3
    assert best.index("drinkers spend") < best.index("sellers take") < best.index("the state")
    worst = between(pdf[0], "\u201cCheap drink\u201d adds about", "Warning")
    assert numbers(worst) == [people(-cheap.a_year[at], 2) for at in (0, 2, 1)]


def test_the_table_of_effects(pdf, policies):
    headings = (
        "Range Chance that it averts most in all Murders among them Share via others' drinking Drinking"
    )
    table = between(pdf[0], f"{headings} Spending on alcohol VAT and excise", "Each figure")
    assert numbers(table) == [
        figure
        for each, chance in zip(policies, chances(policies), strict=True)
        for figure in (
            *(people(deaths, 2) for deaths in each.a_year),
            *numbers(chance),
            people(-each.total("homicides") / each.years, 2),
            places(each.via_others),
            percent(each.drinks),
            *map(rand, (each.spending, each.tax)),
        )
    ]
    assert f"average over {DRAWS} sets" in pdf[0]
    assert "2027 to 2031, against today's rules. Money is in 2026 rand." in pdf[0]


def test_the_chart_has_the_tables_figures(folder, policies):

    drawn = brief_chart(Brief(read_results(folder))).data[["value", "low", "high"]].to_numpy()
    assert drawn == pytest.approx(np.array([each.a_year for each in policies]))


def test_the_table_of_who_gains_and_who_pays(folder, pdf, policies):
    table = between(pdf[1], "Poorest Richest Moderate Poor and heavy", "Spending as a share")
    bills = (
        read_results(folder).gains.query("statistic == 'mean_monthly_bill'").set_index(["scenario", "group"])
    )
    intervals, expected = read_results(folder).uncertainty, []
    for each in policies:
        for group in ("Q1", "Q5"):
            deaths = row(intervals, "deaths", group=group, scenario=each.name)
            scale = -1e5 / each.total("life_years", group, "baseline")
            expected += map(rate, (each.per_100000(group), deaths["high"] * scale, deaths["low"] * scale))
        expected += [rand(each.per_adult("Q1")), rand(each.per_adult("Q5"))]
        expected += [rand(bills["value"][each.name, group]) for group in ("moderate", "Q1,heavy")]
    assert numbers(table) == expected
    shares = [100 * policies[0].first("adults", group, "baseline") / ADULTS for group in ("Q1", "Q5")]
    assert numbers(between(pdf[1], "poorest fifth are", "The rows under")) == [*map(places, shares)]


def test_the_table_of_spending_against_income(pdf, policies):
    table = between(pdf[1], "Poorest Richest Today", "The nation's")
    lines = [(policies[0], "baseline"), *((each, "change") for each in policies)]
    expected = [np.transpose([each.spent("Q1", column), each.spent("Q5", column)]) for each, column in lines]
    assert numbers(table) == [as_printed(each) for each in np.ravel(expected)]


def as_printed(figure):
    return pytest.approx(figure, rel=NEARLY, abs=0.05 if abs(figure) > 1 else 0.005)


def test_poorest_and_richest_are_said_to_swap_only_where_they_do(folder, pdf, policies):
    at_central = central(folder).comparison.set_index("scenario")
    rates = read_results(folder).run["brief"]["central_rates"]
    for name, own in rates.items():
        plain = at_central.loc[name].filter(regex="q[15]_from_start").tolist()
        assert [own["Q1"], own["Q5"]] == pytest.approx(
            plain, rel=0.15
        )  # Three times the noise among the poorest.
    poorest_lead = {name: own["Q1"] > own["Q5"] for name, own in rates.items()}
    swapped = [
        each.title
        for each in policies
        if (each.per_100000("Q1") > each.per_100000("Q5")) != poorest_lead[each.name]
        and not 0.85 < rates[each.name]["Q1"] / rates[each.name]["Q5"] < 1 / 0.85
    ]
    said = pdf[1].partition("swap places")[2].partition(".")[0]
    assert [title for title in TITLES.values() if title in said] == swapped


def test_what_alcohol_costs_today(folder, pdf):
    def without_alcohol(values, **size):
        values = {"assumptions.disease_states": "published"} | values
        return run("no-alcohol", region=REGION, method="expected", years=1, set=values, **size)

    drawn = without_alcohol({}, agents=1_000_000, draws=DRAWS)
    deaths = -drawn.draws["deaths_change"]
    by_gbd = without_alcohol({"gbd.weight": 1, "nights.injuries.*.conditions": []}, agents=200_000)
    injuries = sum(
        -row(drawn.results, "deaths", name)["change"] for name in drawn.run["condition_groups"]["injuries"]
    )
    adults_who_die = (
        row(drawn.results, "deaths")["baseline"] + row(drawn.results, "deaths", "other")["baseline"]
    )
    text = between(pdf[0], "What alcohol costs today", "The policies")
    *figures, share_of_all, dalys, largest, gbd = numbers(text)
    # The brief takes the burden from arrays, and these runs simulate it.
    today = read_results(folder).run["brief"]["today"]
    assert [*today["deaths"], today["dalys"][0], today["deaths_by_gbd"]] == pytest.approx(
        [
            deaths.mean(),
            *np.percentile(deaths, [2.5, 97.5]),
            -drawn.draws["dalys_change"].mean(),
            by_gbd.comparison["deaths_averted"].item(),
        ],
        rel=0.02,
    )
    mean, low, high = (digits(each, 2) for each in today["deaths"])
    assert figures == [26, mean, 2027, low, high]
    # Children's deaths are a few in a hundred of all, and are not in a run's tables.
    assert (
        0.9 * 100 * deaths.mean() / adults_who_die - 0.5
        < share_of_all
        < 100 * deaths.mean() / adults_who_die + 0.5
    )
    assert dalys == digits(today["dalys"][0], 2)
    assert largest == pytest.approx(100 * injuries / deaths.mean(), abs=1)
    assert "is from injuries" in text
    assert gbd == digits(today["deaths_by_gbd"], 2)
    assert ("outside that range" in text) == (gbd < figures[3])


@pytest.mark.parametrize(
    ("label", "values"),
    [
        ("Each input at its central value", {}),
        ("The Global Burden of Disease study's risks", {"gbd.weight": 1, "nights.injuries.*.conditions": []}),
        ("WHO's and the earlier studies' risks of illness", {"gbd.weight": 0}),
        ("Risk of injury lasts a few hours", {"nights.until_cleared": 0}),
        ("Only the earlier studies' conditions", {"extras": "-all-conditions"}),
        ("The earlier studies' risks of injury", {"nights.injuries.*.conditions": []}),
        ("No harm from other people's drinking", {"nights.injuries.*.others_share": 0}),
        ("Risk of injury lasts until sober", {"nights.until_cleared": 1}),
        ("No shebeens", {"nights.unlicensed_share": 0}),
        ("No illicit drink", {"nights.illicit.share": 0}),
    ],
)
def test_each_other_way_is_a_run_with_that_one_change(folder, pdf, policies, label, values):
    ways = pd.DataFrame(read_results(folder).run["brief"]["ways"])
    averted, first = ways[label].to_numpy(), ways.iloc[:, 0].to_numpy()
    plain, plain_first = (
        central(folder, each).comparison["deaths_averted"].to_numpy() for each in (values, {})
    )
    # The brief has other people than a run, whose noise of 2% mostly cancels between two ways.
    assert first == pytest.approx(plain_first, rel=0.04)
    # The studies' risks of injury jump at a binge, and which people cross that line does not cancel.
    noise = 0.06 if "nights.injuries.*.conditions" in values else 0.02
    assert averted / first == pytest.approx(plain / plain_first, rel=noise)
    expected = [people(deaths / each.years, 2) for deaths, each in zip(averted, policies, strict=True)]
    assert numbers(between(between(pdf[1], "Other ways", "Each later row"), label, "\0"))[:3] == expected


def test_each_input_that_is_named_moves_the_answer_as_it_says(folder, pdf):
    def a_year(values):
        return central(folder, values).comparison["deaths_averted"][1] / 3

    elasticities = {each["key"]: each["value"] for each in read_results(folder).run["parameters"]}[
        "price.elasticity"
    ]
    ends = {
        "How much people cut back when prices rise": [
            {
                f"price.elasticity.{group}": [each * times for each in values]
                for group, values in elasticities.items()
            }
            for times in stats.gamma(0.42**-2, scale=0.42**2).ppf(ENDS)
        ],
        "How much illicit drink replaces legal drink": [
            {"nights.illicit.switching": each} for each in stats.beta(1.02, 1.98, scale=0.5).ppf(ENDS[::-1])
        ],
    }
    text = between(pdf[1], "The assumptions that matter most", "Before you quote")
    assert numbers(between(text, "\u201cLate floor\u201d averts", "deaths")) == [
        pytest.approx(a_year({}), rel=0.04)
    ]
    for name, values in ends.items():
        # The brief moves each input on fewer people, and prints two digits.
        assert numbers(between(text, name, "\0"))[:2] == pytest.approx([*map(a_year, values)], rel=0.05)


def test_the_reports_findings(report, policies):
    answers = [each for each in report.paragraphs if ". In its first year" in each]
    for text, each in zip(answers, policies[1:], strict=True):
        sign = np.sign(each.deaths[0])
        mean, *ends = sign * each.deaths
        largest = min(
            set(each.yearly.query("measure == 'deaths'")["condition"]) - {"all", "other"},
            key=lambda name, each=each, sign=sign: sign * each.total("deaths", condition=name),
        )
        assert numbers(text) == [
            each.start,
            percent(abs(each.drinks)),
            *(rand(abs(amount)) for amount in (each.spending, each.sellers, each.tax)),
            *(each.years, each.start, 2031),
            *(people(mean), 95, *map(people, sorted(ends))),
            people(mean / each.years),
            places(100 * each.total("deaths", condition=largest) / each.total("deaths")),
            places(each.via_others),
        ]
        sides = [
            word
            for word in text.replace(":", " ").replace(",", " ").replace(".", " ").split()
            if word in ("more", "less", "fewer")
        ]
        assert sides[:5] == [
            *(
                "more" if change > 0 else "less"
                for change in (each.drinks, each.spending, each.sellers, each.tax)
            ),
            "fewer" if sign > 0 else "more",
        ]
        assert f"from {largest.replace('_', ' ')}" in text.lower()


def test_the_reports_table_of_the_policies(report, policies):
    assert report.rows[0][1:] == [*TITLES.values()]
    lines = {
        "Year": lambda each: [each.start],
        "Drinks": lambda each: [percent(each.drinks)],
        "Spending": lambda each: [rand(each.spending)],
        "VAT and excise": lambda each: [rand(each.tax)],
        "Retail revenue": lambda each: [rand(each.sellers)],
        "Years counted": lambda each: [each.years],
        "Deaths averted": lambda each: [people(each.deaths[0])],
        "95% interval": lambda each: [*map(people, each.deaths[1:])],
        "Via their own drinking": lambda each: [
            people(each.total("deaths_via_others_drinking") - each.total("deaths"))
        ],
        "Via other people's": lambda each: [people(-each.total("deaths_via_others_drinking"))],
        **{
            f"From {label}": lambda each, group=group: [
                people(-each.total("deaths_by_group", condition=group))
            ]
            for label, group in {
                "infections": "infections",
                "cancers": "cancers",
                "heart and stroke": "heart_and_stroke",
                "other chronic illness": "other_chronic",
                "injuries": "injuries",
            }.items()
        },
        "DALYs averted": lambda each: [people(-each.total("dalys"))],
        "Hospital costs saved (20 conditions not costed)": lambda each: [rand(-each.total("hospital_cost"))],
        "Poorest (Q1)": lambda each: [rate(each.per_100000("Q1"))],
        "Richest (Q5)": lambda each: [rate(each.per_100000("Q5"))],
        "Homicides averted": lambda each: [people(-each.total("homicides"))],
    }
    for label, expected in lines.items():
        assert [*map(numbers, report.cells(label)[0])] == [*map(expected, policies)], label
    for at, (label, group) in enumerate({"Poorest (Q1)": "Q1", "Richest (Q5)": "Q5"}.items()):
        for cells, which in ((report.cells(label)[1], 0), (report.cells("A drinker among them")[at], 2)):
            assert [*map(numbers, cells)] == [
                [as_printed(each.spent(group, column)[which]) for column in ("change", "baseline")]
                for each in policies
            ]


def test_the_reports_other_tables(report, policies):
    midnight, floor, _ = policies
    today, change = report.cells("Spending, 2029")[0]
    baseline = floor.first("spend", column="baseline")
    assert numbers(f"{today} {change}") == [
        rand(baseline),
        rand(floor.spending),
        percent(100 * floor.spending / baseline),
    ]
    today, change, _ = report.cells("Deaths from these conditions, 2027 to 2031")[0]
    deaths, baseline = midnight.total("deaths"), midnight.today("deaths")
    assert numbers(f"{today} {change}") == [
        people(baseline),
        people(deaths),
        percent(100 * deaths / baseline),
    ]
    by_year = next(row for row in report.cells("Late floor") if not row[0].startswith("Q"))
    assert [*map(numbers, by_year)] == [
        [people(-each)] for each in floor.rows("deaths", "all", "all", floor.whole_run)["change"]
    ]
    for group in ("Q1", "Q3"):
        assert numbers(" ".join(report.cells("Late floor", group)[0])) == [
            people(-floor.total("deaths", group)),
            rate(floor.per_100000(group)),
            rate(floor.per_100000(group, "dalys")),
            rand(floor.per_adult(group)),
        ]
    assert numbers(" ".join(report.cells("Infections: TB")[1])) == [
        people(floor.today("deaths", condition="tb")),
        *(people(-floor.total(measure, condition="tb")) for measure in ("deaths", "dalys")),
        rand(-floor.total("hospital_cost", condition="tb")),
    ]
    assert numbers(" ".join(report.cells("Late floor", "heavy")[0])) == [
        people(-floor.total(measure, "heavy"))
        for measure in ("deaths", "deaths_via_own_drinking", "deaths_via_others_drinking")
    ]


@pytest.mark.parametrize(("sheet", "names"), [("Findings", [*TITLES.values()]), ("Summary", [*TITLES])])
def test_the_workbooks_summary(folder, policies, sheet, names):
    book = openpyxl.load_workbook(folder / "results.xlsx")
    assert (book.sheetnames[0], book.active.title) == ("Summary", "Findings")
    header, *rows = book[sheet].values
    assert [each[0] for each in rows] == names
    results = read_results(folder)
    worth = results.worth.set_index(["scenario", "figure"])["value"]
    bills = results.gains.query("statistic == 'mean_monthly_bill'").set_index(["scenario", "group"])["value"]
    most = "Most that enforcement should cost a year"
    for cells, each in zip(rows, policies, strict=True):
        assert {
            name: cell for name, cell in zip(header, cells, strict=True) if isinstance(cell, int | float)
        } == pytest.approx(
            {
                **dict(zip(("Deaths averted a year", "Range: low", "Range: high"), each.a_year, strict=True)),
                "Deaths averted in all": each.deaths[0],
                "Years counted": each.years,
                "Drinks, first year, %": each.drinks,
                "VAT and excise, first year, 2026 rand": each.tax,
                "Spending, first year, 2026 rand": each.spending,
                "Sellers' revenue, first year, 2026 rand": each.sellers,
                "Chance that it averts the most deaths": worth[each.name, "probability_best"],
                "Hospital savings in all, discounted rand": -each.total("hospital_cost"),
                f"{most}: health budget, rand": worth[each.name, "break_even_health_budget"],
                f"{most}: society, rand": worth[each.name, "break_even_society"],
                "Murders averted a year": -each.total("homicides") / each.years,
                "A moderate drinker's monthly bill, change in rand": bills[each.name, "moderate"],
                "A poor heavy drinker's monthly bill, change in rand": bills[each.name, "Q1,heavy"],
            }
        )


def test_the_comparison(folder, policies):
    table = pd.read_csv(folder / "comparison.csv")
    for column, expected in {
        "deaths_averted_a_year": lambda each: each.a_year[0],
        "deaths_averted_low": lambda each: each.deaths[1],
        "deaths_averted_high": lambda each: each.deaths[2],
        "tax_change": lambda each: each.tax,
        "spend_percent": lambda each: 100 * each.spending / each.first("spend", column="baseline"),
        "life_years_gained": lambda each: each.total("life_years"),
        "deaths_averted_per_100000_q5_from_start": lambda each: each.per_100000("Q5"),
    }.items():
        assert table[column].tolist() == pytest.approx([*map(expected, policies)]), column


def test_the_reports_groups_and_indices(report, policies):
    midnight, floor, cheap = policies
    _, *drinks = report.cells("Heavy")[2]
    assert [*map(numbers, drinks)] == [
        [percent(100 * each.first("drinks", "heavy") / each.first("drinks", "heavy", "baseline"))]
        for each in (midnight, cheap)
    ]
    today, deaths = report.cells("Female")[4]
    change, baseline = floor.total("deaths", "female"), floor.today("deaths", "female")
    assert numbers(f"{today} {deaths}") == [
        people(baseline),
        people(change),
        percent(100 * change / baseline),
    ]
    groups = ["Q1", "Q2", "Q3", "Q4", "Q5"]
    share = np.array([midnight.total("life_years", group, "baseline") for group in groups])
    share /= share.sum()
    rank, rates = np.cumsum(share) - share / 2, np.array([*map(midnight.per_100000, groups)])
    slope, concentration, _ = next(row for row in report.cells(midnight.title) if row[-1].endswith("draws"))
    assert numbers(slope)[0] == digits(np.polyfit(rank, rates, 1, w=np.sqrt(share))[0], 3)
    assert numbers(concentration)[0] == digits(2 * (share * rates) @ rank / (share @ rates) - 1, 3)


@pytest.mark.parametrize(
    ("chart", "expected"),
    [("wealth", ByHand.per_100000), ("spending", ByHand.per_adult), ("income", ByHand.of_income)],
)
def test_the_charts_by_wealth(folder, policies, chart, expected):
    drawn = charts(read_results(folder))[chart].data.query("group in ['Q1', 'Q5']")["value"].tolist()
    assert drawn == pytest.approx(
        [expected(each, group) for each in policies for group in ("Q1", "Q5")],
        rel=0.004 if chart == "income" else 1e-6,
    )


def test_the_workbooks_checks_are_the_pdfs_figures(folder, pdf):
    checks = pd.read_excel(folder / "results.xlsx", "Checks").set_index(["Figure", "Of"]).sort_index()
    _, deaths, _, low, high, _, dalys, _, gbd = numbers(
        between(pdf[0], "What alcohol costs today", "The policies")
    )
    caused = checks.loc["Deaths that alcohol causes in 2027"]
    assert [deaths, low, high] == [digits(each, 2) for each in caused.loc["All conditions"]]
    assert gbd == digits(caused.loc["With the Global Burden of Disease study's risks", "Value"], 2)
    assert dalys == digits(checks.loc[("DALYs that alcohol causes in 2027", "All conditions"), "Value"], 2)
