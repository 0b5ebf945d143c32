"""Erosion curves, their correspondence analysis, and a classifier on both."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arrays import gap
from ..._core.checks import check_finite, check_integer, check_ordered
from ..._core.estimator import Estimator, with_progress
from ..._core.typing import Array
from ..._kernels.flat_passes import Pass, run_passes


def features(image: ArrayLike, max_length: int = 30) -> Array:
    """Give the speeds at which an image erodes and dilates, along each axis and by boxes.

    They do not change when a constant is added. Each costs one flat filter of two pixels a side.

    Parameters
    ----------
    image : array_like
        With finite values. What lies outside is ignored, so no speed is negative.
    max_length : int, optional
        The number of steps, at most 1024. Each lengthens the line or the box by one pixel.

    Returns
    -------
    speeds : ndarray, shape ``(ndim + 1, 2, max_length)``
        The change in the mean at each step: for the axes and then the box, by erosion and dilation.

    Examples
    --------
    >>> features([0, 6, 6, 0, 0, 0], 2)[0]
    array([[1., 1.],
           [1., 1.]])
    """
    image = check_finite(check_ordered(image), "image", limit=1e100)
    out = np.zeros(
        (image.ndim + 1, 2, check_integer(max_length, "max_length", minimum=1, maximum=1024))
    )
    for speeds, sides in zip(
        out, [*np.eye(image.ndim, dtype=int) + 1, [2] * image.ndim], strict=True
    ):
        for largest in (False, True) if image.size else ():
            state = image
            for k in range(out.shape[2]):  # the centre alternates, so that the shape stays centred
                step = Pass(
                    np.ones(sides, bool), tuple(int(side - 1) * (k % 2) for side in sides), 1
                )
                state, before = run_passes(state, [step], largest), state
                speeds[int(largest), k] = gap(state, before).mean(dtype=float)
    return out


class Factors(NamedTuple):
    """The result of `correspondence_analysis`.

    Parameters
    ----------
    rows, columns : ndarray
        Their coordinates on the factors. Distances between rows are those of chi-square.
    inertias : ndarray
        Of all the factors, in falling order. They sum to chi-square over the table's total.
    axes : ndarray
        For `project`.

    Examples
    --------
    >>> correspondence_analysis([[3, 1], [1, 3]], 1).project([[6, 2]]).round(2)
    array([[0.5]])
    """

    rows: Array
    columns: Array
    inertias: Array
    axes: Array

    def project(self, table: ArrayLike) -> Array:
        """Give the coordinates of further rows."""
        counts = _check_table(table)
        if counts.shape[1] != len(self.axes):
            raise ValueError(f"`table` must have {len(self.axes)} columns, got {counts.shape[1]}")
        return np.asarray(counts / counts.sum(axis=1, keepdims=True) @ self.axes)


def _check_table(table: ArrayLike) -> Array:
    counts = check_finite(check_ordered(table, "table"), "table", limit=1e100).astype(np.float64)
    if counts.ndim != 2 or counts.size == 0 or counts.min() < 0 or not counts.any(axis=1).all():
        raise ValueError("`table` must be 2-D and not negative, with something in every row")
    return counts


def correspondence_analysis(table: ArrayLike, n_components: int = 2) -> Factors:
    """Map samples and measurements into one plane, in which those with like profiles are near.

    Parameters
    ----------
    table : array_like
        A row per sample and a column per measurement, none negative.
    n_components : int, optional
        The factors to keep, fewer than the rows and than the columns.

    Returns
    -------
    factors : Factors
        Each is signed so that its most extreme column is positive.

    Examples
    --------
    >>> correspondence_analysis([[3, 1], [1, 3]], 1).inertias.round(2)
    array([0.25])
    """
    shares = _check_table(table)
    count = check_integer(n_components, "n_components", minimum=1, maximum=min(shares.shape) - 1)
    shares /= shares.sum()
    rows, columns = shares.sum(axis=1, keepdims=True), shares.sum(axis=0)
    scale = np.divide(1, np.sqrt(columns), out=np.zeros_like(columns), where=columns > 0)
    _, values, right = np.linalg.svd(
        (shares - rows * columns) / np.sqrt(rows) * scale, full_matrices=False
    )
    axes = (right[:count] * scale).T
    axes *= np.where(axes[np.abs(axes).round(9).argmax(axis=0), range(count)] < 0, -1, 1)
    return Factors(shares / rows @ axes, axes * values[:count], values[:-1] ** 2, axes)


class Classifier(Estimator):
    """Sort textures into classes by their `features`, from a few examples of each.

    A `correspondence_analysis` reduces the features, and straight boundaries part the classes: a
    sample goes to the nearest class mean, in units of the spread within the classes. Only the
    proportions of the features count, so contrast and brightness do not.

    Parameters
    ----------
    max_length : int, optional
        As for `features`.
    n_components : int, optional
        The factors to keep.
    progress : bool, optional
        Show a progress bar; that needs the ``viz`` extra.

    Attributes
    ----------
    classes_ : ndarray
        The distinct labels.
    axes_, coef_, intercept_ : ndarray
        The projection on the factors, and each class's linear score there.

    Examples
    --------
    >>> import numpy as np
    >>> waves = [np.sin(np.arange(200) / period) for period in (1, 1.1, 5, 5.5, 4.5)]
    >>> Classifier(8, 1).fit(waves[:4], ["fine", "fine", "coarse", "coarse"]).predict(waves[4:])
    array(['coarse'], dtype='<U6')
    """

    def __init__(
        self, max_length: int = 30, n_components: int = 2, *, progress: bool = False
    ) -> None:
        self.max_length, self.n_components, self.progress = max_length, n_components, progress

    def _table(self, images: Sequence[ArrayLike], max_length: int) -> Array:
        rows = [
            features(image, max_length).ravel()
            for image in with_progress(images, self.progress, "images")
        ]
        if not rows or not all(row.any() and row.size == rows[0].size for row in rows):
            raise ValueError("`images` must list images of equal dimension, none of them constant")
        return np.array(rows)

    def fit(self, images: Sequence[ArrayLike], targets: Any) -> Self:
        """Learn the classes.

        Parameters
        ----------
        images : list of array_like
            Samples of the textures, of any sizes.
        targets : array_like
            The label of each.

        Returns
        -------
        self : Classifier
        """
        factors = correspondence_analysis(self._table(images, self.max_length), self.n_components)
        if np.shape(targets) != (len(factors.rows),):
            raise ValueError(
                f"`targets` must hold a label for each of the {len(factors.rows)} images"
            )
        self.classes_, numbers = np.unique(targets, return_inverse=True)
        means = np.array(
            [factors.rows[numbers == k].mean(axis=0) for k in range(self.classes_.size)]
        )
        spread = factors.rows - means[numbers]
        scatter = spread.T @ spread + (1e-6 * factors.inertias[0] + 1e-30) * np.eye(means.shape[1])
        self.axes_, self.coef_, self._length = (
            factors.axes,
            np.linalg.solve(scatter, means.T).T,
            self.max_length,
        )
        self.intercept_ = -(self.coef_ * means).sum(axis=1) / 2
        return self

    def transform(self, images: Sequence[ArrayLike]) -> Array:
        """Give the coordinates of a list of `images` on the factors."""
        self._check_fitted()
        return Factors(self.axes_, self.axes_, self.axes_, self.axes_).project(
            self._table(images, self._length)
        )

    def predict(self, images: Sequence[ArrayLike]) -> Array:
        """Give the class of each of a list of `images`."""
        scores = self.transform(images) @ self.coef_.T + self.intercept_
        return np.asarray(self.classes_[scores.argmax(axis=1)])
