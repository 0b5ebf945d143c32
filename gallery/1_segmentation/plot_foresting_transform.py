"""
Watersheds as cheapest paths
============================

After R. Lotufo and A. Falcão, "The ordered queue and the optimality of the watershed approaches"
(ISMM 2000), with the paper's own arrays.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data, segmentation

from morphokit import filters, viz
from morphokit.segmentation import image_foresting_transform as ift


def digits(rows: str) -> np.ndarray:
    """Read an array written as rows of digits."""
    return np.array([list(map(int, row)) for row in rows.split()])


relief = digits("333333 344443 222222 111111 011110")
labels, _, before = ift(relief, digits("000000 " * 4 + "100002"), return_paths=True)
_, axes = plt.subplots(1, 3, figsize=(10, 3), layout="constrained")
axes[0].imshow(labels, cmap="Pastel1", vmin=0.5, vmax=9.5)
for (y, x), p in np.ndenumerate(before):
    arrow = {"arrowstyle": "<-"} if p >= 0 else None
    axes[0].annotate(
        relief[y, x],
        divmod(p, 6)[::-1] if p >= 0 else (x, y),
        (x, y),
        ha="center",
        va="center",
        arrowprops=arrow,
    )
axes[0].set(title="Fig. 1: the forest", xticks=[], yticks=[])
signal, ends = np.array([0, 5, 1, 1, 1, 1, 5, 0]), [1, 0, 0, 0, 0, 0, 0, 2]
for ax, title, cost in (
    (axes[1], "4a: the plain flood", "last"),
    (axes[2], "4b: cheapest paths", "max"),
):
    ax.bar(
        range(8),
        signal + 0.3,
        1,
        color=plt.get_cmap("Pastel1")(ift(signal, ends, path_cost=cost) - 1),
    )
    ax.set(title=f"Fig. {title}", xticks=[], yticks=[])

# %%
# Only cheapest paths by the difference between neighbours follow a bridge one pixel wide.

image = digits("000000000 011000110 011000110 011111110 011000110 011000110 000000000")
markers = np.zeros_like(image)
markers[3, 1], markers[5, 4] = 1, 2
gradient = filters.morphological_gradient(image, kind="internal")
viz.panels(
    {
        "Fig. 3a: image": image,
        "3b: markers": markers,
        "3c: internal gradient": gradient,
        "3d: watershed of the gradient": ift(gradient, markers) == 1,
        "3e: differences, never relabelled": ift(image, markers, weight="euclidean", relabel=False)
        == 1,
        "3f: differences, cheapest paths": ift(image, markers, weight="euclidean") == 1,
    },
    width=8,
)

# %%
# The same weight takes colour, with no gradient.

coffee = data.coffee()[::2, ::2]
strokes = np.zeros(coffee.shape[:2], int)
strokes[62:82, 120:170], strokes[10:190, 15:25], strokes[10:190, 270:280] = 1, 2, 2
strokes[20:24, 125:165], strokes[140:160, 60:80], strokes[100:150, 215:225] = 3, 4, 4
labels = ift(coffee, strokes, weight="euclidean", channel_axis=-1)
viz.panels(
    {
        title: segmentation.mark_boundaries(coffee, x, (0, 1, 1))
        for title, x in [("Markers", strokes), ("Regions", labels)]
    }
)
plt.show()
