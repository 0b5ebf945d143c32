"""
Gradients for colour watersheds
===============================

After M. C. d'Ornellas and R. van den Boomgaard, "A morphological multi-scale gradient for color
image segmentation" (ISMM 2000).
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data
from skimage.segmentation import mark_boundaries

from morphokit import filters, morphology, segmentation, viz

image = data.coffee()[::2, ::2]
ordered = {"channel_axis": -1, "combine": "lexicographic"}
scaled = {n: filters.multiscale_gradient(image, n, method="opened", **ordered) for n in (4, 5)}
viz.panels(
    {
        "Fig. 1a: image": image,
        "1b: by ordered colours": filters.morphological_gradient(image, **ordered),
        "1c: greatest of the channels": filters.morphological_gradient(image, channel_axis=-1),
        "1d: multiscale, 5 scales": scaled[5],
    },
    ncols=2,
    width=8,
)

# %%
# All four watersheds start from the minima deeper than 20. The paper's diagram of the first two is
# lost. Here both filter each channel, and combine them before or after taking the gradient.

filtered = morphology.opening(image, morphology.disk(1), channel_axis=-1)
gradients = {
    "3a: channels combined first": filters.morphological_gradient(filtered.max(axis=-1)),
    "3b: gradients combined": filters.morphological_gradient(filtered, channel_axis=-1),
    "3c: multiscale, 4 scales": scaled[4],
    "3d: multiscale, 5 scales": scaled[5],
}
panels = {}
for title, gradient in gradients.items():
    labels = segmentation.watershed(
        gradient, morphology.label(morphology.extended_minima(gradient, 20))
    )
    panels[f"Fig. {title} ({np.max(labels)} regions)"] = mark_boundaries(
        image, labels, (0, 1, 1), mode="inner"
    )
viz.panels(panels, ncols=2, width=8)
plt.show()
