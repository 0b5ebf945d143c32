"""No-data in Dask arrays: the lazy counterpart of `morphokit._core.gaps`."""

from functools import partial
from typing import Any

import numpy as np

from .._core.arrays import dtype_range
from .._core.checks import check_binary
from .._core.gaps import Gaps
from .._core.typing import Array
from ._passes import Lazy, check_arrays, da, is_masked, read_apart


def _finish(restore: bool, masked: bool, result: Array, source: Array, absent: Array) -> Array:
    gaps = Gaps(absent, np.ma.asarray(source) if masked else np.asarray(source))
    return gaps.restore(result.copy()) if restore else gaps.blank(result.copy())


class LazyGaps:
    """As `Gaps`, with Dask arrays that are chunked alike."""

    def __init__(self, absent: Lazy = None, source: Lazy = None) -> None:
        self.absent = absent
        self._source = source

    def __bool__(self) -> bool:
        return self._source is not None

    def joined(self, other: "LazyGaps") -> "LazyGaps":
        if self and other:
            return LazyGaps(self.absent | other.absent, self._source)
        return self or other

    def fill(self, array: Lazy, value: Any) -> Lazy:
        return da.where(self.absent, array.dtype.type(value), array) if self else array

    def sink(self, array: Lazy, reverse: bool = False) -> Lazy:
        return self.fill(array, dtype_range(array.dtype)[reverse])

    def restore(self, result: Lazy) -> Lazy:
        return self._finished(result, restore=True)

    def blank(self, result: Lazy) -> Lazy:
        return self._finished(result, restore=False)

    def _finished(self, result: Lazy, restore: bool) -> Lazy:
        if not self:
            return result
        masked = is_masked(self._source)
        meta = np.empty((0,) * result.ndim, result.dtype)
        return da.map_blocks(
            partial(_finish, restore, masked),
            result,
            *read_apart(self._source, self.absent),
            meta=np.ma.asarray(meta) if masked else meta,
        )


def _outside(mask: Array) -> Array:
    return ~check_binary(np.ma.filled(mask, 0), "mask")


def split_lazily(image: Lazy, mask: Lazy = None) -> tuple[Lazy, LazyGaps]:
    """Do `split_gaps` on a checked Dask array."""
    if mask is None and not is_masked(image):
        return image, LazyGaps()
    empty = (0,) * image.ndim
    flags = np.empty(empty, bool)
    absent = image.map_blocks(np.ma.getmaskarray, meta=flags)
    if mask is not None:
        mask = check_arrays(image=image, mask=mask)[1]
        absent |= mask.map_blocks(_outside, meta=flags)
    gaps = LazyGaps(absent, image)
    values = image.map_blocks(np.asarray, meta=np.empty(empty, image.dtype))
    return gaps.fill(values, 0), gaps
