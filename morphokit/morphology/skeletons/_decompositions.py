"""The ways to make a `Skeleton`, after Kresch's thesis."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import (
    as_numbers,
    check_choice,
    check_finite,
    check_integer,
    check_labels,
    check_ordered,
    check_shape,
)
from ..._core.typing import Array
from ..._kernels.flat_passes import check_footprints
from ._families import Family, Step, flat_step
from ._skeleton import Skeleton, sweep

_MAX_LISTED = 256


def floor_of(image: Array) -> Any:
    """Give the background: 0, or the least value if that is negative."""
    return image.min(initial=0)


def check_generators(footprint: Any, ndim: int, name: str = "footprint") -> list[Step]:
    """Check one footprint, or a list of them to be used in turn."""
    is_list = (
        isinstance(footprint, list | tuple) and len(footprint) and np.ndim(footprint[0]) == ndim
    )
    return [flat_step(item, ndim, name) for item in (footprint if is_list else [footprint])]


def check_last(max_order: int | None) -> int | None:
    return None if max_order is None else check_integer(max_order, "max_order", minimum=0)


def _decompose(
    image: Array, family: Family, residue: str, max_order: int | None = None
) -> Skeleton:
    if check_choice(residue, "residue", ("umbra", "difference")) == "difference":
        check_finite(
            image, "image", np.finfo(image.dtype).max / 2 if image.dtype.kind == "f" else np.inf
        )
    floor = floor_of(image)
    return Skeleton._from_subsets(
        image, family, floor, residue, family.walk(image, floor, check_last(max_order))
    )


def skeleton_decomposition(
    image: ArrayLike,
    footprint: Any = None,
    *,
    growth: str = "linear",
    residue: str = "umbra",
    heights: ArrayLike | None = None,
    max_order: int | None = None,
) -> Skeleton:
    """Describe an image by its maximal elements: the skeleton that can be inverted.

    The points of order n are what an opening takes from the n-th erosion [1]_. They need not be
    connected; for thin lines see `skeletonize`. Each order costs two flat filters.

    Parameters
    ----------
    image : array_like
        A mask or a grey image, without NaN. The background, also outside, is 0, or the least value
        if that is negative.
    footprint : array_like or list of them, optional
        The step by which elements grow; by default a box of side 3. Those of a list are used in
        turn, so a square and a cross give octagons. The origin is the pixel nearest to the centre.
    growth : {"linear", "doubling"}, optional
        With "doubling" the steps are taken 1, 1, 2, 4, ... times, which gives few orders.
    residue : {"umbra", "difference"}, optional
        A grey point holds the erosion's value, or by how much that exceeds the opening.
    heights : array_like of int, optional
        Makes one footprint non-flat, for an integer image. None may be negative.
    max_order : int, optional
        Stop there, and keep that whole erosion.

    Returns
    -------
    skeleton : Skeleton
        Its `~Skeleton.reconstruct` gives the image back.

    See Also
    --------
    skeletons : Other families of elements.

    References
    ----------
    .. [1] R. Kresch, "Morphological image representation for coding applications", 1995.

    Examples
    --------
    >>> skeleton = skeleton_decomposition([0, 1, 3, 3, 3, 5, 3, 2, 2, 0])
    >>> skeleton.reconstruct(min_order=1)
    array([0, 1, 3, 3, 3, 3, 3, 2, 2, 0])
    """
    image = check_ordered(image)
    steps = check_generators(footprint, image.ndim)
    check_choice(growth, "growth", ("linear", "doubling"))
    if heights is not None:
        lifts = as_numbers(heights, "heights")
        check_shape(lifts, "heights", steps[0].array.shape)
        if (
            len(steps) > 1
            or growth != "linear"
            or lifts.dtype.kind not in "iu"
            or not 0 <= lifts.min() <= lifts.max() < 2**50
        ):
            raise ValueError(
                "`heights` must be integers from 0, for one footprint and linear growth"
            )
        if image.dtype.kind not in "iu" or np.abs(image.astype(float)).max(initial=0) > 2**52:
            raise ValueError("with `heights`, the `image` must hold integers within 2**52 of 0")
        steps = [steps[0]._replace(kind="heights", array=np.where(steps[0].array, lifts, -np.inf))]
    return _decompose(image, Family(growth, [steps]), residue, max_order)


def multiparameter(
    image: ArrayLike,
    footprints: Sequence[Any],
    *,
    residue: str = "umbra",
    max_order: int | None = None,
) -> Skeleton:
    """Decompose into elements that grow in several independent ways, such as all rectangles.

    Each combination of orders that fits costs two flat filters per parameter; there may be 65,536.

    Parameters
    ----------
    image, residue
        As for `morphokit.morphology.skeleton_decomposition`.
    footprints : list
        For each parameter, a footprint or a list of them. If an element fits in a larger one of
        another kind, as a cross does in a square, some points are not maximal.
    max_order : int, optional
        The greatest sum of the orders.

    Returns
    -------
    skeleton : Skeleton
        A pixel can be a point of several orders.

    Examples
    --------
    >>> multiparameter([[0, 1, 0], [1, 1, 1]], [[[1], [1]], [[1, 1]]]).orders
    array([[0, 2],
           [1, 0]])
    """
    image = check_ordered(image)
    check_footprints(footprints)
    steps = [check_generators(item, image.ndim, "footprints") for item in footprints]
    return _decompose(image, Family("linear", steps), residue, max_order)


def from_elements(
    image: ArrayLike, footprints: Sequence[ArrayLike], *, residue: str = "umbra"
) -> Skeleton:
    """Decompose into any given shapes, keeping those that lie in no larger one (Theorem 1).

    This gives the hybrid skeleton of a few chosen rectangles, or one of true disks. Each shape
    takes the memory of the image, and each pair of them a flat filter.

    Parameters
    ----------
    image, residue
        As for `morphokit.morphology.skeleton_decomposition`.
    footprints : list of array_like
        Up to 256 shapes, from few pixels to many. They get the orders from 1; 0 is the pixel.

    Returns
    -------
    skeleton : Skeleton
        With one parameter.

    Examples
    --------
    >>> from_elements([1, 0, 1, 1, 1, 0, 1, 1, 1, 1], [[1, 1], [1, 1, 1, 1]]).to_image()
    array([1, 0, 2, 2, 0, 0, 0, 3, 0, 0])
    """
    image = check_ordered(image)
    check_footprints(footprints)
    pixel = Step("flat", np.ones((1,) * image.ndim, bool), (0,) * image.ndim)
    steps = [pixel, *(flat_step(item, image.ndim, "footprints") for item in footprints)]
    if len(footprints) > _MAX_LISTED or (np.diff([step.array.sum() for step in steps]) < 0).any():
        raise ValueError(f"`footprints` must be at most {_MAX_LISTED}, from few pixels to many")
    return _decompose(image, Family("listed", [steps]), residue)


def _halvings(ndim: int, anisotropic: bool) -> list[list[Step]]:
    return [
        [Step("halve", axes)]
        for axes in np.arange(ndim).reshape((-1, 1) if anisotropic else (1, -1))
    ]


def quadtree(image: ArrayLike, *, anisotropic: bool = False, residue: str = "umbra") -> Skeleton:
    """Decompose into aligned blocks whose sides are powers of two. The time is linear.

    Parameters
    ----------
    image, residue
        As for `morphokit.morphology.skeleton_decomposition`.
    anisotropic : bool, optional
        Let each side double by itself. The blocks may then overlap.

    Returns
    -------
    skeleton : Skeleton
        A block of order n has the side ``2**n``.

    Examples
    --------
    >>> quadtree([0, 1, 1, 1, 1, 1, 1, 1]).to_image()
    array([0, 1, 2, 0, 3, 0, 0, 0])
    """
    image = check_ordered(image)
    return _decompose(image, Family("linear", _halvings(image.ndim, anisotropic)), residue)


def bitplanes(image: ArrayLike, *, quadtree: bool = False) -> Skeleton:
    """Decompose integers into their bits: the skeleton of halving the grey scale.

    The time is linear for each bit.

    Parameters
    ----------
    image : array_like of int
        Not negative.
    quadtree : bool, optional
        Also merge blocks, with a second parameter (Section 5.2.4).

    Returns
    -------
    skeleton : Skeleton
        Without `quadtree`, the points of order n are the pixels with bit n.

    Examples
    --------
    >>> bitplanes([5, 2]).reconstruct(min_order=1)
    array([4, 2])
    """
    image = check_labels(image, "image", allow_bool=False)
    if floor_of(image) < 0:
        raise ValueError(f"`image` must not be negative, got {image.min()}")
    steps = [[Step("bit", np.zeros(0))], *(_halvings(image.ndim, False) if quadtree else [])]
    return _decompose(image, Family("linear", steps), "difference")


def two_sided(
    image: ArrayLike, footprint: ArrayLike | None = None, *, max_order: int | None = None
) -> Skeleton:
    """Decompose into objects and holes alike, so that a pinhole adds just one point.

    The points tell what each level of an alternating sequential filter changes (Appendix D).
    What lies outside the image is ignored. Order n costs about 8n flat filters.

    Parameters
    ----------
    image : array_like
        A mask, or a grey image with finite values.
    footprint : array_like, optional
        The step by which elements grow; by default a box of side 3.
    max_order : int, optional
        Keep that level whole. By default, the first that is flat.

    Returns
    -------
    skeleton : Skeleton
        Of differences, with `negative` points.

    Examples
    --------
    >>> two_sided([0, 0, 0, 5, 0, 0, 0, 2, 2, 2, 0, 2, 2, 2]).negative[:2]
    array([False,  True])
    """
    image = check_ordered(image)
    check_finite(
        image, "image", np.finfo(image.dtype).max / 2 if image.dtype.kind == "f" else np.inf
    )
    step, last = flat_step(footprint, image.ndim), check_last(max_order)
    floor = image.min() if image.size else 0

    def subsets(level: Array) -> Iterator[tuple[Any, ...]]:
        for n in itertools.count():
            if n in (last, sum(level.shape)) or np.array_equal(sweep(level, step, False, 1), level):
                yield (n,), level, np.full_like(level, floor), False
                return
            low, high = sweep(level, step, False, n), sweep(level, step, True, n)
            grown = sweep(sweep(low, step, False, 1), step, True, 2 * n + 2)
            level = sweep(grown, step, False, n + 1)
            yield (n,), low, sweep(level, step, False, n), False
            yield (n,), sweep(level, step, True, n), high, True

    return Skeleton._from_subsets(
        image, Family("two-sided", [[step]]), floor, "difference", subsets(image)
    )
