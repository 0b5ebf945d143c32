"""
Area opening, opening by reconstruction and contrast filter
===========================================================

An opening by a disk removes small bright things, but it also stamps the disk's shape on all that
stays. P. Salembier, A. Oliveras and L. Garrido, "Antiextensive connected operators for image and
sequence processing" (1998), show in Section IV.A that three classical filters without that fault
are one algorithm: measure the nodes of the max-tree, and remove those below a threshold.

Look at the tripod's outer legs. They are thin, so the opening by reconstruction dims them. They are
long and bright, so the area and contrast criteria keep them. The white collar is small but bright,
and only contrast keeps it. Each title counts the *new contours*: the pairs of neighbouring pixels
that were equal and now differ.
"""

# sphinx_gallery_thumbnail_number = 3
import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import graph, morphology, viz

image = data.camera()[::2, ::2]
disk = morphology.disk(5)


def new_contours(filtered: np.ndarray) -> int:
    """Count the pairs of neighbours that are equal in the image but not after filtering."""
    return sum(
        np.count_nonzero((np.diff(image, axis=axis) == 0) & (np.diff(filtered, axis=axis) != 0))
        for axis in (0, 1)
    )


tree = graph.max_tree(image)
disk_fits = tree.attribute("inscribed", footprints=[disk]) > 0
rise = tree.accumulate(tree.level, "max") - tree.level  # to the highest point inside
plain = morphology.opening(image, disk)
connected = {
    "Opening by reconstruction": tree.filter(disk_fits),
    "Area opening, 100 pixels": tree.filter(tree.attribute("area") >= 100),
    "λ-max, contrast 40": tree.filter(rise >= 40),
}
results = {"Opening by a disk": plain, **connected}
viz.panels(
    {"Original": image}
    | {f"{name}: {new_contours(result)} new": result for name, result in results.items()},
    ncols=3,
    vmin=0,
    vmax=255,
)
assert new_contours(plain) > 1000
assert all(new_contours(result) == 0 for result in connected.values())
assert np.array_equal(tree.filter(disk_fits), morphology.opening_by_reconstruction(image, disk))

# %%
# The same filter on the min-tree removes dark structures. Fig. 3 of P. Salembier and L. Garrido,
# "Connected operators based on region-tree pruning" (ISMM 2000), applies one after the other.

opened = morphology.area_opening(image, 300)
open_closed = morphology.area_closing(opened, 300)
viz.panels(
    {"Fig. 3: original": image, "Area opening, 300 pixels": opened, "Area open-close": open_closed},
    vmin=0,
    vmax=255,
)

# %%
# The grass, the details of the camera and a leg of the tripod have gone, and what stays is as sharp
# as before. An open-close by a disk of about the same area leaves only blobs.

large_disk = morphology.disk(10)
by_disk = morphology.closing(morphology.opening(image, large_disk), large_disk)
viz.panels(
    {"Open-close by a disk": by_disk, "Area open-close": open_closed}, width=8, vmin=0, vmax=255
)
plt.show()
