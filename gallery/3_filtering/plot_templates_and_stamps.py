"""
Templates and learned masks
===========================

B. Raducanu and M. Graña, "Testing some morphological approaches to face localization" (ISMM 2000),
match grey templates, and describe a patch by the extrema that survive at each scale.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data

from morphokit import filters, measure, morphology, viz
from morphokit.morphology import nonflat, scale_space

face = 255 * color.rgb2gray(data.astronaut())[40:200, 145:305]
fit = nonflat.hit_or_miss(face + 30, face[52:71, 48:71])
marks = scale_space.fingerprint(face, [4, -4]).any(axis=0)
axes = viz.panels(
    {
        "Template": face[52:71, 48:71],
        "Eq. 6: fit": fit,
        "Best fit": face,
        "Eq. 2: fingerprint": face,
    }
)
axes[2].plot(*np.unravel_index(fit.argmax(), fit.shape)[::-1], "r+", markersize=14)
axes[3].plot(*np.nonzero(marks)[::-1], "r.", markersize=2)

# %%
# J. Barrera, M. Brun, R. Terada and E. R. Dougherty (ISMM 2000) clean characters before they are
# recognised: with an operator learned from examples, or with a stamp voted from several prints.

rng = np.random.default_rng(0)


def spoil(mask: np.ndarray) -> np.ndarray:
    return mask | (morphology.dilation(mask) & (rng.random(mask.shape) < 0.5))


clean = ~data.horse()[::4, ::4]
prints = [spoil(clean) for _ in range(7)]
other = np.pad(data.binary_blobs(90, rng=0), 2)
model = filters.WindowOperator(np.ones((3, 3)), n_stages=2).fit(spoil(other), other)
cleaned = model.predict(prints[0])
viz.panels(
    {
        f"Edge noise: {(prints[0] != clean).sum()} wrong": prints[0],
        f"learned on other shapes: {(cleaned != clean).sum()} wrong": cleaned,
        "stamp of seven prints": measure.mean_shape(prints),
    }
)
plt.show()
