"""
Scale spaces and background removal
===================================

R. van den Boomgaard and H. J. A. M. Heijmans, "Morphological scale-space operators: an algebraic
framework" (ISMM 2000), erode by one function at growing scales.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import morphology, restoration, viz
from morphokit.morphology import scale_space

image, panels = data.camera()[::2, ::2], {}
for name, degree, scales in ("parabola", 2, [0.25, 0.5, 1, 2]), ("disk", np.inf, [2, 4, 8, 16]):
    eroded = scale_space.stack(image, np.negative(scales), degree=degree)
    panels[f"Fig. 1, by {name}"] = image
    panels.update({f"{name}, {scale}": x for scale, x in zip(scales, eroded, strict=True)})
viz.panels(panels, ncols=5, vmin=0, vmax=255)

# %%
# A paraboloid of any size costs the same, which makes it the quickest way to level a background.
# A cone limits the slope instead.

page = data.page()
text, paper = restoration.remove_background(page, 10, structures="dark", return_background=True)
viz.panels(
    {
        "Page": page,
        "background": paper,
        "text": text,
        "Proposition 5: envelope of slope 2": morphology.cone_dilation(page, 2),
    },
    ncols=2,
)
plt.show()
