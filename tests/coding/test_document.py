"""The two-stage coder for scans."""

import io
import pickle
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage as ndi
from skimage import data

from morphokit import restoration, segmentation, transform
from morphokit.coding import DocumentCoder, skeleton_decode, skeleton_encode

from ..inputs import assert_same


@pytest.fixture(scope="module")
def coder():
    return DocumentCoder(16).fit(data.page()[:90])


def test_flattening_follows_the_text(rng):
    def flatten(level, limits):
        if not limits:
            return level
        coarse = {}
        for i, j in {(i // 2, j // 2) for i, j in level}:
            block = [
                level[at]
                for at in np.ndindex(2 * i + 2, 2 * j + 2)
                if (at[0] // 2, at[1] // 2) == (i, j) and at in level
            ]
            if np.abs(block - np.mean(block)).max() < limits[0]:
                coarse[i, j] = min((np.mean(block) + 4) // 8 * 8, 248)
        coarse = flatten(coarse, limits[1:])
        return {(i, j): coarse.get((i // 2, j // 2), value) for (i, j), value in level.items()}

    image = rng.integers(232, 256, (13, 15)).astype(np.uint8)
    rounded = np.minimum((image.astype(int) + 4) // 8 * 8, 248)
    expected = flatten(dict(np.ndenumerate(rounded)), [8, 8, 6])
    assert dict(np.ndenumerate(restoration.pyramid_flatten(image, 3, [8, 8, 6]))) == expected
    np.testing.assert_array_equal(restoration.pyramid_flatten(image, 3, [4, 4, 4]), rounded)


def test_threshold_reduction_spans_dilation_and_erosion(rng):
    mask = rng.random((12, 14)) < 0.5
    assert_same(transform.threshold_reduce(mask, 1), ndi.maximum_filter(mask, 2)[1::2, 1::2])
    assert_same(transform.threshold_reduce(mask, 4), ndi.minimum_filter(mask, 2)[1::2, 1::2])


def test_halftone_mask_takes_the_picture_and_leaves_the_text(rng):
    page = np.tile(np.where(data.page()[:, 150:] < 110, 30, 235).astype(np.uint8), (1, 2))
    page[:, 260:] = 235
    page[20:170, 280:430] = np.where(rng.random((150, 150)) < 0.5, 30, 235)
    mask = segmentation.halftone_mask(page)
    assert (mask[:, :260].mean(), mask[22:168, 282:428].mean() > 0.97) == (0, True)
    assert segmentation.halftone_mask(data.grass() // 3).all()


def test_unseen_scans_decode_to_their_cleaned_version(rng, coder):
    unseen = data.page()[90:]
    for image in unseen, rng.integers(0, 256, (20, 31), np.uint8), unseen[:1], unseen[:0]:
        assert_same(coder.decode(coder.encode(image)), coder.clean(image))
    assert len(coder.encode(unseen)) < len(zlib.compress(coder.clean(unseen).tobytes(), 9))


def png_size(image):
    file = io.BytesIO()
    Image.fromarray(image).save(file, "PNG")
    return file.tell()


@pytest.mark.parametrize(("scan", "brightening"), [("text", 0), ("text", 48), ("page", 0)])
def test_paper_of_another_brightness_costs_less_than_png(scan, brightening):
    seen, unseen = np.hsplit(getattr(data, scan)(), 2)  # the right half of the page is brighter
    unseen = unseen + brightening
    coder = DocumentCoder(8).fit(seen)
    stream = coder.encode(unseen)
    assert len(stream) < png_size(coder.clean(unseen))
    assert_same(coder.decode(stream), coder.clean(unseen))


@pytest.mark.parametrize("n_bits", [0, 3, 7])
def test_both_formats_hold_any_pixels(rng, n_bits):
    coder = DocumentCoder(1, text=(n_bits, ()), halftone=(2, ())).fit(data.page()[:20])
    for shape in (130, 131), (1, 9), (9, 1), (0, 4):
        kinds = rng.integers(0, 2, shape, np.uint8)
        shifts = np.uint8([n_bits, 2])[kinds]
        cleaned = rng.integers(0, 256, shape, np.uint8) >> shifts << shifts
        for version in 1, 2:
            assert_same(coder.decode(coder._stream(cleaned.copy(), kinds, version)), cleaned)


@pytest.mark.parametrize(("adaptive", "version"), [(False, 1), (True, 2)])
def test_wrong_streams_are_refused(rng, adaptive, version):
    coder = DocumentCoder(2, adaptive=adaptive).fit(data.page()[:90] // 4)
    image = data.page()[:12, :40]
    stream = coder.encode(image)
    assert stream[3] == version
    for call, message in (
        (lambda: DocumentCoder(2).fit(image).decode(stream), "learnt something else"),
        (lambda: DocumentCoder(context=[(0, 1)]).fit(image), "`context`"),
        (lambda: DocumentCoder().encode(image), "`fit` first"),
        (lambda: skeleton_decode(stream), "DocumentCoder"),
        (lambda: coder.decode(skeleton_encode(image)), "no document"),
        (lambda: coder.decode(stream, max_pixels=5), "`max_pixels`"),
    ):
        with pytest.raises(ValueError, match=message):
            call()
    for at in range(len(stream) - 4):
        forged = bytearray(stream)
        forged[at] ^= rng.integers(1, 256)
        for each in forged, stream[:at]:
            with pytest.raises(ValueError, match="`data`"):
                coder.decode(each)
        if at > 15:
            forged[-4:] = zlib.crc32(forged[:-4]).to_bytes(4, "little")
            assert coder.decode(forged).shape == image.shape


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_coder_and_its_stream(version):
    sample = Path(__file__).parents[1] / "samples" / f"document-{version}.pickle"
    stored, image, stream = pickle.loads(sample.read_bytes())
    assert stream[3] == version
    assert stored.encode(image) == stream
    assert_same(stored.decode(stream), stored.clean(image))
