"""Lossless, progressive coding of masks and integer images by their skeletons."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_choice, check_integer, check_labels, check_planar
from .._core.keys import from_keys, to_keys
from .._core.ranks import write_ranks
from .._core.typing import Array, Shape
from .._kernels.flat_passes import Pass, run_passes
from ._arithmetic import Coder, code_bytes
from ._boundary import BoundaryModel
from ._container import MAX_PIXELS, Reader, Writer
from ._layers import ContextModel

_SEGMENT_BYTES, _MAX_LAYERS = 64, 16


def _by_box(image: Array, radius: int, dilate: bool) -> Array:
    """Filter by a box of this radius, with zeros outside."""
    if radius and not dilate and 2 * radius >= min(image.shape):
        return np.zeros_like(image)
    lines = np.eye(image.ndim, dtype=int) * np.minimum(radius, image.shape)
    passes = [Pass(np.ones(2 * line + 1, bool), tuple(line.tolist()), 1) for line in lines]
    return run_passes(image, passes, dilate, "constant", 0) if radius else image


def _ranks(image: Array) -> tuple[Array, Array]:
    """Give each pixel the rank of its value, and the keys of the values. The least is at most 0."""
    if image.dtype == bool:
        return (image != 0).view(np.uint8), np.arange(2, dtype=np.uint8)
    values, ranks = np.append(image, image.min(initial=0)), np.empty(image.size + 1, np.int32)
    keys = write_ranks(values, ranks)
    used = np.bincount(ranks, minlength=keys.size) > 0
    dense = (np.cumsum(used) - 1).astype(np.min_scalar_type(used.sum() - 1))
    return dense[ranks[:-1]].reshape(image.shape), keys[used]


def _model(method: str, shape: Shape, top: int) -> Any:
    return BoundaryModel(top) if method == "thesis" else ContextModel(shape, max(top, 1))


def _erosions(ranks: Array, method: str, orders: Sequence[int]) -> Iterator[tuple[int, Array]]:
    """Give the layers to code, from the coarsest. Only one is held at a time."""
    if method == "thesis":
        depth, eroded = 0, _by_box(ranks, 1, False)
        while eroded.any():
            depth, eroded = depth + 1, _by_box(eroded, 1, False)
        orders = range(depth + 1)
    for order in reversed(orders):
        if (layer := _by_box(ranks, order, False)).any() or order == 0:
            yield order, layer


def skeleton_encode(
    image: ArrayLike, *, method: str = "context", orders: Sequence[int] | None = None
) -> bytes:
    """Compress a mask, a label image or a grey one without loss, coarse shapes first.

    The stream holds the skeleton by boxes [1]_, from large elements to small, so its beginning
    decodes to an opening of the image. The same image gives the same bytes on every machine.
    The time is linear for each order.

    Parameters
    ----------
    image : array_like
        Booleans or integers, in up to eight dimensions. Store a mask as booleans.
    method : {"context", "thesis"}, optional
        "context" predicts each pixel from many around it. "thesis" follows the boundaries of
        every order of a 2-D image with two models, and makes larger streams.
    orders : list of int, optional
        For "context": the radii of up to 15 boxes, each a stage at which decoding can stop. By
        default 3, 12 and 48. Fewer make the stream smaller, and none the smallest.

    Returns
    -------
    data : bytes
        For `skeleton_decode`. See :doc:`/streams` for the format.

    References
    ----------
    .. [1] R. Kresch, "Morphological image representation for coding applications", 1995.

    Examples
    --------
    >>> import numpy as np
    >>> len(skeleton_encode(np.tri(1000, dtype=bool))) < 200
    True
    """
    image = check_labels(image, "image")
    if check_choice(method, "method", ("context", "thesis")) == "thesis":
        check_planar(image)
    if orders is not None and (
        method == "thesis" or np.ndim(orders) != 1 or len(orders) >= _MAX_LAYERS
    ):
        raise ValueError(
            f"`orders` must list at most {_MAX_LAYERS - 1} radii, for the `method` 'context'"
        )
    radii = {
        check_integer(n, "orders", minimum=0) for n in ((3, 12, 48) if orders is None else orders)
    }
    out, (ranks, keys) = Writer(method, image.dtype, image.shape), _ranks(image)
    if image.dtype != bool:
        steps = np.diff(keys, prepend=keys.dtype.type(0)).astype(keys.dtype.newbyteorder("<"))
        out.numbers(keys.size)
        out.block(code_bytes(Coder(), steps.view(np.uint8), steps.itemsize).finish())
    model, coder = _model(method, image.shape, keys.size - 1), Coder()
    floor, pending, before = np.zeros_like(ranks), [], None
    for order, layer in (
        _erosions(ranks, method, sorted({0, *radii})) if image.size else [(0, ranks)]
    ):
        if image.size:
            floor = floor if before is None else _by_box(floor, before - order, True)
            model.code(coder, layer, floor, order, before is None)
        floor, before = layer, order
        pending.append(order)
        if order == 0 or len(coder) >= _SEGMENT_BYTES:
            out.numbers(*((pending[0], order) if method == "thesis" else (len(pending), *pending)))
            out.block(coder.finish())
            out.seal()
            coder, pending = Coder(), []
    return bytes(out.data)


class _Segment(NamedTuple):
    orders: Sequence[int]
    payload: bytes
    end: int


def _read_palette(reader: Reader) -> tuple[int, bytes]:
    if reader.method == "document":
        raise ValueError("`data` holds a document; decode it with its `DocumentCoder`")
    if reader.dtype == bool:
        return 2, b""
    count = reader.number(min(math.prod(reader.shape) + 1, 256**reader.dtype.itemsize))
    reader.require(count > 0)
    return count, reader.block()


def _read_segments(reader: Reader) -> Iterator[_Segment]:
    """Give each segment once its checksum and its orders are known to be good."""
    is_thesis, count = reader.method == "thesis", 0
    reader.require(not is_thesis or len(reader.shape) == 2)
    above = max(min(reader.shape) + 1, 2) // 2
    while above:
        orders: Sequence[int]
        if is_thesis:
            orders = range(reader.number(above - 1), reader.number() - 1, -1)
            reader.require(len(orders) > 0 and (count == 0 or orders[0] == above - 1))
        else:
            orders = [reader.number(above - 1) for _ in range(reader.number(_MAX_LAYERS - count))]
            reader.require(len(orders) > 0 and orders == sorted(set(orders), reverse=True))
        payload, above, count = reader.block(), orders[-1], count + len(orders)
        reader.check_seal()
        yield _Segment(orders, payload, reader.at)
    reader.check_end()


def skeleton_decode(data: bytes, *, min_order: int = 0, max_pixels: int = MAX_PIXELS) -> Array:
    """Decompress what `skeleton_encode` made, or only its coarse shapes.

    Truncated, corrupt or foreign bytes raise a `ValueError`. All that is needed is checked before
    any of it is decoded.

    Parameters
    ----------
    data : bytes
        A stream; or with `min_order`, enough of its beginning. `stream_info` tells how much.
    min_order : int, optional
        Give the opening by a box of this radius. The background, also outside, is 0, or the least
        value if that is negative.
    max_pixels : int, optional
        Refuse a larger image at once. The default is ``2**28``.

    Returns
    -------
    image : ndarray
        With the original shape and dtype.

    Examples
    --------
    >>> data = skeleton_encode([7, 0, 4, 5, 4])
    >>> skeleton_decode(data), skeleton_decode(data, min_order=1)
    (array([7, 0, 4, 5, 4]), array([0, 0, 4, 4, 4]))
    """
    least, reader = check_integer(min_order, "min_order", minimum=0), Reader(data)
    reader.check_size(max_pixels)
    (count, palette), segments = _read_palette(reader), []
    for segment in _read_segments(reader):
        segments.append(segment)
        if 0 < segment.orders[-1] <= least:
            break
    layer = np.zeros(reader.shape, np.min_scalar_type(count - 1))
    if layer.size == 0:
        return layer.astype(reader.dtype)
    model, before = _model(reader.method, reader.shape, count - 1), None
    for orders, payload, _ in segments:
        coder = Coder(payload)
        for order in orders:
            if before is None or before > least:
                floor = layer if before is None else _by_box(layer, before - order, True)
                layer, before = model.code(coder, floor, floor, order, before is None), order
    ranks = _by_box(_by_box(layer, least - (before or 0), False), least, True)
    if reader.dtype == bool:
        return np.asarray(ranks != 0)
    unsigned = to_keys(np.zeros(1, reader.dtype)).dtype
    steps = np.zeros(count * unsigned.itemsize, np.uint8)
    code_bytes(Coder(palette), steps, unsigned.itemsize)
    keys = np.cumsum(steps.view(unsigned.newbyteorder("<")), dtype=unsigned)
    return np.asarray(from_keys(keys, reader.dtype).take(ranks, mode="clip"))


def stream_info(data: bytes) -> dict[str, Any]:
    """Check a whole stream of `skeleton_encode`, and describe it without decoding it.

    Parameters
    ----------
    data : bytes
        The stream.

    Returns
    -------
    info : dict
        Its "shape", "dtype" and "method"; and "prefixes", which maps an order to the number of
        bytes that suffice for that `min_order` and all greater ones.

    Examples
    --------
    >>> stream_info(skeleton_encode([[True, False]]))["shape"]
    (1, 2)
    """
    reader = Reader(data)
    _read_palette(reader)
    prefixes = {segment.orders[-1]: segment.end for segment in _read_segments(reader)}
    return {
        "shape": reader.shape,
        "dtype": reader.dtype,
        "method": reader.method,
        "prefixes": prefixes,
    }
