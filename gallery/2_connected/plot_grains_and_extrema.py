"""
Grain filter, significant maxima and pattern spectrum
=====================================================

Three everyday uses of component trees, each in one call.
"""

# %%
# Remove specks
# -------------
# A grain filter removes bright and dark specks alike, and leaves larger structures as they are. A
# median filter also smooths the relief of the coins, but it leaves cleaner rims: a speck that
# touches a rim is part of a large structure. Titles give the mean absolute error.

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np
from skimage import data, util

from morphokit import measure, morphology, ndimage, viz

coins = data.coins()
noisy = util.img_as_ubyte(util.random_noise(coins, "s&p", rng=0, amount=0.1))
results = {
    "Salt and pepper": noisy,
    "Median of 3x3": ndimage.median_filter(noisy, 3),
    "Grain filter of 5 pixels": morphology.grain_filter(noisy, 5),
}
errors = {name: np.abs(result - 1.0 * coins).mean() for name, result in results.items()}
detail = np.s_[150:300, :190]
viz.panels({f"{name}: {errors[name]:.1f}": result[detail] for name, result in results.items()})
assert errors["Grain filter of 5 pixels"] < 0.9 * errors["Median of 3x3"]

# %%
# Keep a given number of objects
# ------------------------------
# `~morphokit.morphology.keep_maxima` ranks the regional maxima, here by the volume of grey under
# them, and flattens all but the first few. No threshold is needed.

viz.panels(
    {"Coins": coins, "The 6 maxima of greatest volume": morphology.keep_maxima(coins, 6, "volume")},
    width=8,
    vmin=0,
    vmax=255,
)

# %%
# Measure sizes without segmenting
# --------------------------------
# A pattern spectrum tells how much of the image's grey volume lies in structures of each area. The
# coins make the tall peak, and the uneven background makes the bins on the right.

spectrum, edges = measure.pattern_spectrum(coins, "area", np.geomspace(1, 30000, 30))
_, ax = plt.subplots(figsize=(7, 2.8), layout="constrained")
ax.stairs(spectrum, edges, fill=True)
ax.set(title="The coins have 1000 to 3000 pixels", xscale="log")
ax.set(xlabel="area in pixels", ylabel="grey volume")
plt.show()
