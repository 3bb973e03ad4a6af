"""What each operation on lanes means in compiled code, where lanes are one vector in the processor.

To add an operation, write its plain Python in `lanes.py` and give it a `_define` line at the end of this file.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import lower_builtin, models, register_model, type_callable

from . import lanes
from .lanes import LANES

Emit = Callable[..., Any]
"""Takes an LLVM builder and the operands, writes the instructions, and returns their result."""

_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(32), LANES)
_BITS = ir.VectorType(ir.IntType(1), LANES)
_SUFFIXES = {str(_FLOATS): f"v{LANES}f32", str(_DOUBLES): f"v{LANES}f64", str(ir.DoubleType()): "f64"}
"""How LLVM ends the name of a function for each type."""


class _LanesType(types.Type):
    """How Numba knows lanes."""

    def __init__(self, of_truths: bool) -> None:
        self.of_truths = of_truths
        super().__init__("lanes of truths" if of_truths else "lanes of numbers")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, _BITS if kind.of_truths else _FLOATS)


_NUMBERS, _TRUTHS = _LanesType(of_truths=False), _LanesType(of_truths=True)
_ROW = types.Array(types.float32, 1, "C")
_ALSO_FOR_ONE_PERSON = (
    lanes.where,
    lanes.least,
    lanes.most,
    lanes.ceil,
    lanes.sqrt,
    lanes.log,
    lanes.two_to_the,
)


def _define(function: Callable[..., Any], result: Any, operands: list[Any], emit: Emit) -> None:
    """Tell Numba the types that `function` takes and gives, and the instructions that it stands for."""
    is_operator = function.__module__ != lanes.__name__

    def result_type(*given: Any) -> Any:
        if _is_for_one_person(function, given):
            return types.float64
        fits = all(
            each == wanted or (isinstance(each, types.Number) and wanted in (_NUMBERS, types.intp))
            for each, wanted in zip(given, operands, strict=True)
        )
        # An operator on plain numbers is Numba's own business.
        return result if fits and (_has_lanes(given) or not is_operator) else None

    # Numba counts a typer's arguments, so it cannot take *given.
    typers = (lambda a: result_type(a), lambda a, b: result_type(a, b), lambda a, b, c: result_type(a, b, c))
    type_callable(function)(lambda _: typers[len(operands) - 1])

    def instructions(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wanted = operands
        if _is_for_one_person(function, signature.args):
            wanted = [types.boolean if each == _TRUTHS else types.float64 for each in operands]
        each = zip(values, signature.args, wanted, strict=True)
        answer = emit(builder, *(_converted(context, builder, *one) for one in each))
        return context.get_dummy_value() if result == types.none else answer

    signatures = [[_LanesType if is_operator else types.Any] * len(operands)]
    if is_operator and len(operands) == 2:
        signatures += [[_LanesType, types.Number], [types.Number, _LanesType]]
    for kinds in signatures:
        lower_builtin(function, *kinds)(instructions)


def _has_lanes(given: tuple[Any, ...]) -> bool:
    return any(isinstance(each, _LanesType) for each in given)


def _is_for_one_person(function: Callable[..., Any], given: tuple[Any, ...]) -> bool:
    return function in _ALSO_FOR_ONE_PERSON and not _has_lanes(given)


def _converted(context: Any, builder: Any, value: Any, given: Any, wanted: Any) -> Any:
    """An operand as its instructions need it: a row as its address, and a number as sixteen copies."""
    if wanted == _ROW:
        return context.make_array(given)(context, builder, value).data
    if wanted != _NUMBERS or given == _NUMBERS:
        return context.cast(builder, value, given, wanted)
    number = context.cast(builder, value, given, types.float32)
    one_lane = builder.insert_element(ir.Constant(_FLOATS, None), number, ir.IntType(32)(0))
    return _shuffled(builder, one_lane, [0] * LANES)


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(_INTEGERS, order))


def _address(builder: Any, row: Any, first: Any) -> Any:
    return builder.bitcast(builder.gep(row, [first], inbounds=True), _FLOATS.as_pointer())


def _pick(step: int) -> Emit:
    """An entry and the next are loaded as one, so that picking both costs no more than picking either."""

    def emit(builder: Any, row: Any, positions: Any) -> Any:
        whole, pair = builder.fptosi(positions, _INTEGERS), ir.IntType(64)
        pairs = ir.Constant(ir.VectorType(pair, LANES), None)
        for lane in map(ir.IntType(32), range(LANES)):
            entry = builder.gep(row, [builder.extract_element(whole, lane)], inbounds=True)
            both = builder.load(builder.bitcast(entry, pair.as_pointer()), align=4)
            pairs = builder.insert_element(pairs, both, lane)
        entries = builder.bitcast(pairs, ir.VectorType(ir.FloatType(), 2 * LANES))
        return _shuffled(builder, entries, [*range(step, 2 * LANES, 2)])

    return emit


def _intrinsic(name: str) -> Emit:
    """One of LLVM's own functions."""

    def emit(builder: Any, *operands: Any) -> Any:
        kind = operands[0].type
        full_name = f"llvm.{name}.{_SUFFIXES[str(kind)]}"
        function = builder.module.globals.get(full_name)
        function = function or ir.Function(
            builder.module, ir.FunctionType(kind, [kind] * len(operands)), full_name
        )
        return builder.call(function, operands)

    return emit


def _in_double_precision(emit: Emit) -> Emit:
    """Maths libraries differ in their last bit. Rounding from double precision hides that."""

    def widened(builder: Any, *operands: Any) -> Any:
        if operands[0].type != _FLOATS:
            return emit(builder, *operands)
        return builder.fptrunc(emit(builder, *(builder.fpext(each, _DOUBLES) for each in operands)), _FLOATS)

    return widened


def _comparison(sign: str) -> Emit:
    """As in Python, a NaN is unequal to everything, and neither less nor greater."""
    compare = ir.IRBuilder.fcmp_unordered if sign == "!=" else ir.IRBuilder.fcmp_ordered
    return lambda builder, first, second: compare(builder, sign, first, second)


def _first_if(sign: str) -> Emit:
    return lambda builder, first, second: builder.select(
        builder.fcmp_ordered(sign, first, second), first, second
    )


def _two_to_the(builder: Any, whole_numbers: Any) -> Any:
    """A float's exponent is 8 bits, offset by 127, above its 23 bits of fraction."""
    if whole_numbers.type != _FLOATS:
        return _intrinsic("exp2")(builder, whole_numbers)
    exponent = builder.add(builder.fptosi(whole_numbers, _INTEGERS), ir.Constant(_INTEGERS, [127] * LANES))
    return builder.bitcast(builder.shl(exponent, ir.Constant(_INTEGERS, [23] * LANES)), _FLOATS)


def _total(builder: Any, values: Any) -> Any:
    for half in (8, 4, 2, 1):
        values = builder.fadd(
            values, _shuffled(builder, values, [(lane + half) % LANES for lane in range(LANES)])
        )
    return builder.fpext(builder.extract_element(values, ir.IntType(32)(0)), ir.DoubleType())


def _as_bits(builder: Any, truths: Any) -> Any:
    return builder.zext(builder.bitcast(truths, ir.IntType(LANES)), ir.IntType(64))


_ONE, _TWO = [_NUMBERS], [_NUMBERS, _NUMBERS]
for _name, _instruction in zip(lanes.ARITHMETIC, ("fadd", "fsub", "fmul", "fdiv"), strict=True):
    for _prefix in ("", "i"):
        _define(getattr(operator, _prefix + _name), _NUMBERS, _TWO, getattr(ir.IRBuilder, _instruction))
for _name, _sign in zip(lanes.COMPARISONS, ("<", "<=", ">", ">=", "==", "!="), strict=True):
    _define(getattr(operator, _name), _TRUTHS, _TWO, _comparison(_sign))
for _name in lanes.LOGIC:
    for _prefix in ("", "i"):
        _define(
            getattr(operator, f"__{_prefix}{_name}__"),
            _TRUTHS,
            [_TRUTHS] * 2,
            getattr(ir.IRBuilder, f"{_name}_"),
        )
for _function in (operator.pow, operator.ipow):
    _define(_function, _NUMBERS, _TWO, _in_double_precision(_intrinsic("pow")))
_define(
    operator.invert, _TRUTHS, [_TRUTHS], lambda builder, x: builder.xor(x, ir.Constant(_BITS, [1] * LANES))
)
_define(operator.neg, _NUMBERS, _ONE, ir.IRBuilder.fneg)
_define(abs, _NUMBERS, _ONE, _intrinsic("fabs"))
_define(lanes.load, _NUMBERS, [_ROW, types.intp], lambda b, row, at: b.load(_address(b, row, at), align=4))
_define(
    lanes.store,
    types.none,
    [_ROW, types.intp, _NUMBERS],
    lambda b, row, at, x: b.store(x, _address(b, row, at), 4),
)
_define(lanes.pick, _NUMBERS, [_ROW, _NUMBERS], _pick(0))
_define(lanes.pick_next, _NUMBERS, [_ROW, _NUMBERS], _pick(1))
_define(lanes.same, _NUMBERS, _ONE, lambda _, values: values)
_define(lanes.where, _NUMBERS, [_TRUTHS, *_TWO], ir.IRBuilder.select)
_define(lanes.least, _NUMBERS, _TWO, _first_if("<"))
_define(lanes.most, _NUMBERS, _TWO, _first_if(">"))
_define(lanes.ceil, _NUMBERS, _ONE, _intrinsic("ceil"))
_define(lanes.sqrt, _NUMBERS, _ONE, _intrinsic("sqrt"))
_define(lanes.log, _NUMBERS, _ONE, _in_double_precision(_intrinsic("log")))
_define(lanes.two_to_the, _NUMBERS, _ONE, _two_to_the)
_define(lanes.total, types.float64, _ONE, _total)
_define(lanes.as_bits, types.intp, [_TRUTHS], _as_bits)
_define(
    lanes.lowest_bit, types.intp, [types.intp], lambda builder, bits: builder.cttz(bits, ir.IntType(1)(1))
)
