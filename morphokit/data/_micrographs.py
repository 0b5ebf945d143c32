"""Imitations of laboratory images."""

from typing import Any

import numpy as np
from scipy import ndimage as ndi

from .._core.checks import check_integer, check_number
from .._core.typing import Array
from ..segmentation import influence_zones


def _scatter(size: int, count: int, noise: float, rng: Any) -> tuple[Array, Array, Any]:
    """Give an image of noise, points of which no two are close, and the generator."""
    size, generator = (
        check_integer(size, "size", minimum=16, maximum=8192),
        np.random.default_rng(rng),
    )
    count = check_integer(count, "count", minimum=1, maximum=(size // 8) ** 2)
    side = int(np.ceil(np.sqrt(1.3 * count)))
    cells = np.column_stack(np.divmod(generator.choice(side * side, count, replace=False), side))
    points = (cells + generator.uniform(0.3, 0.7, cells.shape)) * size / side
    deviation = check_number(noise, "noise", minimum=0, maximum=1e6)
    return generator.normal(0, deviation, (size, size)), points.astype(int), generator


def _zones(points: Array, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """Give the nearest point of each pixel, from 1, and the distance to it."""
    markers = np.zeros(shape, np.int32)
    markers[tuple(points.T)] = np.arange(len(points)) + 1
    zones = influence_zones(markers)
    return zones, np.hypot(*(np.indices(shape) - points.T[:, zones - 1]))


def _as_bytes(image: Array) -> Array:
    return np.rint(image).clip(0, 255).astype(np.uint8)


def polycrystal(
    size: int = 200, count: int = 25, *, noise: float = 1, rng: Any = 0
) -> tuple[Array, Array]:
    """Make a fracture surface: facets that each have their own brightness and shading.

    Parameters
    ----------
    size : int, optional
        The side of the image, from 16 to 8192.
    count : int, optional
        The number of objects, at most one per 8x8 pixels.
    noise : float, optional
        The standard deviation of Gaussian noise.
    rng : int or numpy.random.Generator, optional
        The seed.

    Returns
    -------
    image : ndarray of uint8
        Of shape ``(size, size)``.
    labels : ndarray of int32
        The true objects, from 1.

    Examples
    --------
    >>> int(polycrystal()[1].max())
    25
    """
    grain, points, generator = _scatter(size, count, noise, rng)
    labels, far = _zones(points, grain.shape)
    tones = generator.permutation(np.linspace(40, 215, len(points)))
    shading = generator.choice([-12, 12], len(points))[labels - 1] * (far / far.max()) ** 2
    return _as_bytes(ndi.gaussian_filter(tones[labels - 1] + shading, 1) + grain), labels


def bubbles(
    size: int = 200, count: int = 14, *, noise: float = 0, rng: Any = 0
) -> tuple[Array, Array]:
    """Make a radiograph of dark bubbles, whose halos make them look larger than they are.

    Parameters
    ----------
    size, count, noise, rng
        As for `polycrystal`.

    Returns
    -------
    image, labels : ndarray
        As for `polycrystal`; the background has label 0.

    Examples
    --------
    >>> int(bubbles()[1].max())
    14
    """
    grain, points, generator = _scatter(size, count, noise, rng)
    zones, far = _zones(points, grain.shape)
    far /= (generator.uniform(0.12, 0.2, len(points)) * len(grain) / len(points) ** 0.5)[zones - 1]
    depth = 100 / (1 + far**8) + 45 / (1 + (far / 1.9) ** 10) + 12 * np.exp(-(far**2))
    return _as_bytes(220 - ndi.gaussian_filter(depth, 0.7) + grain), zones * (far <= 1)


def gel(size: int = 200, count: int = 30, *, noise: float = 2, rng: Any = 0) -> tuple[Array, Array]:
    """Make an electrophoresis gel: dark spots of very unequal depth on an uneven ground.

    Parameters
    ----------
    size, count, noise, rng
        As for `polycrystal`.

    Returns
    -------
    image, labels : ndarray
        As for `polycrystal`. A spot ends at half its depth, and the background has label 0.

    Examples
    --------
    >>> int(gel()[1].max())
    30
    """
    grain, points, generator = _scatter(size, count, noise, rng)
    zones, far = _zones(points, grain.shape)
    far /= (generator.uniform(0.1, 0.2, len(points)) * len(grain) / len(points) ** 0.5)[zones - 1]
    depth = generator.uniform(35, 170, len(points))[zones - 1] * 0.5 ** (far**2)
    ground = np.linspace(200, 225, len(grain))
    return _as_bytes(ground - ndi.gaussian_filter(depth, 0.7) + grain), zones * (far <= 1)
