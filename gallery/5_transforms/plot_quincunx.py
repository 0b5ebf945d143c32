"""
Pyramids and wavelets on the quincunx lattice
=============================================

H. J. A. M. Heijmans and J. Goutsias, "Morphological pyramids and wavelets based on the quincunx
lattice" (ISMM 2000), halve the samples at each level. Odd levels are shown turned by 45 degrees.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import transform, viz

row, column = np.indices((9, 9))
lattices = {"Fig. 1: every second sample": (row + column) % 2 == 0}
viz.panels({**lattices, "every second of those": (row | column) % 2 == 0}, width=6)

image, turn = data.camera()[::2, ::2], transform.quincunx.unpack
half = transform.quincunx.adjunction_pyramid(image, 1)[-1]
first, second, coarse = transform.quincunx.adjunction_pyramid(image, 2)
viz.panels(
    {
        "Fig. 2: image": image,
        "approximation": image - first,
        "detail": first,
        "level 1": turn(half),
        "its approximation": turn(half - second),
        "its detail": turn(second),
    },
    ncols=3,
)

# %%
# Lifting stores as many coefficients as there are pixels, and its coarse image keeps the peaks.

once, twice = transform.quincunx.max_lifting(image, 1), transform.quincunx.max_lifting(image, 2)
viz.panels(
    {
        "Fig. 5: level 1": turn(once),
        "its details": turn(once, parity=1),
        "level 2": twice[::2, ::2],
        "details": twice[1::2, 1::2],
    }
)
print(
    "Pyramid inverts:",
    (transform.quincunx.inverse_adjunction_pyramid([first, second, coarse]) == image).all(),
)
print("Lifting inverts:", (transform.quincunx.inverse_max_lifting(twice, 2) == image).all())
plt.show()
