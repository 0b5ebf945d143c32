"""Separation of hatched figures from text, by the directions of their strokes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import check_binary, check_number, check_planar
from ..._core.typing import Array
from ...morphology import (
    closing,
    fill_holes,
    footprint_line,
    isotropic_opening,
    line_opening,
    reconstruction,
)

_UPRIGHT = (0, 90)  # the directions of most strokes of text, in degrees
_SLANTED = (30, 60, 120, 150)  # and of hatching


def _length(size: float) -> int:
    """Give the length of the line that reaches `size` pixels each way, and at least one."""
    return 2 * max(round(size), 1) + 1


def _close_along(mask: Array, size: float, angles: Sequence[int]) -> Array:
    """Close a mask by a line at each angle in turn."""
    for angle in angles:
        mask = closing(mask, footprint_line(_length(size), angle))
    return mask


def _marked(marker: Array, mask: Array) -> Array:
    """Keep the components of `mask` that meet `marker`."""
    return np.asarray(reconstruction(marker & mask, mask, dtype=bool))


def separate_figures(image: ArrayLike, *, scale: float = 1) -> tuple[Array, Array]:
    """Separate the figures of a binarised page, such as woodcuts and initials, from its text.

    Closings at 30, 60, 120 and 150 degrees join hatching, but not letters. What then holds a long
    upright or level line, and a large disk once its holes are filled, is a figure. The rest is
    text, but for what touches the border and for specks far from any stroke [1]_. Photographs and
    other solid shapes count as figures too. It costs about thirty flat filters.

    Parameters
    ----------
    image : array_like
        A 2-D mask, true on the ink, with level lines of text.
    scale : float, optional
        Multiplies all the paper's sizes. Those suit letters that are 7 pixels apart, and figures
        that hold a disk of radius 22. Decrease it if letters join into figures, and increase it
        if a figure falls apart.

    Returns
    -------
    figures, text : ndarray of bool
        Disjoint, and made of whole components of the ink. A letter that touches a figure is part
        of it.

    See Also
    --------
    binarize : Makes the mask.

    Notes
    -----
    The paper works on a hexagonal grid, and this on the square one.

    References
    ----------
    .. [1] M. Mengucci and I. Granado, "Morphological segmentation of text and figures in
           Renaissance books (XVI century)", ISMM 2000.

    Examples
    --------
    >>> import numpy as np
    >>> ink = np.zeros((100, 200), bool)
    >>> ink[20:80:3, 20:80] = True  # hatching
    >>> ink[40:55, 110:180:12] = True  # letters
    >>> figures, text = separate_figures(ink)
    >>> int(figures.sum()), int(text.sum())
    (1200, 90)
    """
    ink = check_planar(check_binary(image))
    scale = check_number(scale, "scale", minimum=0.05, maximum=20)
    if not ink.any():
        return ink.copy(), ink.copy()

    # Steps 1 to 4: the ink of whatever holds a long line once its hatching is joined.
    joined = _close_along(ink, 5 * scale, _SLANTED)
    long_lines = line_opening(joined, _length(15 * scale), angles=_UPRIGHT)
    large = _marked(_marked(long_lines, joined), ink)

    # Steps 5 to 9: of that, whatever holds a large disk once it is solid.
    solid = fill_holes(_close_along(large, 3 * scale, _SLANTED))
    figures = _marked(_marked(isotropic_opening(solid, 22 * scale), solid), ink)

    # Steps 10 and 11: the rest, without what touches the border.
    rest = ink & ~figures
    border = np.ones_like(ink)
    border[1:-1, 1:-1] = False
    rest &= ~_marked(border, rest)

    # Steps 12 to 15: strokes, and the dots and accents that lie between them.
    strokes = line_opening(rest, _length(2 * scale), angles=_SLANTED)
    strokes |= line_opening(rest, _length(scale), angles=_UPRIGHT)
    words = _close_along(strokes, 10 * scale, [0])
    words = _close_along(words, 7 * scale, [90, *_SLANTED])
    return figures, _marked(words, rest)
