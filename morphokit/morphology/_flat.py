"""Grey erosion, dilation and their compositions, by flat footprints."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import difference
from .._core.gaps import split_gaps
from .._core.typing import Array, FootprintLike
from .._kernels.flat_passes import FlatCall, filter_if_plain


def _check_call(
    image: ArrayLike,
    footprint: FootprintLike | None,
    out: Array | None,
    mode: str,
    cval: float,
    channel_axis: int | None,
) -> FlatCall:
    image, gaps = split_gaps(image)
    return FlatCall(image, footprint, out, mode, cval, channel_axis, gaps)


def erosion(
    image: ArrayLike,
    footprint: FootprintLike | None = None,
    out: Array | None = None,
    *,
    mode: str = "reflect",
    cval: float = 0.0,
    channel_axis: int | None = None,
) -> Array:
    """Replace each pixel by the minimum under the footprint.

    Bright regions shrink and dark ones grow. NaN is skipped.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float image with any number of dimensions. The masked
        pixels of a masked array are skipped, and stay masked; so is a pixel that
        has only masked ones under the footprint.
    footprint : array_like or sequence, optional
        The neighbourhood, as an array of zeros and ones, or as a sequence of
        ``(array, repetitions)`` pairs to apply in turn. Along a side of even
        length the centre is the first of the two middle pixels. The default is
        the cross of adjacent pixels.
    out : ndarray, optional
        Where to store the result. It may be `image`. Values that do not fit its
        dtype are clipped.
    mode : str, optional
        What lies outside the image: "reflect", "mirror", "nearest", "wrap" or
        "constant" as in `scipy.ndimage`; "max" or "min" for the limits of the
        dtype; or "ignore".
    cval : float, optional
        The value for ``mode="constant"``, clipped to the range of the dtype.
    channel_axis : int, optional
        An axis whose channels are filtered separately. The footprint then has
        one dimension less than the image.

    Returns
    -------
    eroded : ndarray
        Same shape and dtype as `image`.

    Notes
    -----
    The algorithm follows from the footprint. A box or a line along an axis
    costs a few vector operations per pixel whatever its height [1]_, and the
    logarithm of its other sides. Any other footprint costs one or two per
    chord, a run of its pixels along a row [2]_. So an exact disk is quicker as
    one array than as a decomposition. A large boolean image is filtered with
    eight pixels to a byte.

    References
    ----------
    .. [1] J. Gil and R. Kimmel, "Efficient dilation, erosion, opening and
           closing algorithms", ISMM 2000.
    .. [2] E. R. Urbach and M. H. F. Wilkinson, "Efficient 2-D grayscale
           morphological transformations with arbitrary flat structuring
           elements", 2008.

    Examples
    --------
    >>> erosion([4, 7, 9, 8, 2], [1, 1, 1])
    array([4, 4, 7, 2, 2])
    """
    if out is None and channel_axis is None:
        eroded = filter_if_plain(image, footprint, False, mode)
        if eroded is not None:
            return eroded
    call = _check_call(image, footprint, out, mode, cval, channel_axis)
    return call.finish(call.apply(call.image, largest=False, out=out), out)


def dilation(
    image: ArrayLike,
    footprint: FootprintLike | None = None,
    out: Array | None = None,
    *,
    mode: str = "reflect",
    cval: float = 0.0,
    mirror: bool = False,
    channel_axis: int | None = None,
) -> Array:
    """Replace each pixel by the maximum under the footprint.

    Bright regions grow and dark ones shrink. NaN is skipped. The cost is that
    of `erosion`.

    Parameters
    ----------
    image, footprint, out, mode, cval, channel_axis
        As for `erosion`.
    mirror : bool, optional
        Reflect the footprint about its centre. That gives the dilation of the
        textbooks, the adjoint of `erosion`, which stamps the footprint on each
        bright pixel. By default, as in scikit-image, it is not reflected.

    Returns
    -------
    dilated : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> dilation([0, 0, 5, 0, 0], [0, 1, 1])
    array([0, 5, 5, 0, 0])
    >>> dilation([0, 0, 5, 0, 0], [0, 1, 1], mirror=True)
    array([0, 0, 5, 5, 0])
    """
    if out is None and channel_axis is None and not mirror:
        dilated = filter_if_plain(image, footprint, True, mode)
        if dilated is not None:
            return dilated
    call = _check_call(image, footprint, out, mode, cval, channel_axis)
    return call.finish(call.apply(call.image, largest=True, mirror=bool(mirror), out=out), out)


def opening(
    image: ArrayLike,
    footprint: FootprintLike | None = None,
    out: Array | None = None,
    *,
    mode: str = "reflect",
    cval: float = 0.0,
    channel_axis: int | None = None,
) -> Array:
    """Remove the bright details in which the footprint does not fit.

    An erosion and then a mirrored dilation, with one image in between. With
    ``mode="ignore"`` the result is idempotent and never above the image, for
    any footprint.

    Parameters
    ----------
    image, footprint, out, mode, cval, channel_axis
        As for `erosion`.

    Returns
    -------
    opened : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> opening([0, 9, 0, 5, 6, 5, 0], [1, 1, 1])
    array([0, 0, 0, 5, 5, 5, 0])
    """
    call = _check_call(image, footprint, out, mode, cval, channel_axis)
    return call.finish(call.compose(False, out), out)


def closing(
    image: ArrayLike,
    footprint: FootprintLike | None = None,
    out: Array | None = None,
    *,
    mode: str = "reflect",
    cval: float = 0.0,
    channel_axis: int | None = None,
) -> Array:
    """Fill the dark details in which the footprint does not fit.

    The dual of `opening`.

    Parameters
    ----------
    image, footprint, out, mode, cval, channel_axis
        As for `erosion`.

    Returns
    -------
    closed : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> closing([9, 0, 9, 4, 3, 4, 9], [1, 1, 1])
    array([9, 9, 9, 4, 4, 4, 9])
    """
    call = _check_call(image, footprint, out, mode, cval, channel_axis)
    return call.finish(call.compose(True, out), out)


def _residue(call: FlatCall, closing: bool, out: Array | None) -> Array:
    image, filtered = call.image, call.compose(closing)
    if out is not None and np.can_cast(image.dtype, out.dtype):  # it may hold more
        wider = out.dtype.newbyteorder("=")
        image, filtered = image.astype(wider, copy=False), filtered.astype(wider, copy=False)
    upper, lower = (filtered, image) if closing else (image, filtered)
    return call.finish(difference(upper, lower, filtered), out)


def white_tophat(
    image: ArrayLike,
    footprint: FootprintLike | None = None,
    out: Array | None = None,
    *,
    mode: str = "reflect",
    cval: float = 0.0,
    channel_axis: int | None = None,
) -> Array:
    """Keep the bright details: the image minus its `opening`.

    With a footprint larger than the objects, this removes an uneven background.
    The difference is clipped to the range of the dtype and never wraps around.

    Parameters
    ----------
    image, footprint, out, mode, cval, channel_axis
        As for `erosion`.

    Returns
    -------
    details : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> white_tophat([1, 9, 1, 5, 6, 5, 1], [1, 1, 1])
    array([0, 8, 0, 0, 1, 0, 0])
    """
    return _residue(_check_call(image, footprint, out, mode, cval, channel_axis), False, out)


def black_tophat(
    image: ArrayLike,
    footprint: FootprintLike | None = None,
    out: Array | None = None,
    *,
    mode: str = "reflect",
    cval: float = 0.0,
    channel_axis: int | None = None,
) -> Array:
    """Keep the dark details: the `closing` of the image minus the image.

    The dual of `white_tophat`.

    Parameters
    ----------
    image, footprint, out, mode, cval, channel_axis
        As for `erosion`.

    Returns
    -------
    details : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> black_tophat([9, 1, 9, 4, 3, 4, 9], [1, 1, 1])
    array([0, 8, 0, 0, 1, 0, 0])
    """
    return _residue(_check_call(image, footprint, out, mode, cval, channel_axis), True, out)
