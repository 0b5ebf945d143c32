"""The rows of the rank filters."""

import numpy as np

from morphokit import filters, ndimage
from morphokit.filters import rank

from .row import Operator, given


def with_box(**options):
    return lambda function, image: function(image, np.ones((3,) * np.ndim(image)), **options)


def of_scipy(function, call, original):
    return Operator(function, call, nan="accepts", keeps_dtype=True, original=original)


def of_family(name):
    is_planar = name.endswith(("percentile", "bilateral", "histogram"))
    options = {"p0": 0.3} if name.endswith("percentile") else {}
    return Operator(
        getattr(rank, name),
        with_box(**options),
        kinds="iu",  # floats too, but only from -1 to 1
        split_shape=(70, 300),
        ndims=(2,) if is_planar else (2, 3),
        original=f"skimage.filters.rank.{name}",
    )


OPERATORS = [
    of_scipy(filters.median, given(), "skimage.filters.median"),
    of_scipy(ndimage.median_filter, given(3), "scipy.ndimage.median_filter"),
    of_scipy(ndimage.rank_filter, given(1, 3), "scipy.ndimage.rank_filter"),
    of_scipy(ndimage.percentile_filter, given(40, 3), "scipy.ndimage.percentile_filter"),
    *(of_family(name) for name in rank.__all__),
]
OTHER_NAMES = set()
