"""What a reader should know about one policy's numbers. Each note follows the policy's name."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....agents.compiled.arrays import Floats, ratio
from ....agents.demand import Purchases
from ....agents.risk import direct_harm
from ....scenarios.levers.closing import UNLICENSED, WEEKEND_WEIGHT, HarmElasticity
from ....scenarios.loading.scenario_files import shipped_matrices
from ....scenarios.notes import Note, capital, limit, method, warning
from ....scenarios.policy import OWN_PRICE, Policy
from ....scenarios.shipped import PLACE, PROVINCE
from ...engine.set_up import Arm, Setup
from ...engine.study import Study
from ..measures import measure_keys

FEW_EVENTS = 3
"""A change of fewer standard errors than this is mostly noise."""
_FEW_BUYERS = 0.01
_HIGH_SCORE = 1.96
_BEYOND_THE_EVIDENCE = "goes beyond the evidence, so its figures are an extrapolation."


def policy_notes(study: Study, setup: Setup, arm: Arm) -> Iterator[Note]:
    policy = arm.policy
    assert policy is not None
    meant, used = study.as_written(policy).region, study.settings.region
    if (
        meant
        and Path(meant).resolve() != Path(used).resolve()
        and not (meant == PROVINCE and used.startswith(PLACE))
    ):
        yield warning(
            "other_region",
            f"it was written for {meant}, and is run in {used}. Its rand and years may mean something else here.",
            "This was written for another place or year, where its rand may have been worth more or less.",
        )
    by_kind = {
        (note.code, note.plain): note
        for stage, purchases in zip(policy.stages, arm.purchases_by_stage, strict=False)
        for note in _lever_notes(study, setup, purchases, stage)
    }
    yield from by_kind.values()
    if len(arm.stages) > 1:
        first = f"Drinking and yearly money are for {policy.start}, before the later stages."
        first += " Monthly bills are those of the last."
        yield warning(
            "first_stage", f"{first[0].lower()}{first[1:]} A run's yearly.csv has each year.", first
        )
    if late := [each.start for each in policy.stages[len(arm.stages) :]]:
        yield warning(
            "stage_after_run", f"the run ends before the stage of {late[0]}, which therefore has no effect."
        )
    if policy.closing_time:
        yield from _closing_notes(study, policy)
    if arm.harm_elasticity:
        yield from _harm_elasticity_notes(study, setup, arm, arm.harm_elasticity, study.drawn_for(policy))
    inflation = setup.region.money.inflation
    last = policy.stages[len(arm.stages) - 1]
    if len(years := last.year_by_year(inflation, setup.region.first_year + setup.years - 1)) > 1:
        later = last.start + len(years) - 1 - last.since("minimum_price")
        yield limit(
            "not_indexed",
            f"the floor is not indexed, so central inflation of {100 * inflation:.3g}% a year leaves it "
            f"{(1 + inflation) ** -later:.0%} of its worth by {last.start + len(years) - 1}.",
        )
    if policy.changes_prices:
        yield from _demand_notes(policy)
        yield from _switching_notes(setup, arm.purchases_by_stage[-1])
    if study.settings.draws and (fixed := _effects_held_fixed(study, policy)):
        yield warning(
            "held_fixed",
            f"the intervals are too narrow, because these are held fixed and not drawn: {', '.join(fixed)}.",
            "An assumption about how people respond was held fixed, so the range is too narrow.",
        )


def outcome_notes(
    study: Study, setup: Setup, baseline: Floats, change: Floats, noise: Floats
) -> Iterator[Note]:
    """The arrays are one scenario's totals [measure], for everybody over the whole run."""
    names = measure_keys(setup)
    deaths, drinks, retail = (names.index((name, "all")) for name in ("deaths", "drinks", "retail_revenue"))
    if not change.any():
        yield limit(
            "no_change", "nothing changes: there is no lever, or it touches nobody.", "This touches nobody."
        )
    elif study.settings.method == "sampled" and abs(change[deaths]) <= FEW_EVENTS * noise[deaths]:
        fix = "more agents or replications" if study.rule else "--method expected or more agents"
        yield warning(
            "few_deaths",
            f"too few simulated deaths differ for a clear answer. Use {fix}.",
            "Too few people were simulated, so the deaths and their range are mostly chance.",
        )
    if change[drinks] > baseline[drinks] / 2:
        yield warning(
            "extrapolation",
            "drinking rises by more than half, which is far beyond the evidence for any elasticity.",
            f"This {_BEYOND_THE_EVIDENCE}",
        )
    if min(baseline[retail], baseline[retail] + change[retail]) < 0:
        yield warning(
            "tax_exceeds_spending",
            "tax is more than people spend, so retail revenue is negative. Check excise and its pass-through.",
            "The tax would be more than all that people spend on alcohol, which cannot happen. Do not quote the money.",
        )


def _lever_notes(study: Study, setup: Setup, purchases: Purchases, policy: Policy) -> Iterator[Note]:
    for name, lever in policy.levers.items():
        studied = lever.studied
        match studied.quantity:
            case "amount":
                reach = lever.amount
                said = f"{name}.{lever.amount_key} is {reach:g}, and {studied.basis}"
            case "% change in the mean price":
                reach = _price_change_percent(setup, purchases)
                said = f"the mean price {'rises' if reach > 0 else 'falls'} by {abs(reach):.0f}%, and {studied.basis}"
            case "kinds of venue that lose no hours":
                assert policy.closing_time
                reach, said = (
                    np.sum(setup.tables.venues.hours_lost_under(policy.closing_time) == 0),
                    studied.basis,
                )
        this = "This" if len(policy.levers) == 1 else f"Its part \u201c{lever.title()}\u201d"
        if not studied.low <= reach <= studied.high:
            plain = f"{'Its change in prices' if lever.on_prices and this != 'This' else this} {_BEYOND_THE_EVIDENCE}"
            yield warning("extrapolation", f"{said}, so this is an extrapolation.", plain)
        keys = lever.effects or type(lever).model_fields
        if lever.illustrative and any(study.is_shipped(f"{name}.{key}", policy) for key in keys):
            yield warning(
                "illustrative",
                f"the shipped figures for {name} are illustrative; none is South African.",
                f"{this} rests on illustrative figures, none of them South African.",
            )


def _closing_notes(study: Study, policy: Policy) -> Iterator[Note]:
    is_borrowed = study.is_shipped("closing_time.elasticity", policy)
    borrowed = "the response to closing times is borrowed from abroad. " if is_borrowed else ""
    yield limit(
        "early_closing",
        f"{borrowed}When sales ended at 20:00 to 22:00 in 2020 and 2021, injury deaths did not fall, so the effect of "
        "hours on injuries may be overstated here. See 'lastround validate'.",
        f"{capital(borrowed)}When sales ended early in 2020 and 2021, injury deaths did not fall.",
    )
    if study.is_shipped("tables.venues") and (
        study.inputs.region.place or "Western Cape" not in study.inputs.region.name
    ):
        yield limit("borrowed_hours", "the hours that bars keep today are taken to be the Western Cape's.")


def _demand_notes(policy: Policy) -> Iterator[Note]:
    if policy.is_by_product:
        yield limit(
            "basket",
            "which beverages are cheap, and where they are bought, is largely assumed, unless a price table says.",
            "Which drinks are cheap, and where they are bought, is largely assumed.",
        )
    if policy.matrix in shipped_matrices():
        yield warning(
            "uk_matrix",
            "the elasticities by beverage are UK estimates, far larger than the region's own, which are not used. "
            "These results cannot be compared with those on the region's own elasticities.",
            "This uses British responses to price, which are far larger than South African ones.",
        )
    elif policy.matrix:
        yield method(
            "own_matrix",
            f"people respond by the elasticities in {policy.matrix}, and price.elasticity is not used.",
        )
    elif policy.is_by_product:
        yield limit(
            "no_switching",
            "people cut back on all their drinks in a channel alike. Nobody switches to another beverage.",
            "Nobody switches from one kind of drink to another.",
        )
    if policy.matrix is None and policy.price.matrix != OWN_PRICE:
        yield method("matrix_unused", "price.matrix is not used, because price.demand is 'single'.")


def _drinks_by_shopper(setup: Setup) -> Floats:
    shoppers = np.ones(setup.arms[0].purchases.bought.shape[:-1])
    return setup.recorded_drinks[:, :, None, None] * setup.market.taste_shares * shoppers


def _over_channels(setup: Setup, by_channel: Floats) -> Floats:
    return (by_channel * setup.market.channel_shares).sum(axis=-1)


def _price_change_percent(setup: Setup, purchases: Purchases) -> float:
    paid, paid_today = (
        (_drinks_by_shopper(setup) * _over_channels(setup, each.rand_per_drink)).sum()
        for each in (purchases, setup.arms[0].purchases)
    )
    return 100 * (float(ratio(paid, paid_today, 1)) - 1)


def _switching_notes(setup: Setup, purchases: Purchases) -> Iterator[Note]:
    volume, more = _drinks_by_shopper(setup), _over_channels(setup, purchases.bought - 1)
    drinking_more = float(ratio((volume * (more > 1e-9)).sum(), volume.sum()))
    if purchases.nothing_is_cheaper and drinking_more > _FEW_BUYERS:
        who = "in all" if (volume * more).sum() > 0 else f"among those who buy {drinking_more:.0%} of drinks"
        yield warning(
            "cross_prices",
            f"prices only rise, yet that raises drinking {who}. The matrix's cross-price elasticities cause this, "
            "so do not read that rise as a finding.",
            "Some people drink more though prices only rise. That is a quirk of the estimates, and not a finding.",
        )


def _harm_elasticity_notes(
    study: Study, setup: Setup, arm: Arm, direct: HarmElasticity, drawn: list[str]
) -> Iterator[Note]:
    def share_averted(elasticity: float) -> float:
        left = (direct_harm(arm.stages[-1].hours_lost, elasticity) * study.inputs.tables.venues.share).sum()
        return float((1 - left) * (1 - arm.stages[-1].non_compliance))

    condition = setup.conditions[direct.condition]
    averted = share_averted(direct.deaths)
    yield limit(
        "harm_elasticity",
        f"hours act directly on {direct.condition}, however little is drunk on-site. "
        "The shipped elasticities are from abroad, and are evidence for intentional injury only.",
        "The evidence that hours drive harm directly is from abroad, and is for violence only.",
    )
    if any(condition.deaths):
        position = [*setup.conditions].index(direct.condition)
        deaths = setup.harms.deaths[position] * setup.adults
        caused = 1 - (deaths * setup.harms.left_without_drink[position]).sum() / deaths.sum()
        too_many = f"more than the {caused:.0%} that the model's risk curve puts down to drinking at all"
        plain = (
            "averts more deaths from one cause than the model puts down to drinking, so treat it with doubt."
        )
        key = "harm_elasticity.deaths"
        if averted > caused:
            yield warning(
                "more_than_caused",
                f"it averts {averted:.0%} of deaths from {direct.condition}, which is {too_many}. Treat it with doubt.",
                f"This {plain}",
            )
        elif key in drawn:
            highest = share_averted(study.inputs.uncertain.distributions[key].at(direct.deaths, _HIGH_SCORE))
            if highest > caused:
                yield warning(
                    "more_than_caused",
                    f"the top of its interval averts {highest:.0%} of deaths from {direct.condition}, {too_many}.",
                    f"The top of the range {plain}",
                )
    harms = [each for each in setup.conditions.values() if each.domain != "health"]
    if unmoved := [
        each.label
        for each in harms
        if not (each.moves_with and each.moves_with.condition == direct.condition)
    ]:
        yield limit(
            "harms_unmoved",
            f"the harm elasticity does not act on these harms, which can even rise as more people survive: "
            f"{', '.join(unmoved)}.",
        )


def _effects_held_fixed(study: Study, policy: Policy) -> list[str]:
    keys = [f"{name}.{key}" for name, lever in policy.levers.items() for key in lever.effects]
    if closing := policy.closing_time:
        keys += ["harm_elasticity.deaths", "harm_elasticity.cases"] if closing.harm_elasticity else []
        keys += [] if closing.unlicensed_non_compliance is None else [UNLICENSED]
        keys += [WEEKEND_WEIGHT] if closing.is_by_night else []
    if policy.changes_prices:
        keys.append("price.matrix" if policy.matrix else "price.elasticity")
    drawn = study.drawn_for(policy)
    return [key for key in keys if key not in drawn]
