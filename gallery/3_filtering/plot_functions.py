"""
Morphology on functions
=======================

S. Beucher, "Mathematical morphology and functions" (1984), carries the operators on sets over to
grey images, one threshold at a time.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import measure, morphology, viz
from morphokit.morphology import golay, hexagonal

x = np.linspace(0, 10, 400)
signal, segment = np.sin(x) + 0.5 * np.sin(3.3 * x) + 0.2 * np.sin(9 * x), np.ones(31)
_, axes = plt.subplots(1, 2, figsize=(10, 3), layout="constrained")
for ax, names in zip(axes, [("erosion", "dilation"), ("opening", "closing")], strict=True):
    ax.fill_between(x, -2, signal, color="0.85")
    for name in names:
        ax.plot(x, getattr(morphology, name)(signal, segment), label=name)
    ax.set_title("Section I: " + " and ".join(names))
    ax.legend()

# %%
# Thinning a function leaves its lower skeleton: the summits, and the ridges between them at the
# height of their lowest pass. The paper works on a hexagonal grid, which is here too.

row, column = np.indices((70, 110))
left, right = (np.hypot(row - 35, column - center) for center in (25, 85))
relief = np.sqrt(np.maximum(18**2 - np.minimum(left, right) ** 2, 0))
ring = np.abs(np.hypot((row - 35) * 1.2, column - 55) - 30) < 3
relief = np.maximum(relief, 8 * ring).astype(np.uint8)
shape = hexagonal.from_square(~data.horse()[::6, ::6], order=0)
viz.panels(
    {
        "Two hemispheres, joined by walls": relief,
        "Section III.3: lower skeleton": golay.thinning(golay.thinning(relief), "D"),
        "Hexagonal grid: skeleton": hexagonal.to_square(
            1 * shape + hexagonal.thinning(shape), zoom=8
        ),
        "Hexagonal grid: opening": hexagonal.to_square(
            1 * shape + hexagonal.opening(shape, 4), zoom=8
        ),
    },
    ncols=2,
    width=8,
)

# %%
# The rose of directions is narrowest along the joints of the bricks.

angles, slopes = measure.rose_of_directions(data.brick())
figure = plt.figure(figsize=(7, 3.4), layout="constrained")
figure.add_subplot(121, title="Bricks", xticks=[], yticks=[]).imshow(data.brick(), cmap="gray")
ax = figure.add_subplot(122, polar=True, title="Section II.2: rose of directions")
ax.fill(np.radians([*angles, *angles + 180]), [*slopes, *slopes], alpha=0.5)
plt.show()
