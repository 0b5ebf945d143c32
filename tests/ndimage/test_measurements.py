"""Labels, bounding boxes and per-label statistics beside SciPy's."""

import numpy as np
import pytest
import scipy.ndimage
import skimage

from morphokit import ndimage, set_workers

from .comparison import compare, pick, random_shape

SUMS = ["sum", "sum_labels", "mean", "variance", "standard_deviation", "center_of_mass"]
EXTREMES = ["minimum", "maximum", "minimum_position", "maximum_position", "extrema"]


def random_structure(rng, ndim):
    structure = scipy.ndimage.generate_binary_structure(ndim, rng.integers(1, ndim + 1))
    if rng.random() < 0.3:
        structure[0] = structure[2] = False  # slice by slice
    elif rng.random() < 0.3:
        structure = rng.random(structure.shape) < 0.6
        structure = structure | np.flip(structure)
    return structure


def test_label(rng):
    native = []
    for _ in range(300):
        shape = random_shape(rng)
        image = rng.integers(0, 3, shape) * (rng.random(shape) < 0.7)
        image = pick(rng, image, image > 0, np.asfortranarray(image / 4))
        structure = pick(rng, None, random_structure(rng, image.ndim))
        output = pick(rng, None, None, np.uint16, np.ones(shape, int))
        native.append(compare("label", image, structure, output))
    assert np.mean(native) > 0.8


def test_label_in_place_and_beyond_the_output_dtype():
    image = np.arange(600, dtype=np.int32) % 2
    assert not compare("label", image, output=np.uint8)
    assert ndimage.label(image, output=image) == 300
    assert image[1::2].tolist() == list(range(1, 301))


def test_find_objects(rng):
    for _ in range(200):
        shape = random_shape(rng)
        labels = rng.integers(-1, 9, shape) * (rng.random(shape) < pick(rng, 0.02, 0.5))
        labels = np.abs(labels) if labels.size < 9 else labels
        labels = labels.astype(pick(rng, "i1", "u1", "i4", ">i4", "i8"), order=pick(rng, "C", "F"))
        assert compare("find_objects", labels, pick(rng, 0, 0, 4, 12))
    assert compare("find_objects", rng.integers(0, 900, (30, 65)))
    assert compare("find_objects", np.uint8([[255] * 64, [0] * 63 + [1]]), 0)
    assert compare("find_objects", np.uint8([[255] * 64, [0] * 63 + [1]]), 100)
    assert not compare("find_objects", [10**6])
    assert not compare("find_objects", np.int8([-1, 2]), 300)
    assert not compare("find_objects", np.ones(3))


def test_a_volume_on_several_threads():
    volume = skimage.data.binary_blobs(104, 0.03, 3, 0.15, rng=0)
    slices_apart = np.zeros((3, 3, 3))
    slices_apart[1] = 1
    with set_workers(3):
        for structure in (None, np.ones((3, 3, 3)), slices_apart):
            assert compare("label", volume, structure)
        assert compare("find_objects", ndimage.label(volume)[0])


def random_regions(rng):
    shape = random_shape(rng, least=2)
    dtype = pick(rng, "?", "u1", "i2", "i8", "f4", "f8")
    image = (rng.uniform(0, 20, shape) * (rng.random(shape) < 0.9)).astype(dtype)
    labels = np.sort(rng.integers(pick(rng, 0, 0, -1), 6, shape), axis=-1)
    return image, labels.astype(pick(rng, "?", "i1", "i4", "i8"), order=pick(rng, "C", "F"))


@pytest.mark.parametrize("name", SUMS + EXTREMES)
def test_statistics_of_several_labels(name, rng):
    for _ in range(60):
        index = pick(rng, [1], range(6), [5, 9, 2, 2], np.arange(1, 4, dtype=np.uint8))
        assert compare(name, *random_regions(rng), index)


@pytest.mark.parametrize("name", ["center_of_mass", *EXTREMES])
def test_statistics_of_one_region(name, rng):
    native = []
    for _ in range(60):
        image, labels = random_regions(rng)
        native.append(compare(name, image, *pick(rng, [], [labels], [labels, 1], [labels, 77])))
    assert np.mean(native) > 0.4


@pytest.mark.parametrize("name", SUMS + EXTREMES)
def test_statistics_of_coins(name):
    coins = np.tile(skimage.data.coins(), (3, 1))
    labels, count = ndimage.label(coins > 110)
    with set_workers(3):
        assert compare(name, coins, labels, np.arange(count + 1))
        assert compare(name, np.sqrt(coins / 7), labels, np.arange(1, count + 1))


@pytest.mark.parametrize("name", SUMS + EXTREMES)
def test_statistics_of_odd_input(name):
    labels = np.array([1, 1, 2, 2])
    assert compare(name, [2**63 - 1, 2**63 - 2, 0, -(2**63)], labels, [1, 2])
    assert compare(name, [np.inf, 1, -np.inf, -np.inf], labels, [1, 2])
    compare(name, np.array([np.nan, 1, 2, 3]), labels, [1, 2])
    compare(name, [4, 1, 2, 3], labels * 2**50, [2**50])
    compare(name, [4, 1, 2, 3], labels / 2, [0.5])
    compare(name, [[4, 1, 2, 3]] * 2, labels, [1, 2])
    compare(name, [4, 1, 2, 3], np.int64(1), [1, 2])
    compare(name, [4, 1, 2, 3], labels[:3], [1, 2])


@pytest.mark.parametrize("name", EXTREMES)
@pytest.mark.filterwarnings("error")
def test_the_extremes_of_a_whole_masked_array_are_those_of_its_data(name):
    raster = np.ma.masked_outside([[-9999, 5, 6], [8, 7, 9999]], 0, 100)
    expected = {
        "minimum": 5,
        "maximum": 8,
        "minimum_position": (0, 1),
        "maximum_position": (1, 0),
        "extrema": (5, 8, (0, 1), (1, 0)),
    }
    assert getattr(ndimage, name)(raster) == expected[name]
