"""Seeded inputs, and a strict comparison."""

import warnings

import numpy as np
from scipy import ndimage as ndi

DTYPES = [np.dtype(code) for code in "? u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8".split()]
#: Those that scikit-image takes nearly everywhere.
COMMON_DTYPES = [np.dtype(code) for code in "u1 i2 u2 i8 f4 f8".split()]
_LONGEST_SIDE = {1: 150, 2: 24, 3: 9, 4: 5}


def assert_same(actual, expected):
    """Compare values, shapes and dtypes, through tuples too."""
    if isinstance(expected, tuple):
        assert len(actual) == len(expected)
        for first, second in zip(actual, expected, strict=True):
            assert_same(first, second)
    else:
        np.testing.assert_array_equal(actual, expected, strict=isinstance(expected, np.ndarray))


def quietly(function, *args, **kwargs):
    """Call scikit-image without its deprecation warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return function(*args, **kwargs)


def pick(rng, options):
    return options[rng.integers(len(options))]


def random_shape(rng, ndim=None, least=1):
    ndim = ndim or int(rng.integers(1, 5))
    return tuple(rng.integers(least, _LONGEST_SIDE[ndim] + 1, ndim).tolist())


def random_image(rng, shape, dtype=np.uint8):
    """Noise or blobs, with few or many levels; negative ones if the dtype has them."""
    field = ndi.gaussian_filter(rng.random(shape), pick(rng, [0, 0, 1]))
    field = (field - field.min()) / (np.ptp(field) or 1)
    dtype = np.dtype(dtype)
    if dtype == bool:
        return field > rng.uniform(0.3, 0.7)
    levels = pick(rng, [2, 5, 100])
    values = np.floor(field * levels) - (levels // 2 if dtype.kind in "if" else 0)
    return (values / 4 if dtype.kind == "f" else values).astype(dtype)


def extreme_image(rng, shape, dtype):
    """Noise from the values of a dtype that are most easily mishandled."""
    dtype = np.dtype(dtype)
    if dtype == bool:
        return rng.random(shape) > 0.5
    if dtype.kind == "f":
        info = np.finfo(dtype)
        values = [-np.inf, info.min, -1, -0.0, 0, info.smallest_subnormal, 1, info.max, np.inf]
    else:
        info = np.iinfo(dtype)
        values = [info.min, info.min + 1, 0, 1, info.max // 2, info.max - 1, info.max]
    return rng.choice(np.array(values, dtype), shape)


def random_labels(rng, shape, dtype=np.int32):
    """Touching blobs and background; a label may have several parts."""
    parts = ndi.label(random_image(rng, shape, bool))[0]
    return np.where(parts > 0, (parts + random_image(rng, shape) % 2 * 3) % 9 + 1, 0).astype(dtype)


def random_footprint(rng, ndim, longest=5, odd=False):
    """A box or a scatter of pixels, never empty."""
    sides = rng.integers(1, longest + 1, ndim)
    footprint = rng.random(sides | 1 if odd else sides) < pick(rng, [0.3, 0.7, 1])
    footprint.flat[rng.integers(footprint.size)] = True
    return footprint


def spiral(size):
    """A path one pixel wide that winds from the corner to the centre."""
    image = np.zeros((size, size), bool)
    for ring in range(0, size // 2, 2):
        last = size - 1 - ring
        image[ring, max(ring - 2, 0) : last + 1] = True
        image[ring : last + 1, last] = image[last, ring : last + 1] = True
        image[ring + 2 : last + 1, ring] = True
    return image
