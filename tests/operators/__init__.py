"""The table of public functions that take an image. It drives `test_conventions`.

Every module here but `row` holds one family, as the lists `OPERATORS` and `OTHER_NAMES`.
"""

import importlib
import pkgutil

from .general import FOUR

__all__ = ["FOUR", "OPERATORS", "OTHER_NAMES"]

_FAMILIES = [
    importlib.import_module(f"{__name__}.{module.name}")
    for module in pkgutil.iter_modules(__path__)
    if module.name != "row"
]

OPERATORS = [operator for family in _FAMILIES for operator in family.OPERATORS]
OTHER_NAMES = {name for family in _FAMILIES for name in family.OTHER_NAMES}
