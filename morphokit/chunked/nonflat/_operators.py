"""Non-flat filters, with a halo."""

from typing import Any

import numpy as np

from ...morphology import nonflat
from .._filters import with_halo


def _reach(options: dict[str, Any], ndim: int) -> Any:
    given = options["structure"]
    return sum(
        np.array(np.shape(part)) // 2 for part in (given if np.ndim(given[0]) == ndim else [given])
    )


erosion = with_halo(nonflat.erosion, _reach, 1, module="nonflat")
dilation = with_halo(nonflat.dilation, _reach, 1, module="nonflat")
opening = with_halo(nonflat.opening, _reach, 2, module="nonflat")
closing = with_halo(nonflat.closing, _reach, 2, module="nonflat")
