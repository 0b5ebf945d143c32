"""Size distributions by openings."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import gap, index_dtype
from .._core.checks import check_choice, check_finite, check_ordered, check_spacing
from .._core.footprint_limit import MAX_PIXELS
from .._core.neighbors import check_connectivity
from .._core.threads import run_blocks
from .._core.typing import Array, Shape
from .._kernels.flat_passes import FlatCall
from .._kernels.labeling import find_components

_SHAPES = {"ball": 2, "diamond": 1, "box": np.inf}


def _footprint(shape: Any, size: float, image_shape: Shape, spacing: tuple[float, ...]) -> Array:
    if callable(shape):
        return np.asarray(shape(size))
    size *= 1 + 1e-9
    reach = [
        int(min(size / step, max(side - 1, 0)))
        for step, side in zip(spacing, image_shape, strict=True)
    ]
    if np.prod(2.0 * np.array(reach) + 1) > MAX_PIXELS:
        raise ValueError(f"`sizes` ask for a footprint of more than {MAX_PIXELS} pixels")
    if (power := _SHAPES[shape]) == np.inf:
        return np.ones([2 * n + 1 for n in reach], bool)
    axes = (
        np.abs(np.arange(-n, n + 1) * step) ** power for n, step in zip(reach, spacing, strict=True)
    )
    return np.asarray(sum(np.ix_(*axes)) <= size**power)


def _mean(image: Array) -> float:
    if image.size == 0:
        raise ValueError("with the `border` 'exclude', `sizes` leave no pixel of the image")
    exact = image.dtype.kind in "bu" and image.itemsize <= 2
    sums = (
        run_blocks(lambda rows: image[rows].sum(dtype=np.uint64), image.shape)
        if exact
        else [image.sum(dtype=float)]
    )
    return float(sum(sums) / image.size)


def _count_changes(before: Array, after: Array, connectivity: int) -> tuple[int, int, int]:
    """Count the components after a step, those that vanished in it, and those it created."""
    old, count = find_components(before, connectivity), find_components(after, connectivity).total
    labels = old.paint(np.arange(old.total + 1, dtype=index_dtype(before.size)))
    survivors = int(np.count_nonzero(np.bincount(labels[after])[1:]))
    return count, old.total - survivors, count - survivors


def granulometry(
    image: ArrayLike,
    sizes: ArrayLike,
    *,
    footprint: str | Callable[[Any], ArrayLike] = "ball",
    operation: str = "opening",
    weight: str = "area",
    border: str = "ignore",
    normalize: bool = True,
    spacing: ArrayLike | None = None,
    connectivity: int | None = None,
    return_changes: bool = False,
) -> Any:
    """Sieve an image: tell how much of it each of a series of openings removes.

    No segmentation is needed, and objects may touch. The differences of the curve are the size
    distribution. Each size costs two flat filters.

    Parameters
    ----------
    image : array_like
        A mask, or a grey image with finite values.
    sizes : array_like
        Radii. A negative one sieves the dark phase instead, by a closing.
    footprint : {"ball", "box", "diamond"} or callable, optional
        The shape; or a function that gives the footprint of a positive size, such as a line.
        Digital balls do not fit one another exactly, so their curve can dip slightly.
    operation : {"opening", "erosion"}, optional
        Erosions alone, and dilations for negative sizes, are quicker and often smoother [1]_.
    weight : {"area", "number"}, optional
        Measure the mean value, or count the components of a mask [2]_. Since an opening can split
        one, the count may rise.
    border : {"ignore", "exclude"}, optional
        A footprint may stick out of the image. Or, for "area", measure only where the outside could
        not have mattered, in a window that shrinks with the size.
    normalize : bool, optional
        Give the share of the phase that is gone, from 0 to 1; for a grey image, of the volume above
        its minimum or below its maximum. If false, give the mean value or the count itself.
    spacing : float or sequence of float, optional
        The size of a pixel along each axis, for the named shapes.
    connectivity : int, optional
        For "number", neighbours differ along at most this many axes; by default, all.
    return_changes : bool, optional
        For "number", also give how many components vanished, and how many splitting added, since
        the size before of the same sign.

    Returns
    -------
    curve : ndarray of float64
        One value per size.
    vanished, created : ndarray of int
        Only if `return_changes`.

    References
    ----------
    .. [1] A. Aubert, D. Jeulin and R. Hashimoto, "Surface texture classification from
           morphological transformations", ISMM 2000.
    .. [2] P. Pina, "Morphological granulometric deconstruction", ISMM 2000.

    Examples
    --------
    >>> granulometry([0, 1, 0, 1, 1, 1, 0], [0, 1, 2])
    array([0.  , 0.25, 1.  ])
    """
    image, given = (
        check_finite(check_ordered(image), "image"),
        check_finite(check_ordered(sizes, "sizes"), "sizes"),
    )
    steps = check_spacing(spacing, image.ndim)
    connectivity = check_connectivity(
        image.ndim if connectivity is None else connectivity, image.ndim
    )
    is_opening = check_choice(operation, "operation", ("opening", "erosion")) == "opening"
    by_number = check_choice(weight, "weight", ("area", "number")) == "number"
    excludes = check_choice(border, "border", ("ignore", "exclude")) == "exclude"
    if not callable(footprint):
        check_choice(footprint, "footprint", _SHAPES)
    if given.ndim != 1:
        raise ValueError(f"`sizes` must be a list of numbers, got shape {given.shape}")
    if (excludes and by_number) or (return_changes and not by_number):
        raise ValueError(
            "`border` belongs to the `weight` 'area', and `return_changes` to 'number'"
        )
    table = np.zeros((3, given.size))
    if by_number:
        image = image != 0
    elif normalize and image.size and image.dtype.kind in "iu":
        image = gap(image, image.min())
    phases = {False: image, True: ~image} if by_number else {}
    totals = {dark: find_components(phase, connectivity).total for dark, phase in phases.items()}
    whole = _mean(image) if image.size and not by_number else 0.0
    for k, size in enumerate(given.tolist() if image.size else []):
        dark, result, margins = size < 0, image, [0] * image.ndim
        if size:
            call = FlatCall(image, shape := _footprint(footprint, abs(size), image.shape, steps))
            result = (
                call.compose(dark) if is_opening else call.apply(image, largest=dark, mirror=dark)
            )
            margins = [side - 1 if is_opening else side // 2 for side in shape.shape]
        if by_number:
            before, phases[dark] = phases[dark], ~result if dark else result
            table[:, k] = _count_changes(before, phases[dark], connectivity)
            table[0, k] = (
                (totals[dark] - table[0, k]) / max(totals[dark], 1) if normalize else table[0, k]
            )
            continue
        window = tuple(
            slice(n, max(side - n, n)) for n, side in zip(margins, image.shape, strict=True)
        )
        table[0, k] = _mean(result[window] if excludes else result)
        if normalize:
            start = _mean(image[window]) if excludes else whole
            room = float(image.max() if dark else image.min()) - start
            table[0, k] = (table[0, k] - start) / room + 0.0 if room else 0
    return (table[0], *table[1:].astype(np.int64)) if return_changes else table[0]
