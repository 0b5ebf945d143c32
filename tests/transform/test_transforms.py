"""Pyramids, wavelets, sampling and other representations."""

import numpy as np
import pytest
from scipy import ndimage as ndi
from skimage.transform import downscale_local_mean

from morphokit import filters, morphology, transform

from ..inputs import assert_same, extreme_image, random_image, random_shape

CROSS = ndi.generate_binary_structure(2, 1)


@pytest.mark.parametrize("dtype", ["?", "u1", "i1", "u2", "i4", "i8", "f8"])
def test_decompositions_invert_exactly(rng, dtype):
    for levels in range(8):
        make = random_image if dtype in ("i8", "f8") else extreme_image
        image = make(rng, random_shape(rng, 2), dtype)
        pyramid = transform.quincunx.adjunction_pyramid(image, levels)
        assert_same(transform.quincunx.inverse_adjunction_pyramid(pyramid), image)
        assert all(detail.min() >= 0 for detail in pyramid[:-1])
        for dual in False, True:
            lifted = transform.quincunx.max_lifting(image, levels, dual=dual)
            assert_same(
                transform.quincunx.inverse_max_lifting(lifted, levels, dual=dual, dtype=dtype),
                image,
            )


def test_analysis_after_synthesis_is_the_identity(rng):
    image = rng.integers(0, 256, (13, 16)).astype(np.uint8)
    *details, coarse = transform.quincunx.adjunction_pyramid(image, 3)
    smooth = transform.quincunx.inverse_adjunction_pyramid(
        [*(0 * detail for detail in details), coarse]
    )
    assert (smooth <= image).all()
    *details, again = transform.quincunx.adjunction_pyramid(smooth, 3)
    assert_same(again, coarse)
    assert not any(detail.any() for detail in details)
    even = np.indices(image.shape).sum(0) % 2 == 0
    eroded = ndi.grey_erosion(image, footprint=CROSS)
    assert_same(transform.quincunx.adjunction_pyramid(image, 1)[1][even], eroded[even])


def test_max_lifting_keeps_peaks(rng):
    lifted = transform.quincunx.max_lifting([[1, 5, 2], [4, 3, 9], [7, 0, 6]], 1)
    assert lifted.tolist() == [[3, 2, 5], [-3, 6, 3], [7, -7, 9]]
    image = rng.integers(0, 999, (21, 20))
    even, lifted = np.indices(image.shape).sum(0) % 2 == 0, transform.quincunx.max_lifting(image, 1)
    assert ((image <= lifted) & (lifted <= ndi.grey_dilation(image, footprint=CROSS)))[even].all()
    assert transform.quincunx.max_lifting(image, 6)[::8, ::8].max() == image.max()
    assert_same(transform.quincunx.max_lifting(-image, 1, dual=True), -lifted)


def test_unpacking_turns_clockwise():
    turned = transform.quincunx.unpack(np.arange(1, 10).reshape(3, 3))
    assert turned.tolist() == [[0, 1, 0], [7, 5, 3], [0, 9, 0]]


def test_weights_lead_from_means_to_subsampling(rng):
    image, weights = rng.random((12, 8)), np.zeros((12, 8))
    for level in 0, 3:
        found = transform.downscale_weighted(image, weights + level, (3, 2))
        np.testing.assert_allclose(found, downscale_local_mean(image, (3, 2)))
    weights[::2, ::2] = 5
    np.testing.assert_allclose(transform.downscale_weighted(image, weights), image[::2, ::2])
    assert transform.downscale_weighted([1, 3, 8], [1, 3, 1]).tolist() == [2.5, 8]


@pytest.mark.parametrize(
    ("reference", "value"),
    [
        ("constant", 63.75),
        ("laplace", 85),
        ("tophat", 255),
        (lambda x: abs(filters.morphological_laplace(x, np.ones((3, 3)))), 63.75),
    ],
)
def test_a_star_in_a_mipmap(reference, value):
    image = np.zeros((16, 16), np.uint8)
    image[6, 6] = 255
    for persistent in True, False:
        levels = transform.pyramid_mipmap(image, reference=reference, persistent=persistent)
        assert [len(level) for level in levels] == [16, 8, 4, 2, 1]
        assert levels[1][3, 3] == pytest.approx(value)
        if reference == "tophat":
            assert levels[2].max() == pytest.approx(255 if persistent else 63.75)


@pytest.mark.parametrize("reference", ["bbox", "centroid"])
def test_anchored_copies_sample_alike(rng, reference):
    shape, labels = rng.random((8, 6)) < 0.6, np.zeros((24, 200), int)
    for k in range(8):
        labels[5 + k % 4 :, 24 * k + 5 + k // 2 :][:8, :6] = shape * (k + 1)
    anchored = transform.anchor_objects(labels, 4, reference=reference)
    assert_same(np.bincount(anchored.ravel()), np.bincount(labels.ravel()))
    sampled = [np.argwhere(anchored[::4, ::4] == k + 1) for k in range(8)]
    assert len({(points - points.min(0)).tobytes() for points in sampled}) == 1


def test_flat_operators_commute_with_thresholds(rng):
    image = random_image(rng, (12, 13), "i2")
    stack, levels = transform.threshold_decomposition(image)
    assert_same(transform.threshold_superposition(stack, levels), image)
    filtered = ndi.median_filter(stack, (1, 3, 3))
    assert_same(transform.threshold_superposition(filtered, levels), ndi.median_filter(image, 3))


def test_legendre_transform_is_the_greatest_gap(rng):
    values, slopes = rng.random((6, 7)) * 9, np.array([-2, -0.5, 0, 1, 4])
    values[2, 3] = np.inf
    y, x = (np.arange(6) - 2) * 0.5, (np.arange(7) - 3) * 2.0
    expected = [[(np.add.outer(a * y, b * x) - values).max() for b in slopes] for a in slopes]
    np.testing.assert_allclose(
        morphology.scale_space.legendre_transform(values, slopes, spacing=(0.5, 2)), expected
    )
