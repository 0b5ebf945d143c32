"""Binary textures with the granulometries of an example."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_binary, check_integer, check_number, check_planar
from .._core.jit import kernel
from .._core.typing import Array
from .._kernels.union_find import find, unite
from ..measure import granulometry
from ..morphology import distance_transform

# What a new grain does: the number of components that it touches.
_ISOLATED, _ENLARGING, _BRIDGING = range(3)
_PASSES, _BATCH = 3, 1 << 14


@kernel
def _implant(
    labels: Array,
    sets: Array,
    tally: Array,
    places: Array,
    radius: int,
    kind: int,
    wanted: int,
    room: int,
) -> int:
    """Try a square at each place; give the grains, or if enlarging the pixels, still wanted."""
    # `tally` counts the labels in use and the pixels set. No grain may take it beyond `room`.
    height, width = labels.shape
    for place in places:
        if wanted <= 0:
            break
        y, x = divmod(place, width)
        first, is_bridge, added = 0, False, 0
        for i in range(max(y - radius - 1, 0), min(y + radius + 2, height)):
            for j in range(max(x - radius - 1, 0), min(x + radius + 2, width)):
                if labels[i, j]:
                    root = find(sets, labels[i, j])
                    is_bridge |= first != 0 and root != first
                    first = root
                else:
                    added += max(abs(i - y), abs(j - x)) <= radius
        if added == 0 or tally[1] + added > room or int(first != 0) + int(is_bridge) != kind:
            continue
        tally[0] += first == 0
        tally[1] += added
        own, wanted = first if first else tally[0], wanted - (added if kind == _ENLARGING else 1)
        for i in range(max(y - radius - 1, 0), min(y + radius + 2, height)):
            for j in range(max(x - radius - 1, 0), min(x + radius + 2, width)):
                if labels[i, j]:
                    unite(sets, own, labels[i, j])
                elif max(abs(i - y), abs(j - x)) <= radius:
                    labels[i, j] = own
    return wanted


def granulometric_texture(
    example: ArrayLike,
    shape: Sequence[int] | None = None,
    *,
    tolerance: float = 0.01,
    rng: Any = 0,
    return_shortfall: bool = False,
) -> Any:
    """Make a random mask whose size distributions, by area and by number, are those of an example.

    Squares are placed from the largest to the smallest [1]_. For each size, isolated ones replace
    the components that its opening makes vanish, bridging ones undo its splits, and others enlarge
    what is there up to the right area. The match is only close, since small grains can widen large
    ones. The time follows the pixels times the area of each size.

    Parameters
    ----------
    example : array_like
        A 2-D mask with some background. Its components connect diagonally too.
    shape : tuple of int, optional
        Of the result; by default, that of the example. Counts and areas scale with it.
    tolerance : float, optional
        The share by which the area may miss its goal at each size.
    rng : int or numpy.random.Generator, optional
        The seed.
    return_shortfall : bool, optional
        Also tell what found no place after three tries at every pixel.

    Returns
    -------
    texture : ndarray of bool
        The new mask.
    shortfall : ndarray of int, shape (n, 3)
        Only if `return_shortfall`. For each radius from 0: the isolated grains, the pixels of area
        and the bridges that are missing.

    References
    ----------
    .. [1] P. Pina, "Morphological granulometric deconstruction", ISMM 2000.

    Examples
    --------
    >>> import numpy as np
    >>> int(granulometric_texture(np.pad(np.eye(1), 9), (38, 38)).sum())
    4
    """
    mask = check_planar(check_binary(example, "example"), "example") != 0
    sides = (
        mask.shape
        if shape is None
        else tuple(check_integer(side, "shape", minimum=1, maximum=8192) for side in shape)
    )
    if mask.all() or len(sides) != 2:
        raise ValueError(f"`example` must have some background, and `shape` two sides; got {sides}")
    slack, generator = (
        check_number(tolerance, "tolerance", minimum=0, maximum=1),
        np.random.default_rng(rng),
    )
    radii, size = (
        np.arange(int(distance_transform(mask, metric="chessboard").max()) + 1),
        math.prod(sides),
    )
    areas = granulometry(mask, radii, footprint="box", normalize=False) * size
    changes = granulometry(mask, radii, footprint="box", weight="number", return_changes=True)[1:]
    vanished, created = (
        np.diff(np.rint(np.cumsum(counts) * size / mask.size)).astype(int) for counts in changes
    )
    labels, sets, tally = np.zeros(sides, np.int64), np.arange(size + 1), np.zeros(2, np.int64)
    shortfall = np.zeros((radii.size - 1, 3), np.int64)
    for radius in radii[-2::-1].tolist():
        for kind in _ISOLATED, _BRIDGING, _ENLARGING:
            room = math.ceil(areas[radius] * (1 + slack)) if kind == _ENLARGING else size
            wanted = (
                vanished[radius],
                round(areas[radius] * (1 - slack)) - tally[1],
                created[radius],
            )[kind]
            for _ in range(_PASSES):
                for places in (
                    np.array_split(generator.permutation(size), size // _BATCH + 1)
                    if wanted > 0
                    else ()
                ):
                    wanted = _implant(labels, sets, tally, places, radius, kind, int(wanted), room)
            shortfall[radius, kind] = max(wanted, 0)
    return (labels > 0, shortfall) if return_shortfall else labels > 0
