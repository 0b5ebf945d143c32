"""Erosion and dilation by a hard core and a soft rim."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arrays import dtype_range, index_dtype
from ..._core.checks import as_numbers, check_finite, check_integer, check_ordered, check_shape
from ..._core.jit import kernel
from ..._core.keys import from_keys
from ..._core.neighbors import Grid, check_footprint
from ..._core.ranks import write_ranks
from ..._core.simd import VECTOR_BYTES, add, lanes, load, maximum, minimum, splat, store
from ..._core.threads import run_slabs
from ..._core.typing import Array
from ..._kernels.flat_passes import parse_footprint, run_passes
from ..nonflat._structures import Structure, apply_structure, as_floats, from_floats


class System(NamedTuple):
    """A checked structuring system."""

    core: Structure
    rim: Structure
    rank: int


@kernel
def _select(
    cells: Array, steps: Array, lifts: Array, best: Array, out: Array, start: int, stop: int
) -> None:
    # `best` holds the least values so far in order, a vector each. A new one sinks through them.
    n = lanes(cells)
    for at in range(start, stop, n):
        for j in range(0, best.size, n):
            store(best, j, splat(cells, np.inf))
        for k in range(steps.size):
            value = add(load(cells, at + steps[k]), splat(cells, lifts[k]))
            first = max(best.size - n * (steps.size - k + 1), 0)  # lower ones cannot rise to last
            for j in range(first, min(n * k + n, best.size), n):
                held = load(best, j)
                store(best, j, minimum(held, value))
                value = maximum(held, value)
        store(out, at, load(best, best.size - n))


def _ranked(values: Array, rim: Structure, rank: int) -> Array:
    """Give the `rank`-th least of ``values[p + q] - rim[q]``; infinity if there are fewer."""
    reaches = (np.abs(rim.offsets) < values.shape).all(axis=1)
    if rank > reaches.sum():
        return np.full_like(values, np.inf)
    grid, n = Grid(values.shape, rim.offsets[reaches]), VECTOR_BYTES // values.itemsize
    cells, lifts = grid.empty(values.dtype, np.inf, n), -rim.heights[reaches].astype(values.dtype)
    grid.pixels(cells)[...], out = values, np.empty_like(cells)

    def select(start: int, stop: int) -> None:
        best = np.empty(rank * n, values.dtype)
        _select(
            cells, grid.steps, lifts, best, out, grid.origin + start * n, grid.origin + stop * n
        )

    run_slabs(select, -(-(grid.stop - grid.origin) // n), lifts.size * rank)
    return grid.pixels(out).copy()


def apply_system(values: Array, system: System, dilate: bool) -> Array:
    """Softly erode or dilate non-empty floats."""
    core, rim, rank = system
    if dilate:
        core, rim = (part._replace(offsets=-part.offsets) for part in (core, rim))
        return 0 - apply_system(-values, System(core, rim, rank), False)
    out = _ranked(values, rim, rank)
    if core.heights.size:
        np.minimum(out, apply_structure(values, core, False), out=out)
    if core.offsets.any(axis=1).all() and rim.heights.size and out.max() == np.inf:
        last = apply_structure(values, Structure(-rim.offsets, -rim.heights), True)
        np.copyto(out, last, where=(out == np.inf) & (last > -np.inf))
    return out


def make_system(footprint: Array, core: Array, rank: int, heights: Array) -> System:
    """Split a boolean footprint and its heights into core and rim."""
    center = (np.array(footprint.shape) - 1) // 2
    hard, soft = (
        Structure(np.argwhere(part) - center, heights[part]) for part in (core, footprint & ~core)
    )
    return System(hard, soft, rank)


def run_system(image: Array, system: System, dilations: Sequence[bool]) -> Array:
    """Filter a checked image, with nothing clipped between the steps."""
    if image.size == 0:
        return image.copy()
    if image.dtype.kind != "f":
        core, rim = (part._replace(heights=np.ceil(part.heights)) for part in system[:2])
        system = System(core, rim, system.rank)
    largest = max(np.abs(part.heights).max(initial=0) for part in system[:2]) * len(dilations)
    values = as_floats(image, largest)
    if values is None:
        if largest:
            raise ValueError("with `weights`, an integer `image` must lie within 2**53 of 0")
        ranks = np.empty(image.shape, index_dtype(image.size))
        table = from_keys(write_ranks(image, ranks), image.dtype)
        ends = np.array(dtype_range(image.dtype), image.dtype)
        found = run_system(ranks, system, dilations).clip(-1, table.size)
        return np.asarray(np.concatenate([table, ends[::-1]])[found])
    for dilate in dilations:
        values = apply_system(values, system, dilate)
    return from_floats(values, image.dtype)


def _compose(
    image: ArrayLike,
    footprint: ArrayLike,
    core: ArrayLike | None,
    rank: int,
    weights: ArrayLike | None,
    *dilations: bool,
) -> Array:
    image = check_ordered(image)
    whole = check_footprint(footprint, image.ndim)
    rank = check_integer(rank, "rank", minimum=1, maximum=max(int(whole.sum()), 1))
    if not whole.any():
        raise ValueError("`footprint` must have a non-zero pixel, got only zeros")
    hard = np.zeros_like(whole) if core is None else check_footprint(core, image.ndim, "core")
    if hard.shape != whole.shape or (hard > whole).any():
        raise ValueError(f"`core` must be a part of `footprint`, with its shape {whole.shape}")
    heights = (
        np.zeros(whole.shape)
        if weights is None
        else as_numbers(weights, "weights").astype(np.float64)
    )
    check_shape(heights, "weights", whole.shape)
    check_finite(heights[whole], "weights", limit=math.ldexp(1, 50))
    return run_system(image, make_system(whole, hard, rank, heights), dilations)


def erosion(
    image: ArrayLike,
    footprint: ArrayLike,
    core: ArrayLike | None,
    rank: int,
    *,
    weights: ArrayLike | None = None,
) -> Array:
    """Give the least value under the core, or the `rank`-th least under the rest if that is less.

    So fewer than `rank` dark specks under the rim are overlooked. The time follows the footprint
    times the rank, a vector at a time. What lies outside the image is ignored.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float image without NaN.
    footprint : array_like
        The whole neighbourhood.
    core : array_like or None
        Its hard part, of the same shape. Without one this is a rank filter, which takes the last
        value where the edge of the image leaves too few.
    rank : int
        From 1, which gives the plain erosion, to the pixels of the footprint.
    weights : array_like, optional
        Heights to subtract, as for `morphokit.morphology.nonflat.erosion`.

    Returns
    -------
    eroded : ndarray
        Same shape and dtype as `image`, clipped to its range.

    Examples
    --------
    >>> erosion([7, 7, 0, 7, 7, 2, 2, 7], [1] * 5, [0, 0, 1, 0, 0], 2)
    array([7, 7, 0, 2, 2, 2, 2, 2])
    """
    return _compose(image, footprint, core, rank, weights, False)


def dilation(
    image: ArrayLike,
    footprint: ArrayLike,
    core: ArrayLike | None,
    rank: int,
    *,
    weights: ArrayLike | None = None,
) -> Array:
    """Give the greatest value under the mirrored core, or the `rank`-th greatest under the rest.

    Parameters
    ----------
    image, footprint, core, rank, weights
        As for `erosion`.

    Returns
    -------
    dilated : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> dilation([0, 9, 0, 9, 0, 0], [1, 1, 1], [0, 1, 0], 2)
    array([0, 9, 9, 9, 0, 0])
    """
    return _compose(image, footprint, core, rank, weights, True)


def opening(
    image: ArrayLike,
    footprint: ArrayLike,
    core: ArrayLike | None,
    rank: int,
    *,
    weights: ArrayLike | None = None,
) -> Array:
    """Apply `erosion` and then `dilation`. Unlike a true opening, this is not idempotent.

    Parameters
    ----------
    image, footprint, core, rank, weights
        As for `erosion`.

    Returns
    -------
    opened : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> opening([0, 9, 0, 5, 5, 0], [1, 1, 1], [0, 1, 0], 2)
    array([0, 0, 0, 5, 5, 0])
    """
    return _compose(image, footprint, core, rank, weights, False, True)


def closing(
    image: ArrayLike,
    footprint: ArrayLike,
    core: ArrayLike | None,
    rank: int,
    *,
    weights: ArrayLike | None = None,
) -> Array:
    """Apply `dilation` and then `erosion`. Unlike a true closing, this can also darken.

    Parameters
    ----------
    image, footprint, core, rank, weights
        As for `erosion`.

    Returns
    -------
    closed : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> closing([9, 0, 9, 5, 5, 9], [1, 1, 1], [0, 1, 0], 2)
    array([9, 9, 9, 5, 5, 9])
    """
    return _compose(image, footprint, core, rank, weights, True, False)


def _rank_filter(image: ArrayLike, footprint: ArrayLike, rank: int, closing: bool) -> Array:
    image = check_ordered(image)
    (step,) = parse_footprint(check_footprint(footprint, image.ndim), image.ndim)
    ranked = _compose(image, footprint, None, rank, None, closing)
    spread = run_passes(ranked, [step if closing else step.mirrored()], not closing)
    return np.asarray((np.maximum if closing else np.minimum)(spread, image))


def rank_opening(image: ArrayLike, footprint: ArrayLike, rank: int) -> Array:
    """Keep the bright structures in which the footprint fits but for ``rank - 1`` pixels.

    This rank-max opening is a true one: the greatest of the openings by all such parts of the
    footprint. It costs a rank filter and a dilation.

    Parameters
    ----------
    image, footprint, rank
        As for `erosion`.

    Returns
    -------
    opened : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> rank_opening([0, 0, 0, 9, 0, 0, 0, 5, 5, 0, 5, 5, 0, 0], [1] * 5, 2)
    array([0, 0, 0, 0, 0, 0, 0, 5, 5, 0, 5, 5, 0, 0])
    """
    return _rank_filter(image, footprint, rank, False)


def rank_closing(image: ArrayLike, footprint: ArrayLike, rank: int) -> Array:
    """Keep the dark structures in which the mirrored footprint fits but for ``rank - 1`` pixels.

    Parameters
    ----------
    image, footprint, rank
        As for `erosion`.

    Returns
    -------
    closed : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> rank_closing([9, 9, 0, 9, 9, 4, 9, 4, 9, 9], [1] * 3, 2)
    array([9, 9, 9, 9, 9, 4, 9, 4, 9, 9])
    """
    return _rank_filter(image, footprint, rank, True)
