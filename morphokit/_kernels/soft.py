"""Soft erosion and dilation of checked images, by a hard core and a soft rim."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._core.arrays import dtype_range, index_dtype
from .._core.jit import kernel
from .._core.keys import from_keys
from .._core.neighbors import Grid
from .._core.ranks import write_ranks
from .._core.simd import VECTOR_BYTES, add, lanes, load, maximum, minimum, splat, store
from .._core.threads import run_slabs
from .._core.typing import Array
from .structuring_functions import Structure, apply_structure, as_floats, from_floats


class System(NamedTuple):
    """A checked structuring system."""

    core: Structure  # the hard part, of which every pixel counts
    rim: Structure  # the soft part
    rank: int  # which of the sorted values under the rim counts, from 1


@kernel
def _select(
    cells: Array, steps: Array, lifts: Array, best: Array, out: Array, start: int, stop: int
) -> None:
    """Write to `out` a rank of ``cells[p + steps] + lifts``, for each p from `start` to `stop`.

    `best` is scratch space of as many vectors as that rank. It holds the least values so far, in
    rising order, and each new value passes through it as in an insertion sort.
    """
    vector = lanes(cells)
    for at in range(start, stop, vector):
        for j in range(0, best.size, vector):
            store(best, j, splat(cells, np.inf))
        for k in range(steps.size):
            value = add(load(cells, at + steps[k]), splat(cells, lifts[k]))
            # Skip the places that the remaining values cannot push to the last, and the empty ones.
            first = max(best.size - vector * (steps.size - k + 1), 0)
            end = min(vector * k + vector, best.size)
            for j in range(first, end, vector):
                held = load(best, j)
                store(best, j, minimum(held, value))
                value = maximum(held, value)
        store(out, at, load(best, best.size - vector))


def _ranked(values: Array, rim: Structure, rank: int) -> Array:
    """Give the `rank`-th least of ``values[p + q] - rim[q]``; infinity if there are fewer."""
    reaches = (np.abs(rim.offsets) < values.shape).all(axis=1)
    if rank > reaches.sum():
        return np.full_like(values, np.inf)
    grid = Grid(values.shape, rim.offsets[reaches])
    lifts = -rim.heights[reaches].astype(values.dtype)
    vector = VECTOR_BYTES // values.itemsize
    cells = grid.empty(values.dtype, np.inf, spare=vector)
    grid.pixels(cells)[...] = values
    out = np.empty_like(cells)

    def select(first_vector: int, stop_vector: int) -> None:
        best = np.empty(rank * vector, values.dtype)
        start = grid.origin + first_vector * vector
        stop = grid.origin + stop_vector * vector
        _select(cells, grid.steps, lifts, best, out, start, stop)

    run_slabs(select, math.ceil((grid.stop - grid.origin) / vector), lifts.size * rank)
    return grid.pixels(out).copy()


def _apply_system(values: Array, system: System, dilate: bool) -> Array:
    """Softly erode or dilate non-empty floats."""
    core, rim, rank = system
    if dilate:
        mirrored = System(core.mirrored(), rim.mirrored(), rank)
        return 0 - _apply_system(-values, mirrored, dilate=False)  # 0 - x makes no negative zero
    out = _ranked(values, rim, rank)
    if core.heights.size:
        np.minimum(out, apply_structure(values, core, dilate=False), out=out)

    # Unless the core holds the centre, the edge can leave too few values. Take the last of them.
    core_lacks_center = core.offsets.any(axis=1).all()
    if core_lacks_center and rim.heights.size and out.max() == np.inf:
        last = apply_structure(values, Structure(-rim.offsets, -rim.heights), dilate=True)
        np.copyto(out, last, where=(out == np.inf) & (last > -np.inf))
    return out


def make_system(footprint: Array, core: Array, rank: int, heights: Array) -> System:
    """Split a boolean footprint and its heights into core and rim."""
    center = (np.array(footprint.shape) - 1) // 2
    rim = footprint & ~core
    return System(
        core=Structure(np.argwhere(core) - center, heights[core]),
        rim=Structure(np.argwhere(rim) - center, heights[rim]),
        rank=rank,
    )


def _run_on_ranks(image: Array, system: System, dilations: Sequence[bool]) -> Array:
    """Filter integers that floats cannot hold, by a system without heights."""
    ranks = np.empty(image.shape, index_dtype(image.size))
    levels = from_keys(write_ranks(image, ranks), image.dtype)
    filtered = run_system(ranks, system, dilations).clip(-1, levels.size)
    # Where nothing was under the footprint, the rank is one beyond either end.
    least, greatest = dtype_range(image.dtype)
    table = np.concatenate([levels, np.array([greatest, least], image.dtype)])
    return np.asarray(table[filtered])


def run_system(image: Array, system: System, dilations: Sequence[bool]) -> Array:
    """Filter a checked image, with nothing clipped between the steps.

    Each of `dilations` is true for a soft dilation, and false for a soft erosion.
    """
    if image.size == 0:
        return image.copy()
    if image.dtype.kind != "f":
        system = System(system.core.rounded_up(), system.rim.rounded_up(), system.rank)
    heights = np.concatenate([system.core.heights, system.rim.heights])
    largest_change = np.abs(heights).max(initial=0) * len(dilations)
    values = as_floats(image, largest_change)
    if values is None:
        if largest_change:
            raise ValueError("with `weights`, an integer `image` must lie within 2**53 of 0")
        return _run_on_ranks(image, system, dilations)
    for dilate in dilations:
        values = _apply_system(values, system, dilate)
    return from_floats(values, image.dtype)
