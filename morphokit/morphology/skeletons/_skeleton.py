"""The result of every invertible decomposition."""

import copy
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arrays import gap
from ..._core.checks import as_numbers, check_choice, check_integer
from ..._core.display import describe_image, summary_html
from ..._core.keys import from_keys, to_keys
from ..._core.typing import Array, Shape
from ..._kernels.flat_passes import Pass, run_passes
from ._covers import Cover, extreme_in_tiles, kept_by_thinning
from ._families import Family, Order, Step

_PICKLE_VERSION = 1
_COLUMNS = "points", "orders", "values", "negative"
_METHODS = "minimal", "interlevel", "higher", "convex", "convex-interlevel", "thin"


def sweep(image: Array, step: Step, dilate: bool, n: int) -> Array:
    """Erode or dilate `n` times, ignoring the outside."""
    once = Pass(step.array, step.center, n)
    return run_passes(image, [once.mirrored() if dilate else once], dilate)


def _moved(values: Array, amounts: Array, down: bool) -> Array:
    """Add or subtract what `gap` gave, within the range of the dtype."""
    if values.dtype.kind == "f":
        return np.asarray(values - amounts if down else values + amounts, values.dtype)
    if values.dtype.kind == "b":
        return np.full_like(values, not down)
    keys = to_keys(values, down)
    return from_keys(keys + np.minimum(amounts, ~keys), values.dtype, down)


class Skeleton:
    """An image as the places and sizes of its maximal elements, from which it can be rebuilt.

    `skeleton_decomposition` and the functions of `skeletons` make one. Its arrays are read-only
    and have a row per point, sorted by order. ``len`` counts the points, and indexing with a
    boolean for each selects some. It can be pickled.

    Attributes
    ----------
    points : ndarray, shape (n, ndim)
        The origin of each element; for quadtrees, its first corner.
    orders : ndarray, shape (n, n_parameters)
        The steps by which each has grown.
    values : ndarray
        The height of each, or with the `residue` "difference", what it adds to the larger ones.
    negative : ndarray of bool
        True for the holes of a two-sided skeleton.
    shape, dtype
        Those of the image.
    residue : str
        "umbra" or "difference".

    Examples
    --------
    >>> from morphokit.morphology import skeleton_decomposition
    >>> skeleton = skeleton_decomposition([True, False, True, True, True])
    >>> skeleton.points.ravel(), skeleton.orders.ravel()
    (array([0, 3]), array([0, 1]))
    """

    points: Array
    orders: Array
    values: Array
    negative: Array
    shape: Shape
    dtype: np.dtype[Any]
    residue: str
    _family: Family
    _floor: Any
    _last: int

    def __init__(self) -> None:
        raise TypeError("a Skeleton is made by skeleton_decomposition or a function of `skeletons`")

    @classmethod
    def _from_subsets(
        cls, image: Array, family: Family, floor: Any, residue: str, subsets: Any
    ) -> Self:
        self = cls.__new__(cls)
        self.shape, self.dtype, self.residue = image.shape, image.dtype, residue
        self._family, self._floor, self._last = family, floor, 0
        nothing = image.ravel()[:0]
        parts = {
            (-1,): (
                np.zeros((0, image.ndim), int),
                np.zeros((0, len(family.steps)), int),
                nothing if residue == "umbra" else gap(nothing, nothing),
                nothing != 0,
            )
        }
        for order, upper, lower, *negative in subsets:
            found = np.flatnonzero(upper > lower)
            values = (
                upper.take(found)
                if residue == "umbra"
                else gap(upper.take(found), lower.take(found))
            )
            points = np.column_stack(np.unravel_index(found, np.maximum(upper.shape, 1)))
            points *= family.scale(order, image.ndim)
            parts[(*order, *negative)] = (
                points,
                np.tile(order, (found.size, 1)),
                values,
                np.full(found.size, any(negative)),
            )
            self._last = max(self._last, sum(order))
        self._store(map(np.concatenate, zip(*(parts[key] for key in sorted(parts)), strict=True)))
        return self

    def _store(self, columns: Any) -> None:
        for name, column in zip(_COLUMNS, columns, strict=True):
            column.flags.writeable = False
            setattr(self, name, column)

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, keep: ArrayLike) -> Self:
        keep = as_numbers(keep, "keep")
        if keep.dtype != bool or keep.shape != (len(self),):
            raise ValueError(
                f"`keep` must hold a boolean for each of {len(self)} points, "
                f"got {keep.dtype} of shape {keep.shape}"
            )
        part = copy.copy(self)
        part._store(getattr(self, name)[keep] for name in _COLUMNS)
        return part

    def __repr__(self) -> str:
        image = describe_image(self.shape, self.dtype)
        return f"<Skeleton of a {image} image: {len(self):,} points, orders up to {self._last}>"

    def _repr_html_(self) -> str:
        facts = {
            "image": describe_image(self.shape, self.dtype),
            "points": f"{len(self):,}",
            "orders": f"up to {self._last}, in {self.orders.shape[1]} parameter(s)",
            "residue": self.residue,
        }
        return summary_html("Skeleton", facts, self.shape, self._preview)

    def _preview(self, window: tuple[Any, ...]) -> Array:
        """Project all points on the plane, the larger ones brighter."""
        step, sizes = window[-1].step, self.orders.sum(axis=1)
        plane = np.zeros([-(-side // step) for side in self.shape[-2:]])
        np.maximum.at(plane, tuple(self.points[:, -2:].T // step), sizes + self._last / 2 + 1)
        return plane

    def __getstate__(self) -> dict[str, Any]:
        steps = [[tuple(step) for step in steps] for steps in self._family.steps]
        return {**vars(self), "version": _PICKLE_VERSION, "_family": (self._family.kind, steps)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if (version := state.pop("version")) != _PICKLE_VERSION:
            raise ValueError(f"this was stored in format {version}; upgrade morphokit")
        kind, steps = state["_family"]
        vars(self).update(state, _family=Family(kind, [[Step(*x) for x in row] for row in steps]))
        self._store(state[name] for name in _COLUMNS)

    def _groups(self) -> dict[Order, slice]:
        starts = np.flatnonzero(np.diff(self.orders, axis=0, prepend=-1).any(axis=1)).tolist()
        stops = [*starts[1:], len(self)]
        return {
            tuple(self.orders[a].tolist()): slice(a, b) for a, b in zip(starts, stops, strict=False)
        }

    @property
    def concentration(self) -> Array:
        """The share of each parameter in each point's order; 0 for single pixels."""
        return np.asarray(self.orders / np.maximum(self.orders.sum(axis=1, keepdims=True), 1))

    def to_image(self, values: ArrayLike | None = None) -> Array:
        """Paint the points on zeros; where several meet, the last counts.

        Parameters
        ----------
        values : array_like, optional
            One per point, such as ``skeleton.values``. By default the total order plus 1, which
            gives the quench function.
        """
        given = self.orders.sum(axis=1) + 1 if values is None else as_numbers(values, "values")
        if given.shape != (len(self),):
            raise ValueError(f"`values` must have shape ({len(self)},), got {given.shape}")
        out = np.zeros(self.shape, given.dtype)
        out[tuple(self.points.T)] = given
        return out

    def _place(self, image: Array, rows: Any, scale: Any = 1, down: bool = False) -> Array:
        at, values = tuple((self.points[rows] // scale).T), self.values[rows]
        image[at] = (
            np.maximum(image[at], values)
            if self.residue == "umbra"
            else _moved(image[at], values, down)
        )
        return image

    def reconstruct(self, keep: ArrayLike | None = None, *, min_order: int = 0) -> Array:
        """Rebuild the image: exactly, or for differences of floats up to rounding.

        Each order costs one dilation per parameter.

        Parameters
        ----------
        keep : array_like of bool, optional
            Use only these points.
        min_order : int, optional
            Use only those with at least this total order. That gives the opening of that size,
            or for a two-sided skeleton that level of the alternating sequential filter.
        """
        least = check_integer(min_order, "min_order", minimum=0)
        part = self if keep is None else self[keep]
        if self._family.kind == "two-sided":
            return part._reconstruct_two_sided(least)
        part = part[part.orders.sum(axis=1) >= least]
        groups, pending = part._groups(), dict[Order, Array]()
        image, orders = np.full(self.shape, self._floor, self.dtype), set(groups)

        def blank(order: Order) -> Array:
            return np.full(
                tuple(self.shape // self._family.scale(order, image.ndim)), self._floor, self.dtype
            )

        while orders:  # each order is complete once all the later ones have been dilated into it
            orders.remove(order := max(orders))
            image = pending.pop(order) if order in pending else blank(order)
            part._place(image, groups.get(order, slice(0)), self._family.scale(order, image.ndim))
            for lower, step in self._family.below(order):
                held = pending[lower] if lower in pending else blank(lower)
                pending[lower] = np.maximum(held, step.dilate(image, self._floor, held.shape))
                orders.add(lower)
        return image

    def _reconstruct_two_sided(self, least: int) -> Array:
        step, order = self._family.step(0, 0), self.orders[:, 0]
        image = self._place(np.full(self.shape, self._floor, self.dtype), order == self._last)
        for n in reversed(range(least, self._last)):  # eq. 8 of Appendix D
            image = self._place(sweep(image, step, True, n), (order == n) & self.negative, 1, True)
            image = self._place(sweep(image, step, False, 2 * n), (order == n) & ~self.negative)
            image = sweep(sweep(image, step, True, 2 * n), step, False, n)
        return image

    def _cover(self) -> Cover:
        if (
            self.dtype != bool
            or self._family.kind == "two-sided"
            or self._family.steps[0][0].kind == "heights"
        ):
            raise ValueError("this needs the flat, one-sided skeleton of a boolean `image`")
        return Cover(self.shape, self._family, self.points, self._groups())

    def reduce(self, method: str = "minimal") -> Self:
        """Drop the points of a mask's skeleton whose elements the others cover.

        The mask is still rebuilt exactly. The time follows the total area of the elements.

        Parameters
        ----------
        method : {"minimal", "interlevel", "higher", "convex", "convex-interlevel", "thin"}
            "minimal" drops points one by one from the smallest, until all are needed; another
            choice might need fewer. "higher" drops those that larger elements cover (eq. 6.16),
            and "interlevel" those that other orders do (eq. 6.20). "convex" keeps the extreme
            points of tiles (Section 7.3), and "thin" drops those with three direct neighbours
            (Section 8.5.4); both need the 3x3 square. Only "higher", "convex" and "thin" keep the
            openings that `min_order` gives.
        """
        cover, keep = self._cover(), np.ones(len(self), bool)
        if check_choice(method, "method", _METHODS) == "higher":
            return self[~cover.by_later(False)]
        if method.startswith(("convex", "thin")):
            (step, *others), *more = self._family.steps
            if (
                others
                or more
                or self._family.kind != "linear"
                or not np.array_equal(step.array, np.ones((3, 3)))
            ):
                raise ValueError(f"the `method` {method!r} needs a skeleton by the 3x3 square")
            if method == "thin":
                return self[kept_by_thinning(self.shape, self.points, self.orders[:, 0] > 0)]
            eroded, groups = np.zeros(self.shape, bool), self._groups()
            for n in range(self._last, -1, -1) if groups else ():
                rows = groups.get((n,), slice(0))
                eroded = self._place(step.dilate(eroded, False, ()), rows)
                keep[rows] = extreme_in_tiles(eroded, self.points[rows], 2 * n)
        return self[keep if method == "convex" else keep & ~cover.drop_in_turn(method != "minimal")]

    def essential(self, scope: str = "global") -> Array:
        """Tell which points of a mask's skeleton every minimal one has.

        Parameters
        ----------
        scope : {"global", "local"}, optional
            An essential element has a pixel to itself. With "local", smaller ones do not count.
        """
        is_local = check_choice(scope, "scope", ("global", "local")) == "local"
        return ~(self._cover().by_later(True) if is_local else self._cover().by_others())

    def redundancy(self) -> dict[str, Array]:
        """Tell what covers each element of a mask's skeleton (eqs. 6.4 to 6.8).

        The keys are "higher" and "lower" orders, "either" of those together, "interlevel" for all
        other orders, and "intralevel" if it takes some of the same order too.
        """
        cover = self._cover()
        flags = {
            name: cover.by_orders(name) for name in ("higher", "lower", "either", "interlevel")
        }
        return {**flags, "intralevel": cover.by_others() & ~flags["interlevel"]}
