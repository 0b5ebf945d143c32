"""The thin skeletons of scikit-image's `skeletonize`."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_choice, check_image, check_planar
from .._core.originals import is_tiny, original
from .._core.typing import Array
from .._kernels.peeling import OLD_ENDS, Peeler
from ._zhang import thin_by_zhang


def skeletonize(image: ArrayLike, *, method: str | None = None) -> Array:
    """Reduce the objects of a 2-D or 3-D mask to lines, keeping their topology.

    The time follows the pixels times the thickness.

    Parameters
    ----------
    image : array_like
        Non-zero pixels are the foreground.
    method : {"zhang", "lee"}, optional
        By default Zhang and Suen's method in 2-D, with scikit-image's pixels, and Lee, Kashyap
        and Chu's in 3-D. Ours tests each voxel in full just before it goes, so it differs only
        where scikit-image changes the topology, as by deleting an object with even sides.

    Returns
    -------
    skeleton : ndarray of bool
        Same shape as `image`.

    Examples
    --------
    >>> import numpy as np
    >>> int(skeletonize(np.ones((3, 7))).sum(axis=0).max())
    1
    """
    image = check_image(image)
    # A true byte other than 1, as in Pillow's masks, would crash scikit-image.
    mask = (image.view(np.uint8) if image.dtype == bool else image).astype(bool)
    if method is not None:
        check_choice(method, "method", ("zhang", "lee"))
    if method == "zhang" or (method is None and mask.ndim == 2):
        if check_planar(mask).size == 0:
            return mask
        if is_tiny(mask.size):
            return np.asarray(original("skimage.morphology.skeletonize")(mask))
        return thin_by_zhang(mask)
    peeler = Peeler(mask)
    peeler.peel(np.flatnonzero(peeler.cells), OLD_ENDS)
    return np.asarray(peeler.pixels != 0)
