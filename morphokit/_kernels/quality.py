"""How well a partition fits an image, without ground truth (Vanhamel, Sahli and Pratikakis)."""

import numpy as np

from .._core.arrays import computable, readonly
from .._core.jit import inline, kernel
from .._core.neighbors import make_grid, unit_offsets
from .._core.threads import STEP_BUDGET
from .._core.typing import Array
from .regions import Regions

SCORES = ("contrast", "liu-yang", "generalized")


_SQUARES, _SPREAD, _CONTRAST, _BORDER = range(4)


@inline
def _squared_error(colors: Array, p: int, means: Array, region: int) -> float:
    total = 0.0
    for c in range(means.shape[1]):
        total += (colors[p * means.shape[1] + c] - means[region, c]) ** 2
    return total


@kernel
def _add_errors(
    colors: Array,
    means: Array,
    cells: Array,
    steps: Array,
    sums: Array,
    p: int,
    start: int,
    stop: int,
) -> int:
    """Add up the terms of some cells, which hold regions or -1; `p` counts the pixels so far."""
    for cell in range(start, stop):
        own = cells[cell]
        if own < 0:
            continue
        furthest = error = _squared_error(colors, p, means, own)
        is_border, has_own = False, False
        for step in steps:
            other = cells[cell + step]
            has_own |= other == own
            if other >= 0 and other != own:
                across = _squared_error(colors, p, means, other)
                furthest, is_border = max(furthest, across) if is_border else across, True
        sums[own, _SQUARES] += error
        sums[own, _SPREAD] += np.sqrt(error)
        if is_border:
            sums[own, _CONTRAST] += np.sqrt(max(furthest, error) if has_own else furthest)
            sums[own, _BORDER] += 1
        p += 1
    return p


def partition_score(image: Array, regions: Regions, score: str, connectivity: int) -> float:
    """Score the partition of a finite image whose channels are last."""
    if image.size == 0:
        return 0.0
    numbers, _, areas = regions
    grid = make_grid(numbers.shape, unit_offsets(numbers.ndim, connectivity))
    cells, sums, done = grid.empty(numbers.dtype, -1), np.zeros((areas.size, 4)), 0
    grid.pixels(cells)[...] = numbers
    colors = readonly(computable(image != 0 if image.dtype == bool else image))
    arrays = colors, regions.means(image), cells, grid.steps, sums
    for start in range(grid.origin, grid.stop, STEP_BUDGET):
        done = _add_errors(*arrays, done, start, min(start + STEP_BUDGET, grid.stop))
    squares, spread, contrast, border = sums.T
    if score != "contrast":
        return float(
            areas.size**0.5 * (squares / areas**0.5 if score == "liu-yang" else squares).sum()
        )
    spread, contrast = spread / areas, contrast / np.maximum(border, 1)
    ratios = np.divide(spread, contrast, out=np.ones(areas.size), where=spread < contrast)
    return float(np.average(1 - ratios, weights=areas))
