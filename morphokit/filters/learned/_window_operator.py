"""Binary window operators learnt from pairs of images, by splitting intervals.

A pattern is a word with a bit for each pixel of the window. An interval is a pair of words: the
bits that it fixes, and their values.
"""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import as_numbers, check_binary, check_integer, check_labels
from ..._core.estimator import Estimator, check_examples, with_progress
from ..._core.jit import kernel
from ..._core.neighbors import check_footprint
from ..._core.simd import lowest_bit
from ..._core.threads import run_slabs
from ..._core.typing import Array
from ..._kernels.regions import group_pairs

_FIXED, _VALUE, _START, _STOP = range(4)
_BATCH = 4096


def _patterns(mask: Array, window: Array) -> Array:
    padded = np.pad(mask != 0, [((side - 1) // 2, side // 2) for side in window.shape])
    words = np.zeros(mask.shape, np.int64)
    for bit, corner in enumerate(np.argwhere(window)):
        part = padded[
            tuple(slice(at, at + size) for at, size in zip(corner, mask.shape, strict=True))
        ]
        words |= np.left_shift(part, bit, dtype=np.int64)
    return words.ravel()


@kernel
def _first_match(patterns: Array, intervals: Array, out: Array, start: int, stop: int) -> None:
    for i in range(start, stop):
        k = 0
        while k < len(intervals) and patterns[i] & intervals[k, _FIXED] != intervals[k, _VALUE]:
            k += 1
        out[i] = k


def _match(patterns: Array, intervals: Array) -> Array:
    """Give the first interval that holds each pattern, or their number if none does."""
    out, table = np.empty(patterns.size, np.int64), np.ascontiguousarray(intervals[:, :2], np.int64)
    run_slabs(
        lambda start, stop: _first_match(patterns, table, out, start, stop),
        out.size,
        len(table) + 1,
    )
    return out


@kernel
def _exclude(negatives: Array, positives: Array, table: Array, count: int, votes: Array) -> int:
    """Split the `count` intervals until none holds a negative; give their new number."""
    # Each interval owns a range of `positives`, and is replaced by as few halves as it takes to
    # hold them, greedily. A half fixes one more bit, against the negative's.
    for negative in negatives:
        for k in range(count):
            fixed, value, start, stop = (
                table[k, _FIXED],
                table[k, _VALUE],
                table[k, _START],
                table[k, _STOP],
            )
            row = k
            while negative & fixed == value and start < stop:
                for bit in range(votes.size):
                    votes[bit] = 0
                for i in range(start, stop):
                    differing = positives[i] ^ negative
                    while differing:
                        votes[lowest_bit(differing)] += 1
                        differing &= differing - 1
                best = 0
                for bit in range(votes.size):
                    best = bit if votes[bit] > votes[best] else best
                table[row, _FIXED], table[row, _VALUE] = (
                    fixed | 1 << best,
                    value | ~negative & 1 << best,
                )
                table[row, _START] = start
                for i in range(start, stop):
                    if (positives[i] ^ negative) >> best & 1:
                        positives[i], positives[start] = positives[start], positives[i]
                        start += 1
                table[row, _STOP], row = start, count
                count += start < stop
    return count


def _learn(patterns: Array, targets: Array, show: bool) -> Array:
    """Give rows of an interval and its class; the first that holds a pattern decides."""
    (words, word), (classes, kind) = (
        np.unique(x, return_inverse=True) for x in (patterns, targets)
    )
    order, starts = group_pairs(word, kind, classes.size)
    word, kind, counts = (
        word[order[starts]],
        kind[order[starts]],
        np.diff(starts, append=order.size),
    )
    by_count = np.lexsort([-counts, word])
    winners = by_count[np.unique(word[by_count], return_index=True)[1]]
    verdicts, weights = classes[kind[winners]], counts[winners]
    ranking = classes[np.argsort(-np.bincount(kind, counts), kind="stable")]
    intervals, rules = np.zeros((1, 2), np.int64), [np.zeros((0, 3), np.int64)]
    is_left, dropped = np.ones(words.size, bool), 0
    for label in with_progress(ranking[ranking != 0][::-1].tolist(), show, "classes"):
        is_dropped = verdicts == dropped
        is_left &= ~is_dropped
        owners = _match(words[is_left], intervals)
        used, sizes = np.unique(owners, return_counts=True)
        positives = words[is_left][np.argsort(owners, kind="stable")]
        table, count = np.empty((positives.size, 4), np.int64), used.size
        table[:count] = np.column_stack(
            [intervals[used], np.cumsum(sizes) - sizes, np.cumsum(sizes)]
        )
        negatives = words[is_dropped][np.argsort(-weights[is_dropped], kind="stable")]
        for start in range(0, negatives.size, _BATCH):
            count = _exclude(
                negatives[start : start + _BATCH], positives, table, count, np.empty(64, np.int64)
            )
        intervals, dropped = table[:count, :2], label
        rules.append(np.column_stack([intervals, np.full(count, label)]))
    return np.concatenate(rules[::-1])


def _apply(rules: Array, mask: Array, window: Array) -> Array:
    words, inverse = np.unique(_patterns(mask, window), return_inverse=True)
    return np.asarray(np.append(rules[:, 2], 0)[_match(words, rules)][inverse].reshape(mask.shape))


class WindowOperator(Estimator):
    """An operator on masks that learns from pairs of images, such as to clean or to classify them.

    Each pattern in the window gets its commonest target, which makes the least error on the
    examples. Patterns never seen are decided by the intervals that hold the others [1]_: starting
    from all patterns, each counter-example splits the intervals that hold it. The time follows the
    distinct patterns times the intervals.

    Parameters
    ----------
    footprint : array_like
        The window, of at most 63 pixels. Outside the image is background.
    n_stages : int, optional
        For masks as targets: learn this many operators, each on the result of the one before.
    progress : bool, optional
        Show a progress bar; that needs the ``viz`` extra.

    Attributes
    ----------
    rules_ : list of ndarray
        For each stage, rows of three integers: the bits of the window's pixels that an interval
        fixes, in raster order from bit 0, their values, and the result. The first row that fits
        decides, and if none does the result is 0.

    References
    ----------
    .. [1] J. Barrera, M. Brun, R. Terada and E. R. Dougherty, "Boosting OCR classifier by optimal
           edge noise filtering", ISMM 2000.

    Examples
    --------
    >>> model = WindowOperator([1, 1, 1]).fit([0, 1, 0, 1, 1, 1, 0], [0, 0, 0, 0, 1, 0, 0])
    >>> model.predict([1, 1, 1, 1, 0, 1])
    array([0, 1, 1, 0, 0, 0])
    """

    def __init__(self, footprint: ArrayLike, *, n_stages: int = 1, progress: bool = False) -> None:
        self.footprint, self.n_stages, self.progress = footprint, n_stages, progress

    def fit(self, images: Any, targets: Any) -> Self:
        """Learn to turn masks into their targets.

        Parameters
        ----------
        images, targets : array_like or list of them
            One pair of images, or two lists. Targets are masks, or integer classes with 0 for none.

        Returns
        -------
        self : WindowOperator
        """
        ndim = as_numbers(self.footprint, "footprint").ndim
        window, pairs = (
            check_footprint(self.footprint, ndim).copy(),
            check_examples(images, targets, ndim),
        )
        if not 0 < window.sum() < 64:
            raise ValueError(f"`footprint` must have 1 to 63 pixels, got {window.sum()}")
        goals = np.concatenate([check_labels(target, "targets").ravel() for _, target in pairs])
        stages = check_integer(self.n_stages, "n_stages", minimum=1)
        if stages > 1 and not np.isin(goals, (0, 1)).all():
            raise ValueError("`n_stages` above 1 needs masks of 0 and 1 as `targets`")
        masks = [image for image, _ in pairs]
        rules: list[Array] = []
        for stage in range(stages):
            masks = [_apply(rules[-1], mask, window) for mask in masks] if stage else masks
            patterns = np.concatenate([_patterns(mask, window) for mask in masks])
            rules.append(_learn(patterns, goals.astype(np.int64), self.progress))
        self.rules_, self._learnt = rules, (window, goals.dtype.str)
        return self

    def predict(self, image: ArrayLike) -> Array:
        """Apply the operator.

        Parameters
        ----------
        image : array_like
            Non-zero pixels are the foreground.

        Returns
        -------
        result : ndarray
            Of the dtype of the targets.
        """
        self._check_fitted()
        result, (window, dtype) = check_binary(image), self._learnt
        check_footprint(window, result.ndim)
        for rules in self.rules_:
            result = _apply(rules, result, window)
        return result.astype(dtype)
