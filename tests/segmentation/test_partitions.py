import numpy as np
import pytest
from skimage import segmentation as sk

from morphokit import segmentation

from ..inputs import assert_same, pick, random_labels, random_shape


def assert_same_map(actual, expected):
    assert type(actual) is type(expected)
    np.testing.assert_array_equal(actual.in_values, expected.in_values)
    np.testing.assert_array_equal(actual.out_values, expected.out_values)


def test_expand_labels_equals_scikit_image(regime, rng):
    for distance in [0, 1, 1.5, 4, 100] * 10:
        shape = random_shape(rng)
        labels = random_labels(rng, shape, pick(rng, ["u1", "i8", "?"])) * (rng.random(shape) < 0.2)
        spacing = pick(
            rng, [1, 0.5, rng.integers(1, 4, labels.ndim), rng.uniform(0.5, 2, labels.ndim)]
        )
        expected = sk.expand_labels(labels, distance, spacing)
        assert_same(segmentation.expand_labels(labels, distance, spacing), expected)


@pytest.mark.parametrize("mode", ["thick", "inner", "outer", "subpixel"])
def test_find_boundaries_equals_scikit_image_for_every_dtype(mode, rng):
    for _ in range(20):
        labels = random_labels(
            rng, random_shape(rng, pick(rng, [1, 2] if mode == "subpixel" else [1, 2, 3, 4]))
        )
        connectivity = pick(rng, [1, labels.ndim])
        expected = sk.find_boundaries(labels, connectivity, mode)
        for dtype in "u1", "i8", "u8", "f4":
            assert_same(
                segmentation.find_boundaries(labels.astype(dtype), connectivity, mode), expected
            )
        assert_same(
            segmentation.find_boundaries(labels > 0, 1, mode),
            sk.find_boundaries(labels > 0, 1, mode),
        )
        expected = sk.find_boundaries(labels, 1, mode, 2)
        assert_same(segmentation.find_boundaries(labels, 1, mode, 2), expected)


def test_clear_border_equals_scikit_image(regime, rng):
    for dtype in ["?", "u1", "i8", "f8"] * 15:
        labels = random_labels(rng, random_shape(rng, int(rng.integers(1, 4)), 3), dtype)
        mask = pick(rng, [None, None, rng.random(labels.shape) < 0.95])
        arguments = int(rng.integers(3)), pick(rng, [0, 0, 5]), mask
        expected = sk.clear_border(labels, *arguments)
        assert_same(segmentation.clear_border(labels, *arguments), expected)
        assert segmentation.clear_border(labels, *arguments, out=labels) is labels
        assert_same(labels, expected)


def test_relabel_sequential_equals_scikit_image(regime, rng):
    for dtype, factor in [("u1", 7), ("i1", 3), ("i4", 1), ("i8", 2**40)] * 8:
        labels = (random_labels(rng, random_shape(rng), dtype) + pick(rng, [0, 1])) * factor
        offset = pick(rng, [1, 1, 120, 250, 70000])
        actual, expected = (
            segmentation.relabel_sequential(labels, offset),
            sk.relabel_sequential(labels, offset),
        )
        assert_same(actual[0], expected[0])
        assert_same_map(actual[1], expected[1])
        assert_same_map(actual[2], expected[2])
        assert_same(actual[2][actual[0]], labels)


def test_join_segmentations_equals_scikit_image(rng):
    for _ in range(30):
        shape = random_shape(rng)
        first, second = (random_labels(rng, shape, pick(rng, ["u1", "i4", "i8"])) for _ in range(2))
        actual = segmentation.join_segmentations(first, second, True)
        expected = sk.join_segmentations(first, second, True)
        assert_same(actual[0], expected[0])
        assert_same_map(actual[1], expected[1])
        assert_same_map(actual[2], expected[2])


def test_join_segmentations_outgrows_a_narrow_dtype():
    rows, columns = np.indices((30, 30), np.uint8)
    assert_same(
        segmentation.join_segmentations(rows, columns), np.arange(900, dtype="u2").reshape(30, 30)
    )
