"""Trace thin lines as straight segments, and link those into a network, such as of roads.

After A. Katartzis, V. Pizurica and H. Sahli, "Application of mathematical morphology and Markov
random field theory to the automatic extraction of linear features in airborne images", ISMM 2000.
`morphokit.filters.line_response` gives the response and the orientation that these start from.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
