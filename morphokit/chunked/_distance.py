"""The distance transform: each chunk tells the others of the zeros that can matter to them."""

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from scipy import spatial

from .._core.checks import check_binary
from .._core.typing import Array
from .._kernels.distance import distances, lowest_envelope
from .._kernels.envelope import CHESSBOARD, CITYBLOCK, EUCLIDEAN
from ..morphology import dilation
from ..morphology._distance import check_distance_options
from ._gaps import split_lazily
from ._layout import Block, Layout
from ._passes import Lazy, Round, check_arrays, run

_NORMS = {EUCLIDEAN: 2, CITYBLOCK: 1, CHESSBOARD: np.inf}
_MOST_HALO, _BAND = 0.25, 32  # of a chunk's side; the pixels under a face that are tried first
Sizes = tuple[float, ...]


def _summarize(metric: int, sizes: Sizes, block: Block, chunk: Array) -> tuple[Array, float]:
    """Give the zeros that may be nearest to a pixel outside, and how far off its own can be."""
    # The way from such a zero to that pixel crosses a face, at a point to which it is nearest too.
    mask, slack = check_binary(chunk) != 0, sum(sizes)
    sites, reach = [np.zeros((0, mask.ndim), int)], 0.0
    if mask.all():
        return sites[0], math.inf
    for axis, side, _ in block.faces():
        view, depth = np.moveaxis(np.flip(mask, axis) if side else mask, axis, 0), _BAND
        steps = (sizes[axis], *sizes[:axis], *sizes[axis + 1 :])
        while True:
            band = np.ascontiguousarray(view[:depth])
            radii = distances(band, metric, steps, np.dtype(np.float64))[:1] + slack
            if depth >= len(view) or radii.max() < depth * steps[0]:
                break
            depth *= 4
        reach = max(reach, radii.max())
        deepest = np.minimum(
            lowest_envelope(2 * radii, CITYBLOCK, (min(sizes) / mask.ndim,) * mask.ndim, True),
            radii.max(),
        )
        exposed = dilation(band)
        exposed[0] = True
        found = np.argwhere(
            exposed & ~band & (np.ogrid[tuple(map(slice, band.shape))][0] * steps[0] <= deepest)
        )
        found[:, 0] = len(view) - 1 - found[:, 0] if side else found[:, 0]
        sites.append(found[:, np.insert(np.arange(1, mask.ndim), axis, 0)] + block.start)
    return np.concatenate(sites), reach


def _share(metric: int, sizes: Sizes, layout: Layout, summaries: list[Any]) -> list[Array]:
    """Give each chunk the zeros of the others that lie within its reach."""
    low = np.array([block.start for block in layout.blocks])
    high, answers = low + [block.shape for block in layout.blocks] - 1, []
    holders = np.flatnonzero([len(sites) for sites, _ in summaries])
    one = np.array([summaries[k][0][0] for k in holders]).reshape(-1, len(sizes))

    def length(gaps: Array) -> Array:
        return np.asarray(np.linalg.norm(np.maximum(gaps, 0) * sizes, _NORMS[metric], axis=-1))

    for k, (_, own) in enumerate(summaries):
        reach = min(
            own, length(np.maximum(one - low[k], high[k] - one)).min(initial=np.inf) + sum(sizes)
        )
        near = holders[
            (holders != k)
            & (length(np.maximum(low[holders] - high[k], low[k] - high[holders])) <= reach)
        ]
        sites = np.concatenate([one[:0], *(summaries[j][0] for j in near)]).astype(np.int64)
        answers.append(sites[length(np.maximum(sites - high[k], low[k] - sites)) <= reach] - low[k])
    return answers


def _finish(
    metric: int, sizes: Sizes, dtype: Any, block: Block, sites: Array, chunk: Array
) -> Array:
    # Near zeros are drawn around the chunk. The few pixels that a far one could reach look it up.
    mask, shape = check_binary(chunk), np.array(block.shape)
    beyond = np.maximum(-sites, sites - shape + 1)
    halo = np.minimum(beyond.max(axis=0, initial=0), np.ceil(_MOST_HALO * shape).astype(int))
    padded, near = (
        np.pad(mask, np.transpose([halo, halo]), constant_values=True),
        (beyond <= halo).all(axis=1),
    )
    padded[tuple((sites[near] + halo).T)] = False
    out = distances(padded, metric, sizes, dtype)[tuple(map(slice, halo, halo + shape))]
    if not near.all():
        clear = np.inf
        for axis in np.flatnonzero((beyond > halo).any(axis=0)).tolist():
            at = np.indices(block.shape, sparse=True)[axis]
            clear = np.minimum(
                clear, (np.minimum(at, shape[axis] - 1 - at) + halo[axis]) * sizes[axis]
            )
        unsure = out > clear
        far = spatial.KDTree(sites[~near] * sizes).query(
            np.argwhere(unsure) * sizes, p=_NORMS[metric]
        )[0]
        out[unsure] = np.minimum(out[unsure], far)
    return out


def distance_transform(
    image: Lazy,
    *,
    metric: str = "euclidean",
    spacing: ArrayLike | None = None,
    dtype: DTypeLike = np.float64,
) -> Lazy:
    """Apply `morphokit.morphology.distance_transform` to a Dask array, in two passes.

    Any distance is found, and is the same up to rounding. Those that leave a chunk by more than a
    quarter of its side are searched for pixel by pixel, which is about a hundred times slower.

    Parameters
    ----------
    image, metric, spacing, dtype
        As in memory.

    Examples
    --------
    >>> import dask.array as da
    >>> distance_transform(da.arange(5, chunks=2)).compute()
    array([0., 1., 2., 3., 4.])
    """
    image, gaps = split_lazily(check_arrays(image=image)[0])
    arrays = [gaps.fill(image, 1)]
    code, sizes, checked = check_distance_options(metric, spacing, dtype, arrays[0].ndim)
    step = Round(partial(_summarize, code, sizes), partial(_share, code, sizes))
    finish = partial(_finish, code, sizes, checked)
    return gaps.blank(run("distance", arrays, [step], finish, checked)[0])
