from ._peaks import peak_local_max

__all__ = [
    "peak_local_max",
]
