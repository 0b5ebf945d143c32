"""Folding, and the operators on folded images."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage as ndi

from ..._core.arrays import dtype_range
from ..._core.checks import check_choice, check_number, check_ordered
from ..._core.jit import kernel
from ..._core.neighbors import make_grid
from ..._core.threads import run_slabs
from ..._core.typing import Array
from ..._kernels.flat_passes import centered_footprint, run_passes

_TIES = ("mode", "crease", "keep")


def _crease(image: Array, crease: float | None) -> float:
    if crease is not None:
        return float(check_number(crease, "crease", minimum=-1e100, maximum=1e100))
    if image.dtype.kind == "f" or image.itemsize == 8:
        raise ValueError(
            f"`crease` must be given for an image of {image.dtype}: the middle of its range"
        )
    return float(sum(dtype_range(image.dtype)) / 2)


def fold(image: ArrayLike, *, crease: float | None = None) -> tuple[Array, Array]:
    """Mirror the values above a crease to below it, and note which were.

    Parameters
    ----------
    image : array_like
        Without NaN.
    crease : float, optional
        The middle of the grey scale. By default that of the dtype, such as 127.5; floats and 64-bit
        integers need it.

    Returns
    -------
    values : ndarray of float64
        At most the crease.
    signs : ndarray of int8
        1 where the image was below it, -1 where above, and 0 on it.

    Examples
    --------
    >>> fold([0, 5, 8], crease=5)
    (array([0., 5., 2.]), array([ 1,  0, -1], dtype=int8))
    """
    image = check_ordered(image)
    middle, values = _crease(image, crease), image.astype(np.float64)
    return np.minimum(values, 2 * middle - values), np.sign(middle - values).astype(np.int8)


def _check_folded(values: ArrayLike, signs: ArrayLike) -> tuple[Array, Array]:
    values = check_ordered(values, "values").astype(np.float64)
    signs = check_ordered(signs, "signs", shape=values.shape)
    if not np.isin(signs, (-1, 0, 1)).all():
        raise ValueError("`signs` must hold -1, 0 and 1 only")
    return values, signs.astype(np.int8)


def unfold(values: ArrayLike, signs: ArrayLike, crease: float) -> Array:
    """Undo `fold`.

    Parameters
    ----------
    values, signs : array_like
        As from `fold`. A sign of 0 gives the crease, whatever the value.
    crease : float
        That of the fold.

    Returns
    -------
    image : ndarray of float64
        Since the crease may lie between two integers.

    Examples
    --------
    >>> unfold([0, 1, 2], [1, 0, -1], 5)
    array([0., 5., 8.])
    """
    values, signs = _check_folded(values, signs)
    middle = _crease(values, check_number(crease, "crease"))
    return np.where(signs > 0, values, np.where(signs < 0, 2 * middle - values, middle))


@kernel
def _vote(
    values: Array,
    signs: Array,
    steps: Array,
    extrema: Array,
    by_mode: bool,
    out: Array,
    tally: Array,
    start: int,
    stop: int,
) -> None:
    """Give each cell the sign of the neighbours that have its extremum."""
    for at in range(start, stop, tally.shape[1]):
        length = min(tally.shape[1], stop - at)
        ties, total, signed = tally[0], tally[1], tally[2]
        for x in range(length):
            ties[x] = total[x] = signed[x] = 0
        for step in steps:
            for x in range(length):
                wins = np.int32(values[at + step + x] == extrema[at + x])
                sign = signs[at + step + x] * wins
                ties[x] += wins
                total[x] += sign
                signed[x] += sign & 1
        for x in range(length):
            below, above = (signed[x] + total[x]) // 2, (signed[x] - total[x]) // 2
            neither = ties[x] - signed[x]
            if by_mode:
                out[at + x] = int(below > max(above, neither)) - int(above > max(below, neither))
            else:
                out[at + x] = int(above + neither == 0) - int(below + neither == 0)


def _extremum(
    values: ArrayLike, signs: ArrayLike, footprint: ArrayLike | None, ties: str, dilate: bool
) -> tuple[Array, Array]:
    values, signs = _check_folded(values, signs)
    step = centered_footprint(footprint, values.ndim)
    step = step.mirrored() if dilate else step
    extrema = run_passes(values, [step], dilate)
    if check_choice(ties, "ties", _TIES) == "keep" or values.size == 0:
        return extrema, signs
    grid = make_grid(values.shape, np.argwhere(step.footprint) - step.center)
    cells, votes, goals = (
        grid.empty(np.float64, np.nan),
        grid.empty(np.int8, 0),
        grid.empty(np.float64, np.nan),
    )
    grid.pixels(cells)[...], grid.pixels(votes)[...], grid.pixels(goals)[...] = (
        values,
        signs,
        extrema,
    )
    arrays = cells, votes, grid.steps, goals, ties == "mode", (out := np.empty_like(votes))
    run_slabs(
        lambda a, b: _vote(*arrays, np.empty((3, 512), np.int32), grid.origin + a, grid.origin + b),
        grid.stop - grid.origin,
        grid.steps.size,
    )
    return extrema, grid.pixels(out).copy()


def erosion(
    values: ArrayLike, signs: ArrayLike, footprint: ArrayLike | None = None, *, ties: str = "mode"
) -> tuple[Array, Array]:
    """Give each pixel of a folded image the value around it that is furthest from the crease.

    The time follows the pixels of the footprint. What lies outside the image is ignored.

    Parameters
    ----------
    values, signs : array_like
        As from `fold`.
    footprint : array_like, optional
        The neighbourhood; its centre always counts. By default the cross.
    ties : {"mode", "crease", "keep"}, optional
        The sign that goes with it: the commonest among the pixels with that value, or their sign if
        they all agree, and else 0. Or the pixel's own. These are the paper's types 3, 2 and 1.

    Returns
    -------
    values, signs : ndarray
        Still folded.

    Examples
    --------
    >>> erosion([0, 4, 0], [1, 1, -1])
    (array([0., 0., 0.]), array([ 1,  0, -1], dtype=int8))
    """
    return _extremum(values, signs, footprint, ties, False)


def dilation(
    values: ArrayLike, signs: ArrayLike, footprint: ArrayLike | None = None, *, ties: str = "mode"
) -> tuple[Array, Array]:
    """Give each pixel of a folded image the value around it that is nearest to the crease.

    Parameters
    ----------
    values, signs, footprint, ties
        As for `erosion`; the footprint is mirrored.

    Returns
    -------
    values, signs : ndarray
        Still folded.

    Examples
    --------
    >>> dilation([0, 4], [1, -1])
    (array([4., 4.]), array([-1, -1], dtype=int8))
    """
    return _extremum(values, signs, footprint, ties, True)


def _compose(
    image: ArrayLike,
    footprint: ArrayLike | None,
    ties: str,
    crease: float | None,
    undecided: str,
    first: bool,
) -> Array:
    image = check_ordered(image)
    check_choice(undecided, "undecided", ("crease", "median"))
    values, signs = fold(image, crease=crease)
    for dilate in first, not first:
        values, signs = _extremum(values, signs, footprint, ties, dilate)
    result = unfold(values, signs, _crease(image, crease))
    if undecided == "median" and (signs == 0).any():
        window, plain = (
            centered_footprint(footprint, image.ndim).footprint,
            image.astype(np.float64),
        )
        count = int(window.sum())
        low, high = (
            ndi.rank_filter(plain, k, footprint=window) for k in ((count - 1) // 2, count // 2)
        )
        np.copyto(result, low, where=(signs == 0) & (low == high))
    return result


def closing(
    image: ArrayLike,
    footprint: ArrayLike | None = None,
    *,
    ties: str = "mode",
    crease: float | None = None,
    undecided: str = "crease",
) -> Array:
    """Remove salt and pepper alike, even where they cover most pixels.

    The image is folded, closed and unfolded, so filtering its negative gives the negative result.
    Only with ``ties="keep"`` is it idempotent, but then no pixel crosses the crease.

    Parameters
    ----------
    image, crease
        As for `fold`.
    footprint, ties
        As for `erosion`.
    undecided : {"crease", "median"}, optional
        What a pixel with the sign 0 becomes: the crease, or the image's median under the footprint
        if that is one value.

    Returns
    -------
    filtered : ndarray of float64
        Since the crease may lie between two integers, and rounding would favour one side.

    Examples
    --------
    >>> closing([60, 255, 0, 60, 60], crease=127.5)
    array([60., 60., 60., 60., 60.])
    """
    return _compose(image, footprint, ties, crease, undecided, True)


def opening(
    image: ArrayLike,
    footprint: ArrayLike | None = None,
    *,
    ties: str = "mode",
    crease: float | None = None,
    undecided: str = "crease",
) -> Array:
    """Remove the small details that are nearer to mid-grey than what surrounds them.

    Parameters
    ----------
    image, footprint, ties, crease, undecided
        As for `closing`.

    Returns
    -------
    filtered : ndarray of float64
        As from `closing`.

    Examples
    --------
    >>> opening([9, 9, 4, 9, 9], crease=5)
    array([9., 9., 9., 9., 9.])
    """
    return _compose(image, footprint, ties, crease, undecided, False)
