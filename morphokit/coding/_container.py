"""The bytes around the coded bits: a header, varints, blocks and checksums.

The manual's page on streams describes the layout.
"""

import math
import zlib
from typing import Any

import numpy as np

from .._core.checks import check_integer
from .._core.typing import Shape

_MAGIC = b"\x8dMK"
METHODS = "context", "thesis", "document"
DTYPES = [np.dtype(code) for code in "? u1 i1 u2 i2 u4 i4 u8 i8".split()]
#: The format of a document in the adaptive model.
ADAPTIVE_FORMAT = 2
#: The format of a skeleton that is reduced, or has generators of its own.
GENERATOR_FORMAT = 3
#: Every method has format 1. A later format belongs to one method.
_METHOD_OF_FORMAT = {ADAPTIVE_FORMAT: "document", GENERATOR_FORMAT: "thesis"}
#: The default limit of a decoder.
MAX_PIXELS = 1 << 28
#: The limits of the format.
FORMAT_PIXELS = (1 << 31) - 2
MAX_NDIM = 8


def _fits_format(shape: Shape) -> bool:
    """Tell whether a shape is within the limits. An empty axis does not excuse the others."""
    return math.prod(max(side, 1) for side in shape) <= FORMAT_PIXELS and len(shape) <= MAX_NDIM


class Writer:
    """A stream in the making, which starts with its header."""

    def __init__(self, method: str, dtype: np.dtype[Any], shape: Shape, version: int = 1) -> None:
        if not _fits_format(shape):
            raise ValueError(
                f"`image` may have {FORMAT_PIXELS} pixels in {MAX_NDIM} dimensions, got {shape}"
            )
        self.data = bytearray([*_MAGIC, version, METHODS.index(method) << 4 | DTYPES.index(dtype)])
        self.numbers(len(shape), *shape)

    def numbers(self, *numbers: int) -> None:
        """Write each number as a varint."""
        for number in numbers:
            rest = number
            while rest > 127:
                self.data.append(rest & 127 | 128)
                rest >>= 7
            self.data.append(rest)

    def block(self, payload: bytes) -> None:
        """Write the length of some bytes, and those bytes."""
        self.numbers(len(payload))
        self.data += payload

    def seal(self) -> None:
        """Write the checksum of all the bytes so far."""
        self.data += zlib.crc32(self.data).to_bytes(4, "little")


class Reader:
    """A stream whose header has been read. Nothing in it is trusted before `check_seal`."""

    def __init__(self, data: Any) -> None:
        if not isinstance(data, bytes | bytearray | memoryview):
            raise TypeError(f"`data` must be bytes, got {type(data).__name__}")
        self.data = bytes(data)
        self.at = 0  # the next byte to read
        self._checked = 0  # the bytes that `_checksum` covers
        self._checksum = 0
        if not _MAGIC.startswith(self.data[:3]):
            raise ValueError("`data` is not a morphokit stream")

        *_, self.version, kind = self._take(5)
        method, dtype = divmod(kind, 16)
        self.method = METHODS[method] if method < len(METHODS) else ""
        if self.version != 1 and _METHOD_OF_FORMAT.get(self.version) != self.method:
            raise ValueError(
                f"`data` is corrupt, or in format {self.version}, for a later morphokit"
            )
        self.require(method < len(METHODS) and dtype < len(DTYPES))
        self.dtype = DTYPES[dtype]
        self.shape = tuple(self.number() for _ in range(self.number(MAX_NDIM)))
        self.require(len(self.shape) > 0 and _fits_format(self.shape))

    def require(self, condition: bool) -> None:
        """Refuse the stream unless what has been read meets a condition."""
        if not condition:
            raise ValueError(f"`data` is corrupt at or before byte {self.at}")

    def check_size(self, max_pixels: int) -> None:
        """Refuse an image with more pixels than the caller allows."""
        pixels = math.prod(self.shape)
        if pixels > check_integer(max_pixels, "max_pixels", minimum=0):
            raise ValueError(f"`data` claims {pixels} pixels, but `max_pixels` is {max_pixels}")

    def _take(self, count: int) -> bytes:
        self.at += count
        if self.at > len(self.data):
            raise ValueError(
                f"`data` is truncated or corrupt: it ends after {len(self.data)} bytes"
            )
        return self.data[self.at - count : self.at]

    def number(self, limit: int = 1 << 62) -> int:
        """Read a varint, and refuse one above the limit."""
        number = 0
        for shift in range(0, 63, 7):
            (byte,) = self._take(1)
            number |= (byte & 127) << shift
            if byte < 128:
                break
        self.require(byte < 128 and number <= limit)
        return number

    def block(self) -> bytes:
        """Read a length, and that many bytes."""
        return self._take(self.number())

    def check_seal(self) -> None:
        """Read a checksum, and compare it with that of all the bytes before it."""
        self._checksum = zlib.crc32(self.data[self._checked : self.at], self._checksum)
        self._checked = self.at
        if self._take(4) != self._checksum.to_bytes(4, "little"):
            raise ValueError(
                f"`data` is corrupt: the checksum of its first {self._checked} bytes fails"
            )

    def check_end(self) -> None:
        """Refuse a stream that goes on."""
        if self.at < len(self.data):
            raise ValueError(
                f"`data` has {len(self.data) - self.at} bytes after the end of the stream"
            )
