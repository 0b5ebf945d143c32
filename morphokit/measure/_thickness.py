"""The size of the largest ball at each pixel."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_binary, check_choice, check_spacing
from .._core.typing import Array
from .._kernels.distance import distances
from .._kernels.envelope import METRICS


def local_thickness(
    image: ArrayLike, *, metric: str = "euclidean", spacing: ArrayLike | None = None
) -> Array:
    """Give each pixel the diameter of the largest ball inside the object that holds it.

    This is the granulometry as a map: of wall thickness, or on the background of pore size. Radii
    go in steps of the finest spacing, and each costs one distance transform of the part that is
    still left. A ball may stick out of the image.

    Parameters
    ----------
    image : array_like
        Non-zero pixels are the objects.
    metric, spacing
        As for `morphokit.morphology.distance_transform`; the metric sets the shape of the balls.

    Returns
    -------
    thickness : ndarray of float64
        Twice the radius, plus one step for the centre. 0 on the background, and infinite without
        one.

    Examples
    --------
    >>> local_thickness([0, 1, 0, 1, 1, 1, 1, 0])
    array([0., 1., 0., 3., 3., 3., 3., 0.])
    """
    mask = check_binary(image) != 0
    code, sizes = (
        METRICS[check_choice(metric, "metric", METRICS)],
        check_spacing(spacing, mask.ndim),
    )
    if mask.all():
        return np.full(mask.shape, np.inf)
    unit, floats = min(sizes), np.dtype(np.float64)
    steps = tuple(size / unit for size in sizes)
    radii = (np.ceil(distances(mask, code, steps, floats) - 1e-9) - 1).astype(np.intp)
    out = mask * unit
    for radius in np.flatnonzero(np.bincount(radii[mask])[1:]) + 1:
        centers, window = radii == radius, []
        for axis, step in enumerate(steps):
            used = np.flatnonzero(centers.any(axis=tuple(set(range(mask.ndim)) - {axis})))
            window.append(
                slice(max(used[0] - int(radius / step) - 1, 0), used[-1] + int(radius / step) + 2)
            )
        covered = distances(~centers[tuple(window)], code, steps, floats) <= radius + 1e-9
        np.copyto(out[tuple(window)], (2 * radius + 1) * unit, where=covered)
    return out
