"""
Watershed by the image foresting transform
==========================================

The usual watershed algorithm labels a pixel as soon as a flood touches it. R. Lotufo and
A. Falcão, "The ordered queue and the optimality of the watershed approaches" (ISMM 2000), ask when
that is right. They define the watershed as a forest of cheapest paths from the markers, where a
path costs as much as its highest step. Their image foresting transform (IFT) finds that forest for
any cost of a step, so it also segments without a gradient, and in colour.

Figs. 1 and 3 use the paper's own arrays. In Fig. 1 the markers are the two bottom corners, and each
arrow is the last step of a cheapest path. Plateaus are shared out by distance.
"""

# sphinx_gallery_thumbnail_number = 5

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import filters, segmentation, viz


def digits(rows: str) -> np.ndarray:
    """Read an array written as rows of digits."""
    return np.array([[int(digit) for digit in row] for row in rows.split()])


relief = digits("333333 344443 222222 111111 011110")
markers = digits("000000 000000 000000 000000 100002")
labels, _, predecessors = segmentation.image_foresting_transform(relief, markers, return_paths=True)

_, ax = plt.subplots(figsize=(4.5, 4), layout="constrained")
ax.imshow(labels, cmap="Pastel1", vmin=0.5, vmax=9.5)
for (row, column), predecessor in np.ndenumerate(predecessors):
    ax.text(column, row, relief[row, column], ha="center", va="center", fontsize=13)
    if predecessor >= 0:
        from_row, from_column = np.unravel_index(predecessor, relief.shape)
        arrow = {"arrowstyle": "->", "shrinkA": 9, "shrinkB": 9}
        ax.annotate("", (column, row), (from_column, from_row), arrowprops=arrow)
ax.set(title="Fig. 1: the watershed as a forest", xticks=[], yticks=[])

# %%
# A bridge one pixel wide
# -----------------------
# A gradient cannot resolve a line of one pixel. The difference between two neighbours can, but only
# if a waiting pixel may go over to a cheaper path, as in the IFT. White is the object's region.

image = digits("000000000 011000110 011000110 011111110 011000110 011000110 000000000")
markers = np.zeros_like(image)
markers[3, 1] = 1
markers[5, 4] = 2
gradient = filters.morphological_gradient(image, kind="internal")
results = {
    "Watershed of the gradient": segmentation.image_foresting_transform(gradient, markers),
    "Differences, first label stays": segmentation.image_foresting_transform(
        image, markers, weight="euclidean", relabel=False
    ),
    "Differences, IFT": segmentation.image_foresting_transform(image, markers, weight="euclidean"),
}
panels = {"Fig. 3: image": image, "Markers: object white, ground grey": 2 * markers % 3}
panels["Internal gradient"] = gradient
wrong = []
for name, labels in results.items():
    wrong.append(np.count_nonzero((labels == 1) != image))
    panels[f"{name}: {wrong[-1]} wrong"] = labels == 1
viz.panels(panels, ncols=3)
assert wrong[2] == 0 < min(wrong[:2])

# %%
# A basin without a marker
# ------------------------
# Two floods reach the rim of the middle basin at the same height. In the plain flood, the first to
# spill takes all of it. Cheapest paths share it, as if its minimum had been filled beforehand.

signal = np.array([0, 5, 1, 1, 1, 1, 5, 0])
ends = [1, 0, 0, 0, 0, 0, 0, 2]
_, axes = plt.subplots(1, 2, figsize=(8, 2.6), layout="constrained")
floods = {"Fig. 4a: ordered queue": "last", "Fig. 4b: IFT": "max"}
for ax, (title, path_cost) in zip(axes, floods.items(), strict=True):
    labels = segmentation.image_foresting_transform(signal, ends, path_cost=path_cost)
    ax.bar(range(signal.size), signal + 0.3, 1, color=plt.get_cmap("Pastel1")(labels - 1))
    ax.set(title=title, xticks=[], yticks=[])

# %%
# Colour, without a gradient
# --------------------------
# The paper has no photograph. Here a step costs the distance between two colours, and a few strokes
# mark the coffee, the table, the white of the cup, and the red china. The spoon has no marker, so
# its neighbours share it.

coffee = data.coffee()[::2, ::2]
strokes = np.zeros(coffee.shape[:2], int)
strokes[62:82, 120:170] = 1
strokes[10:190, 15:25] = 2
strokes[10:190, 270:280] = 2
strokes[20:24, 125:165] = 3
strokes[140:160, 60:80] = 4
strokes[100:150, 215:225] = 4
labels = segmentation.image_foresting_transform(
    coffee, strokes, weight="euclidean", channel_axis=-1
)
(ax,) = viz.panels({"Markers": viz.color_labels(strokes, coffee, alpha=1)}, width=6)
ax.contour(strokes > 0, [0.5], colors="white", linewidths=1)
outlined = viz.color_labels(labels, coffee, outlines=True, color="cyan", thickness=2)
viz.panels({"Regions of the cheapest paths": outlined}, width=6)
plt.show()
