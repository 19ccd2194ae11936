"""A number with one variant in each of WIDTH vector lanes, for use inside kernels.

Kernels read like scalar code, and every operation becomes whatever vector instructions the processor has:
LLVM cuts a vector that is too wide into pieces. Lanes never mix, so a variant's bits don't depend on its
neighbours as long as a kernel branches on `some(...)` only to skip work that would change nothing.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable
from numba.np.arrayobj import populate_array

# Two AVX2 registers. With more, a block of nine-storey matrices would no longer fit a 32 kB first-level cache.
WIDTH = 8

Lanes: TypeAlias = Any  # WIDTH floats
Mask: TypeAlias = Any  # WIDTH booleans
LaneArray: TypeAlias = Any  # an array of Lanes

_FLOATS = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(1), WIDTH)


class _LanesType(types.Type):  # type: ignore[misc]
    """A plain number that meets lanes is copied into each."""

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Number) else None


class _MaskType(types.Type):  # type: ignore[misc]
    pass


class _ViewType(types.Array):  # type: ignore[misc]
    """A contiguous array whose indices never count from the end, which would cost more than the arithmetic."""

    def __init__(self, dtype: Any, ndim: int) -> None:
        super().__init__(dtype, ndim, "C", name=f"view({dtype}, {ndim}d)", aligned=False)

    @property
    def key(self) -> Any:
        return self.name

    def copy(self, dtype: Any = None, ndim: int | None = None, **_: Any) -> Any:
        return _ViewType(dtype or self.dtype, self.ndim if ndim is None else ndim)


_lanes, _mask = _LanesType("Lanes"), _MaskType("Mask")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _BITS))


register_model(_ViewType)(models.ArrayModel)


def _address(context: Any, builder: Any, kinds: Any, values: Any) -> tuple[Any, Any]:
    """The array, and where its entry or row at an index begins."""
    # The loops over these arrays are short, and unrolling them only makes them slower to run and to compile.
    builder.function.attributes.add("optsize")
    array = context.make_array(kinds[0])(context, builder, values[0])
    several = isinstance(kinds[1], types.BaseTuple)
    given = zip(cgutils.unpack_tuple(builder, values[1]), kinds[1], strict=True) if several else [(values[1], kinds[1])]
    index = [context.cast(builder, value, kind, types.intp) for value, kind in given]
    index += [cgutils.intp_t(0)] * (kinds[0].ndim - len(index))
    return array, cgutils.get_item_pointer(context, builder, kinds[0], array, index, wraparound=False)


def _get(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, address = _address(context, builder, signature.args, values)
    result = signature.return_type
    if not isinstance(result, _ViewType):
        return builder.load(address, align=8)
    return _make_view(
        context, builder, result, address, cgutils.unpack_tuple(builder, array.shape)[-result.ndim :], array.meminfo
    )


def _set(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    value = context.cast(builder, values[2], signature.args[2], signature.args[0].dtype)
    builder.store(value, _address(context, builder, signature.args, values)[1], align=8)
    return context.get_dummy_value()


for _index in (types.Integer, types.BaseTuple):
    lower_builtin(operator.getitem, _ViewType, _index)(_get)
    lower_builtin(operator.setitem, _ViewType, _index, types.Any)(_set)


def _make_view(context: Any, builder: Any, kind: Any, data: Any, shape: list[Any], owner: Any) -> Any:
    view = context.make_array(kind)(context, builder)
    strides = [cgutils.intp_t(8 * WIDTH if kind.dtype == _lanes else 8)]
    for extent in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], extent))
    data = builder.bitcast(data, view.data.type)
    populate_array(view, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=owner)
    if context.enable_nrt:
        context.nrt.incref(builder, kind, view._getvalue())
    return view._getvalue()


def _spread(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    number = context.cast(builder, value, source, types.float64)
    first = builder.insert_element(_FLOATS(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


lower_cast(types.Number, _LanesType)(_spread)


def _define(function: Any, operands: tuple[Any, ...], result: Any, emit: Callable[..., Any]) -> None:
    """Teach Numba `function` on lanes. `emit(builder, *values)` writes its LLVM instructions."""

    def check(*given: Any) -> Any:
        fits = len(given) == len(operands) and all(
            kind == wanted or (wanted == _lanes and isinstance(kind, types.Number))
            for kind, wanted in zip(given, operands, strict=True)
        )
        return result(*operands) if fits and (function is each or _lanes in given or _mask in given) else None

    typers = (lambda a: check(a), lambda a, b: check(a, b), lambda a, b, c: check(a, b, c))
    type_callable(function)(lambda context: typers[len(operands) - 1])
    lower_builtin(function, *operands)(lambda context, builder, signature, values: emit(builder, *values))


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        signature = ir.FunctionType(_FLOATS, [_FLOATS] * len(values))
        function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, values)

    return emit


def _arithmetic(name: str) -> Callable[..., Any]:
    # "contract" lets a product and a sum fuse into one instruction, and allows nothing else.
    return lambda builder, *values: getattr(builder, name)(*values, flags=("contract",))


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def each(number: float) -> Lanes:
    """The same number in every lane."""


def sqrt(a: Lanes) -> Lanes: ...
def copysign(size: Lanes, sign: Lanes) -> Lanes: ...
def maximum(a: Lanes, b: Lanes) -> Lanes:
    """The larger one, and `a` where `b` is NaN."""


def minimum(a: Lanes, b: Lanes) -> Lanes:
    """The smaller one, and the other where one is NaN."""


def where(mask: Mask, yes: Lanes, no: Lanes) -> Lanes: ...
def some(mask: Mask) -> Any:
    """Whether the mask holds in any lane."""


def _some(builder: Any, mask: Any) -> Any:
    return builder.icmp_unsigned("!=", builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0))


_ONE, _TWO = (_lanes,), (_lanes, _lanes)
for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _TWO, _lanes, _arithmetic(_instruction))
    _define(getattr(operator, f"i{_name}"), _TWO, _lanes, _arithmetic(_instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _define(getattr(operator, _name), _TWO, _mask, _comparison(_symbol))
_define(operator.neg, _ONE, _lanes, _arithmetic("fneg"))
_define(operator.and_, (_mask, _mask), _mask, ir.IRBuilder.and_)
_define(each, _ONE, _lanes, lambda builder, a: a)
_define(abs, _ONE, _lanes, _llvm("fabs"))
_define(sqrt, _ONE, _lanes, _llvm("sqrt"))
_define(copysign, _TWO, _lanes, _llvm("copysign"))
_define(maximum, _TWO, _lanes, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", b, a), b, a))
_define(minimum, _TWO, _lanes, _llvm("minnum"))  # a select could become a masked store, which is slow on some cores
_define(where, (_mask, *_TWO), _lanes, ir.IRBuilder.select)
_define(some, (_mask,), types.boolean, _some)


def _view(result: Any, source: Any, reshape: Callable[..., list[Any]]) -> tuple[Any, Any]:
    """The signature and code that show a contiguous array's memory as an array of type `result`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        old = context.make_array(source)(context, builder, values[0])
        shape = reshape(builder, cgutils.unpack_tuple(builder, old.shape))
        return _make_view(context, builder, result, old.data, shape, old.meminfo)

    return result(source), emit


def _as_lanes(context: Any, source: Any) -> tuple[Any, Any]:
    """See contiguous floats of shape (..., WIDTH) as lanes of shape (...)."""
    return _view(_ViewType(_lanes, source.ndim - 1), source, lambda _, shape: shape[:-1])


def _as_floats(context: Any, source: Any) -> tuple[Any, Any]:
    """See lanes of shape (...) as floats of shape (..., WIDTH), to reach a single variant."""
    result = _ViewType(types.float64, source.ndim + 1)
    return _view(result, source, lambda _, shape: [*shape, cgutils.intp_t(WIDTH)])


def _flat(context: Any, source: Any) -> tuple[Any, Any]:
    """See lanes of any shape as one row."""
    return _view(_ViewType(_lanes, 1), source, lambda builder, shape: [reduce(builder.mul, shape)])


def _as_view(context: Any, source: Any) -> tuple[Any, Any]:
    """See contiguous floats as they are, but with the faster indexing of lanes."""
    return _view(_ViewType(types.float64, source.ndim), source, lambda _, shape: shape)


as_lanes, as_floats, as_view, flat = map(intrinsic, (_as_lanes, _as_floats, _as_view, _flat))
