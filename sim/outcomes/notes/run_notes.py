"""The notes that go wherever a run's numbers do: what they rest on, and what looks amiss."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from ....calibration.death_rates import share_moved
from ....scenarios.loading.upgrades import is_share_of_cases
from ....scenarios.notes import Note, limit, method, warning
from ....scenarios.parameters import overlaps, value_at
from ....scenarios.region import UNGROUPED
from ...engine.set_up import Setup
from ...engine.study import AS_IF_NEVER_NOTE, Study, as_json
from ..expected_lives import why_no_expected_lives
from ..measures import OFFENDERS, UNEMPLOYMENT
from ..task_sums import Sums
from .input_notes import input_notes, survey_notes
from .night_notes import night_notes, night_policy_notes
from .plain_names import inputs_in_words
from .policy_notes import outcome_notes, policy_notes

_FEW_DRAWS = 100
_FEW_AGENTS = 400
_MANY_MOVED = 0.05


def run_notes(study: Study, setup: Setup, sums: Sums) -> list[Note]:
    names_by_note: dict[Note, dict[str, None]] = {}
    outcomes = map(sums.overall, (sums.baseline, sums.change, sums.noise_sd("noise")))
    for arm, policy, *outcome in zip(setup.arms[1:], study.inputs.policies, *outcomes, strict=True):
        for note in (
            *policy_notes(study, setup, arm),
            *night_policy_notes(study, setup, policy),
            *outcome_notes(study, setup, *outcome),
        ):
            names_by_note.setdefault(note, {})[policy.name] = None
    return [
        *survey_notes(study),
        *_rule_notes(study, setup),
        *_override_notes(study, setup),
        *_condition_notes(study, setup),
        *night_notes(study, setup),
        *input_notes(study, setup),
        *_comparison_notes(study),
        *(replace(note, scenarios=tuple(names)) for note, names in names_by_note.items()),
        *_method_notes(study, setup, sums),
        *_missing_table_notes(study, setup),
    ]


def _missing_table_notes(study: Study, setup: Setup) -> Iterator[Note]:
    if why := why_no_expected_lives(study):
        yield method("no_gains", f"There are no tables of gains or life expectancy, because {why}.")
    if study.rule:
        yield method(
            "no_surplus", "The ledger leaves out drinkers' surplus, because the rule replaces their demand."
        )
    if not setup.region.worth:
        yield method(
            "no_worth",
            "Health is not valued in rand. For that, give the region worth.rand_per_daly and worth.rand_per_life.",
        )


def _rule_notes(study: Study, setup: Setup) -> Iterator[Note]:
    if study.rule is None:
        return
    yield limit(
        "own_rule",
        f"While each policy is in force, people drink as a user's own rule says: {study.rule.name}. Every change is "
        "that of the policy and the rule together, and no interval allows for the rule being wrong.",
    )
    if any(arm.levers.as_if_never for arm in setup.arms):
        yield warning("own_rule", AS_IF_NEVER_NOTE)
    if not setup.model.sampled:
        yield limit(
            "own_rule",
            "The expected method gives people only their chances of illness, so the rule could not react to any.",
        )
    if setup.model.nights:
        yield limit(
            "own_rule",
            "The rule's effect on harm to other people comes from a pilot sample, whose noise is not measured.",
        )


def _override_notes(study: Study, setup: Setup) -> Iterator[Note]:
    overrides = study.inputs.overrides
    if given := as_json(study.settings.set):
        text = f"Set for this run: {'; '.join(f'{key} = {value}' for key, value in given.items())}."
        # A policy's own description has what was set of its levers, but for assumptions about how people respond.
        assumed = {key for each in study.inputs.policies for key in each.assumptions(published_prices=False)}
        of_people = {key: value for key, value in overrides.values.items() if key in assumed}
        extras = dict.fromkeys(f"extras.{name}" for name in overrides.extras)
        changed = inputs_in_words(overrides.of_region.values | of_people | extras, setup.conditions)
        yield (
            warning("set", text, f"These were set by hand, and the figures rest on that: {changed}.")
            if changed
            else method("set", text)
        )
        if study.settings.draws and overrides.values:
            yield method(
                "set_not_drawn",
                "Whatever is set is held fixed in the draws, so the intervals leave out its uncertainty.",
            )
    for key in overrides.values:
        if idle := _why_idle(key, study):
            yield warning(
                "set_in_vain",
                f"--set {key} {idle.why}. {idle.advice}".strip(),
                f"Setting {inputs_in_words({key: None}, setup.conditions)} {idle.why}.",
            )


class _Idle(NamedTuple):
    why: str
    advice: str = ""


def _why_idle(key: str, study: Study) -> _Idle | None:
    """Why an override does not do what its name suggests, if it does not."""
    region, table = study.inputs.region, key.split(".")[0]
    policies = study.inputs.policies
    is_used = {
        "price": any(policy.changes_prices for policy in policies),
        "harm_elasticity": any(each.closing_time and each.closing_time.harm_elasticity for each in policies),
    }
    if key in study.inputs.idle_overrides or not is_used.get(table, True):
        return _Idle("has no effect: no scenario here has that lever")
    if key == "money.inflation" and all(
        not each.minimum_price or each.minimum_price.indexed for each in policies
    ):
        return _Idle(
            "has no effect: every floor here rises with it", "Only one with indexed = false uses it."
        )
    if region.ignores(key) and table == "income":
        return _Idle("has no effect: each fifth's own income is given")
    if region.ignores(key) and table == "nights":
        return _Idle("has no effect: no condition here follows those odds", "Add the all-conditions extra.")
    if region.ignores(key):
        return _Idle("has no effect: under nights that risk follows occasions", "See nights.injuries.")
    if key.startswith("nights.illicit") and not is_used["price"]:
        return _Idle("changes only today's VAT and illicit drink: no scenario here changes prices")
    if table == "gradients" and not any(about.alternative for about in study.inputs.provenance.values()):
        return _Idle("has no effect: no gradient here has an alternative")
    if key == "first_year":
        return _Idle(
            "only renames the years. The people, their rates of illness and their prices stay the region's own"
        )
    if table == "alignment" and not study.is_aligned:
        return _Idle("has no effect: only the stand-in is aligned, and not with a posterior")
    if table == "sales" and study.is_aligned:
        return _Idle(
            "does not change how much people drink, as the stand-in is then aligned to published means",
            "Set alignment.drinks_per_week for that.",
        )
    for name, condition in region.conditions.items():
        if not (region.assumptions.tb_cases and condition.published):
            continue
        for field, _ in condition.published:
            if overlaps(key, f"conditions.{name}.{field}"):
                return _Idle(
                    "has no effect under the published assumptions",
                    f"It is replaced by conditions.{name}.published.{field}.",
                )
    return None


def _comparison_notes(study: Study) -> Iterator[Note]:
    """Policies can be set side by side only if people are taken to respond to them all in the same way."""
    published_prices = study.inputs.region.assumptions.price
    assumed = {policy.name: policy.assumptions(published_prices) for policy in study.inputs.policies}
    keys: dict[str, None] = {}
    names = set()
    for (first, own), (second, other) in combinations(assumed.items(), 2):
        if differing := [key for key in own if key in other and own[key] != other[key]]:
            keys |= dict.fromkeys(differing)
            names |= {first, second}
    if names:
        note = warning(
            "not_comparable",
            f"these cannot be compared as policies, because they differ in {', '.join(keys)}.",
            "These cannot be compared as policies, because people are assumed to respond differently in them.",
        )
        yield replace(note, scenarios=tuple(name for name in assumed if name in names))


def _condition_notes(study: Study, setup: Setup) -> Iterator[Note]:
    conditions, region = setup.conditions, setup.region
    illustrative = [each.label for each in conditions.values() if each.illustrative]
    illustrative += ["QALYs"] if region.qalys and region.qalys.illustrative else []
    if illustrative:
        yield limit(
            "illustrative",
            f"Illustrative, with no South African evidence behind them: {', '.join(illustrative)}.",
        )
    if uncounted := sum(each.cases is None for each in conditions.values()):
        yield method(
            "not_costed",
            f"Not costed: {uncounted} of the conditions have deaths and disability, but no count of cases. Hospital "
            "costs, cases and case-years leave them out.",
        )
    moved = share_moved(region, setup.tables, setup.adults)
    if most_moved := [
        f"{conditions[name].label} {share:.0%}" for name, share in moved.items() if share > _MANY_MOVED
    ]:
        yield limit(
            "deaths_moved",
            "The life table has no room for some deaths at the ages where the rates put them, so they were moved to "
            f"other ages, which changes their years of life lost: {', '.join(most_moved)}.",
            "Some deaths had to be moved to other ages, which changes the years of life lost.",
        )
    if ungrouped := region.groups.get(UNGROUPED):
        yield warning(
            "ungrouped",
            f"These are in no group. Check that no other condition has their deaths: {', '.join(ungrouped)}.",
            f"These deaths may be counted twice: {', '.join(conditions[name].label for name in ungrouped)}.",
        )
    if region.gbd and region.gbd.weight:
        yield method(
            "gbd",
            f"Risks are {region.gbd.weight:.0%} of the way to the Global Burden of Disease study's curves, which "
            "have nothing for HIV, binges or former drinkers. Injuries that follow occasions do not use them.",
        )
    domains = {each.domain for each in conditions.values()}
    for domain, text in {"crime": OFFENDERS, "unemployment": UNEMPLOYMENT}.items():
        if domain in domains:
            yield limit(domain, text)
    for each in conditions.values():
        if each.kind == "lasting" and each.has_lag and not each.follows_lag:
            yield method(
                "lag_unused",
                f"{each.label} has an incidence, so the time spent ill is its delay and its lag is not used.",
            )
    yield from _gradient_notes(study, setup)


def _gradient_notes(study: Study, setup: Setup) -> Iterator[Note]:
    conditions, region = setup.conditions, setup.region
    if flattened := [conditions[name].label for name in region.lack_their_lender]:
        plain = (
            "These fall evenly on poor and rich, because the condition whose spread they borrow is missing: "
            f"{', '.join(flattened)}."
        )
        yield warning("gradient_lost", f"{plain} Restore their gradient_of, or give each a gradient.", plain)
    shares = [each.label for each in conditions.values() if is_share_of_cases(list(each.gradient))]
    if shares and not region.assumptions.wealth_gradients:
        yield warning(
            "old_gradients",
            f"The wealth gradients of {', '.join(shares)} are shares of cases, not rates, and understate the "
            "poorest's gain by about half. Take the rates from a new 'lastround copy-region'.",
            "The region's figures for illness by wealth are outdated, and understate the poorest's gain by about half.",
        )
    if study.settings.draws and (fixed := fixed_gradients(study, setup)):
        yield limit(
            "gradients_fixed",
            f"The wealth gradients of {', '.join(fixed)} are not drawn, so the intervals and the probability that "
            "a policy is pro-poor take them as given.",
            "The ranges take as given how some illness is spread between poor and rich.",
        )


def fixed_gradients(study: Study, setup: Setup) -> list[str]:
    """The fatal conditions whose gradient by wealth has no draw."""
    drawn = study.inputs.uncertain.distributions
    return [
        each.label
        for name, each in setup.conditions.items()
        if any(each.deaths) and f"conditions.{setup.region.gradient_source(name)}.gradient" not in drawn
    ]


def _method_notes(study: Study, setup: Setup, sums: Sums) -> Iterator[Note]:
    is_cohort = study.settings.method == "cohort"
    if is_cohort:
        yield limit(
            "cohort",
            "The cohort method fixes drinking over life and redraws conditions yearly. It has no simulation noise.",
        )
    elif setup.agents < _FEW_AGENTS:
        yield warning(
            "few_agents",
            "So few agents cannot stand for the population, and their intervals are unreliable.",
            "Too few people were simulated to stand for the population.",
        )
    if not sums.draws:
        said = (
            "" if is_cohort else "Only simulation noise was measured, and the true uncertainty is far wider. "
        )
        yield limit(
            "no_draws",
            f"{said}Add --draws for the uncertainty in the parameters.",
            "Every input is at its central value, and the true uncertainty is far wider than anything shown.",
        )
        return
    inputs = study.inputs
    if one_sided := [
        key
        for key, each in inputs.uncertain.distributions.items()
        if each.distribution in ("uniform", "triangular")
        and value_at(inputs.values, key) in (each.low, each.high)
    ]:
        yield method(
            "one_sided",
            "Figures are means over the draws, and can differ widely from those at central values. These inputs are "
            f"drawn to one side of their usual value: {', '.join(one_sided)}.",
        )
    if len(sums.draws) < _FEW_DRAWS:
        yield warning(
            "few_draws",
            f"With fewer than {_FEW_DRAWS} draws, the intervals are rough and tend to be too narrow.",
            "So few sets of assumptions were tried that the ranges are rough, and likely too narrow.",
        )
