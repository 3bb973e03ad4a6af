"""What comes with Lastround: where its data is, and its usual seed."""

from pathlib import Path
from typing import Any

from .errors import InputError

DATA = Path(__file__).parent
REGIONS = DATA / "regions"
USUAL_SEED = 2018
PROVINCE, PLACE = "western-cape-2027", "place:"
"""As a region, `place:George` is the province narrowed to George."""


def located(region: Any, place: str | None) -> Any:
    """The region to run, given a place or none."""
    if place is None:
        return region
    if region not in ("western-cape", PROVINCE):
        raise InputError(
            f'place: it narrows {PROVINCE}. In a region of your own, write place = "{place}" instead.'
        )
    return f"{PLACE}{place}"
