"""Erosion, dilation, hole filling and distances of all labels at once."""

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..._core.arrays import bits, index_dtype, readonly
from ..._core.checks import check_labels, warn_if_all_border
from ..._core.jit import kernel
from ..._core.neighbors import check_connectivity, footprint_offsets, make_grid, unit_footprint
from ..._core.threads import run_blocks, run_slabs
from ..._core.typing import Array
from ..._kernels.distance import distances
from ..._kernels.distance_options import check_distance_options
from ..._kernels.flat_passes import Pass, centered_footprint, run_passes
from ..._kernels.gather import gather
from ..._kernels.labeling import find_components


def _prepare(labels: ArrayLike, footprint: ArrayLike | None) -> tuple[Array, Array, Pass]:
    """Give the image, its labels as unsigned numbers, and the footprint with its centre."""
    image = check_labels(labels, "labels")
    step = centered_footprint(footprint, image.ndim)
    return image, bits(bits(image) != 0) if image.dtype == bool else bits(image), step


def _erode(labels: Array, step: Pass) -> Array:
    least, greatest = run_passes(labels, [step], False), run_passes(labels, [step], True)
    run_blocks(
        lambda rows: np.multiply(least[rows], least[rows] == greatest[rows], out=least[rows]),
        labels.shape,
    )
    return least


def _labels_around(labels: Array, step: Pass) -> tuple[Array, Array]:
    """Give the least and the greatest label under the footprint, or 0 if there is none."""
    least = run_passes(labels - 1, [step], False)  # 0 wraps around to the top, and back
    least += 1
    return least, run_passes(labels, [step], True)


@kernel
def _first_label(
    cells: Array, steps: Array, positions: Array, out: Array, start: int, stop: int
) -> None:
    for i in range(start, stop):
        k = 0
        while cells[positions[i] + steps[k]] == 0:  # two labels are known to be there
            k += 1
        out[i] = cells[positions[i] + steps[k]]


def _dilate(labels: Array, step: Pass) -> Array:
    step = step.mirrored()
    least, result = _labels_around(labels, step)
    contested = np.empty(labels.shape, bool)

    def settle(rows: slice) -> None:
        taken = labels[rows] != 0
        np.greater(least[rows] != result[rows], taken, out=contested[rows])
        np.copyto(result[rows], labels[rows], where=taken)

    run_blocks(settle, labels.shape)
    found = np.flatnonzero(contested)
    if found.size:
        grid = make_grid(labels.shape, footprint_offsets(step.footprint, step.center))
        cells, nearest = grid.empty(labels.dtype, 0), np.empty(found.size, labels.dtype)
        grid.pixels(cells)[...] = labels
        arrays = cells, grid.steps, readonly(grid.locate(found)), nearest
        run_slabs(
            lambda start, stop: _first_label(*arrays, start, stop), found.size, grid.steps.size
        )
        result.put(found, nearest)
    return result


def erosion(labels: ArrayLike, footprint: ArrayLike | None = None) -> Array:
    """Erode every label, away from the background and from the other labels.

    It costs two flat filters, however many labels there are.

    Parameters
    ----------
    labels : array_like of int or bool
        The labels; 0 is the background. What lies outside is ignored.
    footprint : array_like, optional
        The neighbourhood; its centre always counts as part of it. The default is
        the cross of adjacent pixels.

    Returns
    -------
    eroded : ndarray
        Same shape and dtype as `labels`.

    Examples
    --------
    >>> erosion([1, 1, 1, 2, 2, 2, 0])
    array([1, 1, 0, 0, 2, 0, 0])
    """
    image, numbers, step = _prepare(labels, footprint)
    return _erode(numbers, step).view(image.dtype)


def dilation(labels: ArrayLike, footprint: ArrayLike | None = None) -> Array:
    """Stamp the footprint on every labelled pixel, over the background only.

    A pixel that several labels reach takes that of the nearest pixel, and among
    equally near ones of the first in raster order. It costs two flat filters,
    and a search at those pixels.

    Parameters
    ----------
    labels, footprint
        As for `erosion`.

    Returns
    -------
    dilated : ndarray
        Same shape and dtype as `labels`.

    See Also
    --------
    morphokit.segmentation.expand_labels : Quicker for large round footprints.

    Examples
    --------
    >>> dilation([0, 0, 7, 0, 0, 0, 2, 3], [1, 1, 1, 1, 1])
    array([7, 7, 7, 7, 7, 2, 2, 3])
    """
    image, numbers, step = _prepare(labels, footprint)
    return _dilate(numbers, step).view(image.dtype)


def opening(labels: ArrayLike, footprint: ArrayLike | None = None) -> Array:
    """Remove the parts of every label in which the footprint does not fit.

    The result equals opening each label on its own. It costs three flat filters.

    Parameters
    ----------
    labels, footprint
        As for `erosion`.

    Returns
    -------
    opened : ndarray
        Same shape and dtype as `labels`.

    Examples
    --------
    >>> opening([0, 1, 1, 2, 2, 2, 0])
    array([0, 0, 0, 2, 2, 2, 0])
    """
    image, numbers, step = _prepare(labels, footprint)
    return run_passes(_erode(numbers, step), [step.mirrored()], True).view(image.dtype)


def closing(labels: ArrayLike, footprint: ArrayLike | None = None) -> Array:
    """Fill the narrow gaps and dents of every label, over the background only.

    This is `dilation` and then `erosion`, after which every labelled pixel gets
    its label back. Away from other labels it equals closing each label on its
    own; where labels compete for the background, it fills less.

    Parameters
    ----------
    labels, footprint
        As for `erosion`.

    Returns
    -------
    closed : ndarray
        Same shape and dtype as `labels`.

    Examples
    --------
    >>> closing([1, 0, 1, 0, 2, 0, 0, 2])
    array([1, 1, 1, 0, 2, 2, 2, 2])
    """
    image, numbers, step = _prepare(labels, footprint)
    closed = _erode(_dilate(numbers, step), step)
    closed |= numbers  # a labelled pixel holds its own label or 0
    return closed.view(image.dtype)


def fill_holes(labels: ArrayLike, *, connectivity: int = 1) -> Array:
    """Fill each cavity of the background that is bordered by one label alone.

    Gaps between different labels stay, and so does a cavity that holds an island
    of another label. No label is overwritten. The time is near-linear.

    Parameters
    ----------
    labels : array_like of int or bool
        The labels; 0 is the background.
    connectivity : int, optional
        The background connects between pixels that differ along at most this many
        axes. It is no cavity if it reaches the edge.

    Returns
    -------
    filled : ndarray
        Same shape and dtype as `labels`.

    Examples
    --------
    >>> fill_holes([0, 1, 0, 1, 0, 2, 0, 0, 2])
    array([0, 1, 1, 1, 0, 2, 2, 2, 2])
    """
    image = check_labels(labels, "labels")
    connectivity = check_connectivity(connectivity, image.ndim)
    warn_if_all_border(image.shape, "labels")
    _, numbers, step = _prepare(image, unit_footprint(image.ndim, connectivity))
    background = find_components(numbers != 0, connectivity, invert=True)
    count = background.total + 1
    cavities = background.paint(
        np.arange(count, dtype=index_dtype(count)) * ~background.at_border()
    )
    least, greatest = _labels_around(numbers, step)
    rim = np.flatnonzero((cavities != 0) & (greatest != 0))
    low, high = (
        np.full(count, np.iinfo(numbers.dtype).max, numbers.dtype),
        np.zeros(count, numbers.dtype),
    )
    np.minimum.at(low, cavities.take(rim), least.take(rim))
    np.maximum.at(high, cavities.take(rim), greatest.take(rim))
    filled = gather(high * (low == high), cavities, greatest)
    filled |= numbers
    return filled.view(image.dtype)


def distance_transform(
    labels: ArrayLike,
    *,
    metric: str = "euclidean",
    spacing: ArrayLike | None = None,
    dtype: DTypeLike = np.float64,
) -> Array:
    """Give each labelled pixel its exact distance to the nearest pixel without that label.

    The result equals one transform for each label, in the linear time of one.

    Parameters
    ----------
    labels : array_like of int or bool
        The labels; 0 is the background. What lies outside is ignored.
    metric, spacing, dtype
        As for `morphokit.morphology.distance_transform`.

    Returns
    -------
    distances : ndarray
        Same shape as `labels`. Infinite if one label fills the image.

    Examples
    --------
    >>> distance_transform([1, 1, 2, 2, 2, 0])
    array([2., 1., 1., 2., 1., 0.])
    """
    image = check_labels(labels, "labels")
    return distances(image, *check_distance_options(metric, spacing, dtype, image.ndim))
