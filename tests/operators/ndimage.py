"""The rows of SciPy's morphology and measurements."""

import numpy as np

from morphokit import ndimage

from .row import given, rows


def by_stripes(function, image):
    labels = np.arange(np.size(image)).reshape(np.shape(image)) // 3 % 4
    result = function(image, labels, [1, 2, 3])
    return tuple(map(np.array, result)) if isinstance(result, tuple) else np.array(result)


def boxes(function, image):
    found = [box for box in function(image) if box is not None]
    return np.array([[(side.start, side.stop) for side in box] for box in found])


def labels_and_count(function, image):
    return tuple(map(np.array, function(image)))


def with_a_zero(function, image):
    """Give the distances; where there is no zero, SciPy's are not infinite."""
    if isinstance(image, np.ndarray) and image.size and image.dtype.kind in "biuf" and image.all():
        image = np.zeros_like(image)
    return function(image)


_SCIPY = {"original": "scipy.ndimage.", "nan": "accepts"}
_FLAT = {"keeps_dtype": True, "differs": {"nan": "it is skipped"}, **_SCIPY}
_BINARY = "erosion dilation opening closing propagation fill_holes hit_or_miss"
_FILTERS = "minimum_filter maximum_filter minimum_filter1d maximum_filter1d"
_GREY = "grey_erosion grey_dilation grey_opening grey_closing white_tophat black_tophat"
_STATISTICS = """sum sum_labels mean variance standard_deviation minimum maximum minimum_position
    maximum_position extrema"""

OPERATORS = [
    *rows(ndimage, " ".join(f"binary_{name}" for name in _BINARY.split()), **_SCIPY),
    *rows(ndimage, "distance_transform_edt", with_a_zero, **_SCIPY),
    *rows(ndimage, "distance_transform_cdt", **_SCIPY),
    *rows(ndimage, "label", labels_and_count, **_SCIPY),
    *rows(ndimage, "find_objects", boxes, kinds="iu", **_SCIPY),
    *rows(ndimage, f"{_FILTERS} {_GREY}", given(3), **_FLAT),
    *rows(ndimage, "morphological_gradient morphological_laplace", given(3), kinds="iuf", **_FLAT),
    *rows(ndimage, _STATISTICS, by_stripes, serial=True, **_SCIPY),
    *rows(ndimage, "center_of_mass", by_stripes, **_SCIPY),
]
OTHER_NAMES = set()
