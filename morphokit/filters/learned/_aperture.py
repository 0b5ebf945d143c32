"""Aperture filters: grey operators learnt from pairs of images."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arrays import store_clipped
from ..._core.checks import (
    as_numbers,
    check_choice,
    check_finite,
    check_integer,
    check_number,
    check_ordered,
)
from ..._core.estimator import Estimator, check_examples, require, with_progress
from ..._core.jit import kernel
from ..._core.neighbors import check_footprint
from ..._core.threads import run_slabs
from ..._core.typing import Array

_MAX_WINDOW = 1024


class _Aperture:
    """A checked image, from which the clipped windows of any pixels can be read."""

    def __init__(self, image: ArrayLike, footprint: ArrayLike, k: float, position: str) -> None:
        self.image = check_finite(check_ordered(image), "image", limit=1e30)
        window = check_footprint(footprint, self.image.ndim)
        if not 0 < window.sum() <= _MAX_WINDOW:
            raise ValueError(f"`footprint` must have 1 to {_MAX_WINDOW} pixels, got {window.sum()}")
        self._k = check_number(k, "k", minimum=0)
        self._by_median = check_choice(position, "position", ("center", "median")) == "median"
        margins = [((side - 1) // 2, side // 2) for side in window.shape]
        self._padded = np.pad(
            self.image, margins, "edge" if self.image.size else "constant"
        ).astype(np.float64)
        self.steps = np.argwhere(window) @ np.array(self._padded.strides) // 8

    def read(self, pixels: Array) -> tuple[Array, Array]:
        """Give the features of some flat indices, and the level of each one's aperture."""
        corners = np.ravel_multi_index(
            np.unravel_index(pixels, self.image.shape), self._padded.shape
        )
        values = self._padded.take(corners[:, np.newaxis] + self.steps)
        if self._by_median:
            levels = np.sort(values, axis=1)[:, (self.steps.size - 1) // 2]
        else:
            levels = self.image.take(pixels).astype(np.float64)
        return np.clip(values - levels[:, np.newaxis], -self._k, self._k).astype(np.float32), levels


def aperture_features(
    image: ArrayLike, footprint: ArrayLike, k: float, *, position: str = "center"
) -> Array:
    """Give the values around each pixel, less its level and clipped: what an `ApertureFilter` sees.

    Parameters
    ----------
    image : array_like
        With finite values. Its edge pixels are repeated.
    footprint : array_like
        The window, of at most 1024 pixels.
    k : float
        The half height of the aperture.
    position : {"center", "median"}, optional
        The level is the pixel's own value, or the lower median of the window.

    Returns
    -------
    features : ndarray of float32
        With the pixels of the window along a new last axis.

    Examples
    --------
    >>> aperture_features([10, 50, 53], [1, 1, 1], 5)[1]
    array([-5.,  0.,  3.], dtype=float32)
    """
    aperture = _Aperture(image, footprint, k, position)
    out = np.empty((aperture.image.size, aperture.steps.size), np.float32)

    def fill(start: int, stop: int) -> None:
        if stop:
            out[start:stop] = aperture.read(np.arange(start, stop))[0]

    run_slabs(fill, len(out), out.shape[1], 1 << 19)
    return out.reshape(*aperture.image.shape, out.shape[1])


@kernel
def _descend(features: Array, splits: Array, thresholds: Array, leaves: Array) -> None:
    # A row of `splits` holds a feature and two later nodes, or -1 for a leaf.
    for i in range(len(features)):
        node = 0
        while splits[node, 1] >= 0:
            node = splits[node, 1 if features[i, splits[node, 0]] <= thresholds[node] else 2]
        leaves[i] = node


class ApertureFilter(Estimator):
    """A grey operator that learns from pairs of images, such as to deblur or to find markers.

    It sees a small window through a slit of grey levels that moves with the image [1]_, so few
    examples suffice, and it commutes with shifts and with adding a constant. The paper leaves the
    learning open. We grow a decision tree, which needs the ``learn`` extra; predicting does not.

    Parameters
    ----------
    footprint, k, position
        As for `aperture_features`.
    k_out : float, optional
        The output stays this near to the aperture's level. By default it is `k`.
    loss : {"absolute", "squared", "label"}, optional
        A leaf gives the median or the mean offset of its examples. With "label", the targets are
        classes instead, such as a mask, and it gives the commonest.
    min_samples_leaf : int, optional
        The least examples in a leaf; more make the filter smoother.
    max_samples : int, optional
        Learn from at most this many pixels, drawn at random.
    rng : int or numpy.random.Generator, optional
        The seed of that draw.
    progress : bool, optional
        Show a progress bar while the examples are read; that needs the ``viz`` extra.

    Attributes
    ----------
    splits_, thresholds_, values_ : ndarray
        For each node of the tree: its feature and children, its threshold, and its output.

    References
    ----------
    .. [1] R. Hirata Jr., E. R. Dougherty and J. Barrera, "Some applications of aperture filters",
           ISMM 2000.

    Examples
    --------
    >>> blurred, sharp = [0, 0, 2, 7, 9, 9], [0, 0, 0, 9, 9, 9]
    >>> model = ApertureFilter([1, 1, 1], 5, min_samples_leaf=1).fit(blurred, sharp)
    >>> model.predict([40, 40, 42, 47, 49, 49])
    array([40, 40, 40, 49, 49, 49])
    """

    def __init__(
        self,
        footprint: ArrayLike,
        k: float,
        k_out: float | None = None,
        *,
        position: str = "center",
        loss: str = "absolute",
        min_samples_leaf: int = 10,
        max_samples: int = 500_000,
        rng: Any = 0,
        progress: bool = False,
    ) -> None:
        self.footprint, self.k, self.k_out, self.position, self.loss = (
            footprint,
            k,
            k_out,
            position,
            loss,
        )
        self.min_samples_leaf, self.max_samples, self.rng, self.progress = (
            min_samples_leaf,
            max_samples,
            rng,
            progress,
        )

    def _examples(self, images: Any, targets: Any) -> tuple[Array, Array]:
        pairs = check_examples(images, targets, as_numbers(self.footprint, "footprint").ndim)
        reach = check_number(self.k if self.k_out is None else self.k_out, "k_out", minimum=0)
        ends, rng = (
            np.cumsum([0] + [image.size for image, _ in pairs]),
            np.random.default_rng(self.rng),
        )
        count = min(check_integer(self.max_samples, "max_samples", minimum=1), ends[-1])
        drawn, features, goals = np.sort(rng.choice(ends[-1], count, replace=False)), [], []
        for k in with_progress(range(len(pairs)), self.progress, "images"):
            if (pixels := drawn[(drawn >= ends[k]) & (drawn < ends[k + 1])] - ends[k]).size:
                seen, levels = _Aperture(pairs[k][0], self.footprint, self.k, self.position).read(
                    pixels
                )
                target = check_finite(pairs[k][1], "targets", limit=1e30).take(pixels)
                features.append(seen)
                goals.append(
                    target if self.loss == "label" else np.clip(target - levels, -reach, reach)
                )
        return np.concatenate(features), np.concatenate(goals)

    def fit(self, images: Any, targets: Any) -> Self:
        """Learn to turn images into their targets.

        Parameters
        ----------
        images, targets : array_like or list of them
            One pair of images with finite values, or two lists.

        Returns
        -------
        self : ApertureFilter
        """
        check_choice(self.loss, "loss", ("absolute", "squared", "label"))
        least = check_integer(self.min_samples_leaf, "min_samples_leaf", minimum=1)
        features, goals = self._examples(images, targets)
        trees = require("sklearn.tree", "learn")
        if self.loss == "label":
            classes, numbers = np.unique(goals, return_inverse=True)
            tree = (
                trees.DecisionTreeClassifier(min_samples_leaf=least, random_state=0)
                .fit(features, numbers)
                .tree_
            )
            values = classes[tree.value[:, 0].argmax(axis=1)]
        else:
            tree = (
                trees.DecisionTreeRegressor(min_samples_leaf=least, random_state=0)
                .fit(features, goals)
                .tree_
            )
            values = tree.value[:, 0, 0].copy()
        if self.loss == "absolute":
            leaves = tree.apply(features)
            order = np.lexsort([goals, leaves])
            used, starts, counts = np.unique(leaves[order], return_index=True, return_counts=True)
            values[used] = goals[order[starts + (counts - 1) // 2]]
        self.splits_ = np.column_stack(
            [tree.feature, tree.children_left, tree.children_right]
        ).astype(np.int64)
        self.thresholds_, self.values_ = tree.threshold.copy(), values
        self._learnt = np.array(self.footprint), self.k, self.position, self.loss
        return self

    def predict(self, image: ArrayLike) -> Array:
        """Filter an image.

        Parameters
        ----------
        image : array_like
            With finite values.

        Returns
        -------
        filtered : ndarray
            Of the image's dtype, rounded and clipped; for "label", of the targets'.
        """
        self._check_fitted()
        footprint, k, position, loss = self._learnt
        aperture, splits = _Aperture(image, footprint, k, position), self.splits_.astype(np.int64)
        forks = np.flatnonzero(splits[:, 1] >= 0)
        limits = aperture.steps.size, len(splits), len(splits)
        if (
            (splits[forks] <= np.outer(forks, [0, 1, 1]) - [1, 0, 0]) | (splits[forks] >= limits)
        ).any():
            raise ValueError("`splits_` is no tree over this footprint; call `fit` again")
        out = np.empty(
            aperture.image.size, (self.values_ if loss == "label" else aperture.image).dtype
        )
        thresholds = np.resize(self.thresholds_, len(splits)).astype(np.float64)

        def fill(start: int, stop: int) -> None:
            features, levels = aperture.read(np.arange(start, stop))
            _descend(features, splits, thresholds, leaves := np.empty(stop - start, np.int64))
            if loss == "label":
                out[start:stop] = self.values_[leaves]
            else:
                result = levels + self.values_[leaves]
                store_clipped(
                    result if out.dtype.kind == "f" else np.floor(result + 0.5), out[start:stop]
                )

        if out.size:
            run_slabs(fill, out.size, aperture.steps.size, 1 << 19)
        return out.reshape(aperture.image.shape)
