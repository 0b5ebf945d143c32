"""The binary operators of scikit-image, with their own centres and mirroring."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_choice, check_image, check_out
from .._core.gaps import split_gaps
from .._core.typing import Array, FootprintLike
from .._kernels.flat_passes import deliver, parse_footprint, run_passes, with_blind_spots


def _binary(
    image: ArrayLike,
    footprint: FootprintLike | None,
    out: Array | None,
    mode: str,
    dilations: tuple[bool, ...],
) -> Array:
    image, gaps = split_gaps(image)
    image = check_image(image)
    if out is not None:
        check_out(out, image.shape)
    check_choice(mode, "mode", ("ignore", "max", "min"))
    passes = parse_footprint(footprint, image.ndim, late_center=True, allow_empty=True)
    result = image if image.dtype == bool else image != 0
    for dilate in dilations:
        steps = [step.mirrored() for step in passes] if dilate else passes
        empty = [i for i, step in enumerate(steps) if not np.count_nonzero(step.footprint)]
        if empty:  # every pixel is eroded by nothing, and none is dilated
            result, steps = np.full(image.shape, not dilate), steps[empty[-1] + 1 :]
        result = run_passes(gaps.skip(result, dilate), steps, dilate, mode)
        gaps = with_blind_spots(gaps, steps, mode)
    return deliver(gaps.blank(result), out)


def binary_erosion(
    image: ArrayLike,
    footprint: FootprintLike | None = None,
    out: Array | None = None,
    *,
    mode: str = "ignore",
) -> Array:
    """Keep the pixels at which the footprint fits inside the foreground.

    The cost is that of `erosion`, which new code can use on boolean images too.

    Parameters
    ----------
    image : array_like
        Non-zero pixels, NaN among them, are the foreground. Masked ones are ignored.
    footprint : array_like or sequence, optional
        As for `erosion`, except that along a side of even length the centre is
        the second of the two middle pixels.
    out : ndarray, optional
        Where to store the result. It may be `image`.
    mode : {"ignore", "max", "min"}, optional
        Whether the outside is ignored, foreground or background.

    Returns
    -------
    eroded : ndarray of bool
        Same shape as `image`.

    Examples
    --------
    >>> binary_erosion([0, 1, 1, 1, 0]).astype(int)
    array([0, 0, 1, 0, 0])
    """
    return _binary(image, footprint, out, mode, (False,))


def binary_dilation(
    image: ArrayLike,
    footprint: FootprintLike | None = None,
    out: Array | None = None,
    *,
    mode: str = "ignore",
) -> Array:
    """Stamp the footprint on every foreground pixel.

    That is `dilation` with ``mirror=True``.

    Parameters
    ----------
    image, footprint, out, mode
        As for `binary_erosion`.

    Returns
    -------
    dilated : ndarray of bool
        Same shape as `image`.

    Examples
    --------
    >>> binary_dilation([0, 0, 1, 0, 0], [0, 1, 1]).astype(int)
    array([0, 0, 1, 1, 0])
    """
    return _binary(image, footprint, out, mode, (True,))


def binary_opening(
    image: ArrayLike,
    footprint: FootprintLike | None = None,
    out: Array | None = None,
    *,
    mode: str = "ignore",
) -> Array:
    """Remove the foreground in which the footprint does not fit.

    Parameters
    ----------
    image, footprint, out, mode
        As for `binary_erosion`.

    Returns
    -------
    opened : ndarray of bool
        Same shape as `image`.

    Examples
    --------
    >>> binary_opening([0, 1, 0, 1, 1, 1, 0]).astype(int)
    array([0, 0, 0, 1, 1, 1, 0])
    """
    return _binary(image, footprint, out, mode, (False, True))


def binary_closing(
    image: ArrayLike,
    footprint: FootprintLike | None = None,
    out: Array | None = None,
    *,
    mode: str = "ignore",
) -> Array:
    """Fill the background in which the mirrored footprint does not fit.

    Parameters
    ----------
    image, footprint, out, mode
        As for `binary_erosion`.

    Returns
    -------
    closed : ndarray of bool
        Same shape as `image`.

    Examples
    --------
    >>> binary_closing([1, 0, 1, 0, 0, 0, 1]).astype(int)
    array([1, 1, 1, 0, 0, 0, 1])
    """
    return _binary(image, footprint, out, mode, (True, False))
