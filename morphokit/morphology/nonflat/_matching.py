"""Hit-or-miss with a grey template."""

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arrays import float_result, gap
from ..._core.checks import check_choice, check_finite, check_ordered
from ..._core.jit import kernel
from ..._core.neighbors import Grid
from ..._core.threads import run_slabs
from ..._core.typing import Array
from ._structures import Structure, apply_structure, check_structure


@kernel
def _match_levels(
    cells: Array, steps: Array, heights: Array, above: Array, out: Array, start: int, stop: int
) -> None:
    # Heights ascend. A level between heights k - 1 and k matches if it is above all the image's
    # values before k, and not above any from k on. NaN is outside, and never wins.
    for p in range(start, stop):
        least = np.inf
        for k in range(steps.size - 1, -1, -1):
            least = cells[p + steps[k]] if cells[p + steps[k]] < least else least
            above[k] = min(least, heights[k])
        below = -np.inf
        for k in range(1, steps.size):
            below = cells[p + steps[k - 1]] if cells[p + steps[k - 1]] > below else below
            if above[k] > max(below, heights[k - 1]):
                out[p] = above[k]


def _by_levels(values: Array, template: Structure) -> Array:
    order = np.argsort(template.heights, kind="stable")
    reach = np.abs(template.offsets).max(axis=0)
    grid = Grid(tuple(np.maximum(values.shape, reach + 1).tolist()), template.offsets[order])
    cells, inside = np.full(grid.size, np.nan), tuple(map(slice, values.shape))
    grid.pixels(cells)[inside] = values
    heights, out = template.heights[order], np.full(grid.size, template.heights.min())

    def match(start: int, stop: int) -> None:
        scratch = np.empty(heights.size)
        _match_levels(
            cells, grid.steps, heights, scratch, out, grid.origin + start, grid.origin + stop
        )

    run_slabs(match, grid.stop - grid.origin, 2 * heights.size)
    return grid.pixels(out)[inside]


def hit_or_miss(image: ArrayLike, structure: ArrayLike, *, method: str = "range") -> Array:
    """Tell at each pixel how well a grey template fits. Higher is better.

    What lies outside the image is ignored. The time follows the pixels times those of the
    template.

    Parameters
    ----------
    image : array_like
        With finite values.
    structure : array_like
        The template: a structuring function, as for `erosion`.
    method : {"range", "levels"}, optional
        "range" fits the template from below and from above, and gives minus the gap: 0 just
        where the image is the template plus a constant (eq. 6 of [1]_). "levels" gives the
        highest threshold at which the two agree pixel for pixel (eq. 9). Only thresholds that
        divide the template count, and without a match it gives the template's least value.

    Returns
    -------
    response : ndarray
        float32 for float16 and float32 images, and else float64.

    References
    ----------
    .. [1] B. Raducanu and M. Graña, "Testing some morphological approaches to face
           localization", ISMM 2000.

    Examples
    --------
    >>> hit_or_miss([0, 0, 5, 8, 6, 0], [1, 4, 2])
    array([-2., -7., -7.,  0., -9., -9.])
    """
    image = check_finite(check_ordered(image), "image")
    template, dtype = check_structure(structure, image.ndim), float_result(image.dtype)
    check_choice(method, "method", ("range", "levels"))
    if image.size == 0:
        return image.astype(dtype)
    if method == "levels":
        return _by_levels(image.astype(np.float64), template).astype(dtype)
    values = (image if image.dtype.kind == "f" else gap(image, image.min())).astype(dtype)
    least = apply_structure(values, template, False)
    greatest = apply_structure(values, Structure(-template.offsets, -template.heights), True)
    with np.errstate(over="ignore"):
        return np.asarray(np.minimum(least - greatest, 0))
