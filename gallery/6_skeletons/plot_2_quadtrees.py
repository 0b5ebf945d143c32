"""
Quadtrees and bit planes as skeletons
=====================================

Two classic image codes turn out to be skeletons, as Section 5.2 of R. Kresch, "Morphological image
representation for coding applications" (1995), shows. Seen that way, each can be given a second
parameter, and then needs fewer elements.
"""

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import PatchCollection
from skimage import data

from morphokit import viz
from morphokit.morphology import Skeleton, skeletons

horse = np.pad(~data.horse()[::4, ::4], [(23, 23), (14, 14)])


def draw_blocks(ax: plt.Axes, tree: Skeleton, title: str) -> None:
    """Draw each block. Where they overlap, the colour is darker."""
    sides = np.broadcast_to(2**tree.orders, tree.points.shape)
    blocks = [
        plt.Rectangle((column, row), width, height)
        for (row, column), (height, width) in zip(tree.points, sides, strict=True)
    ]
    ax.add_collection(PatchCollection(blocks, facecolor=("tab:blue", 0.35), edgecolor="k", lw=0.5))
    ax.set(xlim=(0, 128), ylim=(128, 0), aspect=1, xticks=[], yticks=[])
    ax.set_title(f"{title}: {len(tree)} blocks", fontsize=10)


# %%
# The quadtree
# ------------
# The structuring function of Fig. 5.5 sends pixel (i, j) to the 2x2 block at (2i, 2j). Its erosion
# halves the image, so each subset of the skeleton lies on a coarser grid. We pass that function to
# the general `~morphokit.morphology.skeletons.translation_variant`, and check that it finds the
# blocks of the quicker `~morphokit.morphology.skeletons.quadtree`.


def to_block(pixels: np.ndarray) -> np.ndarray:
    """Give the four pixels of each block."""
    return 2 * pixels[:, None] + [(0, 0), (0, 1), (1, 0), (1, 1)]


general = skeletons.translation_variant(horse, to_block)
squares = skeletons.quadtree(horse)
assert np.array_equal(general.points * 2**general.orders, squares.points)

panels = {"Fig. 5.5b: image": ~horse}
for order in range(4):
    subset = general[general.orders[:, 0] == order].to_image()
    side = 128 >> order
    panels[f"Fig. 5.6a: subset {order}"] = subset[:side, :side] == 0
viz.panels(panels, ncols=5)

# %%
# If height and width double independently, the blocks are rectangles. They may overlap, yet none
# can be spared, and there are fewer than squares.

rectangles = skeletons.quadtree(horse, anisotropic=True)
assert len(rectangles) < 0.6 * len(squares)
assert rectangles.essential().all()

for first, second, anisotropic in ("Fig. 5.6b", "c", False), ("Fig. 5.9c", "d", True):
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4.8), layout="constrained")
    draw_blocks(left, skeletons.quadtree(horse, anisotropic=anisotropic), f"{first}, foreground")
    draw_blocks(right, skeletons.quadtree(~horse, anisotropic=anisotropic), f"{second}, background")

# %%
# Bit planes
# ----------
# Here the erosion halves the grey values, and subset n is bit plane n. Each 1 is a rectangle of
# height ``2**n``, and the rectangles over a sample add up to its value.

signal = data.camera()[200, 150:390:8]
planes = skeletons.bitplanes(signal)
figure, ax = plt.subplots(figsize=(7, 4.5), layout="constrained")
for bit in range(7, -1, -1):
    where = planes.points[planes.orders[:, 0] == bit, 0]
    below = planes.reconstruct(min_order=bit + 1)
    ax.bar(where, 2**bit, 1, below[where], edgecolor="w", linewidth=0.4, label=f"bit {bit}")
ax.stairs(signal, np.arange(signal.size + 1) - 0.5, color="k", label="signal")
ax.set(title="Fig. 5.7: a row of a photograph", xlabel="sample", ylabel="grey value")
figure.legend(loc="outside right upper")

# %%
# Both at once
# ------------
# With both halvings as parameters, an element is a square block of one bit (Section 5.2.4). The
# thesis says that these are usually far fewer than the 1s in the bit planes. Here they are half as
# many for a photograph, whose low bits are noise, and a quarter for its three highest bits.

camera = data.camera()[::2, ::2]
panels = {}
shares = {}
for bits in 8, 3:
    image = camera >> (8 - bits)
    ones = skeletons.bitplanes(image)
    blocks = skeletons.bitplanes(image, quadtree=True)
    assert np.array_equal(blocks.reconstruct(), image)
    shares[bits] = len(blocks) / len(ones)
    panels[f"{bits} bits: {len(ones):,} ones, {len(blocks):,} blocks"] = image << (8 - bits)
panels["3 bits, from blocks of side 8 or more"] = blocks.reconstruct(blocks.orders[:, 1] >= 3) << 5
assert shares[8] < 0.6
assert shares[3] < 0.3
viz.panels(panels, vmin=0, vmax=255)
plt.show()
