"""
Removing dense salt-and-pepper noise
====================================

A median filter fails once about half of the pixels are noise. A closing removes only the pepper,
and an opening only the salt. A. J. H. Mehnert and P. T. Jackway, "Folding induced self-dual
filters" (ISMM 2000), fold the grey scale in the middle. Salt and pepper then look alike, one
closing removes both, and the result is unfolded again.

The paper's photograph was not available to us. The noise and the 5x5 windows are the paper's.
"""

# sphinx_gallery_thumbnail_number = 2

import matplotlib.pyplot as plt
import numpy as np
from skimage import data, util

from morphokit import filters, viz
from morphokit.filters import folded

WINDOW = np.ones((5, 5))


def spoil(image: np.ndarray, amount: float) -> np.ndarray:
    """Set a share of the pixels to black or white."""
    return util.img_as_ubyte(util.random_noise(image, "s&p", rng=0, amount=amount))


def error(image: np.ndarray, clean: np.ndarray) -> float:
    """Give the mean absolute error, in grey levels."""
    return float(np.abs(image - clean.astype(float)).mean())


# %%
# Folding
# -------
# The noise sticks out of the wave on both sides. After folding, all of it points downwards. The
# template notes from which side each pixel came.

wave = np.uint8(128 + 100 * np.tile(np.sin(np.linspace(0, 2 * np.pi, 48)), (48, 1)))
noisy = spoil(wave, 0.03)
values, signs = folded.fold(noisy)

figure = plt.figure(figsize=(10, 6.4), layout="constrained")
rows, columns = np.indices(wave.shape)
flat_panels = {
    "Fig. 1a: noisy wave": noisy,
    "1c: folded": values,
    "1e: template": 255 * (signs > 0),
}
for place, (title, image) in enumerate(flat_panels.items(), 1):
    ax = figure.add_subplot(2, 3, place, title=title, xticks=[], yticks=[])
    ax.imshow(image, cmap="gray", vmin=0, vmax=255)
for place, title, image in (4, "1b: as a surface", noisy), (5, "1d: as a surface", values):
    ax = figure.add_subplot(2, 3, place, projection="3d", title=title, xticks=[], yticks=[])
    ax.plot_surface(columns, rows, image.astype(float), cmap="viridis", vmin=0, vmax=255)
    ax.set_zlim(0, 255)
    ax.view_init(elev=15, azim=-75)

# %%
# A photograph with 60% noise
# ---------------------------
# The paper's three types of filter differ in the side of the fold to which a pixel returns. Type 1
# keeps its own side. Type 2 takes the side of the neighbours that gave it its value if they all
# agree, and else becomes mid-grey. Type 3 takes their commonest side.
#
# Titles give the mean absolute error. The median leaves clots of noise all over, and the
# folded closing hardly any.

clean = data.camera()
noisy = spoil(clean, 0.6)
median = filters.median(noisy, WINDOW)
type_2 = folded.closing(noisy, WINDOW, ties="crease")
assert error(type_2, clean) < 0.8 * error(median, clean)
viz.panels(
    {
        "Fig. 2a: original": clean,
        f"2b: 60% noise, error {error(noisy, clean):.1f}": noisy,
        f"2c: median, error {error(median, clean):.1f}": median,
        f"2d: folded closing, type 2, error {error(type_2, clean):.1f}": type_2,
    },
    ncols=2,
    width=9,
    vmin=0,
    vmax=255,
)

# %%
# Black and white regions
# -----------------------
# Where the image itself is black or white, it looks like noise. Type 1 then leaves the noise as it
# is, and type 2 turns those bands grey. The median leaves specks and ragged edges, and
# type 3 restores all three bands.

clean = np.tile(np.repeat(np.uint8([0, 128, 255]), 50), (150, 1))
noisy = spoil(clean, 0.5)
results = {
    "3b: 50% noise": noisy,
    "3c: type 1": folded.closing(noisy, WINDOW, ties="keep"),
    "3d: median": filters.median(noisy, WINDOW),
    "3e: type 2": folded.closing(noisy, WINDOW, ties="crease"),
    "3f: type 3": folded.closing(noisy, WINDOW, ties="mode"),
}
errors = {name: error(image, clean) for name, image in results.items()}
assert errors["3f: type 3"] < 0.5 * min(
    errors["3c: type 1"], errors["3d: median"], errors["3e: type 2"]
)
scored = {f"{name}, error {errors[name]:.1f}": image for name, image in results.items()}
viz.panels({"Fig. 3a: original": clean, **scored}, ncols=3, vmin=0, vmax=255)
plt.show()
