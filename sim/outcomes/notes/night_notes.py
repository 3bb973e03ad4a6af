"""What a reader should know about a run with the nights extra."""

from collections.abc import Iterator

import numpy as np

from ....agents.compiled.arrays import Floats
from ....agents.prices import Market
from ....scenarios.levers.closing import UNLICENSED
from ....scenarios.notes import Note, limit, method
from ....scenarios.policy import Policy
from ...engine.set_up import Setup
from ...engine.study import Study


def night_notes(study: Study, setup: Setup) -> Iterator[Note]:
    if setup.region.nights is None:
        return
    labels = ", ".join(setup.conditions[name].label for name in setup.region.follow_occasions)
    basis = "assumed" if study.survey.is_stand_in else "from the survey's diary, where it has one"
    yield method(
        "occasions",
        f"These follow the dose on each occasion, by odds ratios from 18 countries: {labels or 'no condition'}. "
        f"The size of occasions is {basis}. Harm from other people's drinking is a mean field, with no named "
        "attacker, and leaves out harm to the unborn.",
    )
    illicit = setup.region.nights.illicit
    if illicit.share and (gap := _price_gap(setup.market, setup.recorded_drinks)) < illicit.price_gap - 0.01:
        yield method(
            "price_gap",
            f"Even the cheapest drinks are only {gap:.0%} below the rest, so nights.illicit.price_gap is cut to that.",
        )
    if any(each.domain == "crime" for each in setup.conditions.values()):
        yield method(
            "crime",
            "Offences follow the offender's peak and not their occasions, so they need not move as injuries do.",
        )


def night_policy_notes(study: Study, setup: Setup, policy: Policy) -> Iterator[Note]:
    if (nights := setup.region.nights) is None:
        return

    def share(key: str, central: float, least: float = 0) -> str:
        if key not in study.drawn_for(policy):
            return f"{central:.0%}"
        drawn = study.inputs.uncertain.distributions[key]
        has_ends = drawn.distribution in ("uniform", "triangular")
        return (
            f"from {max(drawn.low, least):.0%} to {max(drawn.high, least):.0%}"
            if has_ends
            else f"around {central:.0%}"
        )

    if (closing := policy.closing_time) and any(nights.unlicensed_share):
        yield method(
            "shebeens",
            f"{share(UNLICENSED, closing.shebeens_ignoring, closing.non_compliance)} of unlicensed venues are "
            f"assumed to ignore the closing time ({UNLICENSED}). Who drinks in them is assumed too.",
        )
    if policy.changes_prices and (illicit := nights.illicit).share:
        yield limit(
            "illicit",
            f"{share('nights.illicit.share', illicit.share)} of drinks sold are illicit and keep their price, and "
            f"{share('nights.illicit.switching', illicit.switching)} of the legal drinks given up are assumed to "
            "turn illicit.",
        )


def _price_gap(market: Market, drinks_per_week: Floats) -> float:
    """How far the mean illicit price is below the legal one."""
    assert market.illicit_chance is not None
    weight = drinks_per_week[..., None, None]
    illicit, legal = (
        np.average(market.rand_per_drink, weights=weight * chance)
        for chance in (market.illicit_chance, 1 - market.illicit_chance)
    )
    return float(1 - illicit / legal)
