"""What the page draws for one person under one policy: two timelines, and their story as it stands in each year."""

from ...scenarios.region import WEEKS_PER_YEAR
from ...sim.outcomes.stories.two_lives import Row, TwoLives, column
from .. import words
from ..stories.sentences import label_of, paragraphs
from .panels import Shown


def story(lives: TwoLives, years: range) -> Shown:
    before = [None] * (lives.baseline[0]["year"] - years[0])
    timelines = [[*before, *(_cell(lives, row) for row in life)] for life in (lives.baseline, lives.policy)]
    # Nothing is added once both lives have ended, so the page keeps to the last of these.
    told = years[: max(map(len, timelines))]
    return {"timelines": timelines, "years": [_so_far(lives.until(year)) for year in told]}


def _so_far(lives: TwoLives) -> Shown:
    if not lives.baseline:
        return {
            "paragraphs": [f"Person {lives.person} is not yet 15, the age from which people are followed."]
        }
    most = max(column(lives.baseline + lives.policy, "drinks")) / WEEKS_PER_YEAR
    return {
        "paragraphs": paragraphs(lives),
        "partsIn": lives.parting and lives.parting.year,
        "most": words.number(most, 2),
    }


def _cell(lives: TwoLives, row: Row) -> tuple[float, str, str]:
    """Drinks a week, a mark, and the year in words."""
    drinks, cause = row["drinks"] / WEEKS_PER_YEAR, row["cause_of_death"]
    ill = [lives.conditions[name].label for name in row["cases"]]
    about = [f"{drinks:.1f} drinks a week", f"{words.rand(row['spend'])} spent", *ill]
    if cause:
        about.append(f"dies ({label_of(lives, cause)})")
    return (
        round(drinks, 1),
        "dies" if cause else "ill" if ill else "",
        f"Aged {row['age']}: {'; '.join(about)}",
    )
