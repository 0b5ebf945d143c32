"""Widgets for notebooks."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_instance, check_integer, check_number, check_planar, check_position
from .._core.typing import Array
from .._structures import node_values, structure_tree
from ..filters import multiscale_gradient
from ..graph import Hierarchy, coarsen, refine, watershed_hierarchy
from ..segmentation import find_boundaries, snap_outline
from ._canvas import Canvas, widgets

_STOPS, _MAX_REGIONS, _MAX_UNDO = 200, 500, 20
_WIDE = {"width": "32em"}


class AttributeSlider(Canvas):
    """A slider that removes the structures whose attribute is below its threshold.

    The tree is built once. Leave the object as the last line of a cell to show it.

    Parameters
    ----------
    image : array_like
        Grey, and 2-D or 3-D.
    attribute, structures, rule, connectivity, **options
        As for `morphokit.morphology.attribute_filter`, but "viterbi" weighs all structures alike,
        and there is no `tolerance`.

    Attributes
    ----------
    widget : ipywidgets.Widget
        To place in a layout of your own.

    Examples
    --------
    >>> slider = AttributeSlider([[0, 5, 0, 3, 3]])
    >>> slider.threshold = 2
    >>> slider.result
    array([[0, 0, 0, 3, 3]])
    """

    def __init__(
        self,
        image: ArrayLike,
        attribute: Any = "area",
        *,
        structures: str = "bright",
        rule: str = "direct",
        connectivity: int = 1,
        **options: Any,
    ) -> None:
        super().__init__(image, None)
        if "tolerance" in options:
            raise TypeError("`tolerance` needs two trees; use morphology.attribute_filter")
        grey, self._rule = self._pixels[..., 0], rule
        self._tree, left = structure_tree(grey, structures, connectivity, options)
        self._values = node_values(self._tree, grey, attribute, left)
        # Stops are dense among the small values, and also at the top, where few nodes are.
        distinct = np.unique(self._values).astype(float)
        ranks = np.geomspace(1, distinct.size, _STOPS // 2).astype(int) - 1
        self._stops = distinct[np.union1d(ranks, np.linspace(0, ranks[-1], _STOPS // 2, dtype=int))]
        self._threshold = float(self._stops[0])
        name = attribute if isinstance(attribute, str) else "threshold"
        self._slider = widgets().IntSlider(
            max=self._stops.size - 1, description=name, readout=False, layout=_WIDE
        )
        self._slider.observe(self._on_slide, "value")
        self._lay_out(self._slider)

    @property
    def threshold(self) -> float:
        """The least value of the attribute that stays. Setting it moves the slider."""
        return self._threshold

    @threshold.setter
    def threshold(self, value: float) -> None:
        self._threshold = check_number(value, "threshold")
        self._slider.value = self._stop()
        self._draw()

    @property
    def result(self) -> Array:
        """The filtered image."""
        return self._tree.filter(self._values >= self._threshold, rule=self._rule)

    def _stop(self) -> int:
        return int(np.searchsorted(self._stops[:-1], self._threshold))

    def _on_slide(self, change: Any) -> None:
        if change.new != self._stop():
            self.threshold = float(self._stops[change.new])

    def _draw(self) -> None:
        counts = f"{np.count_nonzero(self._values >= self._threshold):,} of {len(self._tree):,}"
        plane = self.result[self._window()][..., np.newaxis]
        self._show(f"{counts} structures reach {self._threshold:.6g}", plane=plane)


class RegionEditor(Canvas):
    """A slider for the number of regions, and clicks that split or merge single ones.

    The hierarchy is built once. The slider starts anew from one of its cuts, and Undo goes back
    up to 20 steps. Leave the object as the last line of a cell to show it.

    Parameters
    ----------
    image : array_like
        2-D or 3-D.
    hierarchy : morphokit.graph.Hierarchy, optional
        By default, the watershed hierarchy of the image's multiscale gradient.
    n_regions : int, optional
        To start with, if there are that many.
    channel_axis : int, optional
        The axis of the colours. Of three or more, the first three are shown as RGB.

    Attributes
    ----------
    widget : ipywidgets.Widget
        To place in a layout of your own.

    Examples
    --------
    >>> from morphokit import graph
    >>> image = [[0, 1, 3, 9, 13]]
    >>> editor = RegionEditor(image, graph.alpha_tree(image), n_regions=2)
    >>> editor.split((0, 0))
    >>> editor.labels
    array([[1, 1, 3, 2, 2]], dtype=int32)
    """

    def __init__(
        self,
        image: ArrayLike,
        hierarchy: Hierarchy | None = None,
        *,
        n_regions: int = 10,
        channel_axis: int | None = None,
    ) -> None:
        super().__init__(image, channel_axis)
        count, shape = check_integer(n_regions, "n_regions", minimum=1), self._pixels.shape[:-1]
        if hierarchy is None:
            hierarchy = watershed_hierarchy(multiscale_gradient(self._pixels, 2, channel_axis=-1))
        self._hierarchy = check_instance(hierarchy, "hierarchy", Hierarchy)
        if hierarchy.node_map.shape != shape or not hierarchy.n_leaves:
            raise ValueError(f"`hierarchy` must have regions in shape {shape}, got {hierarchy!r}")
        most = min(max(count, _MAX_REGIONS), hierarchy.n_leaves)
        self._slider = widgets().IntSlider(
            min(count, most), min=1, max=most, description="regions", layout=_WIDE
        )
        self._slider.observe(self._on_slide, "value")
        self._tool = widgets().ToggleButtons(
            options=["split", "merge"], style={"button_width": "5em"}
        )
        # Each step is a label for every node, and the slider's place if it made the step.
        self._steps: list[tuple[Array, int | None]] = []
        self._record(hierarchy.cut(n_regions=self._slider.value), self._slider.value)
        self._lay_out(self._slider, self._tool, self._button("Undo", self.undo))

    @property
    def labels(self) -> Array:
        """The regions. Their labels need not be consecutive."""
        return self._hierarchy.reconstruct(self._steps[-1][0])

    def split(self, point: ArrayLike) -> None:
        """Split a region along its strongest border.

        Parameters
        ----------
        point : sequence of int
            One of its pixels.
        """
        self._record(refine(self._hierarchy, self.labels, point))
        self._draw()

    def merge(self, point: ArrayLike) -> None:
        """Merge a region with the neighbour behind its weakest border.

        Parameters
        ----------
        point : sequence of int
            One of its pixels.
        """
        self._record(coarsen(self._hierarchy, self.labels, point))
        self._draw()

    def undo(self) -> None:
        """Take back the last click, or the last run of the slider."""
        del self._steps[max(len(self._steps) - 1, 1) :]
        self._slider.value = self._steps[-1][1] or self._slider.value
        self._draw()

    def _record(self, labels: Array, count: int | None = None) -> None:
        names = np.zeros(len(self._hierarchy), labels.dtype)
        names[self._hierarchy.node_map] = labels
        if count and len(self._steps) > 1 and self._steps[-1][1]:
            self._steps.pop()
        self._steps = [*self._steps[-_MAX_UNDO:], (names, count)]

    def _on_slide(self, change: Any) -> None:
        if change.new != self._steps[-1][1]:
            self._record(self._hierarchy.cut(n_regions=change.new), change.new)
            self._draw()

    def _click(self, point: tuple[int, ...]) -> None:
        try:
            (self.split if self._tool.value == "split" else self.merge)(point)
        except ValueError:
            self._status.value = f"There is nothing to {self._tool.value} at {point}"

    def _draw(self) -> None:
        names = self._steps[-1][0]
        borders = find_boundaries(names[self._hierarchy.node_map[self._window()]])
        self._show(f"{np.count_nonzero(np.unique(names)):,} regions", borders)


class OutlineSnapper(Canvas):
    """Click around an object, and from the third click on the outline snaps to its edges.

    Leave the object as the last line of a cell to show it.

    Parameters
    ----------
    image : array_like
        2-D.
    channel_axis : int, optional
        The axis of the colours.
    **options
        As for `morphokit.segmentation.snap_outline`.

    Attributes
    ----------
    widget : ipywidgets.Widget
        To place in a layout of your own.

    Examples
    --------
    >>> import numpy as np
    >>> snapper = OutlineSnapper(np.pad(np.full((20, 20), 200), 15), max_radius=7)
    >>> for point in (12, 17), (17, 37), (37, 32), (32, 12):
    ...     snapper.add(point)
    >>> int(snapper.mask.sum())
    400
    """

    def __init__(
        self, image: ArrayLike, *, channel_axis: int | None = None, **options: Any
    ) -> None:
        super().__init__(image, channel_axis)
        check_planar(self._pixels[..., 0])
        self._options = {**options, "channel_axis": -1}
        snap_outline(self._pixels[:1, :1], [[True]], **self._options)  # so that mistakes show now
        self._points: list[tuple[int, ...]] = []
        self._mask = np.zeros(self._pixels.shape[:2], bool)
        self._lay_out(self._button("Undo", self.undo), self._button("Clear", self.clear))

    @property
    def points(self) -> Array:
        """The (row, column) of each click."""
        return np.array(self._points, int).reshape(-1, 2)

    @property
    def mask(self) -> Array:
        """The snapped object; empty before the third click."""
        return self._mask.copy()

    def add(self, point: ArrayLike) -> None:
        """Add a corner, as a click does.

        Parameters
        ----------
        point : (int, int)
        """
        self._snap([*self._points, check_position(point, self._mask.shape, "point")])

    def undo(self) -> None:
        """Drop the last corner."""
        self._snap(self._points[:-1])

    def clear(self) -> None:
        """Drop all corners."""
        self._snap([])

    def _snap(self, points: list[tuple[int, ...]]) -> None:
        is_polygon = len(points) > 2
        mask = (
            snap_outline(self._pixels, points, **self._options)
            if is_polygon
            else self._mask & False
        )
        self._points, self._mask = points, mask
        self._draw()

    def _click(self, point: tuple[int, ...]) -> None:
        self.add(point)

    def _draw(self) -> None:
        marked = find_boundaries(self._mask[self._window()])
        reach = max(marked.shape) // 150 + 1
        for corner in self.points // self._step:
            marked[tuple(map(slice, (corner - reach).clip(0), corner + reach + 1))] = True
        self._show(f"{len(self._points)} corners, {self._mask.sum():,} pixels inside", marked)
