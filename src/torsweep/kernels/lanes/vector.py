"""The type of lanes in Numba, and the LLVM instructions for each operation on them."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable

from torsweep.kernels import lanes
from torsweep.kernels.lanes import WIDTH

_BITS = ir.VectorType(ir.IntType(1), WIDTH)


class LanesType(types.Type):  # type: ignore[misc]
    """A plain number that meets lanes is copied into each. Where the two precisions meet, the result is double."""

    def __init__(self, name: str, number: Any) -> None:
        super().__init__(name)
        self.number = number
        self.vector = ir.VectorType(ir.DoubleType() if number == types.float64 else ir.FloatType(), WIDTH)

    def can_convert_from(self, context: Any, other: Any) -> Any:
        if isinstance(other, types.Number) or (isinstance(other, LanesType) and self == LANES):
            return Conversion.safe
        return Conversion.unsafe if isinstance(other, LanesType) else None


class _MaskType(types.Type):  # type: ignore[misc]
    pass


LANES, SINGLES, _mask = LanesType("Lanes", types.float64), LanesType("Singles", types.float32), _MaskType("Mask")
register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.vector))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _BITS))


def _spread(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    number = context.cast(builder, value, source, target.number)
    first = builder.insert_element(target.vector(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _change_precision(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return (builder.fpext if target == LANES else builder.fptrunc)(value, target.vector)


lower_cast(types.Number, LanesType)(_spread)
lower_cast(LanesType, LanesType)(_change_precision)


def _define(function: Any, operands: tuple[Any, ...], result: Any, emit: Callable[..., Any]) -> None:
    """Teach Numba `function` on lanes of either precision. `emit(builder, *values)` writes its LLVM instructions."""

    def check(*given: Any) -> Any:
        fits = len(given) == len(operands) and all(
            isinstance(kind, LanesType | types.Number) if wanted == LANES else kind == wanted
            for kind, wanted in zip(given, operands, strict=True)
        )
        if not (fits and (function is lanes.each or {LANES, SINGLES, _mask} & set(given))):
            return None
        return (
            in_single(result)(*map(in_single, operands))
            if SINGLES in given and LANES not in given
            else result(*operands)
        )

    def in_single(kind: Any) -> Any:
        return {LANES: SINGLES, types.float64: types.float32}.get(kind, kind)

    typers = (lambda a: check(a), lambda a, b: check(a, b), lambda a, b, c: check(a, b, c))
    type_callable(function)(lambda context: typers[len(operands) - 1])
    kinds = (LanesType if kind == LANES else kind for kind in operands)
    lower_builtin(function, *kinds)(lambda context, builder, signature, values: emit(builder, *values))


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        vector = values[0].type
        signature, full_name = (
            ir.FunctionType(vector, [vector] * len(values)),
            f"llvm.{name}.v{WIDTH}{vector.element.intrinsic_name}",
        )
        return builder.call(cgutils.get_or_insert_function(builder.module, signature, full_name), values)

    return emit


def _where(builder: Any, mask: Any, yes: Any, no: Any) -> Any:
    """Behind a fence, or `a[i] = where(mask, b, a[i])` would become a masked store, which is slow on some cores."""
    return _llvm("arithmetic.fence")(builder, builder.select(mask, yes, no))


def _arithmetic(name: str) -> Callable[..., Any]:
    # "contract" lets a product and a sum fuse into one instruction, and allows nothing else.
    return lambda builder, *values: getattr(builder, name)(*values, flags=("contract",))


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64))


def _folded(merge: Callable[..., Any]) -> Callable[..., Any]:
    """Merge the lanes by halves, in an order that no processor changes."""

    def emit(builder: Any, value: Any) -> Any:
        for shift in (WIDTH >> halving for halving in range(1, WIDTH.bit_length())):
            partners = ir.VectorType(ir.IntType(32), WIDTH)([lane ^ shift for lane in range(WIDTH)])
            value = merge(builder, value, builder.shuffle_vector(value, value, partners))
        return builder.extract_element(value, ir.IntType(32)(0))

    return emit


def _differ(builder: Any, a: Any, b: Any) -> Any:
    integers = ir.VectorType(ir.IntType(64 if a.type == LANES.vector else 32), WIDTH)
    return builder.icmp_unsigned("!=", builder.bitcast(a, integers), builder.bitcast(b, integers))


def _some(builder: Any, mask: Any) -> Any:
    return builder.icmp_unsigned("!=", builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0))


_ONE, _TWO = (LANES,), (LANES, LANES)
for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _TWO, LANES, _arithmetic(_instruction))
    _define(getattr(operator, f"i{_name}"), _TWO, LANES, _arithmetic(_instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _define(getattr(operator, _name), _TWO, _mask, _comparison(_symbol))
_define(operator.pow, _TWO, LANES, _llvm("pow"))
_define(operator.neg, _ONE, LANES, _arithmetic("fneg"))
_define(operator.and_, (_mask, _mask), _mask, ir.IRBuilder.and_)
_define(operator.or_, (_mask, _mask), _mask, ir.IRBuilder.or_)
_define(lanes.across, _ONE, types.float64, _folded(ir.IRBuilder.fadd))
_define(lanes.bits, (_mask,), types.int64, _bits)
_define(lanes.greatest, _ONE, types.float64, _folded(_llvm("maxnum")))
_define(lanes.least, _ONE, types.float64, _folded(_llvm("minnum")))
_define(lanes.each, _ONE, LANES, lambda builder, a: a)
_define(abs, _ONE, LANES, _llvm("fabs"))
_define(lanes.sqrt, _ONE, LANES, _llvm("sqrt"))
_define(lanes.copysign, _TWO, LANES, _llvm("copysign"))
_define(lanes.maximum, _TWO, LANES, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", b, a), b, a))
_define(lanes.minimum, _TWO, LANES, _llvm("minnum"))
_define(lanes.differ, _TWO, _mask, _differ)
_define(lanes.where, (_mask, *_TWO), LANES, _where)
_define(lanes.some, (_mask,), types.boolean, _some)
