"""The lossy stage of Popat and Bloomberg's document coder."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_integer, check_ordered, check_scan
from .._core.typing import Array


def _rounded(values: Array, step: int) -> Array:
    """Round to the nearest multiple of `step` that fits in 8 bits."""
    return np.asarray(np.minimum(np.floor(values / step + 0.5) * step, 256 - step))


def pyramid_flatten(
    image: ArrayLike, n_bits: int = 4, thresholds: Sequence[float] = (16, 8, 8)
) -> Array:
    """Flatten the paper of a scan and its bleed-through, and keep the edges of the print.

    Values are rounded. Then blocks of 2x2 whose values are near their mean merge, level after
    level; pixels that have not merged are left out of the later means [1]_. The time is linear.

    Parameters
    ----------
    image : array_like of uint8
        A 2-D scan.
    n_bits : int, optional
        The low bits to round away, from 0 to 7.
    thresholds : list of float, optional
        For each level: a block merges if all of it is strictly nearer to its mean. So those up to
        ``2**(n_bits - 1)``, as in some of the paper's settings, change nothing.

    Returns
    -------
    flattened : ndarray of uint8
        Multiples of ``2**n_bits``.

    References
    ----------
    .. [1] K. Popat and D. S. Bloomberg, "Two-stage lossy/lossless compression of grayscale
           document images", ISMM 2000.

    Examples
    --------
    >>> import numpy as np
    >>> pyramid_flatten(np.uint8([[208, 208, 200, 10], [208, 192, 200, 200]]))
    array([[208, 208, 208,  16],
           [208, 208, 208, 208]], dtype=uint8)
    """
    step = 1 << check_integer(n_bits, "n_bits", minimum=0, maximum=7)
    limits = check_ordered(thresholds, "thresholds")
    if limits.ndim != 1:
        raise ValueError(f"`thresholds` must be a list of numbers, got {thresholds!r}")
    levels = [_rounded(check_scan(image).astype(np.float32), step)]
    # Going up, each level holds the value of the blocks that merge, and NaN for the others.
    for limit in limits.tolist():
        margins = [(0, side % 2) for side in levels[-1].shape]
        even = np.pad(levels[-1], margins, constant_values=np.nan)
        blocks = np.stack([even[i::2, j::2] for i, j in np.ndindex(2, 2)])
        mean = np.nansum(blocks, axis=0) / np.maximum((blocks >= 0).sum(axis=0), 1)
        spread = np.fmax.reduce(abs(blocks - mean))
        levels.append(np.where(spread < limit, _rounded(mean, step), np.nan))
    # Going down, a pixel takes the value of the largest block that it has merged into.
    out = levels.pop()
    for level in reversed(levels):
        coarse = out.repeat(2, 0).repeat(2, 1)[: level.shape[0], : level.shape[1]]
        out = np.where(np.isnan(coarse + level), level, coarse)
    return out.astype(np.uint8)
