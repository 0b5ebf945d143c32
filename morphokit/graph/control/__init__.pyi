from ._algebra import matmul, solve
from ._system import System

__all__ = ["System", "matmul", "solve"]
