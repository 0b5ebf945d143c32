"""
Watershed markers from a scale space
====================================

A watershed gives one region for each minimum, which is far too many. N. J. Leite and M. D.
Teixeira, "An idempotent scale-space approach for morphological segmentation" (ISMM 2000), erode the
image by a paraboloid until it stops changing, and take the minima that are left as markers. A
minimum survives unless a deeper one is near; the scale says how near. Two further rules protect
faint objects that lie beside strong ones.

The paper's images were not available to us; the scales and thresholds are its own. We add one
marker, the bright ridges between the minima, so that the background is a region and each object
gets a closed outline.
"""

# sphinx_gallery_thumbnail_number = 5

import matplotlib.pyplot as plt
import numpy as np
import sample_data
import skimage

from morphokit import data, filters, morphology, segmentation, viz
from morphokit.morphology import scale_space


def segment(image: np.ndarray, minima: np.ndarray, flat: float = 0) -> np.ndarray:
    """Label the objects around the minima (Algorithm 2). `flat` is the paper's K."""
    seed = np.where(minima, image, image.max())
    simplified = morphology.reconstruction(seed, image, "erosion")
    gradient = filters.morphological_gradient(simplified)
    gradient = np.maximum(gradient.astype(float) - flat, 0)

    # A minimum with no gradient left around it merges with the background.
    has_edge = morphology.dilation(gradient, np.ones((7, 7))) > 0
    markers = morphology.label(minima & has_edge, connectivity=2)
    ridges = segmentation.watershed(image, markers, watershed_line=True) == 0
    ridges &= image > skimage.filters.threshold_otsu(image)
    background = markers.max() + 1
    labels = segmentation.watershed(gradient, np.where(ridges, background, markers))
    return np.where(labels == background, 0, labels)


def outlined(image: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Draw the outlines of the objects in red."""
    return viz.color_labels(labels, image, outlines=True, color="red")


def found(labels: np.ndarray, truth: np.ndarray) -> int:
    """Count the true objects that are at least half covered by what was segmented."""
    covered = np.bincount(truth.ravel(), weights=labels.ravel() > 0)
    areas = np.bincount(truth.ravel())
    return int((2 * covered > areas)[1:].sum())


# %%
# Markers from the eroded image, contours from the original
# ---------------------------------------------------------
# Jackway's earlier method takes the contours from the eroded image too, where every dark object has
# grown. Here are coins, inverted, with their relief filled by an area closing. Titles give the
# overlap with a threshold of the image.

coins = morphology.area_closing(255 - skimage.data.coins()[90:240, :245], 800)
eroded = scale_space.dilation_erosion(coins, -5)
minima = scale_space.extrema(coins, -5, idempotent=False)
dark = morphology.fill_holes(coins < skimage.filters.threshold_otsu(coins))

panels = {"Fig. 1a: image": coins}
overlaps = []
for name, image in ("1b: Jackway, scale -5", eroded), ("1c: the paper", coins):
    labels = segment(image, minima)
    objects = labels > 0
    overlaps.append((objects & dark).sum() / (objects | dark).sum())
    panels[f"{name}, overlap {overlaps[-1]:.2f}"] = outlined(coins, labels)
assert overlaps[1] > overlaps[0] + 0.3
viz.panels(panels, width=11)

# %%
# Spots of an electrophoresis gel
# -------------------------------
# The gel is synthetic, so its spots are known. The coarser scale loses weak spots beside strong
# ones, and the finer one keeps noise. The threshold K on the gradient removes the noise.

gel, spots = data.gel(160)
gel = skimage.filters.gaussian(gel, 0.7, preserve_range=True)
n_found = {}
n_false = {}


def gel_panel(name: str, minima: np.ndarray, flat: float = 0) -> dict[str, np.ndarray]:
    """Segment the gel, note the scores, and give the picture under its title."""
    labels = segment(gel, minima, flat)
    panel = name.removeprefix("Fig. ")[:2]
    n_found[panel] = found(labels, spots)
    n_false[panel] = np.setdiff1d(labels[labels > 0], labels[spots > 0]).size
    return {f"{name}\n{n_found[panel]} spots, {n_false[panel]} false": outlined(gel, labels)}


viz.panels(
    {f"Fig. 2a: gel\n{spots.max()} spots": gel}
    | gel_panel("2b: scale -1/2", scale_space.extrema(gel, -1 / 2))
    | gel_panel("2c: scale -1/4", scale_space.extrema(gel, -1 / 4))
    | gel_panel("2d: scale -1/4, K = 10", scale_space.extrema(gel, -1 / 4), flat=10),
    ncols=2,
    width=8,
)
assert n_found["2c"] > n_found["2b"]
assert n_false["2d"] < n_false["2c"] / 10

# %%
# A wall between two minima can keep them apart: a pixel that would sink by H or more is held back
# (eq. 7). That recovers the weak spots at scale -1/2, here with either H.

viz.panels(
    gel_panel("Fig. 4a: K = 10, H = 15", scale_space.extrema(gel, -1 / 2, height=15), flat=10)
    | gel_panel("4b: K = 10, H = 10", scale_space.extrema(gel, -1 / 2, height=10), flat=10),
    width=8,
)
assert min(n_found["4a"], n_found["4b"]) > n_found["2b"] + 4

# %%
# Pale nuclei beside dark ones
# ----------------------------
# At scale -1, a few dark nuclei wipe out the minima of all pale ones around them. A barrier (eq. 6)
# protects a minimum that lies H or more above what would replace it, which brings most of them
# back. Those that lie less than H above are still lost, and about a dozen with several minima are
# split.
#
# We invert the micrograph, and fill its speckles by an area closing; without that, nuclei break
# into fragments. K is 10. Titles give the share of the stained area that is found.

micrograph = skimage.filters.gaussian(sample_data.nuclei(), 2, preserve_range=True)[::4, ::4]
cells = 255 - np.clip(5 * (micrograph - 20), 0, 255)
cells = morphology.area_closing(cells, 80)

plain = segment(cells, scale_space.extrema(cells, -1), flat=10)
with_barrier = segment(cells, scale_space.extrema(cells, -1, barrier=20), flat=10)
stained = cells < 215
share_plain = (plain[stained] > 0).mean()
share_with_barrier = (with_barrier[stained] > 0).mean()
assert share_with_barrier > 2 * share_plain

title = f"3b: scale -1, {share_plain:.0%} found"
viz.panels({"Fig. 3a: nuclei": cells, title: outlined(cells, plain)})
title = f"Fig. 3c: scale -1, H = 20, {share_with_barrier:.0%} found"
viz.panels({title: outlined(cells, with_barrier)}, width=7)
plt.show()
