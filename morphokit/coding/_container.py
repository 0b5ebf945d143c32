"""The bytes around the coded bits: a header, and segments that each end in a checksum.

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
#: The format of a document in the adaptive model. Every other stream has format 1.
ADAPTIVE_FORMAT = 2
DTYPES = [np.dtype(code) for code in "? u1 i1 u2 i2 u4 i4 u8 i8".split()]
#: The default limit of a decoder, and the limit of the format.
MAX_PIXELS, FORMAT_PIXELS = 1 << 28, (1 << 31) - 2
MAX_NDIM = 8


class Writer:
    """A stream in the making."""

    def __init__(self, method: str, dtype: np.dtype[Any], shape: Shape, version: int = 1) -> None:
        if math.prod(max(side, 1) for side in shape) > FORMAT_PIXELS or len(shape) > MAX_NDIM:
            raise ValueError(
                f"`image` may have {FORMAT_PIXELS} pixels in {MAX_NDIM} dimensions, got {shape}"
            )
        self.data = bytearray([*_MAGIC, version, METHODS.index(method) << 4 | DTYPES.index(dtype)])
        self.numbers(len(shape), *shape)

    def numbers(self, *numbers: int) -> None:
        for number in numbers:
            rest = number
            while rest > 127:
                self.data.append(rest & 127 | 128)
                rest >>= 7
            self.data.append(rest)

    def block(self, payload: bytes) -> None:
        self.numbers(len(payload))
        self.data += payload

    def seal(self) -> None:
        self.data += zlib.crc32(self.data).to_bytes(4, "little")


class Reader:
    """A stream whose header has been read. Nothing in it is trusted before `check_seal`."""

    def __init__(self, data: Any) -> None:
        if not isinstance(data, bytes | bytearray | memoryview):
            raise TypeError(f"`data` must be bytes, got {type(data).__name__}")
        self.data, self.at, self._crc, self._sealed = bytes(data), 0, 0, 0
        if not _MAGIC.startswith(self.data[:3]):
            raise ValueError("`data` is not a morphokit stream")
        *_, version, kind = self._take(5)
        is_document = kind >> 4 == METHODS.index("document")
        if version != 1 and not (version == ADAPTIVE_FORMAT and is_document):
            raise ValueError(f"`data` is corrupt, or in format {version}, for a later morphokit")
        self.version = version
        self.require(kind >> 4 < len(METHODS) and kind & 15 < len(DTYPES))
        self.method, self.dtype = METHODS[kind >> 4], DTYPES[kind & 15]
        self.shape = tuple(self.number() for _ in range(self.number(MAX_NDIM)))
        self.require(
            len(self.shape) > 0 and math.prod(max(n, 1) for n in self.shape) <= FORMAT_PIXELS
        )

    def require(self, condition: bool) -> None:
        if not condition:
            raise ValueError(f"`data` is corrupt at or before byte {self.at}")

    def check_size(self, max_pixels: int) -> None:
        if (pixels := math.prod(self.shape)) > check_integer(max_pixels, "max_pixels", minimum=0):
            raise ValueError(f"`data` claims {pixels} pixels, but `max_pixels` is {max_pixels}")

    def _take(self, count: int) -> bytes:
        self.at += count
        if self.at > len(self.data):
            raise ValueError(
                f"`data` is truncated or corrupt: it ends after {len(self.data)} bytes"
            )
        return self.data[self.at - count : self.at]

    def number(self, limit: int = 1 << 62) -> int:
        number = 0
        for shift in range(0, 63, 7):
            (byte,) = self._take(1)
            number |= (byte & 127) << shift
            if byte < 128:
                break
        self.require(byte < 128 and number <= limit)
        return number

    def block(self) -> bytes:
        return self._take(self.number())

    def check_seal(self) -> None:
        self._crc, self._sealed = zlib.crc32(self.data[self._sealed : self.at], self._crc), self.at
        if self._take(4) != self._crc.to_bytes(4, "little"):
            raise ValueError(
                f"`data` is corrupt: the checksum of its first {self._sealed} bytes fails"
            )

    def check_end(self) -> None:
        if self.at < len(self.data):
            raise ValueError(
                f"`data` has {len(self.data) - self.at} bytes after the end of the stream"
            )
