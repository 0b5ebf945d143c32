"""
Thumbnails that keep the details
================================

E. Decencière Ferrandière, B. Marcotegui and F. Meyer, "Content dependent image sampling using
mathematical morphology: application to mipmapping" (ISMM 2000), weigh the pixels of each block
by their contrast, so that thin lines do not fade.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data, draw

from morphokit import filters, transform, viz

picture = data.astronaut()[::2, ::2].copy()
picture[170:][data.page()[8:94, :256] < 90] = 255
art = np.full((256, 256), 255, np.uint8)
for radius in range(20, 120, 24):
    art[draw.circle_perimeter(128, 128, radius)] = 0
    art[draw.line(0, 2 * radius, 255, 255 - 2 * radius)] = 0
viz.panels(
    {
        "Fig. 2: picture": picture,
        "Fig. 1: weights of its pixels": filters.detail_map(picture.mean(axis=-1)),
        "Fig. 4: line art": art,
    }
)
for title, image, axis in ("Fig. 3", picture, -1), ("Fig. 5", art, None):
    pyramids = {
        name: transform.pyramid_mipmap(image, 2, reference=name, channel_axis=axis)
        for name in ("constant", "laplace", "tophat")
    }
    levels = {
        f"{title}: {name}, {256 >> k} px": np.uint8(x[k])
        for k in (1, 2)
        for name, x in pyramids.items()
    }
    viz.panels(levels, ncols=3, width=9, vmin=0, vmax=255)
plt.show()
