"""Skeletons and centre lines beside scikit-image's."""

import functools
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import skimage
from scipy import ndimage as ndi

from morphokit import morphology

from . import images
from .clock import take_turns
from .harness import Row, figure

_VOLUME_SIDE = 128


class _Case(NamedTuple):
    """A mask, our method, and the method of scikit-image that a user would otherwise take."""

    make: Callable[[], np.ndarray]
    method: str
    their_method: str


def _strokes() -> np.ndarray:
    """Give a network of lines about seven pixels wide."""
    return ndi.binary_dilation(morphology.skeletonize(images.binary()), iterations=3)


def _pores() -> np.ndarray:
    return images.binary("volume")[(slice(_VOLUME_SIDE),) * 3].copy()


def _vessels() -> np.ndarray:
    """Give winding tubes of radius 4, around the curves where two random fields both vanish."""
    noise = np.random.default_rng(0).normal(size=(2, *(_VOLUME_SIDE,) * 3))
    fields = ndi.gaussian_filter(noise, (0, 12, 12, 12)) > 0
    first, second = (field ^ ndi.binary_erosion(field, border_value=1) for field in fields)
    return ndi.distance_transform_edt(~(first & second)) < 4


def _topology(mask: np.ndarray) -> tuple[int, int, int]:
    """Count components and cavities; with the Euler number that fixes the tunnels too."""
    padded = np.pad(mask, 1)
    components = ndi.label(padded, np.ones((3,) * mask.ndim))[1]
    return components, ndi.label(~padded)[1], skimage.measure.euler_number(padded)


def _check(name: str, mask: np.ndarray, method: str, ours: np.ndarray, theirs: np.ndarray) -> None:
    """Stop unless we give their pixels on the objects that they keep, or lines like theirs."""
    if method == "centerline":
        is_thin = ours.sum() <= 1.2 * theirs.sum()
        agrees = is_thin and (ours <= mask).all() and _topology(ours) == _topology(mask)
    else:
        labels = ndi.label(mask, np.ones((3,) * mask.ndim))[0]
        agrees = np.array_equal(ours & np.isin(labels, labels[theirs]), theirs)
    if not agrees:
        raise AssertionError(f"{name}: our skeleton is wrong")


_CASES = {
    "Zhang, photographs": _Case(images.binary, "zhang", "zhang"),
    "Zhang, strokes": _Case(_strokes, "zhang", "zhang"),
    "Lee, pores": _Case(_pores, "lee", "lee"),
    "Lee, vessels": _Case(_vessels, "lee", "lee"),
    "Centre lines against Lee, strokes": _Case(_strokes, "centerline", "lee"),
    "Centre lines against Lee, pores": _Case(_pores, "centerline", "lee"),
    "Centre lines against Lee, vessels": _Case(_vessels, "centerline", "lee"),
}


def rows(pattern: str) -> Iterator[Row]:
    """Time the cases whose names match."""
    for name in filter(re.compile(pattern).search, _CASES):
        make, method, their_method = _CASES[name]
        mask = make()
        calls = {
            "ours": functools.partial(morphology.skeletonize, mask, method=method),
            "theirs": functools.partial(skimage.morphology.skeletonize, mask, method=their_method),
        }
        timings = take_turns(calls)
        ours = timings["ours"]
        theirs = timings["theirs"]
        _check(name, mask, method, ours.result, theirs.result)
        yield {
            "Skeleton": name,
            "Shape": "x".join(map(str, mask.shape)),
            "morphokit, ms": figure(1e3 * ours.seconds),
            "scikit-image, ms": figure(1e3 * theirs.seconds),
            "Speed-up": figure(theirs.seconds / ours.seconds),
        }
