"""A person's two lives in a few sentences, each of which claims only what their rows show."""

from typing import NamedTuple

from ...scenarios.region import WEEKS_PER_YEAR
from ...sim.outcomes.notes.plain_names import in_sentence
from ...sim.outcomes.stories.search import Story
from ...sim.outcomes.stories.two_lives import Life, Row, TwoLives, column
from ..words import number, one_in, plural, rand

_FIFTHS = {"Q1": "poorest", "Q2": "second poorest", "Q3": "middle", "Q4": "second richest", "Q5": "richest"}
_KINDS = {
    "lives_longer": "live{s} longer under this policy",
    "dies_sooner": "die{s} sooner under this policy",
    "health_differs": "live{s} as long, but with different illnesses, injuries or other harms",
    "drinks_differently": "drink{s} or spend{s} differently, with the same health",
    "untouched": "{are} untouched",
}
_HABITS = {
    "abstainer": "does not drink",
    "moderate": "is a moderate drinker",
    "occasional_binge": "is an occasional binge drinker",
    "heavy": "is a heavy drinker",
}


class _Pronouns(NamedTuple):
    he: str
    his: str


def paragraphs(lives: TwoLives) -> list[str]:
    """Who they are and how they drink; where their lives part; and what they spend."""
    parts = [
        (_who(lives), _drinking(lives), _drinking_at_parting(lives)),
        (_parting(lives), _why(lives), _fates(lives)),
        (_spending(lives),),
    ]
    return [" ".join(filter(None, sentences)) for sentences in parts]


def rarity(story: Story) -> str:
    counts, everybody = story.counts, sum(story.counts.values())

    def what(kind: str) -> str:
        return (
            _KINDS[kind].format(s="s", are="is")
            if counts[kind] == 1
            else _KINDS[kind].format(s="", are="are")
        )

    groups = ", ".join(f"{by}={group}" for by, group in story.filter.items())
    among = f" with {groups}" if groups else ""
    sentences = [
        f"How rare: {counts[story.kind]:,} of the {everybody:,} simulated people{among} "
        f"{what(story.kind)} ({one_in(counts[story.kind], everybody)})."
    ]
    opposite = {"lives_longer": "dies_sooner", "dies_sooner": "lives_longer"}.get(story.kind)
    if opposite and counts[opposite]:
        sentences.append(f"Another {counts[opposite]:,} {what(opposite).removesuffix(' under this policy')}.")
    if story.kind != "untouched":
        sentences.append(f"{counts['untouched'] / everybody:.0%} are untouched.")
    return " ".join(sentences)


def label_of(lives: TwoLives, cause: str) -> str:
    return in_sentence(lives.conditions[cause].label) if cause in lives.conditions else "another cause"


def _pronouns(lives: TwoLives) -> _Pronouns:
    is_male = lives.baseline[0]["sex"] == "male"
    return _Pronouns("he", "his") if is_male else _Pronouns("she", "her")


def _who(lives: TwoLives) -> str:
    first = lives.baseline[0]
    male, female = ("man", "woman") if first["age"] >= 18 else ("boy", "girl")
    habit = _HABITS[first["drinker"]]
    if first["drinker"] == "abstainer" and (drinking := [row for row in lives.baseline if row["drinks"]]):
        habit = f"starts drinking in {drinking[0]['year']}"
    return (
        f"Person {lives.person} is a {male if first['sex'] == 'male' else female} of {first['age']} in "
        f"{first['year']}, in the {_FIFTHS[first['wealth']]} fifth by wealth ({first['wealth']}), who {habit}."
    )


def _drinking(lives: TwoLives) -> str:
    """What the policy does to their drinking, in the first year in which it does anything."""
    he, his = _pronouns(lives)
    if (touched := _first_touched(lives)) is None:
        return (
            f"The policy leaves {his} own drinking alone." if any(column(lives.shared[0], "drinks")) else ""
        )
    before, after = touched
    old, new = _weekly_drinks(before, after)
    if not after["drinks"]:
        return f"Under the policy in {after['year']}, {he} drinks nothing, in place of {old} drinks a week."
    nearly = "" if before["drinks"] == after["drinks"] else "almost "
    change = f"{nearly}keeps to {old} drinks a week" if old == new else f"has {new} drinks a week, not {old}"
    if levers := _levers_met(lives, before, after):
        sentences = [f"Under the policy in {after['year']}, {levers}.", f"{he.capitalize()} {change}."]
    else:
        sentences = [f"Under the policy in {after['year']}, {he} {change}."]
    if after.get("nights_out") and after["drinks_per_night_out"] < 0.995 * before["drinks_per_night_out"]:
        old, new = _told_apart(before["drinks_per_night_out"], after["drinks_per_night_out"])
        sentences.append(
            f"On {his} nights out, {number(after['nights_out'], 2)} a year, {he} has {new}, not {old}."
        )
    if after["homebrew_drinks"] > 1.005 * before["homebrew_drinks"]:
        sentences.append(f"{he.capitalize()} drinks more homebrew in place of bought drink.")
    return " ".join(sentences)


def _first_touched(lives: TwoLives) -> tuple[Row, Row] | None:
    years = zip(*lives.shared, strict=True)
    return next(
        ((old, new) for old, new in years if any(old[each] != new[each] for each in ("drinks", "spend"))),
        None,
    )


def _drinking_at_parting(lives: TwoLives) -> str:
    """Drinking changes with age, so by then it may be far from what `_drinking` has told."""
    if lives.parting is None or (touched := _first_touched(lives)) is None:
        return ""
    without, under = (each[-1] for each in lives.until(lives.parting.year).shared)
    old, new = _weekly_drinks(without, under)
    if (old, new) == _weekly_drinks(*touched):
        return ""
    opening = f"By {lives.parting.year}, {_pronouns(lives).he}"
    if old == new:
        return f"{opening} has {new} drinks a week either way."
    if not under["drinks"]:
        return f"{opening} drinks nothing under it, in place of {old} drinks a week."
    return f"{opening} has {new} drinks a week under it, not {old}."


def _weekly_drinks(before: Row, after: Row) -> tuple[str, str]:
    return _told_apart(before["drinks"] / WEEKS_PER_YEAR, after["drinks"] / WEEKS_PER_YEAR)


def _levers_met(lives: TwoLives, before: Row, after: Row) -> str:
    he, his = _pronouns(lives)
    clauses = []
    if after["hours_lost"]:
        venue = f"unlicensed, {after['venue']}" if after.get("unlicensed") else after["venue"]
        clauses.append(f"{his} usual venue ({venue}) loses {after['hours_lost']:.0%} of its hours")
    # Other levers move a person's mean price too, but only by moving their drinking from bars to shops.
    rise = after["rand_per_drink"] - before["rand_per_drink"]
    if lives.changes_prices and abs(rise) > 0.01 * before["rand_per_drink"]:
        price = f"{he} pays R{after['rand_per_drink']:.2f} a drink, not R{before['rand_per_drink']:.2f}"
        if rise < 0 and after["hours_lost"] and after["onsite_drinks"] < before["onsite_drinks"]:
            price += ", with fewer bought in bars"
        illicit = after.get("illicit_drinks", 0) / after["drinks"]
        clauses.append(
            f"{price} ({illicit:.0%} are illicit, and escape its prices)" if illicit > 0.005 else price
        )
    return " and ".join(clauses)


def _told_apart(before: float, after: float) -> tuple[str, str]:
    """To one decimal place, or to two if it takes that to show a difference."""
    places = 1 if f"{before:.1f}" != f"{after:.1f}" or before == after else 2
    return f"{before:.{places}f}", f"{after:.{places}f}"


def _parting(lives: TwoLives) -> str:
    he, his = _pronouns(lives)
    if lives.parting is None:
        return f"No difference in {his} health has shown by the end of {lives.baseline[-1]['year']}."
    year, name = lives.parting
    without, under = (each[-1] for each in lives.until(year).shared)
    first = lives.first_difference
    opening = f"After smaller differences from {first.year}, the" if first and first.year < year else "The"
    return (
        f"{opening} two lives part in {year}, when {he} is {without['age']}. Without the policy {he} "
        f"{_outcome(lives, without, name)}. With it {he} {_outcome(lives, under, name)}."
    )


def _outcome(lives: TwoLives, row: Row, name: str) -> str:
    """One life's year of one condition, and any death in that year."""
    condition, label = lives.conditions[name], label_of(lives, name)
    cause, cases = row["cause_of_death"], row.get(f"{name}_cases")
    death = f"dies ({label_of(lives, cause)})" if cause else ""
    if cause == name or cases is None:
        return death or "survives"
    if condition.kind == "lasting":
        state = f"begins the year {'with' if cases else 'free of'} {label}"
    elif condition.domain == "crime":
        state = f"commits {plural(round(cases), 'offence') if cases else 'no offence'} ({label})"
    elif condition.domain != "health":
        state = f"has {plural(round(cases), 'spell') if cases else 'no spell'} of {label}"
    elif cases:
        state = f"survives {'a case' if cases == 1 else plural(round(cases), 'case')} of {label}"
    else:
        state = f"has no case of {label}"
    return f"{state}, and {death}" if death else state


def _why(lives: TwoLives) -> str:
    """What changed the risk of the condition over which the lives part."""
    if lives.parting is None:
        return ""
    year, name = lives.parting
    he, his = _pronouns(lives)
    condition = lives.conditions[name]
    is_delayed = condition.has_lag or condition.kind == "lasting"
    # A delayed risk rests on all the years so far, and any other on this year alone.
    without, under = (each if is_delayed else each[-1:] for each in lives.until(year).shared)
    risk_before, risk_after = (sum(column(each, f"{name}_risk")) for each in (without, under))
    drinks_before, drinks_after = (column(each, "drinks") for each in (without, under))
    if drinks_before == drinks_after:
        return _why_without_own_drinking(lives, name, without[-1], under[-1], risk_before != risk_after)

    is_worse = _harm(under[-1], name) > _harm(without[-1], name)
    drinks_less = sum(drinks_after) < sum(drinks_before)
    if is_worse and lives.as_if_never:
        return f"In the model, drinking at {his} level gives a lower risk of this than never drinking."
    if is_worse and any(old and not new for old, new in zip(drinks_before, drinks_after, strict=True)):
        return f"The model gives former drinkers a higher risk of this than {he} had while drinking."
    rises = [new[f"{name}_risk"] - old[f"{name}_risk"] for old, new in zip(without, under, strict=True)]
    if condition.kind == "lasting" and not (max(rises) > 0 if is_worse else min(rises) < 0):
        return (
            f"Yet {his} risk has been no {'higher' if is_worse else 'lower'} under the policy. This is a quirk of how "
            "the model times a lasting illness, and no real effect."
        )
    if is_worse == drinks_less and name not in lives.harmed_by_others:
        return f"In the model, at {his} level of drinking, a little more alcohol lowers this risk."
    direction = "higher" if is_worse else "lower"
    if is_delayed and drinks_before[-1] == drinks_after[-1]:
        return f"The luck is the same, but {his} risk was {direction} in earlier years."
    if is_delayed or not risk_before or risk_before == risk_after:
        return f"The luck is the same, but {his} risk has been {direction}."
    size = number(100 * abs(risk_after / risk_before - 1), 2)
    return f"The luck is the same, but {his} risk that year is {size}% {direction}."


def _why_without_own_drinking(lives: TwoLives, name: str, before: Row, after: Row, risk_differs: bool) -> str:
    he, his = _pronouns(lives)
    sizes = ("drinks_per_night_out", "drinks_per_other_occasion")
    if name in lives.harmed_by_others and any(before[each] != after[each] for each in sizes):
        return f"The difference comes from how {he} spreads the same drinks over the week, or from other people's."
    if name in lives.harmed_by_others:
        return f"That year {his} own drinking is the same, so the difference comes from other people's."
    if after["hours_lost"]:
        return f"In this scenario, shorter hours act directly on {his} risk."
    return f"This scenario removes the risk left by {his} past drinking." if risk_differs else ""


def _harm(row: Row, name: str) -> tuple[float, float]:
    """For comparing two years: a death is worse than any number of cases."""
    return row[f"{name}_death"], row.get(f"{name}_cases", 0)


def _fates(lives: TwoLives) -> str:
    """How each life ends, or stands so far, leaving out a death that the parting has told."""
    he = _pronouns(lives).he
    arms = (lives.baseline, lives.policy)
    without, under = (_fate(lives, rows) for rows in arms)
    told = [
        bool(lives.parting and lives.parting.year == rows[-1]["year"] and rows[-1]["cause_of_death"])
        for rows in arms
    ]
    if all(told):
        return ""
    if any(told):
        return f"In the longer life {he} {under if told[0] else without}."
    if without == under:
        return f"In both, {he} {without}."
    return f"Without the policy {he} {without}. With it {he} {under}."


def _fate(lives: TwoLives, rows: Life) -> str:
    last = rows[-1]
    if cause := last["cause_of_death"]:
        return f"dies in {last['year']}, aged {last['age']} ({label_of(lives, cause)})"
    return f"is alive at the end of {last['year']}"


def _spending(lives: TwoLives) -> str:
    """Over the years that they begin alive in both lives, so that a longer life does not count as a cost."""
    years = column(lives.shared[0], "year")
    without, under = (sum(column(each, "spend")) for each in lives.shared)
    he = _pronouns(lives).he
    period = f"In {years[0]}" if len(years) == 1 else f"From {years[0]} to {years[-1]}"
    if not (without or under):
        return f"{period} {he} spends nothing on drink."
    if not under:
        difference = "nothing"
    elif change := round(under - without):
        difference = f"{rand(abs(change))} {'more' if change > 0 else 'less'}"
    else:
        difference = "the same"
    wasted = (
        f"; {1 - lives.share_drunk:.0%} of drink bought is taken to be wasted"
        if lives.share_drunk < 1
        else ""
    )
    return (
        f"{period} {he} spends {rand(without)} on drink without the policy, and {difference} with it "
        f"({lives.price_year} rand{wasted})."
    )
