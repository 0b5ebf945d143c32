"""Generalised products of numbers, each with its adjoint and its dual."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import as_numbers, check_choice, refuse_nan
from .._core.typing import Array

_Binary = Callable[[Any, Any], Any]


class Norm(NamedTuple):
    """A product that distributes over the maximum, on the values from `bottom` to `top`."""

    times: _Binary
    #: ``residual(w, a)`` is the greatest v with ``times(v, a) <= w``.
    residual: _Binary
    #: ``least(w, a)`` is the least v with ``times(v, a) == w``, for a w above the bottom.
    least: _Binary
    #: The product that distributes over the minimum.
    dual: _Binary
    bottom: float = 0
    top: float = 1

    def check(self, values: ArrayLike, name: str) -> Array:
        """Refuse values outside the norm's range."""
        array = as_numbers(values, name)
        refuse_nan(array, name)
        if array.size and not self.bottom <= array.min() <= array.max() <= self.top:
            raise ValueError(
                f"`{name}` must lie between 0 and 1, got {array.min()} to {array.max()}; "
                "see skimage.util.img_as_float"
            )
        return array


def _ratio(w: Any, a: Any) -> Any:
    return np.where(w >= a, 1, w / np.where(w >= a, 1, a))


def _add(a: Any, b: Any, undecided: float) -> Any:
    with np.errstate(invalid="ignore", over="ignore"):
        total = a + b
    return np.where(np.isnan(total), undecided, total)


def _gap(w: Any, a: Any) -> Any:
    return _add(w, -a, np.inf)


def _slack(w: Any, a: Any) -> Any:
    return np.minimum(w + (1 - a), 1)


_NORMS = {
    "min": Norm(np.minimum, lambda w, a: np.where(w >= a, 1, w), np.minimum, np.maximum),
    "product": Norm(np.multiply, _ratio, _ratio, lambda a, b: a + b * (1 - a)),
    "lukasiewicz": Norm(
        lambda a, b: np.maximum(a - (1 - b), 0), _slack, _slack, lambda a, b: np.minimum(a + b, 1)
    ),
    "sum": Norm(
        lambda a, b: _add(a, b, -np.inf), _gap, _gap, lambda a, b: _add(a, b, np.inf),
        -np.inf, np.inf,
    ),
}  # fmt: skip


def check_norm(name: str, *, fuzzy: bool = False) -> Norm:
    """Give a norm by its name; a `fuzzy` one works from 0 to 1."""
    names = [key for key, norm in _NORMS.items() if norm.top == 1 or not fuzzy]
    return _NORMS[check_choice(name, "norm", names)]
