"""
Fill and drain terrain
======================

Water that runs downhill on an elevation model soon ends in a pit: a cell that is lower than all its
neighbours, mostly because the grid is too coarse for a narrow valley. Morphology fills the pits,
and a flood from the edge of the map gives the streams and their drainage basins. The terrain is
that of the Jacksboro fault in Tennessee.
"""

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np
import sample_data
from matplotlib.colors import LightSource
from scipy import sparse

from morphokit import morphology, segmentation, viz

elevation = sample_data.terrain()  # in metres
spacing = (92.5, 74.5)  # metres: cells of 3 seconds of arc, at 36.6 degrees north
cell_area = spacing[0] * spacing[1] / 1e6  # in square kilometres
aspect = spacing[0] / spacing[1]
relief = LightSource().hillshade(elevation, dy=spacing[0], dx=spacing[1])

# %%
# Fill the depressions
# --------------------
# On a grey image, `~morphokit.morphology.fill_holes` raises each closed depression to the level at
# which it overflows. With ``connectivity=2``, water may also leave a cell diagonally.


def count_pits(surface: np.ndarray) -> int:
    """Count the hollows from which no level or downhill path leads off the map."""
    pits = morphology.local_minima(surface, connectivity=2, allow_borders=False)
    return int(morphology.label(pits).max())


filled = morphology.fill_holes(elevation, connectivity=2)
depth = filled - elevation
assert count_pits(elevation) > 100
assert count_pits(filled) == 0

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 5.3), layout="constrained")
heights = left.imshow(elevation, cmap="gist_earth", vmin=0, aspect=aspect)
left.set(title=f"Elevation: {count_pits(elevation):,} pits", xticks=[], yticks=[])
figure.colorbar(heights, label="m", shrink=0.7)
right.imshow(relief, cmap="gray", vmin=-0.5, aspect=aspect)
lakes = right.imshow(np.ma.masked_equal(depth, 0), cmap="plasma", aspect=aspect)
right.set(title=f"Filled: {np.mean(depth > 0):.1%} of the cells raised", xticks=[], yticks=[])
figure.colorbar(lakes, label="depth of the fill, m", shrink=0.7)

# %%
# Route the water
# ---------------
# Every cell on the edge of the map is an outlet with a label of its own. A flood rises from the
# outlets, always advancing from the lowest cell that it has reached. It gives each cell the label
# of its outlet, and the neighbour from which it was reached: the one that it drains to. Flooding
# the unfilled terrain leads the water along the floor of each depression and out by the lowest
# pass.

is_edge = np.ones(elevation.shape, bool)
is_edge[1:-1, 1:-1] = False
outlets = np.zeros(elevation.shape, int)
outlets[is_edge] = np.arange(1, is_edge.sum() + 1)
basins, _, downstream = segmentation.image_foresting_transform(
    elevation, outlets, path_cost="last", relabel=False, connectivity=2, return_paths=True
)

# %%
# The area that drains through a cell is its own, plus that of the cells that drain into it. That is
# a sparse system of linear equations. A stream begins where the area reaches 1 km².

size = elevation.size
inner = np.flatnonzero(~is_edge)
inflow = sparse.csc_array((np.ones(inner.size), (downstream.flat[inner], inner)), (size, size))
balance = sparse.eye_array(size, format="csc") - inflow
drained = sparse.linalg.spsolve(balance, np.full(size, cell_area)).reshape(elevation.shape)
assert np.isclose(drained[is_edge].sum(), size * cell_area)  # all the rain leaves the map

large_basins = morphology.remove_small_objects(basins, max_size=int(10 / cell_area))
rivers = morphology.dilation(drained > 20, np.ones((2, 2)))  # drawn twice as wide
numbered, _, _ = segmentation.relabel_sequential(large_basins)
picture = viz.color_labels(numbered, relief, alpha=0.3, vmin=-0.3)
picture = viz.color_labels((drained > 1) | rivers, picture, color="navy", alpha=1)

_, ax = plt.subplots(figsize=(7.5, 8.2), layout="constrained")
ax.imshow(picture, aspect=aspect)
ax.set(title="Streams, and drainage basins of over 10 km²", xticks=[], yticks=[])
plt.show()

# %%
# The streams follow the valleys, and the colours change on the ridges. A basin that the edge of the
# map cuts is larger in truth than here.

print("outlet (row, column)   elevation, m   basin, km²")
at_outlets = np.where(is_edge, drained, 0)
for cell in np.argsort(at_outlets, axis=None)[::-1][:5]:
    row, column = np.unravel_index(cell, elevation.shape)
    print(f"{row:11}, {column:6} {elevation[row, column]:15} {drained[row, column]:12.1f}")
