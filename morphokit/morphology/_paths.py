"""Openings and closings that keep long, thin structures: curved or straight."""

import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core import threads
from .._core.checks import as_numbers, check_finite, check_image, check_integer, check_ordered
from .._core.gaps import split_gaps
from .._core.keys import from_keys, to_keys
from .._core.neighbors import unit_offsets
from .._core.threads import run_tasks
from .._core.typing import Array
from .._kernels.flat_passes import FlatCall
from .._kernels.islands import finish_opening
from ._footprints import footprint_line
from ._path_sweeps import open_along

_MAX_NDIM, _MAX_MISSING, _MAX_ANGLES = 4, 32, 3600


def _lattice_directions(ndim: int) -> Array:
    if ndim > _MAX_NDIM:
        raise ValueError(f"`image` may have at most {_MAX_NDIM} dimensions here, got {ndim}")
    return np.array([step for step in unit_offsets(ndim, ndim).tolist() if step > [0] * ndim])


def _check_directions(directions: ArrayLike | None, ndim: int) -> Array:
    default = _lattice_directions(ndim)
    given = (
        default
        if directions is None
        else check_finite(as_numbers(directions, "directions"), "directions")
    )
    if given.ndim != 2 or given.shape[1] != ndim or len(given) == 0 or not given.any(axis=1).all():
        raise ValueError(
            f"`directions` must list non-zero vectors of length {ndim}, got {directions!r}"
        )
    return given


def _path_filter(
    image: ArrayLike, length: int, directions: ArrayLike | None, max_missing: int, closing: bool
) -> Array:
    image, gaps = split_gaps(image)
    image = check_ordered(image)
    length = check_integer(length, "length", minimum=1)
    missing = check_integer(
        max_missing, "max_missing", minimum=0, maximum=min(length - 1, _MAX_MISSING)
    )
    headings = _check_directions(directions, image.ndim)
    if not np.isin(headings, (-1, 0, 1)).all():
        raise ValueError(f"`directions` must hold -1, 0 and 1 only, got {directions!r}")
    if image.size == 0:
        return gaps.restore(image.copy())
    keys = np.atleast_2d(to_keys(gaps.sink(image, closing), closing))
    headings = np.pad(headings.astype(int), [(0, 0), (keys.ndim - image.ndim, 0)])
    out, around, merging = (
        np.full_like(keys, keys.min()),
        unit_offsets(keys.ndim, keys.ndim),
        threading.Lock(),
    )

    def open_one(number: int) -> None:
        heading = headings[number]
        if length > 1 + np.abs(heading) @ (np.array(keys.shape) - 1):
            return
        is_near = (np.abs(around - heading) <= 1).all(axis=1) & (around * heading > 0).any(axis=1)
        axis: int = max(np.flatnonzero(heading).tolist(), key=lambda axis: keys.shape[axis] > 1)
        order = [axis, *sorted(set(range(keys.ndim)) - {axis})]
        opened = open_along(
            keys.transpose(order), (around[is_near] * heading[axis])[:, order], length, missing
        )
        with merging:
            np.maximum(out.transpose(order), opened, out=out.transpose(order))

    if image.size * length < 16 * threads.MIN_SLAB:
        list(map(open_one, range(len(headings))))
    else:
        run_tasks(open_one, len(headings))
    opened = from_keys(out.reshape(image.shape), image.dtype, closing)
    return finish_opening(opened, image, gaps, image.ndim, closing)


def path_opening(
    image: ArrayLike, length: int, *, directions: ArrayLike | None = None, max_missing: int = 0
) -> Array:
    """Keep the bright structures that hold a long path, however thin or curved.

    A path keeps to one main direction, and each step may stray from it by 45 degrees [1]_. This
    finds vessels, cracks and fibres, and drops blobs and noise. The time follows the pixels times
    the length, a vector at a time. Memory stays within a small multiple of the image.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float image without NaN, of up to four dimensions.
    length : int
        The pixels in a path, which lies wholly inside the image.
    directions : array_like, optional
        The main directions, as rows of -1, 0 and 1. By default all: 4 in 2-D and 13 in 3-D.
    max_missing : int, optional
        A path may have this many darker pixels, at most 32, so that gaps do not break it. Each
        adds the time and memory of a plain opening. The gaps themselves stay dark.

    Returns
    -------
    opened : ndarray
        Same shape and dtype as `image`; its minimum where no path fits.

    References
    ----------
    .. [1] M. Buckley and H. Talbot, "Flexible linear openings and closings", ISMM 2000.

    Examples
    --------
    >>> path_opening([[5, 0, 5, 0, 0, 9], [0, 5, 0, 4, 0, 9]], 4)
    array([[4, 0, 4, 0, 0, 0],
           [0, 4, 0, 4, 0, 0]])
    """
    return _path_filter(image, length, directions, max_missing, closing=False)


def path_closing(
    image: ArrayLike, length: int, *, directions: ArrayLike | None = None, max_missing: int = 0
) -> Array:
    """Keep the dark structures that hold a long path, and fill the others.

    Parameters
    ----------
    image, length, directions, max_missing
        As for `path_opening`.

    Returns
    -------
    closed : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> path_closing([1, 1, 9, 1, 9, 9, 1], 4, max_missing=1)
    array([1, 1, 9, 1, 9, 9, 9])
    """
    return _path_filter(image, length, directions, max_missing, closing=True)


def _line_filter(
    image: ArrayLike,
    length: float,
    angles: ArrayLike | None,
    directions: ArrayLike | None,
    spacing: ArrayLike | None,
    oriented: bool,
    closing: bool,
) -> Any:
    image, gaps = split_gaps(image)
    image = check_image(image)
    if angles is not None and (directions is not None or image.ndim != 2):
        raise ValueError("`angles` are for 2-D images, and instead of `directions`")
    if image.ndim == 2 and directions is None:
        if np.ndim(given := 32 if angles is None else angles) == 0:
            count = check_integer(given, "angles", minimum=1, maximum=_MAX_ANGLES)
            given = np.arange(count) * 180 / count
        names: Array = check_finite(check_image(given, "angles"), "angles").astype(np.float64)
        if names.ndim != 1 or names.size == 0:
            raise ValueError(f"`angles` must be a number or a list of degrees, got {angles!r}")
        vectors = np.column_stack([-np.sin(np.radians(names)), np.cos(np.radians(names))])
    else:
        vectors = _check_directions(directions, image.ndim)
        names = np.arange(len(vectors))
    best: Any = None
    orientation = np.full(image.shape if oriented else (), names[0])
    for name, vector in zip(names, vectors, strict=True):
        line = footprint_line(length, direction=vector, spacing=spacing)
        result = FlatCall(image, line, gaps=gaps).compose(closing)
        best = result if best is None else best
        if oriented:
            np.copyto(orientation, name, where=result < best if closing else result > best)
        (np.fmin if closing else np.fmax)(best, result, out=best)
    best = gaps.restore(best)
    return (best, gaps.blank(orientation)) if oriented else best


def line_opening(
    image: ArrayLike,
    length: float,
    *,
    angles: ArrayLike | None = None,
    directions: ArrayLike | None = None,
    spacing: ArrayLike | None = None,
    return_orientation: bool = False,
) -> Any:
    """Keep the bright structures that hold a straight line, at any of several angles.

    This is the greatest of the openings by each line, and costs one each. NaN is skipped, and a
    line may stick out of the image.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float image.
    length, spacing
        As for `footprint_line`.
    angles : int or array_like, optional
        For a 2-D image: degrees, or how many to spread over a half turn. By default 32.
    directions : array_like, optional
        Or vectors, as rows. In other than two dimensions, by default those to the adjacent pixels.
    return_orientation : bool, optional
        Also tell which line gave each pixel its value; the first of equals.

    Returns
    -------
    opened : ndarray
        Same shape and dtype as `image`.
    orientation : ndarray
        Only if `return_orientation`: the angle, or the number of the direction.

    Examples
    --------
    >>> import numpy as np
    >>> opened, angle = line_opening(np.eye(7), 7, angles=4, return_orientation=True)
    >>> float(opened[3, 3]), float(angle[3, 3])
    (1.0, 135.0)
    """
    return _line_filter(image, length, angles, directions, spacing, bool(return_orientation), False)


def line_closing(
    image: ArrayLike,
    length: float,
    *,
    angles: ArrayLike | None = None,
    directions: ArrayLike | None = None,
    spacing: ArrayLike | None = None,
    return_orientation: bool = False,
) -> Any:
    """Keep the dark structures that hold a straight line, and fill the others.

    Parameters
    ----------
    image, length, angles, directions, spacing, return_orientation
        As for `line_opening`.

    Returns
    -------
    closed : ndarray
        Same shape and dtype as `image`.
    orientation : ndarray
        Only if `return_orientation`.

    Examples
    --------
    >>> line_closing([9, 1, 9, 2, 2, 2, 9], 3)
    array([9, 9, 9, 2, 2, 2, 9])
    """
    return _line_filter(image, length, angles, directions, spacing, bool(return_orientation), True)
