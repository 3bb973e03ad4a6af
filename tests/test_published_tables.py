"""Tables by age and sex load as their publishers lay them out, or are refused with the fix. All figures are made up."""

import datetime
import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from age_files import (
    BANDED,
    IHME,
    OWN,
    RATES,
    SEXES,
    SMALL,
    STARTS,
    assert_people,
    band,
    each_row,
    people,
    rate,
)

from lastround.scenarios import InputError
from lastround.scenarios.files.age_bands import parse_age_band
from lastround.scenarios.loading.inputs import read_inputs
from lastround.scenarios.settings import checked_settings
from lastround.sim import run


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0-4", "0-4"),
        ("05 \u2013 09", "5-9"),
        ("15 to 19", "15-19"),
        ("Age 20-24 years", "20-24"),
        ("<1 year", "0"),
        ("Under 5", "0-4"),
        ("12-23 months", "1"),
        ("80+ years", "80+"),
        ("95 plus", "95+"),
        ("65 years and older", "65+"),
        ("15.0", "15"),
    ],
)
def test_a_band_is_read_however_it_is_written(text, expected):
    assert str(parse_age_band(text)) == expected


@pytest.mark.parametrize("text", ["05-Sep", "Oct-14", "9-May", "2024-05-09 00:00:00", "5/9/2024", "45421"])
def test_a_band_that_excel_made_a_date_is_named_as_one(text):
    with pytest.raises(ValueError, match="is a date"):
        parse_age_band(text)


@pytest.mark.parametrize(
    "lines",
    [
        OWN,
        BANDED,
        [*BANDED, "Total,,7150000", "Both,0-4,670000", "Male,All ages,3570000", "Source: made up"],
        [*BANDED, "Male,15-49,1680000", "Female,70+,345000", "Female,Unspecified,5"],
        [
            "Population by province, sex, age",
            "Age group,Males,Females,Total",
            *(f"{band(age)},{people('Male', age)},{people('Female', age)},1" for age in STARTS),
            "Total,3570000,3740000,7310000",
        ],
        [
            "Sex,Age,Population (thousands),Share",
            *each_row(lambda sex, age: f"{sex},{band(age)},{people(sex, age) / 1000},{age}%"),
        ],
        [
            "Sex," + ",".join(map(band, STARTS)),
            *(",".join([sex, *(str(people(sex, age)) for age in STARTS)]) for sex in SEXES),
        ],
    ],
    ids=["own", "bands", "totals", "sums of bands", "sexes in columns", "thousands", "ages in columns"],
)
def test_a_population_is_the_same_in_any_layout(read, lines):
    assert_people(read("population", lines))


def test_a_stats_sa_workbook_with_years_in_columns_asks_for_the_place_and_year(read):
    rows = [["Provincial projection by sex and age"], [], ["Name", "Sex", "Age", 2017, 2018]]
    for name, times in {"Limpopo": 2, "Western Cape": 1}.items():
        rows += each_row(
            lambda sex, age, name=name, times=times: [name, sex, band(age), "..", times * people(sex, age)]
        )
    with pytest.raises(InputError) as refusal:
        read("population", {"Provinces": rows})
    place, year = refusal.value.problems
    assert "Limpopo, Western Cape" in place and '--set select.population.location="Western Cape"' in place
    assert "2017, 2018" in year and "year = 2018 under [select.population]" in year
    tables = read("population", {"Provinces": rows}, location="western cape", year=2018)
    assert_people(tables)
    assert "population.xlsx was read for location Western Cape; year 2018." in map(str, tables.notes)
    assert_people(read("population", {"Provinces": rows}, location="Limpopo+Western Cape", year=2018), 3)
    assert_people(read("population", {"A": rows, "B": rows}, sheet="B", location="Limpopo", year=2018), 2)
    with pytest.raises(InputError, match="Did you mean 'Limpopo'"):
        read("population", {"Provinces": rows}, location="Limpop", year=2018)


def test_a_header_of_two_rows_asks_for_the_group_above_the_sexes(read):
    rows = [["Age", "Coloured", None, None, "RSA"], [None, *["Male", "Female", "Total"] * 2]]
    rows += [[band(age), 1, 2, 3, people("Male", age), people("Female", age), 0] for age in STARTS]
    with pytest.raises(InputError, match="group: the file holds 2: Coloured, RSA"):
        read("population", {"Table": rows})
    assert_people(read("population", {"Table": rows}, group="RSA"))


def un_population():
    return [
        "LocID,Location,VarID,Variant,Time,MidPeriod,AgeGrp,AgeGrpStart,AgeGrpSpan,PopMale,PopFemale,PopTotal",
        *(
            f"710,South Africa,2,Medium,{year},{year}.5,{band(age)},{age},5,"
            f"{times * people('Male', age) / 1000},{times * people('Female', age) / 1000},1"
            for year, times in {2018: 1, 2019: 2}.items()
            for age in STARTS
        ),
    ]


def test_the_uns_population_is_in_thousands(read):
    tables = read("population", un_population(), year=2019)
    assert_people(tables, 2)
    assert any("multiplied by 1,000" in note.text for note in tables.notes)


def test_the_setting_that_a_question_offers_works_with_set_and_in_region_toml(cli):
    cli("copy-region", "western-cape", "mine")
    Path("mine/population.csv").write_text("\n".join(un_population()))
    offer = re.search(
        r"with (--set \S+), or with (.*) under (\S+) in", cli("calibrate", "--region", "mine").err
    )
    assert "year 2018" in cli("calibrate", "--region", "mine", *shlex.split(offer[1])).out
    with open("mine/region.toml", "a") as file:
        file.write(f"\n{offer[3]}\n{offer[2]}\n")
    assert "year 2018" in " ".join(run("midnight", region="mine", **SMALL).run["notes"])


def test_a_column_of_any_name_that_tells_repeated_rows_apart_is_asked_about(read):
    lines = [f"id,{OWN[0]},Ward"]
    lines += [f"{ward}{at},{line},{ward}" for ward in "AB" for at, line in enumerate(OWN[1:])]
    with pytest.raises(InputError, match=r"select\.population\.ward"):
        read("population", lines)
    assert_people(read("population", lines, ward=["A", "B"]), 2)


def test_a_place_spelt_with_other_spaces_or_capitals_is_the_same_place(read):
    lines = [f"{OWN[0]},Province", f"{OWN[1]},WESTERN  Cape", *(f"{line},Western Cape" for line in OWN[2:])]
    assert_people(read("population", lines))


def test_ihmes_population_is_read_past_its_overlapping_bands(read):
    lines = ["location_name,sex_name,age_group_id,age_group_name,year_id,measure_name,metric_name,val"]
    for sex in (*SEXES, "Both"):
        bands = {band(age, "{} to {}", "80 plus"): people(sex, age) for age in STARTS}
        bands |= {"Early Neonatal": 9, "2 to 4": 9, "<20 years": 9, "50-69 years": 9, "Age-standardized": 9}
        lines += [f"Kenya,{sex},7,{age},2018,Population,Number,{count}" for age, count in bands.items()]
    assert_people(read("population", lines))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([line for line in BANDED if "Male,20-24" not in line], "for male, no row covers the ages 20-24"),
        ([*(line for line in BANDED if "20-24" not in line), "Male,15-49,1"], "no row covers the ages 20-24"),
        ([*BANDED[:-1], "Female,70+,345000"], "only a sum of several bands covers the ages from 80"),
        ([*BANDED, "Male,12-17,5"], "10-14 and 12-17 overlap"),
        ([*BANDED[:-1], "Female,Total,3740000"], "female rows add up to 3,640,000"),
        (
            [line.replace(",5-9,", ",05-Sep,") for line in BANDED],
            "line 3, age: '05-Sep' is a date.*1 more line",
        ),
        (["age,people", "0-4,5", "5-9,5"], "no column gives the sex"),
        (["sex,age,peple", *BANDED[1:]], "no column is named people"),
        ([f"{BANDED[0]},people", *(f"{line},1" for line in BANDED[1:])], "'people' appears twice"),
        (["sex,age,val,measure", *(f"{line},Deaths" for line in BANDED[1:])], "not a count of people"),
        ([*BANDED, "Male,20-24,12,500"], "the header has 3 cells and this row has 4"),
    ],
)
def test_a_population_that_could_be_misread_is_refused(read, lines, message):
    with pytest.raises(InputError, match=message):
        read("population", lines)


def test_a_workbook_cell_that_became_a_date_is_refused(read):
    rows = [line.split(",") for line in BANDED]
    rows[2][1] = datetime.datetime(2024, 9, 5)
    with pytest.raises(InputError, match=r"line 3, age: .* is a date"):
        read("population", {"People": rows})


def ihme_rows(measure, cause, metric, value, ages=STARTS):
    return [
        f"1,{measure},196,South Africa,{sex},{band(age, '{}-{} years')},{cause},{metric},2018,{value(sex, age)},9"
        for sex in (*SEXES, "Both")
        for age in ages
    ]


def life_table(heading, value, age=band):
    return [f"Sex,Age,{heading}", *each_row(lambda sex, start: f"{sex},{age(start)},{value(sex, start)}")]


def over_band(sex, age):
    return 1 if age == 80 else 1 - np.exp(-5 * rate(sex, age))


@pytest.mark.parametrize(
    "lines",
    [
        life_table("death_probability", lambda sex, age: 1 - np.exp(-rate(sex, age))),
        life_table("qx,mx,lx,Lx", lambda sex, age: f"0.5,{rate(sex, age)},1,1"),
        life_table('"Central death rate m(x,n)"', rate, str),
        life_table("Deaths per 1000", lambda sex, age: 1000 * rate(sex, age)),
        life_table("Deaths,Population", lambda sex, age: f"{5000 * rate(sex, age)},5000"),
        [IHME, *ihme_rows("Deaths", "All causes", "Rate", lambda sex, age: 1e5 * rate(sex, age))],
        ["Age,mx male,mx female", *(f"{age},{rate('Male', age)},{rate('Female', age)}" for age in STARTS)],
    ],
    ids=["own", "UN CSV", "UN workbook", "per thousand", "counts", "IHME", "sexes in columns"],
)
def test_death_rates_become_yearly_chances(read, lines):
    np.testing.assert_allclose(read("life_table", lines).death_probability, 1 - np.exp(-RATES))


@pytest.mark.parametrize("lines", [life_table("qx", over_band), life_table("nqx", over_band, str)])
def test_a_chance_over_five_years_becomes_a_yearly_one(read, lines):
    chances = read("life_table", lines).death_probability
    np.testing.assert_allclose(chances[:, :80], 1 - np.exp(-RATES[:, :80]))
    assert (chances[:, 80:] == chances[:, [79]]).all()


@pytest.mark.parametrize(
    ("top", "unit"),
    [("Number of deaths by age and sex\nAge,Male,Female", 1), ("AgeGrp,DeathMale,DeathFemale", 1000)],
)
def test_counts_of_deaths_are_set_against_the_population(read, top, unit):
    def lines(times):
        counts = ([times * people(sex, age) * rate(sex, age) / unit for sex in SEXES] for age in STARTS)
        return [
            top,
            *(f"{band(age)},{men},{women}" for age, (men, women) in zip(STARTS, counts, strict=True)),
        ]

    Path("people.csv").write_text("\n".join(OWN))
    tables = read("life_table", lines(1), {"tables.population": "people.csv"})
    np.testing.assert_allclose(tables.death_probability, 1 - np.exp(-RATES))
    assert any("same place and year" in note.text for note in tables.notes)
    with pytest.raises(InputError, match="deaths of that same population"):
        read("life_table", lines(9), {"tables.population": "people.csv"})


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (life_table("qx", over_band, str), "in one year or over the whole band"),
        (life_table("death_rate", rate), "no heading says which measure.*deaths_per_1000"),
        (life_table("mx", lambda sex, age: 1000 * rate(sex, age)), "mx: .* is too large"),
        ([IHME, *ihme_rows("Deaths", "Tuberculosis", "Rate", rate)], "counts every death"),
        ([IHME, *ihme_rows("Deaths", "All causes", "Percent", rate)], "cannot make a life table"),
        (
            [
                IHME,
                *ihme_rows("Deaths", "All causes", "Number", rate),
                *ihme_rows("Deaths", "All causes", "Rate", rate),
            ],
            'select.life_table.metric="Rate"',
        ),
    ],
)
def test_a_life_table_whose_measure_is_in_doubt_is_refused(read, lines, message):
    with pytest.raises(InputError, match=message):
        read("life_table", lines)


def test_each_cause_and_measure_from_ihme_is_an_age_pattern(read):
    lines = [IHME]
    for metric, times in {"Rate": 1, "Number": 7}.items():
        lines += ihme_rows("Deaths", "Road injuries", metric, lambda sex, age, times=times: 40 * times)
        lines += ihme_rows("Prevalence", "HIV/AIDS", metric, lambda sex, age: 9000, STARTS[3:])
    with pytest.raises(InputError, match=r"conditions\.road_injury\.death_pattern.*'road_injuries_deaths'"):
        read("age_patterns", lines, metric="Rate")
    names = {f"conditions.*.{key}": "road_injuries_deaths" for key in ("case_pattern", "death_pattern")}
    names["conditions.hiv.incidence"] = "hiv_aids_prevalence"
    patterns = read("age_patterns", lines, names, metric="Rate").age_patterns
    assert {name: {*each.ravel()} for name, each in patterns.items()} == {
        "road_injuries_deaths": {0.0004},
        "hiv_aids_prevalence": {0.09},
    }
    with pytest.raises(InputError, match="rates per 100,000"):
        read("age_patterns", lines, names, metric="Number")


def scaled_region(cli, times):
    cli("copy-region", "western-cape", "mine")
    table = pd.read_csv("mine/population.csv")
    table.assign(people=table["people"] * times).to_csv("mine/population.csv", index=False)


def test_margins_a_little_off_the_population_are_scaled_with_a_note(cli):
    scaled_region(cli, 1.007)
    notes = " ".join(run("midnight", region="mine", **SMALL).run["notes"])
    assert "The margins were scaled to the population" in notes
    assert "still those of" not in notes


def test_a_lone_margin_that_lacks_a_category_is_not_scaled(read):
    with pytest.raises(InputError, match="has no row for no"):
        read("margins", ["variable,category,people", "drinker,yes,2000000"])


def test_a_district_with_the_provinces_counts_is_told_which_to_change(cli):
    scaled_region(cli, 0.2)
    changed = {"conditions.tb.cases": 4000, "extras": "crime"}
    (warning,) = (
        note for note in run(region="mine", set=changed, **SMALL).run["notes"] if "still those" in note
    )
    assert all(each in warning for each in ("conditions.hiv.cases", "money.excise", "multiply them by 0.2."))
    assert "conditions.tb.cases" not in warning
    assert "money.excise" in cli("calibrate", "--region", "mine").out


def test_a_population_too_small_for_its_cases_is_told_the_cause(cli):
    scaled_region(cli, 0.02)
    with pytest.raises(InputError, match=r"still those of .* Western Cape"):
        run(region="mine", **SMALL)


def test_the_problems_of_all_a_regions_tables_are_reported_together(cli):
    cli("copy-region", "western-cape", "mine")
    edits = {
        "population": {"282916": "many", "female,90": "femal,90"},
        "margins": {"coloured": "colured", "2255564": "-1"},
        "venues": {"all,11:00,04:00": "sometimes,11:00,04:00", "58.74": "lots"},
    }
    for name, changes in edits.items():
        path = Path(f"mine/{name}.csv")
        for old, new in changes.items():
            path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(InputError) as refusal:
        run(region="mine", **SMALL)
    assert [Path(each.split(",")[0]).stem for each in refusal.value.problems] == [
        name for name in edits for _ in range(2)
    ]


PATTERNS = Path(__file__).parents[1] / "scenarios/regions/western-cape/age_patterns.csv"


def rates_at(table, ages, written=str):
    names = ["death_probability"] if table == "life_table" else [*pd.read_csv(PATTERNS).columns[2:]]
    rows = [f"{sex},{written(age)}" + ",0.02" * len(names) for sex in SEXES for age in ages]
    return [",".join(["sex", "age_from", *names]), *rows]


@pytest.mark.parametrize("table", ["life_table", "age_patterns"])
def test_rates_that_stop_early_are_refused_if_closed_and_noted_if_bare(read, table):
    with pytest.raises(InputError, match=r"age_from: the male rows end at age 54.*Add the older bands"):
        read(table, rates_at(table, range(0, 55, 5), band))
    men, women = map(str, read(table, rates_at(table, range(0, 55, 5))).notes)
    assert "starts at age 50, and its rate is used for every age up to 110" in men
    assert "female" in women
    assert read(table, rates_at(table, STARTS, band)).notes == ()


def test_deaths_in_a_closed_last_band_are_set_against_that_bands_people(read):
    Path("people.csv").write_text("\n".join([*OWN, "Male,85,50000", "Female,85,50000"]))
    lines = life_table(
        "deaths", lambda sex, age: people(sex, age) * rate(sex, age), lambda age: band(age, last="80-84")
    )
    tables = read("life_table", lines, {"tables.population": "people.csv"})
    np.testing.assert_allclose(tables.death_probability, 1 - np.exp(-RATES))


@pytest.mark.parametrize("age", [5, 30, 55, 70])
def test_a_row_missing_from_even_first_ages_is_refused(read, age):
    with pytest.raises(InputError, match=f"male rows jump from {age - 5} to {age + 5}.*Add the missing row"):
        read("population", [line for line in OWN if f",{age}," not in line])


def test_a_skipped_age_that_may_be_meant_is_noted(read):
    assert (
        "from age 70 to 80" in read("population", [line for line in OWN if ",75," not in line]).notes[0].text
    )
    ages = [age for age in STARTS if age != 55]
    assert "from age 50 to 60" in read("life_table", rates_at("life_table", ages)).notes[0].text


@pytest.mark.parametrize(
    "ages",
    [
        [0, 1, *range(5, 86, 10)],
        [0, *range(15, 85, 5)],
        [0, 5, *range(15, 85, 5)],
        [*range(0, 75, 5), 80, 90],
    ],
)
def test_uneven_first_ages_are_not_taken_for_a_gap(read, ages):
    widths = np.diff(ages, append=ages[-1] + 5)
    rows = [f"{sex},{age},{width * 30_000}" for sex in SEXES for age, width in zip(ages, widths, strict=True)]
    assert not any("jump" in note.text for note in read("population", [OWN[0], *rows]).notes)


def test_a_first_year_given_only_in_parts_is_told_what_to_download(read):
    ages = [
        "0-6 days",
        "7-27 days",
        "1-5 months",
        "6-11 months",
        "12-23 months",
        "2-4",
        *map(band, STARTS[1:]),
    ]
    with pytest.raises(InputError, match="Download the age group <1 year"):
        read("life_table", rates_at("life_table", ages))


def two_blocks(upper, lower="Male,Female,Total"):
    """The first block has twice the people of the second."""

    def block(age, times):
        counts = {sex: times * people(sex, age) for sex in SEXES}
        return ",".join(str(counts.get(name, 1)) for name in lower.split(","))

    return [upper, f",{lower},{lower}", *(f"{band(age)},{block(age, 2)},{block(age, 1)}" for age in STARTS)]


@pytest.mark.parametrize("upper", ["Age,,A,,,B,", ",,A,,,B,", "Age,,,A,,,B", "Age,A,,,,B,"])
def test_a_name_that_is_not_over_the_first_of_its_columns_is_refused(read, upper):
    with pytest.raises(InputError, match=r"line 2: .*Put each name over the first of its columns"):
        read("population", two_blocks(upper), group="A")


@pytest.mark.parametrize("upper", ["Age,A,,,B,,", ",A,,,B,,", "Age,A,A,A,B,B,B"])
@pytest.mark.parametrize("lower", ["Male,Female,Total", "Total,Female,Male"])
def test_a_name_over_the_first_of_its_columns_is_read_with_or_without_an_age_heading(read, upper, lower):
    assert_people(read("population", two_blocks(upper, lower), group="B"))


@pytest.mark.parametrize(
    "top", [[",Male,,Female,", "Age,2018,2019,2018,2019"], ["Age,Male,,Female,", ",2018,2019,2018,2019"]]
)
def test_sexes_may_stand_over_years(read, top):
    rows = [f"{band(age)},1,{people('Male', age)},1,{people('Female', age)}" for age in STARTS]
    assert_people(read("population", [*top, *rows], year=2019))


def test_stacked_tables_are_named_as_such(read):
    with pytest.raises(InputError, match="several tables are stacked here"):
        read("population", [*two_blocks("Age,A,,,B,,"), *two_blocks("Age,C,,,D,,")], group="D")


def test_a_place_named_on_its_first_row_applies_to_the_rows_under_it(read):
    lines = ["Province,Age,Male,Female"]
    for name, times in {"Limpopo": 2, "Gauteng": 1}.items():
        for age in STARTS:
            counts = f"{times * people('Male', age)},{times * people('Female', age)}"
            lines.append(f"{'' if age else name},{band(age)},{counts}")
        lines.append(f"Total {name},,1,1")
    with pytest.raises(InputError, match=r"holds 2: Limpopo, Gauteng\."):
        read("population", lines)
    assert_people(read("population", lines, location="Gauteng"))


def test_a_zip_download_is_told_to_unzip(tmp_path):
    with zipfile.ZipFile(tmp_path / "people.zip", "w") as archive:
        archive.writestr("people.csv", "\n".join(OWN))
    with pytest.raises(InputError, match=r"people\.zip: .*Unzip it"):
        read_inputs(checked_settings(set={"tables.population": tmp_path / "people.zip"}))


def test_years_over_the_sexes_are_picked_as_years_and_never_added(read):
    lines = two_blocks("Age,2018,,,2019,,")
    assert_people(read("population", lines, year=2019))
    with pytest.raises(InputError, match="year: the file holds 2") as refusal:
        read("population", lines)
    assert "+" not in str(refusal.value)
    with pytest.raises(InputError, match="cannot be added up"):
        read("population", lines, year="2018+2019")
    with pytest.raises(InputError, match="cannot be added up"):
        read("population", two_blocks("Age,Census 2011,,,Census 2022,,"), group="Census 2011+Census 2022")


def labelled(headings, *labels):
    return [f"{headings},{OWN[0]}", *(f"{label},{line}" for label in labels for line in OWN[1:])]


@pytest.mark.parametrize("total", ["Total", "All groups", "Total population"])
def test_a_total_is_not_added_to_its_part(read, total):
    with pytest.raises(InputError, match="count people twice"):
        read("population", labelled("Race", "Coloured", "White", total), race=f"Coloured+{total}")


def test_a_pick_may_use_the_columns_own_heading(read):
    assert_people(read("population", labelled("Province", "A", "B"), province="B"))
    assert_people(read("population", two_blocks("Age,A,,,B,,"), location="B"))
    with pytest.raises(InputError, match=r"location: the file holds 2: a1, a2\."):
        read("population", labelled("Province,District", "A,a1", "A,a2", "B,b1"), province="A")


def test_no_pick_is_ignored_without_a_word(read):
    lines = labelled("Province", "A", "B")
    assert "year has no effect" in str(read("population", lines, province="A", year=2018).notes)
    with pytest.raises(InputError, match="provnce has no effect"):
        read("population", lines, provnce="A")
    with pytest.raises(InputError, match="already picks from that column"):
        read("population", lines, province="A", location="B")
    with pytest.raises(InputError, match="none can be picked"):
        read("population", OWN, sex="Male")


THOUSANDS = [
    "Age,Male,Female",
    *(f"{band(age)},{people('Male', age) // 1000},{people('Female', age) // 1000}" for age in STARTS),
]


@pytest.mark.parametrize(
    "lines",
    [
        *(
            [title, *THOUSANDS]
            for title in ("Thousands", "Unit: thousand", "People (1 000)", "People in 1000s")
        ),
        [*THOUSANDS, "Figures in thousands"],
        [THOUSANDS[0], ",Thousand,Thousand", *THOUSANDS[1:]],
    ],
)
def test_thousands_are_found_in_a_title_a_footnote_or_a_row_of_units(read, lines):
    assert_people(read("population", lines))


@pytest.mark.parametrize("words", ["Rounded to the nearest thousand", "Births per thousand", "Of 57 million"])
def test_other_talk_of_thousands_scales_nothing(read, words):
    assert_people(read("population", [words, *BANDED, words]))


@pytest.mark.parametrize(
    "lines",
    [["People (millions)", *BANDED], ["Rounded to thousands", *BANDED], [*BANDED, "Table 2 is in thousands"]],
)
def test_a_unit_in_doubt_is_refused(read, lines):
    with pytest.raises(InputError, match="leaves the unit in doubt"):
        read("population", lines)


def test_a_population_a_thousand_times_too_small_is_asked_about_its_unit(cli):
    Path("people.csv").write_text("\n".join(THOUSANDS))
    notes = run(set={"tables.population": "people.csv"}, **SMALL).run["note_records"]
    assert [each["level"] for each in notes if "people.csv may be in thousands" in each["text"]] == [
        "warning"
    ]
