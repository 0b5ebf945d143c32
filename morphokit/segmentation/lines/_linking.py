"""A Markov field on segments and the links between their ends.

The nodes are the segments and then the links. End e belongs to segment ``e // 2``, and its clique
is that segment with the links there.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import spatial

from ..._core.checks import as_numbers, check_finite, check_image, check_number, check_planar
from ..._core.jit import inline, kernel
from ..._core.typing import Array

_MAX_LINKS, _SAMPLES = 5_000_000, 16
_TEMPERATURES = [*np.geomspace(1.5, 0.02, 1000), 0, 0, 0]


class Field(NamedTuple):
    """The terms of the energy."""

    #: For each node, the cost of not being a road.
    absent: Array
    #: For each node, the two ends whose cliques hold it.
    ends: Array
    #: For each node and end, the clique's cost if the segment is alone, or has just this link.
    present: Array
    #: The cost of each node in any other clique.
    crowding: float


@inline
def _clique(is_on: bool, alone: float, links: int, paired: float, crowding: float) -> float:
    if is_on and links < 2:
        return paired if links else alone
    return crowding * (links + is_on)


@kernel
def _sweep(
    absent: Array,
    ends: Array,
    present: Array,
    crowding: float,
    labels: Array,
    links: Array,
    paired: Array,
    allowance: Array,
) -> None:
    # For each end, `links` counts the links that are on, and `paired` adds up their costs there.
    # A node flips if that raises the energy by less than its allowance.
    for node in range(labels.size):
        is_link, sign = node >= links.size // 2, -1 if labels[node] else 1
        rise = -sign * absent[node]
        for side in range(2):
            end = ends[node, side]
            is_on, alone = labels[end // 2], present[end // 2, end % 2]
            rise -= _clique(is_on, alone, links[end], paired[end], crowding)
            count, cost = links[end], paired[end]
            if is_link:
                count, cost = count + sign, cost + sign * present[node, side]
            rise += _clique(is_on == is_link, alone, count, cost, crowding)
        if rise < allowance[node]:
            labels[node] = not labels[node]
            for side in range(2 * is_link):
                links[ends[node, side]] += sign
                paired[ends[node, side]] += sign * present[node, side]


def anneal(field: Field, count: int, rng: np.random.Generator) -> Array:
    """Label the nodes of a field with `count` segments, seeking the least energy."""
    labels = np.zeros(len(field.absent), bool)
    links, paired = np.zeros(2 * count, np.int64), np.zeros(2 * count)
    for temperature in _TEMPERATURES:
        _sweep(*field, labels, links, paired, temperature * rng.exponential(size=labels.size))
    return labels


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True).clip(1e-100))


def _candidates(segments: Array, max_distance: float, max_angle: float) -> tuple[Array, Array]:
    """List the pairs of ends that face each other, and the cosine of the bend at each."""
    tips = segments.reshape(-1, 2)
    tree = spatial.KDTree(tips)
    if tree.count_neighbors(tree, max_distance) > 2 * _MAX_LINKS:
        raise ValueError(f"`max_distance` gives more than {_MAX_LINKS} pairs of ends; lower it")
    pairs = np.unique(tree.query_pairs(max_distance, output_type="ndarray"), axis=0)
    outward = _unit(segments - segments[:, ::-1]).reshape(-1, 2)[pairs]
    gaps = tips[pairs[:, 1]] - tips[pairs[:, 0]]
    # The direction of a gap of two pixels says nothing, so there the segments' mean stands in.
    is_tiny = np.linalg.norm(gaps, axis=1, keepdims=True) < 3
    heading = _unit(np.where(is_tiny, outward[:, 0] - outward[:, 1], gaps))
    cosines = (outward * heading[:, np.newaxis]).sum(axis=2) * [1, -1]
    faces = (cosines >= math.cos(math.radians(max_angle)) - 1e-9).all(axis=1)
    faces &= pairs[:, 0] // 2 != pairs[:, 1] // 2
    return pairs[faces].astype(np.int64), cosines[faces]


def _saliency(nodes: Array, response: Array, orientation: Array) -> Array:
    """Give eq. 1, with angles in radians, scaled to at most 1."""
    along = np.linspace(nodes[:, 0], nodes[:, 1], _SAMPLES).round().astype(np.intp)
    at, steps = (along[..., 0], along[..., 1]), nodes[:, 1] - nodes[:, 0]
    doubled = np.exp(2j * np.radians(orientation[at], dtype=np.float64)).sum(axis=0)
    error = np.abs(np.angle(doubled * (steps[:, 1] + 1j * steps[:, 0]) ** 2)) / 2
    saliency = response[at].mean(axis=0, dtype=np.float64).clip(0) / (error + 1)
    return np.asarray(saliency / max(saliency.max(), 1e-300))


def link(
    segments: ArrayLike,
    response: ArrayLike,
    orientation: ArrayLike,
    *,
    max_distance: float = 30,
    max_angle: float = 30,
    threshold: float = 0.15,
    end_cost: float = 0.5,
    junction_cost: float = 0.1,
    rng: Any = 0,
) -> Array:
    """Keep the segments that form long, smooth lines, and bridge the gaps between them.

    It minimises the energy of eq. 9 by a thousand sweeps of simulated annealing. Where the paper
    is silent: saliencies are divided by the greatest, lengths by `max_distance` and capped at 1,
    and a link to a rejected segment costs as in eq. 8 and is left out of the result.

    Parameters
    ----------
    segments : array_like of shape (n, 2, 2)
        The ends of each, inside the image, as from `trace`.
    response, orientation : array_like
        As from `morphokit.filters.line_response`.
    max_distance : float, optional
        The longest link.
    max_angle : float, optional
        The sharpest bend between a segment and its link, in degrees.
    threshold : float, optional
        The paper's t: segments that are no roads have a saliency below this.
    end_cost : float, optional
        Its K1, for a loose end. Higher gives longer lines; keep it below about 0.55.
    junction_cost : float, optional
        Its K2, for each member of a fork.
    rng : int or numpy.random.Generator, optional
        For the annealing.

    Returns
    -------
    network : ndarray of float64, of shape (m, 2, 2)
        The segments that are kept, and then the links.

    Examples
    --------
    >>> import numpy as np
    >>> response = np.ones((3, 90))
    >>> link([[[1, 0], [1, 40]], [[1, 50], [1, 89]]], response, 0 * response)[2]
    array([[ 1., 40.],
           [ 1., 50.]])
    """
    response = check_finite(check_planar(check_image(response, "response"), "response"), "response")
    orientation = check_image(orientation, "orientation", shape=response.shape)
    check_finite(orientation, "orientation")
    segments = as_numbers(segments, "segments").astype(np.float64)
    if segments.shape[1:] != (2, 2):
        raise ValueError(f"`segments` must have shape (n, 2, 2), got {segments.shape}")
    if not ((segments >= 0) & (segments <= np.array(response.shape) - 1)).all():
        raise ValueError(f"`segments` must lie inside the image, of shape {response.shape}")
    reach = check_number(max_distance, "max_distance", minimum=1, maximum=1e100)
    bend = check_number(max_angle, "max_angle", minimum=0, maximum=90)
    t = check_number(threshold, "threshold", minimum=1e-9, maximum=1)
    k1 = check_number(end_cost, "end_cost", minimum=0, maximum=1e6)
    k2 = check_number(junction_cost, "junction_cost", minimum=0, maximum=1e6)
    if not (count := len(segments)):
        return segments
    pairs, cosines = _candidates(segments, reach, bend)
    nodes = np.concatenate([segments, segments.reshape(-1, 2)[pairs]])
    ends = np.concatenate([np.arange(2 * count).reshape(-1, 2), pairs])
    lengths = np.minimum(np.linalg.norm(nodes[:, 1] - nodes[:, 0], axis=1) / reach, 1)[:, None]
    saliency = _saliency(nodes, response, orientation)
    # An observation is the mean of a node's saliency and that of its best neighbour.
    partner = np.zeros(len(nodes))
    np.maximum.at(partner, pairs // 2, saliency[count:, np.newaxis])
    partner[count:] = saliency[pairs // 2].max(axis=1)
    alone = np.bincount(pairs.ravel() // 2, minlength=len(nodes)) == 0
    alone[count:] = False
    observed = np.where(alone, saliency, (saliency + partner) / 2)
    log_z = math.log((1 - t) / math.e + t * (1 - 1 / math.e))
    sines = np.sqrt((1 - cosines**2).clip(0))
    present = np.concatenate([
        (k1 + 1 - lengths[:count] + log_z).repeat(2, axis=1),
        sines + 1 - lengths[pairs // 2, 0] + lengths[count:] + 2 * log_z,
    ])  # fmt: skip
    field = Field(np.minimum(observed / t, 1) + log_z, ends, present, float(k2))
    labels = anneal(field, count, np.random.default_rng(rng))
    return np.asarray(nodes[labels & labels[ends // 2].all(axis=1)])
