"""Whether each policy is worth it: one ledger over the whole run, and the chance of being the best."""

import numpy as np
import pandas as pd

from ....agents.compiled.arrays import Floats, ratio
from ....scenarios.policy import Policy
from ...engine.set_up import Setup
from ..ledger import Ledger
from ..periods import discount_factors
from ..task_sums import Sums
from .changes import PERCENTILES

BEST, BEST_FOR_SOCIETY = "probability_best", "probability_best_net_benefit"
FIGURES = {
    "drinkers_pay": ("rand", "A transfer. It equals sellers_gain plus treasury_gain."),
    "sellers_gain": ("rand", "A transfer. It is revenue, and not profit."),
    "treasury_gain": (
        "rand",
        "A transfer. It is gross: people who pay more for drink buy less of other things.",
    ),
    "surplus_lost": ("rand", "By drinkers, from changes in prices alone. It includes enjoyment_lost."),
    "enjoyment_lost": ("rand", "The part of surplus_lost that nobody gains. Other levers' is not counted."),
    "hospital_savings": ("rand", ""),
    "dalys_averted": ("years", "A death's lost years all count in the year of the death."),
    "deaths_averted": ("deaths", "From the modelled conditions."),
    "health_value": ("rand", "DALYs averted, at what the health budget pays for one."),
    "lives_value": ("rand", "Deaths averted, at their value to society. Do not add it to health_value."),
    "break_even_health_budget": (
        "rand a year",
        "What enforcement could cost: hospital_savings and health_value.",
    ),
    "break_even_society": ("rand a year", "The same: hospital_savings and lives_value, less enjoyment_lost."),
    "enforcement_cost": ("rand", "From the scenario's cost_a_year."),
    "net_benefit_health_budget": ("rand", "hospital_savings and health_value, less enforcement_cost."),
    "net_benefit": (
        "rand",
        "To society: hospital_savings and lives_value, less enjoyment_lost and enforcement_cost.",
    ),
    "cost_per_daly": (
        "rand a DALY",
        "enforcement_cost less hospital_savings. Below 0, the policy saves money.",
    ),
    BEST: ("share of draws", "In which it averts the most deaths of these policies."),
    BEST_FOR_SOCIETY: (
        "share of draws",
        "In which it has their highest net_benefit. An unknown cost counts as 0.",
    ),
}
"""Each one's unit and meaning."""
_NEED_A_COST = ("enforcement_cost", "net_benefit_health_budget", "net_benefit", "cost_per_daly")


def worth_table(setup: Setup, sums: Sums) -> pd.DataFrame:
    by_policy, rows = _figures(setup, sums), []
    chances = {}
    if sums.draws and len(by_policy) > 1:
        chances[BEST] = chance_of_being_best(-np.array([each[:, 0, sums.deaths] for each in sums.draws]))
        if setup.region.worth:
            chances[BEST_FOR_SOCIETY] = chance_of_being_best(_drawn_net_benefits(by_policy))
    for at, (policy, figures) in enumerate(zip(setup.policies.values(), by_policy, strict=True)):
        for name in FIGURES:
            if name in chances:
                rows.append((policy.name, name, chances[name][at], np.nan, np.nan))
            elif name in figures and (policy.cost_a_year is not None or name not in _NEED_A_COST):
                value, *drawn = figures[name] + 0.0
                ends = np.percentile(drawn, PERCENTILES) if drawn else (np.nan, np.nan)
                rows.append((policy.name, name, value, *ends))
    return pd.DataFrame(rows, columns=["scenario", "figure", "value", "low", "high"])


def net_benefits(setup: Setup, sums: Sums) -> Floats:
    """To society [draw, scenario]."""
    return _drawn_net_benefits(_figures(setup, sums))


def _drawn_net_benefits(by_policy: list[dict[str, Floats]]) -> Floats:
    return np.transpose([figures["net_benefit"][1:] for figures in by_policy])


def chance_of_being_best(values: Floats) -> Floats:
    """The share of draws in which each option [draw, option] is highest. Those that tie share the draw."""
    is_best = values == values.max(axis=1, keepdims=True)
    return (is_best / is_best.sum(axis=1, keepdims=True)).mean(axis=0)


def _figures(setup: Setup, sums: Sums) -> list[dict[str, Floats]]:
    """Each policy's, as the mean and then each draw."""
    entries = np.array([sums.ledger, *sums.ledgers])
    return [
        _valued(setup, policy, Ledger(*entries[:, :, at].T))
        for at, policy in enumerate(setup.policies.values())
    ]


def _valued(setup: Setup, policy: Policy, ledger: Ledger) -> dict[str, Floats]:
    region, figures = setup.region, ledger._asdict()
    years = region.first_year + np.arange(setup.years)
    is_in_force = (policy.start <= years) & (years <= (policy.end or years[-1]))
    years_to_pay = discount_factors(region.discounting.costs, setup.years)[is_in_force].sum()
    cost = np.full_like(ledger.drinkers_pay, (policy.cost_a_year or 0) * years_to_pay)
    dalys = np.where(ledger.dalys_averted > 0, ledger.dalys_averted, 0)
    figures |= {
        "enforcement_cost": cost,
        "cost_per_daly": ratio(cost - ledger.hospital_savings, dalys, np.nan),
    }
    if region.worth:
        health = ledger.dalys_averted * region.worth.rand_per_daly
        lives = ledger.deaths_averted * region.worth.rand_per_life
        to_budget = health + ledger.hospital_savings
        to_society = lives + ledger.hospital_savings - (0 if setup.rule else ledger.enjoyment_lost)
        figures |= {
            "health_value": health,
            "lives_value": lives,
            "break_even_health_budget": to_budget / years_to_pay,
            "break_even_society": to_society / years_to_pay,
            "net_benefit_health_budget": to_budget - cost,
            "net_benefit": to_society - cost,
        }
    if setup.rule:
        # Surplus is the area under the model's demand, which a rule replaces.
        del figures["surplus_lost"], figures["enjoyment_lost"]
    return figures
