"""The families of elements into which an image is decomposed.

An element has an *order*, a tuple of integers. A `Step` leads from an order to a larger one by an
erosion, and back by the adjoint dilation. What the way back misses is the skeleton.
"""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._core.neighbors import check_footprint, unit_footprint
from ..._core.typing import Array, Shape
from ..._kernels.flat_passes import Pass, run_passes
from ..nonflat._structures import Structure, apply_structure

Order = tuple[int, ...]
MAX_ORDERS = 1 << 16


class Step(NamedTuple):
    """A "flat" footprint, one with "heights", the axes to "halve", or a shift by one "bit"."""

    kind: str
    array: Array
    center: Shape = ()
    repetitions: int = 1

    def _lifted(self, image: Array, floor: Any, dilate: bool) -> Array:
        inside = self.array > -np.inf
        structure = Structure(np.argwhere(inside) - self.center, self.array[inside])
        margins = self.array.shape
        values = np.where(image > floor, image, -np.inf).astype(np.float64)
        values = np.pad(values, np.transpose([margins, margins]), constant_values=-np.inf)
        values = apply_structure(values, structure, dilate)[tuple(slice(n, -n) for n in margins)]
        return np.asarray(np.maximum(values, floor), image.dtype)

    def erode(self, image: Array, floor: Any) -> Array:
        if self.kind == "flat":
            return run_passes(image, [Pass(*self[1:])], False, "constant", floor)
        if self.kind != "halve":
            return image >> 1 if self.kind == "bit" else self._lifted(image, floor, False)
        for axis in self.array.tolist():
            halves = (range(start, image.shape[axis] & -2, 2) for start in (0, 1))
            image = np.minimum(*(image.take(np.array(half, int), axis) for half in halves))
        return image

    def dilate(self, image: Array, floor: Any, shape: Shape) -> Array:
        if self.kind == "flat":
            return run_passes(image, [Pass(*self[1:]).mirrored()], True, "constant", floor)
        if self.kind != "halve":
            return image << 1 if self.kind == "bit" else self._lifted(image, floor, True)
        for axis in self.array.tolist():
            image = image.repeat(2, axis)
        out = np.full(shape, floor, image.dtype)
        out[tuple(map(slice, image.shape))] = image
        return out


def flat_step(footprint: Any, ndim: int, name: str = "footprint") -> Step:
    """Check a generator. Its origin is the pixel nearest to its centre, so erosions nest."""
    array = (
        unit_footprint(ndim, ndim) if footprint is None else check_footprint(footprint, ndim, name)
    )
    pixels = np.argwhere(array)
    if len(pixels) < 2:
        raise ValueError(f"`{name}` must have at least two pixels, got {len(pixels)}")
    origin = pixels[((pixels - (np.array(array.shape) - 1) // 2) ** 2).sum(axis=1).argmin()]
    return Step("flat", array.copy(), tuple(origin.tolist()))


class Family(NamedTuple):
    """The steps of each parameter, which repeat in turn.

    With "doubling", the one step is taken 1, 1, 2, 4, ... times. A "listed" family has whole
    elements instead of steps, from small to large. "two-sided" ones are walked elsewhere.
    """

    kind: str
    steps: list[list[Step]]

    def step(self, parameter: int, n: int) -> Step:
        """Give the step that takes a parameter from `n` to ``n + 1``."""
        step = self.steps[parameter][n % len(self.steps[parameter])]
        return step._replace(repetitions=1 << max(n - 1, 0)) if self.kind == "doubling" else step

    def below(self, order: Order) -> Iterator[tuple[Order, Step]]:
        """Give the orders from which one step leads to this one."""
        if self.kind != "listed":
            for k in np.flatnonzero(order).tolist():
                yield (*order[:k], order[k] - 1, *order[k + 1 :]), self.step(k, order[k] - 1)
            return
        large = self.steps[0][order[0]]
        for n, small in enumerate(self.steps[0][: order[0]]):
            if (places := small.erode(large.array, False)).any():
                yield (n,), large._replace(array=places)

    def scale(self, order: Order, ndim: int) -> Array:
        """Give the pixels of the image per sample of an order, along each axis."""
        halvings = np.zeros(ndim, int)
        for n, steps in zip(order, self.steps, strict=True):
            if steps[0].kind == "halve":
                halvings[steps[0].array] += n
        return np.asarray(1 << halvings)

    def element(self, order: Order, ndim: int) -> tuple[Array, Array]:
        """Give the footprint of a flat element, and its origin."""
        if self.kind == "listed":
            return self.steps[0][order[0]].array, np.array(self.steps[0][order[0]].center)
        footprint, origin = np.ones((1,) * ndim, bool), np.zeros(ndim, int)
        for step in (self.step(k, n) for k, count in enumerate(order) for n in range(count)):
            pixels = np.argwhere(step.array) - step.center
            if step.kind == "halve":
                footprint = step.dilate(
                    footprint,
                    False,
                    tuple(np.multiply(footprint.shape, 1 + np.isin(range(ndim), step.array))),
                )
                continue
            margins = np.transpose([-pixels.min(axis=0), pixels.max(axis=0)]) * step.repetitions
            footprint, origin = (
                step.dilate(np.pad(footprint, margins), False, ()),
                origin + margins[:, 0],
            )
        return footprint, origin

    def walk(
        self, image: Array, floor: Any, last: int | None
    ) -> Iterator[tuple[Order, Array, Array]]:
        """Give each order with a non-empty erosion, that erosion, and what larger ones explain."""
        if self.kind == "listed":
            yield from self._walk_listed(image, floor)
            return
        stack, count = [((0,) * len(self.steps), image)], itertools.count(1)
        while stack:
            order, eroded = stack.pop()
            if next(count) > MAX_ORDERS:
                raise ValueError(f"there are more than {MAX_ORDERS} orders; set `max_order`")
            opened = np.full_like(eroded, floor)
            for k, n in enumerate(order if sum(order) != last and eroded.size else ()):
                smaller = self.step(k, n).erode(eroded, floor)
                if smaller.size and smaller.max() > floor:
                    np.maximum(
                        opened, self.step(k, n).dilate(smaller, floor, eroded.shape), out=opened
                    )
                    if not any(order[k + 1 :]):  # reach each order by one way only
                        stack.append(((*order[:k], n + 1, *order[k + 1 :]), smaller))
            yield order, eroded, opened

    def _walk_listed(self, image: Array, floor: Any) -> Iterator[tuple[Order, Array, Array]]:
        explained = [np.full_like(image, floor) for _ in self.steps[0]]
        for n in reversed(range(len(explained) if image.size else 0)):
            eroded = self.steps[0][n].erode(image, floor)
            for (k,), step in self.below((n,)) if eroded.max() > floor else ():
                np.maximum(explained[k], step.dilate(eroded, floor, ()), out=explained[k])
            yield (n,), eroded, explained.pop()
