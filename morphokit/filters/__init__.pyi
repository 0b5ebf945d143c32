from . import running

__all__ = ["running"]
