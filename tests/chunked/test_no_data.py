"""Chunked operators treat no-data as those in memory do."""

import dask.array as da
import numpy as np
import pytest

from morphokit import chunked, filters, morphology, segmentation

from ..inputs import assert_same, pick, quietly, random_footprint
from ..morphology.test_no_data import RASTER, rasters
from ..test_hard_inputs import Number, assert_same_data
from .test_chunked import cut


def check(rng, name, image, *args, home=morphology, there=chunked, **kwargs):
    lazy = getattr(there, name)(cut(rng, image), *args, **kwargs)
    result = lazy.compute()
    expected = getattr(home, name)(image, *args, **kwargs)
    assert type(result) is type(lazy._meta) is type(expected)
    assert lazy.dtype == expected.dtype
    assert_same_data(result, expected)
    assert_same(np.asarray(result), np.asarray(expected))


def test_the_fill_value_of_a_raster_is_not_data():
    for raster in RASTER, da.from_array(RASTER, 2), da.ma.masked_equal(RASTER.data, -9999):
        dilated = chunked.dilation(raster).compute()
        assert dilated.tolist() == [6, 6, None, None, None, 8, 8]
        assert dilated.fill_value == -9999


def test_neighborhoods(rng):
    for image, _ in rasters(rng, 12):
        name = pick(rng, "erosion dilation opening closing".split())
        footprint = random_footprint(rng, image.ndim, 4)
        check(rng, name, image, footprint, mode=pick(rng, ["reflect", "ignore", "wrap", "min"]))
        check(rng, pick(rng, ["white_tophat", "black_tophat"]), image)
        heights = rng.integers(-9, 1, (3,) * image.ndim)
        check(rng, name, image, heights, home=morphology.nonflat, there=chunked.nonflat)
        check(rng, "morphological_gradient", image, home=filters)
        check(rng, pick(rng, ["path_opening", "path_closing"]), image, pick(rng, [3, 4, 99]))


def test_components_and_distances(rng):
    for image, near in rasters(rng, 6, ("?", "u1")):
        check(rng, "label", image, pick(rng, [0, 1]), connectivity=near)
        quietly(check, rng, "remove_small_objects", image, max_size=2, connectivity=near)
        check(rng, "remove_small_holes", image > 0, max_size=2, connectivity=near)
        check(rng, "distance_transform", image, metric="cityblock")


def test_reconstruction_and_its_relatives(rng):
    for image, near in rasters(rng, 8, ("u1", "f4")):
        options = {}
        if rng.random() < 0.5:
            options["mask"] = ~image.mask
            image = image.filled(np.nan if image.dtype.kind == "f" else 99)
        else:
            check(rng, "reconstruction", image // 2, np.abs(image.data) + 1)
        check(rng, "fill_holes", image, connectivity=near, **options)
        check(rng, pick(rng, ["h_maxima", "h_minima"]), image, pick(rng, [1, 3, 200]), **options)
        check(rng, pick(rng, ["h_maxima_transform", "h_minima_transform"]), image, 2, **options)
        check(rng, pick(rng, ["area_opening", "area_closing"]), image, 3, near, **options)


def test_extrema_and_labels(rng):
    for image, near in rasters(rng, 3, ("u1", "f4")):
        borders = bool(rng.integers(2)) or min(image.shape) < 3
        name = pick(rng, ["local_maxima", "local_minima"])
        check(rng, name, image, connectivity=near, allow_borders=borders)
        check(rng, pick(rng, ["extended_maxima", "extended_minima"]), image, 1, connectivity=near)
    for image, _ in rasters(rng, 3, ("u1",)):
        quietly(check, rng, "clear_border", image, bgval=pick(rng, [0, 7]), home=segmentation)
        check(rng, "expand_labels", image, 2, home=segmentation)
        found = chunked.relabel_sequential(cut(rng, image))[0].compute()
        assert_same_data(found, segmentation.relabel_sequential(image)[0])


def test_the_flood_does_not_cross_a_gap():
    markers = [1, 0, 0, 0, 0, 0, 0]
    labels = chunked.watershed(da.from_array(RASTER, 2), markers).compute()
    assert labels.tolist() == [1, 1, None, None, None, 0, 0]
    assert_same(labels.data, segmentation.watershed(RASTER.data, markers, mask=~RASTER.mask))


@pytest.mark.parametrize("function", [chunked.dilation, chunked.fill_holes, chunked.label])
def test_chunks_that_are_masked_unannounced_get_a_warning(function):
    lazy = da.from_array(RASTER.data, 4).map_blocks(np.ma.masked_less, 0, meta=np.empty(0))
    with pytest.warns(UserWarning, match="masked array"):
        function(lazy).compute()


def test_an_operator_in_memory_finds_the_mask_of_a_dask_array():
    assert_same_data(morphology.dilation(da.from_array(RASTER, 2)), morphology.dilation(RASTER))


def test_the_warnings_are_those_in_memory():
    with pytest.warns(UserWarning, match="axis 0"):
        chunked.fill_holes(da.ones((1, 5, 5)))
    with pytest.warns(UserWarning, match="acts as 2"):
        chunked.h_maxima(da.arange(5), 1.5)
    with pytest.warns(UserWarning, match="Only one label"):
        chunked.remove_small_objects(da.from_array(np.uint8([255, 0, 255]), 2)).compute()


def test_numbers_like_arrays_and_endless_repeats(rng):
    image = rng.integers(0, 9, (7, 8))
    for name in "area_opening", "h_maxima", "h_minima_transform", "path_opening", "label":
        check(rng, name, image, Number(2))
    check(rng, "fill_holes", image, connectivity=Number(2))
    check(rng, "erosion", image, [(np.ones((3, 3)), 10**9)])
