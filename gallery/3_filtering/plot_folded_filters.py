"""
Dense salt and pepper
=====================

A. J. H. Mehnert and P. T. Jackway, "Folding induced self-dual filters" (ISMM 2000), fold the grey
scale in the middle. Salt and pepper then look alike, and one closing removes both.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import ndimage as ndi
from skimage import data, util

from morphokit import viz
from morphokit.filters import folded


def spoil(image: np.ndarray, amount: float) -> np.ndarray:
    return util.img_as_ubyte(util.random_noise(image, "s&p", rng=0, amount=amount))


wave = np.sin(np.linspace(0, 2 * np.pi, 100))
noisy = spoil(np.uint8(128 + 100 * np.outer(wave, wave)), 0.1)
values, signs = folded.fold(noisy)
viz.panels({"Fig. 1: noisy surface": noisy, "folded": values, "signs": signs}, width=8)

# %%
# The three types differ in which side of the crease a pixel returns to. Titles give the mean
# absolute error. Type 2 fails where the image itself is black or white.

bands = np.tile(np.repeat(np.uint8([0, 128, 255]), 50), (150, 1))
for title, clean, amount in ("Fig. 2", data.camera()[::2, ::2], 0.6), ("Fig. 3", bands, 0.5):
    noisy = spoil(clean, amount)
    results = {f"{amount:.0%} noise": noisy, "median": ndi.median_filter(noisy, 5)}
    for number, ties in enumerate(["keep", "crease", "mode"], 1):
        results[f"type {number}"] = folded.closing(noisy, np.ones((5, 5)), ties=ties)
    scored = {f"{name}: {np.abs(x - 1.0 * clean).mean():.1f}": x for name, x in results.items()}
    viz.panels({f"{title}: original": clean, **scored}, ncols=3, vmin=0, vmax=255)
plt.show()
