"""
The max-tree and its decision rules
===================================

An ordinary filter blurs or reshapes the objects that it keeps. A *connected* filter only merges
flat zones, so no contour moves. P. Salembier, A. Oliveras and L. Garrido, "Antiextensive connected
operators for image and sequence processing" (1998), build such filters in three steps: turn the
image into a tree, decide on each node, and turn the tree back into an image. This page follows
their diagrams, and those of P. Salembier and L. Garrido, "Connected operators based on region-tree
pruning" (ISMM 2000).
"""

# %%
# The tree
# --------
# Fig. 2, which is Fig. 1 of the second paper, has seven flat zones and three grey levels. Each
# node is a connected component of the pixels at or above some level. Zones B, D and F lie at one
# level of one component, so they share a node although they do not touch. The arrangement of the
# zones is ours; the tree is the paper's.

# sphinx_gallery_thumbnail_number = 1
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.lines import Line2D
from skimage import data

from morphokit import graph, viz

row, column = np.indices((60, 90))
zones = np.full(row.shape, "A")
for k, name in enumerate("BCDEF"):
    zones[8:28, 7 + 15 * k : 22 + 15 * k] = name
zones[np.hypot(row - 44, column - 45) < 10] = "G"
levels = {"A": 0, "B": 1, "C": 2, "D": 1, "E": 2, "F": 1, "G": 2}
image = np.vectorize(levels.get)(zones)
tree = graph.max_tree(image)

_, (left, right) = plt.subplots(1, 2, figsize=(8, 4), layout="constrained")
left.imshow(image, cmap="Blues", vmin=-0.3, vmax=3.2)
left.set(title="Fig. 2: seven flat zones, and their levels", xticks=[], yticks=[])
members = [""] * len(tree)
for name, level in levels.items():
    y, x = (44, 15) if name == "A" else np.argwhere(zones == name).mean(axis=0)
    left.text(x, y, f"{name}{level}", ha="center", va="center", fontsize=13)
    members[tree.node_map[zones == name][0]] += name
viz.plot_tree(tree, tree.level, ax=right, cmap="Blues", vmin=-0.3, vmax=3.2, s=900)
for label, names in zip(right.texts, members, strict=True):
    label.set(text=names, fontsize=11)
right.set(title="Fig. 2: their max-tree", yticks=[0, 1, 2])
assert sorted(members) == ["A", "BDF", "C", "E", "G"]

# %%
# Criteria that rise and fall
# ---------------------------
# Fig. 9 follows one regional maximum down to the root, and plots a criterion on the way. Area can
# only grow, so its curve crosses any threshold once, and that is where the branch is cut.
# Simplicity, which is area over perimeter, dips where the structure spills into a ragged neighbour,
# and so it crosses the threshold three times.

photograph = data.camera()[::2, ::2]
tree = graph.max_tree(photograph)
patch = np.s_[225:250, 52:62]  # of the grass between the legs
start = np.unravel_index(photograph[patch].argmax(), photograph[patch].shape)
branch = [tree.node_map[patch][start]]
while branch[-1] != 0:
    branch.append(tree.parent[branch[-1]])

_, axes = plt.subplots(1, 3, figsize=(10, 3.3), layout="constrained")
axes[0].imshow(photograph, cmap="gray")
axes[0].plot(*np.argwhere(tree.node_map == branch[0])[0, ::-1], "o", color="C1", mfc="none", mew=2)
axes[0].set(title="Where the branch starts", xticks=[], yticks=[])
for ax, name, threshold in (axes[1], "area", 1000), (axes[2], "simplicity", 3.2):
    values = tree.attribute(name)[branch]
    count = np.count_nonzero(np.diff(values >= threshold))
    ax.semilogy(tree.level[branch], values, ".-")
    ax.axhline(threshold, color="C3", linestyle="--")
    ax.set(title=f"Fig. 9: {name}; crossings: {count}", xlabel="grey level")
    ax.invert_xaxis()
    assert count == (1 if name == "area" else 3)

# %%
# A node to keep can then lie inside one to remove, and a *rule* must settle that. Fig. 10 shows
# the three rules known before. "Min" stops at the first node that fails, and "max" at the last
# that passes, so one node can decide the fate of many. "Direct" leaves stray layers. The paper's
# rule also cuts the branch just once, but where the fewest decisions are overruled. It finds that
# place by Viterbi's algorithm.

signal = np.minimum(np.arange(17), np.arange(17)[::-1])
tree = graph.max_tree(signal)
keep = np.array([1, 1, 0, 1, 1, 0, 0, 1, 0], bool)
titles = {"min": "Fig. 10a", "direct": "Fig. 10b", "max": "Fig. 10c", "viterbi": "Section IV.B"}
overruled = {rule: np.count_nonzero(tree.decide(keep, rule=rule) != keep) for rule in titles}
_, axes = plt.subplots(1, 4, figsize=(10, 3), sharey=True, layout="constrained")
for ax, (rule, title) in zip(axes, titles.items(), strict=True):
    ax.stairs(signal, color="k")
    ax.stairs(tree.filter(keep, rule=rule), fill=True)
    ax.set(title=f"{title}: {rule}\n{overruled[rule]} overruled", xticks=[])
axes[0].set_yticks(tree.level, np.where(keep, "keep", "remove"))
assert overruled["viterbi"] < min(overruled["min"], overruled["max"])

# %%
# Fig. 11 is the trellis of that branch. Each node has two states, and a state costs 1 if it goes
# against the criterion. Going from the leaf to the root, a path may change from "remove" to
# "preserve" but never back. The cheapest path is drawn in bold. These costs are the second paper's.
# The first charges the distance from the criterion to its threshold, and notes that both do alike.

chosen = tree.decide(keep, rule="viterbi")
_, ax = plt.subplots(figsize=(9, 2.8), layout="constrained")
for node in range(len(tree)):
    for state in 0, 1:
        circle = {"boxstyle": "circle", "facecolor": "C1" if chosen[node] == state else "white"}
        ax.text(node, state, int(state != keep[node]), ha="center", va="center", bbox=circle)
for node in range(1, len(tree)):
    for before, after in (0, 0), (0, 1), (1, 1):
        ax.plot([node, node - 1], [before, after], color="0.7")
ax.plot(chosen, color="C1", linewidth=4)
ax.set_yticks([0, 1], ["remove", "preserve"])
ax.set(
    title=f"Fig. 11: the trellis, and its path of cost {overruled['viterbi']}",
    xlabel="level, from the leaf to the root",
    xlim=(8.5, -0.5),
    ylim=(-0.4, 1.4),
)

# %%
# Where branches meet, their costs add up (Fig. 12, and Fig. 4 of the second paper). In this tree
# of our own, keeping node 1 overrules one decision and saves two. Node 2 goes, because saving its
# leaf would overrule two.

tree = graph.Tree([0, 0, 0, 1, 1, 2, 5], [0, 1, 1, 2, 2, 2, 3], np.arange(7))
keep = np.array([1, 0, 0, 1, 1, 0, 1], bool)
decisions = {"The criterion": keep, "Viterbi's decision": tree.decide(keep, rule="viterbi")}
_, axes = plt.subplots(1, 2, figsize=(8, 3), layout="constrained")
for ax, (title, flags) in zip(axes, decisions.items(), strict=True):
    viz.plot_tree(tree, flags, ax=ax, cmap="RdBu", vmin=-0.8, vmax=1.8)
    ax.set(title=title, yticks=[0, 1, 2, 3])
markers = [Line2D([], [], marker="o", ls="", color=plt.get_cmap("RdBu")(at)) for at in (0.7, 0.3)]
axes[1].legend(markers, ["preserve", "remove"], loc="upper left")
plt.show()
