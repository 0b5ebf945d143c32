"""Random textures and damage."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage as ndi

from .._core.checks import check_finite, check_integer, check_number, check_ordered
from .._core.typing import Array
from ..morphology import cone_dilation


def rough_surface(size: int = 128, grain: float = 2, *, rng: Any = 0) -> Array:
    """Make the picture of a rough surface, lit from the left at 45 degrees, with its shadows.

    Parameters
    ----------
    size : int, optional
        The side of the image, at most 8192.
    grain : float, optional
        The width of the bumps, in pixels. Their slopes do not depend on it.
    rng : int or numpy.random.Generator, optional
        The seed.

    Returns
    -------
    image : ndarray of uint8
        Of shape ``(size, size)``.

    Examples
    --------
    >>> rough_surface(32).shape
    (32, 32)
    """
    size = check_integer(size, "size", minimum=2, maximum=8192)
    grain = check_number(grain, "grain", minimum=0.1, maximum=100)
    noise = np.random.default_rng(rng).normal(size=(size, size))
    relief = ndi.gaussian_filter(noise, grain, mode="wrap")
    relief *= 1.2 * grain / relief.std()

    # A matt surface is as bright as the cosine between its normal and the light.
    down, right = np.gradient(relief)
    cosine = np.maximum(1 + right, 0) / np.sqrt(2 * (1 + down**2 + right**2))
    # A ray falls by 1 a column, so a point is in shadow if one to its left meets a higher ray.
    ray_height = relief + np.arange(size)
    is_lit = np.maximum.accumulate(ray_height, axis=1) <= ray_height
    light = cosine * is_lit
    return np.asarray(np.rint(40 + 200 * light), np.uint8)


def boolean_pyramids(size: int = 256, *, density: float = 0.004, rng: Any = 0) -> Array:
    """Make a Boolean random function: the greatest of pyramids with random places and heights.

    Parameters
    ----------
    size : int, optional
        The side of the image, at most 8192.
    density : float, optional
        Pyramids per pixel.
    rng : int or numpy.random.Generator, optional
        The seed.

    Returns
    -------
    image : ndarray of uint8
        Heights from 60 to 160, and sides that fall by 10 a pixel.

    Examples
    --------
    >>> int(boolean_pyramids(64).max()) <= 160
    True
    """
    size = check_integer(size, "size", minimum=1, maximum=8192)
    density = check_number(density, "density", minimum=0, maximum=1)
    generator = np.random.default_rng(rng)
    is_summit = generator.random((size, size)) < density
    summits = is_summit * generator.integers(60, 161, (size, size))
    return cone_dilation(summits, 10, metric="chessboard").astype(np.uint8)


def film_dirt(
    frames: ArrayLike, *, coverage: float = 0.02, radius: float = 1.5, rng: Any = 0
) -> tuple[Array, Array]:
    """Add dark blotches to a sequence, new in every frame.

    Parameters
    ----------
    frames : array_like
        Grey images with finite values, along the first axis.
    coverage : float, optional
        The share of the pixels that are dirty.
    radius : float, optional
        About the size of a blotch, in pixels.
    rng : int or numpy.random.Generator, optional
        The seed.

    Returns
    -------
    dirty : ndarray
        Like `frames`, with a fifth of the light under the dirt.
    mask : ndarray of bool
        Where it is.

    Examples
    --------
    >>> import numpy as np
    >>> float(film_dirt(np.ones((2, 50, 50)), coverage=0.1)[1].mean())
    0.1
    """
    frames = check_finite(check_ordered(frames, "frames"), "frames")
    coverage = check_number(coverage, "coverage", minimum=0, maximum=1)
    radius = check_number(radius, "radius", minimum=0, maximum=100)
    noise = np.random.default_rng(rng).normal(size=frames.shape)
    field = ndi.gaussian_filter(noise, [0] + [radius] * (frames.ndim - 1), mode="wrap")
    mask = field < np.quantile(field, coverage) if field.size else field > 0
    return np.where(mask, (frames / 5).astype(frames.dtype), frames), mask
