"""The values around each pixel, as one array."""

import numpy as np


def offsets_of(footprint):
    return np.argwhere(footprint) - (np.array(np.shape(footprint)) - 1) // 2


def around(image, offsets, outside=np.nan):
    """Stack ``image[p + offset]`` as floats, along a new first axis."""
    reach = int(np.abs(offsets).max(initial=0))
    padded = np.pad(np.asarray(image, float), reach, constant_values=outside)
    axes = tuple(range(padded.ndim))
    inside = tuple(slice(reach, reach + side) for side in np.shape(image))
    shifted = [np.roll(padded, tuple(-np.asarray(offset)), axes)[inside] for offset in offsets]
    return np.array(shifted).reshape(-1, *np.shape(image))
