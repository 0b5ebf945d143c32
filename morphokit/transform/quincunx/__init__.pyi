from ._decompositions import (
    adjunction_pyramid,
    inverse_adjunction_pyramid,
    inverse_max_lifting,
    max_lifting,
    unpack,
)

__all__ = [
    "adjunction_pyramid",
    "inverse_adjunction_pyramid",
    "inverse_max_lifting",
    "max_lifting",
    "unpack",
]
