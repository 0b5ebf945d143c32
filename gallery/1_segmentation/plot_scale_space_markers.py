"""
Markers by depth and distance
=============================

After N. J. Leite and M. D. Teixeira, "An idempotent scale-space approach for morphological
segmentation" (ISMM 2000), on other images. Erosion by a paraboloid keeps the minima that no deeper
one is near. Contours move if they are taken from the eroded image, but not from the original.
"""

import matplotlib.pyplot as plt
import numpy as np
import skimage
from skimage.segmentation import mark_boundaries

from morphokit import data, filters, morphology, segmentation, viz
from morphokit.morphology import scale_space


def contours(image: np.ndarray, minima: np.ndarray, flat: float = 0) -> np.ndarray:
    """Run Algorithm 2, with the ridges between the minima as one more marker."""
    filled = morphology.reconstruction(np.where(minima, image, image.max()), image, "erosion")
    gradient = np.maximum(filters.morphological_gradient(filled) - flat, 0)
    markers = morphology.label(minima & ~(morphology.dilation(gradient, np.ones((7, 7))) == 0))
    ridges = segmentation.watershed(image, markers, watershed_line=True) == 0
    return segmentation.watershed(gradient, np.where(ridges, markers.max() + 1, markers))


def shown(image: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Draw the contours on the image."""
    return mark_boundaries(image / 255, labels, (1, 0, 0), mode="inner")


coins = morphology.area_closing(255 - skimage.data.coins()[90:240, :245], 800)
eroded, minima = (
    scale_space.dilation_erosion(coins, -5),
    scale_space.extrema(coins, -5, idempotent=False),
)
viz.panels(
    {
        "Fig. 1a: image": coins,
        "1b: contours of the eroded image": shown(coins, contours(eroded, minima)),
        "1c: contours of the original": shown(coins, contours(coins, minima)),
    }
)

# %%
# A coarse scale loses weak spots beside strong ones, and a fine one keeps noise. K drops the
# markers that have no gradient above it around them. H holds the erosion back at high walls.

gel = skimage.filters.gaussian(data.gel(160)[0] / 1, 0.7)
settings = {
    "Fig. 2b: scale -1/2": (-0.5, 0, None),
    "2c: scale -1/4": (-0.25, 0, None),
    "2d: -1/4, K = 10": (-0.25, 10, None),
    "Fig. 4a: -1/2, K = 10, H = 15": (-0.5, 10, 15),
    "4b: -1/2, K = 10, H = 10": (-0.5, 10, 10),
}
viz.panels(
    {"Fig. 2a: gel": gel}
    | {
        k: shown(gel, contours(gel, scale_space.extrema(gel, s, height=h), flat))
        for k, (s, flat, h) in settings.items()
    }
)

# %%
# A barrier keeps pale nuclei beside dark ones. This image is smoother than the paper's, which
# takes a scale of -1 and a barrier of 20.

tissue = skimage.filters.gaussian(skimage.data.immunohistochemistry()[:170, :170].mean(axis=-1), 3)
viz.panels(
    {"Fig. 3a: tissue": tissue}
    | {
        k: shown(tissue, contours(tissue, scale_space.extrema(tissue, -4, barrier=h)))
        for k, h in [("3b: scale -4", None), ("3c: barrier 10", 10)]
    }
)
plt.show()
