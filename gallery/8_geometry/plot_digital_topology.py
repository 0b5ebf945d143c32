"""
The 4/8 connectivity paradox
============================

A closed curve should have an inside and an outside. On pixels that fails if the objects and the
background use the same neighbours, so programs give them different ones. G. J. F. Banon, "New
insight on digital topology" (ISMM 2000), expands the image by a dilation or an erosion, so that the
edges and corners of pixels get cells of their own. One connectivity then serves both colours.
"""

# sphinx_gallery_thumbnail_number = 2
import itertools

import matplotlib.pyplot as plt
import numpy as np
from skimage import data, filters

from morphokit import morphology, viz
from morphokit.morphology import khalimsky

# %%
# The paradox
# -----------
# With four neighbours, the diamond is in pieces and yet encloses its centre. With eight, it is a
# closed curve and yet encloses nothing. Each colour is one component of the diamond, and each grey
# one of the background. The titles count both.


def components(objects: np.ndarray, background: np.ndarray) -> np.ndarray:
    """Paint labelled objects in colours, over the labelled background in greys."""
    return viz.color_labels(objects, background, alpha=1, vmin=0, vmax=3)


def counts(objects: np.ndarray, background: np.ndarray) -> str:
    """Say how many components each has."""
    return f"{objects.max()} in colour, {background.max()} in grey"


diamond = np.pad([[0, 1, 0], [1, 0, 1], [0, 1, 0]], 1) > 0
pictures = {}
for neighbors, connectivity in (4, 1), (8, 2):
    parts = [morphology.label(mask, connectivity=connectivity) for mask in (diamond, ~diamond)]
    pictures[f"{neighbors} neighbours for both: {counts(*parts)}"] = components(*parts)
viz.panels(pictures, width=8)

# %%
# The expanded images
# -------------------
# Both are consistent. Expanded by dilation, the diamond is closed and has an inside. Expanded by
# erosion, it is four points that separate nothing.

pictures = {"Fig. 1: the original, and expanded": diamond}
for method, expected in ("dilation", [1, 2]), ("erosion", [4, 1]):
    cells = khalimsky.expand(diamond, method=method)
    parts = [khalimsky.label(cells), khalimsky.label(~cells)]
    pictures[f"by {method}: {counts(*parts)}"] = components(*parts)
    assert [labels.max() for labels in parts] == expected
viz.panels(pictures)

# %%
# The one connectivity is this graph. Pixels and corners have eight neighbours, and edges four.

_, ax = plt.subplots(figsize=(6.2, 4.4), layout="constrained")
for ends in itertools.combinations(np.ndindex(7, 7), 2):
    pair = np.zeros((7, 7), bool)
    pair[tuple(np.transpose(ends))] = True
    if khalimsky.label(pair).max() == 1:
        ax.plot(*np.transpose(ends), color="0.6")
points = np.indices((7, 7)).reshape(2, -1)
for n_odd, (name, marker) in enumerate({"corner": "o", "edge": "d", "pixel": "s"}.items()):
    ax.plot(*points[:, (points % 2).sum(axis=0) == n_odd], marker, markersize=9, label=name)
ax.set(title="Fig. 2: the adjacency graph", aspect="equal")
ax.set_axis_off()
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))

# %%
# On real print
# -------------
# The two expansions have exactly the components of the usual 8- and 4-connectivity (Proposition 7).
# In this faint print, thin strokes hang together only by a corner. Look at the letters that have
# one colour above and several below.

page = data.page()
ink = (page < filters.threshold_sauvola(page, k=0.55))[48:84, 150:290]
pictures = {}
for method, neighbors, connectivity in ("dilation", 8, 2), ("erosion", 4, 1):
    labels = khalimsky.label(khalimsky.expand(ink, method=method))
    assert labels.max() == morphology.label(ink, connectivity=connectivity).max()
    title = f"Expanded by {method}: {labels.max()} components, as with {neighbors} neighbours"
    pictures[title] = viz.color_labels(labels)
viz.panels(pictures, ncols=1, width=9)
plt.show()
