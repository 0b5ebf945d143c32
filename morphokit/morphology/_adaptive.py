"""Erosion and dilation by a disk whose radius varies from pixel to pixel."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import dtype_range
from .._core.checks import check_image, check_ordered, check_spacing
from .._core.typing import Array
from .._kernels.flat_passes import Pass, run_passes


def _classes(
    image: Array, radii: ArrayLike, spacing: ArrayLike | None
) -> Iterator[tuple[tuple[slice, ...], Array, Pass]]:
    """Give for each radius a window that holds its disks, its pixels there, and the disk."""
    given, sizes = (
        check_ordered(radii, "radii", shape=image.shape),
        check_spacing(spacing, image.ndim),
    )
    if given.size and given.min() < 0:
        raise ValueError(f"`radii` must not be negative, got {given.min()}")
    unit = min(sizes)
    longest = float(np.hypot.reduce(np.multiply(image.shape, sizes))) + unit
    steps = (np.minimum(given, longest, dtype=float) / unit + 1e-9).astype(np.intp)
    for step in np.flatnonzero(np.bincount(steps.ravel())):
        if step == 0:
            continue
        chosen, radius, window, axes = steps == step, step * unit * (1 + 1e-9), [], []
        for axis, (length, size) in enumerate(zip(image.shape, sizes, strict=True)):
            used = np.flatnonzero(np.moveaxis(chosen, axis, 0).reshape(length, -1).any(axis=1))
            reach = min(int(radius / size), length - 1)
            window.append(slice(max(used[0] - reach, 0), used[-1] + reach + 1))
            axes.append((np.arange(-reach, reach + 1) * size) ** 2)
        disk = np.asarray(sum(np.ix_(*axes)) <= radius**2)
        yield tuple(window), chosen[tuple(window)], Pass(disk, tuple(n // 2 for n in disk.shape), 1)


def adaptive_erosion(
    image: ArrayLike, radii: ArrayLike, *, spacing: ArrayLike | None = None
) -> Array:
    """Replace each pixel by the minimum within its own radius.

    It costs one flat filter for each distinct radius. NaN is skipped, and so is what lies
    outside the image.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float image.
    radii : array_like
        The radius at each pixel. It is rounded down to whole pixels, along the finest axis.
    spacing : float or sequence of float, optional
        The size of a pixel along each axis, in the units of `radii`.

    Returns
    -------
    eroded : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> adaptive_erosion([1, 5, 6, 7, 8], [0, 0, 2, 1, 0])
    array([1, 5, 1, 6, 8])
    """
    image = check_image(image)
    out = image.copy()
    for window, chosen, disk in _classes(image, radii, spacing):
        np.copyto(out[window], run_passes(image[window].copy(), [disk], False), where=chosen)
    return out


def adaptive_dilation(
    image: ArrayLike, radii: ArrayLike, *, spacing: ArrayLike | None = None
) -> Array:
    """Spread each pixel over its own radius, and keep the maximum.

    This is the adjoint of `adaptive_erosion`, so one after the other is a true opening or
    closing. It is not its mirror image, in which each pixel would look around itself.

    Parameters
    ----------
    image, radii, spacing
        As for `adaptive_erosion`.

    Returns
    -------
    dilated : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> adaptive_dilation([0, 0, 5, 0, 0, 0, 9], [0, 0, 2, 0, 0, 0, 1])
    array([5, 5, 5, 5, 5, 9, 9])
    """
    image = check_image(image)
    out = image.copy()
    nothing = image.dtype.type(np.nan if image.dtype.kind == "f" else dtype_range(image.dtype)[0])
    for window, chosen, disk in _classes(image, radii, spacing):
        spread = run_passes(np.where(chosen, image[window], nothing), [disk], True)
        np.fmax(out[window], spread, out=out[window])
    return out
