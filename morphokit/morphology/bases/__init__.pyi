from ._basis import Basis
from ._factors import factor_dilation, sequential_decomposition

__all__ = ["Basis", "factor_dilation", "sequential_decomposition"]
