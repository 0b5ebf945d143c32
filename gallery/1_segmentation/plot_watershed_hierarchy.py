"""
Exactly the regions you want
============================

A watershed hierarchy ranks all borders once; any number of regions is then one cut. After F. Meyer,
"Flooding and segmentation" (ISMM 2000).
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data

from morphokit import filters, graph, morphology, viz

image = data.astronaut()[::2, ::2]
gradient = filters.multiscale_gradient(image, 2, channel_axis=-1)
tree = graph.watershed_hierarchy(gradient, "volume")
coarse = tree.cut(n_regions=15)
edited = graph.coarsen(tree, graph.refine(tree, coarse, (60, 112), 14), (230, 60), 2)
cuts = {
    "Fig. 3b: 60 regions": tree.cut(n_regions=60),
    "Fig. 3c: 15 regions": coarse,
    "Head refined, suit coarsened": edited,
    "15 regions by dynamics": graph.watershed_hierarchy(gradient, "dynamics").cut(n_regions=15),
}
viz.panels(
    {"Fig. 3a: image": image, "All borders: saliency": -(graph.saliency_map(tree) ** 0.3)}
    | {title: color.label2rgb(labels, image, kind="avg") for title, labels in cuts.items()}
)

# %%
# The last panel, beside the 15 regions by volume, is also Fig. 1 of Zanoguera, Marcotegui and
# Meyer: contrast alone picks small, bright details.
#
# In Fig. 1, all lakes deepen at the same speed, and a basin ends when its lake spills. In Fig. 2,
# a fuzzy marker slows the source under the black bar fivefold, so that its basin lasts.

relief = np.interp(np.arange(101), np.arange(0, 101, 10), [3, 9, 0, 7, 5.5, 8, 2, 6, 3.5, 10, 4.5])
_, axes = plt.subplots(2, 4, figsize=(10, 4), sharey=True, layout="constrained")
for row, name, strength in zip(axes, ["Fig. 1", "Fig. 2"], [0, 0.8], strict=True):
    strengths = strength * (np.arange(101) == 40)
    tree = graph.watershed_hierarchy(relief, "dynamics", strengths=strengths)
    for ax, depth in zip(row, [1, 2, 4, 5.7], strict=True):
        ceiling = relief + depth * (1 - strengths)
        ax.fill_between(
            range(101), morphology.reconstruction(ceiling, relief, "erosion"), color="C0"
        )
        ax.fill_between(range(101), relief, color="tan")
        ax.scatter(
            range(101),
            [11] * 101,
            c=tree.cut(threshold=depth),
            marker="s",
            s=20,
            cmap="Set1",
            vmin=1,
            vmax=9,
        )
        ax.plot([37, 43], [-0.5, -0.5], "k", lw=4 * (strength > 0))
        ax.set(title=f"{name}: depth {depth}", xticks=[], yticks=[])
plt.show()
