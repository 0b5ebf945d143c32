import numpy as np
import pytest
from skimage import measure as sk

from morphokit import measure

from ..inputs import DTYPES, assert_same, extreme_image, pick, random_image, random_shape
from ..reference import neighborhoods as reference


@pytest.mark.parametrize("dtype", DTYPES, ids=str)
def test_label_equals_scikit_image(dtype, regime, rng):
    for _ in range(25):
        shape = random_shape(rng, int(rng.integers(1, 5 if dtype == bool else 4)))
        image = random_image(rng, pick(rng, [shape, (5, 64), (7, 193)]), dtype)
        background = pick(rng, [None, 0, 1, -1, 1000])
        connectivity = pick(rng, [None, *range(1, image.ndim + 1)])
        expected = sk.label(image, background, True, connectivity)
        assert_same(measure.label(image, background, True, connectivity), expected)


@pytest.mark.parametrize("dtype", ["?", "i1", "u8"])
def test_label_equals_the_definition_with_periodic_borders(dtype, regime, rng):
    for _ in range(25):
        image = pick(rng, [extreme_image, random_image])(rng, random_shape(rng), dtype)
        if image.shape[2:] == (1,):
            image = image[..., 0]  # that shape is numbered by columns
        connectivity = int(rng.integers(1, image.ndim + 1))
        periodic = pick(rng, [False, True, rng.random(image.ndim) < 0.5])
        labels, count = measure.label(image, None, True, connectivity, periodic=periodic)
        np.testing.assert_array_equal(labels, reference.label(image, connectivity, 0, periodic))
        assert count == labels.max()


def test_label_keeps_huge_floats_apart():
    assert measure.label([np.inf, np.inf, 1e300, -np.inf, -0.0]).tolist() == [1, 1, 2, 3, 0]


def test_euler_number_equals_scikit_image(rng):
    for ndim in [2, 3] * 25:
        image = random_image(rng, random_shape(rng, ndim), pick(rng, ["?", "i2", "f4"]))
        for connectivity in None, 1, ndim:
            assert measure.euler_number(image, connectivity) == sk.euler_number(image, connectivity)


@pytest.mark.parametrize("ndim", [1, 2, 3, 4])
def test_euler_number_of_a_sphere(ndim):
    shell = np.pad(np.zeros((1,) * ndim), 1, constant_values=1)
    assert measure.euler_number(shell) == measure.euler_number(shell, 1) == 1 - (-1) ** ndim
