"""
Sizes, and a texture made to match them
=======================================

P. Pina, "Morphological granulometric deconstruction" (ISMM 2000), sieves a mask with openings,
and then builds another with the same sizes. Our example is thresholded gravel.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import ndimage as ndi
from skimage import data

import morphokit.data
from morphokit import measure, morphology, viz

mask = ndi.gaussian_filter(data.gravel()[:256, :256], 1) > 140
opened = {f"opened by side {n}": morphology.opening(mask, np.ones((n, n))) for n in (5, 9)}
viz.panels({"Fig. 1: gravel": mask, **opened, "local thickness": measure.local_thickness(mask)})

# %%
# What a new square does depends on how many components it would touch.

toy = np.zeros((40, 60), int)
toy[8:20, 8:22], toy[12:30, 28:40], toy[30:36, 46:54] = 1, 2, 3
touched = sum(morphology.dilation(toy == k, np.ones((11, 11))) for k in (1, 2, 3))
free = morphology.erosion(toy, np.ones((9, 9))) == 0
kinds = {"Fig. 3: isolated": touched == 0, "Fig. 4: bridging": touched > 1}
viz.panels({"Fig. 2: grains": toy > 0, **kinds, "Fig. 5: enlarging": (touched == 1) & free})

# %%
# Only the grains' curves are aimed at. Those of the pores, and the variograms, test the model.

made = [morphokit.data.granulometric_texture(mask, rng=seed) for seed in range(5)]
viz.panels({"Example": mask, **{f"Fig. 7: simulation {k + 1}": made[k] for k in range(3)}})
sizes, lags = np.arange(-9, 10), np.arange(40)
curves = {
    "Fig. 8: by area": (sizes, lambda x: measure.granulometry(x, sizes, footprint="box")),
    "by number": (
        sizes[9:],
        lambda x: measure.granulometry(x, sizes[9:], footprint="box", weight="number"),
    ),
    "Fig. 9: variogram across": (lags, lambda x: measure.variogram(x, np.outer(lags, (0, 1)))),
    "variogram down": (lags, lambda x: measure.variogram(x, np.outer(lags, (1, 0)))),
}
_, axes = plt.subplots(1, 4, figsize=(10, 2.8), layout="constrained")
for ax, (title, (x, curve)) in zip(axes, curves.items(), strict=True):
    ax.plot(x, curve(mask), label="example")
    ax.plot(x, np.mean([curve(texture) for texture in made], axis=0), "--", label="mean of five")
    ax.set(title=title, xlabel="lag" if x is lags else "radius")
axes[0].set_xlabel("radius; pores are negative")
axes[-1].legend()
plt.show()
