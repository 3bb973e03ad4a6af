"""A region's parameters. Their values, units and sources are in the region's folder."""

from collections import Counter
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator
from scipy.special import ndtr, ndtri

from .groups import QUINTILES, SEXES
from .harms.conditions import Condition, Curve
from .harms.nights import Nights
from .levers.closing import ClosingTime, HarmElasticity
from .levers.others import Advertising, BriefIntervention, OffsiteHours, OutletDensity
from .levers.prices import DiscountLimit, Excise
from .parameters import lies_within
from .policy import Homebrew, Price
from .schema import (
    ByAgeBand,
    ByDrinker,
    ByDrinkerAndWealth,
    BySex,
    ByWealth,
    Name,
    NonNegative,
    Number,
    Percent,
    Positive,
    Schema,
    Share,
    Whole,
    one_of,
)
from .uncertainty import Covariance

WEEKS_PER_YEAR = 52
DAYS_PER_WEEK = 7
UNGROUPED = "ungrouped"

Fraction = Annotated[Number, Field(gt=0, lt=1)]
Stratum = Annotated[str, one_of("all", *SEXES, *QUINTILES)]
Published = Annotated[
    bool, BeforeValidator(lambda given: given == "published"), one_of("individual", "published")
]


class Switches(Schema):
    """Each is true where the published studies' assumption holds, and false for the individual one."""

    closing_time: Published
    price: Published
    homebrew: Published
    life_course: Published
    disease_states: Published
    tb_cases: Published
    age_patterns: Published
    sex_split: Published
    wealth_gradients: Published


class TableFiles(Schema):
    population: str
    life_table: str
    age_patterns: str
    margins: str
    venues: str
    prices: str | None = None
    national_rates: str | None = None
    gbd_curves: str | None = None


def _choice(given: object) -> str:
    """A year is typed as a number, and several places to be added up may be typed as a list."""
    if isinstance(given, dict):
        raise ValueError('give one of the file\'s values, such as 2018 or "Western Cape".')
    return "+".join(map(str, given)) if isinstance(given, list) else str(given)


Picks = dict[str, Annotated[str, BeforeValidator(_choice)]]


class Selections(Schema):
    """Which year, place or cause to read from a table's file, where it holds several."""

    population: Picks = Field(default_factory=dict)
    life_table: Picks = Field(default_factory=dict)
    age_patterns: Picks = Field(default_factory=dict)
    national_rates: Picks = Field(default_factory=dict)


class Drinking(Schema):
    grams_per_drink: Positive
    millilitres_per_drink: Positive
    heavy_drinks_per_week: Positive
    binge_drinks: Positive
    cap_litres_per_year: Positive
    weeks_per_year: tuple[Positive, Positive, Positive, Positive]
    onsite_share: Share
    onsite_concentration: Positive
    jitter: Annotated[Number, Field(ge=0, le=0.3)]
    abstainer_share: BySex[Fraction] | None = None
    by_stage_of_youth: bool = False
    most_drinks_under_18: Positive | None = None
    most_drinks_in_a_day: BySex[Positive] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.cap_drinks_per_week < 2 * self.heavy_drinks_per_week:
            raise ValueError("cap_litres_per_year must be at least twice the heavy drinkers' threshold.")
        if self.most_drinks_in_a_day and min(self.most_drinks_in_a_day) < 2 * self.binge_drinks:
            raise ValueError("most_drinks_in_a_day must be at least twice binge_drinks.")
        return self

    @property
    def litres_per_weekly_drink(self) -> float:
        """Litres of alcohol a year from one drink a week."""
        return self.millilitres_per_drink * WEEKS_PER_YEAR / 1000

    @property
    def grams_per_weekly_drink(self) -> float:
        """Grams a day from one drink a week."""
        return self.grams_per_drink / DAYS_PER_WEEK

    @property
    def cap_drinks_per_week(self) -> float:
        return self.cap_litres_per_year / self.litres_per_weekly_drink


class Sales(Schema):
    litres: Positive
    adults: BySex[Positive]
    share_drunk: Annotated[Number, Field(gt=0, le=1)]
    sd_per_mean: Positive
    sd_added_for_women: NonNegative


class Weighting(Schema):
    method: Annotated[str, one_of("raking", "linear")] = "raking"
    trim: Annotated[Number, Field(gt=1)] | None = None
    """The largest weight allowed, as a multiple of the mean weight."""


class Alignment(Schema):
    drinkers_percent: BySex[Annotated[Number, Field(gt=0, lt=100)]]
    wealth_percent: ByWealth[Positive]
    group_percent: dict[Stratum, ByDrinker[Positive]]
    drinks_per_week: dict[Stratum, ByDrinker[Positive]]
    peak_drinks: Positive

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in ("group_percent", "drinks_per_week"):
            if set(getattr(self, name)) not in ({"all"}, set(SEXES), set(QUINTILES)):
                raise ValueError(f"{name} must be given for 'all', for both sexes or for all five quintiles.")
        return self


class PricesPaid(Schema):
    mean: ByDrinkerAndWealth[Positive]
    reference_floor: Positive
    rise_percent: ByDrinkerAndWealth[Positive]
    lowest: NonNegative
    variance_between_people: Share


class Money(Schema):
    vat: Share
    excise: NonNegative | None = None
    """What duty raises in a year. Without it, each drink pays the rate in the basket."""
    crime_cost: NonNegative
    inflation: Share = 0.045

    @property
    def vat_share_of_spend(self) -> float:
        return self.vat / (1 + self.vat)


class Discounting(Schema):
    costs: Share
    qalys: Share


class Worth(Schema):
    rand_per_daly: NonNegative
    """What the health budget pays elsewhere."""
    rand_per_life: NonNegative
    """To society."""


class Basket(Schema):
    loyalty: Share
    on_trade_price_ratio: Positive
    bar_prices: bool = False
    percent: dict[str, Percent]
    relative_price: dict[str, Positive]
    duty_per_litre_of_alcohol: dict[str, NonNegative] = Field(default_factory=dict)
    duty_per_litre: dict[str, NonNegative] = Field(default_factory=dict)
    strength_percent: dict[str, Positive] = Field(default_factory=dict)
    market_bands: dict[str, tuple[tuple[Positive, Percent], ...]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if abs(sum(self.percent.values()) - 100) > 0.5:
            raise ValueError(f"percent adds up to {sum(self.percent.values()):g}. Make it 100.")
        for beverage in self.percent:
            if beverage not in self.relative_price:
                raise ValueError(f"relative_price has no value for {beverage}. Add one.")
            by_volume = beverage in self.duty_per_litre and beverage in self.strength_percent
            if by_volume == (beverage in self.duty_per_litre_of_alcohol):
                raise ValueError(
                    f"give {beverage} either duty_per_litre_of_alcohol, or duty_per_litre and strength_percent."
                )
        for product, bands in self.market_bands.items():
            if not bands or any(sorted(set(side)) != list(side) for side in zip(*bands, strict=True)):
                raise ValueError(f"market_bands.{product} must be [price, % sold below it] pairs that rise.")
        return self


class Gradients(Schema):
    alternative_weight: Share = 0


class Gbd(Schema):
    """How far each condition's curve is moved to that of the Global Burden of Disease study."""

    weight: Share
    curve_of: dict[str, Name] = Field(default_factory=dict)
    scores: dict[str, Number] = Field(default_factory=dict)


class Held(Schema):
    """What a region takes unchanged from an earlier year. Every output says so."""

    year: Whole
    what: str

    def __str__(self) -> str:
        return f"These are still held at {self.year}, for want of later figures: {self.what}."


class Income(Schema):
    """Each quintile's own figure, or else a lognormal that is correlated with wealth."""

    per_person: ByWealth[Positive] | None = None
    mean: Positive | None = None
    log_sd: NonNegative = 0
    wealth_correlation: Share = 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.per_person or self.mean):
            raise ValueError("give per_person for each quintile, or mean, log_sd and wealth_correlation.")
        return self

    @property
    def by_wealth(self) -> tuple[float, ...]:
        if self.per_person or not self.mean:
            return self.per_person or ()
        edges = ndtri(np.linspace(0, 1, len(QUINTILES) + 1)) - self.wealth_correlation * self.log_sd
        return tuple(self.mean * len(QUINTILES) * np.diff(ndtr(edges)))


class Qalys(Schema):
    illustrative: bool = False
    utility: ByAgeBand[Share]
    rand_per_qaly: NonNegative


class Region(Schema):
    name: str
    place: str | None = None
    """A municipality or district of the Western Cape, to which the people are narrowed."""
    first_year: Whole
    price_year: Whole
    price_index: dict[str, Positive] | None = None
    held: Held | None = None
    assumptions: Switches
    tables: TableFiles
    select: Selections = Field(default_factory=Selections)
    drinking: Drinking
    sales: Sales
    weighting: Weighting = Field(default_factory=Weighting)
    alignment: Alignment | None = None
    prices_paid: PricesPaid
    money: Money
    discounting: Discounting
    worth: Worth | None = None
    basket: Basket
    qalys: Qalys | None = None
    income: Income | None = None
    gbd: Gbd | None = None
    condition_groups: dict[str, tuple[Name, ...]] | None = None
    nights: Nights | None = None
    conditions: Annotated[dict[str, Condition], Field(min_length=1)]
    gradients: Gradients = Field(default_factory=Gradients)
    covariances: dict[str, Covariance] = Field(default_factory=dict)

    closing_time: ClosingTime
    harm_elasticity: HarmElasticity
    price: Price
    homebrew: Homebrew
    excise: Excise
    discount_limit: DiscountLimit
    outlet_density: OutletDensity
    offsite_hours: OffsiteHours
    advertising: Advertising
    brief_intervention: BriefIntervention

    @model_validator(mode="after")
    def _check(self) -> Self:
        if reserved := self.conditions.keys() & {"all", "other"}:
            raise ValueError(
                f"conditions.{min(reserved)}: the results use this name for themselves. Choose another."
            )
        if all(condition.domain != "health" for condition in self.conditions.values()):
            raise ValueError("conditions: none is in the health domain. Add one.")
        if self.gbd and not self.tables.gbd_curves:
            raise ValueError("gbd: it needs tables.gbd_curves. Name that file.")
        grouped = Counter(name for names in (self.condition_groups or {}).values() for name in names)
        if twice := [name for name, times in grouped.items() if times > 1]:
            raise ValueError(f"condition_groups: {twice[0]} is listed twice. Keep it in one group.")
        for name in self.follow_occasions:
            if self.conditions[name].kind != "yearly" or self.conditions[name].has_lag:
                raise ValueError(
                    f"conditions.{name}: under nights it follows occasions, so it must be yearly and have no lag. "
                    "Change it, or take it out of nights.injuries."
                )
        return self

    @property
    def follow_occasions(self) -> list[str]:
        """The conditions whose risk comes from occasions, in place of their own curve."""
        return [name for name in self.conditions if self.nights and self.nights.injury_of(name)]

    @property
    def homicide_conditions(self) -> list[str]:
        """Those whose deaths are homicides, but for the share that is self-inflicted."""
        injuries = {name: self.nights and self.nights.injury_of(name) for name in self.conditions}
        return [name for name, injury in injuries.items() if injury and injury.is_homicide]

    @property
    def groups(self) -> dict[str, list[str]]:
        """The health conditions of each group that has any. Those that no group lists make one of their own."""
        if not self.condition_groups:
            return {}
        group_of = {name: group for group, names in self.condition_groups.items() for name in names}
        groups: dict[str, list[str]] = {group: [] for group in (*self.condition_groups, UNGROUPED)}
        for name, condition in self.conditions.items():
            if condition.domain == "health":
                groups[group_of.get(name, UNGROUPED)].append(name)
        return {group: names for group, names in groups.items() if names}

    def gradient_source(self, name: str) -> str:
        """The condition whose gradient by wealth this one has: its own, unless it borrows one."""
        condition = self.conditions[name]
        borrows = condition.gradient_of in self.conditions and "gradient" not in condition.model_fields_set
        return str(condition.gradient_of) if borrows else name

    @property
    def lack_their_lender(self) -> list[str]:
        """The conditions that would borrow a gradient from one that is not here, and so have none."""
        return [
            name
            for name, each in self.conditions.items()
            if each.gradient_of not in (None, *self.conditions) and "gradient" not in each.model_fields_set
        ]

    def ignores(self, key: str) -> bool:
        """Whether a dotted key is of a curve or an income that another replaces, or of odds that nothing follows."""
        if self.income and self.income.per_person and key.startswith("income."):
            return key != "income.per_person"
        if self.nights and key.startswith("nights.injuries."):
            injury = self.nights.injuries.get(key.split(".")[2])
            return injury is not None and not set(injury.conditions) & set(self.conditions)
        return lies_within(key, (f"conditions.{name}.risk" for name in self.follow_occasions))

    @property
    def simulated_conditions(self) -> dict[str, Condition]:
        """The conditions as the switches make them."""
        result = {}
        for name, condition in self.conditions.items():
            changes: dict[str, object] = {"label": condition.label or name.replace("_", " ").capitalize()}
            if self.assumptions.disease_states:
                changes["kind"] = "yearly"
            if self.assumptions.age_patterns:
                changes |= {"case_pattern": None, "death_pattern": None, "incidence": None}
            if self.assumptions.tb_cases and condition.published:
                changes |= dict(condition.published)
            if self.nights and self.nights.injury_of(name):
                changes["risk"] = Curve.by_occasions()
            changes["gradient"] = self.conditions[self.gradient_source(name)].gradient
            if condition.cases is None:
                changes["disability_weight"] = 1  # Its case-years are then years lived with disability.
            result[name] = condition.model_copy(update=changes)
        return result
