"""Change detection by the directions of level lines. Sets of directions are words of bits."""

from collections import deque
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_choice, check_image, check_integer, check_ordered, check_planar
from .._core.jit import inline, kernel
from .._core.simd import lowest_bit
from .._core.typing import Array
from .._kernels.labeling import find_components
from ..measure.contours._directions import check_tracing, trace_level_lines

_PICKLE_VERSION = 1


@kernel
def _tally(words: Array, change: int, threshold: int, counts: Array, known: Array) -> None:
    for i in range(words.size):
        word = np.int64(words[i])
        while word:
            bit, word = lowest_bit(word), word & (word - 1)
            counts[i, bit] += change
            known[i] = known[i] | 1 << bit if counts[i, bit] > threshold else known[i] & ~(1 << bit)


@inline
def _cross(left: int, right: int, known_left: int, known_right: int) -> bool:
    """Tell whether a pair of the half-tangents has the known ones of each kind on either side."""
    while left:
        a, left, rest = lowest_bit(left), left & (left - 1), right
        while rest:
            b, rest = lowest_bit(rest), rest & (rest - 1)
            inside = (1 << max(a, b)) - (1 << min(a, b))
            if (known_left & inside == 0 and known_right & ~inside == 0) or (
                known_left & ~inside == 0 and known_right & inside == 0
            ):
                return True
    return False


@kernel
def _find_conflicts(new: Array, known: Array, out: Array) -> None:
    for p in range(out.size):
        left, right = int(new[2 * p]), int(new[2 * p + 1])
        known_left, known_right = int(known[2 * p]), int(known[2 * p + 1])
        if known_left and known_right:
            is_reversed = left & known_right != 0 and right & known_left != 0
            out[p] = is_reversed or _cross(left, right, known_left, known_right)


class LevelLineChangeDetector:
    """Find what is new in the view of a fixed camera, whatever the light does.

    A change of lighting removes level lines or brings them back, but never moves them. So
    the background is the set of `morphokit.measure.contours.level_line_directions` that each point
    has often had, and other directions are changes [1]_. Each call takes linear time. The
    detector holds 256 bytes a pixel, and 8 more for each frame of its history. It can be
    pickled.

    Parameters
    ----------
    history : int
        The number of latest frames that the background is made from.
    min_occurrence : int
        A direction is background if more than this many of them had it. So an object that
        stops is detected for this many frames.
    min_lines : int, optional
        A new direction needs this many level lines. Only with 1 does contrast not count at all.
    min_size : int, optional
        Smaller groups of detected pixels are dropped.
    tolerance : int, optional
        Directions this many bins apart count as the same.
    n_directions, min_length, step
        As for `morphokit.measure.contours.level_line_directions`, with at most 32 directions.

    References
    ----------
    .. [1] F. Guichard, S. Bouchafa and D. Aubert, "A change detector based on level
           sets", ISMM 2000.

    Examples
    --------
    >>> from morphokit import data
    >>> frames, truth = data.moving_objects(2, positions=(40, -40), velocities=(0, 80))
    >>> detector = LevelLineChangeDetector(history=10, min_occurrence=0)
    >>> detector.update(frames[0])
    >>> bool(detector.detect(frames[0] * 3.0).any()), bool(detector.detect(frames[1]).any())
    (False, True)
    """

    def __init__(
        self,
        history: int,
        min_occurrence: int,
        *,
        min_lines: int = 2,
        min_size: int = 10,
        tolerance: int = 1,
        n_directions: int = 32,
        min_length: int = 3,
        step: float = 1,
    ) -> None:
        history = check_integer(history, "history", minimum=1, maximum=2**31 - 1)
        check_integer(n_directions, "n_directions", maximum=32)
        self._tracing = n, length, step = check_tracing(n_directions, min_length, step)
        self._options: dict[str, Any] = {
            "history": history,
            "min_occurrence": check_integer(
                min_occurrence, "min_occurrence", minimum=0, maximum=history - 1
            ),
            "min_lines": check_integer(min_lines, "min_lines", minimum=1, maximum=65535),
            "min_size": check_integer(min_size, "min_size", minimum=0),
            "tolerance": check_integer(tolerance, "tolerance", minimum=0, maximum=n // 4),
            "n_directions": n,
            "min_length": length,
            "step": step,
        }
        self._past: deque[Array] = deque()
        self._counts, self._known = np.zeros((0, 32), np.int32), np.zeros((0, 0, 2), np.uint32)

    def __getstate__(self) -> dict[str, Any]:
        return {"version": _PICKLE_VERSION, "options": self._options, "past": list(self._past)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != _PICKLE_VERSION:
            raise ValueError(
                f"this detector is stored in format {state['version']}; upgrade morphokit"
            )
        LevelLineChangeDetector.__init__(self, **state["options"])
        for words in state["past"]:
            shape = (*np.shape(state["past"][0])[:2], 2)
            self._remember(check_image(words, "past", shape=shape).astype(np.uint32))

    def _directions(self, frame: ArrayLike, min_lines: int) -> Array:
        shape = self._known.shape[:2] if self._past else None
        image = check_planar(check_ordered(frame, "frame", shape=shape), "frame")
        octets = np.zeros((*image.shape, 2, 4), np.uint8)

        def pack(rows: slice, counts: Array) -> None:
            packed = np.packbits(counts >= min_lines, axis=-1, bitorder="little")
            octets[rows, ..., : packed.shape[-1]] = packed

        trace_level_lines(image, *self._tracing, pack)
        return octets.view("<u4")[..., 0].astype(np.uint32)

    def _remember(self, words: Array) -> None:
        if not self._past:
            self._counts, self._known = np.zeros((words.size, 32), np.int32), np.zeros_like(words)
        tally = self._options["min_occurrence"], self._counts, self._known.ravel()
        if len(self._past) == self._options["history"]:
            _tally(self._past.popleft().ravel(), -1, *tally)
        _tally(words.ravel(), 1, *tally)
        self._past.append(words)

    def update(self, frame: ArrayLike) -> None:
        """Add a frame to the history, and forget the oldest if that is full.

        Parameters
        ----------
        frame : array_like
            A grey 2-D image with finite values, of the shape of those before.
        """
        words, n = self._directions(frame, 1), self._tracing[0]
        for _ in range(self._options["tolerance"]):
            words = (words | words << 1 | words >> 1 | words << n - 1 | words >> n - 1) & 2**n - 1
        self._remember(words)

    @property
    def background(self) -> Array:
        """The number of directions that belong to the background at each pixel."""
        return np.asarray(np.bitwise_count(self._known).sum(axis=-1, dtype=np.uint8))

    def detect(self, frame: ArrayLike, *, kind: str = "weak") -> Array:
        """Mark the pixels of a frame whose level lines are new. This learns nothing.

        Parameters
        ----------
        frame : array_like
            As for `update`, which must have been called before.
        kind : {"weak", "strong"}, optional
            Any new direction; or only new lines that cross all known ones or run against
            them. No lighting can cause the latter, but they need a textured background.

        Returns
        -------
        changed : ndarray of bool
            Same shape as `frame`.
        """
        check_choice(kind, "kind", ("weak", "strong"))
        if not self._past:
            raise ValueError("the detector has no background yet; pass a `frame` to update first")
        new = self._directions(frame, self._options["min_lines"]) & ~self._known
        changed: Any = np.zeros(new.shape[:2], bool) if kind == "strong" else new.any(axis=-1)
        if kind == "strong":
            _find_conflicts(new.ravel(), self._known.ravel(), changed.ravel())
        groups = find_components(changed, 2)
        keep = groups.areas() >= self._options["min_size"]
        keep[0] = False
        return groups.paint(keep)
