"""How an image relates to its shifted copies, and in which directions it varies."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import gap
from .._core.checks import (
    as_numbers,
    check_finite,
    check_integer,
    check_ordered,
    check_planar,
    check_spacing,
)
from .._core.typing import Array


def _floats(image: ArrayLike, relative: bool = True) -> Array:
    """Give float64 values. With `relative`, integers start at 0, so that large ones stay exact."""
    image = check_finite(check_ordered(image), "image", limit=1e100)
    if relative and image.size and image.dtype.kind in "iu":
        image = gap(image, image.min())
    return image.astype(np.float64)


def _overlaps(values: Array, offsets: ArrayLike) -> Iterator[tuple[Array, Array]]:
    """For each offset, give two views whose pixels lie that far apart."""
    steps = as_numbers(offsets, "offsets")
    steps = steps[:, np.newaxis] if steps.ndim == values.ndim == 1 else steps
    if steps.ndim != 2 or steps.shape[1] != values.ndim or steps.dtype.kind not in "iu":
        raise ValueError(
            f"`offsets` must be rows of {values.ndim} integers, got {steps.shape} of {steps.dtype}"
        )
    for step in steps.tolist():
        if any(abs(at) >= size for at, size in zip(step, values.shape, strict=True)):
            raise ValueError(
                f"`offsets` must be shorter than the image's sides {values.shape}, got {step}"
            )
        here, there = (
            tuple(
                slice(max(-sign * at, 0), size - max(sign * at, 0))
                for at, size in zip(step, values.shape, strict=True)
            )
            for sign in (1, -1)
        )
        yield values[here], values[there]


def _mean_product(first: Array, second: Array) -> float:
    axes = list(range(first.ndim))
    return float(np.einsum(first, axes, second, axes, []) / first.size)


def covariance(image: ArrayLike, offsets: ArrayLike, *, normalize: bool = True) -> Array:
    """Compute the spatial covariance (autocorrelation) of an image at given offsets.

    It tells how alike the pixels are that lie so far apart. Its fall shows the size of the
    structures, and its bumps their spacing. Each offset takes one pass over the pairs that lie
    inside the image.

    Parameters
    ----------
    image : array_like
        With finite values.
    offsets : array_like of int, shape (n, ndim)
        Such as ``numpy.outer(range(50), (0, 1))`` for the lags along the rows.
    normalize : bool, optional
        Subtract the mean first and divide by the variance, so that it is 1 at offset 0, and 0 for a
        constant image. If false, give the mean product: for a mask, the chance that both are set.

    Returns
    -------
    covariance : ndarray of float64
        One value per offset.

    Examples
    --------
    >>> covariance([0, 1, 0, 1], [0, 1, 2])
    array([ 1., -1.,  1.])
    """
    values = _floats(image, bool(normalize))
    if normalize and values.size:
        values = (values - values.mean()) / values.std() if np.ptp(values) else 0 * values
    return np.array([_mean_product(*pair) for pair in _overlaps(values, offsets)], float)


def variogram(image: ArrayLike, offsets: ArrayLike) -> Array:
    """Compute the variogram: half the mean squared difference of pixels at given offsets.

    Unlike `covariance`, it needs no mean, so it suits an image with a trend.

    Parameters
    ----------
    image : array_like
        With finite values.
    offsets : array_like of int, shape (n, ndim)
        Such as ``numpy.outer(range(50), (0, 1))`` for the lags along the rows.

    Returns
    -------
    variogram : ndarray of float64
        One value per offset.

    Examples
    --------
    >>> variogram([0, 1, 2, 3], [0, 1, 2])
    array([0. , 0.5, 2. ])
    """
    steps = (first - second for first, second in _overlaps(_floats(image), offsets))
    return np.array([_mean_product(step, step) / 2 for step in steps], float)


def rose_of_directions(
    image: ArrayLike, n_angles: int = 36, *, spacing: ArrayLike | None = None
) -> tuple[Array, Array]:
    """Compute the rose of directions: the mean size of an image's slope along each angle.

    It is least along the fibres of a texture (Section II.2 of [1]_). The slope comes from central
    differences, for any angle; the paper has the three of its hexagonal grid. The time is linear.

    Parameters
    ----------
    image : array_like
        A 2-D image with finite values.
    n_angles : int, optional
        The directions in a half turn, at most 3600.
    spacing : float or sequence of float, optional
        The size of a pixel along each axis.

    Returns
    -------
    angles : ndarray
        In degrees, as for `morphokit.morphology.footprint_line`.
    slopes : ndarray
        For each. For a mask, it is about the number of outlines that a line crosses per unit
        length.

    References
    ----------
    .. [1] S. Beucher, "Mathematical morphology and functions", 1984.

    Examples
    --------
    >>> rose_of_directions([[0, 3, 6]] * 3, 2)[1].round(9)
    array([3., 0.])
    """
    values = check_planar(_floats(image))
    count = check_integer(n_angles, "n_angles", minimum=1, maximum=3600)
    down, right = (
        np.gradient(values, size, axis=axis).ravel()
        if values.shape[axis] > 1
        else np.zeros(values.size)
        for axis, size in enumerate(check_spacing(spacing, 2))
    )
    # The slope at angle a is positive for the gradients within a quarter turn of it. With each
    # gradient turned into one half plane, sums over sectors give all the means at once.
    angles = np.arange(count) * np.pi / count
    flip = np.where((right < 0) | ((right == 0) & (down < 0)), -1, 1)
    right = right * flip
    up = -down * flip
    sectors = np.searchsorted(angles, np.arctan2(up, right) + np.pi / 2, "right")
    before = [np.cumsum(np.bincount(sectors, part, count + 1)) for part in (right, up)]
    x, y = (sums[-1] - 2 * sums[:-1] for sums in before)  # the later sectors less the earlier
    total_slopes = np.abs(x * np.cos(angles) + y * np.sin(angles))
    return np.degrees(angles), total_slopes / max(values.size, 1)
