"""Streams of format 3: skeletons by any generators, and reduced ones."""

import zlib

import numpy as np
import pytest
from scipy import ndimage as ndi
from skimage import data

from morphokit.coding import skeleton_decode, skeleton_encode, stream_info
from morphokit.morphology import skeleton_decomposition

from ..inputs import assert_same, extreme_image, pick, random_footprint, random_shape
from .test_skeleton_codec import SAMPLES, sample_images

SQUARE, CROSS = np.ones((3, 3), bool), ndi.generate_binary_structure(2, 1)
PAIRS = [[[0, 1, 1]], [[1], [1]], np.eye(2), [[1, 1, 0]], np.eye(2)[::-1]]
SAMPLE_OPTIONS = {
    "mask-minimal": {"footprint": PAIRS, "reduction": "minimal"},
    "mask-thin": {"reduction": "thin"},
    "labels-octagons": {"footprint": [SQUARE, CROSS]},
}


def encode(image, **options):
    return skeleton_encode(image, method="thesis", **options)


def blobs(rng, shape):
    return ndi.gaussian_filter(rng.normal(size=shape), pick(rng, [1, 3])) > -0.03


def random_generators(rng):
    found = [random_footprint(rng, 2, 4) for _ in range(rng.integers(1, 4))]
    return [each for each in found if each.sum() > 1] or PAIRS


@pytest.mark.parametrize("dtype", ["?", "u1", "i2", "u8"])
def test_round_trip_with_any_generators(rng, dtype):
    for _ in range(12):
        image = extreme_image(rng, random_shape(rng, 2), dtype)
        smooth = ndi.maximum_filter(image.astype(np.uint8), 3).astype(dtype)
        footprint = random_generators(rng)
        for each in image, smooth, np.zeros_like(image), np.ones_like(image), image[:0]:
            assert_same(skeleton_decode(encode(each, footprint=footprint)), each)


@pytest.mark.parametrize(
    "reduction", [None, "higher", "interlevel", "minimal", "convex", "convex-interlevel", "thin"]
)
def test_a_prefix_gives_what_the_skeleton_rebuilds(rng, reduction):
    needs_square = reduction in ("convex", "convex-interlevel", "thin")
    for footprint in [SQUARE] * 3 if needs_square else [SQUARE, PAIRS, random_generators(rng)]:
        mask = blobs(rng, (60, 70))
        skeleton = skeleton_decomposition(mask, footprint)
        skeleton = skeleton.reduce(reduction) if reduction else skeleton
        stream = encode(mask, footprint=footprint, reduction=reduction)
        info = stream_info(stream)
        assert info["reduction"] == reduction
        assert_same(skeleton_decode(stream), mask)
        for k in 1, 2, 5, 9000:
            length = min(end for order, end in info["prefixes"].items() if order <= k)
            decoded = skeleton_decode(stream[:length], min_order=k)
            assert_same(decoded, skeleton.reconstruct(min_order=k))


def test_a_grey_prefix_is_the_opening_by_a_diamond(rng):
    image = (ndi.gaussian_filter(rng.random((40, 40)), 2) * 30).astype(np.uint8)
    stream = encode(image, footprint=CROSS)
    expected = ndi.grey_opening(image, footprint=ndi.iterate_structure(CROSS, 3), mode="constant")
    assert_same(skeleton_decode(stream, min_order=3), expected)
    assert_same(stream_info(stream)["footprint"][0], CROSS)


def test_fitting_generators_and_thinning_save_bytes():
    rows, columns = np.indices((200, 200)) % 50 - 25
    diamonds = abs(rows) + abs(columns) < 20
    assert len(encode(diamonds, footprint=CROSS)) < len(encode(diamonds)) / 2
    assert len(encode(~data.horse(), reduction="thin")) < len(encode(~data.horse()))


@pytest.mark.parametrize(
    ("image", "options", "error", "message"),
    [
        (SQUARE, {"method": "context", "footprint": CROSS}, ValueError, "need the `method`"),
        (SQUARE, {"method": "context", "reduction": "thin"}, ValueError, "need the `method`"),
        (SQUARE, {"reduction": "best"}, ValueError, "`reduction`.*'minimal'"),
        (SQUARE, {"reduction": "thin", "footprint": CROSS}, ValueError, "3x3 square"),
        (1 * SQUARE, {"reduction": "minimal"}, TypeError, "must be boolean"),
        (SQUARE, {"footprint": [[1]]}, ValueError, "two pixels"),
        (SQUARE, {"footprint": np.ones((16, 1))}, ValueError, "sides up to 15"),
        (SQUARE, {"footprint": [CROSS] * 17}, ValueError, "up to 16 arrays"),
        (np.ones((1, 4097), bool), {"footprint": [[1, 1]]}, ValueError, "orders above 4095"),
    ],
)
def test_bad_options_are_refused(image, options, error, message):
    with pytest.raises(error, match=message):
        skeleton_encode(image, **{"method": "thesis", **options})


@pytest.mark.parametrize("name", SAMPLE_OPTIONS)
def test_streams_of_format_3(name):
    stream = (SAMPLES / f"{name}-3.mks").read_bytes()
    image = sample_images()[name.partition("-")[0]]
    assert stream[3] == 3
    assert_same(skeleton_decode(stream), image)
    assert encode(image, **SAMPLE_OPTIONS[name]) == stream


@pytest.mark.parametrize("name", SAMPLE_OPTIONS)
def test_any_damage_is_an_error(rng, name):
    stream = (SAMPLES / f"{name}-3.mks").read_bytes()
    for at in range(len(stream)):
        changed = bytearray(stream)
        changed[at] ^= rng.integers(1, 256)
        for damaged in changed, stream[:at], stream[:at] + stream[at + 1 :], stream + stream[at:]:
            with pytest.raises(ValueError, match="`data`"):
                skeleton_decode(damaged)


def sealed(body):
    return body + zlib.crc32(body).to_bytes(4, "little")


def test_the_documented_layout_and_its_limits():
    header = b"\x8dMK\x03\x10\x02\x01\x09"  # a mask of 1x9
    pair = [1, 2, 0, 0, 0b11]
    stream = encode(np.ones((1, 9), bool), footprint=[[1, 1]])
    assert stream.startswith(header + bytes([0, 1, *pair, 8, 0]))
    with pytest.raises(ValueError, match="`max_pixels` is 8"):
        skeleton_decode(stream, max_pixels=8)
    assert not skeleton_decode(sealed(header + bytes([0, 1, *pair, 0, 0, 1, 255]))).any()
    for recipe, first_order in (
        ([7, 1, *pair], 0),  # no such reduction
        ([0, 0], 0),  # no generator
        ([0, 17, *pair * 17], 0),  # too many
        ([0, 1, 1, 16, 0, 0, 0b11], 0),  # too wide
        ([0, 1, 0, 2, 0, 0], 0),  # no rows
        ([0, 1, 1, 2, 0, 2, 0b11], 0),  # the origin lies outside
        ([0, 1, 1, 3, 0, 0, 0b110], 0),  # or is not set
        ([0, 1, 1, 2, 0, 0, 0b1], 0),  # one pixel
        ([0, 1, 1, 2, 0, 0, 0b111], 0),  # a pixel beyond the width
        ([0, 1, *pair], 9),  # an element wider than the image
    ):
        with pytest.raises(ValueError, match="corrupt at or before"):
            skeleton_decode(sealed(header + bytes([*recipe, first_order, 0, 1, 255])))


@pytest.mark.parametrize("name", SAMPLE_OPTIONS)
def test_damage_behind_valid_checksums_stays_in_bounds(rng, name):
    stream = encode(sample_images()[name.partition("-")[0]][::3, ::3], **SAMPLE_OPTIONS[name])
    ends = sorted(stream_info(stream)["prefixes"].values())
    decoded = 0
    for _ in range(100):
        forged = bytearray(stream)
        forged[rng.integers(4, len(stream))] = rng.integers(pick(rng, [4, 256]))
        for end in ends:
            forged[:end] = sealed(forged[: end - 4])
        try:
            result = skeleton_decode(forged, max_pixels=10**4)
        except ValueError as error:
            if "`data`" not in str(error):
                raise
        else:
            assert result.shape == stream_info(forged)["shape"]
            decoded += 1
    assert decoded > 10
