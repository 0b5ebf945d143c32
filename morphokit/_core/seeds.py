"""Check what a reconstruction or a watershed starts from: its seed or its markers."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .checks import check_choice, check_marker_labels, check_number, check_ordered, check_shape
from .gaps import split_gaps
from .typing import Array


def common_dtype(first: Array, second: Array) -> tuple[Array, Array]:
    """Bring two images to one dtype, an integer one if that holds both."""
    dtype = np.result_type(first, second)
    if dtype.kind == "f" and first.dtype.kind in "iu" and second.dtype.kind in "iu" and first.size:
        if min(int(first.min()), int(second.min())) >= 0:
            dtype = np.dtype(np.uint64)
        elif max(int(first.max()), int(second.max())) < 2**63:
            dtype = np.dtype(np.int64)
    return first.astype(dtype, copy=False), second.astype(dtype, copy=False)


def check_seed(seed: ArrayLike, mask: ArrayLike, method: str) -> tuple[Array, Array]:
    """Give a seed and its mask in one dtype, if the seed can grow into the mask."""
    mask = check_ordered(mask, "mask")
    seed = check_ordered(seed, "seed", shape=mask.shape)
    dilate = check_choice(method, "method", ("dilation", "erosion")) == "dilation"
    seed, mask = common_dtype(seed, mask)
    if (seed > mask if dilate else seed < mask).any():
        raise ValueError(
            f"`seed` must nowhere be {'above' if dilate else 'below'} `mask` for reconstruction "
            f"by {method}; clip it with numpy.{'minimum' if dilate else 'maximum'}"
        )
    return seed, mask


def check_markers(markers: Any, image: Array, mask: Array | None) -> Array:
    """Give labelled markers, 0 outside `mask`, from an image of them or from their number."""
    if np.ndim(markers) == 0:
        from skimage.util import regular_seeds

        count = min(check_number(markers, "markers", minimum=1), max(image.size, 1))
        inside = image.size if mask is None else np.count_nonzero(mask)
        if inside == 0:
            return np.zeros(image.shape, np.int64)
        markers = regular_seeds(image.shape, int(count / (inside / image.size)))
    markers = check_marker_labels(split_gaps(markers, "markers")[0])
    check_shape(markers, "markers", image.shape)
    return np.asarray(markers if mask is None else markers * mask)
