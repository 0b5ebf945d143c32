"""The benchmark inputs. All are bundled with scikit-image or seeded."""

import functools

import numpy as np
from scipy import ndimage as ndi
from skimage import color, data, segmentation, util

SIDE = 2048
VOLUME_SIDE = 192
_PHOTOGRAPHS = "camera astronaut brick grass gravel moon immunohistochemistry".split()


@functools.cache
def mosaic(side: int = SIDE) -> np.ndarray:
    """Tile 512x512 photographs, each time turned a little further, as uint8."""
    tiles = [getattr(data, name)() for name in _PHOTOGRAPHS]
    tiles = [tile if tile.ndim == 2 else util.img_as_ubyte(color.rgb2gray(tile)) for tile in tiles]
    count = -(-side // 512)
    turned = [np.rot90(tiles[i % len(tiles)], i // len(tiles)) for i in range(count * count)]
    rows = [turned[start : start + count] for start in range(0, len(turned), count)]
    return np.block(rows)[:side, :side].copy()


@functools.cache
def grey(kind: str, side: int = SIDE) -> np.ndarray:
    """Give the mosaic as "uint8", or smoothed as "uint16" or "float32"; or the "volume"."""
    if kind == "uint8":
        return mosaic(side)
    if kind == "volume":
        noise = ndi.gaussian_filter(np.random.default_rng(0).random((VOLUME_SIDE,) * 3), 2)
        return ((noise - noise.min()) / np.ptp(noise) * 4095).astype(np.uint16)
    smooth = ndi.gaussian_filter(mosaic(side).astype(np.float32), 1)
    return smooth if kind == "float32" else (smooth * 256).astype(np.uint16)


@functools.cache
def binary(kind: str = "2-D", side: int = SIDE) -> np.ndarray:
    """Threshold the smoothed mosaic, or the "volume", at its median."""
    image = grey("volume") if kind == "volume" else grey("float32", side)
    return image > np.median(image)


def lowered(image: np.ndarray) -> np.ndarray:
    """Give the seed of an h-dome reconstruction, an eighth of the range down."""
    depth = image.dtype.type(np.ptp(image) / 8)
    return np.maximum(image, depth) - depth


def markers(shape: tuple[int, ...], count: int = 2000) -> np.ndarray:
    """Scatter numbered single pixels."""
    seeds = np.zeros(shape, np.int32)
    seeds.flat[np.random.default_rng(0).choice(seeds.size, count, False)] = np.arange(count) + 1
    return seeds


@functools.cache
def cells(kind: str = "2-D", side: int = SIDE) -> np.ndarray:
    """Give touching labels with background between some, and small cavities, as uint32."""
    shape = (VOLUME_SIDE,) * 3 if kind == "volume" else (side, side)
    count = max(np.prod(shape) // 2500, 4)
    labels = segmentation.expand_labels(markers(shape, count), 9 if kind == "volume" else 25)
    labels[markers(shape, count) > 0] = 0
    return labels.astype(np.uint32)


def hostile(side: int) -> dict[str, np.ndarray]:
    """Give uint8 images on which simple queue and tree algorithms slow down."""
    row, column = np.ogrid[:side, :side]
    ring = np.minimum(np.minimum(row, column), side - 1 - np.maximum(row, column))
    spiral = ring % 2 == 0
    corners = np.arange(0, side // 2 - 2, 2)
    spiral[corners + 1, corners], spiral[corners + 2, corners + 1] = False, True
    return {
        "constant": np.full((side, side), 128, np.uint8),
        "ramp": ((row + column) * 255 // (2 * side - 2)).astype(np.uint8),
        "checkerboard": ((row + column) % 2 * 255).astype(np.uint8),
        "spiral": spiral.astype(np.uint8) * 255,
        "nested maxima": (ring % 256).astype(np.uint8),
        "noise": np.random.default_rng(0).integers(0, 256, (side, side), np.uint8),
    }
