"""
Approximate and fuzzy connectivity
==================================

A gap of one pixel makes a set disconnected, and a grey image is neither connected nor not.
A. T. Popov, "Approximate connectivity and mathematical morphology" (ISMM 2000), softens the notion
twice: a set is *ε-connected* if its dilation by a disc of radius ε is connected, and a grey image
has a *degree of connectivity*. The paper uses it to find calcifications in a mammogram.
"""

# sphinx_gallery_thumbnail_number = 3
import matplotlib.pyplot as plt
import numpy as np
from skimage import data, filters

from morphokit import morphology, viz
from morphokit.measure import connectivity
from morphokit.morphology import fuzzy

# %%
# Connected up to ε
# -----------------
# This region is in two parts. They count as one as soon as a disc of radius ε spans the gap.

rows, columns = np.indices((100, 170))
left = np.hypot((rows - 50) / 32, (columns - 45) / 32) <= 1
right = np.hypot((rows - 50) / 20, (columns - 126) / 32) <= 1
region = left | right
pictures = {}
for epsilon, expected in (4, 2), (9, 1):
    disc = morphology.disk(epsilon)
    labels = connectivity.label_clusters(region, disc)
    assert labels.max() == expected
    title = f"Fig. 1: ε = {epsilon}, " + ("connected" if labels.max() == 1 else "not connected")
    grown = morphology.dilation(region, disc)
    pictures[title] = viz.color_labels(labels, 1.0 * grown, alpha=1, vmin=0, vmax=3)
for ax, epsilon in zip(viz.panels(pictures, width=9), (4, 9), strict=True):
    ax.add_patch(plt.Circle((85.5, 50), epsilon, fill=False, color="white", linewidth=2))

# %%
# The degree of connectivity
# --------------------------
# Read grey levels as memberships from 0 to 1. The degree is the highest level up to which every
# threshold is in one piece. The paper's mammogram was not available to us, so this phantom follows
# its description: a darker outer part, a light inner region, and two small calcifications. We set
# its brightness from the paper's degrees, so the table shows the same pattern and proves no more.

rng = np.random.default_rng(0)
rows, columns = np.indices((120, 120))
grain = filters.gaussian(rng.normal(size=rows.shape), 2)
from_center = np.hypot((rows - 45) / 30, (columns - 60) / 42)
phantom = 0.3 + 0.5 / (1 + np.exp(8 * (from_center - 1))) + 0.015 * grain / grain.std()
spots = np.array([(100, 48), (104, 70)])
to_spots = [np.hypot(rows - row, columns - column) for row, column in spots]
for distance in to_spots:
    phantom += 0.5 * np.exp(-(distance**2) / 8)

regions = {  # each with the paper's degree
    "whole image": (rows >= 0, 0.24),
    "outer part": (from_center > 1.15, 0.33),
    "inner region": (from_center < 0.7, 0.78),
    "around the calcifications": ((abs(rows - 102) < 10) & (abs(columns - 59) < 20), 0.24),
    "one calcification": (to_spots[0] < 3, 0.8),
}
print(f"{'degree of connectivity':26}  ours  the paper's")
for name, (mask, printed) in regions.items():
    print(f"{name:26}  {connectivity.degree(phantom, mask=mask):.2f}  {printed:.2f}")

# %%
# Around a spot the degree is low although the range of grey levels is wide. The paper suspects an
# abnormality where their ratio is small; we show its inverse, in a sliding window. No threshold
# finds the spots, since the inner region is as bright. The range alone also responds to the edge of
# that region, but a slope holds together, so there the degree is high. Titles compare the fainter
# spot with the strongest response elsewhere. A window that holds a spot and no other peak has the
# degree 1, which makes the holes in the two squares.
#
# The gain is modest. On this phantom the range alone also finds the spots, and the degree only
# widens their lead. If you make the edge of the inner region four times as steep, neither does.

SIDE = 11


def local_measures(image: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give the degree and the range of grey levels in windows around every second pixel."""
    padded = np.pad(image, SIDE // 2, mode="edge")
    windows = np.lib.stride_tricks.sliding_window_view(padded, (SIDE, SIDE))[::2, ::2]
    degrees = [[connectivity.degree(window, connectivity=2) for window in row] for row in windows]
    return np.array(degrees), np.ptp(windows, axis=(2, 3))


def lead(scores: np.ndarray) -> float:
    """Compare the score of the fainter spot with the best one away from both spots."""
    near = [distance[::2, ::2] < SIDE for distance in to_spots]
    return min(scores[at].max() for at in near) / scores[~np.any(near, axis=0)].max()


degrees, ranges = local_measures(phantom)
suspicion = ranges / degrees
viz.panels(
    {
        f"Grey level: spots {lead(phantom[::2, ::2]):.1f} times the rest": phantom,
        f"local range: {lead(ranges):.1f} times": ranges,
        "local degree, from 0 (black) to 1": degrees,
    }
)[-1].images[0].set_clim(0, 1)
viz.panels(
    {
        "Fig. 2: a phantom with two calcifications": phantom,
        f"range over degree: spots {lead(suspicion):.1f} times the rest": suspicion,
    },
    width=8,
)
assert lead(phantom[::2, ::2]) < 1
assert lead(suspicion) > 1.3 * lead(ranges)

# %%
# On a real retina, inverted, the two microaneurysms (circled) stand out from the tissue in the same
# way. So do the vessels: the ratio does not tell a spot from a line.

retina = 1 - filters.gaussian(data.microaneurysms(), 1.2)
retina = 0.2 + 0.8 * (retina - retina.min()) / np.ptp(retina)
degrees, ranges = local_measures(retina)
pictures = {"A retina": retina, "range over degree": ranges / degrees}
for ax in viz.panels(pictures, width=8, extent=(0, 102, 102, 0)):
    ax.plot([16.5, 49.5], [22.5, 71.5], "o", color="C3", markersize=48, markerfacecolor="none")

# %%
# A fuzzy closing
# ---------------
# With the erosion that is adjoint to the fuzzy dilation, their product is a true closing. The paper
# proposes it against dropouts, such as dead pixels. Titles give the mean absolute error.

coins = data.coins()[15:90, 230:373] / 255
spoilt = coins * (rng.random(coins.shape) > 0.1)
membership = np.exp(-((np.indices((5, 5)) - 2) ** 2).sum(axis=0) / 3)
closed = fuzzy.closing(spoilt, membership)
before = np.abs(spoilt - coins).mean()
after = np.abs(closed - coins).mean()
viz.panels(
    {"Coins": coins, f"with dropouts: {before:.3f}": spoilt, f"closed: {after:.3f}": closed},
    vmin=0,
    vmax=1,
)
assert after < 0.7 * before
plt.show()
