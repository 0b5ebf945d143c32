from ._concave import decompose_concave, split_concave
from ._matching import hit_or_miss
from ._operators import closing, dilation, erosion, opening

__all__ = [
    "closing",
    "decompose_concave",
    "dilation",
    "erosion",
    "hit_or_miss",
    "opening",
    "split_concave",
]
