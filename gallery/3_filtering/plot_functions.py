"""
Greyscale morphology: from thresholds to top-hat and granulometry
=================================================================

Morphology began as a theory of sets, but images are grey. S. Beucher, "Mathematical morphology and
functions" (1984), bridges the gap with one idea: a function is the stack of its thresholds, so an
operator on sets can work on each threshold in turn. This page follows Sections I and II, whose
drawings have no numbers. Section III is in :doc:`plot_lower_skeleton`.
"""

# %%
# Threshold decomposition
# -----------------------
# Cut a function into its thresholds, dilate each as a set, and stack the results. That equals the
# maximum in a moving window, which is the greyscale dilation.

# sphinx_gallery_thumbnail_number = 4
import matplotlib.pyplot as plt
import numpy as np
import sample_data
from skimage import data

from morphokit import filters, measure, morphology, transform, viz

x = np.linspace(0, 10, 400)
signal = 4.5 + 2.2 * np.sin(x) + 1.2 * np.sin(3.3 * x) + 0.5 * np.sin(9 * x)
segment = np.ones(31)

steps = signal.astype(int)
sets, levels = transform.threshold_decomposition(steps)
dilated_sets = np.array([morphology.dilation(one, segment) for one in sets])
stacked = transform.threshold_superposition(dilated_sets, levels)
assert np.array_equal(stacked, morphology.dilation(steps, segment))

_, (left, right) = plt.subplots(1, 2, figsize=(10, 3), sharey=True, layout="constrained")
for level, before, after in zip(levels, sets, dilated_sets, strict=True):
    left.fill_between(x, level - 0.8, level, where=before, color="0.7", linewidth=0)
    right.fill_between(x, level - 0.8, level, where=after, color="C1", alpha=0.5, linewidth=0)
    right.fill_between(x, level - 0.8, level, where=before, color="0.7", linewidth=0)
left.plot(x, steps, "k")
right.plot(x, stacked, "C3")
left.set(title="Section I.1: a function and its thresholds", xticks=[], ylabel="level")
right.set(title="Section I.2: each threshold dilated", xticks=[])

# %%
# An erosion lowers the peaks and widens the valleys, and a dilation does the reverse. An opening
# cuts off only the peaks that are narrower than the segment, and a closing fills such valleys.

pairs = {
    "Section I.2": (morphology.erosion, morphology.dilation),
    "Section II.1": (morphology.opening, morphology.closing),
}
_, axes = plt.subplots(1, 2, figsize=(10, 3), sharey=True, layout="constrained")
for ax, (section, (lower, upper)) in zip(axes, pairs.items(), strict=True):
    ax.fill_between(x, 0, signal, color="0.85")
    ax.plot(x, lower(signal, segment), label=lower.__name__)
    ax.plot(x, upper(signal, segment), label=upper.__name__)
    ax.set(title=f"{section}: {lower.__name__} and {upper.__name__}", xticks=[])
    ax.legend(loc="upper center")

# %%
# The top-hat
# -----------
# What an opening cuts off is the *top-hat*: the narrow peaks, whatever they stand on. The text
# recalls its use on cells. Here it finds the spots in dim and bright nuclei alike. A threshold on
# the image itself misses those of the dim nuclei, and runs those of the bright one together.

nuclei = sample_data.nuclei()[560:920, 980:1300]
disk = morphology.disk(5)
top_hat = morphology.white_tophat(nuclei, disk)
spots = top_hat >= 8
by_threshold = nuclei > np.quantile(nuclei, 1 - spots.mean())  # as many pixels, at most
n_spots = morphology.label(spots).max()
n_by_threshold = morphology.label(by_threshold).max()
viz.panels(
    {
        "Nuclei": nuclei,
        "Opening by a disk of radius 5": morphology.opening(nuclei, disk),
        f"Top-hat of 8 or more: {n_spots} spots": spots,
        f"Threshold, same area: {n_by_threshold} spots": by_threshold,
    },
    width=11,
)
assert n_spots > 1.2 * n_by_threshold
viz.panels({"Nuclei": nuclei, "Section II.1: their top-hat": top_hat}, width=8, cmap="magma")

# %%
# Granulometry
# ------------
# Openings by larger and larger squares sieve a grey image. The volume that each one removes is a
# size distribution, found without segmenting anything. Gravel seen from twice as near peaks at
# twice the radius.

gravel = data.gravel()
textures = {
    "grass": data.grass()[:256, :256],
    "gravel, far": gravel.reshape(256, 2, 256, 2).mean(axis=(1, 3)),
    "gravel, near": gravel[:256, :256],
}
radii = np.arange(15)
figure, axes = plt.subplots(
    1, 4, figsize=(11, 2.9), width_ratios=[1, 1, 1, 1.5], layout="constrained"
)
peaks = {}
for ax, (name, texture) in zip(axes, textures.items(), strict=False):
    ax.imshow(texture, cmap="gray")
    ax.set(title=name.capitalize(), xticks=[], yticks=[])
    removed = np.diff(measure.granulometry(texture, radii, footprint="box"))
    axes[3].plot(radii[1:], removed, ".-", label=name)
    peaks[name] = radii[1:][removed.argmax()]
axes[3].set(title="Section II.1: size distributions", xlabel="radius", ylabel="share of the volume")
axes[3].legend()
assert peaks["gravel, near"] == 2 * peaks["gravel, far"]

# %%
# The gradient, and the rose of directions
# ----------------------------------------
# The dilation minus the erosion is the *morphological gradient*; the text halves it. Its mean along
# each direction is the *rose of directions*, which is narrowest along the long joints of the
# bricks.

bricks = data.brick()
angles, slopes = measure.rose_of_directions(bricks)
figure = plt.figure(figsize=(10, 4), layout="constrained")
for place, title, picture in (
    (1, "Bricks", bricks),
    (2, "Section II.2: gradient", filters.morphological_gradient(bricks)),
):
    ax = figure.add_subplot(1, 3, place, title=title, xticks=[], yticks=[])
    ax.imshow(picture, cmap="gray")
ax = figure.add_subplot(1, 3, 3, polar=True)
ax.fill(np.radians([*angles, *angles + 180]), [*slopes, *slopes], alpha=0.5)
ax.set(yticklabels=[], xticks=np.radians([0, 90, 180, 270]))
ax.set_title("Section II.2: rose of directions")
assert abs(angles[slopes.argmin()] - 90) <= 15
plt.show()
