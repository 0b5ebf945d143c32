import numpy as np
import pytest
from scipy import ndimage as ndi
from scipy import stats

from morphokit import filters, measure, morphology

from ..inputs import assert_same


def step(height, rows=15):
    return np.tile(np.repeat([0.0, height], 10), (rows, 1))


def test_gradients_are_differences_that_always_fit(rng):
    image = rng.integers(-128, 128, (9, 9), np.int8)
    low, high = (
        f(image.astype(int), 3, mode="nearest") for f in (ndi.minimum_filter, ndi.maximum_filter)
    )
    for kind, expected in (
        ("both", high - low),
        ("internal", image - low),
        ("external", high - image),
    ):
        assert_same(
            filters.morphological_gradient(image, np.ones((3, 3)), kind=kind), expected.astype("u1")
        )
    assert_same(
        filters.morphological_gradient(image, direction=(1, -1)),
        filters.morphological_gradient(image, np.eye(3)[::-1]),
    )


@pytest.mark.parametrize("combine", ["max", "mean", "lexicographic", "interleaved"])
@pytest.mark.parametrize("dtype", ["u1", "u8"])
def test_colour_gradients(combine, dtype, rng):
    image = rng.integers(0, 8, (3, 30)).astype(dtype)
    order = {"interleaved": lambda c: [v >> bit & 1 for bit in (2, 1, 0) for v in c]}.get(combine)
    found = filters.morphological_gradient(image, channel_axis=0, combine=combine)
    for x in range(30):
        window = sorted(image[:, max(x - 1, 0) : x + 2].T.tolist(), key=order)
        ranges = np.ptp(window, axis=0)
        expected = {"max": ranges.max(), "mean": ranges.mean()}.get(
            combine, np.linalg.norm(np.subtract(window[0], window[-1]))
        )
        assert found[x] == pytest.approx(expected)


def test_multiscale_gradients(rng):
    assert np.flatnonzero(filters.multiscale_gradient(step(90))[7] == 90).tolist() == [9, 10]
    assert filters.multiscale_gradient(np.arange(40), 4)[20] == 5
    image = rng.random((9, 9))
    assert_same(
        filters.multiscale_gradient(image, 1),
        filters.morphological_gradient(image, np.ones((3, 3))),
    )
    across = filters.multiscale_gradient(step(10) + 7, method="opened")[7, 6:14]
    np.testing.assert_allclose(across, np.array([0, 1, 2, 3, 3, 2, 1, 0]) * 20 / 3)


@pytest.mark.parametrize("shape", [(7,), (6, 7), (4, 5, 6)])
def test_di_zenzo_is_the_greatest_singular_value(shape, rng):
    image = rng.random((*shape, 3))
    jacobian = np.stack([np.gradient(image, 2, axis=axis) for axis in range(len(shape))], axis=-1)
    rates = np.linalg.svd(np.concatenate([jacobian, 0 * jacobian], axis=-1), compute_uv=False)
    turned = image @ stats.special_ortho_group.rvs(3, random_state=0)
    for kind, expected in (
        ("largest", rates[..., 0]),
        ("difference", (rates[..., 0] ** 2 - rates[..., 1] ** 2) ** 0.5),
    ):
        np.testing.assert_allclose(
            filters.di_zenzo_gradient(turned, kind=kind, spacing=2, channel_axis=-1), expected
        )


def test_blur_minimum(rng):
    assert not filters.blur_minimum_edges(step(9), trim=0.5).any()
    image = rng.random((9, 9))
    blurred = ndi.generic_filter(image, stats.trim_mean, 3, mode="nearest", extra_arguments=(0.25,))
    expected = np.minimum(
        blurred - ndi.minimum_filter(blurred, 3), ndi.maximum_filter(blurred, 3) - blurred
    )
    np.testing.assert_allclose(filters.blur_minimum_edges(image, trim=0.25), expected, atol=1e-12)


def test_multiscale_edges_see_steps_but_no_specks():
    assert not filters.multiscale_edges(np.pad([[9]], 6), [1], kind="both")[6, 6]
    assert not filters.multiscale_edges(np.pad([[9]], 6), [1, 2]).any()
    assert filters.multiscale_edges(step(8), [3])[7, 6:11].tolist() == [0, 8, 8, 8, 0]
    assert (
        filters.multiscale_edges(8 * np.tri(15), [1], weights=[2], kind="internal")[7].max() == 16
    )


def test_quality_scores():
    scores = [
        measure.segmentation_quality([0, 2, 10, 14], [0, 0, 1, 1], score=name)
        for name in ("liu-yang", "generalized", "contrast")
    ]
    np.testing.assert_allclose(scores, [10, 14.142, 0.8389], 1e-4)
    assert measure.segmentation_quality([3, 3, 9], [1, 1, 2], score="liu-yang") == 0


def test_filling_shallow_minima(rng):
    image = rng.integers(0, 30, (20, 20))
    filled = [morphology.fill_shallow_minima(image, h) for h in (0, 2, 5, 9)]
    counts = [measure.label(morphology.local_minima(one)).max() for one in filled]
    assert counts == sorted(counts, reverse=True)
    assert (morphology.fill_shallow_minima(image, 5, max_num_iter=1) >= filled[2]).all()
    assert_same(morphology.fill_shallow_minima(image, 5, max_num_iter=10**9), filled[2])
