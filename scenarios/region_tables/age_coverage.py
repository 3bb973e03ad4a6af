"""Whether a table by age has lost rows, in its middle or at its end."""

import math

import numpy as np

from ..errors import InputError
from ..groups import OLDEST_AGE, SEXES
from .age_rows import AgeTable, Bands

USUAL_OPEN_BAND = 95
"""Published tables have a last band such as 80+ or 95+. One that simply stops by this age has probably lost it."""

OLD_AGE = 80
"""Deaths and illness change so fast with age that no younger band's rate can stand for people this old."""
_REGULAR_SHARE = 0.75
"""If this share of a table's bands have one width, a wider band stands out."""
_LEAST_IN_A_WIDE_BAND = 1.5
"""As a multiple of its neighbours' people. A band that is really twice as wide has about 2, and any other 1."""


def check_rates_cover_all_ages(table: AgeTable, by_sex: list[Bands]) -> None:
    """For a life table or an age pattern, whose last rate is used for all older ages."""
    for sex, bands in zip(SEXES, by_sex, strict=True):
        _check_last_rate(table, sex, bands)
        for index in _wide_bands(bands):
            # One band for all children is usual.
            if index > 0:
                _note_wide_band(table, sex, bands, index)


def check_people_have_no_gap(table: AgeTable, by_sex: list[Bands]) -> None:
    """The number of people in a wide band shows whether it is really wide, or the next row is missing."""
    for sex, bands in zip(SEXES, by_sex, strict=True):
        for index in _wide_bands(bands):
            neighbours = [bands.values[each] for each in (index - 1, index + 1) if each >= 0]
            if index + 2 == len(bands.starts):
                # The open last band has no known width, so its people are no yardstick.
                _note_wide_band(table, sex, bands, index)
            elif bands.values[index] < _LEAST_IN_A_WIDE_BAND * np.mean(neighbours):
                first, following = bands.starts[index : index + 2]
                raise InputError(
                    f"{table.where('age')}: the {sex} rows jump from {first} to {following}, and the row for "
                    f"{first} has too few people for so wide a band. Add the missing row. If none is missing, "
                    f"write every band in full, as in {first}-{following - 1}."
                )


def _check_last_rate(table: AgeTable, sex: str, bands: Bands) -> None:
    end = math.inf if bands.last_end is None else bands.last_end
    if end <= OLD_AGE:
        raise InputError(
            f"{table.where('age')}: the {sex} rows end at age {end - 1:.0f}, so older people have no rate. "
            f"Add the older bands, and end with an open one such as {OLD_AGE}+."
        )
    if bands.starts[-1] < OLD_AGE or end <= USUAL_OPEN_BAND:
        table.warn(
            f"The last {sex} row of {table.path.name} starts at age {bands.starts[-1]}, and its rate is used for "
            f"every age up to {OLDEST_AGE}. That may be far from true of older people, so add their rows."
        )


def _wide_bands(bands: Bands) -> list[int]:
    """Where evenly spaced first ages skip a step, as 50 does in 40, 45, 50, 60, 65."""
    widths = np.diff(bands.starts[bands.starts <= OLDEST_AGE])
    if not bands.has_bare_ages or not len(widths):
        return []
    usual = np.bincount(widths).argmax()
    if np.mean(widths == usual) < _REGULAR_SHARE:
        return []
    # Several wider bands at the end, as in 65, 70, 80, 90, are a choice.
    if (widths[-2:] != usual).all():
        widths = widths[: np.flatnonzero(widths == usual)[-1]]
    return np.flatnonzero((widths > usual) & (widths % usual == 0)).tolist()


def _note_wide_band(table: AgeTable, sex: str, bands: Bands, index: int) -> None:
    first, following = bands.starts[index : index + 2]
    table.warn(
        f"The {sex} rows of {table.path.name} jump from age {first} to {following}, which was read as one wide "
        "band. Check that no row is missing."
    )
