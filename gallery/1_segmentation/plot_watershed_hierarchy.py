"""
Hierarchical watershed
======================

A watershed has one region for each minimum, which is far too many. F. Meyer, "Flooding and
segmentation" (ISMM 2000), lets all the lakes grow at the same rate: in depth, in area or in volume.
A basin ends when its lake spills into another. That ranks all the borders at once, and any number
of regions is then one cut of the hierarchy.

In Fig. 1 the lakes deepen at the same speed, and the bar on top shows the basins that are left. In
Fig. 2 a fuzzy marker slows the source above the black bar fivefold, so that its basin lasts.
"""

# sphinx_gallery_thumbnail_number = 4

import matplotlib.pyplot as plt
import numpy as np
import sample_data
from matplotlib.colors import LightSource

from morphokit import filters, graph, morphology, segmentation, viz

x = np.arange(101)
relief = np.interp(x, x[::10], [3, 9, 0, 7, 5.5, 8, 2, 6, 3.5, 10, 4.5])
markers = {"Fig. 1": np.zeros(x.size), "Fig. 2": 0.8 * (x == 40)}
_, rows = plt.subplots(2, 4, figsize=(10, 4), sharey=True, layout="constrained")
for axes, (figure, strengths) in zip(rows, markers.items(), strict=True):
    tree = graph.watershed_hierarchy(relief, "dynamics", strengths=strengths)
    for ax, depth in zip(axes, [1, 2, 4, 5.7], strict=True):
        water = morphology.reconstruction(relief + depth * (1 - strengths), relief, "erosion")
        basins = tree.cut(threshold=depth)
        ax.fill_between(x, water, color="C0")
        ax.fill_between(x, relief, color="tan")
        ax.bar(x, 0.8, 1, bottom=10.6, color=plt.get_cmap("Set1")(basins - 1))
        if strengths.any():
            ax.plot([37, 43], [-0.5, -0.5], "k", linewidth=4)
        ax.set(title=f"{figure}: depth {depth}", xticks=[], yticks=[])

# %%
# Any number of regions
# ---------------------
# On the gradient of a photograph, flooding by volume balances size and contrast. Each region is
# painted with its mean colour. As in the bottom row of Fig. 3, the user can then split one region
# and merge others, which only moves up or down the same hierarchy. The top of the hair is as dark
# as the wall, and shares a region with it at the coarse levels.

image = sample_data.portrait()
gradient = filters.multiscale_gradient(image, 2, channel_axis=-1)
tree = graph.watershed_hierarchy(gradient, "volume")


def mosaic(labels: np.ndarray) -> np.ndarray:
    """Paint the regions with their mean colours, and draw their borders."""
    means = segmentation.mosaic(image, labels, channel_axis=-1).astype(np.uint8)
    means[segmentation.find_boundaries(labels, mode="inner")] = 255
    return means


coarse = tree.cut(n_regions=15)
refined = graph.refine(tree, coarse, (200, 150), 14)
coarsened = refined
for point in (100, 10), (100, 10), (10, 280):
    coarsened = graph.coarsen(tree, coarsened, point)
viz.panels(
    {
        "Fig. 3a: image": image,
        "3b: 60 regions": mosaic(tree.cut(n_regions=60)),
        "3c: 15 regions": mosaic(coarse),
        "All borders, the stronger the darker": -(graph.saliency_map(tree) ** 0.3),
        "Fig. 3, bottom: face split": mosaic(refined),
        "Fig. 3, bottom: some regions merged": mosaic(coarsened),
    },
    ncols=3,
    width=9,
)

# %%
# Volume against depth
# --------------------
# This is Fig. 1 of F. Zanoguera, B. Marcotegui and F. Meyer, "A segmentation pyramid for the
# interactive segmentation of 3-D images and video sequences" (ISMM 2000). Depth alone, called
# dynamics, spends its regions on small details of high contrast. The error is the root mean square
# difference between the image and its mosaic.

panels = {"Zanoguera et al., Fig. 1a: image": image}
errors = {}
for letter, attribute in ("b", "dynamics"), ("c", "volume"):
    labels = graph.watershed_hierarchy(gradient, attribute).cut(n_regions=15)
    residual = segmentation.mosaic(image, labels, channel_axis=-1) - image
    errors[attribute] = np.sqrt(np.mean(residual**2))
    panels[f"1{letter}: 15 by {attribute}, error {errors[attribute]:.1f}"] = mosaic(labels)
viz.panels(panels, width=9)
assert errors["volume"] < 0.9 * errors["dynamics"]

# %%
# Flooding real terrain
# ---------------------
# The paper's pictures are profiles and gradients, but the same floods run on an elevation model.
# The edge of the map acts as a wall, so valleys that leave it hold lakes. As the lakes deepen they
# spill, and their catchment basins (red borders) merge: Fig. 1 in two dimensions.

terrain = sample_data.terrain()
relief_map = LightSource().shade(
    terrain, plt.get_cmap("copper"), blend_mode="soft", dx=90, dy=90, vmin=-600
)[..., :3]
tree = graph.watershed_hierarchy(terrain, "dynamics")
panels = {}
for depth in 10, 25, 50, 100:
    water = morphology.reconstruction(terrain + depth, terrain, "erosion")
    basins = tree.cut(threshold=depth)
    picture = relief_map.copy()
    picture[water > terrain] = (0.15, 0.45, 0.85)
    picture[segmentation.find_boundaries(basins)] = (0.8, 0, 0)
    panels[f"Lakes up to {depth} m deep: {basins.max()} basins"] = picture
viz.panels(panels, ncols=2)
plt.show()
