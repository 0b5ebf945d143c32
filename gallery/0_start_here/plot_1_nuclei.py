"""
Count and measure nuclei
========================

This fluorescence micrograph has the usual troubles: the nuclei are speckled, some touch, some are
barely above the background, and a few are so bright that they have a halo. We find each nucleus,
split those that touch, and measure them all.
"""

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np
import sample_data

from morphokit import filters, measure, morphology, segmentation, viz

image = sample_data.nuclei()

# %%
# Remove the background and the glare
# -----------------------------------
# A blur calms the noise, and a top-hat by a box that is wider than any clump subtracts the
# background. Five nuclei are far brighter than the rest, so no one threshold suits all. We label
# those first. A wide blur of their light imitates their halos, which we subtract. Sizes and
# thresholds were chosen for this image.

smooth = filters.gaussian(image, 3, preserve_range=True)
level = morphology.white_tophat(smooth, np.ones((301, 301)))
is_bright = morphology.isotropic_opening(level > 55, 12)
bright = morphology.label(is_bright)
glare = 0.5 * filters.gaussian(level * is_bright, 30)

# %%
# Split the nuclei that touch
# ---------------------------
# The other nuclei are at least 7 grey levels above the background. An opening by a disk removes
# specks, and the thin rims that are left of the halos.
#
# The distance to the background peaks in the middle of each nucleus, and dips at the neck between
# two. Each peak that stands more than ``h`` pixels above such a dip becomes a marker, and the
# watershed shares out the mask among the markers.

mask = morphology.fill_holes(level - glare > 7) & ~is_bright
mask = morphology.isotropic_opening(mask, 15)
clumps = morphology.label(mask)

distance = morphology.distance_transform(mask)
markers = morphology.label(morphology.extended_maxima(distance, h=2))
dim = segmentation.watershed(-distance, markers, mask=mask)
assert dim.max() >= clumps.max() + 3

window = np.s_[20:600, 620:1344]
seeds = morphology.isotropic_dilation(markers, 3)
viz.panels(
    {
        "A detail, with the contrast raised": image[window].clip(max=80),
        "Connected components of the dim nuclei": viz.color_labels(clumps[window]),
        "Distance to the background, and markers": viz.color_labels(
            seeds[window], distance[window], color="red", alpha=1
        ),
        "Watershed": viz.color_labels(dim[window]),
    },
    ncols=2,
)

# %%
# Check the outlines
# ------------------
# Every nucleus should have one outline. The pairs that touch are split at their necks. Beside a
# bright nucleus the outlines are less sure, since the glare hides the true edge, and the three
# faintest nuclei, near the top, come out too small.

labels = np.where(is_bright, bright + dim.max(), dim)
n_components = morphology.label(labels > 0).max()
_, ax = plt.subplots(figsize=(9, 7.2), layout="constrained")
viz.plot_labels(labels, image, outlines=True, vmax=80, ax=ax)
ax.set_title(f"{labels.max()} nuclei, in {n_components} connected components")

# %%
# Measure
# -------
# Nuclei that the edge of the image cuts would bias the sizes, so they are left out. The image has
# no calibration; with one, pass the size of a pixel as ``spacing``.
# ``pandas.DataFrame(table).to_csv("nuclei.csv")`` would save the table.

whole = segmentation.clear_border(labels)
table = measure.regionprops_table(whole, level, ["label", "area", "perimeter", "intensity_mean"])
print(f"{len(table['label'])} whole nuclei, of median area {np.median(table['area']):.0f} pixels")
print("label    area  perimeter  mean above background")
for label, area, perimeter, mean in list(zip(*table.values(), strict=True))[:5]:
    print(f"{label:5} {area:7.0f} {perimeter:10.0f} {mean:22.1f}")

_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.3), layout="constrained")
left.hist(table["area"], bins=np.arange(0, 10_001, 1000), edgecolor="white")
left.set(xlabel="area in pixels", ylabel="nuclei", title="Sizes")
right.scatter(table["area"], table["intensity_mean"])
right.set(xlabel="area in pixels", ylabel="mean above background", yscale="log")
right.set_title("The bright nuclei are small")
plt.show()
