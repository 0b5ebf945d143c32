"""Sets between sets, slices between slices, and morphing."""

import numpy as np
import pytest
from scipy import ndimage as ndi

from morphokit import measure, segmentation, transform

from ..inputs import assert_same, random_image

Y, X = np.indices((100, 160))


def disk(y, x, radius):
    return np.hypot(Y - y, X - x) <= radius


def ellipse(y, x, degrees, size=1):
    z = ((X - x) - 1j * (Y - y)) * np.exp(-1j * np.radians(degrees)) / size
    return np.hypot(z.real / 24, z.imag / 7) <= 1


def overlap(a, b):
    return (a & b).sum() / (a | b).sum()


def test_overlapping_sets_stay_between_intersection_and_union(rng):
    for _ in range(15):
        a, b = (random_image(rng, (15, 16), bool) for _ in "ab")
        a[0, 0] = b[0, 0] = True
        stack = transform.interpolate_sets(a, b, [0, 1e-9, 0.25, 0.5, 1 - 1e-9, 1])
        assert ((a & b <= stack) & (stack <= a | b)).all()
        assert_same(stack[[0, 1, -2, -1]], np.array([a, a, b, b]))
        assert_same(transform.interpolate_sets(b, a, [0.75, 0.5]), stack[2:4])
        assert_same(transform.interpolate_sets(a, a), a)


def test_concentric_disks_grow_evenly():
    for alpha in 0.25, 0.5:
        between = transform.interpolate_sets(disk(50, 50, 10), disk(50, 50, 30), alpha)
        assert overlap(between, disk(50, 50, 10 + 20 * alpha)) > 0.94


def test_disjoint_sets_move_through_their_corridor():
    a, b = disk(50, 30, 12), disk(50, 130, 12)
    stack = transform.interpolate_sets(a, b, [0.25, 0.5, 0.75])
    np.testing.assert_allclose([X[x].mean() for x in stack], [55, 80, 105], atol=1.5)
    np.testing.assert_allclose(stack.sum((1, 2)), a.sum(), rtol=0.3)
    assert_same(transform.interpolate_sets(b, a, 0.25), stack[2])
    assert not transform.interpolate_sets(a, b, normalize=False).any()
    arch = disk(50, 80, 62) > disk(50, 80, 38) | (Y > 50)
    arch &= Y <= 50
    top = transform.interpolate_sets(a, b, mask=arch)
    assert (top <= arch).all()
    assert Y[top].mean() < 10


@pytest.mark.parametrize(("method", "least"), [("align", 0.9), ("corridor", 0.6)])
@pytest.mark.parametrize("guide", ["spline", "polynomial"])
def test_slices_follow_a_bent_tube(method, least, guide):
    truth = np.array([disk(30 + (k - 8) ** 2 / 2, 15 + 8 * k, 9) for k in range(17)])
    sparse = truth * (np.arange(17) % 4 == 0)[:, None, None]
    filled = transform.interpolate_slices(sparse, method=method, guide=guide)
    assert_same(filled[::4], truth[::4])
    assert overlap(filled, truth) > least


def test_each_label_has_its_own_slices():
    truth = np.array([2 * disk(30, 30, 5 + k) + 7 * disk(60, 90 + 2 * k, 15) for k in range(13)])
    sparse = (
        np.where(
            truth == 2, np.arange(13)[:, None, None] % 6 == 0, np.arange(13)[:, None, None] % 4 == 0
        )
        * truth
    )
    filled = np.moveaxis(transform.interpolate_slices(np.moveaxis(sparse, 0, 2), axis=2), 2, 0)
    assert min(overlap(filled == name, truth == name) for name in (2, 7)) > 0.93
    cone = transform.interpolate_slices(
        np.pad([disk(50, 50, 20)], [(0, 5), (0, 0), (0, 0)]), [0, 5]
    )
    np.testing.assert_allclose(np.sqrt(cone.sum((1, 2)) / np.pi), [20, 16, 12, 8, 4, 0], atol=0.8)


@pytest.mark.parametrize("scale", ["area", "bbox"])
def test_a_copy_moves_turns_and_grows_evenly(scale):
    a, b = ellipse(30, 30, 10), ellipse(55, 110, 70, 1.6)
    first, middle, last = transform.morph_shapes(a, b, [0, 0.5, 1], scale=scale)
    assert_same((first, last), (a, b))
    assert overlap(middle, ellipse(42.5, 70, 40, 1.3)) > 0.88


def test_control_points_choose_the_turn():
    a, b = ellipse(50, 40, 0), ellipse(50, 120, 120)
    turned = np.array([0, 10, 10j]) * np.exp(-1j * np.radians([[0], [120]])) + [
        [40 + 50j],
        [120 + 50j],
    ]
    middle = transform.morph_shapes(a, b, control_points=np.stack([turned.imag, turned.real], -1))
    assert overlap(middle, ellipse(50, 80, 60)) > 0.9


def test_longest_intercept_crosses_no_gap():
    for degrees in 0, 30, 75, 140:
        length, angle = measure.longest_intercept(ellipse(50, 50, degrees))
        assert abs(length - 48.5) < 1.5
        assert abs((angle - degrees + 90) % 180 - 90) < 4
    ring = disk(50, 50, 40) > disk(50, 50, 30)
    assert measure.longest_intercept(ring)[0] == pytest.approx(2 * (40**2 - 30**2) ** 0.5, abs=4)


def test_mosaic_paints_means(rng):
    image, labels = rng.random((9, 9, 2)), rng.integers(0, 4, (9, 9))
    expected = ndi.mean(image[..., 1], labels, range(4))[labels]
    np.testing.assert_allclose(
        segmentation.mosaic(image, labels, channel_axis=-1)[..., 1], expected
    )
