"""The baseline of handwriting, by a robust fit to the lowest points of its envelope."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._core.typing import Array
from ...morphology import pseudo_convex_hull

# In each round, a point loses weight if it lies this many standard deviations from the line.
_CUTOFFS = (1, 1, 2, 2, 2, 2)
_MIN_DEVIATION = 0.5  # pixels: the error of rounding to a row
_MIN_WEIGHT = 1e-12  # keeps the fit determined when one point outweighs all the others


class Baseline(NamedTuple):
    """The result of `fit_baseline`: the line ``row = slope * column + intercept``.

    Parameters
    ----------
    slope : float
        Rows per column. It is negative for writing that climbs to the right.
    intercept : float
        The row of the line in column 0.
    minima : ndarray, shape (n, 2)
        The row and column of each point that was fitted, from left to right.
    weights : ndarray, shape (n,)
        Their weights in the last fit, at most 1. Descenders have almost none.

    Examples
    --------
    >>> fit_baseline([[0, 0, 1], [0, 0, 0], [1, 0, 0]], radius=0).angle
    45.0
    """

    slope: float
    intercept: float
    minima: Array
    weights: Array

    @property
    def angle(self) -> float:
        """The skew in degrees, anticlockwise as an image is shown. Rotate by minus this."""
        return math.degrees(math.atan(-self.slope))


def _lower_minima(mask: Array) -> Array:
    """List the (row, column) of the middle of each flat stretch where the lower contour turns."""
    from_bottom = mask[::-1].argmax(axis=0)
    contour = np.where(mask.any(axis=0), len(mask) - 1 - from_bottom, -1)

    # Cut the contour into runs of equal rows, and keep those that lie below both neighbours.
    starts = np.flatnonzero(np.diff(contour, prepend=-2))
    stops = np.append(starts[1:], contour.size)
    rows = contour[starts]
    padded = np.pad(rows, 1, constant_values=-1)
    turns = (rows > padded[:-2]) & (rows > padded[2:])
    return np.column_stack([rows, (starts + stops - 1) / 2])[turns]


def _fit_line(minima: Array, weights: Array) -> Baseline:
    """Fit a line by weighted least squares. That through a single point is horizontal."""
    center = np.average(minima, axis=0, weights=weights)
    rows, columns = (minima - center).T
    spread = weights @ columns**2
    slope = float(weights @ (rows * columns) / spread) if spread else 0.0
    return Baseline(slope, float(center[0] - slope * center[1]), minima, weights)


def fit_baseline(image: ArrayLike, *, radius: int = 6) -> Baseline:
    """Find the baseline of a line of handwriting, and so its skew.

    The writing is wrapped in its pseudo-convex hull, whose lower contour has few minima besides
    the feet of the letters. A line is fitted to them by the Danish method: a minimum starts with
    little weight if its neighbours lie at other heights, and loses more in each round in which it
    is far from the line [1]_. That discounts descenders. The time is that of the hull.

    Parameters
    ----------
    image : array_like
        A 2-D mask of one line of writing, true on the ink. It must have some ink.
    radius : int, optional
        The steps of the hull. The paper finds 6 best on cheques. With 0, the minima are those of
        the writing itself; with too many, few are left.

    Returns
    -------
    baseline : Baseline
        With a single minimum, the line is horizontal.

    See Also
    --------
    morphokit.morphology.pseudo_convex_hull : The envelope.

    Notes
    -----
    The paper gives no rule for stopping; this makes six rounds of reweighting. It does not go on
    to straighten the undulation within each word.

    References
    ----------
    .. [1] A. Rocha, J. Facon, F. Bortolozzi and R. Sabourin, "Morphological pseudo convex hull to
           correct handwriting baseline skew", ISMM 2000.

    Examples
    --------
    Seven upright strokes stand on row 19, and the fourth has a descender.

    >>> import numpy as np
    >>> ink = np.zeros((40, 140), bool)
    >>> ink[10:20, 10::20] = True
    >>> ink[10:35, 70] = True
    >>> round(fit_baseline(ink).intercept, 1)
    19.0
    """
    hull = pseudo_convex_hull(image, radius)
    if not hull.any():
        raise ValueError("`image` must have some ink to fit a baseline to, got no true pixel")
    minima = _lower_minima(hull)
    if len(minima) < 3:
        return _fit_line(minima, np.ones(len(minima)))

    # An end point has one neighbour, which counts twice. The floor of 1 is for level neighbours.
    rows, columns = minima.T
    squared_steps = np.pad(np.diff(rows) ** 2, 1, mode="edge")
    roughness = np.maximum(squared_steps[:-1] + squared_steps[1:], 1)
    weights = (roughness.min() / roughness) ** 2

    line = _fit_line(minima, weights)
    for cutoff in _CUTOFFS:
        residuals = np.abs(line.slope * columns + line.intercept - rows)
        deviation = max(math.sqrt(weights @ residuals**2 / (len(minima) - 2)), _MIN_DEVIATION)
        penalties = np.where(residuals >= cutoff * deviation, residuals / (2 * deviation), 0)
        weights = np.maximum(weights * np.exp(-penalties), _MIN_WEIGHT)
        line = _fit_line(minima, weights)
    return line
