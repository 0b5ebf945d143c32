"""Morphological snakes give the pixels of scikit-image's first call in a process."""

import importlib.util

import numpy as np
import pytest
import skimage

from morphokit import segmentation

from ..inputs import DTYPES, assert_same, pick, quietly, random_image, random_shape

CHAN_VESE = "morphological_chan_vese"
GEODESIC = "morphological_geodesic_active_contour"


def unused_original(name):
    """Load scikit-image's function anew, so that no earlier call bears on it."""
    spec = importlib.util.find_spec(getattr(skimage.segmentation, name).__module__)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return getattr(module, name)


def evolution(function, *args, **kwargs):
    """Give each level set that the callback sees, and then the result."""
    seen = []
    result = quietly(function, *args, **kwargs, iter_callback=lambda u: seen.append(u.copy()))
    return (*seen, result)


def compare(name, *args, **kwargs):
    expected = evolution(unused_original(name), *args, **kwargs)
    assert_same(evolution(getattr(segmentation, name), *args, **kwargs), expected)
    return expected[-1]


def random_case(rng, dtypes):
    shape = random_shape(rng, pick(rng, [2, 3]), least=2)
    image = random_image(rng, shape, pick(rng, dtypes))
    if image.dtype.kind == "f" and rng.random() < 0.7:
        image /= 7  # equal values, but sums that are rounded
    start = pick(rng, ["disk", "checkerboard", random_image(rng, shape, "f8"), np.zeros(shape)])
    return image, int(rng.integers(6)), start, int(rng.integers(4))


def test_chan_vese_with_random_options(regime, rng):
    for _ in range(100):
        weights = [pick(rng, [1, 1, 2, 0.3, np.float64(1.1)]) for _ in range(2)]
        compare(CHAN_VESE, *random_case(rng, DTYPES), *weights)


def test_geodesic_contour_with_random_options(regime, rng):
    for _ in range(100):
        threshold = pick(rng, ["auto", 0, 0.1])
        balloon = pick(rng, [0, 1, -1, 0.3, -2.5])
        compare(GEODESIC, *random_case(rng, ["f2", "f4", "f8"]), threshold, balloon)


def test_photographs():
    camera = skimage.data.camera()[::4, ::4]
    for image in camera, camera / 255, camera / np.float32(255):
        assert 0.1 < compare(CHAN_VESE, image, 15, smoothing=3).mean() < 0.9
    edges = skimage.segmentation.inverse_gaussian_gradient(skimage.data.coins()[::2, ::2] / 255)
    start = np.pad(np.ones(np.subtract(edges.shape, 10)), 5)
    assert 0.1 < compare(GEODESIC, edges, 40, start, balloon=-1, threshold=0.69).mean() < 0.9


@pytest.mark.parametrize("name", [CHAN_VESE, GEODESIC])
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_values_that_are_not_finite(name, value, rng):
    image = rng.random((20, 20))
    image[4, 4] = value
    compare(name, image, 4, "checkerboard")


@pytest.mark.parametrize("name", [CHAN_VESE, GEODESIC])
def test_earlier_calls_do_not_matter(name, rng):
    image = rng.random((30, 30))
    ours = getattr(segmentation, name)
    theirs = unused_original(name)
    first = theirs(image, 3, "checkerboard")
    assert (theirs(image, 3, "checkerboard") != first).any()  # this case can show the fault
    for _ in range(2):
        assert_same(ours(image, 3, "checkerboard"), first)


@pytest.mark.parametrize("name", [CHAN_VESE, GEODESIC])
def test_a_callback_can_steer_the_contour(name, rng):
    image = rng.random((30, 30))

    def pin(level_set):
        level_set[:8] = 1

    expected = unused_original(name)(image, 4, iter_callback=pin)
    assert_same(getattr(segmentation, name)(image, 4, iter_callback=pin), expected)


@pytest.mark.parametrize("name", [CHAN_VESE, GEODESIC])
@pytest.mark.parametrize(
    "shape, start, message",
    [
        ((9,), "disk", "2-D or 3-D"),
        ((1, 9), "disk", "at least 2 pixels"),
        ((9, 9), "circle", "init_level_set"),
        ((9, 9), np.ones((9, 8)), "init_level_set"),
    ],
)
def test_bad_input_is_refused(name, shape, start, message):
    with pytest.raises(ValueError, match=message):
        getattr(segmentation, name)(np.ones(shape), 2, start)
