"""
Grains, significant extrema and spectra
=======================================

Three uses of one tree, none of which needs you to see it. A grain filter removes bright and dark
specks alike. `~morphokit.morphology.keep_maxima` keeps a given number of peaks. A pattern spectrum
tells which sizes an image is made of.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data, util

from morphokit import measure, morphology, viz

coins = data.coins()
noisy = util.random_noise(coins, "s&p", rng=0, amount=0.1)
viz.panels(
    {
        "Salt and pepper": noisy,
        "Grain filter of 10 pixels": morphology.grain_filter(noisy, 10),
        "The 6 maxima of greatest volume": morphology.keep_maxima(coins, 6, "volume"),
    }
)
spectrum, edges = measure.pattern_spectrum(coins, "area", np.geomspace(1, 30000, 30))
_, ax = plt.subplots(figsize=(7, 2.6), layout="constrained")
ax.stairs(spectrum, edges, fill=True)
ax.set(
    title="The coins have 1000 to 3000 pixels", xscale="log", xlabel="area", ylabel="grey volume"
)
plt.show()
