"""Decimation, convolution and quantisation as erosions, each with its adjoint dilation.

After R. Keshet, "A morphological view on traditional signal processing", ISMM 2000. For the linear
operators, images are periodic, and one is below another if its Fourier coefficients have the same
phases and no greater sizes. For quantisation, a value is below another if it lies between that and
0; the infimum of that order is `morphokit.morphology.activity.infimum`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
