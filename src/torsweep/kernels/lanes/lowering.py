"""Fewer LLVM instructions for what kernels are full of. Numba writes a hundred for a loop, each of them in Python."""

from typing import Any

from numba import types
from numba.core import cgutils, ir
from numba.core.lowering import Lower

_ONE = cgutils.intp_t(1)


class ShortLowering(Lower):  # type: ignore[misc]
    """A range's iterator stays Numba's: the place of its next value, its stop, its step, the place of its count."""

    def delvar(self, name: str) -> None:
        if self.context.enable_nrt:  # or else there is no reference to give up
            super().delvar(name)

    def lower_expr(self, result: Any, expression: Any) -> Any:
        if expression.op in ("pair_first", "pair_second") and self._gives_integers(expression.value):
            return self.builder.extract_value(self.loadvar(expression.value.name), int(expression.op == "pair_second"))
        if expression.op == "iternext" and self.typeof(expression.value.name) == types.range_iter64_type:
            return self._next(self.loadvar(expression.value.name))
        if expression.op == "getiter" and self._counts_by_one(expression.value):
            return self._iterator(self.loadvar(expression.value.name))
        return super().lower_expr(result, expression)

    def _gives_integers(self, pair: Any) -> bool:
        return bool(self.typeof(pair.name).first_type == types.int64)

    def _counts_by_one(self, iterable: Any) -> bool:
        made = self.func_ir._definitions[iterable.name]
        if self.typeof(iterable.name) != types.range_state64_type or len(made) != 1:
            return False
        [call] = made
        is_call = isinstance(call, ir.Expr) and call.op == "call" and call.vararg is None
        return is_call and getattr(self.typeof(call.func.name), "typing_key", None) is range and len(call.args) < 3

    def _iterator(self, bounds: Any) -> Any:
        builder = self.builder
        start, stop = builder.extract_value(bounds, 0), builder.extract_value(bounds, 1)
        value, count = (cgutils.alloca_once_value(builder, first) for first in (start, builder.sub(stop, start)))
        return cgutils.make_anonymous_struct(builder, [value, stop, _ONE, count])

    def _next(self, iterator: Any) -> Any:
        builder = self.builder
        value_at, step, count_at = (builder.extract_value(iterator, field) for field in (0, 2, 3))
        value, count = builder.load(value_at), builder.load(count_at)
        builder.store(builder.add(value, step), value_at)
        builder.store(builder.sub(count, _ONE, flags=["nsw"]), count_at)
        return cgutils.make_anonymous_struct(builder, [value, builder.icmp_signed(">", count, count.type(0))])
