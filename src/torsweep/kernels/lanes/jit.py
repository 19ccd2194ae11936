"""The Numba options, in one place. Kernels are serial and free the GIL: Dask is the only parallel layer."""

import hashlib
import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit, types
from numba.core import event
from numba.core.ccallback import CFunc
from numba.extending import register_jitable

from torsweep.kernels.lanes import vector  # noqa: F401  it teaches Numba the lanes
from torsweep.kernels.lanes.cache import cache_for
from torsweep.kernels.lanes.pipeline import Callee, CalleeCompiler, KernelCompiler

F = TypeVar("F", bound=Callable[..., Any])

# No fast-math flag that assumes finite numbers: failed variants travel through the kernels as NaN.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_CALLEE = {"no_cpython_wrapper": True, "nopython": True, **_OPTIONS}
_INLINED = {"forceinline": True, "_nrt": False, **_CALLEE}
_FOLDERS = "lanes", "linear", "yielding", "yielding/laws"  # each calls only those before it


@cache
def _stamp(last_folder: str) -> str:
    """Numba's cache misses edits to a callee in another file, so each entry is named after all that it may call."""
    folders = [Path(__file__).parents[1] / folder for folder in _FOLDERS[: _FOLDERS.index(last_folder) + 1]]
    files = [file for folder in folders for file in sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()[:8]


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep it on disk where some folder is writable."""
    function.__qualname__ += "_" + _stamp("linear" if ".linear." in function.__module__ else "yielding")
    compiled = njit(pipeline_class=KernelCompiler, **_OPTIONS)(function)
    compiled._cache = cache_for(function)  # where `cache=True` would put Numba's own
    return cast(F, compiled)


def address_of(function: Callable[[int, int], None], name: str) -> int:
    """Compile a function of two addresses, which kernels reach by `views.call_on` without being compiled again."""
    function.__qualname__ = f"{name}_{_stamp(_FOLDERS[-1])}"
    signature = (types.intp, types.intp), types.none
    compiled = CFunc(function, signature, {}, {"error_model": "numpy", "_nrt": False}, KernelCompiler)
    compiled._cache = cache_for(function)
    compiled.compile()
    _called_by_address.append(compiled)
    return cast(int, compiled.address)


_called_by_address: list[Any] = []  # so that their code is never freed


def _callee(function: F, options: dict[str, Any]) -> F:
    return cast(F, Callee(function, targetoptions=options, pipeline_class=CalleeCompiler))


def helper(function: F) -> F:
    """Compile a function that only kernels call. It allocates nothing, so it needn't count references."""
    return _callee(function, {"_nrt": False, **_CALLEE})


def step(function: F) -> F:
    """Compile a helper that only names a part of one kernel. It is inlined, so the name costs no call."""
    return _callee(function, _INLINED)


def allow_in_kernels(function: Callable[..., Any]) -> None:
    """Like `step`, for a function of a module that must load without Numba."""
    register_jitable(pipeline_class=CalleeCompiler, **_INLINED)(function)


def allocator(function: F) -> F:
    """Compile a helper that makes an array."""
    return _callee(function, {"_nrt": True, **_CALLEE})


class _CompileNotice(event.Listener):  # type: ignore[misc]
    told = False

    def on_start(self, started: Any) -> None:
        if not self.told and started.data["dispatcher"].py_func.__module__.startswith("torsweep."):
            self.told = True
            logging.getLogger("torsweep").info(
                "Compiling the kernels for this processor. This can take half a minute; later runs reuse them."
            )

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
