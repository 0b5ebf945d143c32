"""The one place where functions are handed to Numba.

Compiled code differs from plain Numba in two ways:

* It cannot allocate. Callers pass in every array, which removes reference
  counting from the loops and shortens compilation.
* A negative *variable* index does not wrap around; it is out of bounds. The
  wrap-around test would slow every access and keep loops from vectorising.

``NUMBA_BOUNDSCHECK=1`` checks every access, vector ones included.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import compiler, compiler_machinery, ir, typed_passes, types
from numba.extending import register_jitable

from .cache import attach_cache

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _as_unsigned(index: Any) -> Any:
    """Give the unsigned counterpart of an index type; others stay as they are."""
    if isinstance(index, types.Integer):
        return types.uintp
    if isinstance(index, types.BaseTuple) and all(
        isinstance(part, types.Integer) for part in index
    ):
        return types.UniTuple(types.uintp, len(index))
    return index


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(compiler_machinery.FunctionPass):
    """Type every variable array index as unsigned, so that none wraps."""

    _name = "morphokit_unsigned_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for node, signature in list(state.calltypes.items()):
            indexes = isinstance(node, ir.SetItem) or (
                isinstance(node, ir.Expr) and node.op == "getitem"
            )
            if indexes and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del state.calltypes[node]
                state.calltypes[node] = signature.replace(args=(array, _as_unsigned(index), *value))
        return True


class _Compiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_UnsignedIndices, typed_passes.NopythonTypeInference)
        passes.finalize()
        return [passes]


_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": _Compiler,
}


def kernel(function: _Function) -> _Function:
    """Compile a function called from Python: lazily, cached, without the GIL."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    attach_cache(dispatcher, function)
    return cast(_Function, dispatcher)


def subroutine(function: _Function) -> _Function:
    """Make a function callable from kernels."""
    return cast(_Function, register_jitable(**_OPTIONS)(function))


def inline(function: _Function) -> _Function:
    """Make a small function callable from kernels, and always inline it."""
    return cast(_Function, register_jitable(forceinline=True, **_OPTIONS)(function))
