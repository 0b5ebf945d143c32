"""The families of elements into which an image is decomposed.

An element has an *order*, a tuple of integers. A `Step` leads from an order to a larger one by an
erosion, and back by the adjoint dilation. What the way back misses is the skeleton.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._core.typing import Array
from ._steps import Floor, Step

Order = tuple[int, ...]
MAX_ORDERS = 1 << 16


class Subset(NamedTuple):
    """The skeleton's points of one order: the pixels at which `upper` exceeds `lower`."""

    order: Order
    upper: Array  # the erosion by the element
    lower: Array  # the part of it that larger elements explain
    negative: bool = False  # the points are holes, and the two images are dilations


def _changed(order: Order, parameter: int, change: int) -> Order:
    """Give the order with one parameter raised or lowered."""
    return (*order[:parameter], order[parameter] + change, *order[parameter + 1 :])


class Family(NamedTuple):
    """The steps of each parameter. Pickles store these fields in this order.

    In the `kind` "linear", a parameter's steps repeat in turn. With "doubling", they are also taken
    1, 1, 2, 4, ... times. A "listed" family has whole elements instead of steps, from small to
    large. A "two-sided" one has one step, and `two_sided` walks it.
    """

    kind: str
    steps: list[list[Step]]

    def step(self, parameter: int, n: int) -> Step:
        """Give the step that takes a parameter from `n` to ``n + 1``."""
        step = self.steps[parameter][n % len(self.steps[parameter])]
        return step._replace(repetitions=1 << max(n - 1, 0)) if self.kind == "doubling" else step

    def below(self, order: Order) -> Iterator[tuple[Order, Step]]:
        """Give the orders from which one step leads to this one, each with that step."""
        if self.kind != "listed":
            for parameter in np.flatnonzero(order).tolist():
                yield _changed(order, parameter, -1), self.step(parameter, order[parameter] - 1)
            return
        # The step from a small element to a large one holds the places where it fits in that.
        large = self.steps[0][order[0]]
        for n, small in enumerate(self.steps[0][: order[0]]):
            places = small.erode(large.array, False)
            if places.any():
                yield (n,), large._replace(array=places)

    def scale(self, order: Order, ndim: int) -> Array:
        """Give the pixels of the image per sample of an order, along each axis."""
        halvings = np.zeros(ndim, int)
        for n, steps in zip(order, self.steps, strict=True):
            if steps[0].kind == "halve":
                halvings[steps[0].array] += n
        return np.asarray(1 << halvings)

    def element(self, order: Order, ndim: int) -> Step:
        """Give a whole flat element as one step."""
        if self.kind == "listed":
            return self.steps[0][order[0]]
        footprint = np.ones((1,) * ndim, bool)
        origin = np.zeros(ndim, int)
        steps = [self.step(k, n) for k, count in enumerate(order) for n in range(count)]
        for step in steps:
            if step.kind == "halve":
                shape = np.array(footprint.shape)
                shape[step.array] *= 2
                footprint = np.ones(shape, bool)
            else:
                offsets = (np.argwhere(step.array) - step.center) * step.repetitions
                margins = np.column_stack([-offsets.min(axis=0), offsets.max(axis=0)])
                footprint = step.dilate(np.pad(footprint, margins), False)
                origin += margins[:, 0]
        return Step("flat", footprint, tuple(origin.tolist()))

    def walk(self, image: Array, floor: Floor, max_order: int | None) -> Iterator[Subset]:
        """Give the subset of each order whose erosion is not empty, by Lantuéjoul's formula.

        Orders that sum to `max_order` keep their whole erosion.
        """
        if self.kind == "listed":
            yield from self._walk_listed(image, floor)
            return
        stack = [((0,) * len(self.steps), image)]
        visited = 0
        while stack:
            order, eroded = stack.pop()
            visited += 1
            if visited > MAX_ORDERS:
                raise ValueError(f"there are more than {MAX_ORDERS} orders; set `max_order`")
            opened = np.full_like(eroded, floor)
            is_last = sum(order) == max_order or eroded.size == 0
            for parameter in range(0 if is_last else len(order)):
                step = self.step(parameter, order[parameter])
                smaller = step.erode(eroded, floor)
                if smaller.size and smaller.max() > floor:
                    np.maximum(opened, step.dilate(smaller, floor, eroded.shape), out=opened)
                    if not any(order[parameter + 1 :]):  # reach each order by one way only
                        stack.append((_changed(order, parameter, 1), smaller))
            yield Subset(order, eroded, opened)

    def _walk_listed(self, image: Array, floor: Floor) -> Iterator[Subset]:
        """Go from large elements to small, and let each explain those that fit in it."""
        if image.size == 0:
            return
        explained = [np.full_like(image, floor) for _ in self.steps[0]]
        for n in reversed(range(len(explained))):
            eroded = self.steps[0][n].erode(image, floor)
            if eroded.max() > floor:
                for (small,), step in self.below((n,)):
                    np.maximum(explained[small], step.dilate(eroded, floor), out=explained[small])
            yield Subset((n,), eroded, explained.pop())
