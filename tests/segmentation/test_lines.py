import itertools

import numpy as np
import pytest
from skimage import draw

from morphokit import data
from morphokit.segmentation import lines
from morphokit.segmentation.lines import _linking


def test_a_bent_line_gives_two_segments():
    mask, angles = np.zeros((40, 60), bool), np.zeros((40, 60))
    for ends, angle in (((30, 2, 30, 25), 0), ((29, 26, 5, 50), 45)):
        mask[draw.line(*ends)], angles[draw.line(*ends)] = True, angle
    assert lines.trace(mask, angles).tolist() == [[[29, 26], [5, 50]], [[30, 2], [30, 25]]]
    assert len(lines.trace(mask, angles, max_angle=50)) == 1
    assert len(lines.trace(mask, angles, min_length=30)) == 1


def energy(field, count, labels):
    """Eqs. 5 to 9, clique by clique."""
    total = field.absent[~labels].sum()
    for end in range(2 * count):
        members = [(n, side) for n, side in np.argwhere(field.ends == end) if labels[n]]
        plain = labels[end // 2] and len(members) <= 2
        total += field.present[members[-1]] if plain else field.crowding * len(members)
    return total


def test_annealing_finds_the_least_energy(rng):
    for _ in range(8):
        links = [2 * rng.permutation(4)[:2] + rng.integers(0, 2, 2) for _ in range(4)]
        ends = np.vstack([np.arange(8).reshape(4, 2), links])
        field = _linking.Field(rng.uniform(-0.9, 0.1, 8), ends, rng.uniform(-1, 0.6, (8, 2)), 0.1)
        every = map(np.array, itertools.product((False, True), repeat=8))
        least = min(energy(field, 4, labels) for labels in every)
        assert energy(field, 4, _linking.anneal(field, 4, rng)) == pytest.approx(least)


def test_gaps_are_bridged_and_clutter_goes():
    response = np.full((40, 130), 0.01)
    response[10] = 1
    road = [[[10, 0], [10, 40]], [[10, 50], [10, 70]], [[10, 85], [10, 129]]]
    network = lines.link([*road, [[25, 60], [30, 62]]], response, np.zeros((40, 130)))
    assert network.tolist() == [*road, [[10, 40], [10, 50]], [[10, 70], [10, 85]]]
    assert lines.link(np.zeros((0, 2, 2)), response, response).shape == (0, 2, 2)
    with pytest.raises(ValueError, match="inside"):
        lines.link([[[0, 0], [40, 0]]], response, response)


def test_poisson_counts_have_their_mean_as_variance():
    points = data.poisson_points(np.tile([2, 0, 8], (4000, 1)), spacing=(1, 0.5))
    counts = np.histogram2d(*points.T, (4000, 3), [(0, 4000), (0, 1.5)])[0]
    np.testing.assert_allclose([counts.mean(0), counts.var(0)], [[1, 0, 4]] * 2, rtol=0.08)
