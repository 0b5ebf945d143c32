"""
The best partition within a budget
==================================

After P. Salembier and L. Garrido, "Connected operators based on region-tree pruning" (ISMM 2000).
A binary partition tree records the merging of the most similar regions.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import graph, segmentation, viz

toy = np.array([[0, 0, 0, 0], [0, 10, 11, 0], [0, 14, 14, 0], [0, 0, 0, 0]])
tree = graph.binary_partition_tree(toy, criterion="mean")
_, axes = plt.subplots(1, 4, figsize=(10, 2.6), layout="constrained")
for ax, n in zip(axes, [4, 3, 2], strict=False):
    ax.imshow(tree.cut(n_regions=n), cmap="Pastel1", vmin=0.5, vmax=9.5)
    ax.set(title=f"Fig. 2: {n} regions", xticks=[], yticks=[])
viz.plot_tree(tree, ax=axes[3]).set_title("Their tree")

# %%
# Fig. 7: two prunings that both keep a PSNR of 31 dB. One has the fewest regions, the other the
# shortest contours. On its own image the paper finds 87 regions with 4491 pixels of contour, and
# 219 with 3684.

image = data.camera()[60:210, 150:330]
tree = graph.binary_partition_tree(image)
error = tree.attribute("variance", image=image) * tree.attribute("area")
panels = {}
for goal, cost in ("Fewest regions", 1), ("Shortest contours", tree.attribute("perimeter")):
    labels = graph.optimal_cut(tree, cost, error, budget=image.size * 255**2 / 10**3.1)
    means = np.bincount(labels.ravel(), image.ravel())[1:] / np.bincount(labels.ravel())[1:]
    length = sum(np.count_nonzero(np.diff(labels, axis=axis)) for axis in (0, 1))
    panels[f"Fig. 7: {goal.lower()}"] = means[labels - 1]
    panels[f"{labels.max()} regions, length {length}"] = ~segmentation.find_boundaries(
        labels, mode="subpixel"
    )
viz.panels(panels, ncols=2, width=8)
plt.show()
