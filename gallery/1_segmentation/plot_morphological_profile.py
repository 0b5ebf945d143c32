"""
Segment by the scale of structures
==================================

After M. Pesaresi and J. A. Benediktsson, "Image segmentation based on the derivative of the
morphological profile" (ISMM 2000), on a synthetic town instead of their satellite image. Red pixels
lie in bright structures and blue ones in dark; the deeper the colour, the wider the structure.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data

from morphokit import morphology, segmentation, viz

rng = np.random.default_rng(1)
town = data.gravel()[:300, :400] / 12 + 100
for side in [50] * 6 + [28] * 12 + [14] * 40 + [5] * 120:
    row, column = rng.integers(0, (300 - side, 400 - side))
    town[row : row + side, column : column + side + 4] += rng.choice([-45, 45])
town[60:63], town[:, 150:153] = 200, 200
octagons = [morphology.octagon(2 * k + 3, 2 * k + 2) for k in range(10)]  # 7, 13, ..., 61 across
classes = segmentation.profile_characteristic(town, octagons, contrast=20)
colors = plt.get_cmap("RdBu_r")(np.sign(classes) * np.sqrt(abs(classes) / 10) / 2 + 0.5)
viz.panels({"Fig. 1: image": town, "Fig. 1: characteristic": colors})

# %%
# The watershed of the gradient cuts the same scene into hundreds of pieces, even after filtering.

window, box = np.s_[20:120, 100:200], np.ones((3, 3))
filtered = morphology.opening(morphology.closing(town[window], box), box)
raw, smooth = (
    morphology.dilation(x, box) - morphology.erosion(x, box) for x in (town[window], filtered)
)
viz.panels(
    {
        "Fig. 2.1: image": town[window],
        "2.2: gradient": raw,
        "2.3: after filtering": smooth,
        "2.4: its watershed": color.label2rgb(segmentation.watershed(smooth)),
        "2.5: characteristic": colors[window],
    },
    ncols=5,
)
plt.show()
