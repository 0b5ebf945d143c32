"""Find the pictures on a scanned page."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_integer, check_number, check_scan
from .._core.typing import Array
from .._kernels.reduction import reduce_by_rank
from ..morphology import closing, opening, reconstruction

_BIN, _PAPER_SHARE = 24, 0.25


def _paper_edge(image: Array) -> float:
    """Give the dark edge of the darkest bin that holds much of the page; 256 if there is none."""
    counts = np.convolve(np.bincount(image[::2, ::2].ravel(), minlength=256), np.ones(_BIN))
    full = np.flatnonzero(counts[_BIN - 1 + 96 :] >= _PAPER_SHARE * image[::2, ::2].size)
    return float(full[0] + 96 - _BIN // 2) if full.size else 256


def halftone_mask(
    image: ArrayLike,
    threshold: float | None = None,
    *,
    ranks: Sequence[int] = (1, 2, 4),
    size: int = 5,
) -> Array:
    """Find the halftones and photographs on a page, as opposed to its text and lines.

    What is still solid ink after shrinking the page is a seed, and all ink that connects to it is
    the mask (Section 2.2 of Popat and Bloomberg, which gives no numbers). The time is linear.

    Parameters
    ----------
    image : array_like of uint8
        A 2-D scan, with light paper.
    threshold : float, optional
        Darker pixels are ink. By default, just below the darkest 24 values above 95 that hold a
        quarter of the page. If there are none, all is halftone.
    ranks : list of int, optional
        The successive `morphokit.transform.threshold_reduce`. Put more ones first for fine scans.
    size : int, optional
        A seed holds a square of this side on the shrunken page.

    Returns
    -------
    mask : ndarray of bool
        Same shape as `image`, with the gaps between the dots closed.

    Examples
    --------
    >>> import numpy as np
    >>> page = np.full((100, 100), 230, np.uint8)
    >>> page[:50:2, :50:2] = page[80] = 0
    >>> halftone_mask(page)[[21, 80], 21]
    array([ True, False])
    """
    image, side = check_scan(image), check_integer(size, "size", minimum=1, maximum=1000)
    ink = image < (
        _paper_edge(image) if threshold is None else check_number(threshold, "threshold")
    )
    if np.ndim(ranks) != 1 or len(ranks) > 32:
        raise ValueError(f"`ranks` must list up to 32 integers, got {ranks!r}")
    if ink.all():
        return np.asarray(ink)
    seed = ink
    for rank in ranks:
        seed = reduce_by_rank(seed, check_integer(rank, "ranks", minimum=1, maximum=4))
    seed = opening(seed, np.ones((side, side)), mode="constant")
    seed = seed[np.ix_(*(np.arange(n) >> len(ranks) for n in image.shape))]
    ink = closing(ink, np.ones((3, 3)))
    return np.asarray(reconstruction(seed & ink, ink, dtype=bool))
