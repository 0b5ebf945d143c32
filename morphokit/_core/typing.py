"""Type aliases."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
Shape: TypeAlias = tuple[int, ...]
#: An array, or a decomposition as ``(array, repetitions)`` pairs.
FootprintLike: TypeAlias = ArrayLike | Sequence[tuple[Array, int]]
#: A pixel value or index inside a kernel, whose type follows the arrays it is given.
Scalar: TypeAlias = Any
#: A vector of `simd` inside a kernel.
Vector: TypeAlias = Any
