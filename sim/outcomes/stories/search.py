"""Finding somebody whose life a policy changed, and counting the people who share their kind of story."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from ....agents import response
from ....agents.census import COHORT, GROWN_UP_AGE
from ....agents.compiled.arrays import Ints
from ....scenarios.errors import InputError, nearest
from ....scenarios.files.typed_values import normal_name, quoted
from ....scenarios.loading.overrides import Overrides, is_policy_key
from ....scenarios.parameters import leaves
from ....scenarios.settings import checked_settings
from ...engine.grouping import NAMES, group_codes
from ...engine.lives import Lives, begin_lives
from ...engine.reuse import shared_setup, thread_buffer
from ...engine.sample import Sample
from ...engine.study import Study, read_study
from ..result_folder import read_record
from ..run_record import parameter_rows, resolved_policy
from .two_lives import TwoLives, two_lives

KINDS = ("lives_longer", "dies_sooner", "health_differs", "drinks_differently", "untouched")
"""From most changed to least. A person's story is of the first kind that is true of them."""
_CHUNK = 64_000


@dataclass(frozen=True)
class Story:
    """`counts` has the people of each kind among those who match the `filter`."""

    lives: TwoLives
    kind: str
    counts: dict[str, int]
    filter: dict[str, str]


def parse_filter(text: str) -> dict[str, str]:
    """`sex=male,wealth=Q1` as a dict, in the groups' own spelling."""
    chosen = {}
    for part in filter(str.strip, text.split(",")):
        by, _, group = (normal_name(each) for each in part.partition("="))
        if by not in NAMES:
            raise InputError(f"--where: {quoted(by)} is not a grouping. {nearest(by, NAMES)}")
        spellings = {normal_name(name): name for name in NAMES[by]}
        if group not in spellings:
            raise InputError(f"--where: {by} has no group {quoted(group)}. {nearest(group, NAMES[by])}")
        chosen[by] = spellings[group]
    return chosen


def study_of_run(folder: Path, scenario: str) -> Study:
    """One scenario of a finished run, refused if the inputs are no longer the ones that it read."""
    record = read_record(folder)
    if rule := record.get("rule"):
        raise InputError(
            f"{folder}: its people followed the rule {rule['name']}, which a story cannot replay. "
            "For their years, give run people=True."
        )
    written = {each["name"]: each for each in record["settings"].get("scenarios", [])}
    if scenario not in written:
        raise InputError(f"{folder}: it has no scenario {quoted(scenario)}. {nearest(scenario, written)}")
    # The scenarios as written already have the overrides of their levers in them.
    overrides = Overrides.of(record["settings"].get("set")).of_region.as_set
    study = read_study(
        checked_settings(**record["settings"] | {"scenarios": written[scenario], "set": overrides})
    )
    values = {
        row["key"]: row["value"]
        for row in parameter_rows(study.inputs, with_stand_in=False)
        if not is_policy_key(row["key"])
    }
    changed = [name for name, digest in study.digests.items() if record["input_digests"].get(name) != digest]
    changed += [
        row["key"] for row in record["parameters"] if values.get(row["key"], row["value"]) != row["value"]
    ]
    policy = dict(leaves(resolved_policy(study.inputs.policies[0]), {}))
    then = next(each for each in record["policies"] if each["name"] == scenario)
    changed += [key for key, value in leaves(then, {}) if policy.get(key, value) != value]
    if changed:
        raise InputError(
            f"{folder}: {changed[0]} has changed since this run, so its people differ. Run it again."
        )
    return study


def find_story(study: Study, person: int | None, where: Mapping[str, str], workers: int) -> Story:
    """Without a `person`, pick one of the most changed adults among those who match `where`.

    A policy can lengthen a few lives while it shortens many, so of those two kinds the pick is from the commoner.
    """
    setup = shared_setup(study)
    if len(setup.policies) != 1:
        names = [policy.name for policy in setup.policies.values()]
        raise InputError(
            f"A story needs one scenario, and this names {len(names)}. Choose one, such as {names[0]}."
        )
    if study.settings.method != "sampled":
        raise InputError(
            "--results: a story needs a run by the sampled method, in which events happen or do not. Leave it out."
        )
    if person is not None and not 0 <= person < setup.agents:
        raise InputError(f"--person: {person} is not an id in this run. Choose 0 to {setup.agents - 1}.")
    chunks = Sample.of(setup, study.settings.seed).chunks(_CHUNK)
    counts = np.zeros(len(KINDS), np.int64)
    picks = []
    own_kind = None
    with ThreadPoolExecutor(workers) as pool:
        for chunk_counts, pick, found in pool.map(partial(_search, where, person), chunks):
            counts = counts + chunk_counts
            own_kind = found if own_kind is None else own_kind
            picks += pick
    if person is None and picks:
        longer, sooner = KINDS.index("lives_longer"), KINDS.index("dies_sooner")
        rarer = sooner if counts[longer] >= counts[sooner] else longer
        own_kind, _, person = min(pick for pick in picks if pick[1] != rarer)[1:]
    if person is None or own_kind is None:
        raise InputError("--where: no such person matches it. Widen the filter, or raise --agents.")
    by_kind: dict[str, int] = dict(zip(KINDS, counts.tolist(), strict=True))
    return Story(two_lives(study, setup, person), KINDS[own_kind], by_kind, dict(where))


def _search(
    where: Mapping[str, str], person: int | None, sample: Sample
) -> tuple[Ints, list[tuple[bool, int, int, int]], int | None]:
    """The number of each kind, a pick from each as (is a minor, kind, key, id), and the kind of `person` if here."""
    lives = begin_lives(sample, [0, 1], buffer=thread_buffer())
    codes = group_codes(lives.block_of, sample.setup.census.start_age)
    matches = np.ones(len(lives.places), bool)
    for by, group in where.items():
        matches &= codes[by] == NAMES[by].index(group)
    if not matches.any():
        return np.zeros(len(KINDS), np.int64), [], None
    kinds, ids, keys = (
        each[matches] for each in (_kinds(lives), lives.ids[lives.places], lives.keys[lives.places])
    )
    # A key is a hash, so the lowest one is a fair pick from its kind.
    by_kind = (np.flatnonzero(kinds == each) for each in np.unique(kinds))
    is_minor = sample.setup.census.start_age[lives.block_of[matches, COHORT]] < GROWN_UP_AGE
    best = [members[np.lexsort((keys[members], is_minor[members]))[0]] for members in by_kind]
    own = kinds[ids == person]
    return (
        np.bincount(kinds, minlength=len(KINDS)),
        [(bool(is_minor[at]), int(kinds[at]), int(keys[at]), int(ids[at])) for at in best],
        int(own[0]) if len(own) else None,
    )


def _kinds(lives: Lives) -> Ints:
    state = lives.state
    years = lives.setup.years
    lives.live(0, years)
    in_both = lives.in_every_arm
    places = lives.places[in_both]
    died_in = state.died_in[:, places]
    illnesses = state.illnesses[:, places]
    last_year = np.minimum(died_in[0], years - 1).astype(int)
    fields = (response.DRINKS, response.SPEND)
    drinks_differently = lives.behaves_differently(fields, np.flatnonzero(in_both), last_year)
    kinds = np.full(len(in_both), len(KINDS) - 1)
    changes = [
        died_in[1] > died_in[0],
        died_in[1] < died_in[0],
        illnesses[0] != illnesses[1],
        drinks_differently,
    ]
    kinds[in_both] = np.select(changes, range(len(changes)), len(changes))
    return kinds
