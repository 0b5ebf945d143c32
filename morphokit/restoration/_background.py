"""Remove an uneven background."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage as ndi

from .._core.arrays import difference, float_result
from .._core.checks import (
    check_channels,
    check_choice,
    check_number,
    check_spacing,
    restore_channels,
)
from .._core.gaps import split_gaps
from .._core.typing import Array
from ..morphology import footprint_ball, nonflat, opening, parabolic_opening


def _sphere(radius: float, sizes: tuple[float, ...]) -> Array:
    """Give the heights of a hemisphere, and minus infinity outside it."""
    inside = footprint_ball(radius, spacing=sizes, dtype=bool)
    axes = (
        ((np.arange(n) - n // 2) * size) ** 2 for n, size in zip(inside.shape, sizes, strict=True)
    )
    return np.where(inside, np.sqrt(np.maximum(radius**2 - sum(np.ix_(*axes)), 0)), -np.inf)


def remove_background(
    image: ArrayLike,
    radius: float = 50,
    *,
    surface: str = "paraboloid",
    structures: str = "bright",
    sigma: float = 0,
    spacing: ArrayLike | None = None,
    channel_axis: int | None = None,
    return_background: bool = False,
) -> Any:
    """Subtract an uneven background, by a sliding paraboloid, a rolling ball or a top-hat.

    The background is the surface that the shape sweeps below the image. That is a true opening,
    so a smooth background is followed exactly, whereas `rolling_ball` gives an erosion. NaN is
    skipped, and stays.

    Parameters
    ----------
    image : array_like
        Bright objects on a darker, uneven background.
    radius : float, optional
        The radius of curvature, larger than that of any object. For a curved shape, one unit of
        value counts as one of distance, so use a larger radius for a wider range of values.
    surface : {"paraboloid", "sphere", "flat"}, optional
        The paraboloid takes linear time for any radius. A sphere costs up to its area, and a flat
        disk its diameter.
    structures : {"bright", "dark"}, optional
        The kind of objects. Dark ones come out bright all the same.
    sigma : float, optional
        Estimate the background on a Gaussian blur of this width, in pixels, so that it does not
        sink to the bottom of the noise. The result can then be negative. NaN spreads in the blur.
    spacing : float or sequence of float, optional
        The size of a pixel along each axis.
    channel_axis : int, optional
        An axis whose channels are treated separately.
    return_background : bool, optional
        Also give the background.

    Returns
    -------
    objects : ndarray
        float32 for float16 and float32 images, and else float64.
    background : ndarray
        Only if `return_background`.

    See Also
    --------
    rolling_ball, morphokit.morphology.white_tophat

    Examples
    --------
    >>> remove_background([1, 2, 3, 14, 5, 6, 7], 1, surface="flat")
    array([0., 0., 0., 9., 0., 0., 1.])
    """
    image, gaps = split_gaps(image)
    pixels = check_channels(image, channel_axis, allow_nan=True)
    radius = check_number(radius, "radius", minimum=1e-09, maximum=1e18)
    sizes = check_spacing(spacing, pixels.ndim - 1)
    sigma = check_number(sigma, "sigma", minimum=0, maximum=1e4)
    check_choice(surface, "surface", ("paraboloid", "sphere", "flat"))
    dark = check_choice(structures, "structures", ("bright", "dark")) == "dark"
    values = pixels.astype(float_result(pixels.dtype)) * (-1 if dark else 1)
    background = np.empty_like(values)
    for channel in range(values.shape[-1]):
        relief = ndi.gaussian_filter(values[..., channel], sigma)
        if gaps:  # they hold 0, so dividing by the weight of the data gives its mean
            absent = check_channels(gaps.absent, channel_axis)[..., channel]
            weight = ndi.gaussian_filter((~absent).astype(relief.dtype), sigma)
            relief = np.ma.MaskedArray(relief / np.where(absent, 1, weight), absent)
        if surface == "paraboloid":
            background[..., channel] = parabolic_opening(
                relief, math.sqrt(2 * radius), spacing=sizes
            )
        elif surface == "sphere":
            background[..., channel] = nonflat.opening(relief, _sphere(radius, sizes))
        else:
            background[..., channel] = opening(
                relief, footprint_ball(radius, spacing=sizes), mode="ignore"
            )
    objects = gaps.restore(restore_channels(difference(values, background), channel_axis))
    if not return_background:
        return objects
    background = restore_channels(0 - background if dark else background, channel_axis)
    return objects, gaps.restore(background)
