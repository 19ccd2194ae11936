"""Numba's compiler, with less to do. The first run waits for it.

Each class overrides steps of Numba's own, so a step that another release renames is merely done in full again.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.errors import TypingError
from numba.core.registry import CPUDispatcher
from numba.core.typed_passes import NativeLowering
from numba.core.types.functions import BaseFunction

from torsweep.kernels.lanes.lowering import ShortLowering


class Callee(CPUDispatcher):  # type: ignore[misc]
    """A function that only kernels call. Numba would compile it again for each constant that it is given."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        with suppress(TypingError):  # it may need the constant, to index a tuple of mixed types
            return super().get_call_template(
                tuple(map(_variable, arguments)), {name: _variable(kind) for name, kind in keywords.items()}
            )
        return super().get_call_template(arguments, keywords)


def _variable(kind: Any) -> Any:
    if isinstance(kind, types.BaseAnonymousTuple):
        return types.Tuple([_variable(entry) for entry in kind])
    return types.unliteral(kind)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):  # type: ignore[misc]
    _name = "torsweep_lowering"
    lowering_class = ShortLowering


class KernelCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        [pipeline] = super().define_pipelines()
        pipeline.passes = [(_Lowering if kind is NativeLowering else kind, text) for kind, text in pipeline.passes]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        with _collector_paused(), _typings_kept():
            return super().compile_extra(function)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Numba makes millions of objects that last, and Python would search them for garbage over and over."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()


@contextmanager
def _typings_kept() -> Iterator[None]:
    """Numba would try all its meanings of `+` for every sum, on every pass. Its lock keeps other threads out."""
    current, kept = BaseFunction.get_call_type, {}

    def get_call_type(function: Any, context: Any, arguments: Any, keywords: Any) -> Any:
        key = function, tuple(arguments), tuple(dict(keywords).items())
        if key not in kept:
            kept[key] = current(function, context, arguments, keywords)
        return kept[key]

    BaseFunction.get_call_type = get_call_type
    try:
        yield
    finally:
        BaseFunction.get_call_type = current


class _Instructions(JITCodeLibrary):  # type: ignore[misc]
    """A function and its callees, fit only to be linked into a caller."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class CalleeCompiler(KernelCompiler):
    """Numba would optimise a function and make its machine code, and then do both again inside every caller. Only the
    kernel's copy ever runs."""

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = _Instructions(state.targetctx.codegen(), function.__qualname__)
        state.flags.no_compile = True
        compiled = super().compile_extra(function)
        # Callers find a function by its entry point, which is never called: any built-in of its own will do.
        compiled = compiled._replace(entry_point=object().__sizeof__)
        state.targetctx.insert_user_function(compiled.entry_point, compiled.fndesc, [compiled.library])
        return compiled
