from . import running
from ._motion import motion_filter

__all__ = ["motion_filter", "running"]
