"""
Tame an oversegmentation
========================

After chapter 3 of W.-C. Lin, "Mathematical morphology and its applications on image segmentation"
(2000), on other photographs. The watershed of a gradient has a region for every minimum. Either
merge similar regions afterwards, or fill the shallow minima first.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data
from skimage.segmentation import mark_boundaries

from morphokit import filters, morphology, segmentation, viz

image = data.astronaut()[10:250, 110:350]
gradient = filters.multiscale_gradient(image, channel_axis=-1, combine="mean")
basins = segmentation.watershed(gradient)
results = {
    "Figs. 3.3, 3.8: watershed": basins,
    "Fig. 3.4: merged up to 15": segmentation.merge_regions(image, basins, 15, channel_axis=-1),
    "Fig. 3.8: 16 iterations": segmentation.watershed(
        morphology.fill_shallow_minima(gradient, 3, max_num_iter=16)
    ),
}
viz.panels(
    {
        f"{k}, {v.max()} regions": mark_boundaries(image, v, (0, 0, 1), mode="inner")
        for k, v in results.items()
    }
)

# %%
# Wider scales resist noise, but thicken the edges. Colour shows edges that grey hides, such as
# those of a green square that we paint with the grey level of the table.

coffee = data.coffee()[::2, ::2].astype(float)
coffee[20:60, 240:280] += 90 * np.array([-1, 0.2125 / 0.7154, 0])
grey = color.rgb2gray(coffee)
edges = {
    "Fig. 3.6: Chanda's, scale 1": filters.multiscale_edges(grey, [1]),
    "Fig. 3.6: scale 5": filters.multiscale_edges(grey, [5]),
    "Blur-minimum, size 5": filters.blur_minimum_edges(grey, 5),
    "Fig. 3.7: Wang's, 2 scales": filters.multiscale_gradient(grey, 2),
    "Fig. 4.4: grey, 3 scales": filters.multiscale_gradient(grey),
    "Fig. 4.4: colour, 3 scales": filters.multiscale_gradient(
        coffee, channel_axis=-1, combine="mean"
    ),
}
viz.panels({title: strength**0.5 for title, strength in edges.items()})
plt.show()
