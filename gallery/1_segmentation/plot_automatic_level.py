"""
Automatic choice of a segmentation level
========================================

A hierarchy offers every number of regions, and someone has to choose. I. Vanhamel, H. Sahli and
I. Pratikakis, "Automatic watershed segmentation of color images" (ISMM 2000), let a score do that.
They rank the watershed borders of the di Zenzo colour gradient by their dynamics, list the levels
at which a statistical test tells two merging regions apart, and compare three scores:

- LY, by Liu and Yang, weighs the colour error against the number of regions. Lowest wins.
- GLY is their variant, which does not penalise small regions. Lowest wins.
- CH sets the contrast along a region's border against the error inside it. Highest wins.

The paper's photographs were not available to us. Its test statistic never rejects as printed, so we
use the usual one. That lists hundreds of levels, of which we score 14 with at least 20 regions.
"""

# sphinx_gallery_thumbnail_number = 4

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data, transform

from morphokit import filters, graph, segmentation, viz

SCORES = {"LY": "liu-yang", "GLY": "generalized", "CH": "contrast"}
photographs = {
    "coffee": transform.resize(data.coffee()[:, 100:500], (200, 200)),
    "astronaut": transform.resize(data.astronaut(), (200, 200)),
}


class Stack:
    """The levels of one photograph's hierarchy in one colour space, with their scores."""

    def __init__(self, photograph: np.ndarray, space: str) -> None:
        self.photograph = photograph
        image = color.rgb2lab(photograph) if space == "Lab" else 255 * photograph
        gradient = filters.di_zenzo_gradient(image, kind="difference", channel_axis=-1)
        self.tree = graph.watershed_hierarchy(gradient, "dynamics")
        levels = graph.hotelling_levels(self.tree, image, channel_axis=-1)
        levels = levels[levels >= 20]
        self.levels = np.unique(levels[np.geomspace(1, levels.size, 14).astype(int) - 1])
        self.curves = {}
        self.chosen = {}
        for name, score in SCORES.items():
            labels, _, self.curves[name] = graph.select_cut(
                self.tree,
                image,
                score=score,
                n_regions=self.levels,
                channel_axis=-1,
                return_scores=True,
            )
            self.chosen[name] = labels.max()

    def mosaic(self, n_regions: int) -> np.ndarray:
        """Paint the regions of a level with their mean colours."""
        labels = self.tree.cut(n_regions=n_regions)
        return segmentation.mosaic(self.photograph, labels, channel_axis=-1)


stacks = {
    (name, space): Stack(photograph, space)
    for name, photograph in photographs.items()
    for space in ("Lab", "RGB")
}

# %%
# The problem: the plain watershed has thousands of regions.

panels = {}
for name, letters in ("coffee", "ab"), ("astronaut", "cd"):
    tree = stacks[name, "Lab"].tree
    panels[f"Fig. 2{letters[0]}: {name}"] = photographs[name]
    panels[f"2{letters[1]}: {tree.n_leaves} basins"] = viz.color_labels(
        tree.cut(n_regions=tree.n_leaves)
    )
viz.panels(panels)

# %%
# The chosen levels
# -----------------
# Each row has the three levels that the scores choose from one hierarchy. As in the paper, GLY and
# CH improve on LY, and CH keeps the main shapes with under a third of the regions.
#
# Two things differ. The paper's choices are neighbouring levels, while here LY rises with the
# number of regions, and so takes a level so coarse that only a few glints are left. And GLY, which
# in the paper drops details, chooses a finer level here than CH.

for figure, space in (3, "Lab"), (4, "RGB"):
    panels = {}
    for name in photographs:
        stack = stacks[name, space]
        for score in "GLY", "CH", "LY":
            level = stack.chosen[score]
            panels[f"Fig. {figure}: {name}, {space}\n{score} chooses {level} regions"] = (
                stack.mosaic(level)
            )
        assert min(stack.chosen["CH"], stack.chosen["GLY"]) > 5 * stack.chosen["LY"]
        assert stack.chosen["CH"] < stack.tree.n_leaves / 3
    viz.panels(panels, ncols=3, width=9)

# %%
# Here is the choice of CH at a larger size. No number of regions was given.

stack = stacks["astronaut", "Lab"]
level = stack.chosen["CH"]
viz.panels({f"CH chooses {level} regions": stack.mosaic(level)}, width=5)

# %%
# The scores at each level
# ------------------------
# Each curve is divided by its maximum, and a dot marks its choice.

_, axes = plt.subplots(1, 3, figsize=(10, 3), layout="constrained")
for ax, score in zip(axes, SCORES, strict=True):
    for (name, space), stack in stacks.items():
        curve = stack.curves[score] / stack.curves[score].max()
        best = list(stack.levels == stack.chosen[score])
        ax.semilogx(stack.levels, curve, "o-", markevery=best, label=f"{name}, {space}")
    ax.set(title=f"Fig. 5: {score}", xlabel="regions")
axes[0].legend(fontsize=8)
plt.show()
