"""Check the images and labels that are to be shown, and turn images into RGB bytes."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import (
    any_array,
    as_numbers,
    check_marker_labels,
    check_number,
    is_masked_array,
)
from .._core.display import to_bytes, value_range
from .._core.typing import Array


def check_shown_image(image: ArrayLike) -> Array:
    """Give a plain array, with NaN in place of masked pixels."""
    array = any_array(image, "image")
    values = as_numbers(np.asarray(array), "image")
    if is_masked_array(array):
        return np.where(np.ma.getmaskarray(array), np.nan, values)
    return values


def check_shown_labels(labels: ArrayLike) -> Array:
    """Give boolean or integer labels, with 0 in place of masked pixels."""
    return check_marker_labels(np.ma.filled(any_array(labels, "labels"), 0), "labels")


def display_limits(
    pixels: Array, vmin: float | None = None, vmax: float | None = None
) -> tuple[float, float]:
    """Choose the values that are shown as black and as white. `pixels` has its channels last.

    Masks, and colours in the range of uint8 or from 0.0 to 1.0, keep their look. Anything else is
    stretched from its least to its greatest finite value.
    """
    low, high = value_range(pixels)
    is_color = pixels.shape[-1] > 2
    kind = pixels.dtype.kind
    if kind == "b" or (is_color and kind == "f" and low >= 0 and high <= 1):
        low, high = 0, 1
    elif is_color and pixels.dtype == np.uint8:
        low, high = 0, 255

    largest = float(np.finfo(np.float64).max)
    if vmin is not None:
        low = check_number(vmin, "vmin", minimum=-largest, maximum=largest)
        high = max(high, low)
    if vmax is not None:
        least = -largest if vmin is None else low
        high = check_number(vmax, "vmax", minimum=least, maximum=largest)
        low = min(low, high)
    return low, high


def to_rgb(pixels: Array, limits: tuple[float, float]) -> Array:
    """Give a new uint8 picture: the first three channels, or of fewer the first as grey."""
    if pixels.shape[-1] > 2:
        return to_bytes(pixels[..., :3], limits)
    return np.repeat(to_bytes(pixels[..., :1], limits), 3, axis=-1)
