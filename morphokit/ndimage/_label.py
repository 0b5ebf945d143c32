"""Connected components and their bounding boxes in SciPy's conventions."""

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._core.arrays import bits, dtype_range, index_dtype, readonly
from .._core.checks import check_image
from .._core.jit import inline, kernel
from .._core.neighbors import MAX_NDIM
from .._core.originals import NotCovered, falls_back_to
from .._core.simd import VECTOR_BYTES, differ, lanes, load, lowest_bit
from .._core.threads import run_slabs
from .._core.typing import Array, Shape
from .._kernels.labeling import Adjacency, find_components, row_adjacency
from ._arguments import is_direct, nonzero_pixels, output_array, supported_array, whole_number

_TINY_LABEL = 2048
_TINY_BOXES = 4096
_NO_START = np.iinfo(np.int64).max  # where the box of an absent label starts


@functools.lru_cache(maxsize=64)
def _remembered_adjacency(pixels: bytes, shape: Shape) -> Adjacency | None:
    structure = np.frombuffer(pixels, np.uint8).reshape(shape) != 0
    is_symmetric = np.array_equal(structure, np.flip(structure))
    return row_adjacency(structure) if is_symmetric else None


def adjacency_of(structure: Array) -> Adjacency | None:
    """Give the adjacency that a boolean structure stands for, if `find_components` can use it."""
    if structure.shape != (3,) * structure.ndim or structure.ndim > MAX_NDIM:
        return None
    return _remembered_adjacency(structure.tobytes(), structure.shape)


@falls_back_to("scipy.ndimage.label")
def label(
    input: ArrayLike, structure: ArrayLike | None = None, output: Array | DTypeLike | None = None
) -> Any:
    """Label the connected components of the non-zero pixels.

    Components are numbered from 1 in raster order. Unlike in
    `morphokit.measure.label`, different non-zero values join, and by default
    diagonal neighbours do not. The cost is nearly linear in the number of pixels.

    Parameters
    ----------
    input : array_like
        Image whose zeros are the background.
    structure : array_like, optional
        Symmetric array with sides of 3 that marks the neighbours of its
        centre. The default marks those that share a face.
    output : ndarray or dtype, optional
        Array to fill, which may be `input`, or the dtype of the result.

    Returns
    -------
    labels : ndarray
        By default int32. It is not returned if `output` is an array.
    count : int
        Number of components.

    Examples
    --------
    >>> label([[1, 0], [0, 1]])
    (array([[1, 0],
           [0, 2]], dtype=int32), 2)
    """
    array = supported_array(input, "input", tiny=_TINY_LABEL)
    connectivity: int | Adjacency | None = 1
    if structure is not None:
        neighbors = np.asarray(structure, bool)
        connectivity = adjacency_of(neighbors) if neighbors.ndim == array.ndim else None
    if connectivity is None or array.ndim > MAX_NDIM:
        raise NotCovered
    labels = output_array(output, array.shape, index_dtype(array.size))
    # SciPy's numbering follows the layout of the output.
    if labels.dtype.kind not in "iu" or not is_direct(labels, labels.dtype.newbyteorder("=")):
        raise NotCovered
    components = find_components(nonzero_pixels(array), connectivity)
    if components.total > dtype_range(labels.dtype)[1]:
        raise NotCovered
    components.paint(np.arange(components.total + 1, dtype=labels.dtype), labels)
    return components.total if labels is output else (labels, components.total)


@inline
def _include_run(boxes: Array, number: int, position: Array, begin: int, end: int) -> None:
    """Grow the box of a label to hold a run of the row at `position`."""
    if not 0 < number < len(boxes):
        return
    last = position.size
    for axis in range(last):
        boxes[number, axis, 0] = min(boxes[number, axis, 0], position[axis])
        boxes[number, axis, 1] = max(boxes[number, axis, 1], position[axis] + 1)
    boxes[number, last, 0] = min(boxes[number, last, 0], begin)
    boxes[number, last, 1] = max(boxes[number, last, 1], end)


@kernel
def _grow_boxes(
    labels: Array, sides: Array, boxes: Array, position: Array, start: int, stop: int
) -> None:
    """Grow ``boxes[label, axis]``, a start and a stop, to hold some rows of the flat `labels`.

    `labels` is longer than a vector. `position` is scratch space for the coordinates of a row.
    """
    step = lanes(labels)
    width = sides[position.size]
    rest = start
    for axis in range(position.size - 1, -1, -1):
        rest, position[axis] = divmod(rest, sides[axis])
    for row in range(start, stop):
        corner = row * width
        begin = 0
        for x in range(1, width, step):
            # A bit marks the start of a run. A load that would leave the array moves inside it.
            safe = min(corner + x, labels.size - step)
            cuts = differ(load(labels, safe), load(labels, safe - 1)) >> (corner + x - safe)
            cuts &= ~(-2 << (min(step, width - x) - 1))
            while cuts:
                end = x + lowest_bit(cuts)
                _include_run(boxes, np.int64(labels[corner + begin]), position, begin, end)
                begin = end
                cuts &= cuts - 1
        _include_run(boxes, np.int64(labels[corner + begin]), position, begin, width)
        for axis in range(position.size - 1, -1, -1):
            position[axis] += 1
            if position[axis] < sides[axis]:
                break
            position[axis] = 0


def _bounding_boxes(labels: Array, count: int) -> tuple[Array, Array]:
    """Give the starts and the stops, by axis, of the labels 1 to `count`."""
    flat = readonly(bits(labels))
    if flat.size <= VECTOR_BYTES:
        flat = readonly(np.concatenate([flat, np.zeros(VECTOR_BYTES, flat.dtype)]))
    sides = np.array(labels.shape)

    def measure(start: int, stop: int) -> Array:
        boxes = np.zeros((count + 1, labels.ndim, 2), np.int64)
        boxes[:, :, 0] = _NO_START
        _grow_boxes(flat, sides, boxes, np.empty(labels.ndim - 1, np.int64), start, stop)
        return boxes[1:].T

    # Each slab has its own boxes, which repays only if they are few.
    width = labels.shape[-1]
    rows = labels.size // width
    parts = run_slabs(measure, rows, width / 2) if 64 * count < flat.size else [measure(0, rows)]
    starts, stops = parts[0]
    for part in parts[1:]:
        np.minimum(starts, part[0], out=starts)
        np.maximum(stops, part[1], out=stops)
    return starts, stops


@falls_back_to("scipy.ndimage.find_objects")
def find_objects(input: ArrayLike, max_label: int = 0) -> list[tuple[slice, ...] | None]:
    """Find the bounding box of each label.

    The cost is linear in the number of pixels and in the largest label.

    Parameters
    ----------
    input : array_like of int
        Label image. Labels below 1 are ignored.
    max_label : int, optional
        The last label to look for. The default is the largest in the image.

    Returns
    -------
    boxes : list
        Item ``i`` is the tuple of slices that holds the label ``i + 1``, or
        None if there is no such label.

    Examples
    --------
    >>> find_objects(np.array([3, 3, 0, 1]))
    [(slice(3, 4, None),), None, (slice(0, 2, None),)]
    """
    array = supported_array(input, "input", tiny=_TINY_BOXES)
    if array.dtype.kind not in "iu":
        raise NotCovered
    labels = check_image(array, "input")
    count = whole_number(max_label)
    if count < 1:
        flat = labels.ravel()
        count = int(max(run_slabs(lambda a, b: flat[a:b].max(), flat.size, 1 / 4)))
    # The kernel reads negative labels as large ones. A list of mostly None gains nothing from it.
    if not 0 <= count <= min(dtype_range(labels.dtype)[1], labels.size + 1024):
        raise NotCovered
    starts, stops = _bounding_boxes(labels, count)
    slices = [map(slice, *ends) for ends in zip(starts.tolist(), stops.tolist(), strict=True)]
    boxes: list[Any] = list(zip(*slices, strict=True))
    for absent in (stops[0] == 0).nonzero()[0].tolist():
        boxes[absent] = None
    return boxes
