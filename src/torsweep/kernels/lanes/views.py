"""Arrays of lanes inside kernels, as views of ordinary floats. Their indices are never negative, nor checked."""

import operator
from collections.abc import Callable
from functools import reduce
from itertools import zip_longest
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.extending import intrinsic, lower_builtin, models, register_model

from torsweep.kernels.lanes import WIDTH
from torsweep.kernels.lanes.vector import LANES, SINGLES, LanesType


class _ViewType(types.Array):  # type: ignore[misc]
    """A contiguous array whose indices never count from the end, which would cost more than the arithmetic."""

    def __init__(self, dtype: Any, ndim: int) -> None:
        super().__init__(dtype, ndim, "C", name=f"view({dtype}, {ndim}d)", aligned=False)

    @property
    def key(self) -> Any:
        return self.name

    def copy(self, dtype: Any = None, ndim: int | None = None, **_: Any) -> Any:
        return _ViewType(dtype or self.dtype, self.ndim if ndim is None else ndim)


@register_model(_ViewType)
class _ViewModel(models.ArrayModel):  # type: ignore[misc]
    """A view goes into a function and out of it whole. Numba would take it apart and join it again at every call."""

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    from_argument = as_data = from_data = as_argument


def _field(context: Any, builder: Any, kind: Any, view: Any, name: str) -> Any:
    """Numba's `make_array` would copy the view to the stack first, in many more instructions."""
    return context.data_model_manager[kind].get(builder, view, name)


def _extents(context: Any, builder: Any, kind: Any, view: Any) -> list[Any]:
    return list(cgutils.unpack_tuple(builder, _field(context, builder, kind, view, "shape")))


def _integers(context: Any, builder: Any, kind: Any, value: Any) -> list[Any]:
    """Of one integer, or of a tuple."""
    several = isinstance(kind, types.BaseTuple)
    given = zip(cgutils.unpack_tuple(builder, value), kind, strict=True) if several else [(value, kind)]
    return [context.cast(builder, value, kind, types.intp) for value, kind in given]


def _address(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    """Where the array's entry or row at an index begins."""
    # The loops over these arrays are short, and unrolling them only makes them slower to run and to compile.
    builder.function.attributes.add("optsize")
    offset, *inner = _integers(context, builder, kinds[1], values[1])
    extents = _extents(context, builder, kinds[0], values[0])[1:] if kinds[0].ndim > 1 else []
    for extent, index in zip_longest(extents, inner):
        offset = builder.mul(offset, extent)
        offset = offset if index is None else builder.add(offset, index)
    return builder.gep(_field(context, builder, kinds[0], values[0], "data"), [offset])


def _get(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address, result = _address(context, builder, signature.args, values), signature.return_type
    if not isinstance(result, _ViewType):
        return builder.load(address, align=4)
    array = context, builder, signature.args[0], values[0]
    return _view_of(context, builder, result, address, _extents(*array)[-result.ndim :], _field(*array, "meminfo"))


def _set(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    value = context.cast(builder, values[2], signature.args[2], signature.args[0].dtype)
    builder.store(value, _address(context, builder, signature.args, values), align=4)
    return context.get_dummy_value()


for _index in (types.Integer, types.BaseTuple):
    lower_builtin(operator.getitem, _ViewType, _index)(_get)
    lower_builtin(operator.setitem, _ViewType, _index, types.Any)(_set)


@lower_builtin(len, _ViewType)  # type: ignore[untyped-decorator]
def _length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _extents(context, builder, signature.args[0], values[0])[0]


def _size_of(entry: Any) -> int:
    return int(WIDTH * _size_of(entry.number) if isinstance(entry, LanesType) else entry.bitwidth // 8)


def _make_view(context: Any, builder: Any, kind: Any, data: Any, shape: list[Any], owner: Any) -> Any:
    strides = [cgutils.intp_t(_size_of(kind.dtype))]
    for extent in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], extent))
    fields = {
        "data": builder.bitcast(data, context.get_data_type(kind.dtype).as_pointer()),
        "shape": cgutils.pack_array(builder, shape),
        "strides": cgutils.pack_array(builder, strides),
        "nitems": reduce(builder.mul, shape),
        "itemsize": strides[-1],
    } | ({} if owner is None else {"meminfo": owner})
    model = context.data_model_manager[kind]
    view = model.get_value_type()(None)
    for name, value in fields.items():
        view = model.set(builder, view, value, name)
    return view


def _view_of(context: Any, builder: Any, kind: Any, data: Any, shape: list[Any], owner: Any) -> Any:
    """A view that shares its `owner`'s memory."""
    return impl_ret_borrowed(context, builder, kind, _make_view(context, builder, kind, data, shape, owner))


def _view(result: Any, source: Any, reshape: Callable[..., list[Any]]) -> tuple[Any, Any]:
    """The signature and code that show a contiguous array's memory as an array of type `result`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        old = context, builder, source, values[0]
        shape = reshape(builder, _extents(*old))
        return _view_of(context, builder, result, _field(*old, "data"), shape, _field(*old, "meminfo"))

    return result(source), emit


def _as_lanes(context: Any, source: Any) -> tuple[Any, Any]:
    """See contiguous floats of shape (..., WIDTH) as lanes of shape (...)."""
    return _view(_ViewType(LANES, source.ndim - 1), source, lambda _, shape: shape[:-1])


def _as_floats(context: Any, source: Any) -> tuple[Any, Any]:
    """See lanes of shape (...) as floats of shape (..., WIDTH), to reach a single variant."""
    result = _ViewType(source.dtype.number, source.ndim + 1)
    return _view(result, source, lambda _, shape: [*shape, cgutils.intp_t(WIDTH)])


def _flat(context: Any, source: Any) -> tuple[Any, Any]:
    """See lanes of any shape as one row."""
    return _view(_ViewType(source.dtype, 1), source, lambda builder, shape: [reduce(builder.mul, shape)])


def _as_row(context: Any, source: Any) -> tuple[Any, Any]:
    """See lanes of any shape as one row of floats."""
    result = _ViewType(source.dtype.number, 1)
    return _view(result, source, lambda builder, shape: [reduce(builder.mul, shape, cgutils.intp_t(WIDTH))])


def _as_view(context: Any, source: Any) -> tuple[Any, Any]:
    """See a contiguous array as it is, but with the faster indexing of lanes."""
    return _view(_ViewType(source.dtype, source.ndim), source, lambda _, shape: shape)


def _zeros(context: Any, number: Any, shape: Any) -> tuple[Any, Any]:
    """New lanes, in the precision of this number. They are aligned, since Numba's own arrays may start halfway along
    a cache line, and every number would then span two."""
    result = _ViewType(SINGLES if number == types.float32 else LANES, len(shape))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        extents = _integers(context, builder, shape, values[1])
        size = reduce(builder.mul, extents, cgutils.intp_t(_size_of(result.dtype)))
        owner = context.nrt.meminfo_alloc_aligned(builder, size, 8 * WIDTH)
        data = context.nrt.meminfo_data(builder, owner)
        cgutils.memset(builder, data, size, 0)
        return _make_view(context, builder, result, data, extents, owner)

    return result(number, shape), emit


def _lanes_at(context: Any, address: Any) -> tuple[Any, Any]:
    """See memory as a row of lanes, of unknown length, in a function that `call_on` has called."""
    result = _ViewType(LANES, 1)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = builder.inttoptr(values[0], cgutils.voidptr_t)
        return _make_view(context, builder, result, data, [cgutils.intp_t(0)], None)

    return result(address), emit


def _call_on(context: Any, function: Any, one: Any, other: Any) -> tuple[Any, Any]:
    """Call the function at this address, from `jit.address_of`, on two rows of lanes."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows = [context.make_array(one)(context, builder, value).data for value in values[1:]]
        kind = ir.FunctionType(ir.VoidType(), [cgutils.intp_t] * 2).as_pointer()
        builder.call(builder.inttoptr(values[0], kind), [builder.ptrtoint(row, cgutils.intp_t) for row in rows])
        return context.get_dummy_value()

    return types.none(function, one, other), emit


as_lanes, as_floats, as_row, as_view, flat = map(intrinsic, (_as_lanes, _as_floats, _as_row, _as_view, _flat))
aligned_zeros = intrinsic(_zeros)
lanes_at, call_on = intrinsic(_lanes_at), intrinsic(_call_on)
