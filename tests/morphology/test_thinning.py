import numpy as np
from skimage import data
from skimage import morphology as sk

from morphokit import morphology

from ..inputs import assert_same, pick, random_image, random_shape


def test_thin_equals_scikit_image(regime, rng):
    for limit in [None, None, 0, 1, 2] * 10:
        image = random_image(rng, random_shape(rng, 2), bool)
        assert_same(morphology.thin(image, limit), sk.thin(image, limit))
    assert_same(morphology.thin(~data.horse()), sk.thin(~data.horse()))


def test_medial_axis_equals_scikit_image(regime, rng):
    for seed in range(15):
        image = random_image(rng, random_shape(rng, 2), bool) if seed else ~data.horse()
        image[0, 0] = False
        mask = pick(rng, [None, rng.random(image.shape) < 0.9])
        expected = sk.medial_axis(image, mask, True, rng=seed)
        assert_same(morphology.medial_axis(image, mask, True, rng=seed), expected)


def test_medial_axis_repeats_without_a_seed():
    assert_same(morphology.medial_axis(~data.horse()), sk.medial_axis(~data.horse(), rng=0))


def test_skeletonize_equals_scikit_image(rng):
    for shape, method in ((20, 30), None), ((20, 30), "lee"), ((9, 9, 9), None):
        image = random_image(rng, shape, bool)
        assert_same(
            morphology.skeletonize(image, method=method), sk.skeletonize(image, method=method)
        )


def test_medial_axis_of_a_full_image_is_one_piece():
    axis, distances = morphology.medial_axis(np.ones((6, 9)), return_distance=True)
    assert morphology.label(axis).max() == 1
    assert np.isinf(distances).all()
