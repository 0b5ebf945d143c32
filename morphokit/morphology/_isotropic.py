"""Binary operators with a Euclidean ball, through the distance transform."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_image, check_number, check_out
from .._core.gaps import split_gaps
from .._core.typing import Array
from .._kernels.flat_passes import deliver
from ._distance import distance_transform


def _isotropic(
    image: ArrayLike,
    radius: float,
    out: Array | None,
    spacing: ArrayLike | None,
    dilations: tuple[bool, ...],
) -> Array:
    image, gaps = split_gaps(image)
    result = check_image(image).astype(bool, copy=False)
    radius = check_number(radius, "radius")
    if out is not None:
        check_out(out, result.shape)
    # float32 separates a short distance between pixels from the next one, and is quicker.
    whole = spacing is None and 0 <= radius < 1024
    dtype = np.float32 if whole else np.float64
    if whole:
        near = range(max(int(radius**2) - 1, 0), int(radius**2) + 2)
        radius = math.sqrt(max(squared for squared in near if math.sqrt(squared) <= radius))
        radius = float(np.float32(radius))
    for dilate in dilations:
        others = gaps.fill(~result if dilate else result, True)
        distances = distance_transform(others, spacing=spacing, dtype=dtype)
        beyond = np.isinf(distances) if radius == np.inf else distances > radius
        result = ~beyond if dilate else beyond
    return deliver(gaps.blank(result), out)


def isotropic_erosion(
    image: ArrayLike, radius: float, out: Array | None = None, spacing: ArrayLike | None = None
) -> Array:
    """Keep the foreground that is more than `radius` from the background.

    It costs one `distance_transform`, whatever the radius.

    Parameters
    ----------
    image : array_like
        Non-zero pixels, NaN among them, are the foreground. What lies outside is
        ignored.
    radius : float
        The radius of the ball, in the units of `spacing`.
    out : ndarray, optional
        Where to store the result. It may be `image`.
    spacing : float or sequence of float, optional
        The size of a pixel along each axis.

    Returns
    -------
    eroded : ndarray of bool
        Same shape as `image`.

    Examples
    --------
    >>> isotropic_erosion([0, 1, 1, 1, 1], 2).astype(int)
    array([0, 0, 0, 1, 1])
    """
    return _isotropic(image, radius, out, spacing, (False,))


def isotropic_dilation(
    image: ArrayLike, radius: float, out: Array | None = None, spacing: ArrayLike | None = None
) -> Array:
    """Mark the pixels that are at most `radius` from the foreground.

    Parameters
    ----------
    image, radius, out, spacing
        As for `isotropic_erosion`.

    Returns
    -------
    dilated : ndarray of bool
        Same shape as `image`.

    Examples
    --------
    >>> isotropic_dilation([1, 0, 0, 0, 0], 1, spacing=0.5).astype(int)
    array([1, 1, 1, 0, 0])
    """
    return _isotropic(image, radius, out, spacing, (True,))


def isotropic_opening(
    image: ArrayLike, radius: float, out: Array | None = None, spacing: ArrayLike | None = None
) -> Array:
    """Remove the foreground in which a ball does not fit.

    Parameters
    ----------
    image, radius, out, spacing
        As for `isotropic_erosion`.

    Returns
    -------
    opened : ndarray of bool
        Same shape as `image`.

    Examples
    --------
    >>> isotropic_opening([0, 1, 0, 1, 1, 1, 0], 1).astype(int)
    array([0, 0, 0, 1, 1, 1, 0])
    """
    return _isotropic(image, radius, out, spacing, (False, True))


def isotropic_closing(
    image: ArrayLike, radius: float, out: Array | None = None, spacing: ArrayLike | None = None
) -> Array:
    """Fill the background in which a ball does not fit.

    Parameters
    ----------
    image, radius, out, spacing
        As for `isotropic_erosion`.

    Returns
    -------
    closed : ndarray of bool
        Same shape as `image`.

    Examples
    --------
    >>> isotropic_closing([1, 0, 1, 0, 0, 0, 1], 1).astype(int)
    array([1, 1, 1, 0, 0, 0, 1])
    """
    return _isotropic(image, radius, out, spacing, (True, False))
