"""The result of every invertible decomposition."""

import copy
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arrays import gap
from ..._core.checks import as_numbers, check_choice, check_integer
from ..._core.display import describe_image, summary_html
from ..._core.keys import from_keys, to_keys
from ..._core.typing import Array, Shape
from ._covers import Cover, extreme_in_tiles, kept_by_thinning
from ._families import Family, Order, Subset
from ._steps import Floor, Step

_PICKLE_VERSION = 1
_TABLE_PICKLE_VERSION = 2  # the same, with steps of the kind "table"
_METHODS = "minimal", "interlevel", "higher", "convex", "convex-interlevel", "thin"


class _Columns(NamedTuple):
    """The attributes of a `Skeleton` that have a row per point."""

    points: Array
    orders: Array
    values: Array
    negative: Array


def _list_points(subset: Subset, family: Family, residue: str) -> _Columns:
    """List the points of one subset, in raster order."""
    order, upper, lower, negative = subset
    found = np.flatnonzero(upper > lower)
    samples = np.column_stack(np.unravel_index(found, np.maximum(upper.shape, 1)))
    values = upper.take(found)
    return _Columns(
        points=samples * family.scale(order, upper.ndim),
        orders=np.tile(order, (found.size, 1)),
        values=values if residue == "umbra" else gap(values, lower.take(found)),
        negative=np.full(found.size, negative),
    )


def _moved(values: Array, amounts: Array, down: bool) -> Array:
    """Add or subtract what `gap` gave, within the range of the dtype."""
    if values.dtype.kind == "f":
        return np.asarray(values - amounts if down else values + amounts, values.dtype)
    if values.dtype.kind == "b":
        return np.full_like(values, not down)
    keys = to_keys(values, down)
    return from_keys(keys + np.minimum(amounts, ~keys), values.dtype, down)


class Skeleton:
    """A morphological skeleton: the places and sizes of an image's maximal elements.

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
    _floor: Floor
    _last: int  # the greatest total order

    def __init__(self) -> None:
        raise TypeError("a Skeleton is made by skeleton_decomposition or a function of `skeletons`")

    @classmethod
    def _from_subsets(
        cls, image: Array, family: Family, floor: Floor, residue: str, subsets: Iterable[Subset]
    ) -> Self:
        self = cls.__new__(cls)
        self.shape = image.shape
        self.dtype = image.dtype
        self.residue = residue
        self._family = family
        self._floor = floor

        parts = {
            (subset.order, subset.negative): _list_points(subset, family, residue)
            for subset in subsets
        }
        if not parts:  # an empty subset still gives the columns their shapes and dtypes
            empty = Subset((0,) * len(family.steps), image, image)
            parts[empty.order, False] = _list_points(empty, family, residue)
        self._last = max(sum(order) for order, _ in parts)
        in_order = [parts[key] for key in sorted(parts)]
        self._store(np.concatenate(column) for column in zip(*in_order, strict=True))
        return self

    def _store(self, columns: Iterable[Array]) -> None:
        for name, column in zip(_Columns._fields, columns, strict=True):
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
        part._store(getattr(self, name)[keep] for name in _Columns._fields)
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
        step = window[-1].step
        sizes = self.orders.sum(axis=1)
        plane = np.zeros([-(-side // step) for side in self.shape[-2:]])
        np.maximum.at(plane, tuple(self.points[:, -2:].T // step), sizes + self._last / 2 + 1)
        return plane

    def __getstate__(self) -> dict[str, Any]:
        kind, steps = self._family
        plain_steps = [[tuple(step) for step in row] for row in steps]
        version = _TABLE_PICKLE_VERSION if steps[0][0].kind == "table" else _PICKLE_VERSION
        return {**vars(self), "version": version, "_family": (kind, plain_steps)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        version = state.pop("version")
        if version not in (_PICKLE_VERSION, _TABLE_PICKLE_VERSION):
            raise ValueError(f"this was stored in format {version}; upgrade morphokit")
        kind, plain_steps = state["_family"]
        steps = [[Step(*fields) for fields in row] for row in plain_steps]
        vars(self).update(state, _family=Family(kind, steps))
        self._store(state[name] for name in _Columns._fields)

    def _rows_by_order(self) -> dict[Order, slice]:
        starts = np.flatnonzero(np.diff(self.orders, axis=0, prepend=-1).any(axis=1)).tolist()
        stops = [*starts[1:], len(self)]
        return {
            tuple(self.orders[start].tolist()): slice(start, stop)
            for start, stop in zip(starts, stops, strict=False)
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

    def _place(
        self, image: Array, rows: Array | slice, scale: Array | int = 1, *, down: bool = False
    ) -> None:
        """Put some points into an image that has one sample for each `scale` pixels."""
        at = tuple((self.points[rows] // scale).T)
        if self.residue == "umbra":
            image[at] = np.maximum(image[at], self.values[rows])
        else:
            image[at] = _moved(image[at], self.values[rows], down)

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
        min_order = check_integer(min_order, "min_order", minimum=0)
        part = self if keep is None else self[keep]
        if self._family.kind == "two-sided":
            return part._reconstruct_two_sided(min_order)
        return part[part.orders.sum(axis=1) >= min_order]._reconstruct_one_sided()

    def _blank(self, scale: Array | int = 1) -> Array:
        """Make an image of the background, with one sample for each `scale` pixels."""
        return np.full(np.floor_divide(self.shape, scale), self._floor, self.dtype)

    def _reconstruct_one_sided(self) -> Array:
        """Rebuild the erosion of each order from its points and the erosions one step larger."""
        family = self._family
        ndim = len(self.shape)
        rows = self._rows_by_order()
        waiting = set(rows)
        explained: dict[Order, Array] = {}  # what larger orders have given to a waiting one

        def take(order: Order) -> Array:
            if order in explained:
                return explained.pop(order)
            return self._blank(family.scale(order, ndim))

        eroded = self._blank()
        while waiting:
            order = max(waiting)  # all that is larger has been dilated into it
            waiting.remove(order)
            eroded = take(order)
            self._place(eroded, rows.get(order, slice(0)), family.scale(order, ndim))
            for lower, step in family.below(order):
                so_far = take(lower)
                explained[lower] = np.maximum(
                    so_far, step.dilate(eroded, self._floor, so_far.shape)
                )
                waiting.add(lower)
        return eroded

    def _reconstruct_two_sided(self, min_order: int) -> Array:
        """Rebuild each level from the next coarser, by eq. 8 of Appendix D of Kresch (1995)."""
        step = self._family.step(0, 0)
        orders = self.orders[:, 0]
        level = self._blank()
        self._place(level, orders == self._last)
        for n in reversed(range(min_order, self._last)):
            level = step.sweep(level, n, dilate=True)
            self._place(level, (orders == n) & self.negative, down=True)
            level = step.sweep(level, 2 * n, dilate=False)
            self._place(level, (orders == n) & ~self.negative)
            level = step.sweep(level, 2 * n, dilate=True)
            level = step.sweep(level, n, dilate=False)
        return level

    def _cover(self) -> Cover:
        step_kind = self._family.step(0, 0).kind
        if self.dtype != bool or self._family.kind == "two-sided" or step_kind == "heights":
            raise ValueError("this needs the flat, one-sided skeleton of a boolean `image`")
        if step_kind == "table":
            raise ValueError("this needs a skeleton by footprints, not a translation-variant one")
        return Cover(self.shape, self._family, self.points, self._rows_by_order())

    def _is_by_squares(self) -> bool:
        """Tell whether every step is the 3x3 square."""
        kind, steps = self._family
        has_one_step = kind == "linear" and len(steps) == len(steps[0]) == 1
        return has_one_step and np.array_equal(steps[0][0].array, np.ones((3, 3)))

    def _extreme_in_tiles(self) -> Array:
        """Flag the points that are extreme in a tile of their erosion by squares."""
        step = self._family.step(0, 0)
        rows_by_order = self._rows_by_order()
        is_extreme = np.zeros(len(self), bool)
        eroded = self._blank()
        for n in range(int(self.orders.max(initial=-1)), -1, -1):
            rows = rows_by_order.get((n,), slice(0))
            eroded = step.dilate(eroded, False)
            self._place(eroded, rows)
            is_extreme[rows] = extreme_in_tiles(eroded, self.points[rows], 2 * n)
        return is_extreme

    def reduce(self, method: str = "minimal") -> Self:
        """Remove redundant points from a mask's skeleton: those whose elements the others cover.

        The mask is still rebuilt exactly. The time follows the total area of the elements. The
        numbers below are those of R. Kresch, "Morphological image representation for coding
        applications" (1995).

        Parameters
        ----------
        method : {"minimal", "interlevel", "higher", "convex", "convex-interlevel", "thin"}
            "minimal" drops points one by one from the smallest, until all are needed; another
            choice might need fewer. "higher" drops those that larger elements cover (eq. 6.16),
            and "interlevel" those that other orders do (eq. 6.20). "convex" keeps the extreme
            points of tiles (Section 7.3), and "convex-interlevel" those that "interlevel" keeps
            too. "thin" drops those with three direct neighbours (Section 8.5.4). The last three
            need the 3x3 square. Only "higher", "convex" and "thin" keep the openings that
            `min_order` gives.
        """
        cover = self._cover()
        if check_choice(method, "method", _METHODS) == "higher":
            return self[~cover.by_later(with_own=False)]
        if method in ("minimal", "interlevel"):
            return self[~cover.drop_in_turn(whole_orders=method == "interlevel")]
        if not self._is_by_squares():
            raise ValueError(f"the `method` {method!r} needs a skeleton by the 3x3 square")
        if method == "thin":
            return self[kept_by_thinning(self.shape, self.points, self.orders[:, 0] > 0)]
        keep = self._extreme_in_tiles()
        if method == "convex-interlevel":
            keep &= ~cover.drop_in_turn(whole_orders=True)
        return self[keep]

    def essential(self, scope: str = "global") -> Array:
        """Flag the essential points of a mask's skeleton: those that every minimal one has.

        Parameters
        ----------
        scope : {"global", "local"}, optional
            An essential element has a pixel to itself. With "local", smaller ones do not count.
        """
        is_local = check_choice(scope, "scope", ("global", "local")) == "local"
        cover = self._cover()
        return ~(cover.by_later(with_own=True) if is_local else cover.by_others())

    def redundancy(self) -> dict[str, Array]:
        """Classify the redundant points of a mask's skeleton by what covers their elements.

        The keys are "higher" and "lower" orders, "either" of those together, "interlevel" for all
        other orders, and "intralevel" if it takes some of the same order too. These are eqs. 6.4 to
        6.8 of R. Kresch, "Morphological image representation for coding applications" (1995).
        """
        cover = self._cover()
        flags = {
            name: cover.by_orders(name) for name in ("higher", "lower", "either", "interlevel")
        }
        return {**flags, "intralevel": cover.by_others() & ~flags["interlevel"]}
