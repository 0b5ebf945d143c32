"""
Remove small things, keep the texture
=====================================

An area filter flattens textures, because each grain is a small structure. With a ``tolerance``,
neighbours of similar value form one zone, and a large zone stays as it is. The figures are those
of P. Salembier, A. Oliveras and L. Garrido, "Antiextensive connected operators for image and
sequence processing" (1998), on another photograph.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import ndimage
from skimage import data

from morphokit import graph, morphology, segmentation, viz

image = data.camera()[::2, ::2]
zones = [segmentation.quasi_flat_zones(image, tolerance) for tolerance in range(13)]
means = {t: ndimage.mean(image, zones[t], np.arange(zones[t].max()) + 1) for t in (0, 4, 8)}
viz.panels(
    {f"Fig. 4: means, tolerance {t}": means[t][zones[t] - 1] for t in means}
    | {f"Contours, tolerance {t}": ~segmentation.find_boundaries(zones[t]) for t in means}
)
_, ax = plt.subplots(figsize=(6, 2.5), layout="constrained")
ax.plot([labels.max() for labels in zones], ".-")
ax.set(
    title="Fig. 5: fewer zones as the tolerance grows",
    xlabel="tolerance",
    ylabel="flat zones",
    ylim=0,
)

# %%
# Area filters of 1000 pixels, with a tolerance of 8: the grass keeps its texture. The flat ones are
# also Fig. 3 of P. Salembier and L. Garrido, "Connected operators based on region-tree pruning".

tree = graph.max_tree(image, tolerance=8)
flat = morphology.attribute_opening(image, "area", 1000)
soft = morphology.attribute_opening(image, "area", 1000, tolerance=8)
viz.panels(
    {
        "Fig. 19a: image": image,
        "Fig. 19b: flat opening": flat,
        "Fig. 19c: removed nodes": tree.reconstruct(tree.attribute("area") < 1000) * 255,
        "Fig. 19d: non-flat opening": soft,
        "Fig. 20a: flat open-close": morphology.attribute_closing(flat, "area", 1000),
        "Fig. 20b: non-flat open-close": morphology.attribute_closing(
            soft, "area", 1000, tolerance=8
        ),
    },
    vmin=0,
    vmax=255,
)
plt.show()
