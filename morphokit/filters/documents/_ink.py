"""Binarisation of stained pages, by filling the furrows that the ink makes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import check_finite, check_integer, check_number, check_ordered, check_planar
from ...morphology import dilation, reconstruction
from .._gradients import morphological_gradient
from .._smoothing import gaussian


def binarize(
    image: ArrayLike,
    *,
    min_gradient: float = 25,
    min_depth: float = 28,
    reach: int = 5,
    sigma: float = 0.6,
    return_steps: bool = False,
) -> Any:
    """Binarise a scanned page with stains or uneven light: find its dark print.

    Print has sharp edges, and stains and shadows have soft ones. The page is raised wherever its
    dilated gradient is steep, and lowered again by a reconstruction by erosion, which leaves the
    furrows of the print filled. A second pass raises the page most where the gradient is weakest,
    for faint print. Ink is where either filling is deep [1]_. It costs two reconstructions.

    Parameters
    ----------
    image : array_like
        A 2-D grey page with finite values, dark on light.
    min_gradient : float, optional
        Only edges whose morphological gradient exceeds this belong to print. The default suits
        values from 0 to 255; divide it by 255 for values from 0 to 1.
    min_depth : float, optional
        Ink lies more than this below the paper around it, in the same units.
    reach : int, optional
        The gradient is dilated by this many rows each way, and by half as many columns. A stroke
        whose middle it does not cover is missed, so make this at least the width of the widest.
        The paper has 20, on pages of 2600x3900 pixels.
    sigma : float, optional
        Of the Gaussian that smooths the page first. By default a pixel weighs four times as much
        as the next, as in the paper.
    return_steps : bool, optional
        Also give the intermediate images, which help to choose the parameters.

    Returns
    -------
    ink : ndarray of bool
        True on the print.
    steps : dict of ndarray
        Only if `return_steps`: the dilated "gradient" and its "complement", both 0 away from
        edges, and the ink that the "first" and the "second" pass find with them.

    See Also
    --------
    separate_figures : The next step of the paper.
    morphokit.filters.threshold_sauvola : A local threshold for the same task.

    Notes
    -----
    The paper takes the gradient itself as the marker, but that mostly lies below the page, where
    a marker has no effect. Here it is added to the page. The paper's thresholds, both 2, mark the
    grain of the paper as ink in that form.

    References
    ----------
    .. [1] M. Mengucci and I. Granado, "Morphological segmentation of text and figures in
           Renaissance books (XVI century)", ISMM 2000.

    Examples
    --------
    The stroke on the right is lighter than the paper on the left.

    >>> import numpy as np
    >>> page = np.tile(np.linspace(90, 240, 60), (30, 1))
    >>> page[10:20, [15, 45]] -= 70
    >>> np.flatnonzero(binarize(page)[15])
    array([15, 45])
    """
    page = check_finite(check_planar(check_ordered(image)), "image", limit=1e100)
    min_gradient = check_number(min_gradient, "min_gradient", minimum=0, maximum=1e100)
    min_depth = check_number(min_depth, "min_depth", minimum=0)
    reach = check_integer(reach, "reach", minimum=0, maximum=1000)
    sigma = check_number(sigma, "sigma", minimum=0, maximum=1000)

    page = gaussian(page.astype(np.float64), sigma)
    cover = np.ones((2 * reach + 1, 2 * (reach // 2) + 1), bool)
    gradient = dilation(morphological_gradient(page), cover)
    near_edge = gradient > min_gradient
    gradient = np.where(near_edge, gradient, 0)
    # The complement spans the same heights as the gradient, in the opposite order.
    complement = np.where(near_edge, gradient.max(initial=0) + min_gradient - gradient, 0)

    first = reconstruction(page + gradient, page, "erosion") - page > min_depth
    second = reconstruction(page + complement, page, "erosion") - page > min_depth
    ink = first | second
    if return_steps:
        steps = {"gradient": gradient, "complement": complement, "first": first, "second": second}
        return ink, steps
    return ink
