"""
Interactive segmentation: snap a rough outline to an object
===========================================================

Only a person knows which object is meant, but only a computer has the patience to trace it. In
Chapters 4 and 5 of W.-C. Lin, "Mathematical morphology and its applications on image segmentation"
(2000), a few clicks give a polygon. The inside and the outside then compete, by colour, for a band
around it. Earlier work used a band of a fixed size of 2, so the clicks had to be exact. Lin's band
*adapts*: at each point it widens until it holds the nearest edge.

The settings are the thesis's: eight clicks, three scales, h = 3, and radii up to 15. Its
reconstruction stops after 20 iterations, and ours runs to the end. :doc:`plot_track_outline` goes
on to video.
"""

# %%
# From clicks to an outline
# -------------------------
# The band (E) is thin where the polygon already lies on an edge, and wide where it cuts a corner.

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np
import skimage
from matplotlib.axes import Axes

from morphokit import filters, morphology, segmentation, viz

image = skimage.data.astronaut()[:215, 125:335]
clicks = np.array(
    [(17, 105), (42, 163), (105, 172), (184, 126), (184, 68), (112, 42), (62, 28), (28, 66)]
)
rough = skimage.draw.polygon2mask(image.shape[:2], clicks)
gradient = filters.multiscale_gradient(image, 3, channel_axis=-1, combine="mean")
filled = morphology.fill_shallow_minima(gradient, 3)
inner, outer = segmentation.adaptive_band(rough, filled, 15)
snapped = segmentation.snap_outline(image, clicks, h=3, channel_axis=-1)


def outline(ax: Axes, mask: np.ndarray, color: str = "cyan") -> None:
    """Draw the border of a mask."""
    ax.contour(mask, [0.5], colors=color, linewidths=1.5)


def tinted(mask: np.ndarray) -> np.ndarray:
    """Give the image with a blue veil over a mask."""
    return np.where(mask[..., np.newaxis], 0.45 * image / 255 + (0, 0.3, 0.55), image / 255)


axes = viz.panels(
    {
        "Fig. 5.1A: original": image,
        "Fig. 5.1B: eight clicks": image,
        "Figs. 4.2, 5.1C: the polygon": image,
        "Fig. 5.1D: gradient": filled**0.5,
        "Figs. 4.7, 5.1E: the adaptive band": tinted(outer & ~inner),
        "Fig. 5.1F: classified by pixels": image,
    }
)
axes[1].plot(clicks[:, 1], clicks[:, 0], "o", color="cyan", markeredgecolor="k")
outline(axes[2], rough)
outline(axes[5], snapped)

# %%
# A fixed band cannot reach the hair where the polygon cuts a corner, so the result keeps the
# polygon's straight sides. The score is the mean gradient along the outline. Our fixed band is made
# by a disk, where the earlier work has a square.


def edge_strength(mask: np.ndarray) -> float:
    """Give the mean gradient along the border of a mask."""
    return float(gradient[segmentation.find_boundaries(mask)].mean())


FIXED_BAND = {"min_radius": 2, "max_radius": 2}
fixed = segmentation.snap_outline(image, clicks, h=3, channel_axis=-1, **FIXED_BAND)
left, right = viz.panels(
    {
        f"Fixed band of 2: edge strength {edge_strength(fixed):.0f}": image,
        f"Adaptive band: edge strength {edge_strength(snapped):.0f}": image,
    },
    width=9,
)
outline(left, fixed)
outline(right, snapped)
assert edge_strength(snapped) > 1.3 * edge_strength(fixed)

# %%
# Classifying regions
# -------------------
# The second method hands out whole watershed basins instead of pixels. The basins on the band's
# inner and outer borders are its markers. Fig. 5.2 does so with the gradient's shallow minima
# filled (top) and without (bottom). `~morphokit.segmentation.snap_outline` always fills the minima
# of a single pixel's width, so panel H comes from its least filling, h = 0. Both results differ
# from that by pixels in under 3% of its area.

panels = {}
results = []
for letters, relief, h in ("ABCD", filled, 3), ("EFGH", gradient, 0):
    basins = segmentation.watershed(relief)
    inner, outer = segmentation.adaptive_band(rough, relief, 15)
    on_inner = np.isin(basins, basins[segmentation.find_boundaries(inner, mode="inner")])
    on_outer = np.isin(basins, basins[segmentation.find_boundaries(outer, mode="outer")])
    borders = skimage.segmentation.mark_boundaries(image, basins, (0, 0, 0.3), mode="subpixel")
    panels[f"Fig. 5.2{letters[0]}: {basins.max()} basins"] = borders.clip(0, 1)
    panels[f"{letters[1]}: on the inner border"] = tinted(on_inner)
    panels[f"{letters[2]}: on the outer border"] = tinted(on_outer)
    panels[f"{letters[3]}: classified by regions"] = image
    results.append(segmentation.snap_outline(image, clicks, method="region", h=h, channel_axis=-1))
axes = viz.panels(panels, width=12)
outline(axes[3], results[0])
outline(axes[7], results[1])
assert all((result != snapped).sum() < 0.03 * snapped.sum() for result in results)
plt.show()
