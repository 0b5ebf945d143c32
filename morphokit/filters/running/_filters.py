"""The public running filters."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..._core.checks import check_axis, check_choice, check_integer, check_ordered
from ..._core.keys import from_keys, to_keys
from ..._core.threads import run_slabs
from ..._core.typing import Array
from ._blocks import (
    EARLY_STOP,
    GIL_KIMMEL,
    GIL_WERMAN,
    running_extrema,
    running_maxima,
    running_maxima_of_runs,
)

_METHODS = {"gil-werman": GIL_WERMAN, "gil-kimmel": GIL_KIMMEL, "early-stop": EARLY_STOP}


def _in_blocks(lines: Array, size: int, lead: int) -> Array:
    """Pad lines with `lead` zeros in front, and behind to whole blocks plus one sample."""
    length = lines.shape[-1]
    padded = np.zeros((*lines.shape[:-1], -(-(lead + length) // size) * size + 1), lines.dtype)
    padded[..., lead : lead + length] = lines
    return padded


def _results(padded: Array, size: int, dtype: DTypeLike = np.uint64) -> Array:
    """Allocate one entry for each window of padded lines."""
    return np.empty((*padded.shape[:-1], padded.shape[-1] - size + 1), dtype)


class _Maxima(NamedTuple):
    """The result of a running maximum, with a row for each line."""

    keys: Array
    runs: Array  # the number of the monotone run in which each lies
    comparisons: int


class _Signal:
    """The checked arguments, with the image as rows of 64-bit keys."""

    def __init__(self, image: ArrayLike, size: int, axis: int, reverse: bool) -> None:
        image = check_ordered(image)
        self.size = check_integer(size, "size", minimum=1)
        self._axis = check_axis(axis, "axis", image.ndim)
        self._dtype = image.dtype
        self._reverse = reverse
        moved = np.moveaxis(image, self._axis, -1)
        self._outer = moved.shape[:-1]
        self.length = moved.shape[-1]
        self.windows = max(self.length - self.size + 1, 0)
        self.is_trivial = self.size == 1 or self.windows == 0 or image.size == 0
        keys = to_keys(moved, reverse).reshape(math.prod(self._outer), self.length)
        self.keys = keys.astype(np.uint64)

    def restore(self, keys: Array) -> Array:
        """Turn rows of keys back into an image."""
        values = from_keys(np.array(keys), self._dtype, self._reverse)
        return np.moveaxis(values.reshape(*self._outer, keys.shape[-1]), -1, self._axis)

    def maxima(self, keys: Array, method: int, lead: int = 1) -> _Maxima:
        """Filter rows of keys, whose first block starts `lead` samples before them."""
        lines = _in_blocks(keys, self.size, lead)
        out = _results(lines, self.size)
        runs = _results(lines, self.size, np.int64)

        def run(start: int, stop: int) -> int:
            prefix, suffix = np.empty((2, lines.shape[1]), np.uint64)
            rows = slice(start, stop)
            return running_maxima(
                lines[rows], self.size, method, prefix, suffix, runs[rows], out[rows]
            )

        cost = sum(run_slabs(run, len(lines), lines.shape[1]))
        inside = slice(lead, lead + self.windows)
        return _Maxima(out[:, inside], runs[:, inside], cost)


def _extremum(
    image: ArrayLike, size: int, axis: int, method: str, rng: Any, counted: bool, reverse: bool
) -> Any:
    """Do `maximum`, or with `reverse` do `minimum`."""
    signal = _Signal(image, size, axis, reverse)
    code = _METHODS[check_choice(method, "method", _METHODS)]
    keys = signal.keys[:, : signal.windows]
    cost = 0
    if not signal.is_trivial:
        lead = 1 if rng is None else 1 + int(np.random.default_rng(rng).integers(signal.size))
        keys, _, cost = signal.maxima(signal.keys, code, lead)
    return (signal.restore(keys), cost) if counted else signal.restore(keys)


def maximum(
    image: ArrayLike,
    size: int,
    *,
    axis: int = -1,
    method: str = "early-stop",
    rng: Any = None,
    return_comparisons: bool = False,
) -> Any:
    """Compute the running maximum over windows of `size` consecutive samples.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float samples without NaN.
    size : int
        The window length p.
    axis : int, optional
        The axis along which the window slides.
    method : {"early-stop", "gil-kimmel", "gil-werman"}, optional
        All give the same result. Per sample, "gil-werman" makes 3 - 4/p
        comparisons; "gil-kimmel" about 1.5 + lg(p)/p (Theorem 1 of [1]_); and
        "early-stop" about 1.25 + lg(p)/p on noise (Theorem 2). The paper claims
        that last figure for any input, but a ramp costs 1.5 wherever the blocks
        start.
    rng : int or numpy.random.Generator, optional
        If given, the blocks start at a random offset, as in Theorem 2.
    return_comparisons : bool, optional
        Also give the number of comparisons between samples.

    Returns
    -------
    maxima : ndarray
        Entry i covers samples i to i + p - 1. There is no padding, so the axis is
        p - 1 shorter, or empty.
    comparisons : int
        Only if `return_comparisons`.

    References
    ----------
    .. [1] J. Gil and R. Kimmel, "Efficient dilation, erosion, opening and
           closing algorithms", ISMM 2000.

    Examples
    --------
    >>> maximum([3, 1, 4, 1, 5, 9, 2], 3)
    array([4, 4, 5, 9, 9])
    """
    return _extremum(image, size, axis, method, rng, return_comparisons, reverse=False)


def minimum(
    image: ArrayLike,
    size: int,
    *,
    axis: int = -1,
    method: str = "early-stop",
    rng: Any = None,
    return_comparisons: bool = False,
) -> Any:
    """Compute the running minimum over windows of `size` consecutive samples.

    Parameters
    ----------
    image, size, axis, method, rng, return_comparisons
        As for `maximum`.

    Returns
    -------
    minima : ndarray
        Entry i covers samples i to ``i + size - 1``.
    comparisons : int
        Only if `return_comparisons`.

    Examples
    --------
    >>> minimum([3, 1, 4, 1, 5, 9, 2], 3)
    array([1, 1, 1, 1, 2])
    """
    return _extremum(image, size, axis, method, rng, return_comparisons, reverse=True)


def extrema(
    image: ArrayLike, size: int, *, axis: int = -1, return_comparisons: bool = False
) -> Any:
    """Compute the running `minimum` and `maximum` together.

    On independent samples the comparisons tend to 2 per sample for both, as the
    window grows (Theorem 3 of [1]_).

    Parameters
    ----------
    image, size, axis, return_comparisons
        As for `maximum`.

    Returns
    -------
    minima, maxima : ndarray
        Entry i covers samples i to ``i + size - 1``.
    comparisons : int
        Only if `return_comparisons`.

    References
    ----------
    .. [1] J. Gil and R. Kimmel, "Efficient dilation, erosion, opening and
           closing algorithms", ISMM 2000.

    Examples
    --------
    >>> extrema([3, 1, 4, 1, 5], 3)
    (array([1, 1, 1]), array([4, 4, 5]))
    """
    signal = _Signal(image, size, axis, reverse=False)
    lows = highs = signal.keys[:, : signal.windows]
    cost = 0
    if not signal.is_trivial:
        padded = _in_blocks(signal.keys, signal.size, 1)
        lines = np.stack([padded, ~padded], axis=1)
        out = _results(lines, signal.size)

        def run(start: int, stop: int) -> int:
            prefix, suffix = np.empty((2, *lines.shape[1:]), np.uint64)
            records = np.empty((2, 2), np.int64)
            runs = np.empty(out.shape[-1], np.int64)
            rows = slice(start, stop)
            return running_extrema(
                lines[rows], signal.size, prefix, suffix, records, runs, out[rows]
            )

        cost = sum(run_slabs(run, len(lines), lines[0].size))
        highs = out[:, 0, 1 : 1 + signal.windows]
        lows = ~out[:, 1, 1 : 1 + signal.windows]
    both = signal.restore(lows), signal.restore(highs)
    return (*both, cost) if return_comparisons else both


def _composition(image: ArrayLike, size: int, axis: int, counted: bool, closing: bool) -> Any:
    """Do `opening`; a closing is the opening of the reversed keys."""
    signal = _Signal(image, size, axis, reverse=closing)
    size = signal.size
    keys = signal.keys
    cost = 0
    if signal.windows == 0 and keys.size:
        keys = np.broadcast_to(keys.min(axis=1, keepdims=True), keys.shape)
    elif not signal.is_trivial:
        complement, runs, cost = signal.maxima(~keys, EARLY_STOP)
        # Dilate the erosion, between margins of the least key, with the help of its runs.
        behind = (0, 0), (0, size - 1)
        lines = _in_blocks(np.pad(~complement, behind), size, lead=size)
        known = _in_blocks(np.pad(runs, behind), size, lead=size)
        out = _results(lines, size)

        def run(start: int, stop: int) -> int:
            prefix, suffix = np.empty((2, lines.shape[1]), np.uint64)
            unused_runs = np.empty(out.shape[1], np.int64)
            rows = slice(start, stop)
            return running_maxima_of_runs(
                lines[rows], size, known[rows], prefix, suffix, unused_runs, out[rows]
            )

        cost += sum(run_slabs(run, len(lines), lines.shape[1]))
        keys = out[:, 1 : 1 + signal.length]
    return (signal.restore(keys), cost) if counted else signal.restore(keys)


def opening(
    image: ArrayLike, size: int, *, axis: int = -1, return_comparisons: bool = False
) -> Any:
    """Compute the opening by a line of `size` samples.

    Each sample gets the greatest minimum of the windows that hold it. The minima
    come in long monotone runs, so the second filter adds only O(lg(p)**2 / p)
    comparisons per sample, for a `size` of p (Theorem 4 of [1]_). The paper swaps
    the names opening and closing; these are the usual ones.

    Parameters
    ----------
    image, size, axis, return_comparisons
        As for `maximum`. Only windows inside the image count; a longer window is
        cut to its length.

    Returns
    -------
    opened : ndarray
        Same shape and dtype as `image`.
    comparisons : int
        Only if `return_comparisons`.

    References
    ----------
    .. [1] J. Gil and R. Kimmel, "Efficient dilation, erosion, opening and
           closing algorithms", ISMM 2000.

    Examples
    --------
    >>> opening([0, 9, 0, 5, 6, 5, 0], 3)
    array([0, 0, 0, 5, 5, 5, 0])
    """
    return _composition(image, size, axis, return_comparisons, closing=False)


def closing(
    image: ArrayLike, size: int, *, axis: int = -1, return_comparisons: bool = False
) -> Any:
    """Compute the closing by a line of `size` samples.

    Each sample gets the least maximum of the windows that hold it.

    Parameters
    ----------
    image, size, axis, return_comparisons
        As for `opening`.

    Returns
    -------
    closed : ndarray
        Same shape and dtype as `image`.
    comparisons : int
        Only if `return_comparisons`.

    Examples
    --------
    >>> closing([9, 0, 9, 4, 3, 4, 9], 3)
    array([9, 9, 9, 4, 4, 4, 9])
    """
    return _composition(image, size, axis, return_comparisons, closing=True)
