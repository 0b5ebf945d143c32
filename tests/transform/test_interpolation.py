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


def test_a_section_keeps_its_outline_along_the_corridor():
    a, b = disk(30, 30, 12), disk(70, 130, 12)
    for alpha in 0.25, 0.5:
        expected = disk(30 + 40 * alpha, 30 + 100 * alpha, 12)
        assert overlap(transform.interpolate_sets(a, b, alpha), expected) > 0.9
    growing = transform.interpolate_sets(disk(50, 20, 8), disk(50, 130, 24))
    assert overlap(growing, disk(50, 75, 16)) > 0.9
    slanted = transform.interpolate_sets(ellipse(30, 30, 60), ellipse(70, 130, 60))
    assert overlap(slanted, ellipse(50, 80, 60)) > 0.85
    stack = np.array([a, a & False, b])
    middle = transform.interpolate_slices(stack, method="corridor")[1]
    assert overlap(middle, disk(50, 80, 12)) > 0.9


def test_a_section_takes_both_ways_round_an_island():
    ring = disk(50, 80, 48) & ~disk(50, 80, 32)
    halfway = transform.interpolate_sets(disk(50, 40, 7), disk(50, 120, 7), mask=ring)
    assert (halfway <= ring).all()
    assert ndi.label(halfway)[1] == 2


def test_corridors_lie_between_polynomials_through_the_extreme_points():
    rows, columns, radii = [10, 35, 60, 88], [30, 110, 70, 125], [6, 10, 8, 9]
    volume = np.zeros((15, *X.shape), bool)
    volume[1:14:4] = [disk(*circle) for circle in zip(rows, columns, radii, strict=True)]
    corridors, walls = transform.slice_corridors(volume)

    def cubic(values, at):
        return np.polyval(np.polyfit([1, 5, 9, 13], values, 3), at)

    sides = np.subtract(columns, radii), np.add(columns, radii)
    at = np.arange(1, 14)
    for wall, side in zip(np.moveaxis(walls[1:14], 1, 0), sides, strict=True):
        np.testing.assert_allclose(wall, np.transpose([cubic(rows, at), cubic(side, at)]))
    assert np.isnan(walls[[0, 14]]).all()

    assert len(corridors) == 3
    for first, corridor in zip([1, 5, 9], corridors, strict=True):
        expected = volume[first] | volume[first + 4]
        for t in np.linspace(first, first + 4, 800):
            left, right = (round(cubic(side, t)) for side in sides)
            expected[round(cubic(rows, t)), left : right + 1] = True
        box = np.ones((3, 3))
        assert (corridor <= ndi.binary_dilation(expected, box)).all()
        assert (ndi.binary_erosion(expected, box) <= corridor).all()
        assert ndi.label(corridor)[1] == 1
    assert_same(transform.slice_corridors(np.moveaxis(volume, 0, 2), axis=2)[0], corridors)


@pytest.mark.parametrize("guide", ["linear", "spline", "polynomial"])
def test_corridors_join_their_sections_wherever_the_curves_go(rng, guide):
    for _ in range(5):
        volume = np.zeros((8, 12, 15), bool)
        volume[range(8), rng.integers(12, size=8), rng.integers(15, size=8)] = True
        corridors, walls = transform.slice_corridors(volume, guide=guide)
        np.testing.assert_allclose(walls[:, 0], np.argwhere(volume)[:, 1:], atol=1e-6)
        assert (volume[:-1] | volume[1:] <= corridors).all()
        assert all(ndi.label(corridor, np.ones((3, 3)))[1] == 1 for corridor in corridors)


@pytest.mark.parametrize(
    ("image", "options", "message"),
    [
        (np.ones((3, 3)), {}, "3-D"),
        (np.ones((1, 3, 3)), {}, "two slices"),
        (np.ones((3, 0, 3)), {}, "two slices"),
        (np.ones((13, 3, 3)), {}, "at most 12"),
        (np.ones((3, 3, 3)), {"guide": "cubic"}, "guide"),
        (np.ones((3, 3, 3)), {"axis": 3}, "axis"),
    ],
)
def test_corridors_refuse_bad_input(image, options, message):
    with pytest.raises(ValueError, match=message):
        transform.slice_corridors(image, **options)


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
