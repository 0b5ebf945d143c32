"""The one place where functions are handed to Numba.

Compiled code differs from plain Numba in two ways:

* It cannot allocate. Callers pass in every array, which removes reference
  counting from the loops and shortens compilation.
* A negative *variable* index does not wrap around; it is out of bounds. The
  wrap-around test would slow every access and keep loops from vectorising.

Both only forbid something, so kernels are also right under plain Numba, to
which we fall back if its internals have changed.

``NUMBA_BOUNDSCHECK=1`` checks every access, vector ones included.
"""

import functools
from collections.abc import Callable
from typing import Any, NoReturn, TypeVar, cast

import numba
from numba.extending import register_jitable

from .internals import using_numba_internals

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy"}
with using_numba_internals():
    from .pipeline import compiler_options

    _OPTIONS.update(compiler_options())

_attach_cache: Callable[[Any], None] | None = None
with using_numba_internals():
    from .cache import attach_cache

    _attach_cache = attach_cache


def _refuse_to_interpret(*args: Any, **kwargs: Any) -> NoReturn:
    raise RuntimeError(
        "morphokit cannot run while NUMBA_DISABLE_JIT is set, because its kernels use machine "
        "operations that Python does not have. Unset that variable and start Python again."
    )


def kernel(function: _Function) -> _Function:
    """Compile a function called from Python: lazily, cached, without the GIL."""
    if numba.config.DISABLE_JIT:
        return cast(_Function, functools.wraps(function)(functools.partial(_refuse_to_interpret)))
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if _attach_cache is not None:
        with using_numba_internals():
            _attach_cache(dispatcher)
    return cast(_Function, dispatcher)


def subroutine(function: _Function) -> _Function:
    """Make a function callable from kernels."""
    return cast(_Function, register_jitable(**_OPTIONS)(function))


def inline(function: _Function) -> _Function:
    """Make a small function callable from kernels, and always inline it."""
    return cast(_Function, register_jitable(forceinline=True, **_OPTIONS)(function))
