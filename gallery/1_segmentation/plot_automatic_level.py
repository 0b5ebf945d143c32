"""
Choose a level without ground truth
===================================

After I. Vanhamel, H. Sahli and I. Pratikakis, "Automatic watershed segmentation of color images"
(ISMM 2000), on other photographs. The di Zenzo gradient gives a hierarchy by dynamics. A
statistical test lists its levels, and a score picks one. As in the paper, Liu and Yang's
score is the weakest: it takes the coarsest level on offer.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data, transform

from morphokit import filters, graph, viz

_, curves = plt.subplots(1, 3, figsize=(10, 3), layout="constrained")
panels = {}
for name, photograph in ("coffee", data.coffee()[:, 100:500]), ("astronaut", data.astronaut()):
    rgb = transform.resize(photograph, (128, 128))
    for figure, space, image in (3, "Lab", color.rgb2lab(rgb)), (4, "RGB", 255 * rgb):
        gradient = filters.di_zenzo_gradient(image, kind="difference", channel_axis=-1)
        tree = graph.watershed_hierarchy(gradient, "dynamics")
        levels = graph.hotelling_levels(tree, image, channel_axis=-1)
        levels = levels[levels >= 20]
        levels = np.unique(levels[np.geomspace(1, levels.size, 18).astype(int) - 1])
        cuts = {"Fig. 2: all basins": tree.cut(n_regions=tree.n_leaves)}
        for ax, score in zip(curves, ["liu-yang", "generalized", "contrast"], strict=True):
            cuts[f"Fig. {figure}: {score}"], _, scores = graph.select_cut(
                tree, image, score=score, n_regions=levels, channel_axis=-1, return_scores=True
            )
            (line,) = ax.semilogx(levels, scores / scores.max(), label=f"{name}, {space}")
            best = levels == cuts[f"Fig. {figure}: {score}"].max()
            ax.plot(levels[best], scores[best] / scores.max(), "o", color=line.get_color())
            ax.set(title=f"Fig. 5: {score}", xlabel="regions")
        for title, labels in cuts.items():
            panels[f"{title}\n{name}, {space}: {labels.max()}"] = color.label2rgb(
                labels, rgb, kind="avg"
            )
curves[0].legend(fontsize=8)
viz.panels(panels, width=9)
plt.show()
