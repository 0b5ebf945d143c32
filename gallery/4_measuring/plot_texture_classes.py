"""
Telling surfaces apart
======================

A. Aubert, D. Jeulin and R. Hashimoto, "Surface texture classification from morphological
transformations" (ISMM 2000), describe lit surfaces by curves, and class them in a plane of
factors. They reach 90% on mortar; our surfaces are synthetic.
"""

import matplotlib.pyplot as plt
import numpy as np

from morphokit import data, filters, measure, segmentation, viz
from morphokit.measure import texture

grains = np.tile([1.5, 2, 2.7], 20)
images = [data.rough_surface(128, grain, rng=seed) for seed, grain in enumerate(grains)]
viz.panels({f"Fig. 1: grain {grains[k]}": images[k] for k in range(3)}, width=8)
basins = [segmentation.watershed(filters.morphological_center(image)) for image in images[:3]]
outlines = [images[k] * ~segmentation.find_boundaries(basins[k], mode="outer") for k in range(3)]
viz.panels({f"Fig. 4: {basins[k].max()} basins": outlines[k] for k in range(3)}, width=8)

lags, sizes = np.arange(25), np.arange(-12, 13)
_, axes = plt.subplots(1, 3, figsize=(10, 3), layout="constrained")
for image, labels, grain in zip(images, basins, grains, strict=False):
    axes[0].plot(lags, measure.covariance(image, np.outer(lags, (0, 1))), label=f"grain {grain}")
    axes[1].plot(sizes, measure.granulometry(image, sizes, footprint="box"))
    axes[2].hist(np.bincount(labels.ravel())[1:], range(0, 400, 20), histtype="step")
axes[0].set(title="Fig. 2: covariance", xlabel="lag")
axes[1].set(title="Fig. 3: closings and openings", xlabel="radius")
axes[2].set(title="Fig. 5: basins", xlabel="area")
axes[0].legend()

# %%
# Half of the samples train the classifier, and the other half test it.

model = texture.Classifier(max_length=15).fit(images[:30], grains[:30])
right = np.mean(model.predict(images[30:]) == grains[30:])
_, axes = plt.subplots(1, 2, figsize=(10, 3.4), sharex=True, sharey=True, layout="constrained")
titles = "Fig. 6: training samples", f"Fig. 7: unseen samples, {right:.0%} right"
for ax, part, title in zip(axes, (slice(30), slice(30, None)), titles, strict=True):
    ax.scatter(*model.transform(images[part]).T, c=[f"C{k % 3}" for k in range(30)])
    ax.set(title=title, xlabel="first factor", ylabel="second factor")
plt.show()
