"""
Trees and decision rules
========================

After P. Salembier, A. Oliveras and L. Garrido, "Antiextensive connected operators for image and
sequence processing" (1998), and P. Salembier and L. Garrido, "Connected operators based on
region-tree pruning" (ISMM 2000), whose first figure is the same as Fig. 2 here.
"""

import matplotlib.pyplot as plt
import numpy as np

from morphokit import graph, viz

image = np.zeros((9, 14), int)
image[1:4, 1:3], image[2:8, 5:13], image[3:5, 6:8], image[5:7, 10:12] = 1, 1, 2, 2
tree = graph.max_tree(image)
_, (left, right) = plt.subplots(1, 2, figsize=(8, 2.8), layout="constrained")
left.imshow(image, cmap="gray")
left.set(title="Fig. 2: three levels, and their nodes", xticks=[], yticks=[])
for node in range(len(tree)):
    left.text(*np.argwhere(tree.node_map == node)[0, ::-1], node, color="C1", va="center")
viz.plot_tree(tree, ax=right).set(title="The max-tree", yticks=[0, 1, 2])

# %%
# When a criterion rises and falls along a branch, a node to keep can lie inside one to remove.
# Fig. 10 shows what the rules then do. Viterbi's rule cuts the branch where it overrules least.

signal = np.minimum(np.arange(17), np.arange(17)[::-1])
tree = graph.max_tree(signal)
keep = np.array([1, 1, 0, 1, 1, 0, 0, 1, 0], bool)
_, axes = plt.subplots(1, 5, figsize=(10, 2.4), sharey=True, layout="constrained")
for ax, rule in zip(axes, ["min", "direct", "max", "viterbi", "subtractive"], strict=True):
    ax.stairs(signal, color="k")
    ax.stairs(tree.filter(keep, rule=rule), fill=True)
    ax.set(title=f"Fig. 10: {rule}", xticks=[])
axes[0].set_yticks(tree.level, np.where(keep, "keep", "remove"))

# %%
# Fig. 4 of the second paper, on a tree with a fork. Keeping all of the left branch overrules one
# node. The right one is cut, since keeping its leaf would overrule two.

tree = graph.Tree([0, 0, 0, 1, 1, 2, 5], [0, 1, 1, 2, 2, 2, 3], np.arange(7))
keep = np.array([1, 0, 0, 1, 1, 0, 1], bool)
decisions = {
    "Fig. 4: the criterion (green keeps)": keep,
    "Viterbi": tree.decide(keep, rule="viterbi"),
}
_, axes = plt.subplots(1, 2, figsize=(8, 2.8), layout="constrained")
for ax, (title, flags) in zip(axes, decisions.items(), strict=True):
    viz.plot_tree(tree, flags, ax=ax, cmap="RdYlGn", vmin=-0.5, vmax=1.5).set_title(title)
plt.show()
