"""Fast mathematical morphology in scikit-image's conventions."""

import lazy_loader

from ._core import jit as _jit  # noqa: F401  (loads Numba now, not during the first call)

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
