"""Small pictures and tables for notebooks."""

import base64
import html
import io
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .typing import Array, Shape

_THUMBNAIL_SIDE = 160


def preview_window(shape: Shape, side: int) -> tuple[Any, ...]:
    """Give the index of a middle plane, with at most `side` pixels along its axes."""
    plane_shape = shape[-2:]
    step = max(math.ceil(max(plane_shape) / side), 1)
    middle = [size // 2 for size in shape[:-2]]
    return (*middle, *[slice(None, None, step) for _ in plane_shape])


def value_range(image: Array) -> tuple[float, float]:
    """Give the least and the greatest finite value, or 0 and 1 if there is none."""
    finite = image[np.isfinite(image)] if image.dtype.kind == "f" else image
    return (float(finite.min()), float(finite.max())) if finite.size else (0, 1)


def to_bytes(image: Array, limits: tuple[float, float]) -> Array:
    """Stretch the values between two limits to uint8. NaN is black."""
    # Everything is halved, so that the difference of any two floats is finite.
    low = limits[0] / 2
    high = limits[1] / 2
    shares = (image.astype(np.float64) / 2 - low) / (high - low or 1)
    return np.asarray(np.nan_to_num(shares).clip(0, 1) * 255 + 0.5, np.uint8)


def to_png(picture: Array) -> bytes:
    """Encode a grey or RGB uint8 picture."""
    from PIL import Image

    stream = io.BytesIO()
    Image.fromarray(picture).save(stream, "PNG", compress_level=1)
    return stream.getvalue()


def summary_html(
    title: str, facts: Mapping[str, object], shape: Shape, draw: Callable[[tuple[Any, ...]], Array]
) -> str:
    """Lay out some facts beside a thumbnail, which `draw` makes for a `preview_window`.

    The title and the facts are escaped, so they may hold any text.
    """
    rows = "".join(
        f"<tr><td>{html.escape(name)}</td>"
        f'<td style="text-align:left">{html.escape(str(value))}</td></tr>'
        for name, value in facts.items()
    )
    picture = ""
    if all(shape):
        plane = np.atleast_2d(draw(preview_window(shape, _THUMBNAIL_SIDE)))
        png = to_png(to_bytes(plane, value_range(plane)))
        code = base64.b64encode(png).decode()
        size = f"width:{_THUMBNAIL_SIDE}px;height:{_THUMBNAIL_SIDE}px;object-fit:contain"
        picture = (
            f'<img alt="preview" style="{size};image-rendering:pixelated" '
            f'src="data:image/png;base64,{code}">'
        )
    return (
        f'<div style="display:flex;gap:1em;align-items:center">{picture}<table style="margin:0">'
        f'<tr><th colspan="2" style="text-align:left">{html.escape(title)}</th></tr>{rows}'
        "</table></div>"
    )


def describe_image(shape: Shape, dtype: np.dtype[Any] | None = None) -> str:
    """Write a shape as ``3x4``, followed by the dtype if there is one."""
    return "x".join(map(str, shape)) + ("" if dtype is None else f" {dtype}")
