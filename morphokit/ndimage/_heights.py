"""Erosion and dilation by a structuring function, with SciPy's borders and rounding.

SciPy adds the first height of the footprint in float64, and the others after converting them to
the dtype of the image. The same is done here, except that integer sums never wrap around.
"""

import numpy as np

from .._core.arrays import dtype_range, shifted, store_clipped
from .._core.borders import CONSTANT, MIRROR, NEAREST, REFLECT, WRAP
from .._core.jit import kernel
from .._core.originals import NotCovered
from .._core.simd import VECTOR_BYTES, add, lanes, load, minimum, splat, store
from .._core.threads import run_slabs
from .._core.typing import Array, Scalar, Shape
from .._kernels.flat import flat_filter

#: Whole numbers up to this fit a float64.
FLOAT64_EXACT = 2**53
_BLOCK = 1 << 16  # pixels whose temporaries stay in cache
_NUMPY_MODES = {NEAREST: "edge", REFLECT: "symmetric", MIRROR: "reflect", WRAP: "wrap"}


@kernel
def _least_sums(cells: Array, steps: Array, lifts: Array, out: Array, count: int) -> None:
    """Set ``out[p]`` to the least ``cells[p + steps] + lifts`` for p below `count`, skipping NaN.

    Both arrays have two spare vectors at the end.
    """
    width = lanes(cells)
    for at in range(0, count, 2 * width):
        left = right = splat(cells, np.inf)
        for k in range(steps.size):
            lift = splat(cells, lifts[k])
            left = minimum(left, add(load(cells, at + steps[k]), lift))
            right = minimum(right, add(load(cells, at + width + steps[k]), lift))
        store(out, at, left)
        store(out, at + width, right)


def _padded(image: Array, sides: Shape, center: Shape, border: int, fill: Scalar) -> Array:
    widths = [(at, side - 1 - at) for at, side in zip(center, sides, strict=True)]
    if border == CONSTANT:
        return np.pad(image, widths, constant_values=image.dtype.type(fill))
    return np.pad(image, widths, _NUMPY_MODES[border])  # type: ignore[call-overload]


def _seen_from(padded: Array, position: Array, shape: Shape) -> Array:
    """View the pixels that lie under one position of the footprint."""
    return padded[tuple([slice(at, at + side) for at, side in zip(position, shape, strict=True)])]


def _filter_wide_integers(
    padded: Array, positions: Array, heights: Array, largest: bool, out: Array
) -> None:
    """Filter integers that no float can hold, one position of the footprint at a time."""
    result = np.full(out.shape, dtype_range(padded.dtype)[not largest], padded.dtype)
    for position, height in zip(positions, heights.tolist(), strict=True):
        offered = shifted(_seen_from(padded, position, out.shape), height if largest else -height)
        (np.maximum if largest else np.minimum)(result, offered, out=result)
    store_clipped(result, out)


def _filter_in_floats(
    padded: Array, positions: Array, heights: Array, largest: bool, out: Array
) -> None:
    """Filter as the erosion of floats, block by block; a dilation changes the signs."""
    is_float = padded.dtype.kind == "f"
    is_narrow = padded.itemsize <= 2 and np.abs(heights).max() < 1 << 23
    working = padded.dtype if is_float else np.dtype(np.float32 if is_narrow else np.float64)
    with np.errstate(over="ignore"):
        lifts = -(heights if is_float else np.trunc(heights)).astype(working)
    is_widened = padded.dtype == np.float32 and out.dtype != np.float32
    first_apart = bool(is_widened or float(lifts[0]) != -heights[0])
    steps = positions.dot(padded.strides) // padded.itemsize
    halo = len(padded) - len(out)
    spare = 2 * VECTOR_BYTES
    sign = -1 if largest else 1

    def filter_rows(start: int, stop: int) -> None:
        block = padded[start : stop + halo]
        cells = np.empty(block.size + spare, working)
        np.multiply(block.ravel(), sign, out=cells[: block.size], dtype=working)
        least = np.empty_like(cells)
        shape = (stop - start, *out.shape[1:])
        count = int(np.dot(np.subtract(shape, 1), block.strides)) // block.itemsize + 1
        _least_sums(cells, steps[first_apart:], lifts[first_apart:], least, count)
        result = least[: block.size].reshape(block.shape)[tuple(map(slice, shape))]
        if first_apart:
            first = _seen_from(cells[: block.size].reshape(block.shape), positions[0], shape)
            result = np.fmin(result, first.astype(np.float64) - heights[0])
        if largest:
            result = 0 - result  # which leaves no negative zero
        if out.dtype.kind != "f" and out.itemsize < result.itemsize:
            out[start:stop] = result.clip(*dtype_range(out.dtype))
        else:
            store_clipped(result, out[start:stop])

    row = padded.size // len(padded)
    rows = max(_BLOCK // row, 4 * halo, 1)

    def filter_slab(start: int, stop: int) -> None:
        for first in range(start, stop, rows):
            filter_rows(first, min(first + rows, stop))

    run_slabs(filter_slab, len(out), row * (4 + steps.size / 8))


def nonflat_filter(
    image: Array,
    footprint: Array,
    heights: Array,
    center: Shape,
    border: int,
    fill: Scalar,
    largest: bool,
    out: Array,
) -> None:
    """Write the greatest ``image + heights`` or the least ``image - heights`` under a footprint.

    `image` is checked and not boolean. `out` may have any layout, and may be the image.
    """
    positions = np.argwhere(footprint)
    heights = heights[footprint]
    is_float = image.dtype.kind == "f"
    if np.isnan(heights).any() or not (is_float or np.isfinite(heights).all()):
        raise NotCovered
    padded = _padded(image, footprint.shape, center, border, fill)
    nothing_seen = None
    if is_float and np.isnan(padded.max()):
        if out.dtype.kind != "f":
            raise NotCovered
        flat = flat_filter(image, footprint, center, largest=largest, border=border, fill=fill)
        nothing_seen = np.isnan(flat)
    if not is_float and image.itemsize == 8:
        magnitude = max(int(padded.max()), -int(padded.min())) + int(np.abs(heights).max())
        if magnitude > FLOAT64_EXACT:
            _filter_wide_integers(padded, positions, heights, largest, out)
            return
    _filter_in_floats(padded, positions, heights, largest, out)
    if nothing_seen is not None:
        out[nothing_seen] = np.nan
