"""Filters composed of flat ones, and those that fold the grey scale."""

import numpy as np
import pytest
from scipy import ndimage as ndi

from morphokit import filters
from morphokit.filters import folded

from ..inputs import assert_same, random_image
from ..reference.windows import around, offsets_of

BOX = np.ones((3, 3), bool)


def opened(image, side=3):
    return ndi.grey_opening(image, side)


def closed(image, side=3):
    return ndi.grey_closing(image, side)


def test_compositions_match_scipy(rng):
    for _ in range(10):
        image = random_image(rng, (15, 17))
        boxes = [BOX, np.ones((5, 5))]
        expected = closed(opened(closed(opened(image)), 5), 5)
        assert_same(filters.alternating_sequential_filter(image, boxes), expected)
        assert_same(
            filters.alternating_sequential_filter(~image, boxes, start="closing"), ~expected
        )
        three = [image, opened(closed(opened(image))), closed(opened(closed(image)))]
        assert_same(filters.morphological_center(image, BOX), np.sort(three, 0)[1])
        low = ndi.minimum_filter(image, 3)
        high = ndi.maximum_filter(image, 3)
        laplace = low.astype(np.int16) + high - image - image
        assert_same(filters.morphological_laplace(image, BOX), laplace)
        expected = np.select([laplace > 0, laplace < 0], [low, high], image)
        assert_same(filters.toggle_contrast(image, BOX), expected)
        twice = filters.toggle_contrast(expected, BOX)
        assert_same(filters.toggle_contrast(image, BOX, max_num_iter=2), twice)
        hats = np.maximum(image - opened(image), closed(image) - image)
        assert_same(filters.detail_map(image), hats)


def test_filtering_by_reconstruction_makes_no_new_edge(rng):
    image = rng.integers(0, 5, (20, 20))
    result = filters.alternating_sequential_filter(image, [BOX], by_reconstruction=True)
    assert not np.diff(result)[np.diff(image) == 0].any()
    assert (result != image).any()


def test_detail_map_drops_the_faint_and_the_small():
    image = np.zeros((12, 12), np.uint8)
    image[2, 2:6] = [2, 5, 20, 5]
    image[5, 2:6] = 5
    image[9, 9] = 20
    found = filters.detail_map(image, low=3, high=10, min_area=2)
    assert np.argwhere(found).tolist() == [[2, 3], [2, 4], [2, 5]]


@pytest.mark.parametrize("ties", ["keep", "crease", "mode"])
def test_folded_operators_follow_their_definitions(rng, regime, ties):
    image = rng.choice(np.uint8([0, 100, 155, 255]), (12, 13))
    values, signs = folded.fold(image)
    np.testing.assert_array_equal(folded.unfold(values, signs, 127.5), image)
    seen, sides = around(values, offsets_of(BOX)), around(signs, offsets_of(BOX))
    for function, best in (folded.erosion, np.nanmin), (folded.dilation, np.nanmax):
        votes = np.where(seen == best(seen, 0), sides, np.nan)
        agreed = np.where(np.nanmin(votes, 0) == np.nanmax(votes, 0), np.nanmin(votes, 0), 0)
        expected = {"keep": signs, "crease": agreed, "mode": np.sign(np.nansum(votes, 0))}[ties]
        np.testing.assert_equal(function(values, signs, BOX, ties=ties), (best(seen, 0), expected))
    for function in folded.opening, folded.closing:
        for undecided in "crease", "median":
            options = {"ties": ties, "undecided": undecided}
            assert_same(function(~image, BOX, **options), 255 - function(image, BOX, **options))


def test_folded_closing_beats_the_median_on_dense_noise(rng):
    clean = np.repeat(np.uint8([0, 128, 255]), 40)[None].repeat(100, 0)
    noisy = np.where(
        rng.random(clean.shape) < 0.5, rng.choice(np.uint8([0, 255]), clean.shape), clean
    )
    error = np.abs(folded.closing(noisy, np.ones((5, 5))) - clean).mean()
    assert error < np.abs(ndi.median_filter(noisy, 5) - clean.astype(int)).mean() / 2
    kept = folded.closing(noisy, BOX, ties="keep")
    assert_same(folded.closing(kept, BOX, ties="keep", crease=127.5), kept)
