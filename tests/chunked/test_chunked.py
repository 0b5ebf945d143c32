"""Chunked operators give the in-memory results, however the image is cut."""

import time

import dask
import dask.array as da
import numpy as np
import pytest
from dask.callbacks import Callback
from scipy import ndimage as ndi

from morphokit import chunked, filters, morphology, segmentation

from ..inputs import (
    assert_same,
    extreme_image,
    pick,
    quietly,
    random_footprint,
    random_image,
    spiral,
)


@pytest.fixture(autouse=True)
def _on_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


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


def scattered(rng, shape):
    return rng.integers(1, 9, shape) * (rng.random(shape) < 0.04), pick(
        rng, [None, rng.random(shape) < 0.85]
    )


def test_watershed_without_ties(rng):
    for image, near in cases(rng, 8, ["u1"]):
        order = np.argsort(image.ravel() + rng.random(image.size)).argsort().reshape(image.shape)
        markers, mask = scattered(rng, image.shape)
        check(
            rng,
            "watershed",
            order.astype(pick(rng, ["u2", "i8", "f4"])),
            markers,
            near,
            mask=mask,
            home=segmentation,
        )


def test_watershed_with_ties_is_valid_and_ignores_the_chunks(rng):
    for image, near in cases(rng, 6, ["u1", "i2"]):
        markers, mask = scattered(rng, image.shape)
        found = chunked.watershed(cut(rng, image), markers, near, mask=mask).compute()
        assert_same(found, chunked.watershed(image, markers, near, mask=mask).compute())
        footprint = ndi.generate_binary_structure(image.ndim, near)

        def levels(seeds, allowed, image=image, footprint=footprint):
            relief = np.where(allowed, image, np.inf)
            return morphology.reconstruction(
                np.where(seeds, relief, np.inf), relief, "erosion", footprint
            )

        best = levels(markers > 0, True if mask is None else mask)
        assert_same(found > 0, best < np.inf)
        for name in np.unique(found[found > 0]):  # each basin holds a best path for all its pixels
            assert_same(levels(markers == name, found == name)[found == name], best[found == name])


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


def test_graphs_are_lazy_and_linear_in_the_chunks():
    def refuse(chunk):
        raise AssertionError

    image = da.zeros((2**20, 2**20), chunks=2**14, dtype="u1").map_blocks(
        refuse, meta=np.zeros((0, 0), "u1")
    )
    for result in (
        chunked.label(image),
        chunked.fill_holes(image),
        chunked.distance_transform(image),
    ):
        assert len(result.dask) <= 8 * image.npartitions + 3  # two reads of 2 tasks, and 4 more


@pytest.mark.parametrize("scheduler", ["synchronous", "threads"])
def test_only_a_few_chunks_are_held_at_a_time(scheduler):
    held = []

    def count(key, result, graph, state, worker):
        held.append(sum(getattr(x, "shape", ()) == (16, 16) for x in state["cache"].values()))

    image = da.random.default_rng(0).integers(0, 5, (256, 256), chunks=16)
    raster = da.ma.masked_equal(image, 0)
    for result in (
        chunked.label(raster > 2),
        chunked.opening(raster),
        chunked.fill_holes(raster),
        chunked.area_opening(raster, 5),
        chunked.h_maxima(raster, 2),
        chunked.label(image > 2),
        chunked.opening(image),
        chunked.fill_holes(chunked.area_opening(image, 5)),
        chunked.watershed(image, image // 4),
    ):
        with Callback(posttask=count):
            result.max().compute(scheduler=scheduler, num_workers=2)
        assert max(held) < image.npartitions / 8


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
    ):
        assert function(da.zeros((0, 4))).compute().shape == (0, 4)


@pytest.mark.process
def test_a_cluster_survives_the_loss_of_a_worker(rng):
    from distributed import Client, LocalCluster

    image = ndi.gaussian_filter(rng.random((160, 160)), 2)
    markers = morphology.label(morphology.h_minima(image, 0.02))
    slow = da.from_array(image, 20).map_blocks(
        lambda x: (time.sleep(0.03), x)[1], meta=image[:0, :0]
    )
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        future, deadline = client.compute(chunked.watershed(slow, markers)), time.monotonic() + 300
        while not any("solve0" in str(key) for keys in client.has_what().values() for key in keys):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        assert not future.done()
        next(iter(cluster.workers.values())).process.process._process.kill()
        assert_same(future.result(timeout=300), segmentation.watershed(image, markers))
        stored = da.from_array(image > 0.5, 50).persist(scheduler=client)
        assert_same(client.compute(chunked.label(stored)).result(), morphology.label(image > 0.5))
