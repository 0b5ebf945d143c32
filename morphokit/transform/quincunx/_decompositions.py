"""Pyramids and wavelets that halve the samples at each level (Heijmans and Goutsias).

Levels alternate. An even one keeps the pixels whose row and column add up to an even number,
and links them along the axes. An odd one keeps the even rows of those, and links diagonally.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..._core.arrays import bits, dtype_range, gap, store_clipped
from ..._core.checks import (
    check_dtype,
    check_fill_value,
    check_finite,
    check_image,
    check_integer,
    check_ordered,
    check_planar,
)
from ..._core.typing import Array, Shape
from ..._kernels.flat_passes import Pass, run_passes

_CROSS = np.array([[0, 1, 0], [1, 1, 1], [0, 1, 0]], bool)
_LINKS = [Pass(_CROSS, (1, 1), 1)], [Pass(~_CROSS | (np.eye(3) > 0), (1, 1), 1)]
_MAX_LEVELS = 64


def _lattices(shape: Shape, level: int) -> tuple[Array, Array]:
    """Give the pixels that a level keeps, and those that it drops."""
    rows, columns = (at % 2 == 1 for at in np.indices(shape, sparse=True))
    return (~rows & ~columns, rows & columns) if level % 2 else (rows == columns, rows != columns)


def _greatest(values: Array, where: Array, level: int) -> Array:
    """Give the greatest of some values among each pixel and those linked to it."""
    nothing = values.dtype.type(dtype_range(values.dtype)[0])
    return run_passes(np.where(where, values, nothing), _LINKS[level % 2], True)


def _synthesis(coarse: Array, shape: Shape, level: int) -> Array:
    kept, dropped = _lattices(shape, level)
    values = np.zeros(shape, coarse.dtype)
    values[(slice(None, None, 1 + level % 2),) * 2] = coarse
    return np.where(kept | dropped, _greatest(values, kept, level), coarse.dtype.type(0))


def adjunction_pyramid(image: ArrayLike, n_levels: int = 2) -> list[Array]:
    """Split an image into details at growing scales and a coarse rest, on quincunx lattices.

    Each level erodes and keeps half the samples. Dilating those back gives an opening, and the
    detail is what that lacks [1]_. So no detail is negative, and all stay integers. The time is
    linear.

    Parameters
    ----------
    image : array_like
        A 2-D image with finite values.
    n_levels : int, optional
        Two levels halve the sides.

    Returns
    -------
    pyramid : list of ndarray
        The details, finest first, and last the coarse image. Details are unsigned for integers and
        float64 for floats. Odd levels have the shape of the level before, with zeros between their
        samples; `unpack` shows them.

    References
    ----------
    .. [1] H. J. A. M. Heijmans and J. Goutsias, "Morphological pyramids and wavelets based on the
           quincunx lattice", ISMM 2000.

    Examples
    --------
    >>> adjunction_pyramid([[1, 5, 2], [4, 3, 9], [7, 0, 6]], 1)[-1]
    array([[1, 0, 2],
           [0, 0, 0],
           [0, 0, 0]])
    """
    current, details = (
        check_finite(check_planar(check_ordered(image)), "image", limit=1e300).copy(),
        [],
    )
    for level in range(check_integer(n_levels, "n_levels", minimum=0, maximum=_MAX_LEVELS)):
        eroded = run_passes(current, _LINKS[level % 2], False)
        zero = current.dtype.type(0)
        coarse = (
            eroded[::2, ::2].copy()
            if level % 2
            else np.where(_lattices(current.shape, 0)[0], eroded, zero)
        )
        opened = _synthesis(coarse, current.shape, level)
        details.append(
            current.astype(np.float64) - opened
            if current.dtype.kind == "f"
            else gap(current, opened)
        )
        current = coarse
    return [*details, current]


def inverse_adjunction_pyramid(pyramid: Sequence[ArrayLike]) -> Array:
    """Rebuild an image from its `adjunction_pyramid`: exactly, or for floats up to rounding.

    Parameters
    ----------
    pyramid : list of array_like
        The details and the coarse image. Set details to zero to see an approximation.

    Returns
    -------
    image : ndarray
        Of the dtype of the coarse image, clipped to its range.

    Examples
    --------
    >>> inverse_adjunction_pyramid(adjunction_pyramid([[1, 5, 2], [4, 3, 9]], 3))
    array([[1, 5, 2],
           [4, 3, 9]])
    """
    if not isinstance(pyramid, Sequence) or not pyramid:
        raise ValueError(
            f"`pyramid` must be a non-empty list of images, got {type(pyramid).__name__}"
        )
    *details, current = (
        check_planar(check_ordered(part, "pyramid"), "pyramid") for part in pyramid
    )
    for level, detail in reversed(list(enumerate(details))):
        if current.shape != (expected := detail[:: 1 + level % 2, :: 1 + level % 2].shape):
            raise ValueError(
                f"`pyramid` must have shape {expected} at level {level + 1}, got {current.shape}"
            )
        opened, current = (
            _synthesis(current, detail.shape, level),
            np.empty(detail.shape, current.dtype),
        )
        if current.dtype.kind in "iu" and detail.dtype.kind == "u":
            room = gap(opened, current.dtype.type(dtype_range(current.dtype)[1]))
            np.add(bits(opened), np.minimum(detail, room).astype(room.dtype), out=bits(current))
        else:
            store_clipped(opened.astype(np.float64) + detail, current)
    return np.array(current)


def _levels(array: Array, n_levels: int) -> Iterator[tuple[int, Array, Array, Array]]:
    for level in range(check_integer(n_levels, "n_levels", minimum=0, maximum=_MAX_LEVELS)):
        view = array[:: 1 << level // 2, :: 1 << level // 2]
        yield level, view, *_lattices(view.shape, level)


def _lift(level: int, view: Array, kept: Array, dropped: Array, forward: bool) -> None:
    for predicts in (True, False) if forward else (False, True):
        if predicts:
            (np.subtract if forward else np.add)(
                view, _greatest(view, kept, level), out=view, where=dropped
            )
        else:
            update = np.maximum(_greatest(view, dropped, level), 0)
            (np.add if forward else np.subtract)(view, update, out=view, where=kept)


def _widened(image: Array, dual: bool, name: str, factor: int) -> Array:
    if image.dtype.kind == "f":
        wide = check_finite(image, name, limit=1e300).astype(np.float64)
    elif image.size and max(int(image.max()), -int(image.min())) * factor >= 2**63:
        raise ValueError(f"`{name}` must lie within 2**63 / {factor} of 0, so that differences fit")
    else:
        wide = image.astype(f"i{min(2 * image.itemsize, 8)}")
    return 0 - wide if dual else wide


def max_lifting(image: ArrayLike, n_levels: int = 2, *, dual: bool = False) -> Array:
    """Transform into wavelets whose coarse levels keep the peaks of the image.

    A dropped sample becomes its difference from its greatest neighbour. Each kept one then rises by
    the greatest such difference beside it, if that is positive (eqs. 5 and 6 of Heijmans and
    Goutsias). No maximum is created. The time is linear.

    Parameters
    ----------
    image : array_like
        A 2-D image with finite values.
    n_levels : int, optional
        Two levels halve the sides.
    dual : bool, optional
        Keep the pits instead.

    Returns
    -------
    coefficients : ndarray
        Each in the place of its sample, so after 2k levels ``[::2**k, ::2**k]`` is the coarse
        image. Signed and twice as wide for integers, up to 64 bits; float64 for floats.

    Examples
    --------
    >>> max_lifting([[1, 5, 2], [4, 3, 9], [7, 0, 6]], 1)
    array([[ 3,  2,  5],
           [-3,  6,  3],
           [ 7, -7,  9]])
    """
    array = _widened(check_planar(check_ordered(image)), dual, "image", 4)
    for step in _levels(array, n_levels):
        _lift(*step, forward=True)
    return 0 - array if dual else array


def inverse_max_lifting(
    coefficients: ArrayLike,
    n_levels: int = 2,
    *,
    dual: bool = False,
    dtype: DTypeLike | None = None,
) -> Array:
    """Undo `max_lifting`: exactly, or for floats up to rounding.

    Parameters
    ----------
    coefficients : array_like
        Its result.
    n_levels, dual
        As they were given to it.
    dtype : dtype, optional
        Of the result, which is clipped to it. By default that of the coefficients.

    Returns
    -------
    image : ndarray
        Of the same shape.

    Examples
    --------
    >>> inverse_max_lifting(max_lifting([[1, 5, 2], [4, 3, 9]], 3), 3)
    array([[1, 5, 2],
           [4, 3, 9]])
    """
    given = check_planar(check_ordered(coefficients, "coefficients"), "coefficients")
    array, out = (
        _widened(given, dual, "coefficients", 2),
        np.empty(given.shape, check_dtype(given.dtype if dtype is None else dtype)),
    )
    for step in reversed(list(_levels(array, n_levels))):
        _lift(*step, forward=False)
    store_clipped(0 - array if dual else array, out)
    return out


def unpack(image: ArrayLike, *, parity: int = 0, fill: Any = 0) -> Array:
    """Turn the samples of a quincunx lattice 45 degrees clockwise, so that they fill a grid.

    Parameters
    ----------
    image : array_like
        A 2-D array that holds them in place.
    parity : {0, 1}, optional
        Take the pixels whose row and column add up to an even number, or to an odd one.
    fill : float, optional
        For the corners; NaN needs a float image.

    Returns
    -------
    turned : ndarray
        Of the image's dtype. Nothing is interpolated.

    Examples
    --------
    >>> unpack([[1, 0, 2], [0, 3, 0], [4, 0, 5]])
    array([[0, 1, 0],
           [4, 3, 2],
           [0, 5, 0]])
    """
    image = check_planar(check_image(image))
    rows, columns = np.nonzero(
        _lattices(image.shape, 0)[check_integer(parity, "parity", minimum=0, maximum=1)]
    )
    y, x = (rows + columns) // 2, (columns - rows + len(image) - 1) // 2
    out = np.full(
        (y.max(initial=-1) + 1, x.max(initial=-1) + 1), check_fill_value(fill, "fill", image.dtype)
    )
    out[y, x] = image[rows, columns]
    return out
