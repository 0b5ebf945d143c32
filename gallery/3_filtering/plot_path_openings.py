"""
Path openings for cracks, trails and vessels
============================================

An opening by straight lines removes specks and keeps thin, straight structures, but it breaks the
curved ones. M. Buckley and H. Talbot, "Flexible linear openings and closings" (ISMM 2000), open by
all the *paths* of a given length at once. The operator is now known as the path opening.

The paper's images were not available to us. We draw cracks and trails on photographs, which gives
a truth to score against, and end with real vessels.
"""

# sphinx_gallery_thumbnail_number = 6

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data, draw

from morphokit import filters, graph, morphology, viz

rng = np.random.default_rng(0)


def found(response: np.ndarray, truth: np.ndarray) -> float:
    """Give the share of `truth` among as many pixels as it has, those that respond most."""
    strongest = np.argsort(response, axis=None, kind="stable")[-np.count_nonzero(truth) :]
    return float(truth.take(strongest).mean())


# %%
# Cracks in a pavement
# --------------------
# Two cracks wander through gravel, among specks that are just as dark. Vincent's filter, which
# averages along the darkest path from each pixel, removes the specks but blurs the cracks. The
# path closing keeps them sharp, and the straight-line closing loses them. Titles give the share
# of the darkest pixels that are cracks.

along = np.arange(200)
cracks = np.zeros((200, 200), bool)
cracks[100 + rng.integers(-1, 2, 200).cumsum(), along] = True
cracks[along, 60 + rng.integers(-1, 2, 200).cumsum()] = True
is_dark = cracks | (rng.random(cracks.shape) < 0.05)
road = np.where(is_dark, rng.uniform(20, 60, cracks.shape), data.gravel()[:200, :200] / 2 + 90)

results = {
    "Fig. 1a: pavement": road,
    "1b: local minimal path of 20": filters.local_minimal_path(road, 20),
    "1c: path closing of 20": morphology.path_closing(road, 20),
    "straight-line closing of 20": morphology.line_closing(road, 20),
}
shares = {title: found(-image, cracks) for title, image in results.items()}
*others, best = sorted(shares, key=shares.get)
assert best == "1c: path closing of 20"
assert shares[best] > shares[others[-1]] + 0.05
scored = {f"{title}, {shares[title]:.0%}": image for title, image in results.items()}
viz.panels(scored, ncols=2, width=8, vmin=20, vmax=200)

# %%
# The paper's Section 2.1 recalls the alternative for a structure that crosses the whole image:
# the cost of the cheapest path from the left edge to the right one, through each pixel. The
# cheapest, in yellow, follow only the crack that runs that way.

left, right = (np.broadcast_to(along == column, road.shape) for column in (0, 199))
totals = graph.minimal_path_map(road, left, right)
viz.panels({"The cheapest crossing through each pixel": totals}, width=4, cmap="magma_r")

# %%
# Which paths count
# -----------------
# A path keeps one of four main directions, and each step strays from it by at most 45 degrees. So
# it can bend, but not curl up. The drawings are ours, after the paper's.

# Each digit is a step, in eighths of a turn anticlockwise from the right.
segments = {
    "Fig. 2a: straight": "212212212",
    "2b: diagonal": "221121001",
    "2c: vertical": "112332211",
    "2d: horizontal": "110077001",
    "2e: other diagonal": "007707707",
    "2f: curled, no path": "001224456",
}
drawings = {}
for title, digits in segments.items():
    angles = np.array([int(digit) for digit in digits]) * np.pi / 4
    steps = np.rint([-np.sin(angles), np.cos(angles)]).astype(int).T
    points = np.cumsum([(0, 0), *steps], axis=0)
    points += 6 - (points.min(axis=0) + points.max(axis=0)) // 2
    drawing = np.zeros((13, 13), bool)
    drawing[tuple(points.T)] = True
    assert morphology.path_opening(drawing, 10).any() == ("curled" not in title)
    drawings[title] = ~drawing
viz.panels(drawings, ncols=6)

# %%
# An asteroid among straight artefacts
# ------------------------------------
# In a long exposure an asteroid leaves a curved trail, and cosmic rays leave straight ones. The
# path opening keeps both. A straight-line opening with reconstruction restores the straight ones
# and the large galaxies, but hardly the trail. So the trail is what is darkest in their
# difference.
#
# That needs a thin trail that wavers within 10 pixels and touches no large galaxy, as ours does. A
# smooth one holds a straight piece, from which the reconstruction restores all of it.

sky = color.rgb2gray(data.hubble_deep_field()[300:600, 100:400])
columns = np.arange(45, 255)
arc = 152 + 0.0009 * (columns - 150) ** 2
rows = arc + 1.2 * np.sin(columns / 1.6)
trail = np.zeros(sky.shape, bool)
trail[np.rint(rows).astype(int), columns] = True
rays = np.zeros(sky.shape, bool)
for ends in (60, 110, 110, 240), (200, 30, 280, 110), (230, 150, 270, 230):
    rays[draw.line(*ends)] = True
rays = morphology.dilation(rays, np.ones((2, 2)))
sky = np.where(trail | rays, np.maximum(sky, 0.6), sky)

flexible = morphology.path_opening(sky, 40)
straight = morphology.reconstruction(morphology.line_opening(sky, 10), sky)
difference = straight - flexible
assert found(-difference, trail) > 0.9
assert found(flexible, trail) < 0.5
viz.panels(
    {
        "Fig. 3a: a trail and three rays": sky,
        "3b: path opening of 40": flexible,
        "3c: line opening of 10, reconstructed": straight,
        f"3d: c - b; the trail is {found(-difference, trail):.0%} of the darkest": (
            0.35 + difference * 0.6
        ),
    },
    ncols=2,
    width=9,
    vmin=0,
    vmax=0.7,
)

# %%
# Vessels of the retina
# ---------------------
# A black top-hat finds all that is dark and narrow, noise included. The path opening keeps the
# winding vessels whole, where the straight-line opening keeps only their straight stretches.

eye = data.retina()[350:950:2, 300:900:2, 1]
contrast = morphology.black_tophat(eye, morphology.disk(5))
axes = viz.panels(
    {
        "Retina": eye,
        "black top-hat": contrast,
        "straight-line opening of 60": morphology.line_opening(contrast, 60),
    }
)
for ax in axes[1:]:
    ax.images[0].set_clim(0, 15)
viz.panels({"Path opening of 60": morphology.path_opening(contrast, 60)}, width=5, vmin=0, vmax=15)
plt.show()
