"""Slices in between annotated ones."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate
from scipy import ndimage as ndi

from .._core.checks import (
    as_numbers,
    check_axis,
    check_choice,
    check_labels,
    check_spacing,
)
from .._core.typing import Array
from .._kernels.regions import check_regions
from ..morphology import label
from ._interpolation import set_morph


def _moved(mask: Array, shift: Array) -> Array:
    return np.asarray(ndi.shift(mask.view(np.uint8), np.rint(shift), order=0)).view(bool)


def _fill_gap(a: Array, b: Array, track: Array, method: str, spacing: Any) -> Array:
    """Give the slices between two; `track` holds the centre in each, theirs included."""
    out, reach = np.zeros((len(track) - 2, *a.shape), bool), np.ptp(track, axis=0) + 1
    margins, shifts = np.transpose([reach, reach]), np.zeros_like(track)
    inside: Any = ...
    if method == "align":
        padded = np.pad(a, margins), _moved(np.pad(b, margins), track[0] - track[-1])
        if (padded[0] & padded[1]).sum() > (a & b).sum():
            (a, b), shifts, inside = padded, track - track[0], tuple(slice(n, -n) for n in reach)
    corridor = None
    if method == "corridor" and not (a & b).any():
        corridor = np.zeros_like(a)
        steps = np.linspace(
            0, len(track) - 1, np.abs(np.diff(track, axis=0)).max() * len(track) + 2
        )
        for center in np.transpose([np.interp(steps, range(len(track)), x) for x in track.T]):
            corridor |= _moved(a, center - track[0]) | _moved(b, center - track[-1])
        parts = label(corridor)
        corridor = corridor if np.intersect1d(parts[a], parts[b]).size else None
    morph = set_morph(a, b, spacing, corridor)
    for k, plane in enumerate(out, 1):
        plane[...] = _moved(morph(k / (len(track) - 1)), shifts[k])[inside]
    return out


def interpolate_slices(
    labels: ArrayLike,
    known: ArrayLike | None = None,
    *,
    axis: int = 0,
    method: str = "align",
    guide: str = "linear",
    spacing: ArrayLike | None = None,
) -> Array:
    """Fill the slices of a volume between the few that have been annotated.

    Each label is interpolated by itself, as by `interpolate_sets`, in the box around it.

    Parameters
    ----------
    labels : array_like
        A mask or integer labels; 0 is the background.
    known : array_like of int, optional
        The annotated slices; a label that one of them lacks shrinks away towards it. By default,
        each label is known in just the slices that hold it.
    axis : int, optional
        The axis along which the slices are stacked.
    method : {"align", "corridor"}, optional
        "align" carries the shape along the guide, wherever that makes its two ends overlap more.
        "corridor" sweeps disjoint ends along the guide, and moves a section through that space.
    guide : {"linear", "spline", "polynomial"}, optional
        The curve through the centres of a label's slices. Granado et al. draw polynomials through
        their left and right ends; beyond a few slices those swing widely, so 12 is the limit.
    spacing : float or sequence of float, optional
        The size of a pixel along each axis of the volume.

    Returns
    -------
    filled : ndarray
        Same shape and dtype. Labelled pixels stay, and where two meet the lesser label wins.

    Examples
    --------
    >>> interpolate_slices([[3, 3, 0, 0, 0, 0], [0] * 6, [0, 0, 0, 0, 3, 3]])[1]
    array([0, 0, 3, 3, 0, 0])
    """
    labels = check_labels(labels, "labels")
    if labels.ndim < 2:
        raise ValueError(f"`labels` must be at least 2-D, got shape {labels.shape}")
    axis = check_axis(axis, "axis", labels.ndim)
    check_choice(method, "method", ("align", "corridor"))
    check_choice(guide, "guide", ("linear", "spline", "polynomial"))
    sizes, out = np.delete(check_spacing(spacing, labels.ndim), axis), labels.copy()
    source, target = np.moveaxis(labels, axis, 0), np.moveaxis(out, axis, 0)
    given = None if known is None else np.unique(as_numbers(known, "known"))
    if given is not None and not np.isin(given, np.arange(len(source))).all():
        raise ValueError(f"`known` must list slices from 0 to {len(source) - 1}, got {known!r}")
    held = (
        np.flatnonzero(source.any(axis=tuple(range(1, labels.ndim))))
        if given is None
        else given.astype(int)
    )
    if source[held].size == 0:
        return out
    regions = check_regions(source[held])
    for number, (layers, *box) in enumerate(ndi.find_objects(regions.numbers + 1)):
        if not (name := regions.labels[number]):
            continue
        # All that follows happens in the label's own box, and the margin that its track needs.
        corner, slices = [part.start for part in box], held[layers] if given is None else held
        masks = {k: source[k][tuple(box)] == name for k in slices.tolist()}
        centers = {
            k: np.argwhere(mask).mean(axis=0) + corner for k, mask in masks.items() if mask.any()
        }
        if guide == "polynomial" and len(centers) > 12:
            raise ValueError(
                f"the `guide` 'polynomial' takes at most 12 slices, got {len(centers)}"
            )
        degree = min(len(centers) - 1, {"linear": 1, "spline": 3, "polynomial": 11}[guide])
        knots = (
            np.repeat([min(centers), max(centers)], degree + 1)
            if 0 < degree == len(centers) - 1
            else None
        )
        curve = interpolate.make_interp_spline(list(centers), list(centers.values()), degree, knots)
        for first, last in itertools.pairwise(centers if given is None else masks):
            if last - first > 1 and (ends := {first, last} & set(centers)):
                track = curve(np.arange(first, last + 1).clip(min(ends), max(ends)))
                track = np.rint(track.clip(0, source.shape[1:])).astype(int)
                pixels, reach = (
                    np.argwhere(masks[first] | masks[last]) + corner,
                    np.ptp(track, axis=0) + 1,
                )
                window = tuple(
                    map(slice, (pixels.min(axis=0) - reach).clip(0), pixels.max(axis=0) + reach + 1)
                )
                pair = source[first][window] == name, source[last][window] == name
                found = _fill_gap(*pair, track, method if len(ends) == 2 else "", sizes)
                between = target[(slice(first + 1, last), *window)]
                between[found & (between == 0)] = name
    return out
