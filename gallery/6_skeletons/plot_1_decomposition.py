"""
The morphological skeleton
==========================

How can a shape be stored as a few points, from which it comes back exactly? Keep the centre and
size of each *maximal* disk or square: one that fits in the shape, and lies in no larger one that
does. This page follows Chapters 1, 2 and 4 of R. Kresch, "Morphological image representation for
coding applications" (1995). Figure numbers are the thesis's; the images are ours.
"""

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap
from scipy import ndimage as ndi
from skimage import data, draw

from morphokit import morphology, viz
from morphokit.morphology import skeleton_decomposition

# Pictures of indices: the background, a shape, a part of it, and points.
STYLE = {"cmap": ListedColormap(["white", "0.82", "tab:blue", "red"]), "vmin": 0, "vmax": 3}

horse = ~data.horse()[::2, ::2]
skeleton = skeleton_decomposition(horse)
is_point = skeleton.to_image() > 0

# %%
# Three definitions
# -----------------
# A fire lit on the outline meets itself on the skeleton. The skeleton is also the ridge of the
# distance to the background, and the set of the centres of the maximal elements. On a grid, with
# squares for disks, all three give the same pixels.

distance = morphology.distance_transform(np.pad(horse, 1), metric="chessboard")[1:-1, 1:-1]
assert np.array_equal(is_point, horse & (distance == ndi.maximum_filter(distance, 3)))
fronts = np.where(distance % 4 == 1, 2, horse)
axes = viz.panels(
    {
        "Fig. 1.1: fronts of a grass fire": np.where(is_point, 3, fronts),
        "Fig. 1.3: the distance and its ridge": np.where(is_point, 3, 0),
    },
    **STYLE,
)
axes[1].imshow(np.ma.masked_where(is_point | ~horse, distance), cmap="Blues", vmin=-5)

minimal = skeleton.reduce("minimal")
(ax,) = viz.panels(
    {f"Fig. 1.2: {len(skeleton)} centres, and some of their squares": horse + 2 * is_point},
    width=6,
    **STYLE,
)
for (row, column), (order,) in zip(minimal.points[::-7], minimal.orders[::-7], strict=True):
    corner = column - order - 0.5, row - order - 0.5
    ax.add_patch(plt.Rectangle(corner, 2 * order + 1, 2 * order + 1, fill=False, color="tab:blue"))

# %%
# Partial reconstruction
# ----------------------
# The *order* of a point is the radius of its square. Without the low orders, the skeleton rebuilds
# an opening: the legs go first, and the body stays.

panels = {}
for order in 0, 4, 12:
    count = np.count_nonzero(skeleton.orders >= order)
    rebuilt = skeleton.reconstruct(min_order=order)
    box = np.ones((2 * order + 1,) * 2)
    assert np.array_equal(rebuilt, morphology.opening(horse, box, mode="constant"))
    panels[f"Fig. 1.4: orders from {order}, {count} points"] = 1 * horse + rebuilt
viz.panels(panels, **STYLE)

# %%
# The operators behind it
# -----------------------
# Blue is the result, over the grey shape. Dilation and closing fill the notch; erosion and opening
# remove the spike. The skeleton's points of order n are the corners of the n-th erosion: what an
# opening takes from it.

shape = np.zeros((90, 110), bool)
shape[draw.polygon([20, 20, 72, 72], [18, 70, 92, 18])] = True
shape[6:20, 40:45] = True
shape[52:73, 50:55] = False
panels = {}
for letter, name in zip("abcd", ["dilation", "erosion", "opening", "closing"], strict=True):
    result = getattr(morphology, name)(shape, morphology.disk(5))
    panels[f"Fig. 2.2{letter}: {name}"] = np.where(result, 2, shape)
for ax in viz.panels(panels, **STYLE):
    ax.contour(shape, [0.5], colors="k", linewidths=0.8)

# %%
# Grey images
# -----------
# A grey image is the solid below its graph, its *umbra*, and the same operators apply to that.

image = data.camera()[60:260, 150:350]
panels = {"Fig. 2.6a: original": image}
for letter, name in zip("bcde", ["dilation", "erosion", "closing", "opening"], strict=True):
    panels[f"{letter}: {name}"] = getattr(morphology, name)(image, np.ones((7, 7)))
viz.panels(panels, ncols=5, vmin=0, vmax=255)

# %%
# Each subset of a grey skeleton holds the bright details of one width: hair and glints in subset 0,
# and the collar in subsets 1 and 2. They are shown four times as bright.

grey = skeleton_decomposition(image, residue="difference")
assert np.array_equal(grey.reconstruct(), image)
panels = {}
for order in range(3):
    box = np.ones((2 * order + 1,) * 2)
    panels[f"Fig. 4.1: erosion {order}"] = morphology.erosion(image, box)
for order in range(3):
    subset = grey[grey.orders[:, 0] == order]
    panels[f"subset {order}"] = 4.0 * subset.to_image(subset.values)
viz.panels(panels, ncols=3, width=9, vmin=0, vmax=255)

# %%
# There are two grey skeletons, with the same points. In the umbra approach a point has the height
# of its element, and the signal is the maximum of the elements. In the sup-inf approach it has
# only what the element adds to the wider ones, which is ``residue="difference"`` here.

signal = np.array([0, 2, 4, 4, 4, 2, 0, 1, 3, 6, 3, 1, 0, 5, 0])
figure, axes = plt.subplots(2, 3, figsize=(10, 4.5), sharex=True, sharey=True, layout="constrained")
for row, residue, letters in zip(axes, ["umbra", "difference"], ["bcd", "efg"], strict=True):
    found = skeleton_decomposition(signal, residue=residue)
    for order, ax in enumerate(row):
        subset = found[found.orders[:, 0] == order]
        ax.bar(range(signal.size), signal, 1, color="0.85")
        ax.stem(subset.points[:, 0], subset.values, linefmt="r", basefmt=" ")
        ax.set_title(f"Fig. 4.2{letters[order]}: {residue}, order {order}", fontsize=10)
        ax.set_xticks(range(0, signal.size, 2))
plt.show()
