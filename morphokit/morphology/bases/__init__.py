"""Window operators on masks as algebraic objects, and their forms as erosions and dilations.

After R. F. Hashimoto, J. Barrera and E. R. Dougherty, "From the sup-decomposition to a sequential
decomposition", ISMM 2000. The work grows exponentially with the window, and has stated limits.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
