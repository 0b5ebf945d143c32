"""Notebook widgets that filter or segment an image as the user drags and clicks."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_instance, check_integer, check_number, check_position
from .._core.typing import Array
from .._structures import node_values, structure_tree
from ..filters import multiscale_gradient
from ..graph import Hierarchy, coarsen, refine, watershed_hierarchy
from ..segmentation import find_boundaries, snap_outline
from ..transform import interpolate_slices
from ._canvas import Canvas, copy_pixels, widgets
from ._pictures import to_rgb

_MAX_STOPS = 200  # of the attribute slider
_MAX_REGIONS = 500  # on the slider of regions, unless the user starts with more
_MAX_UNDO = 20
_WIDE = {"width": "32em"}


def _slider_stops(values: Array) -> Array:
    """Choose the thresholds of a slider, in ascending order, among the values of an attribute.

    Half are spread evenly over the ranks of the distinct values. The others are spread
    geometrically, which makes the slider fine among the small values.
    """
    distinct = np.unique(values).astype(float)
    geometric = np.geomspace(1, distinct.size, _MAX_STOPS // 2).astype(int) - 1
    even = np.linspace(0, geometric[-1], _MAX_STOPS // 2, dtype=int)
    return np.asarray(distinct[np.union1d(geometric, even)])


class AttributeSlider(Canvas):
    """A slider that removes the structures whose attribute is below its threshold.

    The tree is built once. Leave the object as the last line of a cell to show it.

    Parameters
    ----------
    image : array_like
        A grey plane or stack. A stack is filtered in 3-D, and gets a slider for the plane.
    attribute : str or callable, optional
        A name from `morphokit.graph.Tree.attribute`, or a function that gives one value per node
        of a tree.
    structures : {"bright", "dark", "both"}, optional
        Filter on the max-tree, on the min-tree or on the tree of shapes.
    rule : {"direct", "min", "max", "subtractive", "viterbi"}, optional
        What happens to a structure that passes inside one that fails; see
        `morphokit.graph.Tree.filter`. "viterbi" weighs all structures alike.
    connectivity : int, optional
        Neighbours differ along at most this many axes.
    **options
        Those of the attribute, such as `spacing`, and of the tree, except `tolerance`; see
        `morphokit.morphology.attribute_filter`.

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
        super().__init__(copy_pixels(image, None))
        if "tolerance" in options:
            raise TypeError("`tolerance` needs two trees; use morphology.attribute_filter")
        grey = self._pixels[..., 0]
        self._rule = rule
        self._tree, attribute_options = structure_tree(grey, structures, connectivity, options)
        self._values = node_values(self._tree, grey, attribute, attribute_options)
        self._stops = _slider_stops(self._values)
        self._threshold = float(self._stops[0])
        self._name = attribute if isinstance(attribute, str) else "attribute"
        self._slider = widgets().IntSlider(
            max=self._stops.size - 1, description=self._name, readout=False, layout=_WIDE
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
        """Give the place of the slider: the first stop that reaches the threshold."""
        return int(np.searchsorted(self._stops[:-1], self._threshold))

    def _on_slide(self, change: Any) -> None:
        if change.new != self._stop():  # or else the setter of `threshold` has moved it
            self.threshold = float(self._stops[change.new])

    def _draw(self) -> None:
        n_kept = np.count_nonzero(self._values >= self._threshold)
        plane = self.result[self._window()][..., np.newaxis]
        criterion = f"{self._name} of at least {self._threshold:.6g}"
        status = f"{criterion}: {n_kept:,} of {len(self._tree):,} structures"
        self._show(to_rgb(plane, self._limits), status)


class _Step(NamedTuple):
    """A partition that Undo can go back to."""

    node_labels: Array  # the label of each leaf of the hierarchy, and 0 for the other nodes
    n_regions: int | None  # the place of the slider, or None if a click made the partition


class RegionEditor(Canvas):
    """A slider for the number of regions, and clicks that split or merge single ones.

    The hierarchy is built once. The slider starts anew from one of its cuts, and Undo goes back
    up to 20 steps. Leave the object as the last line of a cell to show it.

    Parameters
    ----------
    image : array_like
        A plane or a stack. A stack is segmented in 3-D, and gets a slider for the plane.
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
        super().__init__(copy_pixels(image, channel_axis))
        count = check_integer(n_regions, "n_regions", minimum=1)
        if hierarchy is None:
            hierarchy = watershed_hierarchy(multiscale_gradient(self._pixels, 2, channel_axis=-1))
        self._hierarchy = check_instance(hierarchy, "hierarchy", Hierarchy)
        if hierarchy.node_map.shape != self._shape or not hierarchy.n_leaves:
            raise ValueError(
                f"`hierarchy` must have regions in shape {self._shape}, got {hierarchy!r}"
            )

        most = min(max(count, _MAX_REGIONS), hierarchy.n_leaves)
        self._slider = widgets().IntSlider(
            min(count, most), min=1, max=most, description="regions", layout=_WIDE
        )
        self._slider.observe(self._on_slide, "value")
        self._tool = widgets().ToggleButtons(
            options=["split", "merge"], style={"button_width": "5em"}
        )
        self._history: list[_Step] = []
        self._record(hierarchy.cut(n_regions=self._slider.value), self._slider.value)
        self._lay_out(self._slider, self._tool, self._button("Undo", self.undo))

    @property
    def labels(self) -> Array:
        """The regions. Their labels need not be consecutive."""
        return self._hierarchy.reconstruct(self._history[-1].node_labels)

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
        if len(self._history) > 1:
            self._history.pop()
        if (n_regions := self._history[-1].n_regions) is not None:
            self._slider.value = n_regions
        self._draw()

    def _record(self, labels: Array, n_regions: int | None = None) -> None:
        """Make a partition the current one. `n_regions` is given if the slider made it."""
        node_labels = np.zeros(len(self._hierarchy), labels.dtype)
        node_labels[self._hierarchy.node_map] = labels
        # A run of the slider is one step, and the first partition always stays.
        if n_regions and len(self._history) > 1 and self._history[-1].n_regions:
            self._history.pop()
        self._history = [*self._history[-_MAX_UNDO:], _Step(node_labels, n_regions)]

    def _on_slide(self, change: Any) -> None:
        if change.new != self._history[-1].n_regions:  # or else `undo` has moved it
            self._record(self._hierarchy.cut(n_regions=change.new), change.new)
            self._draw()

    def _click(self, point: tuple[int, ...]) -> None:
        edit = self.split if self._tool.value == "split" else self.merge
        try:
            edit(point)
        except ValueError:
            self._status.value = f"There is nothing to {self._tool.value} at {point}"

    def _draw(self) -> None:
        node_labels = self._history[-1].node_labels
        borders = find_boundaries(node_labels[self._hierarchy.node_map[self._window()]])
        n_regions = np.count_nonzero(np.unique(node_labels))
        self._show(self._marked_plane(borders), f"{n_regions:,} regions")


class OutlineSnapper(Canvas):
    """Click around an object, and from the third click on the outline snaps to its edges.

    In a stack, outline the object in its first and last planes, and in any others where its shape
    changes much. The planes between them get an interpolated outline, which snaps too.

    Leave the object as the last line of a cell to show it.

    Parameters
    ----------
    image : array_like
        A plane or a stack.
    channel_axis : int, optional
        The axis of the colours.
    **options
        Passed to `morphokit.segmentation.snap_outline`, such as `max_radius`: the furthest, in
        pixels, that an edge may lie from the clicked outline.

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
        super().__init__(copy_pixels(image, channel_axis))
        self._options = {**options, "channel_axis": -1}
        # Snap a single pixel, so that a wrong option raises here and not at the third click.
        one_pixel = self._pixels.reshape(-1, 1, self._pixels.shape[-1])[:1]
        snap_outline(one_pixel, [[True]], **self._options)
        self._points: list[tuple[int, ...]] = []
        self._mask = np.zeros(self._shape, bool)
        self._lay_out(self._button("Undo", self.undo), self._button("Clear", self.clear))

    @property
    def points(self) -> Array:
        """The (row, column) of each click; in a stack, its (plane, row, column)."""
        return np.array(self._points, int).reshape(-1, len(self._shape))

    @property
    def mask(self) -> Array:
        """The snapped object; empty until a plane has three clicks."""
        return self._mask.copy()

    def add(self, point: ArrayLike) -> None:
        """Add a corner, as a click does.

        Parameters
        ----------
        point : sequence of int
            Its (row, column); in a stack, its (plane, row, column).
        """
        self._snap([*self._points, check_position(point, self._shape, "point")])

    def undo(self) -> None:
        """Drop the last corner."""
        self._snap(self._points[:-1])

    def clear(self) -> None:
        """Drop all corners."""
        self._snap([])

    def _snap(self, points: list[tuple[int, ...]]) -> None:
        """Make these the corners, unless snapping them fails."""
        corners = np.array(points, int).reshape(-1, len(self._shape))
        if self._is_stack:
            self._mask = self._snap_stack(corners)
        else:
            self._mask = self._snap_plane(self._pixels, corners)
        self._points = points
        self._draw()

    def _snap_plane(self, pixels: Array, corners: Array) -> Array:
        if len(corners) < 3:
            return np.zeros(pixels.shape[:-1], bool)
        return snap_outline(pixels, corners, **self._options)

    def _snap_stack(self, corners: Array) -> Array:
        """Snap the polygon of each plane that has one, then the shapes between those planes."""
        mask = np.zeros(self._shape, bool)
        planes = corners[:, 0]
        for plane in np.unique(planes):
            mask[plane] = self._snap_plane(self._pixels[plane], corners[planes == plane, 1:])

        is_outlined = mask.any(axis=(1, 2))
        if np.count_nonzero(is_outlined) > 1:
            rough = interpolate_slices(mask)
            for plane in np.flatnonzero(rough.any(axis=(1, 2)) & ~is_outlined):
                mask[plane] = snap_outline(self._pixels[plane], rough[plane], **self._options)
        return mask

    def _click(self, point: tuple[int, ...]) -> None:
        self.add(point)

    def _draw(self) -> None:
        marked = find_boundaries(self._mask[self._window()])

        # Mark each corner in this plane by a square of about the same size on any screen.
        corners = self.points
        if self._is_stack:
            corners = corners[corners[:, 0] == self._voxel[0], 1:]
        reach = max(marked.shape) // 150 + 1
        for row, column in corners // self._steps[-2:]:
            rows = slice(max(row - reach, 0), row + reach + 1)
            columns = slice(max(column - reach, 0), column + reach + 1)
            marked[rows, columns] = True

        status = f"{len(self._points)} corners, {self._mask.sum():,} pixels inside"
        self._show(self._marked_plane(marked), status)
