"""SciPy's conventions for axes, modes and outputs.

Whatever is not plainly valid raises `NotCovered`, so that SciPy accepts or refuses it.
"""

import operator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .._core.borders import CONSTANT, REPEATING_MODES, WRAP
from .._core.originals import NotCovered
from .._core.typing import Array, Shape

_BORDERS = {
    **REPEATING_MODES,
    "constant": CONSTANT,
    "grid-constant": CONSTANT,
    "grid-mirror": REPEATING_MODES["reflect"],
    "grid-wrap": WRAP,
}


def whole_number(value: Any) -> int:
    """Give a Python integer."""
    try:
        return operator.index(value)
    except TypeError:
        raise NotCovered from None


def chosen_axes(axes: Any, ndim: int) -> tuple[int, ...]:
    """Give distinct, non-negative axes in the order given; None stands for all."""
    if axes is None:
        return tuple(range(ndim))
    listed = [whole_number(axis) for axis in (axes if np.iterable(axes) else [axes])]
    if not all(-ndim <= axis < ndim for axis in listed):
        raise NotCovered
    chosen = tuple(axis % ndim for axis in listed)
    if len(set(chosen)) < len(chosen):
        raise NotCovered
    return chosen


def per_axis(value: Any, count: int) -> list[Any]:
    """Give `count` values, from a sequence of that many or from one for all."""
    if isinstance(value, str) or not np.iterable(value):
        return [value] * count
    values = list(value)
    if len(values) != count:
        raise NotCovered
    return values


def border_of(mode: Any) -> int:
    """Give the code in `_core.borders` of one of SciPy's modes."""
    if not isinstance(mode, str) or mode not in _BORDERS:
        raise NotCovered
    return _BORDERS[mode]


def output_array(output: Any, shape: Shape, default: DTypeLike) -> Array:
    """Give the array to return, from an `output` that is None, a dtype or that array.

    A caller's array may have any layout, and may share memory with the input.
    """
    if not isinstance(output, np.ndarray):
        try:
            dtype = np.dtype(default).newbyteorder("=") if output is None else np.dtype(output)
        except TypeError:
            raise NotCovered from None
        output = np.empty(shape, dtype)
    is_real = output.dtype.kind in "biu" or output.dtype.char in "fd"
    if not is_real or output.shape != shape or not output.flags.writeable:
        raise NotCovered
    return output
