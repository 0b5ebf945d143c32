"""
Texture classification by erosion and dilation curves
=====================================================

A. Aubert, D. Jeulin and R. Hashimoto, "Surface texture classification from morphological
transformations" (ISMM 2000), replace the visual inspection of plastering mortar. They describe each
sample by curves, map the curves to a plane by correspondence analysis, and part the classes there
by straight lines. The speed of erosion and dilation by vertical segments classes 90% of their
samples rightly, where the covariance fails.

Their mortars were not available to us. We use small tiles from photographs of brick, grass and
gravel, of which the last two are much alike.
"""

# sphinx_gallery_thumbnail_number = 4

import matplotlib.pyplot as plt
import numpy as np
from skimage import data, util
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from morphokit import filters, measure, segmentation, viz
from morphokit.measure import texture

photographs = {"brick": data.brick(), "grass": data.grass(), "gravel": data.gravel()}
crops = {name: photograph[:256, :256] for name, photograph in photographs.items()}
viz.panels({f"Fig. 1: {name}": crop for name, crop in crops.items()}, width=9)

# %%
# The measurements
# ----------------
# A curve gives the change in the mean grey level at each step in size. Closings and dilations are
# on the left, and openings and erosions on the right.

LENGTH = 15
steps = np.arange(1, LENGTH + 1)
signed_steps = np.concatenate([-steps[::-1], steps])
_, (left, right) = plt.subplots(1, 2, figsize=(10, 3.4), layout="constrained")
for name, crop in crops.items():
    radii = np.arange(-LENGTH, LENGTH + 1)
    means = measure.granulometry(crop, radii, footprint="box", normalize=False)
    left.plot(signed_steps, -np.diff(means), ".-", label=name)
    by_erosion, by_dilation = texture.features(crop, LENGTH)[0]
    right.plot(signed_steps, np.concatenate([by_dilation[::-1], by_erosion]), ".-")
left.set(title="Fig. 2: closing and opening by squares", xlabel="radius", ylabel="grey levels")
right.set(title="Fig. 3: dilation and erosion by vertical segments", xlabel="length")
left.legend()

# %%
# The paper also measures the catchment basins of the valleys and of the peaks, but does not use
# them to classify.

smooth = {name: filters.gaussian(crop, 1.5) for name, crop in crops.items()}
_, (left, right) = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
basins = segmentation.watershed(smooth["gravel"][:128, :128])
left.imshow(crops["gravel"][:128, :128], cmap="gray")
lines = segmentation.find_boundaries(basins, mode="subpixel")
left.imshow(np.ma.masked_equal(lines, 0), cmap="autumn", extent=(0, 127, 127, 0))
left.set(title="Fig. 4: the watersheds of gravel", xticks=[], yticks=[])
for name, relief in smooth.items():
    valleys = np.bincount(segmentation.watershed(relief).ravel())[1:]
    peaks = np.bincount(segmentation.watershed(-relief).ravel())[1:]
    right.hist(np.append(-peaks, valleys), range(-400, 401, 20), histtype="step", label=name)
right.set(title="Fig. 5: basins of peaks (left) and valleys (right)", xlabel="area")
right.set_ylabel("number")
right.legend()

# %%
# Classification
# --------------
# The tiles from the top half of each photograph are for training, and those from the bottom half
# for testing. Each family of curves gets a correspondence analysis of its own. As in the paper,
# 0.5 is added to the covariance, since the analysis takes no negative numbers. The paper's
# curves have 30 to 50 steps, on larger samples. It draws its boundaries by linear regression, and
# we by linear discriminants.
#
# On the right are the variables, with larger dots for longer steps. A class lies towards the
# variables that are high in it: the thin bright joints of brick keep spreading under dilation,
# gravel takes many steps to erode, and grass changes most in the first few.

TILE = 64
blocks = [util.view_as_blocks(photograph, (TILE, TILE)) for photograph in photographs.values()]
tiles = np.reshape(blocks, (-1, TILE, TILE))
classes, places = np.divmod(np.arange(len(tiles)), len(tiles) // 3)
is_training = places < len(tiles) // 6

speeds = np.array([texture.features(tile, LENGTH) for tile in tiles]).reshape(len(tiles), 3, -1)
offsets = np.vstack([np.outer(steps, (1, 0)), np.outer(steps, (0, 1))])
tables = {
    "covariance": np.maximum([measure.covariance(tile, offsets) + 0.5 for tile in tiles], 0),
    "squares": speeds[:, 2],
    "horizontal segments": speeds[:, 1],
    "vertical segments": speeds[:, 0],
}
factors = {}
models = {}
scores = {}
for family, table in tables.items():
    factors[family] = texture.correspondence_analysis(table[is_training])
    models[family] = LinearDiscriminantAnalysis().fit(factors[family].rows, classes[is_training])
    unseen = factors[family].project(table[~is_training])
    scores[family] = models[family].score(unseen, classes[~is_training])


def draw_plane(family: str, heading: str, halves: tuple[str, str]) -> None:
    """Draw the unseen tiles and the classes' regions, and beside them the variables."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.6), layout="constrained")
    figure.suptitle(f"{heading}: {family}, {scores[family]:.0%} of unseen tiles right")
    unseen = factors[family].project(tables[family][~is_training])
    for k, name in enumerate(photographs):
        left.plot(*unseen[classes[~is_training] == k].T, ".", label=name)
    grid = np.meshgrid(np.linspace(*left.get_xlim(), 300), np.linspace(*left.get_ylim(), 300))
    regions = models[family].predict(np.reshape(grid, (2, -1)).T).reshape(300, 300)
    left.contourf(*grid, regions, [-0.5, 0.5, 1.5, 2.5], colors=["C0", "C1", "C2"], alpha=0.15)

    curves = np.split(factors[family].columns, 2)
    for curve, name, color in zip(curves, halves, ("C3", "C4"), strict=True):
        right.scatter(*curve.T, 4 * steps, color, label=f"{name}, steps 1 to {LENGTH}")
    shares = factors[family].inertias / factors[family].inertias.sum()
    for ax in left, right:
        ax.set(xlabel=f"factor 1: {shares[0]:.0%} of inertia", ylabel=f"factor 2: {shares[1]:.0%}")
        ax.legend()


draw_plane("squares", "Fig. 6", ("erosion", "dilation"))
draw_plane("vertical segments", "Fig. 7", ("erosion", "dilation"))

# %%
# The covariance, which the paper rejects, confuses grass with both of the others.

draw_plane("covariance", "The baseline", ("vertical lag", "horizontal lag"))

# %%
# `morphokit.measure.texture.Classifier` does all this in one step, with the squares and both
# segments together. Every family of erosions beats the covariance, as in the paper. But vertical
# segments, which the paper's lighting favours, are not the best here. If you cut tiles of 32 pixels
# instead, all the scores fall, and vertical segments lose to the covariance.

classifier = texture.Classifier(LENGTH).fit(tiles[is_training], classes[is_training])
scores["Classifier"] = np.mean(classifier.predict(tiles[~is_training]) == classes[~is_training])
published = {"covariance": "does not separate the classes", "vertical segments": "90%, the best"}
print(f"{'':20}{'right':>6}   the paper, on mortar")
for family, score in scores.items():
    print(f"{family:20}{score:6.0%}   {published.get(family, '')}")
assert all(scores[family] > scores["covariance"] + 0.03 for family in list(scores)[1:])
assert scores["squares"] > scores["vertical segments"]
plt.show()
