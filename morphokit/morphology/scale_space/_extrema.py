"""The dilation-erosion scale space, and the extrema that survive in it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import check_finite, check_number, check_ordered
from ..._core.neighbors import unit_footprint, unit_offsets
from ..._core.typing import Array
from ..._kernels.distance import lowest_envelope
from ..._kernels.envelope import CITYBLOCK, EUCLIDEAN
from ..._kernels.flat_passes import Pass, run_passes
from ..._kernels.plateaus import regional_maxima


def _erode_once(image: Array, slope: float) -> Array:
    """Erode by the paraboloid, cut to a side of 3."""
    out = image.copy()
    for axis in range(image.ndim):
        lines = np.moveaxis(out, axis, 0)
        raised = lines + slope
        np.minimum(lines[1:], raised[:-1], out=lines[1:])
        np.minimum(lines[:-1], raised[1:], out=lines[:-1])
    return out


def _erode_guarded(image: Array, slope: float, barrier: float, height: float) -> Array:
    offsets, box = unit_offsets(image.ndim, image.ndim), unit_footprint(image.ndim, image.ndim)
    minima = regional_maxima(image, offsets, True, True)
    guarded = run_passes(np.where(minima, image, -np.inf), [Pass(box, (1,) * image.ndim, 1)], True)
    limit = lowest_envelope(image, CITYBLOCK, (slope,) * image.ndim)
    is_frozen, state = (guarded - limit >= barrier) & ~minima, image
    while True:
        lowered = _erode_once(state, slope)
        np.add(lowered, height, out=lowered, where=image - lowered >= height)
        lowered = np.where(is_frozen, state, np.minimum(lowered, state))
        if np.array_equal(lowered, state):
            return lowered
        state = lowered


def dilation_erosion(
    image: ArrayLike,
    sigma: float,
    *,
    idempotent: bool = False,
    barrier: float | None = None,
    height: float | None = None,
) -> Array:
    """Smooth by a paraboloid: dilate at a positive scale, and erode at a negative one.

    As the scale grows, maxima (or minima) vanish, and those that stay keep their place
    and value. The time is linear. With `barrier` or `height`, it is a pass over the image
    for each pixel that a minimum reaches across.

    Parameters
    ----------
    image : array_like
        With finite values.
    sigma : float
        The scale: the paraboloid is ``-|x|**2 / |sigma|``.
    idempotent : bool, optional
        Repeat until nothing changes [1]_. That equals one pass of a cityblock cone of slope
        ``1 / |sigma|``, so an extremum stays unless one that far away beats it by the slope.
    barrier : float, optional
        With `idempotent`, never change the pixels around an extremum that would otherwise
        pass it by this much (eq. 6). Extrema of very different value then both stay.
    height : float, optional
        With `idempotent`, hold a pixel back by this much once it is to change by as much
        (eq. 7), so that a high wall between two extrema keeps them apart. The paper does
        not say when this applies; here, in every step.

    Returns
    -------
    smoothed : ndarray of float64
        Same shape as `image`.

    References
    ----------
    .. [1] N. J. Leite and M. D. Teixeira, "An idempotent scale-space approach for
           morphological segmentation", ISMM 2000.

    Examples
    --------
    >>> dilation_erosion([0, 20, 20, 20, 5, 20], -1)
    array([0., 1., 4., 6., 5., 6.])
    >>> dilation_erosion([0, 20, 20, 20, 5, 20], -1, idempotent=True)
    array([0., 1., 2., 3., 4., 5.])
    """
    image = check_finite(check_ordered(image), "image", limit=1e100).astype(np.float64)
    sigma = check_number(sigma, "sigma", minimum=-1e100, maximum=1e100)
    wall = math.inf if barrier is None else check_number(barrier, "barrier", minimum=0)
    hold = math.inf if height is None else check_number(height, "height", minimum=0)
    if not idempotent and (barrier, height) != (None, None):
        raise ValueError("`barrier` and `height` need `idempotent` to be true")
    if abs(sigma) < 1e-100 or image.size == 0:
        return image
    sign, slope = -1.0 if sigma > 0 else 1.0, 1 / abs(sigma)
    if min(wall, hold) < math.inf:
        return sign * _erode_guarded(sign * image, slope, wall, hold) + 0.0
    metric, size = (CITYBLOCK, slope) if idempotent else (EUCLIDEAN, math.sqrt(slope))
    return sign * lowest_envelope(sign * image, metric, (size,) * image.ndim) + 0.0


def extrema(
    image: ArrayLike,
    sigma: float,
    *,
    idempotent: bool = True,
    barrier: float | None = None,
    height: float | None = None,
) -> Array:
    """Mark the maxima that survive a positive scale, or the minima that survive a negative one.

    They make watershed markers that weigh both depth and distance: a shallow spot survives
    far from a deep one, but not beside it. The cost is that of `dilation_erosion`.

    Parameters
    ----------
    image, sigma, idempotent, barrier, height
        As for `dilation_erosion`; `sigma` is not 0.

    Returns
    -------
    markers : ndarray of bool
        The regional extrema of the smoothed image, with diagonal neighbours.

    Examples
    --------
    >>> [extrema([0, 20, 20, 20, 5, 20], sigma).sum().item() for sigma in (-0.5, -1)]
    [2, 1]
    """
    sigma = check_number(sigma, "sigma")
    if sigma == 0:
        raise ValueError("`sigma` must be positive for maxima or negative for minima, got 0")
    smooth = dilation_erosion(image, sigma, idempotent=idempotent, barrier=barrier, height=height)
    if smooth.size == 0:
        return smooth.astype(bool)
    return regional_maxima(smooth, unit_offsets(smooth.ndim, smooth.ndim), sigma < 0, True)
