"""No-data is absent: operators agree with literal definitions that never look at it."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage as ndi

from morphokit import filters, graph, morphology, restoration, segmentation

from ..inputs import assert_same, pick, random_footprint, random_image, random_shape
from ..reference import level_sets
from ..reference.neighborhoods import adjacent_offsets, neighbors
from ..test_hard_inputs import assert_same_data

RASTER = np.ma.masked_equal([5, 6, -9999, -9999, -9999, 7, 8.0], -9999)


def rasters(rng, count, dtypes=("?", "u1", "i2", "i8", "f4")):
    """Give masked images, whose gaps often cut off islands, and a connectivity."""
    for _ in range(count):
        ndim = int(rng.integers(1, 4))
        shape = rng.integers(3, [30, 10, 6][ndim - 1], ndim)
        absent = rng.random(shape) < pick(rng, [0.1, 0.3, 0.55])
        absent.flat[rng.integers(absent.size)] = False
        image = random_image(rng, shape, pick(rng, dtypes))
        yield np.ma.MaskedArray(image, absent), int(rng.integers(1, ndim + 1))


def data_neighbors(image, point, connectivity):
    offsets = adjacent_offsets(image.ndim, connectivity)
    return [q for q in neighbors(point, offsets, image.shape) if not image.mask[q]]


def data_points(image):
    return [point for point in np.ndindex(image.shape) if not image.mask[point]]


def literal_extremum(image, offsets, choose):
    result = np.ma.MaskedArray(image.data.copy(), image.mask.copy())
    for point in data_points(image):
        window = list(neighbors(point, offsets, image.shape))
        seen = [image.data[q] for q in window if not image.mask[q]]
        result[point] = choose(seen) if seen else np.ma.masked
    return result


def literal_reconstruction(seed, image, connectivity, dilate=True):
    grow, clip = (max, min) if dilate else (min, max)
    level = np.array(seed)
    around = {point: data_neighbors(image, point, connectivity) for point in data_points(image)}
    while True:
        before = level.copy()
        for point, others in around.items():
            level[point] = clip(grow(level[q] for q in [point, *others]), image.data[point])
        if np.array_equal(level, before):
            return np.ma.MaskedArray(level, image.mask)


def data_components(image, connectivity):
    """List (level, pixels, whether it is a whole island) for the upper level sets of the data."""
    islands = level_sets.parts(~image.mask, connectivity)
    for level in np.unique(image.compressed()):
        for part in level_sets.parts((image.data >= level) & ~image.mask, connectivity):
            if image.data[part].min() == level:
                yield level, part, any(np.array_equal(part, island) for island in islands)


def literal_filter(image, connectivity, accept):
    result = image.copy()
    for level, part, is_island in data_components(image, connectivity):
        if is_island or accept(part):
            result[part] = level
    return result


def inverted(image):
    return -image if image.dtype.kind == "f" else ~image


def test_the_fill_value_of_a_raster_is_not_data():
    dilated = morphology.dilation(RASTER)
    assert dilated.tolist() == [6, 6, None, None, None, 8, 8]
    assert dilated.filled().tolist() == [6, 6, -9999, -9999, -9999, 8, 8]
    assert not np.shares_memory(dilated.mask, RASTER.mask)


def test_flat_filters_see_only_data(rng):
    for image, _ in rasters(rng, 40):
        footprint = random_footprint(rng, image.ndim, 3, odd=True)
        offsets = np.argwhere(footprint) - np.array(footprint.shape) // 2
        # A masked frame leaves no window that lies wholly outside the image.
        image = np.ma.MaskedArray(np.pad(image.data, 1), np.pad(image.mask, 1, constant_values=1))
        eroded = literal_extremum(image, offsets, min)
        assert_same_data(morphology.erosion(image, footprint), eroded)
        dilated = literal_extremum(image, offsets, max)
        assert_same_data(morphology.dilation(image, footprint), dilated)
        opened = literal_extremum(eroded, -offsets, max)
        assert_same_data(morphology.opening(image, footprint), opened)
        assert_same_data(morphology.nonflat.opening(image, footprint), opened)
        assert_same_data(morphology.binary_opening(image > 0, footprint), opened > 0)


def test_heights_are_not_added_to_gaps():
    for base in np.uint8(0), np.int64(2**60):
        image = np.ma.MaskedArray(np.array([1, 0, 3, 4], base.dtype) + base, [0, 1, 0, 0])
        dilated = morphology.nonflat.dilation(image, [9, 0, 9])
        assert (dilated - base).tolist() == [1, None, 13, 12]


def test_a_pit_is_filled_and_no_data_drains():
    terrain = np.full((5, 9), 9.0)
    terrain[2, 2] = terrain[2, 5] = 1
    terrain[:, 6] = np.nan
    expected = terrain.copy()
    expected[2, 2] = 9
    assert_same(morphology.fill_holes(terrain, mask=~np.isnan(terrain)), expected)
    with pytest.raises(ValueError, match=r"NaN.*`mask`"):
        morphology.fill_holes(terrain)


def test_reconstruction_and_its_relatives(rng):
    for image, near in rasters(rng, 25, ("i2", "f4")):
        footprint = ndi.generate_binary_structure(image.ndim, near)
        expected = literal_reconstruction(image.data - 2, image, near)
        assert_same_data(morphology.h_maxima_transform(image, 2, connectivity=near), expected)
        for seed, limit in (image - 2, image.data), (image.data - 2, image):
            result = morphology.reconstruction(seed, limit, footprint=footprint, dtype=image.dtype)
            assert_same_data(result, expected)
        if np.ptp(image.compressed()) >= 2:
            summits = (image - expected >= 2).astype(np.uint8)
            assert_same_data(morphology.h_maxima(image, 2, footprint), summits)
            assert_same_data(morphology.h_minima(-image, 2, footprint), summits)
        shore = ~ndi.binary_erosion(~image.mask, footprint)
        seed = np.where(shore, image.data, image.data.max())
        filled = literal_reconstruction(seed, image, near, dilate=False)
        assert_same_data(morphology.fill_holes(image, connectivity=near), filled)


def test_extrema_are_the_leaves_of_the_level_sets(rng):
    for image, near in rasters(rng, 40, ("?", "u1", "i2", "f4")):
        footprint = ndi.generate_binary_structure(image.ndim, near)
        shore = ~ndi.binary_erosion(~image.mask, footprint)
        shore |= ~np.pad(np.ones(np.subtract(image.shape, 2), bool), 1)
        maxima = np.ma.MaskedArray(np.zeros(image.shape, bool), image.mask)
        inner = maxima.copy()
        for level, part, _ in data_components(image, near):
            if image.data[part].max() == level and image.min() != image.max():
                maxima[part] = True
                inner[part] = not shore[part].any()
        assert_same_data(morphology.local_maxima(image, connectivity=near), maxima)
        assert_same_data(morphology.local_minima(inverted(image), connectivity=near), maxima)
        assert_same_data(morphology.local_maxima(image, footprint, allow_borders=False), inner)


def test_connected_filters_treat_each_island_apart(rng):
    for image, near in rasters(rng, 25):
        by_area = literal_filter(image, near, lambda part: part.sum() >= 3)
        assert_same_data(morphology.area_opening(image, 3, near), by_area)
        assert_same_data(morphology.area_closing(inverted(image), 3, near), inverted(by_area))
        for method in "tree", "union-find":
            opened = morphology.attribute_opening(
                image, "area", 3, connectivity=near, method=method
            )
            assert_same_data(opened, by_area)
        by_length = literal_filter(image, near, lambda part: level_sets.diameter(part) >= 3)
        assert_same_data(morphology.diameter_opening(image, 3, near), by_length)
        small = literal_filter(image, near, lambda part: part.sum() <= 2)
        filtered = morphology.attribute_filter(image, "area", high=2, connectivity=near)
        assert_same_data(filtered, small)


def test_a_tree_holds_only_the_data(rng):
    for image, near in rasters(rng, 15, ("u1", "f4")):
        tree = pickle.loads(pickle.dumps(graph.max_tree(image, connectivity=near)))
        nodes = [(image.min(), ~image.mask)]
        nodes += [node[:2] for node in data_components(image, near) if node[0] > image.min()]
        table = tree.table(["level", "area", "depth", "parent", "mean"], image=image)
        expected = [(level, part.sum(), image.data[part].mean()) for level, part in nodes]
        found = zip(table["level"], table["area"], table["mean"], strict=True)
        np.testing.assert_allclose(sorted(found), sorted(expected), atol=1e-4)
        assert_same(table["parent"], tree.parent)
        assert table["depth"][0] == 0
        assert tree.reduce(np.ones(image.shape, int)).tolist() == table["area"].tolist()
        assert_same_data(tree.reconstruct(), image)
        assert tree.reconstruct(np.ones((len(tree), 2))).count() == 2 * image.count()


def test_a_stored_tree_of_format_2_keeps_its_gaps():
    tree = pickle.loads((Path(__file__).parents[1] / "samples" / "tree-2.pickle").read_bytes())
    assert tree.reconstruct().tolist() == RASTER.tolist()
    assert tree.attribute("area").tolist() == [4, 1, 2, 1]


def test_options_that_cannot_honour_gaps_say_so():
    with pytest.warns(UserWarning, match="`tolerance`.*lowest"):
        graph.max_tree(RASTER, tolerance=1)
    with pytest.warns(UserWarning, match="masked array"):
        morphology.attribute_filter(RASTER, "area", 2, structures="both")
    with pytest.raises(ValueError, match="`mask`"):
        morphology.attribute_filter(RASTER.data, "area", 2, structures="both", mask=~RASTER.mask)
    with pytest.raises(ValueError, match="masked at `seed_point`"):
        morphology.flood(RASTER, 2)


@pytest.mark.parametrize("background", [0, 1, -1, 0.5])
def test_gaps_join_no_component(background):
    image = np.ma.MaskedArray(np.uint8([1, 1, 1, 0, 0, 0]), [0, 1, 0, 0, 1, 0])
    ones, zeros = {0: ([1, 2], [0, 0]), 1: ([0, 0], [1, 2]), -1: ([1, 2], [3, 4])}[int(background)]
    labels, count = morphology.label(image, background, return_num=True)
    assert labels.compressed().tolist() == ones + zeros
    assert count == max(ones + zeros)


def test_binary_operators_take_a_gap_for_neither_phase():
    mask = np.ma.MaskedArray(np.array([0, 1, 1, 0, 1, 0, 0, 0], bool), [0, 0, 0, 1, 0, 0, 1, 0])
    assert morphology.distance_transform(mask).tolist() == [0, 1, 2, None, 1, 0, None, 0]
    assert morphology.remove_small_objects(mask, max_size=1).compressed().sum() == 2
    assert morphology.remove_small_holes(mask, max_size=1).all()
    assert not segmentation.clear_border(mask).any()
    assert morphology.flood_fill(mask, 5, True).compressed().tolist() == [0, 1, 1, 1, 1, 0]


def test_channels_may_have_gaps_of_their_own(rng):
    colors = np.ma.MaskedArray(random_image(rng, (8, 9, 3)), rng.random((8, 9, 3)) < 0.1)
    opened = morphology.opening(colors, channel_axis=-1)
    level = restoration.remove_background(colors, 3, sigma=1, channel_axis=-1)
    for channel in range(3):
        assert_same_data(opened[..., channel], morphology.opening(colors[..., channel]))
        expected = restoration.remove_background(colors[..., channel], 3, sigma=1)
        assert_same_data(level[..., channel], expected)
    for combine in "max", "lexicographic":
        gradient = filters.morphological_gradient(colors, channel_axis=-1, combine=combine)
        assert_same(gradient.mask, colors.mask.any(axis=-1))


def test_smoothing_does_not_blur_a_gap_into_the_background():
    level = np.ma.masked_equal([7, 7, 7, -9999, 7, 7.0], -9999)
    background = restoration.remove_background(level, 2, sigma=1, return_background=True)[1]
    np.testing.assert_allclose(background.compressed(), 7)


def test_out_gets_the_mask_or_a_warning():
    in_place = RASTER.copy()
    assert morphology.dilation(in_place, out=in_place) is in_place
    assert_same_data(in_place, morphology.dilation(RASTER))
    assert in_place.data[2] == -9999
    with pytest.warns(UserWarning, match="`out` is not a masked array"):
        morphology.dilation(RASTER, out=np.empty(7))
    assert not morphology.dilation(np.arange(7.0), out=in_place).mask.any()


def test_a_mask_is_found_inside_lists_and_wrappers():
    class Variable:  # as netCDF4 has it
        def __array__(self, dtype=None, copy=None):
            return RASTER

    assert_same_data(morphology.dilation(Variable()), morphology.dilation(RASTER))
    assert_same_data(morphology.dilation([RASTER, RASTER])[1], morphology.dilation(RASTER))
    with pytest.warns(UserWarning, match="masked array"):
        morphology.leveling([RASTER, RASTER], np.zeros((2, 7)))


def test_the_layout_of_a_masked_array_does_not_matter(rng):
    shape = random_shape(rng, 2, least=4)
    image = np.ma.MaskedArray(random_image(rng, shape, "i2"), rng.random(shape) < 0.2)
    for function in morphology.opening, morphology.fill_holes, morphology.local_maxima:
        assert_same_data(function(image.T.astype(">i2")).T, function(image))
