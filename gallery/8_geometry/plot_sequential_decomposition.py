"""
From a table of patterns to erosions and dilations
==================================================

An increasing filter on masks is a union of erosions, one for each pattern of its *basis*. That is
what learning from examples delivers, and it is slow to apply. R. F. Hashimoto, J. Barrera and
E. R. Dougherty, "From the sup-decomposition to a sequential decomposition" (ISMM 2000), search for
a short sequence of erosions and dilations that does the same.
"""

# sphinx_gallery_thumbnail_number = 1
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from skimage import data

from morphokit import morphology, viz
from morphokit.morphology import bases

# %%
# The representation tree
# -----------------------
# At each node, the search tries to split a last dilation off the basis Y. It also tries that on the
# dual basis Y*, where a dilation stands for an erosion of Y. A path that ends at the identity
# spells out the operator, last step first. The red branches are dead ends.
#
# The operator is our own, with the same order of steps as that of the paper's Fig. 1: a shift, a
# dilation, an erosion and a dilation. In each grid, a row is one pattern of the basis, and the
# dotted column is the origin.

identity = bases.Basis([[1]])
operator = identity.dilate([1, 0, 1]).erode([1, 1, 0]).dilate([1, 1, 0])


def offsets(footprint: np.ndarray) -> str:
    """Write a 1-D footprint as the set of its offsets."""
    return "{" + ", ".join(map(str, np.flatnonzero(footprint) - len(footprint) // 2)) + "}"


def branches(basis: bases.Basis) -> list[tuple[str, bases.Basis | None]]:
    """List the steps that can come last, each with the operator before it, and the dead ends."""
    if basis == identity:
        return []
    if basis.hits.sum() == 1:
        return [(f"shift by {offsets(basis.hits[0, ::-1])}", identity)]
    dilations = [
        (f"Y: dilation by {offsets(footprint)}", inner)
        for inner, footprint in bases.factor_dilation(basis)
    ]
    erosions = [
        (f"Y*: erosion by {offsets(footprint[::-1])}", inner.dual())
        for inner, footprint in bases.factor_dilation(basis.dual())
    ]
    return [*(dilations or [("Y", None)]), *(erosions or [("Y*", None)])]


def width(basis: bases.Basis | None) -> float:
    """Give the room that a subtree needs."""
    if basis is None:
        return 7
    return max(12, sum(width(child) for _, child in branches(basis)))


def draw_tree(ax: Axes, basis: bases.Basis, left: float, top: float) -> None:
    """Draw a basis as a grid, with its subtree below."""
    center = left + width(basis) / 2
    n_rows, n_columns = basis.hits.shape
    x = center + np.arange(n_columns + 1) - n_columns / 2
    y = top + np.arange(n_rows + 1)
    color = "Greens" if basis == identity else "Blues"
    ax.pcolormesh(x, y, basis.hits, cmap=color, vmin=0, vmax=1.5, edgecolors="0.5", linewidth=0.5)
    ax.plot(np.full(n_rows, center), y[:-1] + 0.5, "k.", markersize=3)
    if basis == identity:
        ax.text(center, top + 1.5, "identity", ha="center", va="top", fontsize=9)

    for step, child in branches(basis):
        end = left + width(child) / 2, y[-1] + (3 if child is None else 6)
        ax.plot([center, end[0]], [y[-1], end[1]], color="C3" if child is None else "k", lw=1)
        if child is None:
            ax.text(*end, f"{step}: none", ha="center", va="top", color="C3", fontsize=9)
        else:
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            ax.text(end[0], end[1] - 1, step, ha="center", fontsize=9, bbox=backing)
            draw_tree(ax, child, left, end[1])
        left += width(child)


_, ax = plt.subplots(figsize=(10, 7.5), layout="constrained")
draw_tree(ax, operator, 0, 0)
ax.set(title="Fig. 1: the representation tree", aspect="equal")
ax.invert_yaxis()
ax.set_axis_off()

# %%
# `~morphokit.morphology.bases.sequential_decomposition` searches that tree, and merges the shift
# into a footprint. Not every operator has a sequence: the median of three has none.

for name, footprint in bases.sequential_decomposition(operator):
    print(name, "by", offsets(footprint))
median = bases.Basis([[1, 1, 0], [1, 0, 1], [0, 1, 1]])
assert bases.sequential_decomposition(median) is None

# %%
# In two dimensions
# -----------------
# This filter removes specks and fills pinholes. The search sees only its table of patterns, and
# recovers three steps. Both give the same mask; the titles count the values that each reads per
# pixel. In the paper's small example, the cost falls from 9 operations to 7.

block = np.array([[1, 1, 0], [1, 1, 0], [0, 0, 0]])
patterns = bases.Basis([[[1]]]).erode(block).dilate(np.ones((3, 3))).erode(block).hits
table = bases.Basis(patterns)
steps = bases.sequential_decomposition(table)

rng = np.random.default_rng(0)
horse = ~data.horse()[::2, ::2]
noisy = np.pad(horse ^ (rng.random(horse.shape) < 0.06), 4)
by_table = table(noisy)
by_steps = noisy
for name, footprint in steps:
    if name == "erosion":
        by_steps = morphology.erosion(by_steps, footprint)
    else:
        by_steps = morphology.dilation(by_steps, footprint, mirror=True)
table_cost = patterns.sum()
steps_cost = sum(footprint.sum() for _, footprint in steps)
assert np.array_equal(by_table, by_steps)
assert steps_cost < table_cost / 3

# Lay the patterns out in rows of 13, with a blank line between them.
framed = np.pad(1.0 * patterns, [(0, -len(patterns) % 13), (0, 1), (0, 1)], constant_values=np.nan)
sheet = np.vstack([np.hstack(framed[k : k + 13]) for k in range(0, len(framed), 13)])
sheet = np.pad(sheet, (1, 0), constant_values=np.nan)
viz.panels({f"The table: {len(table)} patterns": sheet}, cmap="Blues", vmin=-0.2, vmax=1.5)
footprints = {
    f"Step {k}: {name}": np.pad(footprint, (5 - len(footprint)) // 2)
    for k, (name, footprint) in enumerate(steps, 1)
}
for ax in viz.panels(footprints, width=6, cmap="Blues", vmin=-0.2, vmax=1.5):
    ax.hlines(np.arange(4) + 0.5, -0.5, 4.5, "white")
    ax.vlines(np.arange(4) + 0.5, -0.5, 4.5, "white")
    ax.plot(2, 2, "k.")
viz.panels(
    {
        "A noisy mask": noisy,
        f"by the table: {table_cost} reads": by_table,
        f"by the steps: {steps_cost} reads": by_steps,
    }
)
plt.show()
