"""
Outlines to masks, and the 4/8 paradox
======================================

M. Tajine and C. Ronse, "Topological properties of Hausdorff discretizations" (ISMM 2000), choose
the pixels that are nearest to a shape. A fine enough grid then keeps its topology.
"""

import itertools

import matplotlib.pyplot as plt
import numpy as np

from morphokit import viz
from morphokit.morphology import khalimsky
from morphokit.transform import discretization

pieces = [[[0.4, 0.4], [0.1, 0.1]], [[0.1, 0.8], [0.2, 1.1]], [[1.05, 0.8], [1, 0.52]]]
masks = np.reshape(list(itertools.product((0, 1), repeat=4)), (16, 2, 2))
solutions = [mask for mask in masks if discretization.is_hausdorff(mask, pieces)]
curve = np.array([[1, 1.2], [5.7, 2.4], [6.2, 6.5], [2.4, 5.1]])
axes = viz.panels(
    {f"Fig. 1: solution {k + 1} of {len(solutions)}": mask for k, mask in enumerate(solutions)}
    | {"Fig. 2: a supercover": discretization.supercover(curve, (8, 8))}
    | {"Fig. 3a: singular": np.eye(2)},
    cmap="Blues",
    vmin=0,
    vmax=3,
)
for ax, mask in zip(axes, solutions, strict=False):
    ax.plot(*np.transpose(pieces)[::-1], "r", linewidth=3)
    for center in np.argwhere(mask):
        ax.add_patch(plt.Circle(center[::-1], discretization.hausdorff_radius(pieces), fill=False))
axes[-2].plot(*curve.T[::-1], "r")

turn = np.radians(np.arange(0, 361, 5) % 360)
ring = [5.2 + radius * np.column_stack([np.sin(turn), np.cos(turn)]) for radius in (1, 4)]
sampled = {
    h: discretization.hausdorff(ring, (int(11 / h),) * 2, spacing=h) for h in (2, 1, 0.5, 0.1)
}
viz.panels({f"Theorem 6: spacing {h}": mask for h, mask in sampled.items()})

# %%
# G. J. F. Banon, "New insight on digital topology" (ISMM 2000), gives edges and corners cells of
# their own. Objects and background then share one connectivity, and a closed curve has an inside.

diamond = np.pad([[0, 1, 0], [1, 0, 1], [0, 1, 0]], 1)
shown = {"Fig. 1: a diamond": diamond}
for method in ("dilation", "erosion"):
    cells = khalimsky.expand(diamond, method=method)
    counts = khalimsky.label(cells).max(), khalimsky.label(~cells).max()
    shown[f"by {method}: {counts[0]} white, {counts[1]} black"] = cells
ax = viz.panels(shown | {"Fig. 2: adjacency": np.zeros((5, 5))})[-1]
for a, b in itertools.combinations(np.ndindex(5, 5), 2):
    pair = np.zeros((5, 5), bool)
    pair[a] = pair[b] = True
    if khalimsky.label(pair).max() == 1:
        ax.plot(*np.transpose([a, b]), "w.-")
plt.show()
