"""Structuring functions, paraboloids, cones and scale spaces."""

import numpy as np
import pytest
from scipy import ndimage as ndi

from morphokit import morphology, restoration
from morphokit.morphology import nonflat, scale_space

from ..inputs import assert_same, pick, random_footprint, random_image, random_shape
from ..reference.windows import around, offsets_of


def random_structure(rng, ndim):
    footprint = random_footprint(rng, ndim, 4)
    footprint[tuple((np.array(footprint.shape) - 1) // 2)] = True
    return np.where(footprint, rng.integers(-40, 40, footprint.shape), -np.inf)


def literal(image, structure, dilate):
    inside = structure > -np.inf
    heights = structure[inside].reshape(-1, *[1] * image.ndim)
    if dilate:
        return (around(image, -offsets_of(inside), -np.inf) + heights).max(0)
    return (around(image, offsets_of(inside), np.inf) - heights).min(0)


def distances(shape, spacing=1, order=2):
    points = np.argwhere(np.ones(shape)) * spacing
    return np.linalg.norm(points[:, None] - points, order, axis=-1)


def test_operators_follow_their_definitions_and_saturate(rng, regime):
    for _ in range(40):
        image = random_image(rng, random_shape(rng), pick(rng, ["u1", "i1", "i4", "u8", "f8"]))
        structure = random_structure(rng, image.ndim)
        eroded, dilated = (literal(image, structure, dilate) for dilate in (False, True))
        limits = np.finfo(float) if image.dtype.kind == "f" else np.iinfo(image.dtype)
        for function, expected in {
            nonflat.erosion: eroded,
            nonflat.dilation: dilated,
            nonflat.opening: literal(eroded, structure, True),
            nonflat.closing: literal(dilated, structure, False),
        }.items():
            expected = expected.clip(float(limits.min), float(limits.max)).astype(image.dtype)
            assert_same(function(image, structure), expected)


def test_large_integers_stay_exact(rng):
    image, structure = rng.integers(100, 200, (7, 8)), random_structure(rng, 2)
    for function in nonflat.erosion, nonflat.dilation, nonflat.opening, nonflat.closing:
        assert_same(function(image + 2**62, structure), function(image, structure) + 2**62)


def test_a_concave_profile_is_its_cap_dilated_by_its_rest(rng):
    for _ in range(20):
        left, right = (-np.sort(rng.integers(0, 9, 5)).cumsum() for _ in "lr")
        profile = np.concatenate([left[::-1], [0], right])
        cap, rest = nonflat.split_concave(profile, rng.integers(6), rng.integers(6))
        impulse = np.where(np.arange(11) == 5, 0, -np.inf)
        np.testing.assert_array_equal(literal(literal(impulse, cap, True), rest, True), profile)


@pytest.mark.parametrize("directions", [[[1, 0], [0, 1]], [[1, 0], [1, 1]]])
@pytest.mark.parametrize("radius", [1, 2])
def test_decomposition_gives_the_whole_function(rng, directions, radius):
    parts = nonflat.decompose_concave(
        [-(np.arange(-3, 4) ** 2)] * 2, directions=directions, radius=radius
    )
    whole = np.full((13, 13), -np.inf)
    for a, b in np.ndindex(7, 7):
        whole[tuple(np.array([a - 3, b - 3]) @ directions + 6)] = -((a - 3) ** 2) - (b - 3) ** 2
    image = rng.integers(0, 200, (9, 11))
    for function in nonflat.erosion, nonflat.dilation, nonflat.opening:
        assert_same(function(image, parts), function(image, whole))


def test_the_factors_of_the_paraboloid_are_the_papers():
    for k, part in enumerate(nonflat.decompose_concave([-(np.arange(-4, 5) ** 2)] * 2), 1):
        assert_same(part, (2 * k - 1) * np.array([[-2.0, -1, -2], [-1, 0, -1], [-2, -1, -2]]))


def test_paraboloids_and_cones_follow_their_definitions(rng, regime):
    for _ in range(30):
        image = random_image(rng, random_shape(rng), pick(rng, ["u1", "f8"]))
        spacing, scale = rng.uniform(0.5, 2, image.ndim), rng.uniform(0.3, 9)
        bowl, flat = (distances(image.shape, spacing) / scale) ** 2, image.ravel()
        low, high = (flat + bowl).min(1), (flat - bowl).max(1)
        for function, expected in {
            morphology.parabolic_erosion: low,
            morphology.parabolic_dilation: high,
            morphology.parabolic_opening: (low - bowl).max(1),
            morphology.parabolic_closing: (high + bowl).min(1),
        }.items():
            result = function(image, scale, spacing=spacing)
            np.testing.assert_allclose(result.ravel(), expected, atol=1e-9)
        for metric, order, sizes in ("cityblock", 1, spacing), ("chessboard", np.inf, 1):
            cone, options = scale * distances(image.shape, sizes, order), {"spacing": sizes}
            result = morphology.cone_erosion(image, scale, metric=metric, **options)
            np.testing.assert_allclose(result.ravel(), (flat + cone).min(1), atol=1e-9)
            result = morphology.cone_dilation(image, scale, metric=metric, **options)
            np.testing.assert_allclose(result.ravel(), (flat - cone).max(1), atol=1e-9)


def test_eroding_an_indicator_gives_distances(rng):
    mask = rng.random((30, 40)) < 0.98
    exact, indicator = ndi.distance_transform_edt(mask), np.where(mask, np.inf, 0)
    np.testing.assert_allclose(morphology.parabolic_erosion(indicator, 1), exact**2)
    np.testing.assert_allclose(morphology.cone_erosion(indicator, 1), exact, rtol=0.03)


def test_cones_compose_to_the_gentler_one(rng):
    image = rng.random((20, 20)) * 50
    gentle = morphology.cone_erosion(image, 1)
    np.testing.assert_allclose(morphology.cone_erosion(gentle, 3), gentle)
    np.testing.assert_allclose(
        morphology.cone_erosion(morphology.cone_erosion(image, 3), 1), gentle
    )


@pytest.mark.parametrize(("degree", "alpha"), [(2, 1), (2, 0.5), (4, 1), (1.5, 0.8), (np.inf, 1)])
def test_scale_space_scales_the_function(rng, degree, alpha):
    image, t = rng.random((8, 9)) * 30, 2.5
    with np.errstate(over="ignore"):
        bowl = t ** (1 - alpha) * (distances(image.shape) / t**alpha) ** degree
    low, same, high = scale_space.stack(image, [-t, 0, t], degree=degree, alpha=alpha)
    np.testing.assert_allclose(low.ravel(), (image.ravel() + bowl).min(1))
    np.testing.assert_allclose(high.ravel(), (image.ravel() - bowl).max(1))
    assert_same(same, image)


def test_fingerprints_nest(rng):
    image = ndi.gaussian_filter(rng.random((40, 40)), 1) * 255
    for sign in -1, 1:
        marks = scale_space.fingerprint(image, sign * np.array([2, 4, 8, 16]))
        assert (marks[1:] <= marks[:-1]).all()
        assert marks[0].sum() > marks[-1].sum() > 0


def test_grey_templates_follow_their_definitions(rng, regime):
    for _ in range(20):
        image = rng.integers(0, 4, random_shape(rng, int(rng.integers(1, 4))))
        template = rng.integers(0, 4, (3,) + (1,) * (image.ndim - 1))
        seen = around(image, offsets_of(template >= 0))
        heights = template.reshape(-1, *[1] * image.ndim)
        gap = np.nanmin(seen - heights, 0) - np.nanmax(seen - heights, 0)
        assert_same(nonflat.hit_or_miss(image, template), gap)
        expected = np.full(image.shape, float(template.min()))
        for level in range(template.min() + 1, template.max() + 1):
            expected[(((seen >= level) == (heights >= level)) | np.isnan(seen)).all(0)] = level
        assert_same(nonflat.hit_or_miss(image, template, method="levels"), expected)


@pytest.mark.parametrize("shape", ["paraboloid", "sphere", "flat"])
def test_background_removal_leaves_the_objects(shape):
    spots = np.zeros((80, 90))
    spots[20:23, 30:33] = spots[50:53, 60:63] = 50
    ground = 0.1 * np.indices(spots.shape)[1]
    found, under = restoration.remove_background(
        ground + spots, 10, surface=shape, return_background=True
    )
    np.testing.assert_allclose(found, spots, atol=1.01)
    np.testing.assert_allclose(found + under, ground + spots)
    dark = restoration.remove_background(-ground - spots, 10, surface=shape, structures="dark")
    np.testing.assert_allclose(dark, found, atol=1e-9)
    both = np.stack([ground + spots, ground])
    assert_same(restoration.remove_background(both, 10, surface=shape, channel_axis=0)[0], found)
