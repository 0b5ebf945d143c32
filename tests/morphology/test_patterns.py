"""Hit-or-miss, thinning and thickening, on the square grid and the hexagonal one."""

import numpy as np
import pytest
from scipy import ndimage as ndi

from morphokit import morphology
from morphokit.morphology import golay, hexagonal

from ..inputs import assert_same, random_image, random_shape
from ..reference.windows import around, offsets_of


def topology(mask):
    return ndi.label(mask, np.ones((3, 3)))[1], ndi.label(~np.pad(mask, 1))[1]


def hexagonal_distances(shape):
    rows, columns = np.indices(shape).reshape(2, -1)
    a, b = (np.subtract.outer(x, x) for x in (rows, columns - rows // 2))
    return np.abs([a, b, a + b]).max(0)


def test_hit_or_miss_counts_the_thresholds_that_match(rng, regime):
    for _ in range(30):
        image = random_image(rng, random_shape(rng)) % 6
        image.flat[0] = 0
        kinds = rng.choice(3, (3,) * image.ndim, p=[0.8, 0.1, 0.1])
        kinds.flat[:2] = 1, 2
        hit, miss = kinds == 1, kinds == 2
        count = np.zeros_like(image)
        for level in range(1, 6):
            mask, inside = image >= level, (slice(1, -1),) * image.ndim
            expected = ndi.binary_hit_or_miss(np.pad(mask, 1), hit, miss)[inside]
            assert_same(morphology.hit_or_miss(mask, hit, miss), expected)
            count += expected
        assert_same(morphology.hit_or_miss(image, hit, miss), count)


@pytest.mark.parametrize("name", ["L", "M", "D", "E", "C", "1x0x0x1x"])
def test_thinning_and_thickening_follow_beuchers_formulas(rng, regime, name):
    for rounds in 1, 2, 60:
        image = random_image(rng, random_shape(rng, 2))
        thin, thick = image.astype(float), image.astype(float)
        for hit, miss in golay.family(name) * rounds:
            low, high = (around(thin, offsets_of(part), image.min()) for part in (hit, miss))
            low, high = low.min(0, initial=image.max()), high.max(0, initial=image.min())
            thin = np.where((high < thin) & (thin <= low), high, thin)
            low, high = (around(thick, offsets_of(part), image.min()) for part in (hit, miss))
            low, high = low.min(0, initial=image.max()), high.max(0, initial=image.min())
            thick = np.where((high <= thick) & (thick < low), low, thick)
        assert_same(golay.thinning(image, name, max_num_iter=rounds), thin.astype(np.uint8))
        assert_same(golay.thickening(image, name, max_num_iter=rounds), thick.astype(np.uint8))


@pytest.mark.parametrize("name", "LMD")
def test_homotopic_thinning_keeps_components_and_holes(rng, name):
    for _ in range(40):
        mask = random_image(rng, (24, 24), bool)
        thin = golay.thinning(mask, name)
        assert topology(thin) == topology(mask)
        assert_same(golay.thinning(thin, name), thin)
    assert golay.thinning(np.pad(np.ones((9, 14), bool), 1), name).sum() < 40


def test_d_shrinks_objects_without_holes_to_points(rng):
    for _ in range(20):
        mask = ndi.binary_fill_holes(random_image(rng, (24, 24), bool))
        assert golay.thinning(mask, "D").sum() == topology(mask)[0]
    assert hexagonal.thinning(np.ones((9, 14), bool), "D").sum() == 1


def test_hexagons_are_the_balls_of_the_grid(rng):
    for _ in range(20):
        image, radius = random_image(rng, random_shape(rng, 2)), int(rng.integers(0, 5))
        near = hexagonal_distances(image.shape) <= radius
        low = np.where(near, image.ravel(), 255).min(1)
        high = np.where(near, image.ravel(), 0).max(1)
        assert_same(hexagonal.erosion(image, radius).ravel(), low)
        assert_same(hexagonal.dilation(image, radius).ravel(), high)
        assert_same(hexagonal.opening(image, radius).ravel(), np.where(near, low, 0).max(1))
        assert_same(hexagonal.closing(image, radius).ravel(), np.where(near, high, 255).min(1))


@pytest.mark.parametrize("name", "LMD")
def test_hexagonal_thinning_and_thickening_are_homotopic(rng, name):
    def counts(mask):
        rows, columns = np.indices(mask.shape)
        sheared = np.zeros((22, 40), bool)
        sheared[rows + 1, columns - rows // 2 + 12] = mask
        six = [[0, 1, 1], [1, 1, 1], [1, 1, 0]]
        return ndi.label(sheared, six)[1], ndi.label(~sheared, six)[1]

    for _ in range(20):
        mask = random_image(rng, (20, 20), bool)
        thin, thick = hexagonal.thinning(mask, name), hexagonal.thickening(mask, name)
        assert counts(thin) == counts(mask) == counts(thick)
        assert thin.sum() < mask.sum() < thick.sum()


def test_resampling_keeps_the_geometry():
    ramp = np.add.outer(2.0 * np.arange(30), np.arange(40))
    sampled = hexagonal.from_square(ramp)
    rows, columns = np.indices(sampled.shape)
    expected = rows * 3**0.5 + columns + rows % 2 / 2
    np.testing.assert_allclose(sampled[:-1, :-1], expected[:-1, :-1])
    assert np.abs(hexagonal.to_square(sampled)[:29, :39] - ramp[:29, :39]).max() < 2
