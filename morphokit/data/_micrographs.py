"""Imitations of laboratory images."""

from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage as ndi

from .._core.checks import check_integer, check_number
from .._core.typing import Array
from ..segmentation import influence_zones


class _Layout(NamedTuple):
    """Where the objects of an image lie."""

    n_objects: int
    zones: Array  # for each pixel, the number of the nearest centre, from 1
    distances: Array  # and how far that is
    noise: Array  # to be added to the finished image


def _scatter(size: int, count: int, noise: float, generator: np.random.Generator) -> _Layout:
    """Check the arguments, and scatter centres of which no two are close."""
    size = check_integer(size, "size", minimum=16, maximum=8192)
    count = check_integer(count, "count", minimum=1, maximum=(size // 8) ** 2)
    deviation = check_number(noise, "noise", minimum=0, maximum=1e6)

    # Each centre lies near the middle of its own cell, in a grid with some cells to spare.
    side = int(np.ceil(np.sqrt(1.3 * count)))
    cells = np.column_stack(np.divmod(generator.choice(side * side, count, replace=False), side))
    centers = ((cells + generator.uniform(0.3, 0.7, cells.shape)) * size / side).astype(int)

    markers = np.zeros((size, size), np.int32)
    markers[tuple(centers.T)] = np.arange(count) + 1
    zones = influence_zones(markers)
    distances = np.hypot(*(np.indices(zones.shape) - centers.T[:, zones - 1]))
    return _Layout(count, zones, distances, generator.normal(0, deviation, zones.shape))


def _in_radii(layout: _Layout, smallest: float, generator: np.random.Generator) -> Array:
    """Give each object a radius, and each pixel its distance from the centre in those radii.

    Radii range from `smallest` to 0.2 times the mean spacing of the centres.
    """
    radii = (
        generator.uniform(smallest, 0.2, layout.n_objects)
        * len(layout.zones)
        / layout.n_objects**0.5
    )
    return np.asarray(layout.distances / radii[layout.zones - 1])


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
    generator = np.random.default_rng(rng)
    layout = _scatter(size, count, noise, generator)
    tones = generator.permutation(np.linspace(40, 215, layout.n_objects))[layout.zones - 1]
    curvatures = generator.choice([-12, 12], layout.n_objects)[layout.zones - 1]
    shading = curvatures * (layout.distances / layout.distances.max()) ** 2
    return _as_bytes(ndi.gaussian_filter(tones + shading, 1) + layout.noise), layout.zones


def bubbles(
    size: int = 200, count: int = 14, *, noise: float = 0, rng: Any = 0
) -> tuple[Array, Array]:
    """Make a radiograph of dark bubbles, whose halos make them look larger than they are.

    Parameters
    ----------
    size : int, optional
        The side of the image, from 16 to 8192.
    count : int, optional
        The number of bubbles, at most one per 8x8 pixels.
    noise : float, optional
        The standard deviation of Gaussian noise.
    rng : int or numpy.random.Generator, optional
        The seed.

    Returns
    -------
    image : ndarray of uint8
        Of shape ``(size, size)``.
    labels : ndarray of int32
        The true bubbles, from 1, without their halos. The background is 0.

    Examples
    --------
    >>> int(bubbles()[1].max())
    14
    """
    generator = np.random.default_rng(rng)
    layout = _scatter(size, count, noise, generator)
    distance = _in_radii(layout, 0.12, generator)
    body = 100 / (1 + distance**8)
    halo = 45 / (1 + (distance / 1.9) ** 10)
    core = 12 * np.exp(-(distance**2))
    image = 220 - ndi.gaussian_filter(body + halo + core, 0.7) + layout.noise
    return _as_bytes(image), layout.zones * (distance <= 1)


def gel(size: int = 200, count: int = 30, *, noise: float = 2, rng: Any = 0) -> tuple[Array, Array]:
    """Make an electrophoresis gel: dark spots of very unequal depth on an uneven ground.

    Parameters
    ----------
    size : int, optional
        The side of the image, from 16 to 8192.
    count : int, optional
        The number of spots, at most one per 8x8 pixels.
    noise : float, optional
        The standard deviation of Gaussian noise.
    rng : int or numpy.random.Generator, optional
        The seed.

    Returns
    -------
    image : ndarray of uint8
        Of shape ``(size, size)``.
    labels : ndarray of int32
        The true spots, from 1. Each ends at half its depth, and the background is 0.

    Examples
    --------
    >>> int(gel()[1].max())
    30
    """
    generator = np.random.default_rng(rng)
    layout = _scatter(size, count, noise, generator)
    distance = _in_radii(layout, 0.1, generator)
    depth = generator.uniform(35, 170, layout.n_objects)[layout.zones - 1] * 0.5 ** (distance**2)
    ground = np.linspace(200, 225, len(depth))
    image = ground - ndi.gaussian_filter(depth, 0.7) + layout.noise
    return _as_bytes(image), layout.zones * (distance <= 1)
