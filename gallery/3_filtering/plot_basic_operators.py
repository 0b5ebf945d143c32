"""
Dilation, erosion, opening and closing, step by step
====================================================

All of morphology rests on four operators, which probe an image with a small shape: the *footprint*,
or structuring element. This page follows their introduction in Chapter 2 of W.-C. Lin,
"Mathematical morphology and its applications on image segmentation" (2000), with shapes of our own.
"""

# %%
# Binary images
# -------------
# Orange pixels are added and pale ones removed. A dilation stamps the disk on every pixel, and an
# erosion keeps the places where it fits. An opening is an erosion and then a dilation: it removes
# the spike and the speck. A closing is the reverse: it fills the hole and the slot.

# sphinx_gallery_thumbnail_number = 1
import matplotlib.pyplot as plt
import numpy as np

from morphokit import morphology, ndimage, viz

row, column = np.indices((100, 130))
shape = np.hypot(row - 55, (column - 60) / 1.35) < 30
shape[12:30, 50:54] = True  # a spike
shape[18:23, 105:110] = True  # a speck
shape[np.hypot(row - 55, column - 45) < 4] = False  # a hole
shape[60:90, 75:80] = False  # a slot
disk = morphology.disk(5)

# By 2 * before + after: background, added, removed, kept.
COLORS = np.array([(1, 1, 1), (1, 0.6, 0.15), (0.8, 0.86, 0.93), (0.12, 0.35, 0.6)])
operators = {
    "Fig. 2.2: dilation": morphology.dilation,
    "Fig. 2.3: erosion": morphology.erosion,
    "Fig. 2.4: opening": morphology.opening,
    "Fig. 2.5: closing": morphology.closing,
}
axes = viz.panels(
    {title: COLORS[2 * shape + operator(shape, disk)] for title, operator in operators.items()},
    ncols=2,
    width=7,
)
for ax in axes:
    ax.add_patch(plt.Circle((10, 10), 5.5, color="0.4"))

# %%
# Grey images, through the umbra
# ------------------------------
# The *umbra* of a signal is the set of points on or below it. Dilate it, as a binary image, by the
# points of a structuring function, and the top of the result is the greyscale dilation.

signal = np.array([1, 1, 2, 5, 2, 2, 3, 3, 0, 3, 3, 2, 1, 1])
structure = np.array([0, 1, 0])
heights = np.arange(8)[:, np.newaxis]
umbra = heights <= signal
element = np.array([[0, 0, 0], [1, 1, 1], [0, 1, 0]], bool)  # heights -1, 0 and 1
dilated_umbra = morphology.dilation(umbra, element, mode="ignore", mirror=True)
top_surface = dilated_umbra.sum(axis=0) - 1
assert np.array_equal(top_surface, ndimage.grey_dilation(signal, structure=structure))

axes = viz.panels(
    {
        "Fig. 2.6: a signal and its umbra": COLORS[3 * umbra],
        "The dilated umbra, and its top surface": COLORS[2 * umbra + dilated_umbra],
    },
    width=9,
    origin="lower",
)
axes[0].plot(signal, "ko", markerfacecolor="white")
axes[1].plot(top_surface, "ko", markerfacecolor="white")

# %%
# With a rounded structuring function, the opening is the surface that it traces when it is pushed
# up from below, so the narrow peak goes. The closing comes from above, and fills the narrow hole.

x = np.arange(200)
signal = 30 + 10 * np.sin(x / 22)
signal[55:61] += 22
signal[135:142] -= 20
dome = np.sqrt(10**2 - np.arange(-10, 11) ** 2) / 2
operators = {
    "Fig. 2.7: dilation": ndimage.grey_dilation,
    "Fig. 2.8: erosion": ndimage.grey_erosion,
    "Fig. 2.9: opening": ndimage.grey_opening,
    "Fig. 2.10: closing": ndimage.grey_closing,
}
_, axes = plt.subplots(2, 2, figsize=(9, 5), sharey=True, layout="constrained")
for ax, (title, operator) in zip(axes.flat, operators.items(), strict=True):
    ax.fill_between(x, 0, signal, color="0.85")
    ax.plot(operator(signal, structure=dome), color="C1", linewidth=2)
    ax.fill_between(np.arange(175, 196), 55, 55 + dome, color="0.4")
    ax.set(title=title, xticks=[], yticks=[], ylim=(0, 68))
plt.show()
