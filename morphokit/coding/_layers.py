"""Code one erosion in raster order, given the dilation of the next: the "context" method.

That dilation, the *floor*, is known on all sides of a pixel, and the erosion, the *layer*, on the
sides already passed. Only where the layer exceeds the floor is there a skeleton point.
This module lays out the pixels; `_mask_contexts` and `_grey_contexts` specify the two models.
"""

import math

import numpy as np

from .._core.typing import Array, Shape
from ._arithmetic import Coder
from ._canvas import Canvas, Channel
from ._grey_contexts import MAX_QUESTIONS, code_grey
from ._mask_contexts import code_mask
from ._mixing import new_mixer

_MARGIN = 4  # the cells after each row, and the rows after each plane
_LEAD = 8  # further cells before the first row, over which `code_mask` fills its windows
_BATCH = 1 << 16  # cells between returns to Python


class ContextModel:
    """What is learnt from the layers of one image, whose values are the ranks from 0 to `top`.

    Axes of length 1 are dropped. The last two that remain are the rows and columns of a plane,
    and all others count the planes.
    """

    def __init__(self, shape: Shape, top: int) -> None:
        sides = [1, 1, *(side for side in shape if side > 1)]
        self.shape = (math.prod(sides[:-2]), *sides[-2:])
        self.top = top
        self.mixer = new_mixer(math.prod(shape))
        self.counts = np.zeros((8, 2), np.int64)

    def code(self, coder: Coder, layer: Array, floor: Array, order: int, is_first: bool) -> Array:
        """Code a layer and give it back. A decoder passes the floor for it."""
        planes, height, width = self.shape
        row = width + _MARGIN
        plane = (height + _MARGIN) * row
        plane_step = plane if planes > 1 else 0
        first = plane_step + _MARGIN * row + _LEAD  # the cell of the first pixel
        size = first + planes * plane

        def pixels(cells: Array) -> Array:
            return cells[first:].reshape(planes, -1, row)[:, :height, :width]

        is_mask = self.top == 1
        dtype = np.uint8 if is_mask else np.int32
        canvas = Canvas(
            layer=np.zeros(size, dtype),
            floor=np.full(size, self.top + 1, dtype),
            row=row,
            plane=plane_step,
            stage=0 if order == 0 else 2 if is_first else 1,
            top=self.top,
        )
        pixels(canvas.layer)[...] = layer.reshape(self.shape)
        pixels(canvas.floor)[...] = floor.reshape(self.shape)

        code_cells = code_mask if is_mask else code_grey
        bits_per_cell = 1 if is_mask else MAX_QUESTIONS
        end = size - _MARGIN * row
        for start in range(first, end, _BATCH):
            stop = min(start + _BATCH, end)
            state, buffer = coder.room((stop - start) * bits_per_cell)
            code_cells(Channel(state, buffer, self.mixer, self.counts), canvas, start, stop)
        return pixels(canvas.layer).astype(floor.dtype).reshape(floor.shape)
