"""Fast mathematical morphology in scikit-image's conventions."""

from ._core import jit as _jit  # noqa: F401  (loads Numba now, not during the first call)
from ._core.namespaces import attach as _attach

__version__ = "0.1.0"

_attach(__name__)
