"""The skeleton that scikit-image defines by a table of its own."""

import numpy as np
import skimage.morphology
from numpy.typing import ArrayLike

from .._core.checks import check_image
from .._core.typing import Array


def skeletonize(image: ArrayLike, *, method: str | None = None) -> Array:
    """Reduce the objects of a 2-D or 3-D mask to lines, with scikit-image's code.

    Parameters
    ----------
    image : array_like
        Non-zero pixels are the foreground.
    method : {"zhang", "lee"}, optional
        By default Zhang and Suen's method in 2-D, and Lee, Kashyap and Chu's in
        3-D. The latter can delete an object whose sides are all even.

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
    return skimage.morphology.skeletonize(mask, method=method)
