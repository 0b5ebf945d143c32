"""
Signal processing as morphology
===============================

Downsampling, blurring and quantisation seem to have nothing to do with morphology. R. Keshet, "A
morphological view on traditional signal processing" (ISMM 2000), shows that each is an *erosion*,
for a suitable meaning of "simpler than". Undoing it as far as one can is the adjoint *dilation*,
and the two together are an *opening*: the ideal filter that shows what was really lost.

The paper's Figs. 1 and 2 are block diagrams of that chain. Here it runs on images.
"""

# sphinx_gallery_thumbnail_number = 4
import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import morphology, viz
from morphokit.transform import semilattice

# %%
# Feature extraction
# ------------------
# The classical case: an erosion detects where a pattern fits, and the dilation draws the pattern
# there again. The pattern is a disc that only the three largest coins hold.

coins = morphology.fill_holes(morphology.closing(data.coins()[90:] > 105, morphology.disk(2)))
pattern = morphology.disk(24)
detected = morphology.erosion(coins, pattern)
viz.panels(
    {
        "Fig. 2a: a signal": coins,
        "erosion: the pattern detected": np.maximum(0.25 * coins, detected),
        "opening: the pattern redrawn": morphology.dilation(detected, pattern),
    }
)

# %%
# Resolution reduction
# --------------------
# Decimation is an erosion and interpolation its dilation. Their opening is the ideal low-pass
# filter, ringing included.

image = data.camera()[64:256, 160:352] - 128.0
small = semilattice.decimate(image, 4)
low_pass = semilattice.interpolate(small, 4)
viz.panels(
    {
        "Fig. 2b: a signal": image,
        "erosion: decimated by 4": small,
        "opening: interpolated": low_pass,
    },
    vmin=-128,
    vmax=127,
)
assert np.allclose(semilattice.decimate(low_pass, 4), small)  # so the opening is idempotent

# %%
# Blurring and quantisation
# -------------------------
# An erosion is a filter plus a distortion that can be undone. The blur looks ruinous, but its
# opening shows that it lost only a few frequencies. That needs exact arithmetic: noise would swamp
# the weak ones. Titles give the root mean square error, and each panel has its own grey scale.


def error(result: np.ndarray) -> float:
    """Give the root mean square difference from the image."""
    return np.sqrt(np.mean((result - image) ** 2))


box = np.full((12, 12), 1 / 144)
blurred = semilattice.convolve(image, box)
restored = semilattice.deconvolve(blurred, box)
counts = semilattice.quantize(image, 40)
stepped = semilattice.dequantize(counts, 40)
viz.panels(
    {
        f"Erosion: blurred, {error(blurred):.1f}": blurred,
        f"opening: deconvolved, {error(restored):.1f}": restored,
        "lost by the blur": image - restored,
        "Erosion: steps of 40, counted": counts,
        f"opening: dequantised, {error(stepped):.1f}": stepped,
        "lost by the steps": image - stepped,
    }
)
assert error(restored) < error(blurred) / 2

# %%
# The Laplacian pyramid is a skeleton
# -----------------------------------
# A skeleton keeps what the opening removes from each of a series of erosions. With decimation as
# the erosion, that is the Laplacian pyramid (Proposition 3), and it rebuilds the image.

levels = []
rest = image
for _ in range(3):
    smaller = semilattice.decimate(rest)
    levels.append(rest - semilattice.interpolate(smaller))
    rest = smaller

# Lay the levels out at their true sizes.
mosaic = np.full((192, 288), np.nan)
mosaic[:, :192] = 3 * levels[0]
mosaic[:96, 192:] = 3 * levels[1]
mosaic[96:144, 192:240] = 3 * levels[2]
mosaic[144:168, 192:216] = rest
title = "The skeleton's orders 0 to 2 (contrast tripled), and the rest"
viz.panels({title: mosaic}, width=7, vmin=-128, vmax=127)

for level in levels[::-1]:
    rest = semilattice.interpolate(rest) + level
assert np.allclose(rest, image)
plt.show()
