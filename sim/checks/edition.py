"""What the 2027 edition assumes beyond the 2018 one, as overrides that carry it to another region."""

from functools import cache

from ...scenarios.loading.region_folder import read_region_folder
from ...scenarios.parameters import Tree, value_at

TODAY = "western-cape-2027"
PEOPLE = ("drinking.by_stage_of_youth", "drinking.most_drinks_in_a_day")
INJURY = (
    "nights.dose_falls",
    "nights.until_cleared",
    "nights.injuries.violence.with_alcohol",
    "nights.injuries.traffic.with_alcohol",
)
CURVES = ("gbd.weight",)
GRADIENTS = ("gradients.alternative_weight", "conditions.breast_cancer.gradient")
RESPONSES = (
    *(f"closing_time.{key}" for key in ("elasticity", "non_compliance", "offsite_substitution")),
    "price.elasticity",
    "excise.pass_through",
    "nights.illicit.switching",
)


def as_today(*keys: str) -> Tree:
    return {key: value_at(_values(), key) for key in keys}


@cache
def _values() -> Tree:
    return read_region_folder(TODAY).parameters(())[0]
