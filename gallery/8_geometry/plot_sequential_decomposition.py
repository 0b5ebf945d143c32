"""
From a table of patterns to erosions and dilations
==================================================

R. F. Hashimoto, J. Barrera and E. R. Dougherty, "From the sup-decomposition to a sequential
decomposition" (ISMM 2000), recover a short sequence of steps from the patterns that an operator
accepts. The data of their Fig. 1 are lost, so this operator is ours, with their order of steps.
"""

import matplotlib.pyplot as plt
import numpy as np

from morphokit import morphology, viz
from morphokit.morphology import bases


def black_box(mask: np.ndarray) -> np.ndarray:
    mask = morphology.dilation(mask, [1, 0, 1])
    return morphology.dilation(morphology.erosion(mask, [1, 1, 0]), [0, 0, 1, 1, 0, 0, 1])


basis = bases.Basis.from_function(black_box, np.ones(11))
steps = bases.sequential_decomposition(basis)

stage = bases.Basis([[1]])
path = {"The identity": stage.hits}
for name, footprint in steps:
    stage = stage.erode(footprint) if name == "erosion" else stage.dilate(footprint)
    offsets = np.flatnonzero(footprint) - len(footprint) // 2
    path[f"then {name} by {offsets.tolist()}"] = stage.hits
for title, hits in path.items():
    path[title] = ~np.pad(hits, [(0, len(basis) - len(hits)), (5 - hits.shape[1] // 2,) * 2])
axes = viz.panels(path, extent=(-5.5, 5.5, len(basis), 0))
axes[0].figure.suptitle("Fig. 1: a path through the representation tree; each row is one interval")

print("The same operator:", stage == basis)
print(f"Pixels read: {basis.hits.sum()} by the table, {sum(f.sum() for _, f in steps)} in steps")
median = bases.Basis([[1, 1, 0], [1, 0, 1], [0, 1, 1]])
print("Steps for the median of three:", bases.sequential_decomposition(median))
plt.show()
