"""
Multiscale gradients, and how to tame an oversegmentation
=========================================================

The watershed of a gradient has a region for every minimum, and noise makes thousands. Chapter 3 of
W.-C. Lin, "Mathematical morphology and its applications on image segmentation" (2000), reviews the
cures: merge similar regions afterwards, use a gradient that resists noise, or fill the shallow
minima first. The settings are the thesis's, and the photographs are not.
"""

# %%
# Oversegmentation
# ----------------
# The true contours are all there in Fig. 3.3, lost among the others. Merging neighbours whose mean
# colours are within 15 clears the backdrop and the cheeks. So does filling the minima that are
# narrow or at most 3 deep, before the watershed (Fig. 3.8).

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data
from skimage.segmentation import mark_boundaries

from morphokit import filters, morphology, segmentation, viz

image = data.astronaut()[5:245, 110:350]


def outlined(labels: np.ndarray) -> np.ndarray:
    """Draw the borders of regions between the pixels of the image."""
    return mark_boundaries(image, labels, (0, 0, 0.3), mode="subpixel").clip(0, 1)


plain = segmentation.watershed(filters.morphological_gradient(image, channel_axis=-1))
merged = segmentation.merge_regions(image, plain, 15, channel_axis=-1)
gradient = filters.multiscale_gradient(image, channel_axis=-1, combine="mean")
multiscale = segmentation.watershed(gradient)
filled = segmentation.watershed(morphology.fill_shallow_minima(gradient, 3, max_num_iter=16))
viz.panels(
    {
        "Original": image,
        f"Fig. 3.3: watershed, {plain.max()} regions": outlined(plain),
        f"Fig. 3.4: merged, {merged.max()} regions": outlined(merged),
    },
    width=12,
)
viz.panels(
    {
        f"Fig. 3.8: no reconstruction, {multiscale.max()} regions": outlined(multiscale),
        f"Fig. 3.8: 16 iterations of it, {filled.max()} regions": outlined(filled),
    }
)
assert merged.max() < plain.max() / 3
assert filled.max() < multiscale.max() / 3

# %%
# Multiscale edge detectors
# -------------------------
# Chanda's detector takes the least response of several footprints, so that a lone pixel gives none.
# These are the footprints of Fig. 3.5 at scale 2, as we read them from the thesis's text.

row, column = np.indices((5, 5)) - 2
diamond = np.abs(row) + np.abs(column) <= 2
footprints = {
    "Fig. 3.5: rod": diamond,
    "D": ~diamond | ((row == 0) & (column == 0)),
    "D₁": row == 0,
    "D₂": column == 0,
    "D₃": row == column,
    "D₄": row == -column,
}
for ax in viz.panels(footprints, ncols=6, width=8, cmap="Blues", vmax=1.4):
    ax.set_xticks(np.arange(0.5, 4), minor=True)
    ax.set_yticks(np.arange(0.5, 4), minor=True)
    ax.tick_params(which="minor", length=0)
    ax.grid(which="minor", color="0.6")

# %%
# A small scale finds fine edges, and a large one makes them thick. Wang's gradient of Section 3.2.2
# averages several scales, and erodes each to keep it thin. We show square roots, so that faint
# edges are visible.

for photograph in image, data.coffee()[:, 80:480][::2, ::2]:
    grey = color.rgb2gray(photograph)
    edges = {
        "Fig. 3.6: scale 1": filters.multiscale_edges(grey, [1]),
        "Fig. 3.6: scale 5": filters.multiscale_edges(grey, [5]),
        "Eq. 3.11: Wang's, n = 2": filters.multiscale_gradient(grey, 2),
    }
    brightened = {title: np.sqrt(strength) for title, strength in edges.items()}
    viz.panels({"Original": grey} | brightened, width=11)

# %%
# The reason for all this is noise. Each score is the correlation between a detector's results on
# the noisy and on the clean image. Both multiscale detectors beat the plain residue, but the older
# blur-minimum detector is steadier still.

grey = 255 * color.rgb2gray(image)
noisy = grey + np.random.default_rng(0).normal(0, 20, grey.shape)
detectors = {
    "Dilation residue": lambda x: filters.morphological_gradient(x, kind="external"),
    "Blur-minimum, size 5": lambda x: filters.blur_minimum_edges(x, 5),
    "Chanda's, scales 1 to 3": lambda x: filters.multiscale_edges(x, [1, 2, 3]),
    "Wang's, n = 3": lambda x: filters.multiscale_gradient(x, 3),
}
panels = {}
scores = []
for name, detect in detectors.items():
    strength = detect(noisy)
    scores.append(np.corrcoef(strength.ravel(), detect(grey).ravel())[0, 1])
    panels[f"{name}: {scores[-1]:.2f}"] = strength
viz.panels({"Noise of 20 grey levels": noisy} | panels)
assert min(scores[1:]) > scores[0] + 0.1
assert scores[1] == max(scores)

# %%
# Colour
# ------
# Chapter 4 averages the gradients of the three channels, which shows edges between colours of like
# brightness. The thesis's news reader sits before blue screens that vanish in grey. On our
# photographs the two gradients hardly differ, so we tint such a screen onto the backdrop.

studio = image / 255
blue = np.array([-0.3, 0.3 * 0.2125 / 0.7154 - 0.15 * 0.0721 / 0.7154, 0.15])  # of no luminance
studio[20:110, 198:232] += blue
studio = studio.clip(0, 1)
of_grey = filters.multiscale_gradient(color.rgb2gray(studio))
of_color = filters.multiscale_gradient(studio, channel_axis=-1, combine="mean")
screen_top = np.s_[20, 200:230]
assert of_color[screen_top].mean() > 3 * of_grey[screen_top].mean()
viz.panels(
    {
        "With a blue screen": studio,
        "In grey": color.gray2rgb(color.rgb2gray(studio)),
        "Fig. 4.4: grey gradient": of_grey,
        "Fig. 4.4: component-wise": of_color,
    },
    width=11,
    vmin=0,
    vmax=0.4,
)
plt.show()
