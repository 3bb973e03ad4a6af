"""Conditions' declared risk curves, as the arrays that `relative_risks` reads."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ..scenarios.groups import QUINTILES, SEXES
from ..scenarios.harms.conditions import Condition, Curve
from ..scenarios.region import Region
from .compiled.arrays import Floats, Ints
from .risk import BROKEN_LINE, BY_OCCASIONS, LOG_LINEAR, POWER, STEP, TABULATED, Curves
from .tabulated_curves import formula_tables, gbd_tables, odds_tables

NO_CURVE = -1
_CELLS = (len(SEXES), len(QUINTILES))
_FLAT = Curve.model_validate({"form": "log_linear", "slope": 0})


def make_curves(
    conditions: Mapping[str, Condition],
    region: Region,
    gbd_curves: Mapping[str, Floats],
    split: Collection[str] = (),
) -> tuple[Curves, Ints]:
    """The curves, and which of them scales each condition's deaths. Curve i scales condition i's cases.

    Deaths follow the whole curve, `slope` plus `fatality_slope`. So do cases, except that those of a
    condition which follows its lag go by `slope` alone. A condition named in `split` gets a curve of its own
    for deaths in any case, so that a policy can move the two apart.
    """
    for_cases: list[Curve] = []
    for_deaths: list[Curve] = []
    death_curve = []
    names = [*conditions]
    for index, (name, condition) in enumerate(conditions.items()):
        whole = condition.risk
        if whole.fatality_slope:
            whole = whole.model_copy(
                update={"slope": np.add(whole.slope or 0, whole.fatality_slope).tolist()}
            )
        for_cases.append(condition.risk if condition.follows_lag else whole)
        # Where the time spent ill is the delay, the curve has acted on onset, and must not act again.
        acts_on_onset_only = condition.kind == "lasting" and not condition.follows_lag
        if name in split or for_cases[index] is not whole:
            death_curve.append(len(conditions) + len(for_deaths))
            for_deaths.append(_FLAT if acts_on_onset_only else whole)
            names.append("" if acts_on_onset_only else name)
        else:
            death_curve.append(NO_CURVE if acts_on_onset_only else index)
    return _as_arrays(for_cases + for_deaths, names, region, gbd_curves), np.array(death_curve)


def _as_arrays(
    curves: list[Curve], names: list[str], region: Region, gbd_curves: Mapping[str, Floats]
) -> Curves:
    """`names` has each curve's condition."""
    drinking = region.drinking
    formulas = [at for at, curve in enumerate(curves) if curve.form == "formula"]
    described = [
        (TABULATED, [formulas.index(at), curve.binge_removes_protection])
        if at in formulas
        else _coefficients(curve, region)
        for at, curve in enumerate(curves)
    ]
    forms, values = zip(*described, strict=True)
    gbd_weight, gbd = gbd_tables(curves, names, region.gbd, gbd_curves)
    coefficients = np.zeros((len(curves), *_CELLS, max(3, *map(len, values))), np.float32)
    for row, listed in zip(coefficients, values, strict=True):
        for position, value in enumerate(listed):
            row[..., position] = value
    only_from_drink = np.array([curve.form == "absolute" for curve in curves])
    injuries = [region.nights and region.nights.injury_of(name) for name in names]
    # An injury whose level is fitted gets a level for each of its conditions.
    same_as = [injuries.index(own) if own and not own.with_alcohol else at for at, own in enumerate(injuries)]
    return Curves(
        form=np.array(forms),
        of_peak=np.array([curve.exposure == "peak" for curve in curves]),
        never=(~only_from_drink).astype(np.float32),
        former=np.where(only_from_drink[:, None], 0, [curve.former for curve in curves]).astype(np.float32),
        coefficients=coefficients,
        tables=formula_tables([(names[at], curves[at]) for at in formulas], region),
        gbd_weight=gbd_weight,
        gbd=gbd,
        odds_ratios=odds_tables(names, region.nights),
        same_as=np.array(same_as),
        grams_per_drink=drinking.grams_per_drink,
        grams_per_weekly_drink=drinking.grams_per_weekly_drink,
        cap_grams_per_day=drinking.cap_drinks_per_week * drinking.grams_per_weekly_drink,
        binge_drinks=drinking.binge_drinks,
    )


def _coefficients(curve: Curve, region: Region) -> tuple[int, list[Any]]:
    match curve.form:
        case "occasions":
            nights = region.nights
            assert nights
            hours_to_clear = (
                region.drinking.grams_per_drink / np.array(nights.grams_cleared_per_hour)[:, None]
            )
            return BY_OCCASIONS, [
                (1 - nights.until_cleared) * nights.hours_at_risk,
                nights.until_cleared * hours_to_clear,
            ]
        case "log_linear":
            return LOG_LINEAR, [curve.slope, curve.binge or 0]
        case "step":
            return STEP, [curve.any_drinking or 1, curve.above, curve.threshold]
        case "power":
            return POWER, [curve.slope, curve.power, curve.offset or 0]
        case "linear":
            return BROKEN_LINE, [1, curve.threshold, curve.slope or 0]
        case "absolute":
            # The base rate is fitted to the count, so it serves as the slope.
            return BROKEN_LINE, [0, curve.threshold, 1]
        case _:
            doses, risks = np.array(curve.points).T
            added_slopes = np.diff(np.diff(risks) / np.diff(doses), prepend=0, append=0)
            return BROKEN_LINE, [risks[0], *np.column_stack([doses, added_slopes]).ravel()]
