"""Fill the compile cache ahead of time."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import DTypeLike

from . import graph, morphology, segmentation
from ._core.checks import check_dtype
from ._kernels.tree_merging import SLAB_PIXELS


def precompile(
    dtypes: Iterable[DTypeLike] = ("bool", "uint8", "uint16", "float32", "float64"),
) -> None:
    """Compile the common operators now, instead of at their first use.

    That is never needed. It takes about half a minute once, for example while a
    container image is built, and later processes load the result from the cache.
    It covers the flat filters, reconstruction, local extrema, max-trees, area
    filters, the plain watershed, the distance transform and labelling.

    Parameters
    ----------
    dtypes : iterable of dtype, optional
        The image dtypes to prepare for. One compilation serves any number of
        dimensions.

    Examples
    --------
    >>> import morphokit
    >>> morphokit.precompile(["uint8"])
    """
    if isinstance(dtypes, str | type | np.dtype):
        raise TypeError(f"`dtypes` must be a list of dtypes, got the single {dtypes!r}")
    checked = [check_dtype(dtype, "dtypes") for dtype in dtypes]
    # Large enough to be cut into slabs, with distances too long for the windowed search.
    noise = np.random.default_rng(0).random((SLAB_PIXELS // 256, 512)) * 200
    markers = np.zeros(noise.shape, np.int32)
    markers[0, 0] = 1
    morphology.label(markers)
    for precision in np.float32, np.float64:
        morphology.distance_transform(markers == 0, dtype=precision)
    for dtype in checked:
        image = noise > 100 if dtype.kind == "b" else (noise / 2).astype(dtype)
        morphology.reconstruction(morphology.erosion(image), image)
        morphology.fill_holes(image)
        morphology.label(morphology.local_maxima(image))
        morphology.area_opening(image)
        if dtype.itemsize > 1:  # trees of few and of many levels have kernels of their own
            morphology.area_opening(image // 8)
            morphology.area_opening(image * 8)
        tree = graph.max_tree(image)
        tree.filter(tree.attribute("area") > 64)
        segmentation.watershed(image, markers)
