"""Slices through a stack, in the proportions of its voxels: a figure, and a viewer."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_axis, check_channels, check_position, check_shape, check_spacing
from .._core.typing import Array
from ._axes import pyplot
from ._canvas import Canvas, widgets
from ._labels import color_labels
from ._pictures import check_shown_image, check_shown_labels, display_limits, to_rgb

_FIGURE_WIDTH = 10  # inches
_TITLE_HEIGHT = 0.45
_MAX_PANEL_HEIGHT = 8


class _Stack(NamedTuple):
    """A checked stack, and how to show it."""

    pixels: Array  # with the channels last
    labels: Array | None
    spacing: tuple[float, ...]
    limits: tuple[float, float]  # the values of black and white, the same for every slice

    def picture(self, window: tuple[Any, ...], outlines: bool) -> Array:
        """Give one slice as RGB bytes, with its labels."""
        picture = to_rgb(self.pixels[window], self.limits)
        if self.labels is None:
            return picture
        return color_labels(self.labels[window], picture, outlines=outlines)


def _check_stack(
    image: ArrayLike,
    labels: ArrayLike | None,
    spacing: ArrayLike | None,
    channel_axis: int | None,
    vmin: float | None,
    vmax: float | None,
) -> _Stack:
    pixels = check_channels(check_shown_image(image), channel_axis, allow_nan=True)
    shape = pixels.shape[:-1]
    if len(shape) != 3 or not all(shape):
        raise ValueError(f"`image` must be 3-D and have voxels, got shape {shape}")
    checked_labels = None
    if labels is not None:
        checked_labels = check_shown_labels(labels)
        check_shape(checked_labels, "labels", shape)
    limits = display_limits(pixels, vmin, vmax)
    return _Stack(pixels, checked_labels, check_spacing(spacing, 3), limits)


def plot_slices(
    image: ArrayLike,
    labels: ArrayLike | None = None,
    *,
    position: ArrayLike | None = None,
    spacing: ArrayLike | None = None,
    outlines: bool = False,
    channel_axis: int | None = None,
    vmin: float | None = None,
    vmax: float | None = None,
) -> Array:
    """Draw the three orthogonal views of a 3-D stack, to one scale.

    Parameters
    ----------
    image : array_like
        A 3-D stack. NaN and masked voxels are black.
    labels : array_like, optional
        Integer labels or a mask of the same shape, to show in colour over the image.
    position : (int, int, int), optional
        The voxel that the three slices pass through; by default, the centre.
    spacing : float or sequence of float, optional
        The size of a voxel along each axis. With it, a sphere looks round in every view.
    outlines : bool, optional
        Draw only the outlines of the labels.
    channel_axis : int, optional
        The axis of the colours. Of three or more, the first three are shown as RGB; of fewer,
        the first as grey.
    vmin, vmax : float, optional
        The values that are shown as black and as white. By default the least and greatest of the
        whole stack, but RGB of uint8, or of floats from 0 to 1, is shown as it is.

    Returns
    -------
    axes : ndarray
        The Matplotlib axes of the slices across axis 0, 1 and 2, in a new figure.

    See Also
    --------
    SliceViewer : Page through the slices in a notebook.

    Examples
    --------
    >>> import numpy as np
    >>> axes = plot_slices(np.ones((10, 40, 40)), spacing=(4, 1, 1))
    >>> [ax.get_title() for ax in axes]
    ['[5, :, :]', '[:, 20, :]', '[:, :, 20]']
    """
    stack = _check_stack(image, labels, spacing, channel_axis, vmin, vmax)
    shape = stack.pixels.shape[:-1]
    if position is None:
        position = [size // 2 for size in shape]
    voxel = check_position(position, shape, "position")

    # Each panel is as wide as its slice is in physical units, which gives all three one scale.
    extents = np.multiply(shape, stack.spacing)
    widths = extents[[2, 2, 1]]
    panel_height = min(_FIGURE_WIDTH * extents[:2].max() / widths.sum(), _MAX_PANEL_HEIGHT)
    figure = pyplot().figure(
        figsize=(_FIGURE_WIDTH, panel_height + _TITLE_HEIGHT), layout="constrained"
    )
    axes = figure.subplots(1, 3, width_ratios=widths)

    for axis, ax in enumerate(axes):
        window = (*[slice(None)] * axis, voxel[axis])
        voxel_height, voxel_width = np.delete(stack.spacing, axis)
        ax.imshow(stack.picture(window, outlines), aspect=voxel_height / voxel_width)
        index = ", ".join(str(voxel[axis]) if other == axis else ":" for other in range(3))
        ax.set_title(f"[{index}]", fontsize=10)
        ax.set(xticks=[], yticks=[], anchor="N")
    return np.asarray(axes)


class SliceViewer(Canvas):
    """A slice viewer for 3-D stacks in a notebook, with optional labels in colour.

    Choose an axis and drag the slider to page through the slices. A click shows the value and the
    label of a voxel, and the slices across the other two axes then pass through it. Leave the
    object as the last line of a cell to show it.

    Parameters
    ----------
    image : array_like
        A 3-D stack. NaN and masked voxels are black.
    labels : array_like, optional
        Integer labels or a mask of the same shape. Buttons show them filled or as outlines, or
        hide them.
    spacing : float or sequence of float, optional
        The size of a voxel along each axis. With it, a sphere looks round in every view.
    channel_axis : int, optional
        The axis of the colours. Of three or more, the first three are shown as RGB; of fewer,
        the first as grey.
    vmin, vmax : float, optional
        The values that are shown as black and as white. By default the least and greatest of the
        whole stack, but RGB of uint8, or of floats from 0 to 1, is shown as it is.

    Attributes
    ----------
    widget : ipywidgets.Widget
        To place in a layout of your own.

    See Also
    --------
    plot_slices : Three slices as a Matplotlib figure.

    Examples
    --------
    >>> import numpy as np
    >>> viewer = SliceViewer(np.ones((10, 40, 40)), spacing=(4, 1, 1))
    >>> viewer.axis = 1
    >>> viewer.position
    (5, 20, 20)
    """

    def __init__(
        self,
        image: ArrayLike,
        labels: ArrayLike | None = None,
        *,
        spacing: ArrayLike | None = None,
        channel_axis: int | None = None,
        vmin: float | None = None,
        vmax: float | None = None,
    ) -> None:
        self._stack = _check_stack(image, labels, spacing, channel_axis, vmin, vmax)
        super().__init__(self._stack.pixels, self._stack.limits, self._stack.spacing)
        self._axis_buttons = widgets().ToggleButtons(
            options=[(f"axis {axis}", axis) for axis in range(3)], style={"button_width": "5em"}
        )
        self._axis_buttons.observe(lambda change: self._go_to(self._voxel, change.new), "value")
        self._label_style = widgets().ToggleButtons(
            options=["filled", "outlines", "hidden"],
            style={"button_width": "6em"},
            layout={"margin": "2px 2em"},
        )
        self._label_style.observe(lambda _: self._draw(), "value")
        if labels is None:
            self._lay_out(self._axis_buttons)
        else:
            self._lay_out(self._axis_buttons, self._label_style)

    @property
    def axis(self) -> int:
        """The axis that the slider moves along. Setting it turns the view."""
        return self._axis

    @axis.setter
    def axis(self, value: int) -> None:
        self._axis_buttons.value = check_axis(value, "axis", 3)

    @property
    def position(self) -> tuple[int, ...]:
        """The voxel that the slice passes through. The slider and clicks move it; so can you."""
        return self._voxel

    @position.setter
    def position(self, value: ArrayLike) -> None:
        self._go_to(check_position(value, self._shape, "position"), self._axis)

    def _click(self, point: tuple[int, ...]) -> None:
        self._go_to(point, self._axis)

    def _draw(self) -> None:
        style = self._label_style.value
        stack = self._stack._replace(labels=None) if style == "hidden" else self._stack
        status = self._describe(self._voxel)
        if self._stack.labels is not None:
            status += f", label {int(self._stack.labels[self._voxel])}"
        self._show(stack.picture(self._window(), style == "outlines"), status)
