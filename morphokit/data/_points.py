"""Random points."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_finite, check_image, check_spacing
from .._core.typing import Array

_MAX_POINTS = 10**8


def poisson_points(
    intensity: ArrayLike, *, spacing: ArrayLike | None = None, rng: Any = 0
) -> Array:
    """Simulate a Poisson point process: scatter points independently, as densely as an image says.

    Parameters
    ----------
    intensity : array_like
        The mean number of points per unit of volume, for at most 10**8 points in all.
    spacing : float or sequence of floats, optional
        The size of a pixel. Pixel i reaches from ``i * spacing`` to the next.
    rng : int or numpy.random.Generator, optional
        The same seed gives the same points.

    Returns
    -------
    points : ndarray of shape (n, ndim)

    Examples
    --------
    >>> bool((poisson_points([0, 50]) >= 1).all())
    True
    """
    density = check_finite(check_image(intensity, "intensity"), "intensity", 1e100)
    sizes = check_spacing(spacing, density.ndim)
    generator = np.random.default_rng(rng)
    means = density.astype(np.float64).ravel() * np.prod(sizes)
    if (means < 0).any() or not means.sum() <= _MAX_POINTS:
        raise ValueError(f"`intensity` must be at least 0, and give at most {_MAX_POINTS} points")
    pixels = np.arange(means.size).repeat(generator.poisson(means))
    corners = np.transpose(np.unravel_index(pixels, density.shape))
    return np.asarray((corners + generator.random(corners.shape)) * sizes)
