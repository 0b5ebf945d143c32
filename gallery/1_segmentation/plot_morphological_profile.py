"""
Morphological profiles of an aerial image
=========================================

In aerial and satellite images, roads, hedges and trees are only a few pixels wide. Nearly every
pixel lies on an edge, so the watershed of a gradient does poorly. M. Pesaresi and
J. A. Benediktsson, "Image segmentation based on the derivative of the morphological profile"
(ISMM 2000), use no gradient. They open and close the image by reconstruction with growing
footprints, and class each pixel by the step at which it changes most.

The footprints are the paper's ten octagons, from 7 to 61 pixels across. Its satellite scene was not
available to us. Its figures count any change, however small (eq. 9), which here brings out the
film grain. So we also show its eq. 10, with changes of up to 10 grey levels counted as flat.

Red pixels belong to bright structures, blue ones to dark, and white ones to neither. The deeper the
colour, the wider the structure. Look at the strip of field at the top, the tracks at the bottom,
and the single tree crowns inside the dark wood: each keeps its own outline.
"""

# sphinx_gallery_thumbnail_number = 2

import matplotlib.pyplot as plt
import numpy as np
import sample_data

from morphokit import filters, measure, morphology, segmentation, viz


def paint(classes: np.ndarray) -> np.ndarray:
    """Colour the classes from -10 to 10; the square root keeps the narrowest ones visible."""
    position = np.sign(classes) * np.sqrt(np.abs(classes) / 10)
    return plt.get_cmap("RdBu_r")((position + 1) / 2)


image = sample_data.aerial()
octagons = [morphology.octagon(2 * k + 3, 2 * k + 2) for k in range(10)]
classes = segmentation.profile_characteristic(image, octagons)
cleaner = segmentation.profile_characteristic(image, octagons, contrast=10)
viz.panels({"Fig. 1, left: aerial photograph": image, "right: classes by eq. 9": paint(classes)})
viz.panels({"Classes by eq. 10, with a contrast of 10": paint(cleaner)}, width=6.5)

# %%
# Against the watershed
# ---------------------
# As in the paper, this is a window of 100 by 100 pixels, and the watershed gets the gradient after
# a closing and an opening by a 3x3 square. That filter breaks the narrow tracks, and the watershed
# still cuts every plot into cells. The profile draws the tracks, and leaves a plot between them in
# one piece, like the park in the paper. Titles give the number of regions inside the black box.
#
# The paper's claim of far less oversegmentation holds only for such plots. In the open field, eq. 9
# makes specks of the grain, and in all it has more regions than the watershed.

window = np.s_[400:500, 290:390]
plot = np.s_[71:86, 31:43]  # a part of the window between three tracks
square = np.ones((3, 3))
filtered = morphology.opening(morphology.closing(image[window], square), square)
gradient = filters.morphological_gradient(filtered, square)
basins = segmentation.watershed(gradient)

# Adding 11 makes every class positive, so that none is taken for the background.
regions = measure.label(classes[window] + 11)
cleaner_regions = measure.label(cleaner[window] + 11)


def counted(title: str, labels: np.ndarray) -> str:
    """Add to a title the number of regions, in all and in the box."""
    return f"{title}, {labels.max()} regions, {np.unique(labels[plot]).size} in the box"


axes = viz.panels(
    {
        "Fig. 2.1: image": image[window],
        "2.2: gradient": filters.morphological_gradient(image[window], square),
        "2.3: gradient after filtering": gradient,
        counted("2.4: watershed", basins): viz.color_labels(basins, image[window], alpha=0.3),
        counted("2.5: eq. 9", regions): paint(classes[window]),
        counted("eq. 10", cleaner_regions): paint(cleaner[window]),
    },
    ncols=3,
)
for ax in axes[[0, 3, 4, 5]]:
    ax.add_patch(plt.Rectangle((30.5, 70.5), 12, 15, fill=False, linewidth=2))
assert np.unique(regions[plot]).size == 1
assert np.unique(basins[plot]).size > 8
assert cleaner_regions.max() < basins.max() < regions.max()
plt.show()
