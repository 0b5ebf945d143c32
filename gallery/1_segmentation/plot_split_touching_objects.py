"""
Split touching objects
======================

The steps of ``make demo``. A top-hat levels the uneven light, and area filters remove specks and
the relief on the coins. Each summit of the distance transform then marks one object, and the
watershed shares out the mask among them.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data, filters

from morphokit import morphology, segmentation

image = data.coins()
level = morphology.white_tophat(image, np.ones((71, 71)))
clean = morphology.area_closing(morphology.area_opening(level, 200), 800)
mask = clean > filters.threshold_li(clean)
depth = morphology.distance_transform(mask)
markers = morphology.label(morphology.extended_maxima(depth, 3.5))
labels = segmentation.watershed(-depth, markers, mask=mask)

panels = {
    "Image": image,
    "Background removed": level,
    "Area filtered": clean,
    "Mask": mask,
    "Distance transform": depth,
    f"Watershed: {labels.max()} objects": color.label2rgb(labels),
}
_, axes = plt.subplots(2, 3, figsize=(10, 5.8), layout="constrained")
for ax, (title, panel) in zip(axes.flat, panels.items(), strict=True):
    ax.imshow(panel, cmap="gray")
    ax.set(title=title, xticks=[], yticks=[])
plt.show()
