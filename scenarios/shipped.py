"""What comes with Lastround: where its data is, and its usual seed."""

from pathlib import Path

DATA = Path(__file__).parent
REGIONS = DATA / "regions"
USUAL_SEED = 2018
PROVINCE, PLACE = "western-cape-2027", "place:"
"""As a region, `place:George` is the province narrowed to George."""
EDITIONS = {"2018": "western-cape", "2027": PROVINCE}


class Usual(str):
    """The region that a command takes when none is given. One that the scenarios name takes its place."""


USUAL_REGION = Usual(EDITIONS["2018"])
