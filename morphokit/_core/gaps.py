"""No-data: the *gaps* of an image are the masked pixels of a masked array, or outside `mask`.

A gap is absent, like the outside of the image: it feeds no neighbour and joins no component.
Kernels know nothing of this. An operator honours gaps in three steps::

    image, gaps = split_gaps(image)      # first, before any other check of the image
    result = kernel(gaps.sink(image))    # put in the gaps a value that has no effect
    return gaps.restore(result)          # or `blank`, if the result is not on the image's scale

`split_gaps` sets the gaps to 0, so what was stored there, NaN too, can reach nothing. An operator
of several stages fills them again before each. For a plain array `gaps` is false and each method
gives its argument back, so the same lines serve both at no cost. With ``out=``, pass the finished
result to ``flat_passes.deliver``, which also carries the mask over.

An operator that does none of this gets a warning from `checks.plain_array` for free. A name that
falls back to an original, which knows no masks, must not let `gaps` be lost in silence: split its
tiny arrays too, and where it must raise `NotCovered`, call `plain_array` on the caller's array.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import dtype_range
from .checks import any_array, check_binary, check_image, refuse_nan
from .typing import Array


def masked_like(values: Array, absent: Array, model: Any) -> Array:
    """Make a masked array with the fill value of another, such as a raster's code for no-data."""
    with np.errstate(over="ignore"):
        is_default = model.fill_value == np.ma.default_fill_value(model)
        return np.ma.MaskedArray(
            values, absent, fill_value=None if is_default else model.fill_value
        )


class Gaps:
    """Where an image has no data, and what to put there in a result.

    Attributes
    ----------
    absent : ndarray of bool
        True in the gaps. It is there only if the object is true.
    """

    __slots__ = ("_source", "absent")
    absent: Array

    def __init__(self, absent: Array | None = None, source: Array | None = None) -> None:
        """`source` is the caller's array, of the same shape. If it is masked, results are."""
        self._source = source
        if absent is not None:
            self.absent = absent

    def __bool__(self) -> bool:
        return self._source is not None

    def widened(self, more: Array) -> "Gaps":
        """Add to the gaps."""
        return Gaps(self.absent | more, self._source)

    def joined(self, other: "Gaps") -> "Gaps":
        """Give the gaps of either of two images of one shape."""
        if self and other:
            return self.widened(other.absent)
        return self or other

    def of_pixels(self, channel_axis: int | None) -> "Gaps":
        """Give the pixels that lack a channel, for a result without channels; use its `blank`."""
        if not self or channel_axis is None:
            return self
        return Gaps(np.asarray(self.absent.any(axis=channel_axis)), self._source)

    def data(self, array: Array) -> Array:
        """Give the values that lie in no gap, in any shape."""
        return array[~self.absent] if self else array

    def fill(self, array: Array, value: Any) -> Array:
        """Give the array with a value in the gaps. It is not changed, but may be returned."""
        if self._source is None:
            return array
        filled = array.copy()
        np.copyto(filled, array.dtype.type(value), where=self.absent)
        return filled

    def sink(self, array: Array, reverse: bool = False) -> Array:
        """Fill with the least value of the dtype, or with `reverse` the greatest."""
        if self._source is None:
            return array
        return self.fill(array, dtype_range(array.dtype)[reverse])

    def skip(self, array: Array, largest: bool) -> Array:
        """Fill with what a flat filter passes over when it seeks the `largest` or the least."""
        if array.dtype.kind == "f":
            return self.fill(array, np.nan)
        return self.sink(array, not largest)

    def restore(self, result: Array) -> Array:
        """Finish a new array of grey values or labels: its gaps get the caller's values back."""
        source = self._source
        if source is None:
            return result
        if result.dtype.kind != "f" and not np.can_cast(source.dtype, result.dtype):
            return self.blank(result)
        with np.errstate(over="ignore"):
            np.copyto(result, np.asarray(source), casting="unsafe", where=self.absent)
        if not isinstance(source, np.ma.MaskedArray):
            return result
        return masked_like(result, self.absent.copy(), source)

    def blank(self, result: Array) -> Array:
        """Finish a new array of marks, new labels or measures: its gaps get 0."""
        if self._source is None:
            return result
        np.copyto(result, result.dtype.type(0), where=self.absent)
        if isinstance(self._source, np.ma.MaskedArray):
            return np.ma.MaskedArray(result, self.absent.copy())
        return result


NO_GAPS = Gaps()


def split_gaps(
    image: ArrayLike, name: str = "image", mask: ArrayLike | None = None
) -> tuple[Array, Gaps]:
    """Give a plain array with 0 in the gaps, and the gaps. The array still needs its checks."""
    if type(image) is np.ndarray and mask is None:
        return image, NO_GAPS
    source = any_array(image, name)
    if mask is None and not isinstance(source, np.ma.MaskedArray):
        return source, NO_GAPS
    values = check_image(np.asarray(source), name)
    absent = np.array(np.ma.getmaskarray(source), order="C")
    if mask is not None:
        inside = np.ma.filled(any_array(mask, "mask"), 0)
        absent |= ~check_binary(inside, "mask", shape=values.shape)
    gaps = Gaps(absent, source)
    return gaps.fill(values, 0), gaps


def split_ordered(image: ArrayLike, mask: ArrayLike | None) -> tuple[Array, Gaps]:
    """Do `split_gaps` and `check_ordered` for an operator that has the argument `mask`."""
    values, gaps = split_gaps(image, "image", mask)
    values = check_image(values)
    refuse_nan(values, "image", remedy="if it means no-data, leave it outside `mask`")
    return values, gaps


def with_room(image: Array) -> Array:
    """Give the same values in a dtype that can hold lower and higher ones, if there is one."""
    if image.dtype.kind == "f" or image.dtype.itemsize == 8:
        return image
    return image.astype(f"i{2 * image.dtype.itemsize}")
