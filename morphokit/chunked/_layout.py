"""Where chunks lie, and how the pixels on their inner faces are numbered.

The *rim* of a chunk lists its inner faces one after another, so a pixel on an edge comes twice.
The rims of all chunks, joined in raster order, are the nodes of the boundary graph.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._core.arrays import index_dtype
from .._core.neighbors import unit_offsets
from .._core.typing import Array, Shape


class Block(NamedTuple):
    """The first pixel of a chunk, its shape, and that of the whole image."""

    start: Shape
    shape: Shape
    whole: Shape

    def faces(self) -> Iterator[tuple[int, int, tuple[slice, ...]]]:
        """Give the axis, the side (0 or 1) and the window of each face that has a neighbour."""
        for axis, (start, size, whole) in enumerate(zip(*self, strict=True)):
            for side, at in enumerate((0, size - 1)):
                if start + size < whole if side else start > 0:
                    yield axis, side, (*[slice(None)] * axis, slice(at, at + 1))

    def rim(self, image: Array) -> Array:
        """Give an image's values on the rim."""
        return np.concatenate([image[:0].ravel(), *(image[at].ravel() for *_, at in self.faces())])

    def rim_pixels(self) -> Array:
        """Give the rim's coordinates in the chunk, a row per axis."""
        axes = np.broadcast_arrays(*np.indices(self.shape, sparse=True))
        return np.array([self.rim(coordinates) for coordinates in axes])

    def rim_indices(self) -> Array:
        """Give the rim's flat indices in the chunk."""
        return np.asarray(np.ravel_multi_index(tuple(self.rim_pixels()), self.shape))

    def in_whole(self, coordinates: Any) -> Array:
        """Turn coordinates in the chunk into flat indices in the image."""
        shifted = tuple(x + start for x, start in zip(coordinates, self.start, strict=True))
        return np.asarray(np.ravel_multi_index(shifted, self.whole))


class Layout:
    """The chunks of an image, in raster order."""

    def __init__(self, chunks: tuple[Shape, ...]) -> None:
        self.shape = tuple(map(sum, chunks))
        starts = itertools.product(*([0, *itertools.accumulate(sizes[:-1])] for sizes in chunks))
        shapes = itertools.product(*chunks)
        self.blocks = [Block(*pair, self.shape) for pair in zip(starts, shapes, strict=True)]
        sizes = [
            sum(math.prod(b.shape) // b.shape[axis] for axis, *_ in b.faces()) for b in self.blocks
        ]
        self.bounds = [0, *itertools.accumulate(sizes)]
        self.size = self.bounds[-1]

    def split(self, values: Array) -> list[Array]:
        """Share out one value per node among the chunks."""
        return [values[a:b].copy() for a, b in itertools.pairwise(self.bounds)]

    def planes(self) -> dict[tuple[int, int], Array]:
        """For each cut, by axis and place, give the nodes on its two sides as a slab."""
        planes: dict[tuple[int, int], Array] = {}
        for block, first in zip(self.blocks, self.bounds, strict=False):
            at = first
            for axis, side, _ in block.faces():
                cut = axis, block.start[axis] + side * block.shape[axis]
                if cut not in planes:
                    planes[cut] = np.empty(
                        (*self.shape[:axis], 2, *self.shape[axis + 1 :]), index_dtype(self.size)
                    )
                window = list(map(slice, block.start, np.add(block.start, block.shape)))
                window[axis] = slice(1 - side, 2 - side)
                face = planes[cut][tuple(window)]
                face[...] = np.arange(at, at + face.size).reshape(face.shape)
                at += face.size
        return planes

    def pairs(self, connectivity: int) -> Iterator[tuple[Array, Array]]:
        """Give, in batches, all the adjacent nodes that a cut parts."""
        offsets = unit_offsets(len(self.shape), connectivity)
        for (axis, _), plane in self.planes().items():
            for offset in offsets[offsets[:, axis] == 1].tolist():
                first, second = (
                    tuple(slice(int(way * n < 0), -1 if way * n > 0 else None) for n in offset)
                    for way in (1, -1)
                )
                yield plane[first].ravel(), plane[second].ravel()

    def halos(self) -> Iterator[list[tuple[tuple[slice, ...], Array]]]:
        """For each chunk, give the nodes around it, and their windows in the chunk padded by 1."""
        planes = self.planes()
        for block in self.blocks:
            start, pieces = np.array(block.start), []
            low, high = np.maximum(start - 1, 0), np.minimum(start + block.shape + 1, self.shape)
            for axis, side, _ in block.faces():
                source, target = (
                    list(map(slice, low, high)),
                    list(map(slice, low - start + 1, high - start + 1)),
                )
                source[axis], target[axis] = (
                    slice(side, side + 1),
                    slice(-1, None) if side else slice(1),
                )
                plane = planes[axis, block.start[axis] + side * block.shape[axis]]
                pieces.append((tuple(target), plane[tuple(source)].copy()))
            yield pieces
