"""Area opening and closing, by one sweep down the sorted pixels of each slab.

The hills of `summits` are joined at their passes for as long as they are small. The *cap* of a
hill is the level at which its component becomes large, and no pixel stays above its cap.

A component that is large within its slab is large. So only the small ones that touch a seam are
left *pending*, and a second sweep takes those of all slabs together.
"""

from typing import Any, NamedTuple

import numpy as np

from .._core.arrays import index_dtype
from .._core.jit import kernel
from .._core.keys import copy_keys, from_keys
from .._core.ranks import sort_keys
from .._core.threads import STEP_BUDGET, run_tasks
from .._core.typing import Array
from .adjacency import Edges
from .gather import gather
from .summits import find_hills, join_passes, seam_passes, sort_passes
from .tree_merging import even_slabs, slab_rows
from .union_find import find_shallow

# In the second sweep, this hill stands for all that is known to be large.
_GROUND = 0
# Slabs are this many times as large as those of a tree, since pending pixels are swept twice.
_SLAB_SCALE = 2


@kernel
def _sweep(
    keys: Array, hills: Array, near: Array, far: Array, levels: Array, sets: Array,
    missing: Array, caps: Array, threshold: int, left: int,
) -> int:  # fmt: skip
    """Grow the components of the hills from the top down, and note where each becomes large.

    The pixels (`keys`, `hills`) and the passes (`near`, `far`, `levels`) are sorted. The first
    `left` passes are yet to be crossed; the new number is returned. `sets` is the union-find of
    the hills. A set lacks ``missing[root]`` pixels to be large. Once it is, it has its level in
    ``caps[root]`` and is joined to no other.
    """
    for i in range(keys.size - 1, -1, -1):
        key = keys[i]
        while left and levels[left - 1] >= key:
            left -= 1
            one = find_shallow(sets, near[left])
            other = find_shallow(sets, far[left])
            root = one if missing[one] <= missing[other] else other
            lesser = one + other - root  # the set with fewer pixels
            if (root == lesser) | (missing[lesser] <= 0):
                continue
            if missing[root] > 0:
                sets[lesser] = root
                missing[root] -= threshold - missing[lesser]
                caps[root] = levels[left]  # overwritten later, unless the set is now large
            else:
                missing[lesser] = 0
                caps[lesser] = levels[left]
        root = find_shallow(sets, hills[i])
        lacking = missing[root] - 1
        missing[root] = lacking
        if lacking == 0:
            caps[root] = key
    return left


def _find_caps(
    keys: Array, hills: Array, passes: Edges, missing: Array, threshold: int
) -> tuple[Array, Array]:
    """Give the cap of each hill, and the root of its set. This overwrites `keys`.

    `keys` and `hills` list the pixels in any order. The rest is as for `_sweep`.
    """
    hills, keys = sort_keys(keys, hills)
    sets = np.arange(missing.size, dtype=hills.dtype)
    caps = np.zeros(missing.size, keys.dtype)
    left = passes.weights.size
    for start in reversed(range(0, keys.size, STEP_BUDGET)):
        batch = slice(start, start + STEP_BUDGET)
        left = _sweep(keys[batch], hills[batch], *passes, sets, missing, caps, threshold, left)
    while not np.array_equal(roots := sets.take(sets), sets):
        sets = roots
    return caps.take(sets), sets


@kernel
def _paint(
    keys: Array, hills: Array, caps: Array, numbers: Array, out: Array, pending: Array
) -> int:
    """Store each key, lowered to the cap of its hill, in `out`; count the `pending` pixels.

    Those are listed instead: the lowered pixels of the hills whose `numbers` are not `_GROUND`.
    """
    count = 0
    for p in range(keys.size):
        hill = hills[p]
        key = keys[p]
        cap = caps[hill]
        out[p] = min(key, cap)
        if numbers[hill] != _GROUND:
            pending[count] = p
            count += key > cap
    return count


class _Pending(NamedTuple):
    """What a slab leaves to the second sweep. Its hills are numbered from 1, after `_GROUND`."""

    n_hills: int
    pixels: Array  # flat indices in the slab
    keys: Array  # of those pixels
    hills: Array  # of those pixels
    passes: Edges  # among the hills, and from each to the ground at its cap within the slab
    ends: Array  # the hill of each pixel in the first row and in the last


def _filter_slab(
    image: Array, connectivity: int, threshold: int, reverse: bool, seams: list[bool], out: Array
) -> _Pending:
    """Filter a slab as if it were alone. `seams` says if its first row has one, and its last."""
    keys = copy_keys(image, reverse)
    hills = np.empty(image.shape, index_dtype(2 * image.size))
    n_hills, passes = find_hills(keys, connectivity, hills)
    passes = sort_passes(passes)
    missing = np.full(n_hills, threshold, hills.dtype)
    caps, roots = _find_caps(keys.flatten(), hills.ravel(), passes, missing, threshold)

    # A set is pending if it has a pixel at a seam while it is small.
    ends = hills[[0, -1]]
    is_small = keys[[0, -1]] > caps[ends]
    is_small[np.logical_not(seams)] = False
    is_pending = np.zeros(n_hills, bool)
    is_pending[roots[ends[is_small]]] = True
    kept = np.flatnonzero(is_pending.take(roots))
    numbers = np.full(n_hills, _GROUND, hills.dtype)
    numbers[kept] = np.arange(1, kept.size + 1)

    lowered = np.empty_like(keys)
    pixels: Array = np.empty(keys.size, hills.dtype)  # pages never used cost nothing
    count = _paint(keys.ravel(), hills.ravel(), caps, numbers, lowered.ravel(), pixels)
    pixels = pixels[:count].copy()
    out[...] = from_keys(lowered, image.dtype, reverse)

    inner = np.flatnonzero(gather(numbers, passes.first) != _GROUND)
    inner = inner[passes.weights[inner] > caps[passes.first[inner]]]
    among = Edges(
        numbers[passes.first[inner]], numbers[passes.second[inner]], passes.weights[inner]
    )
    to_ground = Edges(numbers[kept], np.full(kept.size, _GROUND, hills.dtype), caps[kept])
    return _Pending(
        n_hills=kept.size,
        pixels=pixels,
        keys=keys.take(pixels),
        hills=gather(numbers, gather(hills, pixels)),
        passes=join_passes([among, to_ground]),
        ends=np.where(is_small, numbers[ends], _GROUND),
    )


def _shift_hills(hills: Array, start: int, index: np.dtype[Any]) -> Array:
    """Number the pending hills of a slab after the `start` of earlier ones."""
    return np.add(hills, start, dtype=index) * (hills != _GROUND)


def area_filter(image: Array, connectivity: int, threshold: int, reverse: bool) -> Array:
    """Remove the peaks, or with `reverse` the pits, of fewer than `threshold` pixels."""
    if image.ndim > 1 and len(image) == 1:
        return area_filter(image[0], connectivity, threshold, reverse)[np.newaxis]
    threshold = min(max(threshold, 1), image.size)
    slabs = slab_rows(image.shape, _SLAB_SCALE)
    # Each slab must be able to hold a large component.
    while image[slabs[0]].size < threshold:
        slabs = even_slabs(len(image), len(slabs) // 2)
    out = np.empty_like(image)

    def filter_slab(number: int) -> _Pending:
        rows = slabs[number]
        seams = [rows.start > 0, rows.stop < len(image)]
        return _filter_slab(image[rows], connectivity, threshold, reverse, seams, out[rows])

    parts = run_tasks(filter_slab, len(slabs))
    starts = np.cumsum([0] + [part.n_hills for part in parts]).tolist()
    if starts[-1] == 0:
        return out
    index = index_dtype(2 * image.size)

    def connect(number: int) -> Edges:
        """List the passes of a slab, and those across the seam above it."""
        first, second, levels = parts[number].passes
        start = starts[number]
        own = Edges(_shift_hills(first, start, index), _shift_hills(second, start, index), levels)
        if number == 0:
            return own
        above = _shift_hills(parts[number - 1].ends[1], starts[number - 1], index)
        below = _shift_hills(parts[number].ends[0], start, index)
        seam = slabs[number].start
        keys = copy_keys(image[seam - 1 : seam + 1], reverse)
        return join_passes([own, seam_passes(keys, connectivity, np.stack([above, below]))])

    passes = sort_passes(join_passes(run_tasks(connect, len(slabs))))
    # One pixel of the ground leads the sweep down to the lowest pass.
    keys = np.concatenate([passes.weights[:1]] + [part.keys for part in parts])
    hills = np.concatenate(
        [np.array([_GROUND], index)]
        + [_shift_hills(part.hills, at, index) for part, at in zip(parts, starts, strict=False)]
    )
    missing = np.full(1 + starts[-1], threshold, index)
    missing[_GROUND] = 0
    caps, _ = _find_caps(keys, hills, passes, missing, threshold)

    def finish(number: int) -> None:
        part = parts[number]
        lowered = np.minimum(part.keys, caps[starts[number] :].take(part.hills))
        out[slabs[number]].put(part.pixels, from_keys(lowered, image.dtype, reverse))

    run_tasks(finish, len(slabs))
    return out
