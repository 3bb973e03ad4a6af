"""Made-up people and death rates, for tables by age and sex."""

import numpy as np

SMALL = {"agents": 2000, "years": 2, "method": "expected"}
STARTS = range(0, 85, 5)
SEXES = ("Male", "Female")
IHME = "measure_id,measure_name,location_id,location_name,sex_name,age_name,cause_name,metric_name,year,val,upper"


def people(sex, age):
    return 330_000 - 3000 * age + 10_000 * (sex == "Female")


def rate(sex, age):
    return 0.0006 * 1.065**age * (1 + 0.25 * (sex == "Male"))


def band(age, form="{}-{}", last="80+"):
    return last if age == 80 else form.format(age, age + 4)


def each_row(make):
    return [make(sex, age) for sex in SEXES for age in STARTS]


OWN = ["sex,age_from,people", *each_row(lambda sex, age: f"{sex},{age},{people(sex, age)}")]
BANDED = ["sex,age,people", *each_row(lambda sex, age: f"{sex},{band(age)},{people(sex, age)}")]
RATES = np.array([[rate(sex, min(age // 5 * 5, 80)) for age in range(111)] for sex in SEXES])


def assert_people(tables, times=1):
    expected = [[people(sex, age // 5 * 5) / 5 * (age < 85) for age in range(111)] for sex in SEXES]
    np.testing.assert_allclose(tables.people, times * np.array(expected), rtol=1e-12)
