"""Round trips, progression, and streams that have been damaged."""

import io
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage as ndi
from skimage import data, filters

from morphokit.coding import skeleton_decode, skeleton_encode, stream_info
from morphokit.coding._boundary import is_excluded
from morphokit.morphology import skeleton_decomposition

from ..inputs import DTYPES, assert_same, extreme_image, pick, random_image, random_shape

METHODS = pytest.mark.parametrize("method", ["context", "thesis"])
SAMPLES = Path(__file__).parents[1] / "samples"


def sample_images():
    """These need no library that may change, so they stand for what the sample streams hold."""
    i, j = np.indices((70, 90))
    disk = (i - 35) ** 2 + (j - 45) ** 2 < 900
    mask = disk ^ ((i * i + 3 * j) % 47 < 3) & (j > 60)
    labels = (disk * ((i // 16 * 7 + j // 24) % 5) * 1000 - 1000).astype(np.int16)
    grey = (i + j + i * j % 7).astype(np.uint8)
    return {"mask": mask, "labels": labels, "grey": grey, "volume": np.stack([mask, disk, mask])}


@METHODS
@pytest.mark.parametrize("dtype", [x for x in DTYPES if x.kind != "f"], ids=str)
def test_round_trip(rng, method, dtype):
    for _ in range(12):
        shape = random_shape(rng, 2 if method == "thesis" else None)
        image = pick(rng, [random_image, extreme_image])(rng, shape, dtype)
        for each in image, np.full_like(image, image.max()), image[:0]:
            assert_same(skeleton_decode(skeleton_encode(each, method=method)), each)


@METHODS
def test_large_and_many_valued_images(rng, method):
    for image in rng.integers(-(2**62), 2**62, (300, 260)), rng.random((400, 300)) < 0.5:
        assert_same(skeleton_decode(skeleton_encode(image, method=method)), image)


@METHODS
@pytest.mark.parametrize("levels", [2, 6])
def test_a_prefix_gives_the_opening_and_only_on_request(rng, method, levels):
    field = ndi.gaussian_filter(rng.normal(size=(200, 220)), 6)
    image = np.digitize(field, np.quantile(field, np.arange(1, levels) / levels))
    stream = skeleton_encode(image, method=method)
    prefixes = stream_info(stream)["prefixes"]
    assert (prefixes[0], len(prefixes) > 1) == (len(stream), True)
    for k in 1, 2, 3, 5, 12, 13, 500:
        length = min(end for order, end in prefixes.items() if order <= k)
        expected = ndi.grey_opening(image, 2 * k + 1, mode="constant")
        assert_same(skeleton_decode(stream[:length], min_order=k), expected)
        with pytest.raises(ValueError, match="truncated"):
            skeleton_decode(stream[: length - 1], min_order=k)
    for order, length in prefixes.items():
        if order:
            with pytest.raises(ValueError, match="truncated"):
                skeleton_decode(stream[:length], min_order=order - 1)


def test_theorem_5_no_excluded_pixel_is_a_skeleton_point(rng):
    mask, excluded = ndi.gaussian_filter(rng.normal(size=(40, 40)), 2) > -0.05, 0
    quench = skeleton_decomposition(mask).to_image()
    for n in range(4):
        floor = ndi.grey_opening(
            ndi.grey_erosion(1 * mask, 2 * n + 1, mode="constant"), 3, mode="constant"
        )
        for i, j in np.argwhere(floor == 0):
            if is_excluded(floor, i, j, n, 1):
                assert quench[i, j] != n + 1
                excluded += 1
    assert excluded > 20


def test_masks_are_smaller_than_in_group_4():
    page = data.page()
    for mask in ~data.horse(), page < filters.threshold_sauvola(page), data.camera() >= 128:
        fax = io.BytesIO()
        Image.fromarray(mask).save(fax, "TIFF", compression="group4")
        assert len(skeleton_encode(mask)) < sum(Image.open(fax).tag_v2[279])


@METHODS
def test_any_damage_is_an_error(rng, method):
    for image in list(sample_images().values())[:2]:
        stream = skeleton_encode(image, method=method)
        damaged = [stream[:n] for n in range(len(stream))] + [stream + b"\0", b"\x89PNG" + stream]
        for at in range(len(stream)):
            damaged.append(
                stream[:at] + bytes([stream[at] ^ rng.integers(1, 256)]) + stream[at + 1 :]
            )
            damaged.append(stream[:at] + stream[at + 1 :])
        for each in damaged:
            with pytest.raises(ValueError, match="`data`"):
                skeleton_decode(each)


@METHODS
def test_damage_behind_valid_checksums_stays_in_bounds(rng, method):
    decoded = 0
    for image in list(sample_images().values())[: 3 if method == "thesis" else 4]:
        image = image[..., ::2, ::2]
        stream = skeleton_encode(image, method=method)
        seals = sorted(stream_info(stream)["prefixes"].values())
        for _ in range(150):
            forged = bytearray(stream)
            for at in rng.integers(4, pick(rng, [24, len(stream)]), rng.integers(1, 4)):
                forged[at] = rng.integers(256)
            for end in seals:
                forged[end - 4 : end] = zlib.crc32(forged[: end - 4]).to_bytes(4, "little")
            try:
                shape, result = (
                    stream_info(forged)["shape"],
                    skeleton_decode(forged, max_pixels=10**5),
                )
            except ValueError as error:
                if "`data`" not in str(error):
                    raise
                continue
            assert result.shape == shape
            decoded += 1
    assert decoded > 100


def test_a_huge_claim_is_refused_before_anything_else():
    header = b"\x8dMK\x01\x00\x02" + b"\x80\x80\x02" * 2
    with pytest.raises(ValueError, match="1073741824 pixels, but `max_pixels` is 268435456"):
        skeleton_decode(header)
    stream = skeleton_encode(np.eye(10, dtype=bool))
    assert skeleton_decode(stream, max_pixels=100).sum() == 10
    with pytest.raises(ValueError, match="`max_pixels` is 99"):
        skeleton_decode(stream, max_pixels=99)
    with pytest.raises(ValueError, match="format 2"):
        skeleton_decode(stream[:3] + b"\2" + stream[4:])


@pytest.mark.parametrize(
    "name",
    "mask-context mask-thesis labels-context labels-thesis grey-context volume-context".split(),
)
def test_streams_of_format_1(name):
    stream, (kind, method) = (SAMPLES / f"{name}-1.mks").read_bytes(), name.split("-")
    assert_same(skeleton_decode(stream), sample_images()[kind])
    assert skeleton_encode(sample_images()[kind], method=method) == stream
