"""Basis representation of binary window operators, and their decomposition into simple steps.

An operator is held as a union of hit-or-miss transforms. An increasing one can be searched for a
form as a sequence of erosions and dilations. The work grows exponentially with the window, and has
stated limits.

After R. F. Hashimoto, J. Barrera and E. R. Dougherty, "From the sup-decomposition to a sequential
decomposition", ISMM 2000.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
