"""
Filter by shape or by texture
=============================

Simplicity, area over perimeter, is low for text and fur whatever their size or contrast. Entropy is
low where a structure holds few grey levels. Neither grows with the structure, so the decision rule
matters. After Figs. 13 to 15 of P. Salembier, A. Oliveras and L. Garrido, "Antiextensive connected
operators for image and sequence processing" (1998), on other photographs.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import viz
from morphokit.morphology import attribute_filter


def both(image: np.ndarray, attribute: str, least: float, rule: str = "viterbi") -> np.ndarray:
    """Filter the bright structures, then the dark ones."""
    bright = attribute_filter(image, attribute, least, rule=rule)
    return attribute_filter(bright, attribute, least, rule=rule, structures="dark")


image = data.astronaut()[::2, ::2, 1]
image[200:250, 90:250] = 255 - data.page()[2:102:2, :320:2]
viterbi, direct = both(image, "simplicity", 1), both(image, "simplicity", 1, "direct")
viz.panels(
    {
        "Fig. 13a: image": image,
        "Fig. 13b: simplicity 1": attribute_filter(image, "simplicity", 1, rule="viterbi"),
        "Fig. 13c: then its dual": viterbi,
        "Fig. 14a: Viterbi, detail": viterbi[130:, 100:226],
        "Fig. 14b: direct, detail": direct[130:, 100:226],
        "Where they differ": (viterbi != direct)[130:, 100:226],
    }
)

# %%
camera, coins = data.camera()[::2, ::2], data.coins()[:256, :256]
viz.panels(
    {
        "Fig. 15a: image": camera,
        "Fig. 15b: entropy 5 bits": both(camera, "entropy", 5),
        "Fig. 15c: image": coins,
        "Fig. 15d: entropy 5 bits": both(coins, "entropy", 5),
    }
)
plt.show()
