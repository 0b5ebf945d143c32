"""
Linking broken roads
====================

A. Katartzis, V. Pizurica and H. Sahli, "Application of mathematical morphology and Markov random
field theory to the automatic extraction of linear features in airborne images" (ISMM 2000), detect
pieces of road, and keep those that can be joined into long, smooth lines. Their aerial photograph
is gone and they give no score. These roads are drawn over a texture, and hidden in places;
its clutter needs a higher `threshold` than their 0.15.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import filters, morphology, viz
from morphokit.segmentation import lines
from morphokit.transform import discretization

t = np.linspace(0, 299, 60)
curves = [(70 + 30 * np.sin(t / 70), t), (t, 60 + t / 2), (260 - t**2 / 900, t)]
roads = discretization.supercover([np.transpose(curve) for curve in curves], (300, 300))
hidden = np.indices(roads.shape).sum(axis=0) % 90 < 14
image = 0.4 * data.grass()[:300, :300] + 50 * (morphology.isotropic_dilation(roads, 1) & ~hidden)

response, orientation = filters.line_response(image, 9, 21, return_orientation=True)
axis = morphology.skeletonize(response > 18)
segments = lines.trace(axis, orientation, min_length=4)


def score(network: np.ndarray) -> tuple[float, float]:
    """Give the share of the roads that is found, and of the network that is road."""
    drawn = discretization.supercover(list(network), roads.shape)
    near = [morphology.isotropic_dilation(mask, 3) for mask in (drawn, roads)]
    return near[0][roads].mean(), near[1][drawn].mean()


networks = {"Fig. 3a: segments": segments}
for name, cost in (("5a", 0.5), ("5b", 0.3)):
    network = lines.link(segments, response, orientation, threshold=0.6, end_cost=cost)
    networks[f"Fig. {name}: linked, K1 = {cost}"] = network
axes = viz.panels(
    {"Fig. 1a: image": image, "Fig. 1b: response": -response, "Fig. 2a: axes": ~axis}
    | dict.fromkeys(networks, image)
)
for ax, (title, network) in zip(axes[3:], networks.items(), strict=True):
    ax.plot(*network.T[::-1], color="red", linewidth=1)
    print("{}: {:.0%} of the roads found, {:.0%} of it is road".format(title, *score(network)))
plt.show()
