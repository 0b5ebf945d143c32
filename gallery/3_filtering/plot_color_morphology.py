"""
Colour without new colours
==========================

Filtering each channel by itself mixes colours at edges: red beside green dilates to yellow.
Ordering whole colours cannot do that. See Chapter 2 of W.-C. Lin, "Mathematical morphology and its
applications on image segmentation" (2000).
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import filters, morphology, viz
from morphokit.morphology import vector

row, column = np.indices((80, 80))
disks = np.zeros((80, 80, 3), np.uint8)
disks[np.hypot(row - 40, column - 28) < 18] = 255, 0, 0
disks[np.hypot(row - 40, column - 52) < 18] = 0, 255, 0
disk = morphology.disk(4)
for image in disks, data.astronaut()[300:460, 100:260]:
    viz.panels(
        {
            "Original": image,
            "Eq. 2.17: by channel": morphology.dilation(image, disk, channel_axis=-1),
            "Eq. 2.18: vector dilation": vector.dilation(image, disk, order="luminance"),
            "Eq. 2.19: vector erosion": vector.erosion(image, disk, order="luminance"),
        }
    )

# %%
# Some classic grey filters, built from the same few operators.

noisy = data.camera()[60:260, 150:350] + np.random.default_rng(0).normal(0, 20, (200, 200))
smooth = filters.alternating_sequential_filter(noisy, [morphology.disk(r) for r in (1, 2)])
viz.panels(
    {
        "Noisy": noisy,
        "alternating sequential filter": smooth,
        "then toggle contrast": filters.toggle_contrast(smooth, morphology.disk(2), max_num_iter=5),
        "then Laplacian": 128 + 2 * filters.morphological_laplace(smooth, morphology.disk(2)),
    },
    vmin=0,
    vmax=255,
)
plt.show()
