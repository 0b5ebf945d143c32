"""Erosion by a structuring function: the least of ``image[p + q] + lift[q]``."""

import numpy as np

from .._core.arrays import readonly
from .._core.borders import CONSTANT
from .._core.jit import kernel
from .._core.neighbors import Grid
from .._core.simd import VECTOR_BYTES, add, exceed, lanes, load, minimum, splat, store
from .._core.threads import run_slabs
from .._core.typing import Array
from .flat import flat_filter

_CHECK_EVERY = 32


@kernel
def _erode_rows(
    cells: Array,
    floor: Array,
    steps: Array,
    lifts: Array,
    rows: Array,
    width: int,
    out: Array,
    start: int,
    stop: int,
) -> None:
    # Lifts ascend, and no pixel under the function is below `floor`. So once the floor
    # plus the next lift is no improvement, nothing later is. NaN never wins a minimum.
    n = lanes(cells)
    across = (width + 2 * n - 1) // (2 * n)
    for piece in range(start, stop):
        x = piece % across * 2 * n
        at = rows[piece // across] + x
        a = b = splat(cells, np.inf)
        live = ~(-1 << min(width - x, 2 * n))
        for first in range(0, steps.size, _CHECK_EVERY):
            lift = splat(cells, lifts[first])
            hope = exceed(a, add(load(floor, at), lift))
            if not (hope | exceed(b, add(load(floor, at + n), lift)) << n) & live:
                break
            for k in range(first, min(first + _CHECK_EVERY, steps.size)):
                lift = splat(cells, lifts[k])
                a = minimum(a, add(load(cells, at + steps[k]), lift))
                b = minimum(b, add(load(cells, at + n + steps[k]), lift))
        store(out, piece * 2 * n, a)
        store(out, piece * 2 * n + n, b)


def nonflat_erosion(image: Array, offsets: Array, lifts: Array) -> Array:
    """Erode a non-empty checked float32 or float64 image; NaN and the outside are skipped.

    Where there is nothing else under the function, the result is infinite.
    """
    order = np.argsort(lifts, kind="stable")
    order = order[(np.abs(offsets[order]) < image.shape).all(axis=1)]
    grid, piece = Grid(image.shape, offsets[order]), 2 * VECTOR_BYTES // image.itemsize
    cells, floor = (grid.empty(image.dtype, np.inf, piece) for _ in range(2))
    grid.pixels(cells)[...] = image
    box = np.ones([2 * reach + 1 for reach in grid.reach], bool)
    lowest = flat_filter(image, box, tuple(grid.reach), largest=False, border=CONSTANT, fill=np.inf)
    grid.pixels(floor)[...] = lowest
    del lowest
    width = image.shape[-1]
    rows = grid.locate(np.arange(0, image.size, width))
    out = np.empty((rows.size, -(-width // piece) * piece), image.dtype)
    arrays = cells, floor, grid.steps, readonly(lifts[order]), rows, width, out.ravel()
    run_slabs(
        lambda start, stop: _erode_rows(*arrays, start, stop), out.size // piece, 4 * order.size
    )
    return np.ascontiguousarray(out[:, :width]).reshape(image.shape)
