"""
The first watershed
===================

After S. Beucher and C. Lantuéjoul, "Use of watersheds in contour detection" (1979), on synthetic
images. They define the watershed through distances and zones of influence inside a set.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data, filters

import morphokit
from morphokit import morphology, segmentation, viz

horse = ~data.horse()
markers = np.zeros(horse.shape, int)
markers[[60, 120, 200, 220], [345, 150, 30, 285]] = 1, 2, 3, 4
zones = segmentation.influence_zones(markers, mask=horse, lines=True)
viz.panels(
    {
        "Fig. 1: geodesic distance from the head": morphology.geodesic_distance(
            horse, markers == 1
        ),
        "Fig. 2: zones of influence": color.label2rgb(zones, bg_color=(1, 1, 1)),
    },
    width=8,
    cmap="turbo",
)

# %%
# Contours are the watershed of the gradient, with no threshold to choose. Every minimum of the
# gradient gives a region, so the facets are found only if it is smooth. We fill its shallow minima.

steel, _ = morphokit.data.polycrystal()
gradient = morphokit.filters.morphological_gradient(steel)
facets = segmentation.immersion_watershed(
    morphology.h_minima_transform(gradient, 4), connectivity=2
)
viz.panels(
    {
        "Fig. 4: facets": steel,
        "Fig. 5: contours": segmentation.find_boundaries(facets) * 255 | steel,
    },
    width=7,
)

# %%
# Halos make bubbles look larger than they are. The bubbles are those basins that hold a minimum of
# the image itself.

plate, truth = morphokit.data.bubbles()
basins = segmentation.immersion_watershed(
    morphokit.filters.morphological_gradient(filters.gaussian(plate)), connectivity=2
)
minima = morphology.extended_minima(plate, 10)
bubbles = np.isin(basins, basins[minima & (basins > 0)])
overlap = (bubbles & (truth > 0)).sum() / (bubbles | (truth > 0)).sum()
viz.panels(
    {
        "Fig. 6: bubbles": plate,
        "Fig. 7: all contours": ~segmentation.find_boundaries(basins),
        "Fig. 8: minima": minima,
        f"Fig. 9: overlap {overlap:.2f}": bubbles,
    }
)
plt.show()
