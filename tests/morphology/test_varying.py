import numpy as np
import pytest
from scipy import ndimage as ndi

from morphokit import measure, morphology
from morphokit.morphology import scale_space

from ..inputs import assert_same, random_shape


@pytest.mark.parametrize("ndim", [1, 2, 3])
def test_adaptive_operators_follow_their_definition(ndim, rng):
    shape, spacing = random_shape(rng, ndim, 3), rng.permutation([1, 2, 1][:ndim])
    image, radii = (
        rng.integers(-50, 50, shape),
        rng.integers(0, 4, shape) * (rng.random(shape) < 0.3),
    )
    at = np.argwhere(np.ones(shape)) * spacing
    within = np.linalg.norm(at[:, None] - at, axis=-1) <= radii.reshape(-1, 1)
    eroded = morphology.adaptive_erosion(image, radii, spacing=spacing)
    assert_same(eroded.ravel(), np.where(within, image.ravel(), 99).min(axis=1))
    dilated = morphology.adaptive_dilation(image, radii, spacing=spacing)
    assert_same(dilated.ravel(), np.where(within.T, image.ravel(), -99).max(axis=1))
    assert (morphology.adaptive_dilation(eroded, radii, spacing=spacing) <= image).all()


@pytest.mark.parametrize("sigma", [-300, -2, -0.1, 0.7])
def test_smoothing_by_a_paraboloid_and_its_limit(sigma, rng):
    image, sign = rng.normal(0, 9, (9, 11)), np.sign(sigma)
    at = np.argwhere(np.ones(image.shape))
    heights = ((at[:, None] - at) ** 2).sum(axis=-1) / abs(sigma)
    states = [sign * image.ravel()]
    for _ in range(20):
        states.append((states[-1] - heights).max(axis=1))
    np.testing.assert_allclose(scale_space.dilation_erosion(image, sigma).ravel(), sign * states[1])
    for options in {}, {"barrier": 1e9}, {"height": 1e9}:
        limit = scale_space.dilation_erosion(image, sigma, idempotent=True, **options)
        np.testing.assert_allclose(limit.ravel(), sign * states[-1])


@pytest.mark.parametrize("idempotent", [False, True])
def test_minima_nest_and_keep_their_value(idempotent, rng):
    image = ndi.gaussian_filter(rng.normal(0, 40, (40, 40)), 1)
    before = morphology.local_minima(image)
    for sigma in -0.1, -0.5, -2, -9:
        minima = scale_space.extrema(image, sigma, idempotent=idempotent)
        assert (minima <= before).all()
        assert minima.sum() < before.sum() or sigma == -0.1
        assert_same(
            scale_space.dilation_erosion(image, sigma, idempotent=idempotent)[minima], image[minima]
        )
        before = minima


@pytest.mark.parametrize("rule", ["barrier", "height"])
def test_guards_keep_more_minima_and_make_none(rule, rng):
    for _ in range(10):
        image = rng.integers(0, 60, (16, 16))
        kept = scale_space.extrema(image, -1, **{rule: 8})
        assert (scale_space.extrema(image, -1) <= kept).all()
        assert measure.label(kept).max() <= measure.label(morphology.local_minima(image)).max()
    assert scale_space.extrema([0, 90, 90, 90, 20, 90], -1, **{rule: 17}).sum() == 2
    assert scale_space.extrema([0, 90, 90, 90, 20, 90], -1).sum() == 1
