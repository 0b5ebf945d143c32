"""Turn the arguments of the flat operators into passes of the flat-filter kernel."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import bits, dtype_range, saturate, store_clipped
from .._core.borders import CONSTANT, REPEATING_MODES
from .._core.checks import (
    as_numbers,
    as_scalar,
    check_axis,
    check_choice,
    check_image,
    check_integer,
    check_number,
    check_out,
    is_masked_array,
)
from .._core.gaps import NO_GAPS, Gaps
from .._core.neighbors import check_footprint, unit_footprint
from .._core.typing import Array, FootprintLike, Scalar, Shape
from .._core.warning import warn_caller
from .flat import FlatFilter, flat_filter, prepare_filter

_MODES = (*REPEATING_MODES, "constant", "max", "min", "ignore")
_PLAIN_PIXELS = 4096  # in the largest footprint that `filter_if_plain` takes


class Pass(NamedTuple):
    """A boolean footprint, its centre, and how often to apply it."""

    footprint: Array
    center: Shape
    repetitions: int

    def mirrored(self) -> "Pass":
        """Reflect the footprint through its centre."""
        sides = self.footprint.shape
        center = tuple([side - 1 - at for side, at in zip(sides, self.center, strict=True)])
        flipped = self.footprint[(slice(None, None, -1),) * len(sides)]
        return Pass(flipped, center, self.repetitions)


def _is_decomposition(footprint: object) -> bool:
    """Tell ``(array, repetitions)`` pairs from a footprint that is written as nested lists."""
    return isinstance(footprint, Sequence) and any(
        isinstance(entry, Sequence) and len(entry) == 2 and np.ndim(entry[0]) > np.ndim(entry[1])
        for entry in footprint
    )


def _centered(
    footprint: Any, ndim: int, late_center: bool, allow_empty: bool
) -> tuple[Array, Shape]:
    """Check one array of `parse_footprint`, and give it with its centre."""
    array = check_footprint(footprint, ndim)
    if not (allow_empty or np.count_nonzero(array)):
        raise ValueError("`footprint` must have a non-zero pixel, got only zeros")
    return array, tuple([(side - 1 + late_center) // 2 for side in array.shape])


def parse_footprint(
    footprint: Any, ndim: int, *, late_center: bool = False, allow_empty: bool = False
) -> list[Pass]:
    """Check a footprint or a decomposition.

    An even side has two middle pixels; `late_center` chooses the second.
    """
    if footprint is None:
        return [Pass(unit_footprint(ndim, 1), (1,) * ndim, 1)]
    if type(footprint) is np.ndarray or not _is_decomposition(footprint):
        return [Pass(*_centered(footprint, ndim, late_center, allow_empty), 1)]
    passes = []
    for entry in footprint:
        if not isinstance(entry, Sequence) or len(entry) != 2:
            raise ValueError(
                f"`footprint` must be an array or (array, repetitions) pairs, got item {entry!r}"
            )
        array, center = _centered(entry[0], ndim, late_center, allow_empty)
        passes.append(Pass(array, center, check_integer(entry[1], "footprint", minimum=0)))
    return passes


def centered_footprint(footprint: Any, ndim: int, name: str = "footprint") -> Pass:
    """Check a footprint that must be one array, and make its centre part of it."""
    if _is_decomposition(footprint):
        raise ValueError(f"`{name}` must be one array here, got a decomposition")
    array = unit_footprint(ndim, 1) if footprint is None else check_footprint(footprint, ndim, name)
    if not array.any():
        raise ValueError(f"`{name}` must have a non-zero pixel, got only zeros")
    center = tuple([(side - 1) // 2 for side in array.shape])
    array = array.copy()
    array[center] = True
    return Pass(array, center, 1)


def check_footprints(footprints: Any, name: str = "footprints") -> list[Any]:
    """Refuse anything but a non-empty list, whose items are checked where they are used."""
    if not isinstance(footprints, Sequence) or isinstance(footprints, str) or not footprints:
        raise ValueError(f"`{name}` must be a non-empty list of footprints, got {footprints!r}")
    return list(footprints)


def deliver(result: Array, out: Array | None) -> Array:
    """Give the result, in the caller's checked array if there is one: clipped, with its mask."""
    if out is None or out is result:
        return result
    values = np.asarray(result)
    if values.dtype.kind == "f" and out.dtype.kind in "iu":
        if np.isnan(np.ma.filled(result, 0)).any():
            raise ValueError(f"`out` must hold floats for a result with NaN, got {out.dtype}")
        values = np.where(np.isnan(values), 0, values)
    store_clipped(values, np.asarray(out))
    if is_masked_array(out):
        out.mask = np.ma.getmaskarray(result)  # type: ignore[attr-defined]
    elif is_masked_array(result) and np.ma.is_masked(result):
        warn_caller("`out` is not a masked array, so the result loses the mask of the image")
    return out


def deliver_labels(labels: Array, out: Array | None) -> Array:
    """Do as `deliver`, but refuse an array in which labels would be clipped or rounded."""
    if out is not None and out.dtype != labels.dtype and out.dtype != bool and labels.size:
        if out.dtype.kind != "f":
            low, high = dtype_range(out.dtype)
        elif labels.dtype.kind == "f" and out.itemsize >= labels.itemsize:
            low, high = dtype_range(labels.dtype)
        else:
            high = 2 ** (np.finfo(out.dtype).nmant + 1)
            low = -high
        present = np.ma.filled(labels, 0)
        for label in present.min().item(), present.max().item():
            if not low <= label <= high:
                raise ValueError(f"`out` must hold the label {label}, got dtype {out.dtype}")
    return deliver(labels, out)


def _outside_value(dtype: np.dtype[Any], largest: bool, mode: str, cval: Scalar) -> Scalar:
    """Give the value around the image, for the modes that have one."""
    if mode not in ("min", "max", "ignore"):
        return cval
    low, high = dtype_range(dtype)
    return low if mode == "min" or (mode == "ignore" and largest) else high


def _one_pass(
    image: Array, step: Pass, largest: bool, mode: str, cval: Scalar, out: Array | None
) -> Array:
    """Filter once by the footprint of `step`. `out` is as `flat_filter` needs it."""
    footprint = step.footprint
    center = step.center
    border = REPEATING_MODES.get(mode, CONSTANT)
    fill = _outside_value(image.dtype, largest, mode, cval)
    if mode != "ignore" or image.dtype.kind != "f":
        return flat_filter(
            image, footprint, center, largest=largest, border=border, fill=fill, out=out
        )
    # To floats, only NaN is as good as nothing. A window wholly outside gets an infinity.
    out = flat_filter(
        image, footprint, center, largest=largest, border=border, fill=np.nan, out=out
    )
    if not footprint[center]:
        everywhere = np.ones(image.shape, bool)
        out[~flat_filter(everywhere, footprint, center, largest=True, border=CONSTANT)] = fill
    return out


def _repeat_until_cycle(image: Array, step: Pass, largest: bool, mode: str, cval: Scalar) -> Array:
    """Repeat a pass, leaving out the repetitions that change nothing or go round in a cycle.

    A footprint without its centre can move the image round and round. Brent's method finds that:
    each result is compared with a landmark, which is renewed at doubling intervals.
    """
    landmark = image
    landmark_at = 0
    done = 0
    while done < step.repetitions:
        before = image
        image = _one_pass(before, step, largest, mode, cval, None)
        done += 1
        if np.array_equal(bits(image), bits(before)):
            break
        if np.array_equal(bits(image), bits(landmark)):
            done = step.repetitions - (step.repetitions - done) % (done - landmark_at)
        if done > 2 * landmark_at:
            landmark = image
            landmark_at = done
    return image


def run_passes(
    image: Array,
    passes: list[Pass],
    largest: bool,
    mode: str = "ignore",
    cval: Scalar = 0,
    out: Array | None = None,
) -> Array:
    """Filter a checked image, in C or Fortran order, by each pass in turn."""
    if out is not None and is_masked_array(out):
        return deliver(run_passes(image, passes, largest, mode, cval), out)
    if not image.flags.c_contiguous:
        passes = [Pass(step.footprint.T, step.center[::-1], step.repetitions) for step in passes]
        result = run_passes(image.T, passes, largest, mode, cval, None if out is None else out.T)
        return result.T if out is None else out
    result = image
    left = sum([step.repetitions for step in passes])
    for step in passes:
        if step.repetitions > 1 and step.repetitions > max(image.shape):
            result = _repeat_until_cycle(result, step, largest, mode, cval)
            left -= step.repetitions
            continue
        for _ in range(step.repetitions):
            left -= 1
            direct = (
                out is not None
                and left == 0
                and out.dtype == image.dtype
                and out.flags.carray
                and not np.may_share_memory(out, result)
            )
            result = _one_pass(result, step, largest, mode, cval, out if direct else None)
    return deliver(image.copy() if result is image else result, out)


@functools.lru_cache(maxsize=128)
def _plain_filter(
    shape: Shape,
    dtype: np.dtype[Any],
    footprint_key: tuple[Shape, np.dtype[Any], bytes] | None,
    largest: bool,
    mode: str,
) -> FlatFilter | None:
    """Prepare a call whose footprint has this shape, dtype and content, if it is a plain one."""
    if not (dtype.isnative and dtype.kind in "biuf" and dtype.itemsize <= 8):
        return None
    if not shape or 0 in shape or mode not in _MODES or mode == "constant":
        return None
    footprint = None
    if footprint_key is not None:
        sides, footprint_dtype, content = footprint_key
        if footprint_dtype.kind not in "biuf":
            return None
        footprint = np.frombuffer(content, footprint_dtype).reshape(sides)
    (step,) = parse_footprint(footprint, len(shape))
    border = REPEATING_MODES.get(mode, CONSTANT)
    fill = _outside_value(dtype, largest, mode, 0)
    if mode == "ignore" and dtype.kind == "f":
        if not step.footprint[step.center]:
            return None
        fill = np.nan
    return prepare_filter(shape, dtype, step.footprint, step.center, largest, border, fill)


def filter_if_plain(image: Any, footprint: Any, largest: bool, mode: Any) -> Array | None:
    """Filter a C-contiguous array by one small footprint; give None for any other arguments.

    The checks and the plan are remembered, since they take longer than filtering 512x512 bytes.
    """
    if type(image) is not np.ndarray or type(mode) is not str:
        return None
    if footprint is None:
        key = None
    elif type(footprint) is np.ndarray and footprint.size <= _PLAIN_PIXELS:
        key = footprint.shape, footprint.dtype, footprint.tobytes()
    else:
        return None
    flags = image.flags
    if not (flags.c_contiguous and flags.aligned):
        return None
    prepared = _plain_filter(image.shape, image.dtype, key, largest, mode)
    return None if prepared is None else prepared(image)


def run_between_gaps(image: Array, gaps: Gaps, passes: list[Pass], largest: bool) -> Array:
    """Do `run_passes`, ignoring the gaps and the outside. The result has 0 in the gaps."""
    return gaps.fill(run_passes(gaps.skip(image, largest), passes, largest), 0)


def with_blind_spots(gaps: Gaps, passes: list[Pass], mode: str) -> Gaps:
    """Add the pixels whose window holds gaps but no data, as only one without its centre can."""
    if not gaps or all(step.footprint[step.center] for step in passes):
        return gaps
    outside_is_data = mode in ("constant", "max", "min")
    sees_data = run_passes(~gaps.absent, passes, True, "max" if outside_is_data else mode)
    sees_gap = run_passes(gaps.absent, passes, True, "min" if outside_is_data else mode)
    return gaps.widened(sees_gap & ~sees_data)


class FlatCall:
    """The checked arguments of a flat operator.

    Its filters pass over `gaps`, and add their blind spots to them. `finish` masks the result.
    """

    def __init__(
        self,
        image: ArrayLike,
        footprint: FootprintLike | None,
        out: Array | None = None,
        mode: str = "ignore",
        cval: float = 0,
        channel_axis: int | None = None,
        gaps: Gaps = NO_GAPS,
    ) -> None:
        self.gaps = gaps
        image = as_numbers(image, "image")
        self.image = check_image(image.T).T if image.flags.fnc else check_image(image)
        if out is not None:
            check_out(out, image.shape)
        self._mode = check_choice(mode, "mode", _MODES)
        self._cval: Scalar = 0
        if mode == "constant":
            cval = as_scalar(cval)
            is_nan = isinstance(cval, float | np.floating) and cval != cval
            skipped = is_nan and image.dtype.kind == "f"
            self._cval = cval if skipped else saturate(check_number(cval, "cval"), image.dtype)
        if channel_axis is None:
            self._passes = parse_footprint(footprint, image.ndim)
        else:
            axis = check_axis(channel_axis, "channel_axis", image.ndim)
            self._passes = [
                Pass(np.expand_dims(array, axis), (*center[:axis], 0, *center[axis:]), count)
                for array, center, count in parse_footprint(footprint, image.ndim - 1)
            ]

    def apply(
        self, image: Array, *, largest: bool, mirror: bool = False, out: Array | None = None
    ) -> Array:
        """Take the extremum under the footprint, of an array like the image."""
        passes = [step.mirrored() for step in self._passes] if mirror else self._passes
        if self.gaps is not NO_GAPS:
            image = self.gaps.skip(image, largest)
            out = None  # it may be the caller's image, which `finish` still needs
            self.gaps = with_blind_spots(self.gaps, passes, self._mode)
        return run_passes(image, passes, largest, self._mode, self._cval, out)

    def finish(self, result: Array, out: Array | None) -> Array:
        """Give a result to the caller."""
        return deliver(self.gaps.restore(result), out)

    def compose(self, closing: bool, out: Array | None = None) -> Array:
        """Give the opening or the closing of the image."""
        halfway = self.apply(self.image, largest=closing)
        return self.apply(halfway, largest=not closing, mirror=True, out=out)
