"""Arithmetic on sixteen people at once, and what it means in plain Python.

Lanes hold one single-precision number or one truth value for each of sixteen people. A plain number beside them
stands for sixteen copies of itself. `lanes_llvm.py` gives each operation the same meaning in compiled code, to the
last bit, and docs/maintainers/lanes.md teaches both.

The functions that compute also take plain numbers or NumPy arrays, so one rule serves lanes, one person and a survey.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .arrays import Singles

LANES = 16
Lanes = Any
"""Sixteen numbers or truth values."""

ARITHMETIC = ("add", "sub", "mul", "truediv")
COMPARISONS = ("lt", "le", "gt", "ge", "eq", "ne")
LOGIC = ("and", "or")


def load(row: Singles, first: int) -> Lanes:
    """The sixteen numbers from `first` on."""
    return _Sixteen(_window(row, first).copy())


def store(row: Singles, first: int, values: Lanes) -> None:
    _window(row, first)[:] = _numbers(values)


def pick(row: Singles, positions: Lanes) -> Lanes:
    """Each person's own entry of a row. A position is rounded down, and must come before the row's last."""
    return _Sixteen(row[:-1][_numbers(positions).astype(np.uint32)])


def pick_next(row: Singles, positions: Lanes) -> Lanes:
    """The entry after each person's own."""
    return _Sixteen(row[1:][_numbers(positions).astype(np.uint32)])


def same(value: Any) -> Lanes:
    """Sixteen copies of a number."""
    return _Sixteen(np.full(LANES, _numbers(value), np.float32))


def where(condition: Lanes, chosen: Lanes, otherwise: Lanes) -> Lanes:
    """Each person's own `if`. Both sides are worked out for everybody."""
    return _each(np.where, truths=[condition], numbers=[chosen, otherwise])


def least(first: Lanes, second: Lanes) -> Lanes:
    return _each(lambda a, b: np.where(a < b, a, b), numbers=[first, second])


def most(first: Lanes, second: Lanes) -> Lanes:
    return _each(lambda a, b: np.where(a > b, a, b), numbers=[first, second])


def ceil(values: Lanes) -> Lanes:
    return _each(np.ceil, numbers=[values])


def sqrt(values: Lanes) -> Lanes:
    return _each(np.sqrt, numbers=[values])


def log(values: Lanes) -> Lanes:
    """The natural logarithm. It is taken one person at a time, so it is slow beside the rest."""
    return _each(lambda each: np.log(each, dtype=float), numbers=[values])


def two_to_the(whole_numbers: Lanes) -> Lanes:
    """For exponents from -126 to 127."""
    return _each(np.exp2, numbers=[whole_numbers])


def total(values: Lanes) -> float:
    """The sum of the lanes, added in pairs in a fixed order, so that it is the same on every processor."""
    sums = _numbers(values)
    while len(sums) > 1:
        sums = sums[: len(sums) // 2] + sums[len(sums) // 2 :]
    return float(sums[0])


def as_bits(truths: Lanes) -> int:
    """A whole number whose bit i is set where lane i is true."""
    return sum(1 << lane for lane in np.flatnonzero(_truths(truths)).tolist())


def lowest_bit(bits: int) -> int:
    return int(bits & -bits).bit_length() - 1


class _Sixteen:
    """Lanes in plain Python. Unlike a NumPy array, they refuse whatever would not compile."""

    __array_ufunc__ = None

    def __init__(self, values: Any) -> None:
        self.values = values if values.dtype == bool else values.astype(np.float32, copy=False)

    def __repr__(self) -> str:
        return f"lanes({self.values.tolist()})"

    def __bool__(self) -> bool:
        raise TypeError(
            "Lanes are not one truth value. Use where() in place of 'if', and & or | for 'and' or 'or'."
        )

    def __neg__(self) -> Lanes:
        return _each(operator.neg, numbers=[self])

    def __abs__(self) -> Lanes:
        return _each(abs, numbers=[self])

    def __invert__(self) -> Lanes:
        return _each(operator.invert, truths=[self])

    def __pow__(self, exponent: Lanes) -> Lanes:
        return _each(_power, numbers=[self, exponent])

    def __rpow__(self, base: Lanes) -> Lanes:
        return _each(_power, numbers=[base, self])


def _power(base: Any, exponent: Any) -> Any:
    return np.power(base, exponent, dtype=float)


def _add_operator(name: str) -> None:
    function = getattr(operator, f"__{name}__")
    kind = "truths" if name in LOGIC else "numbers"
    setattr(_Sixteen, f"__{name}__", lambda self, other: _each(function, **{kind: [self, other]}))
    if name in ARITHMETIC:
        setattr(_Sixteen, f"__r{name}__", lambda self, other: _each(function, numbers=[other, self]))


for _name in (*ARITHMETIC, *COMPARISONS, *LOGIC):
    _add_operator(_name)


def _each(function: Callable[..., Any], truths: Sequence[Any] = (), numbers: Sequence[Any] = ()) -> Any:
    """Apply a NumPy function to lanes in single precision, to one person in double, or to arrays as they are."""
    operands = [*truths, *numbers]
    if any(isinstance(each, _Sixteen) for each in operands):
        with np.errstate(all="ignore"):
            return _Sixteen(function(*map(_truths, truths), *map(_numbers, numbers)))
    if any(np.asarray(each).dtype != bool for each in truths):
        raise TypeError(
            "The condition is a number, as ~ makes of a Python bool. Pass one person as np.float64."
        )
    if all(np.ndim(each) == 0 for each in operands):
        return np.float64(function(*truths, *map(np.float64, numbers)))
    return function(*operands)


def _numbers(operand: Any) -> Any:
    if isinstance(operand, _Sixteen) and operand.values.dtype != bool:
        return operand.values
    if isinstance(operand, int | float | np.number) and not isinstance(operand, bool):
        return np.float32(operand)
    raise TypeError(
        f"{operand!r} is not a number or lanes of numbers. For truth values, write where(x, 1, 0)."
    )


def _truths(operand: Any) -> Any:
    if isinstance(operand, _Sixteen) and operand.values.dtype == bool:
        return operand.values
    raise TypeError(
        f"{operand!r} is not lanes of truth values. For one that is the same for everybody, use 'if'."
    )


def _window(row: Singles, first: int) -> Singles:
    """Compiled code does not check this, and would reach into whatever lies beyond the row."""
    if row.dtype != np.float32 or not 0 <= int(first) <= len(row) - LANES:
        raise IndexError(f"Lanes at {first} do not fit a row of {len(row)} numbers of type {row.dtype}.")
    return row[int(first) : int(first) + LANES]
