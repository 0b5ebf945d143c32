"""Linear operators on periodic images. Each costs a few Fourier transforms, and gives float64."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from ..._core.checks import check_finite, check_image, check_integer, check_number
from ..._core.neighbors import check_footprint
from ..._core.typing import Array, Shape

_MAX_PIXELS = 2**31


def _check(image: ArrayLike, name: str = "image") -> Array:
    return check_finite(check_image(image, name), name, limit=1e100).astype(np.float64)


def _resample(image: Array, shape: Shape) -> Array:
    """Keep the frequencies that are strictly below the Nyquist limit of both shapes."""
    if image.size == 0:
        return np.zeros(shape)
    for axis, size in enumerate(shape):
        band = (slice(None),) * axis + (slice((min(size, image.shape[axis]) + 1) // 2),)
        image = fft.irfft(fft.rfft(image, axis=axis, norm="forward")[band], size, axis, "forward")
    return image


def decimate(image: ArrayLike, factor: int = 2) -> Array:
    """Shrink an image after an ideal low-pass filter: an erosion (Proposition 1).

    The mean is kept, a gain that eq. 5 omits, and the new Nyquist frequency is removed.

    Parameters
    ----------
    image : array_like
        With finite values.
    factor : int, optional
        It must divide every side.

    Returns
    -------
    small : ndarray of float64

    Examples
    --------
    >>> decimate([1, 3, 1, 3, 1, 3]).round(9)
    array([2., 2., 2.])
    """
    image, factor = _check(image), check_integer(factor, "factor", minimum=1)
    if any(size % factor for size in image.shape):
        raise ValueError(f"`factor` must divide the sides {image.shape}, got {factor}")
    return _resample(image, tuple(size // factor for size in image.shape))


def interpolate(image: ArrayLike, factor: int = 2) -> Array:
    """Enlarge an image without adding frequencies: the dilation adjoint to `decimate`.

    After `decimate`, it gives an opening, which is the ideal low-pass filter (Corollary 1). The
    residues of these openings are the Laplacian pyramid, which is thus a skeleton.

    Parameters
    ----------
    image : array_like
        With finite values.
    factor : int, optional
        The result may have up to 2**31 pixels.

    Returns
    -------
    large : ndarray of float64

    Examples
    --------
    >>> interpolate([4, 1, 1]).round(9) + 0
    array([4., 3., 1., 0., 1., 3.])
    """
    image, factor = _check(image), check_integer(factor, "factor", minimum=1)
    if max(image.size, 1) * factor**image.ndim > _MAX_PIXELS:
        raise ValueError(f"`factor` must give at most {_MAX_PIXELS} pixels, got {factor}")
    return _resample(image, tuple(size * factor for size in image.shape))


def _filter(image: ArrayLike, kernel: ArrayLike, tolerance: float | None) -> Array:
    """Apply a kernel or, with a tolerance, its pseudo-inverse."""
    image, weights = _check(image), _check(kernel, "kernel")
    check_footprint(weights, image.ndim, "kernel")
    if image.size == 0:
        return image
    wrapped, sides = np.zeros(image.shape), zip(weights.shape, image.shape, strict=True)
    np.add.at(wrapped, np.ix_(*((np.arange(k) - k // 2) % n for k, n in sides)), weights)
    gain = fft.rfftn(wrapped)
    if tolerance is not None:
        passes = np.abs(gain) > tolerance * np.abs(gain).max()
        gain = np.divide(1, gain, out=np.zeros_like(gain), where=passes)
    return np.asarray(fft.irfftn(fft.rfftn(image) * gain, image.shape))


def convolve(image: ArrayLike, kernel: ArrayLike) -> Array:
    """Convolve a periodic image with any kernel: an erosion (Proposition 4).

    Parameters
    ----------
    image, kernel : array_like
        With finite values and as many dimensions. The kernel's origin is at half its shape.

    Returns
    -------
    filtered : ndarray of float64

    Examples
    --------
    >>> convolve([5, 1, 1, 1], [0.25, 0.5, 0.25]).round(9)
    array([3., 2., 1., 2.])
    """
    return _filter(image, kernel, None)


def deconvolve(image: ArrayLike, kernel: ArrayLike, *, tolerance: float = 1e-9) -> Array:
    """Undo `convolve` at the frequencies that it passes: its adjoint dilation (eq. 8).

    They are adjoint on the images that have no other frequencies, which Proposition 5 omits.

    Parameters
    ----------
    image, kernel
        As for `convolve`.
    tolerance : float, optional
        A gain of at most this share of the greatest counts as zero.

    Returns
    -------
    restored : ndarray of float64

    Examples
    --------
    >>> deconvolve([3, 2, 1, 2], [0.25, 0.5, 0.25]).round(9) + 0
    array([4., 2., 0., 2.])
    """
    return _filter(image, kernel, check_number(tolerance, "tolerance", minimum=0))


def infimum(images: ArrayLike, *, tolerance: float = 1e-9) -> Array:
    """Keep each frequency at its least size where all images agree on its phase (eq. 3).

    Parameters
    ----------
    images : array_like
        One or more images with finite values, along the first axis.
    tolerance : float, optional
        Phases agree if turning one to the other moves a coefficient by at most this share of the
        greatest.

    Returns
    -------
    infimum : ndarray of float64

    Examples
    --------
    >>> infimum([[5, 1], [4, 6]]).round(9)
    array([3., 3.])
    """
    stack, tolerance = _check(images, "images"), check_number(tolerance, "tolerance", minimum=0)
    if stack.ndim < 2 or len(stack) == 0:
        raise ValueError(f"`images` must hold at least one image, got shape {stack.shape}")
    if stack.size == 0:
        return np.zeros(stack.shape[1:])
    spectra = fft.rfftn(stack, axes=range(1, stack.ndim))
    sizes = np.abs(spectra)
    least = np.take_along_axis(spectra, sizes.argmin(axis=0)[np.newaxis], 0)[0]
    turned = np.abs(least) * np.exp(1j * np.angle(spectra))
    agree = (np.abs(turned - least) <= tolerance * sizes.max()).all(axis=0)
    return np.asarray(fft.irfftn(least * agree, stack.shape[1:]))
