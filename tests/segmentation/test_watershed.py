import numpy as np
import pytest
from skimage import segmentation as sk

from morphokit import segmentation

from ..inputs import DTYPES, assert_same, extreme_image, pick, random_image, random_shape
from ..reference import flooding
from ..reference import neighborhoods as reference


def random_markers(rng, shape, dtype=np.int32):
    return (rng.integers(1, 6, shape) * (rng.random(shape) < 0.08)).astype(dtype)


@pytest.mark.parametrize("dtype", DTYPES, ids=str)
def test_equals_a_plain_heap(dtype, regime, rng):
    for lines, compactness in [(False, 0), (True, 0), (False, 0.3)] * 3:
        shape = random_shape(rng)
        image = pick(rng, [random_image if compactness else extreme_image, random_image])(
            rng, shape, dtype
        )
        markers, mask = random_markers(rng, shape), rng.random(shape) < pick(rng, [0.8, 1])
        connectivity = int(rng.integers(1, image.ndim + 1))
        periodic = pick(rng, [False, False, True, rng.random(image.ndim) < 0.5])
        expected = flooding.watershed(
            image, markers, connectivity, mask, compactness, lines, periodic
        )
        result = segmentation.watershed(
            image, markers, connectivity, None, mask, compactness, lines, periodic=periodic
        )
        assert_same(result, expected)


@pytest.mark.parametrize("lines", [False, True])
@pytest.mark.parametrize("compactness", [0, 0.05, 2])
def test_equals_scikit_image_when_markers_do_not_tie(lines, compactness, rng):
    for _ in range(30):
        shape = random_shape(rng, least=2)
        image = random_image(rng, shape, "f8")
        markers = random_markers(rng, shape, pick(rng, ["u1", "i4", "i8", "?"]))
        image[markers != 0] += rng.random(np.count_nonzero(markers)) / 8
        footprint = rng.random((3,) * image.ndim) < 0.6
        footprint[(1,) * image.ndim] = True
        options = {
            "connectivity": pick(rng, [1, 2, None, footprint]),
            "mask": pick(rng, [None, rng.random(shape) < 0.9]),
            "compactness": compactness,
            "watershed_line": lines,
        }
        assert_same(
            segmentation.watershed(image, markers, **options),
            sk.watershed(image, markers, **options),
        )


@pytest.mark.parametrize("markers", [None, 1, 7])
def test_automatic_markers_equal_scikit_image(markers, rng):
    for _ in range(15):
        image = rng.random(random_shape(rng, least=3))
        options = {
            "mask": pick(rng, [None, image < 0.9]),
            "connectivity": pick(rng, [1, image.ndim]),
        }
        assert_same(
            segmentation.watershed(image, markers, **options),
            sk.watershed(image, markers, **options),
        )


def test_automatic_markers_are_periodic_too(rng):
    for periodic in [True, (True, False)] * 5:
        image, mask = random_image(rng, (9, 11)), np.ones((9, 11), bool)
        markers = reference.label(reference.regional_minima(image, 1, periodic), 1, 0, periodic)
        expected = flooding.watershed(image, markers, 1, mask, periodic=periodic)
        np.testing.assert_array_equal(segmentation.watershed(image, periodic=periodic), expected)


def test_a_large_flood_equals_scikit_image(rng):
    image = rng.permutation(1500 * 1500).astype(np.float32).reshape(1500, 1500)
    markers = np.zeros(image.shape, np.int32)
    markers.flat[rng.integers(image.size, size=50)] = np.arange(1, 51)
    assert_same(segmentation.watershed(image, markers), sk.watershed(image, markers))


def test_plateau_of_lotufo_and_falcao_splits_evenly():
    labels = segmentation.watershed([0, 5, 1, 1, 1, 1, 5, 0], [1, 0, 0, 0, 0, 0, 0, 2])
    assert labels.tolist() == [1, 1, 1, 1, 2, 2, 2, 2]


@pytest.mark.parametrize("names", [(-7, 3), (2**63 - 1, 2**40), (2**31, 1)])
@pytest.mark.parametrize("dtype", ["u1", "f4", "f8"])
def test_any_integer_is_a_label(names, dtype):
    image, markers = np.array([0, 1, 9, 1, 0], dtype), [names[0], 0, 0, 0, names[1]]
    result = segmentation.watershed(image, markers, watershed_line=True)
    assert result.tolist() == [names[0], names[0], 0, names[1], names[1]]


def test_an_off_centre_footprint():
    labels = segmentation.watershed([0, 0, 0, 0], [0, 4, 0, 0], [1, 1], offset=[0])
    assert labels.tolist() == [0, 4, 4, 4]


@pytest.mark.parametrize("compactness", [0, 1])
@pytest.mark.parametrize("markers", [None, [1, 0, 0, 0, 2]])
def test_nan_may_lie_outside_the_mask(markers, compactness):
    image = np.array([0, 1, np.nan, 1, 0])
    labels = segmentation.watershed(image, markers, mask=~np.isnan(image), compactness=compactness)
    assert labels.tolist() == [1, 1, 0, 2, 2]


@pytest.mark.parametrize("lines", [False, True])
@pytest.mark.parametrize("connectivity", [1, 2])
def test_components_of_a_mask_flood_side_by_side(lines, connectivity, regime, rng):
    image = rng.integers(0, 4, (40, 50))
    mask = rng.random(image.shape) < (0.55, 0.38)[connectivity - 1]
    markers = random_markers(rng, image.shape)
    assert_same(
        segmentation.watershed(image, markers, connectivity, mask=mask, watershed_line=lines),
        flooding.watershed(image, markers, connectivity, mask, 0, lines, False),
    )


def test_markers_may_be_whole_floats():
    assert segmentation.watershed(np.zeros(4), [1.0, 0, 0, 2]).tolist() == [1, 1, 2, 2]
    with pytest.raises(TypeError, match="fraction"):
        segmentation.watershed(np.zeros(4), [1.5, 0, 0, 2])


def test_no_flood_crosses_or_starts_in_a_gap():
    relief = np.ma.masked_equal([3, 2, -9999, 4, 5, 1], -9999)
    assert segmentation.watershed(relief, [1, 0, 0, 0, 0, 0]).tolist() == [1, 1, None, 0, 0, 0]
    assert segmentation.watershed(relief).tolist() == [1, 1, None, 2, 3, 3]
