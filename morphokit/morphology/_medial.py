"""Medial lines and surfaces in two and three dimensions."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import (
    check_binary,
    check_number,
    check_spacing,
)
from .._core.jit import inline, kernel
from .._core.threads import MAX_SLAB
from .._core.typing import Array
from .._kernels.distance import nearest_zeros
from .._kernels.envelope import EUCLIDEAN
from .._kernels.peeling import ALL_ENDS, ANCHOR, NO_ENDS, Peeler

#: The steps of one digital surface send out fronts too. Their sources are near each other: the
#: squared gap stays below about this many diagonals of a voxel, times the distance travelled.
_SOURCE_GAP = 4.5


def _shells(depth: Array, sizes: tuple[float, ...]) -> Array:
    return np.ceil(np.nan_to_num(depth / min(sizes), posinf=0) - 1e-9)


def medial_lines(mask: Array, depth: Array, sizes: tuple[float, ...]) -> Array:
    """Thin a mask to lines, from the outside in."""
    peeler = Peeler(mask, keep_lengths=mask.ndim == 3)
    peeler.peel_by_depth(_shells(depth, sizes), ALL_ENDS)
    return np.asarray(peeler.pixels != 0)


@inline
def _place(p: int, height: int, width: int, sizes: Array) -> tuple[float, float, float]:
    return p // (height * width) * sizes[0], p // width % height * sizes[1], p % width * sizes[2]


@inline
def _apart(a: tuple[float, float, float], b: tuple[float, float, float]) -> float:
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2


@kernel
def _mark_shocks(
    nearest: Array,
    height: int,
    width: int,
    sizes: Array,
    cosine: float,
    gap: float,
    start: int,
    stop: int,
    out: Array,
) -> None:
    # Two fronts meet between adjacent voxels whose sources lie far apart. The voxel that is nearer
    # to the sources' bisector takes the mark.
    for p in range(start, stop):
        for step, side in (
            (1, width),
            (width, height),
            (height * width, nearest.size // (height * width)),
        ):
            q = p + step
            if (
                p // step % side == side - 1
                or nearest[p] == nearest[q]
                or nearest[p] == p
                or nearest[q] == q
            ):
                continue
            x, y = _place(p, height, width, sizes), _place(q, height, width, sizes)
            a, b = (
                _place(nearest[p], height, width, sizes),
                _place(nearest[q], height, width, sizes),
            )
            xa, xb, ya, yb, ab = (
                _apart(x, a),
                _apart(x, b),
                _apart(y, a),
                _apart(y, b),
                _apart(a, b),
            )
            at, da, db = (p, xa, xb) if xb - xa <= ya - yb else (q, ya, yb)
            if ab > gap * math.sqrt(da) and da + db - ab <= 2 * cosine * math.sqrt(da * db):
                out[at] = True


def medial_surface(
    image: ArrayLike,
    *,
    min_distance: float = 0,
    min_angle: float = 60,
    spacing: ArrayLike | None = None,
    preserve_topology: bool = True,
    return_distance: bool = False,
) -> Any:
    """Find the sheets on which fronts from different parts of an object's surface meet.

    The fronts of [1]_ are nearly Euclidean; ours come from the exact distance transform, also in
    linear time. In 2-D the sheets are lines. For lines in 3-D, see `medial_axis`.

    Parameters
    ----------
    image : array_like
        A 2-D or 3-D mask, whose zeros are the sources. For open surfaces, give their complement.
    min_distance : float, optional
        Leave out what is nearer to the sources than this.
    min_angle : float, optional
        And where the fronts meet at fewer degrees than this; 180 is head-on.
    spacing : float or sequence of float, optional
        The size of a pixel along each axis.
    preserve_topology : bool, optional
        Add what it takes to keep the components, tunnels and cavities of `image`.
    return_distance : bool, optional
        Also give the distance to the sources, which on the sheets is the half-width.

    Returns
    -------
    sheets : ndarray of bool
        Same shape as `image`.
    distances : ndarray of float64
        Only if `return_distance`.

    References
    ----------
    .. [1] F. F. Leymarie and B. B. Kimia, "Discrete 3D wave propagation for computing
           morphological operations from surface patches and unorganized points", ISMM 2000.

    Examples
    --------
    >>> import numpy as np
    >>> slab = np.pad(np.ones((5, 9, 9)), [(1, 1), (0, 0), (0, 0)])
    >>> medial_surface(slab).sum(axis=(1, 2))
    array([ 0,  0,  0, 81,  0,  0,  0])
    """
    mask = check_binary(image) != 0
    peeler, sizes = Peeler(mask), check_spacing(spacing, mask.ndim)
    least = check_number(min_distance, "min_distance", minimum=0)
    cosine = math.cos(math.radians(check_number(min_angle, "min_angle", minimum=0, maximum=180)))
    depth, nearest = nearest_zeros(mask, EUCLIDEAN, sizes) if mask.size else (mask * 1.0, mask)
    sheets, steps = np.zeros_like(mask), np.array((0.0, *sizes)[-3:]) / max(sizes)
    for start in range(0, 0 if mask.all() else mask.size, MAX_SLAB):
        limits = (
            cosine + 1e-12,
            _SOURCE_GAP * math.hypot(*steps),
            start,
            min(start + MAX_SLAB, mask.size),
        )
        _mark_shocks(
            nearest.ravel(), mask.shape[-2], mask.shape[-1], steps, *limits, sheets.ravel()
        )
    sheets &= depth >= least
    if preserve_topology:
        peeler.pixels[sheets] = ANCHOR
        peeler.peel_by_depth(_shells(depth, sizes), NO_ENDS)
        sheets = peeler.pixels != 0
    return (sheets, depth) if return_distance else sheets
