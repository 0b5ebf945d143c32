"""
Morphological pyramids and wavelets on the quincunx lattice
===========================================================

An ordinary pyramid drops three quarters of the samples at each level. H. J. A. M. Heijmans and
J. Goutsias, "Morphological pyramids and wavelets based on the quincunx lattice" (ISMM 2000), drop
half, like the black squares of a chessboard. Their filters are minima and maxima, so integers stay
integers and the image can be rebuilt exactly.
"""

# sphinx_gallery_thumbnail_number = 3
import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import morphology, transform, viz
from morphokit.transform import quincunx

# %%
# The lattices
# ------------
# Each dropped sample is linked to its four kept neighbours: first along the axes, then diagonally.

points = np.indices((5, 5)).reshape(2, -1).T
in_quincunx = points.sum(axis=1) % 2 == 0
in_coarse = (points % 2 == 0).all(axis=1)
stages = {
    "Fig. 1: from the grid to the quincunx": (points[~in_quincunx], points[in_quincunx]),
    "and from that to the coarse grid": (points[in_quincunx & ~in_coarse], points[in_coarse]),
}
_, axes = plt.subplots(1, 2, figsize=(8, 4.6), layout="constrained")
for ax, (title, (dropped, kept)) in zip(axes, stages.items(), strict=True):
    ax.plot(*dropped.T, "o", color="C1", markersize=6)
    ax.plot(*kept.T, "o", color="C0", markersize=14)
    arrow = {"arrowstyle": "->", "shrinkA": 5, "shrinkB": 9}
    for start in dropped:
        for end in kept[np.linalg.norm(kept - start, axis=1) < 1.5]:
            ax.annotate("", end, start, arrowprops=arrow)
    ax.set(title=title, aspect="equal")
    ax.set_axis_off()

# %%
# The adjunction pyramid
# ----------------------
# Each level erodes and drops samples. Dilating back gives an opening, the approximation, so the
# detail is never negative. As in the paper, level 0 is at the bottom, and the quincunx level is
# shown turned by 45 degrees. The details are brightened.

image = data.camera()[::2, ::2]
level_1 = quincunx.adjunction_pyramid(image, 1)[-1]
detail_0, detail_1, level_2 = quincunx.adjunction_pyramid(image, 2)
axes = viz.panels(
    {
        "Fig. 2: level 1": quincunx.unpack(level_1),
        "its approximation": quincunx.unpack(level_1 - detail_1),
        "its detail": quincunx.unpack(detail_1),
        "level 0": image,
        "approximation": image - detail_0,
        "detail": detail_0,
    },
    ncols=3,
)
for ax in axes[2::3]:
    ax.images[0].set_clim(0, 60)
assert np.array_equal(quincunx.inverse_adjunction_pyramid([detail_0, detail_1, level_2]), image)

# %%
# The max-lifting wavelet
# -----------------------
# A wavelet transform stores no more coefficients than there are pixels. Its details have both
# signs; mid-grey is zero.

once = quincunx.max_lifting(image, 1)
twice = quincunx.max_lifting(image, 2)
axes = viz.panels(
    {
        "Fig. 5: the original": image,
        "level 1": quincunx.unpack(once),
        "level 2": twice[::2, ::2],
        "rebuilt exactly": quincunx.inverse_max_lifting(twice, 2),
        "details of level 1": quincunx.unpack(once, parity=1),
        "details of level 2": twice[1::2, 1::2],
    },
    ncols=3,
)
for ax in axes[-2:]:
    ax.images[0].set_clim(-60, 60)
assert np.array_equal(quincunx.inverse_max_lifting(twice, 2), image)

# %%
# Its coarse levels keep the peaks (Proposition 2), where a linear pyramid averages them away. The
# reduced pictures of this field of galaxies have a sixteenth of the pixels. Titles count the bright
# spots, of which a few merge.


def count_spots(picture: np.ndarray) -> int:
    """Count the components that are brighter than mid-grey."""
    return morphology.label(picture > 128, connectivity=2).max()


sky = data.hubble_deep_field()[:320, :320, 1]
lifted = quincunx.max_lifting(sky, 4)[::4, ::4]
averaged = transform.downscale_local_mean(sky, 4)
pictures = {"The original": sky, "block means": averaged, "max-lifting": lifted}
viz.panels({f"{name}: {count_spots(x)} spots": x for name, x in pictures.items()}, vmin=0, vmax=255)
assert lifted.max() == sky.max()
assert count_spots(lifted) > 2 * count_spots(averaged)
plt.show()
