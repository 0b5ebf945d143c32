"""Lossless, progressive coding of masks and integer images by their skeletons."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_choice, check_integer, check_labels, check_planar
from .._core.typing import Array, Shape
from ._arithmetic import Coder
from ._boundary import BoundaryModel
from ._container import GENERATOR_FORMAT, MAX_PIXELS, Reader, Writer
from ._elements import Boxes, Generators, check_elements, read_generators
from ._layers import ContextModel
from ._palette import Palette, rank_pixels, read_palette, write_palette

_SEGMENT_BYTES = 64  # a segment ends with the first layer that makes it this long
_MAX_LAYERS = 16  # of the "context" method
_DEFAULT_ORDERS = 3, 12, 48

_Elements = Boxes | Generators


class _Segment(NamedTuple):
    """Some layers that share a block and a checksum."""

    orders: Sequence[int]  # falling
    payload: bytes
    end: int  # the length of the stream up to here


def _new_model(
    method: str, elements: _Elements, shape: Shape, top: int
) -> BoundaryModel | ContextModel:
    if method == "context":
        return ContextModel(shape, max(top, 1))
    return BoundaryModel(top, elements.steps if isinstance(elements, Generators) else ())


def _choose_elements(
    image: Array, method: str, orders: Sequence[int] | None, footprint: Any, reduction: str | None
) -> _Elements:
    """Check the options of the encoder."""
    if check_choice(method, "method", ("context", "thesis")) == "thesis":
        check_planar(image)
    if orders is not None and (
        method == "thesis" or np.ndim(orders) != 1 or len(orders) >= _MAX_LAYERS
    ):
        raise ValueError(
            f"`orders` must list at most {_MAX_LAYERS - 1} radii, for the `method` 'context'"
        )
    if footprint is not None or reduction is not None:
        if method != "thesis":
            raise ValueError(
                f"`footprint` and `reduction` need the `method` 'thesis', got {method!r}"
            )
        return check_elements(image, footprint, reduction)
    if method == "thesis":
        return Boxes()
    given = _DEFAULT_ORDERS if orders is None else orders
    return Boxes(sorted({0, *(check_integer(n, "orders", minimum=0) for n in given)}))


def _write_segment(out: Writer, method: str, orders: list[int], coder: Coder) -> None:
    if method == "thesis":
        out.numbers(orders[0], orders[-1])
    else:
        out.numbers(len(orders), *orders)
    out.block(coder.finish())
    out.seal()


def skeleton_encode(
    image: ArrayLike,
    *,
    method: str = "context",
    orders: Sequence[int] | None = None,
    footprint: Any = None,
    reduction: str | None = None,
) -> bytes:
    """Compress a mask, a label image or a grey one without loss, coarse shapes first.

    The stream holds the morphological skeleton [1]_, from large elements to small, so its
    beginning decodes to an opening of the image. The same image gives the same bytes on every
    machine. The time is linear for each order.

    Parameters
    ----------
    image : array_like
        Booleans or integers, in up to eight dimensions. Store a mask as booleans.
    method : {"context", "thesis"}, optional
        "context" predicts each pixel from many around it. "thesis" follows the boundaries of
        every order of a 2-D image with two models, as in [1]_, and makes larger streams.
    orders : list of int, optional
        For "context": the radii of up to 15 boxes, each a stage at which decoding can stop. By
        default 3, 12 and 48. Fewer make the stream smaller, and none the smallest.
    footprint : array_like or list of them, optional
        For "thesis": the generator by which elements grow, by default the 3x3 square. Up to 16
        are used in turn, so a square and a cross give octagons. Their sides are at most 15, and
        the skeleton's orders at most 4095.
    reduction : str, optional
        For "thesis" and a boolean image: a `method` of `morphokit.morphology.Skeleton.reduce`,
        which drops redundant points first (Section 8.5 of [1]_). Fewer points need not mean fewer
        bytes, since they are less connected. Each order then also costs a closing by its element.

    Returns
    -------
    data : bytes
        See :doc:`/streams` for the format. With `footprint` or `reduction`, morphokit 0.1.0
        cannot read it.

    See Also
    --------
    skeleton_decode : Get the image back.
    stream_info : Tell how many bytes each stage needs.
    morphokit.morphology.skeleton_decomposition : The skeleton itself.

    References
    ----------
    .. [1] R. Kresch, "Morphological image representation for coding applications", 1995.

    Examples
    --------
    >>> import numpy as np
    >>> len(skeleton_encode(np.tri(1000, dtype=bool))) < 200
    True

    The minimal skeleton by diamonds:

    >>> mask = np.tri(20, dtype=bool)
    >>> cross = [[0, 1, 0], [1, 1, 1], [0, 1, 0]]
    >>> data = skeleton_encode(mask, method="thesis", footprint=cross, reduction="minimal")
    >>> np.array_equal(skeleton_decode(data), mask)
    True
    """
    image = check_labels(image, "image")
    elements = _choose_elements(image, method, orders, footprint, reduction)
    if isinstance(elements, Generators):
        out = Writer(method, image.dtype, image.shape, GENERATOR_FORMAT)
        elements.write(out)
    else:
        out = Writer(method, image.dtype, image.shape)
    ranks, keys = rank_pixels(image)
    if image.dtype != bool:
        write_palette(out, keys)
    coder = Coder()
    if image.size == 0:
        _write_segment(out, method, [0], coder)
        return bytes(out.data)

    model = _new_model(method, elements, image.shape, keys.size - 1)
    pending = []  # the orders coded since the last segment was written
    for index, layer in enumerate(elements.layers(ranks)):
        model.code(coder, layer.ranks, layer.floor, layer.order, index == 0)
        pending.append(layer.order)
        if layer.order == 0 or len(coder) >= _SEGMENT_BYTES:
            _write_segment(out, method, pending, coder)
            coder = Coder()
            pending = []
    return bytes(out.data)


def _read_preamble(reader: Reader) -> tuple[_Elements, Palette]:
    """Read what lies between the header and the first segment."""
    if reader.method == "document":
        raise ValueError("`data` holds a document; decode it with its `DocumentCoder`")
    reader.require(reader.method != "thesis" or len(reader.shape) == 2)
    elements = read_generators(reader) if reader.version == GENERATOR_FORMAT else Boxes()
    return elements, read_palette(reader)


def _read_segments(reader: Reader, elements: _Elements) -> Iterator[_Segment]:
    """Give each segment once its checksum and its orders are known to be good."""
    highest = elements.max_order(reader.shape)  # that the next segment may have
    layers = 0
    while highest >= 0:
        orders: Sequence[int]
        if reader.method == "thesis":
            first = reader.number(highest)
            last = reader.number(first)
            reader.require(layers == 0 or first == highest)
            orders = range(first, last - 1, -1)
        else:
            count = reader.number(_MAX_LAYERS - layers)
            orders = [reader.number(highest) for _ in range(count)]
            reader.require(count > 0 and orders == sorted(set(orders), reverse=True))
        payload = reader.block()
        reader.check_seal()
        yield _Segment(orders, payload, reader.at)
        highest = orders[-1] - 1
        layers += len(orders)
    reader.check_end()


def _decode_layers(
    model: BoundaryModel | ContextModel, elements: _Elements, segments: list[_Segment], blank: Array
) -> Iterator[tuple[int, Array]]:
    """Give each order and its layer, from the coarsest. `blank` is an image of zeros."""
    layer = blank
    previous = None  # the order of `layer`
    for segment in segments:
        coder = Coder(segment.payload)
        for order in segment.orders:
            floor = blank if previous is None else elements.floor(layer, previous, order)
            layer = model.code(coder, floor, floor, order, previous is None)
            previous = order
            yield order, layer


def skeleton_decode(data: bytes, *, min_order: int = 0, max_pixels: int = MAX_PIXELS) -> Array:
    """Decompress what `skeleton_encode` made, or only its coarse shapes.

    Truncated, corrupt or foreign bytes raise a `ValueError`. The checksums of all that is needed
    are verified before any of it is decoded.

    Parameters
    ----------
    data : bytes
        A stream; or with `min_order`, enough of its beginning. `stream_info` tells how much.
    min_order : int, optional
        Give the opening by the element of this order: the box of this radius, unless the stream
        has its own `footprint`. After the reductions "minimal", "interlevel" and
        "convex-interlevel", it can be only a part of that opening. The background, also outside,
        is 0, or the least value if that is negative.
    max_pixels : int, optional
        Refuse a larger image at once. The default is ``2**28``.

    Returns
    -------
    image : ndarray
        With the original shape and dtype.

    See Also
    --------
    skeleton_encode : Make a stream.

    Examples
    --------
    >>> data = skeleton_encode([7, 0, 4, 5, 4])
    >>> skeleton_decode(data), skeleton_decode(data, min_order=1)
    (array([7, 0, 4, 5, 4]), array([0, 0, 4, 4, 4]))
    """
    min_order = check_integer(min_order, "min_order", minimum=0)
    reader = Reader(data)
    reader.check_size(max_pixels)
    elements, palette = _read_preamble(reader)
    segments = []
    for segment in _read_segments(reader, elements):
        segments.append(segment)
        if 0 < segment.orders[-1] <= min_order:  # after order 0, go on to check the end
            break

    blank = np.zeros(reader.shape, np.min_scalar_type(palette.size - 1))
    if blank.size == 0:
        return blank.astype(reader.dtype)
    model = _new_model(reader.method, elements, reader.shape, palette.size - 1)
    layers = _decode_layers(model, elements, segments, blank)
    order, layer = next((order, layer) for order, layer in layers if order <= min_order)
    return palette.paint(elements.rebuild(layer, order, min_order), reader.dtype)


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
        bytes that suffice for that `min_order` and all greater ones. A stream that was made with
        either option also has "footprint", a list of arrays, and "reduction".

    Examples
    --------
    >>> stream_info(skeleton_encode([[True, False]]))["shape"]
    (1, 2)
    """
    reader = Reader(data)
    elements, _ = _read_preamble(reader)
    prefixes = {segment.orders[-1]: segment.end for segment in _read_segments(reader, elements)}
    info: dict[str, Any] = {
        "shape": reader.shape,
        "dtype": reader.dtype,
        "method": reader.method,
        "prefixes": prefixes,
    }
    if isinstance(elements, Generators):
        info["footprint"] = [step.footprint for step in elements.steps]
        info["reduction"] = elements.reduction
    return info
