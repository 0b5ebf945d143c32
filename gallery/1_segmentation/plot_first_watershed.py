"""
The first watershed: closed contours without a threshold
========================================================

A threshold on the gradient gives contours that are thick or broken, and a threshold on the grey
level fails when objects differ. S. Beucher and C. Lantuéjoul, "Use of watersheds in contour
detection" (1979), define the contours as the watershed lines of the gradient, which are always
closed. `~morphokit.segmentation.immersion_watershed` follows their definition level by level.
"""

# %%
# The tools
# ---------
# The *geodesic distance* is the length of the shortest path inside a set. Each marker's *zone of
# influence* is what lies nearer to it, by that distance, than to any other.

# sphinx_gallery_thumbnail_number = 5
import matplotlib.pyplot as plt
import numpy as np
import sample_data
import skimage

from morphokit import data, filters, morphology, ndimage, segmentation, viz

horse = ~skimage.data.horse()
rows = [60, 140, 200, 150]
columns = [345, 120, 30, 260]
markers = np.zeros(horse.shape, int)
markers[rows, columns] = 1, 2, 3, 4
assert horse[rows, columns].all()
distance = morphology.geodesic_distance(horse, markers == 1)
zones = segmentation.influence_zones(markers, mask=horse, lines=True)
left, right = viz.panels(
    {
        "Fig. 1: geodesic distance from the head": distance,
        "Fig. 2: zones of influence": np.ma.masked_equal(zones, 0).astype(float).filled(np.nan),
    },
    width=9,
    cmap="turbo",
)
left.contour(np.ma.masked_invalid(distance), 15, colors="k", linewidths=0.5)
left.plot(columns[0], rows[0], "wo", markeredgecolor="k")
right.plot(columns, rows, "wo", markeredgecolor="k")

# %%
# A *minimum* is a plateau from which no lower point can be reached without climbing (Fig. 3). The
# water rises from each, and a watershed point is where two floods meet (white). Here is one
# line across real terrain.

profile = ndimage.gaussian_filter(sample_data.terrain()[170, :200].astype(float), 2).round()
basins = segmentation.immersion_watershed(profile)
position = np.arange(profile.size)
is_minimum = morphology.local_minima(profile)
_, ax = plt.subplots(figsize=(9, 2.8), layout="constrained")
for basin in range(1, basins.max() + 1):
    ax.fill_between(position, profile, profile.max() + 20, where=basins == basin, alpha=0.4)
ax.fill_between(position, profile.min() - 40, profile, color="0.35")
ax.plot(position[is_minimum], profile[is_minimum], "wv", markeredgecolor="black", label="minima")
ax.set(title="Fig. 3: minima, and their catchment basins", ylabel="metres", xticks=[])
ax.margins(0)

# %%
# Facets of a fracture
# --------------------
# The paper's micrograph was not available to us. In this synthetic one, as in that, no facet has
# one grey value: each is shaded in a direction of its own. A low threshold on the gradient gives
# thick contours, and a high one leaves gaps. A facet counts as found if a region overlaps it by
# 80% of their union.
#
# We depart from the paper in one step. Every minimum of the gradient makes a region, and noise
# makes many, so we first smooth the image and fill the minima that are shallow.

steel, facets = data.polycrystal(240, 30)
total = facets.max()
slopes = np.random.default_rng(0).normal(0, 0.35, (total + 1, 2))
centers = np.array(ndimage.center_of_mass(facets > 0, facets, np.arange(1, total + 1)))
offsets = np.moveaxis(np.indices(steel.shape), 0, -1) - centers[facets - 1]
shading = (slopes[facets] * offsets).sum(axis=-1)
steel = steel + ndimage.gaussian_filter(shading, 1)
gradient = filters.morphological_gradient(ndimage.gaussian_filter(steel, 1))


def count_found(regions: np.ndarray) -> int:
    """Count the facets that some region matches, with an intersection over union above 0.8."""
    both = np.zeros((total + 1, regions.max() + 1))
    np.add.at(both, (facets, regions), 1)
    either = both.sum(axis=0) + both.sum(axis=1, keepdims=True) - both
    return int(np.count_nonzero(both[:, 1:] > 0.8 * either[:, 1:]))


def watershed(relief: np.ndarray) -> np.ndarray:
    """Find the catchment basins, and share out the watershed lines among them."""
    return segmentation.expand_labels(segmentation.immersion_watershed(relief, connectivity=2), 5)


by_threshold = {t: morphology.label(gradient < t, connectivity=1) for t in np.arange(1, 15, 0.5)}
best = max(by_threshold, key=lambda t: count_found(by_threshold[t]))
basins = watershed(morphology.h_minima_transform(gradient, 1))
n_by_threshold = count_found(by_threshold[best])
n_by_watershed = count_found(basins)
viz.panels(
    {
        f"Fig. 4: {total} facets": steel,
        f"The best gradient threshold finds {n_by_threshold}": gradient < best,
        f"Fig. 5: the watershed finds {n_by_watershed}": skimage.segmentation.mark_boundaries(
            (steel - steel.min()) / np.ptp(steel), basins, (1, 0.5, 0)
        ),
    }
)
assert n_by_watershed > 2 * n_by_threshold

# %%
# Bubbles in a radiograph
# -----------------------
# Halos make the bubbles look larger than they are. The watershed finds the steepest contour of
# each, and many others (Fig. 7). The bubbles are the basins that hold a minimum of the image
# itself; we take only the minima that are at least 3 deep. Our plate is synthetic, and its contrast
# fades to the left. So no threshold suits all the bubbles, not even the one that we pick by knowing
# the truth. Scores are intersection over union.

plate, truth = data.bubbles(360, 16)
contrast = np.linspace(0.25, 1.2, plate.shape[1])
plate = ndimage.gaussian_filter(220 - (220.0 - plate) * contrast, 1)
gradient = filters.morphological_gradient(plate)
basins = watershed(gradient)
minima = morphology.extended_minima(plate, 3)
bubbles = np.isin(basins, basins[minima])


def overlap(found: np.ndarray) -> float:
    """Give the intersection over union with the true bubbles."""
    return np.count_nonzero(found & (truth > 0)) / np.count_nonzero(found | (truth > 0))


thresholded = max((plate < level for level in range(60, 220, 2)), key=overlap)
axes = viz.panels(
    {
        "Fig. 6: bubbles with halos": plate,
        "Fig. 7: all the contours": ~segmentation.find_boundaries(basins, mode="subpixel"),
        "Fig. 8: minima of the image": minima,
        f"Fig. 9: the bubbles, {overlap(bubbles):.2f}": plate,
        f"The best threshold, {overlap(thresholded):.2f}": plate,
        "The truth": plate,
    }
)
for ax, found in zip(axes[3:], [bubbles, thresholded, truth > 0], strict=True):
    ax.contour(found, [0.5], colors="C1", linewidths=1.2)
assert overlap(bubbles) > overlap(thresholded) + 0.1

# %%
# The same recipe on real nuclei
# ------------------------------
# These nuclei are bright, so we keep the basins that hold a maximum, except the background. The
# spots inside each nucleus would break it up, so we first open and smooth the image, take its
# logarithm, and fill the gradient's shallow minima. Each sharp nucleus gets a closed contour. The
# filling has a price: nuclei that are out of focus, or in the halo of a dividing cell, merge with
# the background.

nuclei = sample_data.nuclei()[::2, ::2]
without_spots = morphology.opening(nuclei, morphology.disk(4))
smooth = ndimage.gaussian_filter(np.log(without_spots + 1.0), 2)
gradient = morphology.h_minima_transform(filters.morphological_gradient(smooth), 0.045)
basins = watershed(gradient)
maxima = morphology.extended_maxima(smooth, 0.1)
background = np.bincount(basins.ravel()).argmax()
found = np.isin(basins, basins[maxima]) & (basins != background)
(ax,) = viz.panels({"Watershed contours of nuclei": (nuclei / 255) ** 0.45}, width=7)
ax.contour(found, [0.5], colors="C1", linewidths=1.2)
plt.show()
