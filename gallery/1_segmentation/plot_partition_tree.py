"""
Binary partition tree: the best partition within a budget
=========================================================

Which partition of an image has the fewest regions, or the shortest contours, for a given error?
Among all partitions the question is hopeless. P. Salembier and L. Garrido, "Connected operators
based on region-tree pruning" (ISMM 2000), ask it of a tree of regions, where one pass from the
leaves to the root answers it.

The tree records the merging of the two most similar neighbours, again and again. In Fig. 2, B and
C merge into E, which merges with D into F, which merges with A.
"""

# sphinx_gallery_thumbnail_number = 3
import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import graph, segmentation, viz

toy = np.array([[0, 0, 0, 0], [0, 10, 11, 0], [0, 14, 14, 0], [0, 0, 0, 0]])
tree = graph.binary_partition_tree(toy, criterion="mean")
names = "GFEABCD"  # of the nodes: the merges from the last, and then the flat zones
_, axes = plt.subplots(1, 4, figsize=(10, 2.8), layout="constrained")
for ax, n_regions in zip(axes, [4, 3, 2], strict=False):
    # The first merges have not happened yet, so their pixels stay with the nodes below.
    is_region = tree.parent < n_regions - 1
    nodes = tree.reconstruct(tree.inherit(np.arange(len(tree)), is_region))
    ax.imshow(nodes, cmap="Pastel1", vmin=-0.5, vmax=8.5)
    for node in np.unique(nodes):
        row, column = np.argwhere(nodes == node)[0]
        ax.text(column, row, names[node], ha="center", va="center", fontsize=13)
    ax.set(title=f"Fig. 2: {n_regions} regions", xticks=[], yticks=[])
height = tree.accumulate(tree.attribute("depth"), "max") - tree.attribute("depth")
drawn = graph.Tree(tree.parent, height, tree.node_map)
viz.plot_tree(drawn, np.arange(len(tree)), ax=axes[3], cmap="Pastel1", vmin=-0.5, vmax=8.5)
for label, name in zip(axes[3].texts, names, strict=True):
    label.set_text(name)
axes[3].set(title="Their tree", ylabel="merge", yticks=[1, 2, 3])

# %%
# Fig. 7 shows two prunings that both keep a PSNR of 31 dB. The first has the fewest regions, and
# they are ragged. The second has the shortest contours, and pays with more regions. The paper only
# cites its merging criterion; ours is Ward's.

image = data.camera()[60:210, 150:330]
tree = graph.binary_partition_tree(image)
squared_error = tree.attribute("variance", image=image) * tree.attribute("area")
budget = image.size * 255**2 / 10 ** (31 / 10)
fewest = graph.optimal_cut(tree, 1, squared_error, budget=budget)
shortest = graph.optimal_cut(tree, tree.attribute("perimeter"), squared_error, budget=budget)


def mosaic(labels: np.ndarray) -> np.ndarray:
    """Fill each region with its mean."""
    regions = labels.ravel() - 1
    return (np.bincount(regions, image.ravel()) / np.bincount(regions))[labels - 1]


def contour_length(labels: np.ndarray) -> int:
    """Count the pairs of neighbours in different regions."""
    return sum(np.count_nonzero(np.diff(labels, axis=axis)) for axis in (0, 1))


panels = {}
for letters, goal, labels in (
    ("ab", "fewest regions", fewest),
    ("cd", "shortest contours", shortest),
):
    psnr = 10 * np.log10(255**2 / np.mean((mosaic(labels) - image) ** 2))
    panels[f"Fig. 7{letters[0]}: {goal}, {psnr:.1f} dB"] = mosaic(labels)
    title = f"Fig. 7{letters[1]}: {labels.max()} regions, length {contour_length(labels)}"
    panels[title] = ~segmentation.find_boundaries(labels, mode="subpixel")
    assert psnr >= 31
viz.panels(panels, ncols=2, width=9)
assert fewest.max() < 0.8 * shortest.max()
assert contour_length(shortest) < 0.95 * contour_length(fewest)

# %%
# The paper has another image, so compare the trade-off and not the counts.

print("                       ours             paper")
print("                   regions length   regions length")
for goal, labels, published in (
    ("original", tree.node_map, ("14335", "")),
    ("fewest regions", fewest, ("87", "4491")),
    ("shortest contours", shortest, ("219", "3684")),
):
    ours = f"{np.unique(labels).size:7} {contour_length(labels):6}"
    print(f"{goal:18} {ours}   {published[0]:>7} {published[1]:>6}")

# %%
# A smaller budget of regions gives a sketch of the same image.

sketch = graph.optimal_cut(tree, squared_error, 1, budget=40)
viz.panels(
    {"Original": image, f"The best {sketch.max()} regions": mosaic(sketch)},
    width=8,
    vmin=0,
    vmax=255,
)
plt.show()
