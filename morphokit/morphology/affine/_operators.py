"""The erosion and dilation that commute with maps that keep areas."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import check_binary, check_integer, check_number, check_planar
from ..._core.jit import kernel
from ..._core.neighbors import unit_offsets
from ..._core.threads import STEP_BUDGET
from ..._core.typing import Array
from ..._kernels.heap import empty_heap, heap_clear, heap_pop, heap_push, heap_size
from .._flat import erosion as flat_erosion

_OBJECT, _CUT, _MET = 1, 2, 4


@kernel
def _cut_caps(
    cells: Array,
    steps: Array,
    row: int,
    rim: Array,
    down: float,
    right: float,
    size: int,
    heap: Array,
    met: Array,
) -> None:
    """Mark the pieces of at most `size` cells that a level line of a slope cuts off."""
    # A flood from each summit takes the highest cells first. What it has taken is a whole piece
    # when all that waits is lower. It leaves a piece with a higher summit to the flood from there.
    for summit in rim:
        top = lowest = (summit // row - 1) * down + (summit % row - 1) * right
        heap_clear(heap)
        heap_push(heap, -top, summit)
        cells[summit] |= _MET
        met[0], seen, taken, whole = summit, 1, 0, 0
        while taken <= size:
            if heap_size(heap) == 0:
                whole = taken
                break
            depth, p = heap_pop(heap)
            whole, lowest = taken if -depth < lowest else whole, min(lowest, -depth)
            if -depth > top:
                break
            met[met.size - 1 - taken] = p
            taken += 1
            for step in steps:
                q = p + step
                if cells[q] & (_OBJECT | _MET) == _OBJECT:
                    cells[q] |= _MET
                    met[seen], seen = q, seen + 1
                    heap_push(heap, -((q // row - 1) * down + (q % row - 1) * right), q)
        for k in range(seen):
            cells[met[k]] &= ~_MET
        for k in range(whole):
            cells[met[met.size - 1 - k]] |= _CUT


def erosion(image: ArrayLike, area: float, *, n_angles: int = 64) -> Array:
    """Cut from a mask every piece of at most an area that a straight chord cuts off.

    Corners round off and straight edges stay, in the same way under any shear [1]_. For each
    angle, the time follows `area` times the number of points that stick out that way.

    Parameters
    ----------
    image : array_like
        A 2-D mask. Its edge pixels are taken to go on outside.
    area : float
        In pixels.
    n_angles : int, optional
        The directions of the chords in a full turn, at most 3600.

    Returns
    -------
    eroded : ndarray of bool
        Same shape as `image`.

    References
    ----------
    .. [1] J. L. Lisani, L. Moisan, P. Monasse and J. M. Morel, "Affine invariant mathematical
           morphology applied to a generic shape recognition algorithm", ISMM 2000.

    Examples
    --------
    >>> import numpy as np
    >>> int(erosion(np.pad(np.ones((9, 9)), 1), 1).sum())
    77
    """
    mask = check_planar(check_binary(image)) != 0
    size = int(min(check_number(area, "area", minimum=0), mask.size))
    count = check_integer(n_angles, "n_angles", minimum=1, maximum=3600)
    if mask.size == 0:
        return np.asarray(mask)
    margin = math.isqrt(4 * size) + 1
    padded = np.pad(np.pad(mask, margin, "edge"), 1)
    cells, row, offsets = padded.astype(np.uint8), padded.shape[1], unit_offsets(2, 2)
    rim, steps = np.flatnonzero(padded & ~flat_erosion(padded)), offsets @ [row, 1]
    around, batch = padded.take(rim + steps[:, np.newaxis]), STEP_BUDGET // (size + 1) + 1
    scratch = empty_heap(8 * size + 9), np.empty(9 * size + 10, np.int64)
    for angle in (np.arange(count) + 0.5) * 2 * math.pi / count:
        slopes = math.sin(angle), math.cos(angle)
        summits = rim[~around[offsets @ slopes > 1e-9].any(axis=0)]
        for at in range(0, summits.size, batch):
            _cut_caps(cells.ravel(), steps, row, summits[at : at + batch], *slopes, size, *scratch)
    return np.asarray(cells[(slice(margin + 1, -margin - 1),) * 2] == _OBJECT)


def dilation(image: ArrayLike, area: float, *, n_angles: int = 64) -> Array:
    """Fill every bay of at most an area that a straight chord closes: the dual of `erosion`.

    Parameters
    ----------
    image, area, n_angles
        As for `erosion`.

    Returns
    -------
    dilated : ndarray of bool
        Same shape as `image`.

    Examples
    --------
    >>> dilation([[1, 1, 1], [1, 0, 1], [1, 1, 1]], 1).all()
    np.True_
    """
    return ~erosion(check_binary(image) == 0, area, n_angles=n_angles)
