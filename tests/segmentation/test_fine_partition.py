import numpy as np
import pytest
import skimage
from scipy import ndimage as ndi

from morphokit import data, filters, graph, morphology
from morphokit.segmentation import fine_partition, lattice, watershed

from ..inputs import assert_same

COLOR = {"channel_axis": -1}


@pytest.fixture(scope="module")
def scene():
    """A disk that moves quickly over a photograph, and where it is."""
    return data.moving_objects(
        7,
        background=skimage.data.coffee()[::6, ::6],
        masks=[skimage.morphology.disk(12)],
        positions=(20, 5),
        velocities=(1, 6),
        colors=(40, 90, 220),
        texture=1,
    )


def leaked(labels, truth):
    """Count the pixels that are on the other side of the outline than most of their region."""
    inside = np.bincount(labels.ravel(), truth.ravel() > 0)
    return np.minimum(inside, np.bincount(labels.ravel()) - inside).sum()


def large_zones(levelled, tolerance, min_size):
    """Label the quasi-flat zones on a grid twice as fine, whose odd cells are the steps."""
    shape = levelled.shape[:-1]
    linked = np.zeros([2 * side - 1 for side in shape], bool)
    linked[::2, ::2, ::2] = True
    for axis in range(3):
        steps = tuple(slice(int(other == axis), None, 2) for other in range(3))
        linked[steps] = np.linalg.norm(np.diff(levelled, axis=axis), axis=-1) <= tolerance
    zones = ndi.label(linked)[0][::2, ::2, ::2]
    return np.where(np.bincount(zones.ravel())[zones] >= min_size, zones, 0)


def test_the_fine_partition_follows_section_3_1(scene):
    frames = scene[0][:3].astype(float)
    blurred = ndi.gaussian_filter(frames, (0, 1, 1, 0), mode="nearest")
    levelled = morphology.leveling(frames, blurred, **COLOR)
    markers = large_zones(levelled, 4, 6)
    cross = ndi.generate_binary_structure(2, 1)[np.newaxis, ..., np.newaxis]
    gradients = ndi.morphological_gradient(levelled, footprint=cross)
    red, green, blue = (watershed(gradients[..., channel], markers) for channel in range(3))
    pieces = skimage.measure.label(
        lattice.infimum(lattice.infimum(red, green), blue), connectivity=1
    )
    large = np.where(np.bincount(pieces.ravel())[pieces] >= 6, pieces, 0)
    expected = watershed(gradients.max(axis=-1), large)

    labels = fine_partition(frames, 4, method="watershed", min_size=6, sigma=1, **COLOR)
    assert lattice.is_finer(labels, expected)
    assert lattice.is_finer(expected, labels)
    assert labels.max() > np.unique(markers).size  # the intersection has added regions
    assert_same(np.unique(labels), np.arange(1, labels.max() + 1, dtype=labels.dtype))
    assert skimage.measure.label(labels, connectivity=1).max() == labels.max()


def test_the_fine_partition_leaks_less_than_a_watershed(scene):
    frames, truth = scene
    labels = fine_partition(frames, 2, **COLOR)
    for footprint in np.ones((1, 3, 3)), np.ones((3, 3, 3)):
        basins = watershed(filters.morphological_gradient(frames, footprint, **COLOR))
        assert leaked(labels, truth) < leaked(basins, truth) / 2


@pytest.mark.parametrize("method", ["paths", "watershed"])
def test_blocks_share_a_frame_and_regions_continue(scene, method):
    frames, truth = scene
    first = fine_partition(frames[:4], 2, method=method, **COLOR)
    second = fine_partition(frames[3:], 2, method=method, first_frame=first[-1], **COLOR)
    ranks = np.unique(first[-1], return_inverse=True)[1].reshape(first[-1].shape)
    np.testing.assert_array_equal(second[0], ranks + 1)
    disk = np.bincount(second[0][truth[3] > 0]).argmax()
    assert (second[-1][truth[-1] > 0] == disk).mean() > 0.8
    tree = graph.region_hierarchy(frames[:4], first, **COLOR)
    tree = graph.extend_hierarchy(tree, frames[3:], second, **COLOR)
    assert tree.cut(n_regions=2).shape == truth.shape


@pytest.mark.parametrize("method", ["paths", "watershed"])
def test_an_object_that_enters_is_a_new_region(method):
    frames = np.zeros((3, 12, 12))
    frames[1:, 3:9, 3:9] = 50
    labels = fine_partition(frames, 1, method=method, sigma=0, first_frame=np.full((12, 12), -7))
    np.testing.assert_array_equal(labels, 1 + (frames > 0))


def test_every_pixel_gets_a_region_when_no_zone_is_large(rng):
    assert fine_partition(rng.random((2, 5, 5)), 0, min_size=1000).min() == 1


def test_the_channels_may_lie_on_any_axis_but_the_first(scene):
    frames = scene[0][:2]
    moved = fine_partition(np.moveaxis(frames, -1, 1), 2, channel_axis=1)
    assert_same(moved, fine_partition(frames, 2, **COLOR))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("frames", [1, 2, 3]),
        ("tolerance", -1),
        ("method", "flood"),
        ("min_size", 0),
        ("sigma", -1),
        ("first_frame", np.ones((4, 3), int)),
        ("channel_axis", 0),
    ],
)
def test_bad_arguments_are_named(name, value):
    with pytest.raises(ValueError, match=f"`{name}`"):
        fine_partition(**{"frames": np.zeros((2, 3, 4)), "tolerance": 1, name: value})
