"""
Quasi-flat zones: remove small objects, keep the texture
========================================================

To an area filter, every blade of grass is a small object, so it flattens a lawn. P. Salembier,
A. Oliveras and L. Garrido, "Antiextensive connected operators for image and sequence processing"
(1998), let neighbours that differ by at most Δ share a flat zone (Section III.A). A texture is
then one large zone, which the filter keeps as it is (Section V). Δ is the option ``tolerance``.
"""

# %%
# Soft flat zones
# ---------------
# With Δ = 0 most zones have one or two pixels. As Δ grows, the sky, the coat and the far grass
# each become one zone.

# sphinx_gallery_thumbnail_number = 4
import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import graph, morphology, ndimage, segmentation, viz

image = data.camera()[::2, ::2]
zones = [segmentation.quasi_flat_zones(image, tolerance) for tolerance in range(17)]
means = {}
contours = {}
for tolerance in 0, 4, 8:
    labels = zones[tolerance]
    zone_means = ndimage.mean(image, labels, np.arange(1, labels.max() + 1))
    means[f"Fig. 4: zone means, Δ = {tolerance}"] = zone_means[labels - 1]
    borders = segmentation.find_boundaries(labels, mode="subpixel")
    contours[f"Contours of the {labels.max()} zones"] = ~borders
viz.panels(means | contours)

_, ax = plt.subplots(figsize=(6, 2.8), layout="constrained")
ax.plot([labels.max() for labels in zones], ".-")
ax.set(title="Fig. 5: the number of flat zones", xlabel="Δ", ylabel="zones", ylim=0)

# %%
# Area filters that keep texture
# ------------------------------
# The area is 1000 pixels, as in the paper. The decision map (c) is white where the tree of soft
# zones removes a node. There the result (d) takes the flat opening (b), and elsewhere the original.
#
# We depart from the paper's Δ = 8, which suits its water. The near grass here has steps of about
# 20 grey levels, so it needs Δ = 16.

AREA = 1000
TOLERANCE = 16
tree = graph.max_tree(image, tolerance=TOLERANCE)
viz.panels(
    {
        "Fig. 19a: original": image,
        "Fig. 19b: flat area opening": morphology.attribute_opening(image, "area", AREA),
        "Fig. 19c: decision map": 255 * tree.reconstruct(tree.attribute("area") < AREA),
        "Fig. 19d: non-flat area opening": morphology.attribute_opening(
            image, "area", AREA, tolerance=TOLERANCE
        ),
    },
    ncols=2,
    width=8,
    vmin=0,
    vmax=255,
)

# %%
# Both open-closes of Fig. 20 remove the collar and the highlights of the tripod, but only the
# second keeps the grass. It also keeps the face and the far buildings, whose soft edges join them
# to large zones. The score is the mean step between neighbours in the near grass.


def open_close(tolerance: int) -> np.ndarray:
    """Remove the small bright zones, and then the small dark ones."""
    opened = morphology.attribute_opening(image, "area", AREA, tolerance=tolerance)
    return morphology.attribute_closing(opened, "area", AREA, tolerance=tolerance)


def texture(picture: np.ndarray) -> float:
    """Give the mean step along the rows of the near grass."""
    return float(np.abs(np.diff(picture[190:, 205:].astype(float))).mean())


flat = open_close(0)
soft = open_close(TOLERANCE)
viz.panels(
    {
        f"Fig. 20a: flat, texture {texture(flat):.1f}": flat,
        f"Fig. 20b: non-flat, texture {texture(soft):.1f}": soft,
    },
    width=9,
    vmin=0,
    vmax=255,
)
print(f"Texture of the original: {texture(image):.1f}")
print(f"Texture with the paper's Δ = 8: {texture(open_close(8)):.1f}")
assert texture(soft) > 3 * texture(flat)
plt.show()
