"""
How a skeleton is coded
=======================

Listing the place and radius of every skeleton point takes more bits than the image deserves.
Chapter 8 of R. Kresch, "Morphological image representation for coding applications" (1995), proves
that almost all radii follow from the places, and that many places can be ruled out in advance.
This page shows those steps; :doc:`plot_4_codec` measures the coder that they make.
"""

# sphinx_gallery_thumbnail_number = 1
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap
from skimage import data, draw

from morphokit import coding, morphology, viz
from morphokit.morphology import skeleton_decomposition

SQUARE = np.ones((3, 3), bool)
COLORS = ListedColormap(["white", "0.85", "0.55", "red", "tab:blue", "black"])
STYLE = {"cmap": COLORS, "vmin": 0, "vmax": 5}


def pixel_grids(panels: dict[str, np.ndarray]) -> None:
    """Show small pictures with a line around each pixel."""
    for ax, picture in zip(
        viz.panels(panels, ncols=2, width=9, **STYLE), panels.values(), strict=True
    ):
        rows, columns = picture.shape
        ax.hlines(np.arange(rows) - 0.5, -0.5, columns - 0.5, "0.7", lw=0.4)
        ax.vlines(np.arange(columns) - 0.5, -0.5, rows - 0.5, "0.7", lw=0.4)


# %%
# Few radii are needed
# --------------------
# The *ultimate erosions* (blue) are the last remains of each convex part. One radius for each of
# them (circled), and the bare places of the other points (red), fix the image (Theorem 4).

coins = morphology.opening(morphology.fill_holes(data.coins()[160:290, 20:210] > 110), SQUARE)
coins = morphology.dilation(coins, morphology.disk(5))
skeleton = skeleton_decomposition(coins)
ultimate = morphology.ultimate_erosion(coins)
names, firsts = np.unique(morphology.label(ultimate), return_index=True)
seeds = np.unravel_index(firsts[names > 0], coins.shape)
picture = np.select([ultimate, skeleton.to_image() > 0, coins], [4, 3, 1])
title = f"Fig. 8.4: {len(skeleton)} points, of which {len(seeds[0])} need a radius"
(ax,) = viz.panels({title: picture}, width=7, **STYLE)
ax.scatter(seeds[1], seeds[0], 150, "none", edgecolors="tab:blue")

# %%
# The decoder starts from the highest order. It dilates what it has (dark grey), and the points that
# touch the result (red) must have the next lower order. Black points are still waiting.

shape = np.zeros((15, 24), bool)
shape[3:10, 2:11] = True
shape[5:8, 11:17] = True
shape[10:13, 4:7] = True
shape[6, 17:22] = True
shape[7:12, 21] = True
shape[2, 5:8] = True
quench = skeleton_decomposition(shape).to_image()  # the order plus 1, only to check the result
points = quench > 0
ultimate = morphology.ultimate_erosion(shape)
known = ultimate
waiting = points & ~ultimate
panels = {
    "Fig. 8.3: skeleton and ultimate erosion": np.select([ultimate, points, shape], [4, 5, 1])
}
for order in range(quench.max() - 2, -1, -1):
    floor = morphology.dilation(known, SQUARE)
    known = morphology.reconstruction(floor, floor | waiting, dtype=bool)
    added = known & ~floor
    waiting = waiting & ~added
    assert np.array_equal(added, quench == order + 1)
    panels[f"Fig. 8.5: order {order}"] = np.select([added, floor, waiting, shape], [3, 2, 5, 1])
assert np.array_equal(known, shape)
pixel_grids(panels)

# %%
# Many places are ruled out
# -------------------------
# So the coder need only go around the dark region, and say yes or no for each pixel. Theorem 5
# spares it the blue ones: if one of those were in the erosion, a larger square would fit there, so
# it cannot be a point of this order (red). We draw the full test. The coder uses a quick part of
# it, Corollary 7: the dark region is met along a row, a column and the diagonal between them.


def ruled_out(floor: np.ndarray, order: int) -> np.ndarray:
    """Apply the test of Theorem 5 to each neighbour of the dark region."""
    excluded = np.zeros_like(floor)
    for pixel in map(tuple, np.argwhere(morphology.dilation(floor, SQUARE) & ~floor)):
        trial = floor.copy()
        trial[pixel] = True
        closed = morphology.closing(trial, np.ones((2 * order + 1,) * 2))
        excluded[pixel] = morphology.opening(closed, SQUARE)[pixel]
    return excluded


blob = np.zeros((26, 32), bool)
blob[draw.disk((12, 12), 9.3)] = True
blob[draw.disk((15, 22), 6.6)] = True
blob[6, 19:28] = True
blob[21:25, 11] = True
quench = skeleton_decomposition(blob).to_image()
panels = {}
for order, name in (2, "Fig. 8.6"), (0, "Fig. 8.7"):
    eroded = morphology.erosion(blob, np.ones((2 * order + 1,) * 2))
    floor = morphology.opening(eroded, SQUARE)
    excluded = ruled_out(floor, order)
    assert not (excluded & (quench == order + 1)).any()
    rim = morphology.dilation(floor, SQUARE) & ~floor
    title = f"{name}: order {order}, {excluded.sum()} of {rim.sum()} neighbours ruled out"
    panels[title] = np.select([excluded, quench == order + 1, floor, blob], [4, 3, 2, 1])
pixel_grids(panels)

# %%
# Thinning
# --------
# Where the width is even, a skeleton by squares is two pixels thick. Before coding, the thesis
# drops each point that still has three direct neighbours. The rest stays connected, and still
# rebuilds the shape.

bars = np.zeros((14, 24), bool)
bars[2:6, 2:22] = True
bars[2:13, 14:20] = True
whole = skeleton_decomposition(bars)
thin = whole.reduce("thin")
assert np.array_equal(thin.reconstruct(), bars)
panels = {
    f"Fig. 8.8a: {len(whole)} points": np.where(whole.to_image() > 0, 3, bars),
    f"b: {len(thin)} points": np.where(thin.to_image() > 0, 3, bars),
}
pixel_grids(panels)

# %%
# The stream is progressive
# -------------------------
# Large elements come first, so the stream can be cut after any of its segments, and then decodes
# to an opening.

horse = ~data.horse()
stream = coding.skeleton_encode(horse, method="thesis", reduction="thin")
prefixes = list(coding.stream_info(stream)["prefixes"].items())
panels = {}
for index in np.linspace(0, len(prefixes) - 1, 4).round().astype(int):
    order, length = prefixes[index]
    decoded = coding.skeleton_decode(stream[:length], min_order=order)
    panels[f"{length} bytes: orders from {order}"] = 1 * horse + 3 * decoded
viz.panels(panels, **STYLE)
plt.show()
