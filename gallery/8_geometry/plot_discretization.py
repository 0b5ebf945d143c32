"""
Rasterising outlines without breaking them
==========================================

Setting the pixels whose centres lie in a shape loses whatever is thinner than a pixel. M. Tajine
and C. Ronse, "Topological properties of Hausdorff discretizations" (ISMM 2000), choose instead a
set of pixels that is nearest to the shape in Hausdorff distance. A connected shape then stays
connected on any grid, and on a fine enough one it keeps its holes too.
"""

# sphinx_gallery_thumbnail_number = 1
import itertools

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from skimage import data, draw
from skimage.measure import find_contours

from morphokit import morphology, viz
from morphokit.transform import discretization


def grids(masks: dict[str, np.ndarray], **layout: float) -> list[Axes]:
    """Show masks in blue; small ones with the borders and the centres of their pixels."""
    axes = viz.panels(masks, cmap="Blues", vmin=0, vmax=2.5, **layout)
    for ax, mask in zip(axes, masks.values(), strict=True):
        ax.autoscale(False)
        if mask.size < 100:
            row_edges = np.arange(mask.shape[0] + 1) - 0.5
            column_edges = np.arange(mask.shape[1] + 1) - 0.5
            ax.hlines(row_edges, -0.5, column_edges[-1], "0.6", linewidth=0.5)
            ax.vlines(column_edges, -0.5, row_edges[-1], "0.6", linewidth=0.5)
            ax.plot(*np.indices(mask.shape).reshape(2, -1)[::-1], "k.", markersize=3)
    return list(axes)


def count_pieces(mask: np.ndarray) -> int:
    """Count the 8-connected components."""
    return morphology.label(mask, connectivity=2).max()


# %%
# A connected shape stays connected
# ---------------------------------
# Look at the legs. On this coarse grid the pixel centres miss them (Property 1).

horse = max(find_contours(~data.horse(), 0.5), key=len) / 16 + 1
by_centers = draw.polygon2mask((23, 27), horse)
nearest = discretization.hausdorff(horse, (23, 27))
masks = {
    f"Pixel centres: {count_pieces(by_centers)} pieces": by_centers,
    f"Hausdorff discretisation: {count_pieces(nearest)} piece": nearest,
}
for ax in grids(masks, width=9):
    ax.plot(*horse.T[::-1], "C3")
assert count_pieces(nearest) == 1 < count_pieces(by_centers)

# %%
# The nearest masks
# -----------------
# The *Hausdorff radius* is the furthest that the shape gets from the grid. A mask is nearest if
# each of its pixels lies within that radius of the shape, and their circles cover it. As in the
# paper, a set of three pieces has two such masks among the 16; the pieces are our own.

pieces = [[[0.4, 0.4], [0.1, 0.1]], [[0.1, 0.8], [0.2, 1.1]], [[1.05, 0.8], [1, 0.52]]]
radius = discretization.hausdorff_radius(pieces)
every_mask = np.reshape(list(itertools.product((False, True), repeat=4)), (16, 2, 2))
smaller, maximal = (mask for mask in every_mask if discretization.is_hausdorff(mask, pieces))
masks = {
    "Fig. 1: a set and four cells": np.zeros((2, 2), bool),
    "its maximal discretisation": maximal,
    "the only other one": smaller,
}
for ax, mask in zip(grids(masks, width=9), masks.values(), strict=True):
    ax.plot(*np.transpose(pieces)[::-1], "C3", linewidth=3)
    for center in np.argwhere(mask):
        ax.add_patch(plt.Circle(center[::-1], radius, fill=False))
    ax.set(xlim=(-0.65, 1.65), ylim=(1.65, -0.65))

# %%
# The *supercover*, every cell that the shape meets, is always among the nearest masks (Theorem 3).

curve = np.array([[1, 1.2], [5.7, 2.4], [6.2, 6.5], [2.4, 5.1]])
cover = discretization.supercover(curve, (8, 8))
masks = {
    "Fig. 2a: one cell": np.pad([[True]], 1),
    "b: a set on the grid": np.zeros_like(cover),
    "c: its supercover": cover,
}
for ax in grids(masks, width=9)[1:]:
    ax.plot(*curve.T[::-1], "C3", linewidth=2)
assert discretization.is_hausdorff(cover, curve)

# %%
# A fine grid keeps the topology
# ------------------------------
# Pixels that touch only at a corner are *singular*: whether they connect is a matter of convention.
# Up to rotation, these are the patterns of four pixels that are not empty. Only the first is
# singular.

masks = {
    "Fig. 3a: singular": np.array([[1, 0], [0, 1]]),
    "Fig. 3b: one pixel": np.array([[1, 0], [0, 0]]),
    "Fig. 3b: a side": np.array([[1, 1], [0, 0]]),
    "Fig. 3b: three pixels": np.array([[1, 1], [1, 0]]),
    "Fig. 3b: all four": np.array([[1, 1], [1, 1]]),
}
grids(masks, ncols=5)
assert [discretization.is_well_composed(mask) for mask in masks.values()] == [False] + 4 * [True]

# %%
# Suppose that a disc of radius r can roll along both sides of the outline. If the spacing is at
# most r / 2, the mask has no singular pattern, and has the shape's components and holes (Theorem
# 6). This ring has a hole of radius 1, so spacings below 0.5 are safe. The coarser grids fill the
# hole.

turn = np.radians(np.arange(0, 361, 5) % 360)
circle = np.column_stack([np.sin(turn), np.cos(turn)])
ring = [6.2 + circle, 6.2 + 4 * circle]
spacings = [2, 1.5, 0.45, 0.2]
masks = {}
for spacing in spacings:
    side = int(13 / spacing) + 1
    mask = discretization.hausdorff(ring, (side, side), spacing=spacing)
    n_holes = morphology.label(np.pad(~mask, 1, constant_values=True), connectivity=1).max() - 1
    masks[f"Spacing {spacing}, holes: {n_holes}"] = mask
    if spacing < 0.5:
        assert n_holes == count_pieces(mask) == 1
        assert discretization.is_well_composed(mask)
for ax, spacing in zip(grids(masks), spacings, strict=True):
    for outline in ring:
        ax.plot(*outline.T[::-1] / spacing, "C3")
plt.show()
