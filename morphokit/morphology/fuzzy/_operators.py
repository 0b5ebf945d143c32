"""Convolutions of a fuzzy set with a fuzzy footprint."""

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arrays import float_result
from ..._core.borders import CONSTANT
from ..._core.checks import check_image
from ..._core.neighbors import check_footprint
from ..._core.typing import Array
from ..._kernels.flat import flat_filter
from ..._kernels.norms import check_norm


def _convolve(image: ArrayLike, membership: ArrayLike, name: str, kind: str) -> Array:
    # Every product rises with the image, so pixels of equal membership share one flat filter.
    norm = check_norm(name, fuzzy=True)
    image = norm.check(check_image(image), "image")
    values = image.astype(float_result(image.dtype), copy=False)
    weights = norm.check(membership, "membership").astype(values.dtype)
    if not all(side % 2 for side in check_footprint(weights, image.ndim, "membership").shape):
        raise ValueError(f"`membership` must have odd sides, got shape {weights.shape}")
    largest, center = kind == "dilation", tuple(side // 2 for side in weights.shape)
    weights = np.flip(weights) if largest else weights
    product = norm.times if largest else norm.residual if kind == "adjoint" else norm.dual
    out = np.full_like(values, not largest)
    for weight in np.unique(weights[weights > 0]):
        extreme = flat_filter(
            values, weights == weight, center, largest=largest, border=CONSTANT, fill=not largest
        )
        term = product(extreme, 1 - weight if kind == "dual" else weight)
        (np.maximum if largest else np.minimum)(out, term, out=out)
    return out


def dilation(image: ArrayLike, membership: ArrayLike, *, norm: str = "min") -> Array:
    """Give the greatest product of ``image[p - q]`` and ``membership[q]``.

    The outside is ignored. Each distinct membership costs one flat dilation.

    Parameters
    ----------
    image : array_like
        With values from 0 to 1.
    membership : array_like
        A footprint with odd sides and values from 0 to 1.
    norm : {"min", "product", "lukasiewicz"}, optional
        The product: ``min(a, b)``, ``a * b`` or ``max(a + b - 1, 0)``.

    Returns
    -------
    dilated : ndarray
        float32 for float16 and float32 images, and else float64.

    Examples
    --------
    >>> dilation([0, 0, 0.8, 0, 0], [0.5, 1, 0.25], norm="product")
    array([0. , 0.4, 0.8, 0.2, 0. ])
    """
    return _convolve(image, membership, norm, "dilation")


def erosion(
    image: ArrayLike, membership: ArrayLike, *, norm: str = "min", adjoint: bool = True
) -> Array:
    """Give the greatest fuzzy set whose `dilation` stays below the image.

    Parameters
    ----------
    image, membership, norm
        As for `dilation`.
    adjoint : bool, optional
        If false, give instead the complement of the complement's dilation by the mirrored
        membership, as Werman and Peleg do. Only for "lukasiewicz" are the two the same.

    Returns
    -------
    eroded : ndarray
        Of floats.

    Examples
    --------
    >>> erosion([0.3, 0.6, 0.9, 0.6, 0.3], [0.5, 1, 0.5])
    array([0.3, 0.3, 0.9, 0.3, 0.3])
    """
    return _convolve(image, membership, norm, "adjoint" if adjoint else "dual")


def opening(image: ArrayLike, membership: ArrayLike, *, norm: str = "min") -> Array:
    """Apply the adjoint `erosion` and then `dilation`: a true opening, up to rounding.

    Parameters
    ----------
    image, membership, norm
        As for `dilation`.

    Returns
    -------
    opened : ndarray
        Of floats.

    Examples
    --------
    >>> opening([0.2, 0.2, 0.9, 0.2, 0.2], [0.5, 1, 0.5], norm="product")
    array([0.2, 0.2, 0.4, 0.2, 0.2])
    """
    return dilation(erosion(image, membership, norm=norm), membership, norm=norm)


def closing(image: ArrayLike, membership: ArrayLike, *, norm: str = "min") -> Array:
    """Apply `dilation` and then the adjoint `erosion`: a true closing, up to rounding.

    Parameters
    ----------
    image, membership, norm
        As for `dilation`.

    Returns
    -------
    closed : ndarray
        Of floats.

    Examples
    --------
    >>> closing([0.8, 0.8, 0, 0.8, 0.8], [0.5, 1, 0.5], norm="product")
    array([0.8, 0.8, 0.4, 0.8, 0.8])
    """
    return erosion(dilation(image, membership, norm=norm), membership, norm=norm)
