"""The table of public functions that take an image. It drives `test_conventions`."""

from . import footprints, general, ndimage, peaks, rank, regions, smoothing
from .general import FOUR

__all__ = ["FOUR", "OPERATORS", "OTHER_NAMES"]

_FAMILIES = footprints, general, ndimage, peaks, rank, regions, smoothing

OPERATORS = [operator for family in _FAMILIES for operator in family.OPERATORS]
OTHER_NAMES = {name for family in _FAMILIES for name in family.OTHER_NAMES}
