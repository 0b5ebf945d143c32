"""The sorted values of an image. The models code only the rank of each pixel among them."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._core.keys import from_keys, to_keys
from .._core.ranks import write_ranks
from .._core.typing import Array
from ._arithmetic import Coder, code_bytes
from ._container import Reader, Writer


def rank_pixels(image: Array) -> tuple[Array, Array]:
    """Give each pixel the rank of its value, and the keys of the values. The least is at most 0."""
    if image.dtype == bool:
        return (image != 0).view(np.uint8), np.arange(2, dtype=np.uint8)
    values = np.append(image, image.min(initial=0))  # the background always has a rank
    ranks = np.empty(values.size, np.int32)
    keys = write_ranks(values, ranks)

    # Those ranks may have gaps. Close them.
    is_used = np.bincount(ranks, minlength=keys.size) > 0
    dense = (np.cumsum(is_used) - 1).astype(np.min_scalar_type(is_used.sum() - 1))
    return dense[ranks[:-1]].reshape(image.shape), keys[is_used]


def write_palette(out: Writer, keys: Array) -> None:
    """Write the number of keys, and a block of their differences. A mask needs none."""
    differences = np.diff(keys, prepend=keys.dtype.type(0)).astype(keys.dtype.newbyteorder("<"))
    coder = Coder()
    code_bytes(coder, differences.view(np.uint8), differences.itemsize)
    out.numbers(keys.size)
    out.block(coder.finish())


class Palette(NamedTuple):
    """A palette as it lies in a stream."""

    size: int
    payload: bytes

    def paint(self, ranks: Array, dtype: np.dtype[Any]) -> Array:
        """Replace each rank by its value."""
        if dtype.kind == "b":
            return np.asarray(ranks != 0)
        unsigned = to_keys(np.zeros(1, dtype)).dtype
        differences = np.zeros(self.size, unsigned.newbyteorder("<"))
        code_bytes(Coder(self.payload), differences.view(np.uint8), unsigned.itemsize)
        keys = np.cumsum(differences, dtype=unsigned)
        return np.asarray(from_keys(keys, dtype).take(ranks, mode="clip"))


def read_palette(reader: Reader) -> Palette:
    """Read a palette, without decoding it."""
    if reader.dtype == bool:
        return Palette(2, b"")
    size = reader.number(min(math.prod(reader.shape) + 1, 256**reader.dtype.itemsize))
    reader.require(size > 0)
    return Palette(size, reader.block())
