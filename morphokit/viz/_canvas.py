"""A picture in a notebook that shows one plane of an image, and reports clicks."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_channels
from .._core.display import preview_window, to_bytes, to_png, value_range
from .._core.estimator import require
from .._core.typing import Array

_SIDE, _SHOWN_SIDE = 1024, 512
_SCRIPT = """
export default {
  render({ model, el }) {
    const picture = el.appendChild(document.createElement("img"));
    picture.className = "morphokit-canvas";
    picture.alt = "image";
    picture.style.cssText = "max-width:100%;cursor:crosshair;image-rendering:pixelated";
    const show = () => {
      URL.revokeObjectURL(picture.src);
      picture.src = URL.createObjectURL(new Blob([model.get("png")], { type: "image/png" }));
      picture.width = model.get("width");
    };
    picture.addEventListener("click", (event) => {
      const box = picture.getBoundingClientRect();
      model.send([(event.clientY - box.top) / box.height, (event.clientX - box.left) / box.width]);
    });
    model.on("change:png", show);
    show();
    return () => URL.revokeObjectURL(picture.src);
  },
};
"""


def widgets() -> Any:
    """Import ipywidgets."""
    return require("ipywidgets", "viz")


@functools.cache
def _picture_type() -> Any:
    base, traits = require("anywidget", "viz").AnyWidget, require("traitlets", "viz")
    synced = {"png": traits.Bytes().tag(sync=True), "width": traits.Int().tag(sync=True)}
    return type(base)("Picture", (base,), {"_esm": _SCRIPT, "__module__": __name__, **synced})


class Canvas:
    """What the widgets share: a plane with an overlay, a row of controls, and a line of text."""

    def __init__(self, image: ArrayLike, channel_axis: int | None) -> None:
        self._pixels = check_channels(image, channel_axis).copy()
        shape = self._pixels.shape[:-1]
        if len(shape) not in (2, 3) or not all(shape):
            raise ValueError(f"`image` must be 2-D or 3-D and have pixels, got shape {shape}")
        self._limits, self._step = value_range(self._pixels), preview_window(shape, _SIDE)[-1].step
        self._picture = _picture_type()(width=max(_SHOWN_SIDE * shape[-1] // max(shape[-2:]), 1))
        self._picture.on_msg(lambda _, shares, __: self._on_click(shares))
        self._status = widgets().Label()
        self._plane = widgets().IntSlider(shape[0] // 2, max=shape[0] - 1, description="plane")
        self._plane.observe(lambda _: self._draw(), "value")

    def _lay_out(self, *controls: Any) -> None:
        planes = [self._plane] * (self._pixels.ndim == 4)
        row = widgets().HBox([*controls, *planes], layout={"flex_flow": "row wrap"})
        self.widget = widgets().VBox([row, self._picture, self._status])
        self._draw()

    def _button(self, text: str, action: Callable[[], object]) -> Any:
        button = widgets().Button(description=text, layout={"width": "auto"})
        button.on_click(lambda _: action())
        return button

    def _window(self) -> tuple[Any, ...]:
        plane = (self._plane.value,) * (self._pixels.ndim == 4)
        return (*plane, *[slice(None, None, self._step)] * 2)

    def _show(self, status: str, marked: Array | None = None, plane: Array | None = None) -> None:
        """Show the window of the image, or else another plane, with some pixels in orange."""
        plane = self._pixels[self._window()] if plane is None else plane
        channels = [0, 1, 2] if plane.shape[-1] > 2 else [0, 0, 0]
        picture = np.ascontiguousarray(to_bytes(plane[..., channels], self._limits))
        if marked is not None:
            picture[marked] = 255, 140, 0
        self._picture.png, self._status.value = to_png(picture), status

    def _on_click(self, shares: list[float]) -> None:
        sides = self._pixels.shape[-3:-1]
        point = [min(max(int(share * n), 0), n - 1) for share, n in zip(shares, sides, strict=True)]
        try:
            self._click((*self._window()[:-2], *point))
        except ValueError as error:  # an error in a callback would reach no cell
            self._status.value = str(error)

    def _click(self, point: tuple[int, ...]) -> None:
        place = ", ".join(map(str, point))
        self._status.value = f"image[{place}] is {self._pixels[point].squeeze()}"

    def _draw(self) -> None:
        raise NotImplementedError

    def _repr_mimebundle_(self, **options: Any) -> Any:
        return self.widget._repr_mimebundle_(**options) | {"text/plain": f"<{type(self).__name__}>"}
