"""
Extreme points and convex sets
==============================

A convex polygon is fixed by its corners. Chapter 7 of R. Kresch, "Morphological image
representation for coding applications" (1995), carries that over to any set that a closing leaves
unchanged: its *extreme points* are the pixels that the closing could not restore. Keeping only
those removes the redundancy within each order of a skeleton, in all tiles of the image at once.
"""

# sphinx_gallery_thumbnail_number = 3
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap
from skimage import data, draw

from morphokit import morphology, viz
from morphokit.morphology import Skeleton, skeleton_decomposition, skeletons

SQUARE = np.ones((3, 3), bool)
STYLE = {"cmap": ListedColormap(["white", "0.85", "0.55", "red", "tab:blue"]), "vmin": 0, "vmax": 4}


def pixel_grids(panels: dict[str, np.ndarray], ncols: int, width: float = 10) -> np.ndarray:
    """Show small pictures with a line around each pixel, and give the axes."""
    axes = viz.panels(panels, ncols=ncols, width=width, **STYLE)
    for ax, picture in zip(axes, panels.values(), strict=True):
        rows, columns = picture.shape
        ax.hlines(np.arange(rows) - 0.5, -0.5, columns - 0.5, "0.7", lw=0.4)
        ax.vlines(np.arange(columns) - 0.5, -0.5, rows - 0.5, "0.7", lw=0.4)
    return axes


def pixels(skeleton: Skeleton, order: int | None = None) -> np.ndarray:
    """Give the points of a skeleton, or those of one order, as a mask."""
    return skeleton.to_image() > 0 if order is None else skeleton.to_image() == order + 1


# %%
# The algorithm
# -------------
# For order 1, the erosion is cut into tiles of 4x4 pixels that share the pixels on their black
# edges. A point of the skeleton stays (red) only if it is extreme in one of its tiles.

shape = np.zeros((16, 22), bool)
shape[2:6, 2:20] = True
shape[2:14, 2:5] = True
shape[5:13, 11:18] = True
shape[13, 5:10] = True
whole = skeleton_decomposition(shape)
reduced = whole.reduce("convex")
eroded = morphology.erosion(shape, SQUARE)
extreme = np.zeros_like(shape)
for row, column in np.ndindex(5, 7):
    tile = np.s_[3 * row : 3 * row + 4, 3 * column : 3 * column + 4]
    extreme[tile] |= skeletons.extreme_points(eroded[tile], SQUARE)
assert np.array_equal(pixels(reduced, 1), extreme & pixels(whole, 1))

panels = {
    "Fig. 7.1a: shape": 1 * shape,
    "b: the skeleton's order 1": np.where(pixels(whole, 1), 3, shape),
    "c: erosion, and tiles": 1 * shape + eroded,
    "d: extreme points of the tiles": np.where(extreme, 4, 1 * shape + eroded),
    "e: what stays of order 1": np.where(pixels(reduced, 1), 3, shape),
    f"f: all orders, {len(reduced)} of {len(whole)} points": 1 * shape
    + pixels(whole)
    + pixels(reduced),
}
for ax in pixel_grids(panels, 3)[2:4]:
    ax.hlines(range(0, 16, 3), 0, 21, "k", lw=0.7)
    ax.vlines(range(0, 22, 3), 0, 15, "k", lw=0.7)

# %%
# On a photograph
# ---------------
# The thesis takes the top bit plane of a house, and we that of a man with a camera, without the
# grass. Specks of grass have order 0 and no redundancy, so with them the share that is kept rises.

top_bit = data.camera()[::2, ::2] >= 128
print(f"{'':16}{'skeleton':>9}{'reduced':>14}{'minimal':>9}   redundancy removed")
print(f"{'thesis':16}{3173:9}{1533:8} (48%){1362:9}   91%")
for name, mask in {"with the grass": top_bit, "without": top_bit[:140]}.items():
    whole = skeleton_decomposition(mask)
    reduced = whole.reduce("convex")
    minimal = whole.reduce("minimal")
    assert np.array_equal(reduced.reconstruct(), mask)
    kept = len(reduced) / len(whole)
    removed = (len(whole) - len(reduced)) / (len(whole) - len(minimal))
    assert removed > 0.75
    print(f"{name:16}{len(whole):9}{len(reduced):8} ({kept:.0%}){len(minimal):9}   {removed:.0%}")
panels = {
    f"Fig. 7.2a: skeleton, {len(whole)} points": np.where(pixels(whole), 3, mask),
    f"b: reduced, {len(reduced)} points": np.where(pixels(reduced), 3, mask),
}
viz.panels(panels, ncols=1, width=8, **STYLE)

# %%
# Essential points
# ----------------
# A ribbon has one width, so its skeleton (dark grey) has one order. The extreme points of that
# skeleton (red) are exactly its essential points.

path = np.zeros((22, 36), bool)
path[4, 4:16] = True
path[4:13, 15] = True
path[draw.line(12, 15, 17, 20)] = True
path[17, 20:32] = True
path[7:18, 31] = True
ribbon = morphology.dilation(path, np.ones((5, 5)))
whole = skeleton_decomposition(ribbon)
extreme = skeletons.extreme_points(pixels(whole), np.ones((5, 5)))
assert np.array_equal(extreme, pixels(whole[whole.essential()]))
pixel_grids({"Fig. 7.3: a ribbon": 1 * ribbon + pixels(whole) + extreme}, 1, width=6)

# %%
# In any shape, the extreme points of an erosion (blue and red) that belong to the skeleton are the
# *locally* essential ones (red, left): no element of their size or larger can replace them. The
# *globally* essential ones (red, right) cannot be replaced with the help of smaller ones either.
# At the right, the squares of the two arms cover all that one large square had to itself. We show
# order 2, because at order 1 the two kinds are the same for squares.
# The thesis's formula for those, its Proposition 3, disagrees with the definition on most random
# masks, so the library counts the elements on each pixel instead.

shape = np.zeros((16, 24), bool)
shape[2:9, 2:9] = True
shape[3:8, 9:17] = True
shape[8:13, 2:7] = True
shape[3:6, 17:22] = True
shape[8:14, 14:17] = True
whole = skeleton_decomposition(shape)
element = np.ones((5, 5), bool)
eroded = morphology.erosion(shape, element)
extreme = skeletons.extreme_points(eroded, element)
local = pixels(whole[whole.essential("local")], 2)
overall = pixels(whole[whole.essential("global")], 2)
assert np.array_equal(local, extreme & pixels(whole, 2))
assert overall.sum() < local.sum()
backdrop = np.where(extreme, 4, 1 * shape + eroded)
panels = {
    f"Fig. 7.4: {local.sum()} locally essential": np.where(local, 3, backdrop),
    f"Fig. 7.5: {overall.sum()} globally essential": np.where(overall, 3, backdrop),
}
pixel_grids(panels, 2)
plt.show()
