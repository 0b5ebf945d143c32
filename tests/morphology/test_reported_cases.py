"""The right values for inputs that users of other libraries have reported."""

import numpy as np
import pytest

from morphokit import graph, morphology, segmentation

from ..inputs import assert_same, random_image


def test_a_north_up_raster_has_a_negative_step():
    expanded = segmentation.expand_labels([[1, 0], [0, 0]], 30, spacing=(-30, 30))
    assert expanded.tolist() == [[1, 1], [1, 0]]


def test_grey_values_are_clipped_to_out():
    out = np.empty(5, np.uint8)
    assert morphology.dilation([-9, -9, 7, 300, 556], out=out).tolist() == [0, 7, 255, 255, 255]
    assert morphology.erosion([np.inf, 1e9, 300, 5, -1.5], out=out).tolist() == [255, 255, 5, 0, 0]
    with pytest.raises(ValueError, match=r"`out`.*NaN"):
        morphology.erosion(np.full(5, np.nan), out=out)


@pytest.mark.parametrize(
    "function",
    [
        lambda labels, out: morphology.remove_small_objects(labels, max_size=1, out=out),
        lambda labels, out: morphology.remove_objects_by_distance(labels, 1, out=out),
        lambda labels, out: segmentation.clear_border(labels, out=out),
    ],
)
def test_labels_must_fit_out(function):
    labels = np.array([0, 300, 300, 0, 2049, 2049, 0])
    for dtype in np.uint8, np.float16:
        with pytest.raises(ValueError, match="`out` must hold the label 2049"):
            function(labels, np.empty(7, dtype))
    assert function(labels, np.empty(7, np.uint16)).tolist() == labels.tolist()


def test_markers_made_by_zeros():
    markers = np.zeros(4)
    markers[[0, 3]] = 1, 2
    assert_same(segmentation.influence_zones(markers), np.array([1, 1, 2, 2]))
    hierarchy = graph.alpha_tree([0, 1, 8, 9])
    assert hierarchy.cut(markers=markers).tolist() == [1, 1, 2, 2]
    chain = [(0, 1), (1, 2), (2, 3)]
    assert graph.shortest_path_forest(chain, [1, 5, 1], markers)[0].tolist() == [1, 1, 2, 2]
    for wrong in 0.5, np.nan, np.inf, 1e30:
        with pytest.raises(TypeError, match="`markers`"):
            segmentation.influence_zones([1, 0, wrong])


def test_a_masked_number_is_no_number():
    with pytest.raises(TypeError, match="`area_threshold`"):
        morphology.area_opening([0, 5, 0], np.ma.masked)


def test_a_ring_in_a_stack_of_one_is_erased_with_a_warning():
    ring = np.pad(np.pad([[False]], 1, constant_values=True), 1)
    with pytest.warns(UserWarning, match=r"axis 0.*squeeze\(axis=0\)"):
        assert not segmentation.clear_border(ring[np.newaxis]).any()
    assert_same(segmentation.clear_border(ring), ring)


@pytest.mark.parametrize(("true", "dtype"), [(1, "u1"), (255, "u1"), (255, "i8"), (65535, "u2")])
def test_a_mask_stored_as_integers_is_one_label(true, dtype):
    mask = np.array([1, 0, 1, 1, 1], dtype) * true
    with pytest.warns(UserWarning, match="Only one label") as caught:
        assert_same(morphology.remove_small_objects(mask, max_size=1), mask)
    assert caught[0].filename == __file__


def test_255_among_other_labels_is_no_mask():
    assert morphology.remove_small_objects([3, 0, 255, 255], max_size=1).tolist()[::2] == [0, 255]


def test_the_splitting_recipe_marks_thin_objects():
    mask = np.zeros((30, 90), bool)
    mask[2:17, 2:17] = mask[21:27, 5:85] = True
    depth = morphology.distance_transform(mask)
    markers = morphology.label(morphology.extended_maxima(np.where(mask, depth, -np.inf), 3))
    labels = segmentation.watershed(-depth, markers, mask=mask)
    assert_same(labels, morphology.label(mask))


def test_endless_repeats_give_an_answer(rng):
    image = random_image(rng, (24, 24))
    assert (morphology.erosion(image, [(np.ones((3, 3)), 10**9)]) == image.min()).all()
    # A footprint without its centre moves the image round, and never comes to rest.
    for count in 25, 47, 48, 10**9 + 7:
        moved = morphology.erosion(image, [([[0, 0, 1]], count)], mode="wrap")
        assert_same(moved, np.roll(image, -count, axis=1))


@pytest.mark.parametrize("function", [morphology.h_maxima, morphology.h_minima])
def test_a_fraction_of_h_on_integers_gets_a_warning(function):
    image = [3, 4, 3, 5, 3, 2, 3, 1, 3]
    with pytest.warns(UserWarning, match="`h` of 1.5 acts as 2"):
        assert_same(function(image, 1.5), function(image, 2.0))


@pytest.mark.parametrize("function", [morphology.local_maxima, morphology.local_minima])
def test_an_image_that_is_all_border_gets_a_warning(function):
    with pytest.warns(UserWarning, match="allow_borders=False"):
        assert not function([0, 1], allow_borders=False).any()


def test_no_object_needs_no_priority():
    blank = np.zeros((4, 5), int)
    assert_same(morphology.remove_objects_by_distance(blank, 3, priority=np.ones(0)), blank)
