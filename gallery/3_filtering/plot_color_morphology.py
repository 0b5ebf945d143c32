"""
Colour morphology without false colours
=======================================

A dilation takes a maximum, but colours have no natural order. Section 2.3 of W.-C. Lin,
"Mathematical morphology and its applications on image segmentation" (2000), describes two ways
out. The *component-wise* one filters each channel by itself, which mixes colours at edges: red
beside green dilates to yellow. The *vector* one ranks whole colours, here by luminance, so it can
only choose among those that are there. The thesis has no figure of this.

Titles give the share of the pixels whose colour occurs nowhere in the original. In the photograph,
look at the badge's thin magenta rim, which the component-wise dilation turns into a broad pink
ring.
"""

# sphinx_gallery_thumbnail_number = 1
import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import filters, morphology, viz
from morphokit.morphology import vector

row, column = np.indices((90, 90))
disks = np.zeros((90, 90, 3), np.uint8)
disks[np.hypot(row - 32, column - 32) < 20] = 255, 0, 0
disks[np.hypot(row - 32, column - 58) < 20] = 0, 255, 0
disks[np.hypot(row - 58, column - 45) < 20] = 0, 0, 255
footprint = morphology.disk(4)


def false_colors(result: np.ndarray, original: np.ndarray) -> float:
    """Give the share of the pixels whose colour is not in the original."""
    as_number = np.array([256**2, 256, 1])
    return float(np.mean(~np.isin(result @ as_number, original @ as_number)))


for image in disks, data.astronaut()[300:460, 100:260]:
    by_channel = morphology.dilation(image, footprint, channel_axis=-1)
    dilated = vector.dilation(image, footprint, order="luminance")
    eroded = vector.erosion(image, footprint, order="luminance")
    results = {
        "Eq. 2.17: component-wise dilation": by_channel,
        "Eq. 2.18: vector dilation": dilated,
        "Eq. 2.19: vector erosion": eroded,
    }
    scored = {f"{name}, {false_colors(x, image):.0%} false": x for name, x in results.items()}
    viz.panels({"Original": image} | scored, ncols=2, width=7.5)
    assert false_colors(by_channel, image) > 0.02
    assert false_colors(dilated, image) == false_colors(eroded, image) == 0

# %%
# Smoothing and sharpening
# ------------------------
# Many classic filters are short chains of the same operators. An alternating sequential filter
# opens and closes by ever larger disks. Toggle contrast then moves each pixel to the nearer of its
# erosion and its dilation. The morphological Laplacian is their sum minus twice the pixel.

noisy = data.camera()[60:260, 150:350] + np.random.default_rng(0).normal(0, 20, (200, 200))
disk = morphology.disk(2)
smooth = filters.alternating_sequential_filter(noisy, [morphology.disk(1), disk])
viz.panels(
    {
        "Noisy": noisy,
        "Alternating sequential filter": smooth,
        "Its toggle contrast": filters.toggle_contrast(smooth, disk, max_num_iter=5),
        "Its Laplacian": 128 + 2 * filters.morphological_laplace(smooth, disk),
    },
    vmin=0,
    vmax=255,
)
plt.show()
