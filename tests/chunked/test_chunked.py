"""Chunked operators give the in-memory results, however the image is cut."""

import dask
import dask.array as da
import numpy as np
import pytest
from scipy import ndimage as ndi
from skimage import data

from morphokit import chunked, filters, morphology, segmentation
from morphokit.chunked import _distance

from ..inputs import (
    assert_same,
    extreme_image,
    pick,
    quietly,
    random_footprint,
    random_image,
    spiral,
)


def cut(rng, image):
    cuts = [
        np.sort(rng.integers(0, side + 1, rng.integers(0, 6 - image.ndim))) for side in image.shape
    ]
    return da.from_array(
        image,
        tuple(
            tuple(np.diff([0, *at, side]).tolist())
            for at, side in zip(cuts, image.shape, strict=True)
        ),
    )


def cases(rng, count, dtypes=("?", "u1", "i2", "u8", "f4"), extreme=True):
    """Give images of one to three dimensions, with each connectivity in turn."""
    for ndim, near in [(1, 1), (2, 1), (2, 2), (3, 1), (3, 2), (3, 3)] * count:
        make = pick(rng, [random_image, random_image, extreme_image if extreme else random_image])
        yield make(rng, rng.integers(1, [40, 22, 10][ndim - 1], ndim), pick(rng, dtypes)), near


def check(rng, name, image, *args, home=morphology, there=chunked, **kwargs):
    lazy = getattr(there, name)(cut(rng, image), *args, **kwargs)
    expected = quietly(getattr(home, name), image, *args, **kwargs)
    assert (lazy.dtype, lazy.shape) == (expected.dtype, expected.shape)
    assert_same(lazy.compute(), expected)


@pytest.mark.parametrize("mode", ["reflect", "ignore", "constant", "wrap", "mirror"])
def test_flat_operators_with_halos_wider_than_chunks(rng, mode):
    for image, _ in cases(rng, 3):
        name = pick(rng, "erosion dilation opening closing white_tophat black_tophat".split())
        footprint = random_footprint(rng, image.ndim, 6)
        check(rng, name, image, pick(rng, [footprint, [(footprint, 2)], None]), mode=mode)


def test_other_neighborhoods(rng):
    for image, _ in cases(rng, 3, extreme=False):
        name = pick(rng, "erosion dilation opening closing".split())
        heights = rng.integers(-9, 1, rng.integers(1, 5, image.ndim))
        check(
            rng,
            name,
            image,
            pick(rng, [heights, [heights] * 2]),
            home=morphology.nonflat,
            there=chunked.nonflat,
        )
        check(rng, "morphological_gradient", image, np.ones((3,) * image.ndim), home=filters)
        check(rng, "morphological_gradient", image, direction=(2,) * image.ndim, home=filters)
        options = {
            "max_missing": int(rng.integers(2)),
            "directions": pick(rng, [None, np.eye(image.ndim, dtype=int)[:1]]),
        }
        check(
            rng,
            pick(rng, ["path_opening", "path_closing"]),
            image,
            int(rng.integers(2, 9)),
            **options,
        )
    for axis in 0, -1:
        colors = random_image(rng, (7, 8, 9))
        check(rng, "opening", colors, channel_axis=axis)
        check(rng, "morphological_gradient", colors, channel_axis=axis, home=filters)


def test_labels_and_small_objects(rng):
    for image, near in cases(rng, 5, ["?", "?", "u1"]):
        check(rng, "label", image, background=pick(rng, [None, 1]), connectivity=near)
        check(rng, "remove_small_objects", image, connectivity=near, max_size=rng.integers(9))
        check(rng, "remove_small_holes", image, connectivity=near, max_size=rng.integers(9))
    assert (
        chunked.label(cut(rng, image), return_num=True)[1].compute()
        == morphology.label(image).max()
    )
    check(rng, "label", random_image(rng, (8, 9, 1)))


@pytest.mark.filterwarnings("ignore:.*every pixel lies on the border")
@pytest.mark.filterwarnings("ignore:.*whose heights are whole")
def test_reconstruction_and_its_relatives(rng):
    for image, near in cases(rng, 5):
        footprint, seeded = (
            ndi.generate_binary_structure(image.ndim, near),
            rng.random(image.shape) < 0.02,
        )
        for method, rest in ("dilation", image.min()), ("erosion", image.max()):
            seed = np.where(seeded, image, rest)
            check(rng, "reconstruction", seed, image, method, footprint, dtype=image.dtype)
            lazy = chunked.reconstruction(cut(rng, seed), cut(rng, image), method, footprint)
            assert_same(lazy.compute(), morphology.reconstruction(seed, image, method, footprint))
        check(rng, "fill_holes", image, connectivity=near)
        check(rng, pick(rng, ["h_maxima", "h_minima"]), image, pick(rng, [1, 2.5, 30]), footprint)
        check(
            rng,
            pick(rng, ["h_maxima_transform", "h_minima_transform"]),
            image,
            1,
            connectivity=near,
        )


def test_area_filters_at_any_threshold(rng):
    for image, near in cases(rng, 8):
        area = pick(rng, [1, 3, 10, image.size // 2, image.size, image.size + 1])
        check(rng, pick(rng, ["area_opening", "area_closing"]), image, area, near)


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chessboard"])
def test_distances_near_and_far(rng, metric):
    for shape in [(90,), (150, 130), (30, 33), (12, 45, 14)] * 8:
        mask = rng.random(shape) > pick(rng, [0, 2, 10, 300]) / np.prod(shape)
        mask = pick(rng, [mask, ndi.minimum_filter(mask, 6)])
        options = {"metric": metric, "spacing": pick(rng, [None, rng.uniform(0.3, 3, len(shape))])}
        found = chunked.distance_transform(cut(rng, mask), **options).compute()
        tolerance = 0 if options["spacing"] is None else 1e-12
        np.testing.assert_allclose(found, morphology.distance_transform(mask, **options), tolerance)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_distances_in_thick_objects_and_several_strips(monkeypatch, dtype):
    monkeypatch.setattr(_distance, "STRIP_PIXELS", 4000)
    for mask, chunks in (morphology.disk(200), (255, 90)), (morphology.ball(20), 15):
        found = chunked.distance_transform(da.from_array(mask, chunks), dtype=dtype).compute()
        assert_same(found, ndi.distance_transform_edt(mask).astype(dtype))


def test_local_and_extended_extrema(rng):
    for image, near in cases(rng, 3):
        borders = bool(rng.integers(2)) or min(image.shape) < 3
        name = pick(rng, ["local_maxima", "local_minima"])
        check(rng, name, image, connectivity=near, allow_borders=borders)
        check(rng, pick(rng, ["extended_maxima", "extended_minima"]), image, 1, connectivity=near)
    check(rng, "local_maxima", np.ones((6, 7)))
    coins = data.coins()
    found = chunked.local_minima(da.from_array(coins, 100), indices=True)
    assert_same(dask.compute(*found), morphology.local_minima(coins, indices=True))


def test_operators_on_labels(rng):
    for image, _ in cases(rng, 3, ["?", "u1", "u8"], extreme=False):
        labels = image * (rng.random(image.shape) < 0.3)
        options = {
            "buffer_size": int(rng.integers(min(*image.shape, 3))),
            "bgval": pick(rng, [0, 1]),
            "mask": pick(rng, [None, rng.random(image.shape) < 0.97]),
        }
        quietly(check, rng, "clear_border", labels, home=segmentation, **options)
        spacing = pick(rng, [1, rng.integers(1, 4, image.ndim)])
        distance = pick(rng, [0, 1.5, 3, np.inf])
        check(rng, "expand_labels", labels, distance, spacing, home=segmentation)


@pytest.mark.parametrize("offset", [1, 5, 1000])
def test_relabel_sequential(rng, offset):
    labels = rng.choice(np.uint8([0, 3, 17, 90, 200, 201]), (9, 11))
    found = dask.compute(*chunked.relabel_sequential(cut(rng, labels), offset))
    expected = segmentation.relabel_sequential(labels, offset)
    assert_same(found[0], expected[0])
    assert_same(found[1][labels], expected[0])
    assert_same(found[2][expected[0]], labels)


def test_smoothing(rng):
    for image, _ in cases(rng, 2, ["u1", "f4"], extreme=False):
        mode = pick(rng, ["nearest", "reflect", "constant", "mirror", "wrap"])
        footprint = pick(rng, [None, np.ones(rng.integers(1, 5, image.ndim))])
        check(rng, "median", image, footprint, mode=mode, home=filters)
        check(rng, "gaussian", image, rng.uniform(0, 1.2, image.ndim), mode=mode, home=filters)
    check(rng, "gaussian", data.coins()[:30, :30], mode="grid-wrap", home=filters)
    with pytest.raises(ValueError, match="all axes or none"):
        chunked.gaussian(da.ones((9, 9)), mode=["wrap", "nearest"])
    check(rng, "gaussian", data.astronaut()[:40, :40], 2, channel_axis=-1, home=filters)


@pytest.mark.parametrize("image", [data.camera()[::2, ::2], data.gravel().reshape(64, 64, 64)[:30]])
def test_photographs_in_many_chunks(image):
    lazy = da.from_array(image, 45 if image.ndim == 2 else 22)
    for call in (
        lambda home, x: home.label(x // 40),
        lambda home, x: home.h_maxima_transform(x, 40),
        lambda home, x: home.fill_holes(x),
        lambda home, x: home.area_opening(x, 3000, 2),
        lambda home, x: home.remove_small_objects(x > 128, max_size=300),
    ):
        assert_same(call(chunked, lazy).compute(), call(morphology, image))


def test_a_spiral_through_all_chunks_takes_two_reads(rng):
    path, reads = spiral(61), []
    image = np.where(path, 200, 10).astype(np.uint8)
    lazy = da.from_array(image, 8).map_blocks(lambda x: (reads.append(1), x)[1], meta=image[:0, :0])
    seed = np.pad(image[:1, :1], [(0, 60)] * 2)
    assert_same(chunked.reconstruction(seed, lazy, dtype="u1").compute(), image)
    assert len(reads) == 2 * 64
    assert_same(chunked.label(lazy > 100).compute(), path.astype(np.int32))
    for area in path.sum(), path.sum() + 1:
        assert_same(
            chunked.area_opening(lazy, area).compute(), morphology.area_opening(image, area)
        )
    assert_same(chunked.watershed(lazy, seed, mask=path).compute(), seed[0, 0] * path)


def test_operators_chain(rng):
    image = random_image(rng, (40, 44))
    found, expected = (
        home.label(home.area_opening(home.fill_holes(home.erosion(x)), 9) > 0)
        for home, x in ((chunked, cut(rng, image)), (morphology, image))
    )
    assert_same(found.compute(scheduler="threads"), expected)


def test_mistakes_and_empty_arrays():
    image = da.arange(12, chunks=5)
    for call, message in (
        (lambda: chunked.label(image[image > 3]), "`label_image` has unknown chunk sizes"),
        (lambda: chunked.reconstruction(image[1:], image), r"`seed` must have shape \(12,\)"),
        (lambda: chunked.reconstruction(image + 1, image).compute(), "`seed` must nowhere"),
        (lambda: chunked.reconstruction(image, image, footprint=np.ones(5)), "`footprint`"),
        (lambda: chunked.erosion(image, out=np.zeros(12)), "`out`"),
        (lambda: chunked.erosion(image, mode="edge"), "`mode`"),
        (lambda: chunked.clear_border(image, 12), "`buffer_size`"),
        (lambda: chunked.relabel_sequential(image.astype("u1"), 250)[0].compute(), "do not fit"),
        (lambda: chunked.watershed(image, 5), "`markers`"),
        (lambda: chunked.fill_holes(image * np.nan).compute(), "NaN"),
    ):
        with pytest.raises(ValueError, match=message):
            call()
    for function in (
        chunked.label,
        chunked.erosion,
        chunked.area_opening,
        chunked.distance_transform,
        chunked.clear_border,
        chunked.local_maxima,
        chunked.fill_holes,
        lambda empty: chunked.watershed(empty, empty),
        lambda empty: chunked.relabel_sequential(empty.astype(int))[0],
    ):
        assert function(da.zeros((0, 4))).compute().shape == (0, 4)
