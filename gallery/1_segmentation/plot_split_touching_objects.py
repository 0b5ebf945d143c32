"""
Split touching objects
======================

The steps of ``make demo``, on coins that have been pushed together. A top-hat levels the uneven
light, and area filters remove specks and the relief. Each summit of the distance transform then
marks one object, and the watershed shares out the mask among them.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data, filters

from morphokit import morphology, segmentation, viz

row = np.pad(data.coins()[95:155], [(0, 36), (0, 0)], "edge")
image = np.maximum(row, row[::-1])
level = morphology.white_tophat(image, np.ones((1, 101)))
clean = morphology.area_closing(morphology.area_opening(level, 200), 200)
mask = clean > filters.threshold_li(clean)
depth = morphology.distance_transform(mask)
markers = morphology.label(morphology.extended_maxima(depth, 2))
labels = segmentation.watershed(-depth, markers, mask=mask)
viz.panels(
    {
        "Image": image,
        "Background removed": level,
        "Area filtered": clean,
        f"Mask: {morphology.label(mask).max()} components": mask,
        "Distance transform": depth,
        f"Watershed: {labels.max()} objects": color.label2rgb(labels),
    },
    ncols=2,
)
plt.show()
