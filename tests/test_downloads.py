"""Files in the shapes in which Stats SA, the UN, IHME and mortality databases give them. All figures are made up."""

import numpy as np
import pandas as pd
import pytest
from age_files import BANDED, RATES, SEXES, SMALL, STARTS, assert_people, band, each_row, people, rate
from support import ROOT

from lastround.scenarios import InputError
from lastround.sim import run

TOTALS = [sum(people(sex, age) for age in STARTS) for sex in SEXES]
WIDE = [f"{band(age)},{people('Male', age)},{people('Female', age)}" for age in STARTS]
LONG = BANDED[1:]


def as_text(rows):
    width = max(map(len, rows))
    return [
        ",".join("" if cell is None else str(cell) for cell in [*row, *[None] * (width - len(row))])
        for row in rows
    ]


@pytest.fixture(params=["workbook", "text"])
def saved(request):
    return lambda rows: {"Sheet1": rows} if request.param == "workbook" else as_text(rows)


def test_working_beside_and_under_a_table_is_left_out(read, saved):
    rows = [["Projections"], [], ["Name ", "Sex", "Age", 2017, 2018]]
    for name, times in {"North": 2, "South": 1}.items():
        rows += each_row(
            lambda sex, age, name=name, times=times: [name, sex, band(age), 5, times * people(sex, age)]
        )
    rows[7] += [123.4]
    rows[9] += [None, "check"]
    rows += [["From the provinces", None, None, 340, 3 * sum(TOTALS)], [None, None, None, 0, 0]]
    with pytest.raises(InputError, match=r"holds 2: North, South\."):
        read("population", saved(rows), year=2018)
    assert_people(read("population", saved(rows), year=2018, province="South"))


def test_tables_side_by_side_are_picked_by_number(read, saved):
    rows = [
        ["Projections"],
        [],
        ["Population Group", "Sex", "Age", 2017, 2018, None, "Sex", "Age", 2017, 2018],
    ]
    for name in "AB":
        rows += each_row(lambda sex, age, name=name: [name, sex, band(age), 5, people(sex, age)])
    whole = each_row(lambda sex, age: [None, sex, band(age), 10, 2 * people(sex, age)])
    for row, beside in zip(rows[3:], [*whole, [None, None, None, 340, 2 * sum(TOTALS)]], strict=False):
        row += beside
    with pytest.raises(InputError, match=r"2 tables stand side by side.*select\.population\.table=1"):
        read("population", saved(rows), year=2018)
    assert_people(read("population", saved(rows), year=2018, table=2), times=2)
    assert_people(read("population", saved(rows), year=2018, table=1, population_group="B"))


def test_a_table_beside_another_keeps_its_own_labels_and_title(read, saved):
    left = each_row(lambda sex, age: [sex, band(age), people(sex, age), None])
    right = each_row(lambda sex, age: [sex, band(age), 2 * people(sex, age) / 1000])
    rows = [
        ["People", None, None, None, "People in thousands"],
        ["Sex", "Age", 2011, None, "Sex", "Age", 2022],
    ]
    rows += [one + other for one, other in zip(left, right[::-1], strict=True)]
    with pytest.raises(InputError, match="2 tables stand side by side"):
        read("population", saved(rows), year=2022)
    assert_people(read("population", saved(rows), table=1))
    assert_people(read("population", saved(rows), table=2), times=2)


@pytest.mark.parametrize(
    "lines",
    [
        *(
            [f"sex,age,{heading}", *LONG]
            for heading in ("total", "n", "Persons", "Total population", "No. of people")
        ),
        ["sex,age,n,people", *(line.rpartition(",")[0] + ",5," + line.rpartition(",")[2] for line in LONG)],
        [*BANDED, f",,{sum(TOTALS)}"],
        [*BANDED, f"Male,,{TOTALS[0]}"],
        ["Age,Male,Female", *WIDE, f",{TOTALS[0]},{TOTALS[1]}"],
        *(
            [f"{heading},Male,Female", *WIDE]
            for heading in ("Age group (years)", "Age in years", "age_years")
        ),
        [line.replace("80+", "80-150") for line in BANDED],
        ["Age,Male,Female,Male %,Female (%)", *(f"{line},5.5,6.5" for line in WIDE)],
        ["Age,PopMale,PopFemale", *WIDE],
        [
            "People, by sex and age",
            "",
            "  Age   Male  Female",
            *("  " + line.replace(",", "   ") for line in WIDE),
        ],
    ],
    ids=lambda lines: f"{lines[0]} {lines[-1]}",
)
def test_a_population_is_the_same_however_it_is_headed_or_totalled(read, lines):
    assert_people(read("population", lines))


def test_a_row_that_lost_its_age_is_not_taken_for_a_total(read):
    with pytest.raises(InputError, match="line 18, Age: the cell is empty"):
        read("population", ["Age,Male,Female", *(line.replace("80+", "") for line in WIDE)])


def test_an_open_band_after_single_years_is_spread_as_people_survive(read):
    tables = read(
        "population", ["Age,Male,Female", *(f"{age},80000,80000" for age in range(80)), "80+,50000,90000"]
    )
    assert tables.people[:, 80:].sum(axis=1) == pytest.approx([50_000, 90_000])
    assert tables.people[:, 86] / tables.people[:, 85] == pytest.approx(1 - tables.death_probability[:, 85])


def portal(indicator, value):
    rows = each_row(
        lambda sex, age: f"7|Somewhere|{indicator}|Median|2021|{sex}|{band(age)}|{age}|{value(sex, age)}"
    )
    return ["sep =|", "LocationId|Location|Indicator|Variant|TimeLabel|Sex|AgeLabel|AgeStart|Value", *rows]


def test_the_measure_may_be_named_in_a_column(read):
    found = read(
        "life_table", portal("Age specific mortality rate m(x,n) - abridged", rate)
    ).death_probability
    np.testing.assert_allclose(found, 1 - np.exp(-RATES))
    over_five = portal("Probability of dying q(x,n)", lambda sex, age: 1 - np.exp(-5 * rate(sex, age)))
    np.testing.assert_allclose(read("life_table", over_five).death_probability[:, :80], found[:, :80])
    with pytest.raises(InputError, match="which measure"):
        read("life_table", portal("Life expectancy E(x)", rate))


def test_a_mortality_databases_text_is_read_given_a_year(read):
    lines = [
        "Somewhere, Death rates (period 1x1)\tLast modified: 1 May 2020",
        "",
        "  Year   Age   Female   Male   Total",
    ]
    for year in (2018, 2019):
        for age in range(111):
            male, female = RATES[:, age] * (2020 - year)
            male = {107: "6.000000", 108: "."}.get(age, male)
            lines.append(f"  {year}   {age}{'+' if age == 110 else ' '}   {female}   {male}   .")
    np.testing.assert_allclose(read("life_table", lines, year=2019).death_probability, 1 - np.exp(-RATES))


@pytest.mark.parametrize(
    ("title", "is_refused"),
    [
        ("Number of deaths from natural causes", True),
        ("Number of deaths due to TB", True),
        ("Number of deaths from natural and unnatural causes", False),
        ("Number of deaths from the register of 2018", False),
        ("Number of deaths excluding injuries", True),
        ("Number of deaths: road traffic deaths", True),
        ("Number of deaths: includes COVID-19 deaths", False),
        ("Number of deaths: natural plus unnatural deaths", False),
    ],
)
def test_deaths_from_some_causes_make_no_life_table(read, title, is_refused):
    lines = [
        title,
        "sex,age,value",
        *each_row(lambda sex, age: f"{sex},{band(age)},{rate(sex, age) * people(sex, age):.0f}"),
    ]
    try:
        read("life_table", lines)
        refusal = ""
    except InputError as error:
        refusal = str(error)
    assert ("counts every death" in refusal, bool(refusal)) == (is_refused, is_refused)


CAUSES = {
    "Dementia": (SEXES, 40, 80),
    "Total cancers": (SEXES, 0, 80),
    "Maternal disorders": (["Female"], 10, 50),
}


def by_cause(header, figures):
    rows = [
        f"Deaths,{sex},{band(age)},{cause},{figures}"
        for cause, (sexes, first, last) in CAUSES.items()
        for sex in sexes
        for age in range(first, last + 1, 5)
    ]
    return [header, *rows]


@pytest.mark.parametrize(
    "lines",
    [
        by_cause("measure,sex,age,cause,metric,val", "Rate,20"),
        by_cause("measure_name.x,sex_name,age_name,cause_name,val,population", "50,250000"),
    ],
)
def test_a_cause_is_nought_where_it_has_no_rows(read, lines):
    patterns = read("national_rates", lines).age_patterns
    ages = np.arange(111)
    np.testing.assert_allclose(patterns["dementia_deaths"], [2e-4 * (ages >= 40)] * 2)
    np.testing.assert_allclose(patterns["maternal_disorders_deaths"], [0 * ages, 2e-4 * (ages < 55)])
    picked = read("national_rates", lines, cause="Dementia+Total cancers").age_patterns
    assert set(patterns) - set(picked) == {"maternal_disorders_deaths"}
    with pytest.raises(InputError, match=r"Dementia Deaths.*no row covers the ages 60-64"):
        read("national_rates", [line for line in lines if "60-64,Dementia" not in line])


def test_causes_that_differ_in_brackets_stay_apart_and_one_with_no_sex_is_left_out(read):
    lines = [
        line.replace("Dementia", "Stroke (a)")
        for line in by_cause("measure,sex,age,cause,metric,val", "Rate,20")
    ]
    lines += [line.replace("(a)", "(b)").replace(",20", ",30") for line in lines if "(a)" in line]
    patterns = read("national_rates", [*lines, "Deaths,Both,40-44,Gout,Rate,5"]).age_patterns
    assert [patterns[f"stroke_{each}_deaths"][0, 50] for each in "ab"] == pytest.approx([2e-4, 3e-4])
    assert "gout_deaths" not in patterns


def test_an_incidence_that_cannot_sustain_the_prevalence_is_warned_of(tmp_path):
    patterns = pd.read_csv(ROOT / "scenarios/regions/western-cape/age_patterns.csv")
    patterns.assign(hiv_incidence=patterns["hiv_incidence"] / 1e5).to_csv(
        path := tmp_path / "per-person.csv", index=False
    )
    notes = run("midnight", set={"tables.age_patterns": path}, **SMALL).run["note_records"]
    assert "incidence_too_low" in [each["code"] for each in notes if each["level"] == "warning"]


def venues(read, *rows):
    return read("venues", ["venue,days,opens,closes,percent", *(f"bar,{row},100" for row in rows)]).venues


@pytest.mark.parametrize(
    ("hours", "lost_at_midnight", "lost_at_1am"),
    [
        ("00:00,24:00", 6 / 24, 5 / 24),
        ("06:00,06:00", 6 / 24, 5 / 24),
        ("10:00,10:00", 6 / 24, 5 / 24),
        ("00:00,23:59", 360 / 1439, 300 / 1439),
        ("00:30,04:30", 1, 3.5 / 4),
        ("05:00,22:00", 0, 0),
    ],
)
def test_the_small_hours_belong_to_the_night_before(read, hours, lost_at_midnight, lost_at_1am):
    found = venues(read, f"all,{hours}")
    assert [found.hours_lost(minute).item() for minute in (0, 60)] == pytest.approx(
        [lost_at_midnight, lost_at_1am]
    )


@pytest.mark.parametrize(
    ("hours", "meant"),
    [("18:00,11:00", "23:00"), ("14:00,12:00", "00:00"), ("12:00,12:30", None), ("14:00,11:00", "23:00")],
)
def test_a_closing_time_on_the_wrong_side_of_the_clock_is_asked_about(read, hours, meant):
    if meant is None:
        assert venues(read, f"all,{hours}").hours_lost(0).item() == 0
        return
    with pytest.raises(InputError, match=f"If you mean the night, write {meant}"):
        venues(read, f"all,{hours}")


@pytest.mark.parametrize(
    ("words", "days"),
    [
        ("daily", "0123456"),
        ("Every day", "0123456"),
        ("weekdays", "01234"),
        ("Weekends", "56"),
        ("Fri & Sat", "45"),
        ("Fridays and Saturdays", "45"),
        ("Sun through Thurs.", "01236"),
    ],
)
def test_days_may_be_in_words(read, words, days):
    assert "".join(map(str, np.flatnonzero(venues(read, f"{words},12:00,23:00").closes))) == days
