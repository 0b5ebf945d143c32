"""Soft morphology and morphology of colours."""

import itertools

import numpy as np
import pytest

from morphokit import morphology
from morphokit.morphology import soft, vector

from ..inputs import assert_same, random_footprint, random_image, random_shape
from ..reference.windows import around, offsets_of


def literal_soft_erosion(image, footprint, core, rank, weights):
    """Take the rank-th least of a list in which the core's values are repeated."""
    values = around(image, offsets_of(footprint))
    values -= weights[footprint].reshape(-1, *[1] * image.ndim)
    return np.sort(np.repeat(values, np.where(core[footprint], rank, 1), 0), 0)[rank - 1]


def test_soft_operators_follow_the_repetition_definition(rng, regime):
    for _ in range(40):
        image = random_image(rng, random_shape(rng, int(rng.integers(1, 4))), "i4")
        footprint = random_footprint(rng, image.ndim, odd=True)
        core = footprint & (rng.random(footprint.shape) < 0.2)
        core.flat[core.size // 2] = footprint.flat[core.size // 2] = True
        rank, weights = rng.integers(1, footprint.sum() + 1), rng.integers(0, 7, core.shape)
        system = footprint, core, rank, weights
        mirrored = np.flip(footprint), np.flip(core), rank, np.flip(weights)
        eroded = literal_soft_erosion(image, *system)
        dilated = -literal_soft_erosion(-image, *mirrored)
        for function, expected in {
            soft.erosion: eroded,
            soft.dilation: dilated,
            soft.opening: -literal_soft_erosion(-eroded, *mirrored),
            soft.closing: literal_soft_erosion(dilated, *system),
        }.items():
            assert_same(function(image, *system[:3], weights=weights), expected.astype("i4"))


def test_without_a_core_it_is_a_rank_filter(rng):
    image, box = rng.random((9, 9)), np.ones((3, 3), bool)
    expected = np.median(around(image, offsets_of(box)), 0)
    assert_same(soft.erosion(image, box, None, 5)[1:-1, 1:-1], expected[1:-1, 1:-1])


def test_rank_opening_is_the_greatest_opening_by_a_part(rng):
    image, box = rng.integers(0, 99, (12, 12)), np.ones((3, 3), bool)
    parts = [np.isin(np.arange(9), kept) for kept in itertools.combinations(range(9), 7)]
    expected = np.max([morphology.opening(image, part.reshape(3, 3)) for part in parts], 0)
    opened = soft.rank_opening(image, box, 3)
    assert_same(opened[2:-2, 2:-2], expected[2:-2, 2:-2])
    assert_same(soft.rank_opening(opened, box, 3), opened)
    assert_same(soft.rank_closing(-image, box, 3), -opened)


def interleaved(color):
    return [value >> bit & 1 for bit in range(7, -1, -1) for value in color]


@pytest.mark.parametrize(
    ("order", "key"),
    [
        ("norm", lambda color: sum(value**2 for value in color)),
        ("luminance", lambda color: round(np.dot(color, [2125, 7154, 721]))),
        ("lexicographic", lambda color: 0),
        ("interleaved", interleaved),
        (lambda image: image[..., 1], lambda color: color[1]),
    ],
)
def test_vector_operators_pick_a_colour_of_the_window(rng, order, key):
    image, box = rng.choice(np.uint8([0, 3, 4, 5, 200]), (8, 9, 3)), np.ones((3, 3))
    low, high = vector.erosion(image, box, order=order), vector.dilation(image, box, order=order)
    for i, j in np.ndindex(8, 9):
        window = image[max(i - 1, 0) : i + 2, max(j - 1, 0) : j + 2].reshape(-1, 3).tolist()
        window.sort(key=lambda color: (key(color), color))
        assert (low[i, j].tolist(), high[i, j].tolist()) == (window[0], window[-1])
    opened = vector.opening(image, box, order=order)
    assert_same(opened, vector.dilation(low, box, order=order))
    assert_same(vector.opening(opened, box, order=order), opened)
    assert_same(vector.closing(image, box, order=order), vector.erosion(high, box, order=order))
    assert_same(vector.erosion(image.T, box, order=order, channel_axis=0), low.T)
