"""Erosions and dilations by paraboloids and cones of any size, in linear time."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import float_result
from .._core.checks import check_choice, check_image, check_number, check_spacing
from .._core.gaps import split_gaps
from .._core.jit import kernel
from .._core.threads import STEP_BUDGET
from .._core.typing import Array
from .._kernels.distance import lowest_envelope
from .._kernels.envelope import EUCLIDEAN, METRICS
from .._kernels.forest import chamfer_grid


def _parabolic(
    image: ArrayLike, scale: float, spacing: ArrayLike | None, *dilations: bool
) -> Array:
    image, gaps = split_gaps(image)
    image = check_image(image)
    scale = check_number(scale, "scale", minimum=1e-50, maximum=1e50)
    sizes = tuple(
        min(max(size / scale, 1e-100), 1e100) for size in check_spacing(spacing, image.ndim)
    )
    values = start = image.astype(float_result(image.dtype), copy=image.size == 0)
    for dilate in dilations if image.size else ():
        values = lowest_envelope(gaps.skip(values, dilate), EUCLIDEAN, sizes, dilate)
    if len(dilations) == 2:  # rounding must not cross the image
        (np.fmax if dilations[0] else np.fmin)(values, start, out=values)
    return gaps.restore(values)


def parabolic_erosion(image: ArrayLike, scale: float, *, spacing: ArrayLike | None = None) -> Array:
    """Give the least of ``image[q] + (|p - q| / scale)**2`` over all pixels q.

    This is to morphology what the Gaussian is to linear filters: round, separable and smooth.
    The time is linear, whatever the scale. NaN is skipped.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float image.
    scale : float
        The distance at which the paraboloid has risen by 1.
    spacing : float or sequence of float, optional
        The size of a pixel along each axis.

    Returns
    -------
    eroded : ndarray
        float32 for float16 and float32 images, and else float64. Of an image of zeros and
        infinities, it is the squared distance transform.

    Examples
    --------
    >>> parabolic_erosion([0, 9, 9, 9, 9], 1)
    array([0., 1., 4., 9., 9.])
    """
    return _parabolic(image, scale, spacing, False)


def parabolic_dilation(
    image: ArrayLike, scale: float, *, spacing: ArrayLike | None = None
) -> Array:
    """Give the greatest of ``image[q] - (|p - q| / scale)**2`` over all pixels q.

    Parameters
    ----------
    image, scale, spacing
        As for `parabolic_erosion`.

    Returns
    -------
    dilated : ndarray
        Floats, as from `parabolic_erosion`.

    Examples
    --------
    >>> parabolic_dilation([9, 0, 0, 0, 0], 1)
    array([9., 8., 5., 0., 0.])
    """
    return _parabolic(image, scale, spacing, True)


def parabolic_opening(image: ArrayLike, scale: float, *, spacing: ArrayLike | None = None) -> Array:
    """Give the surface that a paraboloid sweeps below the image, which cuts off sharp peaks.

    Parameters
    ----------
    image, scale, spacing
        As for `parabolic_erosion`.

    Returns
    -------
    opened : ndarray
        Floats, as from `parabolic_erosion`.

    Examples
    --------
    >>> parabolic_opening([0, 9, 9, 9, 0], 1)
    array([0., 3., 4., 3., 0.])
    """
    return _parabolic(image, scale, spacing, False, True)


def parabolic_closing(image: ArrayLike, scale: float, *, spacing: ArrayLike | None = None) -> Array:
    """Give the surface that a paraboloid sweeps above the image, which fills sharp pits.

    Parameters
    ----------
    image, scale, spacing
        As for `parabolic_erosion`.

    Returns
    -------
    closed : ndarray
        Floats, as from `parabolic_erosion`.

    Examples
    --------
    >>> parabolic_closing([9, 0, 0, 0, 9], 1)
    array([9., 6., 5., 6., 9.])
    """
    return _parabolic(image, scale, spacing, True, False)


@kernel
def _sweep(
    cells: Array, inside: Array, steps: Array, rises: Array, p: int, count: int, way: int
) -> None:
    # The steps of a shortest path can be taken in any order, so two sweeps find them all.
    for _ in range(count):
        if inside[p]:
            least = cells[p]
            for k in range(steps.size):
                least = min(least, cells[p - way * steps[k]] + rises[k])
            cells[p] = least
        p += way


def _cone(
    image: ArrayLike, slope: float, metric: str, spacing: ArrayLike | None, dilate: bool
) -> Array:
    image, gaps = split_gaps(image)
    image = check_image(image)
    slope = check_number(slope, "slope", minimum=0, maximum=1e100)
    code, sizes = (
        METRICS[check_choice(metric, "metric", METRICS)],
        check_spacing(spacing, image.ndim),
    )

    dtype, sign = float_result(image.dtype), -1.0 if dilate else 1.0
    if gaps:
        image = gaps.skip(image.astype(dtype), dilate)
    best = (np.fmax if dilate else np.fmin).reduce(image, axis=None) if image.size else np.nan
    if not np.isfinite(best):
        return gaps.restore(np.full(image.shape, best, dtype))
    grid, lengths = chamfer_grid(image.shape, code, sizes)
    cells, inside = grid.empty(np.float64, np.inf), grid.empty(np.uint8, 0)
    np.multiply(image, sign, out=grid.pixels(cells), dtype=np.float64)
    np.fmin(cells, np.inf, out=cells)
    grid.pixels(inside)[...], total = 1, grid.stop - grid.origin
    arrays = cells, inside, grid.steps[grid.steps > 0], slope * lengths[grid.steps > 0]
    for way, first in (1, grid.origin), (-1, grid.stop - 1):
        for done in range(0, total, STEP_BUDGET):
            _sweep(*arrays, first + way * done, min(STEP_BUDGET, total - done), way)
    return gaps.restore(np.asarray(sign * grid.pixels(cells) + 0.0, dtype))


def cone_erosion(
    image: ArrayLike, slope: float, *, metric: str = "euclidean", spacing: ArrayLike | None = None
) -> Array:
    """Give the highest surface below the image that is nowhere steeper than a slope.

    This erosion by a cone is also an opening: the lower Lipschitz envelope, which finds the
    ground under buildings and trees. The time is linear. NaN is skipped.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float image.
    slope : float
        The greatest change in value per unit of distance.
    metric, spacing
        Distances are those of `geodesic_distance`, so Euclidean ones are good to a few percent.

    Returns
    -------
    envelope : ndarray
        float32 for float16 and float32 images, and else float64.

    Examples
    --------
    >>> cone_erosion([0, 9, 9, 9, 3], 2)
    array([0., 2., 4., 5., 3.])
    """
    return _cone(image, slope, metric, spacing, False)


def cone_dilation(
    image: ArrayLike, slope: float, *, metric: str = "euclidean", spacing: ArrayLike | None = None
) -> Array:
    """Give the lowest surface above the image that is nowhere steeper than a slope.

    Parameters
    ----------
    image, slope, metric, spacing
        As for `cone_erosion`.

    Returns
    -------
    envelope : ndarray
        Floats, as from `cone_erosion`.

    Examples
    --------
    >>> cone_dilation([9, 0, 0, 0, 6], 2)
    array([9., 7., 5., 4., 6.])
    """
    return _cone(image, slope, metric, spacing, True)
