"""Which region to run: the one that is given, a place within the province, or the one that the scenarios name."""

from typing import Any

from ..errors import InputError
from ..settings import checked_settings
from ..shipped import EDITIONS, PLACE, PROVINCE, Usual
from .scenario_files import long_name, read_scenarios


def chosen_region(region: Any, place: str | None = None, scenarios: Any = ()) -> Any:
    given = long_name(str(region)) if str(region) in EDITIONS else region
    if place is not None:
        if not isinstance(region, Usual) and given != PROVINCE:
            raise InputError(
                f'place: it narrows {PROVINCE}. In a region of your own, write place = "{place}" instead.'
            )
        return f"{PLACE}{place}"
    if not isinstance(region, Usual):
        return given
    files = read_scenarios(checked_settings(scenarios=scenarios).scenarios)
    named = {each.region: each.source for each in files if each.region}
    if len(named) > 1:
        listed = "; ".join(f"{source} for {name}" for name, source in named.items())
        raise InputError(
            f"region: the scenarios are for different ones ({listed}). Run them apart, or give --region."
        )
    return next(iter(named), str(region))
