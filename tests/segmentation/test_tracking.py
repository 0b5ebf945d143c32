import pickle
from pathlib import Path

import numpy as np
import pytest
import skimage
from scipy import ndimage as ndi

from morphokit import data, filters, measure, morphology
from morphokit import segmentation as s
from morphokit.segmentation import lattice

from ..inputs import assert_same
from ..reference.partitions import canonical, overlap


def test_lattice_laws(rng):
    a, b, c = (rng.integers(0, 30, (5, 6)) for _ in range(3))
    meet, join, same = lattice.infimum, lattice.supremum, canonical(a + 1)
    assert_same((meet(a, join(a, b)), join(a, meet(a, b)), join(a, a)), (same,) * 3)
    assert_same(join(join(a, b), c), join(a, join(c, b)))
    assert_same(meet(a, b), canonical(s.join_segmentations(a + 1, b + 1)))
    linked = (a.reshape(-1, 1) == a.ravel()) | (b.reshape(-1, 1) == b.ravel())
    assert_same(join(a, b).reshape(-1, 1) == join(a, b).ravel(), np.linalg.matrix_power(linked, 30))
    assert lattice.is_finer(a, join(a, b))
    assert not lattice.is_finer(a, b)


def test_assignment_follows_equations_4_and_11(rng):
    labels, reference = rng.integers(0, 9, (8, 9)), rng.integers(0, 3, (8, 9)).astype(np.uint8)
    moved = ndi.shift(reference, (1, -2), order=0)
    result = s.assign_regions(labels, reference, shift=(1, -2), threshold=0.25)
    for region in (labels == k for k in np.unique(labels)):
        shares = np.bincount(moved[region], minlength=3)[1:] / region.sum()
        assert (result[region] == (shares.argmax() + 1) * (shares.max() >= 0.25)).all()
    assert_same(s.assign_regions(result, result), result)


def test_an_object_that_the_frame_cuts_is_kept(rng):
    pixels = np.arange(6).reshape(3, 2)
    whole = np.ones((3, 2), int)
    assert s.assign_regions(pixels, whole, shift=(1, 0)).tolist() == [[0, 0], [1, 1], [1, 1]]
    assert_same(s.assign_regions(pixels, whole, shift=(1, 0), mode="nearest"), whole)
    pixels = np.arange(72).reshape(8, 9)
    reference = rng.integers(0, 3, (8, 9))
    for shift in (2, -3), (-1, 1), (20, 0):
        expected = ndi.shift(reference, shift, order=0, mode="nearest")
        assert_same(s.assign_regions(pixels, reference, shift=shift, mode="nearest"), expected)
    with pytest.raises(ValueError, match="`mode`"):
        s.assign_regions(pixels, reference, mode="wrap")


def test_assignment_is_not_increasing():
    truth = [0, 0, 0, 1, 1, 1]  # background, shoulders, head
    assert s.assign_regions([1, 1, 1, 2, 2, 3], truth).tolist() == truth
    assert s.assign_regions([1, 1, 1, 1, 1, 3], truth).tolist() == [0, 0, 0, 0, 0, 1]


def test_regions_follow_a_fast_object_only_with_their_motion():
    frames, truth = data.moving_objects(2, velocities=(6, 7))
    regions = s.watershed(filters.morphological_gradient(frames[1]))
    shift = measure.motion.region_shifts(frames[1], frames[0], regions, 7)
    assert shift[:, 42, 43].tolist() == [6, 7]
    still, moved = (s.assign_regions(regions, truth[0], shift=given) > 0 for given in (0, shift))
    assert overlap(still, truth[1] > 0) < 0.7 < 0.9 < overlap(moved, truth[1] > 0)


def test_band_radii_beside_a_step():
    image = np.zeros((61, 90))
    image[:, 45:] = 90
    gradient = filters.multiscale_gradient(image)
    for distance, radius in zip([0, 1, 2, 4, 6, 8], [1, 3, 4, 6, 10, 13], strict=True):
        _, outer = s.adaptive_band(np.indices(image.shape)[1] <= 44 - distance, gradient)
        assert outer[30].sum() == 45 - distance + radius
    _, outer = s.adaptive_band(image == 0, gradient, min_radius=5)
    assert outer[30].sum() == 50


def test_on_a_flat_gradient_the_band_is_erosion_and_dilation_with_a_core():
    mask = np.zeros((50, 60), bool)
    mask[10:35, 12:40] = mask[44:47, 50:53] = True
    inner, outer = s.adaptive_band(mask, np.ones(mask.shape), 4)
    expected = morphology.erosion(mask, morphology.disk(4))
    expected[45, 51] = True
    assert_same((inner, outer), (expected, morphology.dilation(mask, morphology.disk(4))))


@pytest.mark.parametrize("method", ["pixel", "region"])
def test_snapping_and_tracking_improve_the_overlap(method):
    scene = np.dstack([skimage.data.gravel()[:100, :120] // 4] * 3) + np.array([20, 60, 110])
    shape = skimage.morphology.star(17) > 0
    frames, truth = data.moving_objects(
        8, background=scene, masks=[shape], colors=(190, 90, 40), texture=4
    )
    polygon = [(22, 45), (28, 62), (45, 68), (62, 62), (68, 45), (62, 28), (45, 22), (28, 28)]
    assert overlap(skimage.draw.polygon2mask((100, 120), polygon), truth[0] > 0) < 0.9
    masks = s.track_outline(frames, polygon, method=method, max_radius=8, channel_axis=-1)
    assert overlap(masks[0], truth[-1] > 0) < 0.6
    assert min(map(overlap, masks, truth > 0)) > (0.99 if method == "pixel" else 0.9)


def test_level_lines_of_a_slanted_edge_and_their_invariance(rng):
    row, column = np.indices((40, 40))
    counts = measure.contours.level_line_directions(5 * (row + column < 40))[20, 21]
    assert np.argwhere(counts).tolist() == [[0, 4], [1, 20]]
    assert counts.max() == 5
    image = rng.integers(0, 9, (20, 20))
    present = measure.contours.level_line_directions(image) > 0
    assert_same(measure.contours.level_line_directions(image**3 + 7) > 0, present)
    assert (present >= (measure.contours.level_line_directions(image // 3) > 0)).all()
    layers = sum(measure.contours.level_line_directions(image >= level) for level in range(1, 9))
    assert_same(measure.contours.level_line_directions(image), layers)
    assert_same(measure.contours.level_line_directions(image / 4, step=0.25), layers)


def test_weak_and_strong_detections_of_figure_2():
    row, column = np.indices((30, 30))
    middle = np.s_[11:19, 11:19]
    for known, frame, expected in [
        (row, 9 * row**2, [False, False]),
        (0 * row, 5 * row, [True, False]),
        (row, 5 * column, [True, True]),
        (row, -5 * row, [True, True]),
    ]:
        detector = s.LevelLineChangeDetector(3, 0)
        detector.update(known)
        found = [detector.detect(frame, kind=kind)[middle] for kind in ("weak", "strong")]
        assert [mask.all() for mask in found] == [mask.any() for mask in found] == expected


def test_a_parked_object_fades_and_is_forgotten():
    (empty, parked), _ = data.moving_objects(2, positions=(40, -40), velocities=(0, 80))
    detector, seen = s.LevelLineChangeDetector(5, 2), []
    with pytest.raises(ValueError, match="no background"):
        detector.detect(empty)
    for frame in [empty] * 3 + [parked] * 4 + [empty] * 4:
        detector.update(frame)
        seen.append(bool(detector.detect(parked)[40:73, 40:73].any()))
    assert seen[2:] == [True] * 3 + [False] * 4 + [True] * 2
    with pytest.raises(ValueError, match="`frame` must have shape"):
        detector.update(empty[1:])


def test_detector_pickles_of_format_1_open():
    stored = pickle.loads(
        (Path(__file__).parents[1] / "samples" / "detector-1.pickle").read_bytes()
    )
    row, column = np.indices((8, 8))
    for detector in stored, pickle.loads(pickle.dumps(stored)):
        assert [detector.detect(5 * frame).any() for frame in (row, column)] == [False, True]
        assert detector.background[4, 4] == 6
