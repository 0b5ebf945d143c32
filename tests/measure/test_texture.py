"""Size distributions, correlations and the analysis of textures."""

import numpy as np
import pytest
from scipy import ndimage as ndi
from scipy import signal, stats

from morphokit import data, measure
from morphokit.measure import texture

from ..inputs import assert_same, random_image, random_shape
from ..reference.windows import around, offsets_of


def ball(radius, ndim, order=2):
    return np.linalg.norm(np.indices((2 * radius + 1,) * ndim) - radius, order, axis=0) <= radius


def opened(image, footprint):
    eroded = np.nanmin(around(image, offsets_of(footprint)), 0)
    return np.nanmax(around(eroded, offsets_of(footprint)), 0)


@pytest.mark.parametrize(("shape", "order"), [("ball", 2), ("box", np.inf), ("diamond", 1)])
@pytest.mark.parametrize("dtype", ["?", "u1", "f8"])
def test_granulometry_measures_openings_and_closings(rng, shape, order, dtype):
    image = random_image(rng, random_shape(rng, int(rng.integers(1, 4)), 5), dtype)
    values, balls = image.astype(float), [ball(r, image.ndim, order) for r in range(4)]
    means = np.array([opened(values, footprint).mean() for footprint in balls])
    found = measure.granulometry(image, range(4), footprint=shape, normalize=False)
    np.testing.assert_allclose(found, means)
    shares = (values.mean() - means) / (values.mean() - values.min())
    found = measure.granulometry(image, range(4), footprint=shape)
    np.testing.assert_allclose(found, shares, atol=1e-12)
    found = measure.granulometry(-values, [0, -1, -2, -3], footprint=shape)
    np.testing.assert_allclose(found, shares, atol=1e-12)


def test_granulometry_can_exclude_the_border(rng):
    image, options = rng.random((20, 22)), {"footprint": "box", "normalize": False}
    found = measure.granulometry(image, [2], border="exclude", **options)
    assert found == pytest.approx(ndi.grey_opening(image, 5)[4:-4, 4:-4].mean())
    found = measure.granulometry(image, [2], border="exclude", operation="erosion", **options)
    assert found == pytest.approx(ndi.grey_erosion(image, 5)[2:-2, 2:-2].mean())


def test_counts_tell_vanishing_from_splitting():
    mask = np.zeros((9, 19), bool)
    mask[2:7, 1:6] = mask[2:7, 9:14] = mask[4, 6:9] = mask[4, 17] = True
    options = {"footprint": "box", "normalize": False}
    np.testing.assert_allclose(measure.granulometry(mask, [0, 1], **options) * mask.size, [54, 50])
    found = measure.granulometry(mask, [0, 1, 3], weight="number", return_changes=True, **options)
    np.testing.assert_array_equal(found, [[2, 2, 0], [0, 1, 2], [0, 1, 0]])


@pytest.mark.parametrize(
    ("metric", "order"), [("euclidean", 2), ("chessboard", np.inf), ("cityblock", 1)]
)
def test_local_thickness_is_the_largest_opening_that_keeps_a_pixel(rng, metric, order):
    for shape in (30, 34), (10, 11, 12):
        mask = np.pad(ndi.gaussian_filter(rng.normal(size=shape), 2) > -0.02, 1)
        expected = np.zeros(mask.shape)
        for radius in range(16 if mask.ndim == 2 else 6):
            expected[ndi.binary_opening(mask, ball(radius, mask.ndim, order))] = 2 * radius + 1
        assert_same(measure.local_thickness(mask, metric=metric), expected)
        np.testing.assert_allclose(
            measure.local_thickness(mask, metric=metric, spacing=0.3), 0.3 * expected
        )


@pytest.mark.parametrize("ndim", [1, 2, 3])
@pytest.mark.parametrize("metric", ["euclidean", "chessboard", "cityblock"])
def test_subpixel_thickness_of_a_wall_is_its_width(ndim, metric):
    profile = np.concatenate([[0] + [width] * width + [0] for width in range(1, 9)])
    for axis in range(ndim):
        walls = np.moveaxis(np.tile(profile, [*[5, 1][: ndim - 1], 1]), -1, axis)
        found = measure.local_thickness(walls, subpixel=True, metric=metric, spacing=0.5)
        assert_same(found, walls * 0.5)


@pytest.mark.parametrize(("metric", "order"), [("euclidean", 2), ("chessboard", np.inf)])
def test_subpixel_thickness_adds_the_openings_by_even_balls(rng, metric, order):
    for shape in (30, 34), (10, 11, 12):
        mask = np.pad(ndi.gaussian_filter(rng.normal(size=shape), 2) > -0.02, 1)
        expected = np.zeros(mask.shape)
        for radius in range(16 if mask.ndim == 2 else 6):
            odd = ball(radius, mask.ndim, order)
            even = signal.convolve(odd.astype(int), np.ones((2,) * mask.ndim, int)) > 0
            for footprint in odd, even:
                expected[ndi.binary_opening(mask, footprint)] = len(footprint)
        assert_same(measure.local_thickness(mask, subpixel=True, metric=metric), expected)


def test_covariance_and_variogram_sum_over_pairs(rng, regime):
    image, offsets = rng.random((9, 10, 4)), rng.integers(-3, 4, (12, 3))
    there, axes = around(image, offsets), (1, 2, 3)
    products = np.nanmean((there - image.mean()) * (image - image.mean()), axes)
    np.testing.assert_allclose(measure.covariance(image, offsets), products / image.var())
    raw = measure.covariance(image, offsets, normalize=False)
    np.testing.assert_allclose(raw, np.nanmean(there * image, axes))
    expected = np.nanmean((there - image) ** 2, axes) / 2
    np.testing.assert_allclose(measure.variogram(image, offsets), expected)


def test_rose_of_a_plane_is_a_cosine():
    rows, columns = np.indices((9, 9))
    angles, slopes = measure.rose_of_directions(4 * columns - 3 * rows, 12)
    np.testing.assert_allclose(slopes, 5 * np.abs(np.cos(np.radians(angles) - np.arctan2(3, 4))))


def test_mean_shape_outvotes_the_noise():
    shape = np.pad(np.tri(7, dtype=bool), 1)
    copies = [np.pad(shape, [(k, 0), (0, 2 * k)]) for k in range(3)]
    copies[0][5, 2] = False
    assert_same(measure.mean_shape(copies), shape[1:-1, 1:-1])


def test_features_of_independent_pixels_are_powers(rng):
    mask = rng.random((400, 400)) < 0.8
    found = texture.features(mask, 3)
    np.testing.assert_allclose(found[:2, 0], [-np.diff(0.8 ** np.arange(1, 5))] * 2, atol=0.005)
    np.testing.assert_allclose(found[2, 0], -np.diff(0.8 ** np.arange(1, 5) ** 2), atol=0.007)
    np.testing.assert_allclose(texture.features(~mask, 3), found[:, ::-1])


def test_correspondence_analysis_keeps_chi_square(rng):
    table = rng.integers(1, 50, (7, 5))
    factors = texture.correspondence_analysis(table, 4)
    assert factors.inertias.sum() == pytest.approx(stats.chi2_contingency(table)[0] / table.sum())
    np.testing.assert_allclose(factors.project(table), factors.rows)
    profiles = table / table.sum(1, keepdims=True) / np.sqrt(table.sum(0) / table.sum())
    np.testing.assert_allclose(
        *(np.linalg.norm(x - x[0], axis=1) for x in (profiles, factors.rows))
    )


def test_synthesis_matches_the_size_distributions(rng):
    example = ndi.gaussian_filter(rng.normal(size=(160, 160)), 2.5) > 0.06
    made, sizes = data.granulometric_texture(example), range(7)
    assert made.mean() == pytest.approx(example.mean(), rel=0.01)
    # Small grains can widen large ones, so the other sizes match only to a tenth of the phase.
    for weight, tolerance in ("area", example.mean() / 10), ("number", 10):
        options = {"footprint": "box", "weight": weight, "normalize": False}
        curves = [measure.granulometry(mask, sizes, **options) for mask in (made, example)]
        np.testing.assert_allclose(*curves, atol=tolerance)
    assert_same(data.granulometric_texture(example), made)
