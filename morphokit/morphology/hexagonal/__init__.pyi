from ._operators import (
    closing,
    dilation,
    erosion,
    from_square,
    opening,
    thickening,
    thinning,
    to_square,
)

__all__ = [
    "closing",
    "dilation",
    "erosion",
    "from_square",
    "opening",
    "thickening",
    "thinning",
    "to_square",
]
