"""Check an image of more than 2**31 pixels. This needs about 16 GiB of memory.

The image repeats one tile that has an empty frame, so each result is known from
scikit-image's for the tile. A line through all the frames' first columns adds
one structure that spans the whole image.
"""

import re
import time
from collections.abc import Callable, Iterator

import numpy as np
import skimage

from morphokit import measure, morphology

from . import images
from .harness import Row

_TILE = 1024
_TILES = 46


def _tile() -> np.ndarray:
    tile = np.pad(images.grey("uint16", _TILE - 16) >> 8, 8).astype(np.uint8)
    tile[:, 0] = 255
    return tile


def _strip(tile: np.ndarray) -> np.ndarray:
    """Give one row of tiles, with the line only in the first."""
    strip = np.tile(tile, _TILES)
    strip[:, _TILE::_TILE] = 0
    return strip


def _erosion(strip: np.ndarray) -> tuple[np.ndarray, Callable[[int], np.ndarray]]:
    disk = morphology.disk(3)
    expected = skimage.morphology.erosion(strip, disk)
    return morphology.erosion(np.tile(strip, (_TILES, 1)), disk), lambda _: expected


def _label(strip: np.ndarray) -> tuple[np.ndarray, Callable[[int], np.ndarray]]:
    first, count = skimage.measure.label(strip > 127, return_num=True)
    labels = measure.label(np.tile(strip > 127, (_TILES, 1)))
    return labels, lambda row: first + (first > 1) * row * (count - 1)


def _reconstruction(strip: np.ndarray) -> tuple[np.ndarray, Callable[[int], np.ndarray]]:
    seed = images.lowered(strip)
    seed[:, 0] = 0
    expected = _strip(skimage.morphology.reconstruction(seed[:, :_TILE], strip[:, :_TILE]))
    expected[:, 0] = 255
    seed = np.tile(seed, (_TILES, 1))
    seed[-1, 0] = 255
    result = morphology.reconstruction(seed, np.tile(strip, (_TILES, 1)), dtype=np.uint8)
    return result, lambda _: expected


def rows(pattern: str) -> Iterator[Row]:
    """Run each operator and compare every pixel."""
    strip = _strip(_tile())
    for check in _erosion, _label, _reconstruction:
        name = check.__name__[1:]
        start = time.perf_counter()
        if not re.search(pattern, name):
            continue
        result, expected = check(strip)
        for row, part in enumerate(np.split(result, _TILES)):
            if not np.array_equal(part, expected(row)):
                raise SystemExit(f"{name} is wrong in row {row} of the tiles")
        yield {
            "Operator": name,
            "Pixels": f"{result.size:,}",
            "Result": "exact",
            "Whole check, s": f"{time.perf_counter() - start:.0f}",
        }
        del result, part
