"""Conditions' declared risk curves, as the arrays that `relative_risks` reads."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ..scenarios.conditions import Condition, Curve
from ..scenarios.groups import QUINTILES, SEXES
from ..scenarios.region import Drinking
from .arrays import Ints
from .risk import BROKEN_LINE, LOG_LINEAR, POWER, STEP, Curves

NO_CURVE = -1
_CELLS = (len(SEXES), len(QUINTILES))


def make_curves(
    conditions: Mapping[str, Condition], drinking: Drinking, split: Collection[str] = ()
) -> tuple[Curves, Ints]:
    """The curves, and which of them scales each condition's deaths. Curve i scales condition i's cases.

    A yearly condition has one curve for both, unless it is named in `split`. A lasting one puts `slope`
    on onset and `fatality_slope` on fatality, which together give the curve of a yearly one.
    """
    for_cases: list[Curve] = []
    for_deaths: list[Curve] = []
    death_curve = []
    for index, (name, condition) in enumerate(conditions.items()):
        risk, fatal = condition.risk, None
        if condition.kind == "yearly":
            if risk.fatality_slope:
                risk = risk.model_copy(
                    update={"slope": np.add(risk.slope or 0, risk.fatality_slope).tolist()}
                )
            fatal = risk if name in split else None
        elif risk.fatality_slope:
            fatal = risk.model_copy(update={"slope": risk.fatality_slope, "former": 1})
        elif name in split:
            fatal = Curve.model_validate({"form": "log_linear", "slope": 0})
        own = index if condition.kind == "yearly" else NO_CURVE
        death_curve.append(len(conditions) + len(for_deaths) if fatal else own)
        for_cases.append(risk)
        for_deaths += [fatal] if fatal else []
    return _as_arrays(for_cases + for_deaths, drinking), np.array(death_curve)


def _as_arrays(curves: list[Curve], drinking: Drinking) -> Curves:
    forms, values = zip(*map(_coefficients, curves), strict=True)
    coefficients = np.zeros((len(curves), *_CELLS, max(3, *map(len, values))), np.float32)
    for row, listed in zip(coefficients, values, strict=True):
        for position, value in enumerate(listed):
            row[..., position] = value
    only_from_drink = np.array([curve.form == "absolute" for curve in curves])
    return Curves(
        form=np.array(forms),
        of_peak=np.array([curve.exposure == "peak" for curve in curves]),
        never=(~only_from_drink).astype(np.float32),
        former=np.where(only_from_drink, 0, [curve.former for curve in curves]).astype(np.float32),
        coefficients=coefficients,
        grams_per_weekly_drink=drinking.grams_per_weekly_drink,
        cap_grams_per_day=drinking.cap_drinks_per_week * drinking.grams_per_weekly_drink,
        binge_drinks=drinking.binge_drinks,
    )


def _coefficients(curve: Curve) -> tuple[int, list[Any]]:
    match curve.form:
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
