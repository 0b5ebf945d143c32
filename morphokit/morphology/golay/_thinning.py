"""Sequential thinning and thickening."""

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arrays import index_dtype
from ..._core.checks import check_choice, check_integer, check_ordered
from ..._core.jit import kernel
from ..._core.keys import from_keys, to_keys
from ..._core.neighbors import Grid
from ..._core.typing import Array, Scalar
from .._hit_or_miss import check_pattern

Pattern = tuple[Array, Array]
_MAX_PATTERNS = 250
# The rings, clockwise. A hexagonal image is sheared so that each row moves half a pixel left.
_SQUARE = [(0, 0), (0, 1), (0, 2), (1, 2), (2, 2), (2, 1), (2, 0), (1, 0)]
_HEXAGON = [(0, 1), (0, 2), (1, 2), (2, 1), (2, 0), (1, 0)]
_LETTERS = {
    "L": ("000x111x", "00x11x"),
    "M": ("x0x11111", "x0x111"),
    "D": ("x1x00000 000x111x", "x1x000"),  # on squares, tips alone would stop at an octagon
    "E": ("xx000000", "xx0000"),
    "C": ("1111xxxx", "111xxx"),
    "I": ("00000000", "000000"),
}


def ring_family(name: str, hexagonal: bool) -> list[Pattern]:
    """Give the distinct rotations of a letter or of a spelled ring."""
    places = _HEXAGON if hexagonal else _SQUARE
    is_spelled = isinstance(name, str) and len(name) == len(places) and set(name) <= set("01x")
    rings = name if is_spelled else _LETTERS[check_choice(name, "patterns", _LETTERS)][hexagonal]
    turn = 2 if name == "M" and not hexagonal else 1  # with its 0 in a corner, M would open holes
    patterns = []
    for turned in dict.fromkeys(
        ring[-k:] + ring[:-k] for k in range(0, len(places), turn) for ring in rings.split()
    ):
        cells = np.full((3, 3), "x")
        cells[tuple(np.transpose(places))] = list(turned)
        patterns.append((cells == "1", cells == "0"))
    return patterns


def family(name: str) -> list[Pattern]:
    """Give the rotations of a pattern of the eight neighbours.

    Parameters
    ----------
    name : str
        A letter of Golay's alphabet. Thinning by "L" or "M" gives a skeleton, and by "D" a point
        or a loop for each object; all three keep components and holes. "E" prunes ends, and "I"
        takes isolated pixels. Thickening by "C" gives convex hulls with sides at 45 degrees.
        Or eight characters, clockwise from the top left: 1 for hit, 0 for miss, x for either.

    Returns
    -------
    patterns : list of (hit, miss)
        3x3 boolean arrays, turning clockwise. The centre is in neither.

    Examples
    --------
    >>> hit, miss = family("L")[0]
    >>> hit * 1 - miss
    array([[-1, -1, -1],
           [ 0,  0,  0],
           [ 1,  1,  1]])
    """
    return ring_family(name, False)


@kernel
def _apply(
    cells: Array, quiet: Array, hits: Array, misses: Array, around: Array, top: Scalar, total: int,
    work: Array, count: int, changed: Array, values: Array,
) -> int:  # fmt: skip
    """Thin the `count` listed cells by one pattern, all at once; give the list's new length."""
    # quiet[p] counts the patterns that p has passed since a neighbour changed. At `total` it
    # leaves the list. Cells that never change hold more than that.
    kept = found = 0
    for i in range(count):
        p, least, greatest = work[i], top, top - top
        for step in hits:
            least = min(least, cells[p + step])
        if cells[p] <= least:
            for step in misses:
                greatest = max(greatest, cells[p + step])
            if greatest < cells[p]:
                changed[found], values[found] = p, greatest
                found += 1
        quiet[p] += 1
        work[kept] = p
        kept += quiet[p] < total
    for i in range(found):
        cells[changed[i]] = values[i]
        for step in around:
            q = changed[i] - step
            if quiet[q] == total:
                work[kept] = q
                kept += 1
            if quiet[q] <= total:
                quiet[q] = 0
    return kept


def thin_by(
    image: Array,
    patterns: list[Pattern],
    max_num_iter: int | None,
    thicken: bool,
    live: Array | None = None,
) -> Array:
    """Thin or thicken a checked image; only the `live` pixels change, the others are outside."""
    rounds = (
        math.inf if max_num_iter is None else check_integer(max_num_iter, "max_num_iter", minimum=0)
    )
    if image.size == 0:
        return image.copy()
    offsets = [
        [np.argwhere(part) - (np.array(part.shape) - 1) // 2 for part in pair] for pair in patterns
    ]
    offsets = [
        [part[part.any(axis=1)] for part in pair[:: -1 if thicken else 1]] for pair in offsets
    ]
    every = np.unique(
        np.concatenate([np.zeros((1, image.ndim), int), *itertools.chain(*offsets)]), axis=0
    )
    grid = Grid(tuple(np.maximum(image.shape, np.abs(every).max(axis=0) + 1).tolist()), every)
    inside, keys = tuple(map(slice, image.shape)), to_keys(image, thicken)
    seen = (
        np.array([0, 1], keys.dtype)
        if image.dtype == bool
        else keys
        if live is None
        else keys[live]
    )
    low, top = seen.min(), seen.max() - seen.min()
    cells, quiet = np.full(grid.size, top * thicken, keys.dtype), np.full(grid.size, 255, np.uint8)
    np.subtract(keys, low, out=grid.pixels(cells)[inside], where=True if live is None else live)
    np.copyto(grid.pixels(quiet)[inside], 0, where=True if live is None else live)
    work = np.append(np.flatnonzero(quiet == 0), 0).astype(index_dtype(grid.size))
    steps, count = [[part @ grid.strides for part in pair] for pair in offsets], work.size - 1
    scratch = np.empty_like(work), np.empty(work.size, cells.dtype)
    while count and rounds > 0:
        for hits, misses in steps:
            count = _apply(
                cells, quiet, hits, misses, grid.steps, top, len(steps), work, count, *scratch
            )
        rounds -= 1
    return from_keys(grid.pixels(cells)[inside] + low, image.dtype, thicken)


def _check_patterns(patterns: Any, ndim: int) -> list[Pattern]:
    if isinstance(patterns, str):
        if ndim != 2:
            raise ValueError(f"`patterns` by name are for 2-D images, got one of {ndim} dimensions")
        return family(patterns)
    is_list = isinstance(patterns, list | tuple) and 0 < len(patterns) <= _MAX_PATTERNS
    if not (
        is_list and all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in patterns)
    ):
        raise ValueError(
            f"`patterns` must be a name or a list of 1 to {_MAX_PATTERNS} (hit, miss) pairs"
        )
    return [check_pattern(hit, miss, ndim) for hit, miss in patterns]


def thinning(image: ArrayLike, patterns: Any = "L", *, max_num_iter: int | None = None) -> Array:
    """Remove the pixels that match each pattern in turn, until none does.

    A grey pixel matches if it is above all its misses and not above any hit, and drops to its
    highest miss. That thins all thresholds at once. The default gives the homotopic skeleton of a
    mask, and the lower skeleton of a function: its ridges, at the height of their lowest pass. Only
    pixels near a change are looked at again. The outside is background, as for
    `morphokit.morphology.hit_or_miss`.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float image without NaN.
    patterns : str or list of (hit, miss), optional
        A name for `family`; or pairs of footprints in any dimension, whose centre is ignored.
    max_num_iter : int, optional
        Stop after this many rounds of all the patterns.

    Returns
    -------
    thinned : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> thinning([[0, 3, 3, 3, 0]] * 5, [([[0, 0, 1]], [[1, 0, 0]])])[0]
    array([0, 0, 0, 3, 0])
    """
    image = check_ordered(image)
    return thin_by(image, _check_patterns(patterns, image.ndim), max_num_iter, False)


def thickening(image: ArrayLike, patterns: Any = "L", *, max_num_iter: int | None = None) -> Array:
    """Add the pixels that match each pattern in turn, until none does.

    A grey pixel matches if it is below all its hits and not below any miss, and rises to its lowest
    hit. By default, objects grow until only lines of the background part them.

    Parameters
    ----------
    image, patterns, max_num_iter
        As for `thinning`.

    Returns
    -------
    thickened : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> thickening([[4, 0, 0], [4, 0, 0], [4, 4, 4]], "C")
    array([[4, 0, 0],
           [4, 4, 0],
           [4, 4, 4]])
    """
    image = check_ordered(image)
    return thin_by(image, _check_patterns(patterns, image.ndim), max_num_iter, True)
