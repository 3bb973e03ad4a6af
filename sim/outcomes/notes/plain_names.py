"""Policies and inputs in the words of somebody who has not read the manual."""

import re
from collections import Counter
from collections.abc import Mapping
from fnmatch import fnmatchcase

from ....scenarios.harms.conditions import Condition
from ....scenarios.levers.lever import Setting
from ....scenarios.parameters import value_at
from ....scenarios.policy import LEVERS, Policy
from ...engine.study import Study

_MOST_NAMED = 5
_INPUTS = {
    **{f"{name}.{key}": words for name, lever in LEVERS.items() for key, words in lever.effects.items()},
    "closing_time.unlicensed_non_compliance": "how many shebeens ignore a closing time",
    "closing_time.non_compliance": "how many licensed venues ignore a closing time",
    "closing_time.offsite_substitution": "how much of the drink lost to early closing is bought in shops",
    "closing_time.weekend_weight": "how much of the late drinking is at weekends",
    "excise.pass_through": "how far prices move with duty",
    "nights.injuries.*.with_alcohol": "how many of those killed had been drinking ({})",
    "*harm_elasticity*": "how directly bars' hours drive harm",
    "price.elasticity*": "how much people cut back when prices rise",
    "price.matrix": "the table of responses to price",
    "price.response": "the shape of the response to price",
    "prices_paid.variance_between_people": "how far cheap drink is bought by the same people",
    "homebrew.switching": "how much homebrew replaces other drink",
    "nights.until_cleared": "how long the risk of injury lasts after drinking",
    "nights.hours_at_risk": "how many hours of risk a drinking session brings",
    "nights.grams_cleared_per_hour": "how fast the body clears alcohol",
    "nights.drunk_above_grams": "how much it takes to be drunk",
    "nights.unlicensed_share": "how much is drunk in shebeens",
    "nights.illicit.switching": "how much illicit drink replaces legal drink",
    "nights.illicit.share": "how much drink is illicit",
    "nights.illicit.price_gap": "how much cheaper illicit drink is",
    "nights.size_over_peak": "how much people drink in a usual session",
    "nights.change_in_size": "how far people cut back by drinking less at a time",
    "nights.injuries.*.scale": "how sharply a drinking session raises the risk of injury ({})",
    "nights.injuries.*.others_share": "how much injury is due to other people's drinking ({})",
    "nights.injuries.*.self_inflicted": "how much injury is self-inflicted ({})",
    "nights.injuries.*.by_men": "how much of the harm to others is done by men ({})",
    "nights.injuries.*.same_quintile": "how far people harm those of their own wealth ({})",
    "gbd.weight": "how far the Global Burden of Disease study's risks are right, and not WHO's",
    "gradients.alternative_weight": "how evenly illness is spread between poor and rich",
    "money.inflation": "inflation",
    "conditions.*.risk.former*": "how far former drinkers keep a raised risk of {}",
    "conditions.*.risk*": "how sharply drinking raises the risk of {}",
    "gbd.scores.*": "the Global Burden of Disease study's risk of {}",
    "conditions.*.gradient": "how {} is spread between poor and rich",
    "conditions.*.times_pattern": "how many die of {}",
    "conditions.*.deaths*": "how many die of {}",
    "worth.rand_per_daly": "what a year of healthy life is worth to the health budget",
    "worth.rand_per_life": "what a life is worth to society",
    "discounting.costs": "the discount rate",
    "money.vat": "the rate of VAT",
    "first_year": "the first year",
    "assumptions.*": "whose assumptions to use for {}",
    "select.*": "the part to read of the table of {}",
    "tables.*": "the table of {}",
    "extras.qalys": "adding quality-adjusted life years",
    "extras.-*": "leaving out the part of the model for {}",
    "extras.*": "adding the part of the model for {}",
}
"""The first pattern that fits a dotted key counts. Its blank is for the condition, injury or table that it names."""


def in_sentence(label: str) -> str:
    """A label in lower case, unless it is an abbreviation such as TB."""
    return label if label.isupper() else label.lower()


def input_in_words(key: str, labels: Mapping[str, str]) -> str:
    """`labels` has the conditions' own. An input that has no words here is spelt out from its key."""
    table, *below = parts = key.split(".")
    words = next((words for pattern, words in _INPUTS.items() if fnmatchcase(key, pattern)), None)
    if words is None:
        return " ".join(parts).replace("_", " ")
    subject = below[1] if table in ("nights", "gbd") and len(below) > 1 else next(iter(below), "")
    label = {**labels, "*": "every condition"}.get(subject) or re.sub("[-_]", " ", subject).strip()
    return words.format(in_sentence(label))


def inputs_in_words(values: Mapping[str, object], conditions: Mapping[str, Condition]) -> str:
    """Each with its value, if that is one number."""
    labels = {name: each.label for name, each in conditions.items()}
    names = [*dict.fromkeys(input_in_words(key, labels) + _figure(value) for key, value in values.items())]
    more = f"; and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return "; ".join(names[:_MOST_NAMED]) + more


def policies_in_words(study: Study) -> dict[str, dict[str, str]]:
    """Each policy's `title`, which no other has, and `what` it does."""
    policies = study.inputs.policies
    titles = [study.as_written(policy).title or policy.title() for policy in policies]
    times = Counter([*titles, *(policy.name for policy in policies)])
    return {
        policy.name: {
            "title": title if title == policy.name or times[title] == 1 else f"{title} ({policy.name})",
            "what": _what(study, policy),
        }
        for policy, title in zip(policies, titles, strict=True)
    }


def _what(study: Study, policy: Policy) -> str:
    region, written = study.inputs.region, study.as_written(policy).tree
    has_shebeens = bool(region.nights and any(region.nights.unlicensed_share))
    setting = Setting(region.drinking.millilitres_per_drink, study.drawn_for(policy), has_shebeens)
    sentences = policy.words(setting, region.first_year)
    own = {key: value_at(written, key) for key in policy.assumptions(region.assumptions.price)}
    sentences += [
        f"It has its own assumption for {input_in_words(key, {})}{_figure(value)}."
        for key, value in own.items()
        if value not in (None, {}) and key not in study.inputs.overrides.values
    ]
    return " ".join(sentences)


def _figure(value: object) -> str:
    return f" (set to {value:g})" if isinstance(value, int | float) else ""
