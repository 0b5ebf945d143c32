"""
Greyscale thinning and the skeleton of a function
=================================================

Thinning peels a binary shape down to its skeleton. Section III of S. Beucher, "Mathematical
morphology and functions" (1984), extends it to grey images, where it leaves the crest lines. We use
Golay's patterns for the thinnings.
"""

# %%
# Why thresholds are not enough
# -----------------------------
# A dilation can work on each threshold by itself, but a thinning cannot. This pattern removes a
# pixel that has the set below it and the background above. It takes the top row of the lower
# threshold, but spares the thin upper one, which then rests on nothing. The thinned sets do not
# nest, so they are no function. Beucher's cure is to unite each with all those above it. He shows
# that one comparison of grey values gives the same result.

# sphinx_gallery_thumbnail_number = 3
import matplotlib.pyplot as plt
import numpy as np
import sample_data
from matplotlib.colors import LightSource
from skimage import data

from morphokit import morphology, ndimage, viz
from morphokit.morphology import golay, hexagonal

function = np.zeros((7, 11), np.uint8)
function[2:6, 1:10] = 1
function[2, 3:8] = 2
below = np.array([[0, 0, 0], [0, 0, 0], [0, 1, 0]], bool)
pattern = [(below, below[::-1])]
lower = golay.thinning(function >= 1, pattern, max_num_iter=1)
upper = golay.thinning(function >= 2, pattern, max_num_iter=1)
thinned = golay.thinning(function, pattern, max_num_iter=1)
assert (upper & ~lower).any()
assert np.array_equal(thinned >= 1, lower | upper)

axes = viz.panels(
    {
        "Section III.2: a function": function,
        "Threshold 1, thinned": 1 * lower,
        "Threshold 2, thinned: not inside it": 2 * upper,
        "The thinned function": thinned,
    },
    width=11,
    cmap="Blues",
    vmin=0,
    vmax=2.5,
)
for ax in axes:
    ax.set_xticks(np.arange(0.5, 10), minor=True)
    ax.set_yticks(np.arange(0.5, 6), minor=True)
    ax.tick_params(which="minor", length=0)
    ax.grid(which="minor", color="0.7")
axes[2].contour(
    np.kron(lower, np.ones((20, 20))), [0.5], colors="C1", extent=(-0.5, 10.5, -0.5, 6.5)
)

# %%
# The lower skeleton
# ------------------
# Section III.3 thins two hemispheres that a wall connects, on the hexagonal grid, until nothing
# changes. What remains is one pixel thick: a sheet along the wall, and ribs from each summit. It
# runs *under* the surface, hence the name.

row, column = np.indices((47, 85))
x = column + 0.5 * (row % 2)
y = (row - 23) * np.sqrt(3) / 2
from_center = np.minimum(np.hypot(x - 19.5, y), np.hypot(x - 65.5, y))
hemispheres = np.sqrt(np.maximum(16**2 - from_center**2, 0))
wall = 7 * ((np.abs(y) < 3) & (x > 19.5) & (x < 65.5))
relief = np.maximum(hemispheres, wall)
skeleton = hexagonal.thinning(relief)
assert (skeleton <= relief).all()

figure = plt.figure(figsize=(10, 4), layout="constrained")
left = figure.add_subplot(1, 2, 1, projection="3d", title="Two hemispheres and a wall")
left.plot_surface(x, y, relief, color="skyblue", rstride=1, cstride=1, antialiased=False)
right = figure.add_subplot(1, 2, 2, projection="3d", title="Section III.3: its lower skeleton")
right.plot_surface(x, y, relief, color="C0", alpha=0.12, rstride=1, cstride=1, linewidth=0)
on = skeleton > 0
right.bar3d(x[on] - 0.5, y[on] - 0.5, 0, 1, 1, skeleton[on], color="C1")
for ax in left, right:
    ax.set_box_aspect((85, 40, 16), zoom=1.45)
    for surface in ax.collections:
        surface.set_clip_on(False)
    ax.view_init(28, -70)
    ax.set_axis_off()

# %%
# On real terrain, the lower skeleton is flat over each valley and stands up along the ridges. We
# smooth the elevations first, and draw the ridges that stand 15 metres or more above the flat, the
# higher the redder. Where the ground is nearly level, the branches follow the axes of the grid.

terrain = ndimage.gaussian_filter(sample_data.terrain()[:220, :260].astype(float), 2.5)
skeleton = golay.thinning(terrain)
ridges = morphology.white_tophat(skeleton, np.ones((3, 3)))
shaded = LightSource().hillshade(terrain, dx=90, dy=90, vert_exag=3)
(ax,) = viz.panels({"Crest lines of the lower skeleton": shaded}, width=6.5)
ax.imshow(np.ma.masked_less(ridges, 15), cmap="autumn_r", interpolation="nearest")

# %%
# The hexagonal grid
# ------------------
# The text works on this grid, where all six neighbours are alike. On a set, the same thinning
# gives the usual skeleton.

shape = hexagonal.from_square(~data.horse()[::6, ::6], order=0)
viz.panels(
    {
        "Skeleton": hexagonal.to_square(1 * shape + hexagonal.thinning(shape), zoom=8),
        "Opening by a hexagon of size 4": hexagonal.to_square(
            1 * shape + hexagonal.opening(shape, 4), zoom=8
        ),
    },
    width=9,
    cmap="Blues",
)
plt.show()
