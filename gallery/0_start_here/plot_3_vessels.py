"""
Trace vessels
=============

The vessels in this photograph of a retina are dark, thin and long. A closing finds what is dark and
thin, and a path opening what is long. A skeleton then gives the centre lines and widths. The same
steps trace roots, fibres and cracks.
"""

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np

from morphokit import data, filters, morphology, segmentation, viz

photo = data.retina()
green = filters.gaussian(photo[..., 1], 1.5, preserve_range=True)  # blood absorbs green most
field = morphology.isotropic_erosion(photo[..., 0] > 40, 20)  # the lit disk, without its rim

# %%
# Dark and thin, then long
# ------------------------
# A closing by a disk that is wider than any vessel paints them over, and leaves the background. The
# contrast is the share of that background's light that a pixel lacks.
#
# A path opening keeps only what holds a path of 60 pixels. Paths may wind, within 45 degrees of one
# main direction. It dims the grain, so that a low threshold can find the faint vessels.

background = morphology.closing(green, morphology.disk(13))
contrast = np.float32(field * (background - green) / background.clip(min=1))
long = morphology.path_opening(contrast, 60)

threshold = 0.055
vessels = filters.gaussian(long, 1) > threshold
vessels = morphology.diameter_opening(vessels, 80, connectivity=2)  # drops the ring of the fovea
vessels = morphology.remove_small_holes(vessels, max_size=100)

n_plain = morphology.label(contrast > threshold).max()
n_long = morphology.label(long > threshold).max()
assert n_long < n_plain / 10

window = np.s_[330:780, 500:1100]
viz.panels(
    {
        "A detail of the green channel": green[window],
        "Contrast": contrast[window].clip(max=0.2),
        f"Its threshold: {n_plain:,} pieces in the whole image": contrast[window] > threshold,
        f"The same after a path opening: {n_long} pieces": long[window] > threshold,
    },
    ncols=2,
)

# %%
# Centre lines and widths
# -----------------------
# ``method="centerline"`` follows the middle of each branch, and pruning removes the short spurs
# that a ragged outline causes.
#
# One threshold makes a dark vessel seem wider than a faint one. So for the widths, each pixel is
# compared with the nearest point of a centre line: the edge lies at half of the contrast there.
# The distance from the centre line to that edge is half the width.

lines = morphology.skeletonize(vessels, method="centerline")
lines = morphology.prune_skeleton(lines, 20, keep_longest=True)

per_mille = np.rint(1000 * contrast).astype(int)
at_center = segmentation.expand_labels(per_mille * lines, distance=20)
above_half = vessels & (per_mille >= at_center / 2)
width = np.where(lines & above_half, 2 * morphology.distance_transform(above_half) - 1, 0)

figure, ax = plt.subplots(figsize=(9, 8), layout="constrained")
ax.imshow(green, cmap="gray")
drawn = np.ma.masked_equal(morphology.dilation(width, morphology.disk(2)), 0)
colors = ax.imshow(drawn, cmap="turbo", vmin=0, vmax=16, interpolation="nearest")
ax.set(title="Centre lines of the vessels", xticks=[], yticks=[])
figure.colorbar(colors, label="width in pixels", shrink=0.8)
plt.show()

# %%
# The vessels are widest where they leave the optic disk, on the left, and narrow with each fork.
# The faintest twigs are missed. Where two vessels cross or run side by side they merge, and one
# false branch follows the dark rim of the optic disk. The blur widens the thinnest vessels.

print(f"vessels cover {above_half.sum() / field.sum():.1%} of the field")
print(f"median width: {np.median(width[lines]):.1f} pixels")
