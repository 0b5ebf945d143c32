"""Skeletons by structuring functions that differ from pixel to pixel."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arrays import index_dtype
from ..._core.checks import as_numbers, check_ordered
from ..._core.typing import Array, Shape
from ._decompositions import check_max_order, decompose
from ._families import MAX_ORDERS, Family
from ._skeleton import Skeleton
from ._steps import Step

_StructuringFunction = Callable[[Array], ArrayLike]


def _tabulate(function: _StructuringFunction, shape: Shape) -> Step:
    """Call a user's function on all pixels, and check what it gives."""
    if not callable(function):
        raise TypeError(
            f"`function` must be callable, or a list of callables, got {type(function).__name__}"
        )
    pixels = np.argwhere(np.ones(shape, bool))
    neighbors = as_numbers(function(pixels), "function")
    if neighbors.dtype.kind not in "iu":
        raise TypeError(f"`function` must give integer coordinates, got {neighbors.dtype}")
    size, ndim = len(pixels), len(shape)
    if neighbors.ndim != 3 or neighbors.shape[::2] != (size, ndim) or neighbors.shape[1] == 0:
        raise ValueError(
            f"`function` must give an array of shape ({size}, k, {ndim}) with k at least 1, "
            f"got {neighbors.shape}"
        )
    table = np.full((neighbors.shape[1], size), size, index_dtype(size))
    for row, places in zip(table, neighbors.swapaxes(0, 1), strict=True):
        is_inside = ((places >= 0) & (places < shape)).all(axis=1)
        if is_inside.any():
            row[is_inside] = np.ravel_multi_index(tuple(places[is_inside].astype(np.intp).T), shape)
    return Step("table", table)


def translation_variant(
    image: ArrayLike,
    function: _StructuringFunction | Sequence[_StructuringFunction],
    *,
    residue: str = "umbra",
    max_order: int | None = None,
) -> Skeleton:
    """Compute the skeleton by a structuring function, whose shape may depend on the position.

    The function gives each pixel a neighbourhood, which is its element of order 1. Its element of
    order n is the union of the elements of order n - 1 at those neighbours. So elements can follow
    a perspective, the rays of a fan, or a field of directions. This is the skeleton on a Boolean
    lattice (Sections 3.1.5 and 3.1.6 of [1]_). Each order costs the pixels times the neighbours.

    Parameters
    ----------
    image : array_like
        A mask or a grey image, without NaN. The background, also outside, is 0, or the least value
        if that is negative.
    function : callable or list of them
        It is called once, with the coordinates of all n pixels as an array of shape (n, ndim). It
        gives the integer coordinates of k neighbours of each, with shape (n, k, ndim). A pixel
        with fewer neighbours repeats one. They need not include the pixel itself, and may lie
        outside the image. The functions of a list are used in turn.
    residue : {"umbra", "difference"}, optional
        A grey point holds the erosion's value, or by how much that exceeds the opening.
    max_order : int, optional
        Stop there, and keep that whole erosion. Elements that stop growing fit at every order, so
        there is a default: the sum of the image's sides, times the number of functions.

    Returns
    -------
    skeleton : Skeleton
        It rebuilds the image with any function. Some points are not maximal if an element can lie
        in another of the same or a lower order. It holds a table of the neighbours, and its
        methods for redundant points are not available.

    See Also
    --------
    morphokit.morphology.skeleton_decomposition : Far quicker, for one footprint everywhere.
    quadtree : The skeleton by one such function, in linear time.

    References
    ----------
    .. [1] R. Kresch, "Morphological image representation for coding applications", 1995.

    Examples
    --------
    Pixel x has the neighbours 2x and 2x + 1, so its element of order n is the x-th block of
    ``2**n`` pixels:

    >>> def halves(pixels):
    ...     return 2 * pixels[:, None] + [[0], [1]]
    >>> skeleton = translation_variant([0, 1, 1, 1, 1, 1, 1, 1], halves)
    >>> skeleton.points.ravel(), skeleton.orders.ravel()
    (array([1, 1, 1]), array([0, 1, 2]))
    """
    image = check_ordered(image)
    max_order = check_max_order(max_order)
    functions = function if isinstance(function, Sequence) else [function]
    if not functions:
        raise ValueError(f"`function` must be callable, or a list of callables, got {function!r}")
    steps = [_tabulate(each, image.shape) for each in functions]
    if max_order is None:
        max_order = min(sum(image.shape) * len(steps), MAX_ORDERS - 1)
    return decompose(image, Family("linear", [steps]), residue, max_order)
