"""
The two-sided skeleton
======================

One pinhole wrecks an ordinary skeleton, since no element may cover it. Appendix D of R. Kresch,
"Morphological image representation for coding applications" (1995), gives holes *negative* elements
of their own, so that a pinhole costs one point. The appendix numbers its figures afresh.
Positive points are blue here, and negative ones red.
"""

# sphinx_gallery_thumbnail_number = 2
import itertools

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap
from skimage import data, draw

from morphokit import filters, morphology, viz
from morphokit.morphology import Skeleton, skeleton_decomposition, skeletons


def show(found: dict[str, Skeleton], ncols: int, size: float, width: float = 10) -> None:
    """Draw each skeleton on its mask."""
    masks = {f"{name}: {len(x)} points": x.reconstruct() for name, x in found.items()}
    axes = viz.panels(masks, ncols=ncols, width=width, cmap=ListedColormap(["white", "0.82"]))
    for ax, skeleton in zip(axes, found.values(), strict=True):
        ax.scatter(*skeleton.points[~skeleton.negative].T[::-1], size, "tab:blue", marker="s", lw=0)
        ax.scatter(*skeleton.points[skeleton.negative].T[::-1], 1.5 * size, "red", lw=0)
        height, length = skeleton.shape
        ax.set(xlim=(12, length - 13), ylim=(height - 13, 12))  # hide most of the empty margin


# %%
# A ring is most simply one large element minus a small one. We put the hole off centre, so that
# the two points can be told apart.

ring = np.pad(np.ones((27, 27), bool), 16)
ring[24:29, 31:36] = False
both = skeletons.two_sided(ring)
assert both.negative.tolist() == [True, False]
show({"Fig. 1b: ordinary": skeleton_decomposition(ring), "c: two-sided": both}, 2, 16, width=8)

# %%
# The ordinary skeleton has to go around each hole. The positive part of the two-sided one is close
# to the skeleton of the solid shape, and its negative part describes the holes and narrow gaps.

horse = np.pad(~data.horse()[::3, ::3], 18)
punched = horse.copy()
for center in (60, 55), (62, 75), (58, 98):
    punched[draw.disk(center, 3.2)] = False
both = skeletons.two_sided(punched)
assert np.array_equal(both.reconstruct(), punched)
show({"Fig. 4b: ordinary": skeleton_decomposition(punched), "c, d: two-sided": both}, 2, 5)

# %%
# Noise
# -----
# With 1% of the pixels removed, the ordinary skeleton becomes a net around the pinholes. The
# two-sided one keeps its lines, and gains about one red point for each pinhole.

noisy = horse & (np.random.default_rng(0).random(horse.shape) > 0.01)
rhombus = morphology.diamond(1)
found = {
    "Fig. 7c: ordinary": skeleton_decomposition(horse, rhombus),
    "d: ordinary, with noise": skeleton_decomposition(noisy, rhombus),
    "e: two-sided": skeletons.two_sided(horse, rhombus),
    "f: two-sided, with noise": skeletons.two_sided(noisy, rhombus),
}
ordinary, ordinary_noisy, two_sided, two_sided_noisy = map(len, found.values())
assert two_sided_noisy - two_sided < (ordinary_noisy - ordinary) / 3
show(found, 2, 5, width=9)

# %%
# Grey images
# -----------
# The skeleton is built on a pyramid whose level n is opened and closed by the square of side n + 1.
# What survives at each level is a feature of the image, with its edges in place. Toet's pyramid
# also halves the image at each level, which adds blocks that were never there.

image = data.camera()[::4, ::4]
step = np.ones((2, 2))
grey = skeletons.two_sided(image, step, max_order=4)
levels = [grey.reconstruct(min_order=n) for n in range(5)]
assert np.array_equal(levels[0], image)

panels = {"Fig. 2a: image": image} | {f"b: level {n}": levels[n] for n in (1, 2, 3)}
small = image
for n in range(4):
    panels[f"Fig. 2c: Toet's level {n}"] = small
    small = filters.alternating_sequential_filter(small, [step])[::2, ::2]
viz.panels(panels, ncols=4, vmin=0, vmax=255, interpolation="nearest")

# %%
# The difference of two levels holds the bright and dark features of one width. The skeleton thins
# those to their centre lines. Grey is 0, and the contrast is doubled.

panels = {}
for n, (fine, coarse) in enumerate(itertools.pairwise(levels)):
    panels[f"Fig. 3: features of width {n + 1}"] = fine.astype(int) - coarse
for n in range(4):
    subset = grey[grey.orders[:, 0] == n]
    signs = np.where(subset.negative, -1, 1)
    panels[f"Fig. 6: subset {n}"] = subset.to_image(signs * subset.values)
viz.panels(panels, ncols=4, vmin=-64, vmax=64)
plt.show()
