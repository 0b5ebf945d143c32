"""
Group objects at every scale
============================

After U. M. Braga-Neto and J. Goutsias, "Multiresolution connectivity: an axiomatic approach"
(ISMM 2000). Seeded disks lie in five groups. They connect step by step, as they are dilated
(Fig. 1, and Fig. 1 of Popov's paper below) or sampled ever more coarsely (Fig. 2).
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data, filters

from morphokit import graph, morphology, viz
from morphokit.measure import connectivity

rng = np.random.default_rng(0)
groups = np.array([(35, 35), (35, 100), (110, 45), (150, 150), (85, 165)])
centers = groups[:, None] + 12 * np.array([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)])
points = np.zeros((200, 200), bool)
points[*(centers + rng.integers(-1, 2, centers.shape)).reshape(-1, 2).T] = True
mask = morphology.dilation(points, morphology.disk(3))
tree, sampled = graph.cluster_tree(mask), graph.cluster_tree(mask, method="sampling")
reach = morphology.distance_transform(~mask)
viz.panels(
    {
        f"Fig. 1: radius {r}": color.label2rgb(tree.cut(threshold=r), reach <= r, alpha=0.6)
        for r in (1, 6, 24)
    }
    | {f"Fig. 2: step {s}": color.label2rgb(sampled.cut(threshold=s)) for s in (2, 8, 32)},
    width=8,
)

# %%
# The pyramid peels off what loses its connection to a marked disk. The clustering spectrum has a
# peak for the gaps within the groups, and others for those between them.

marker = np.zeros_like(mask)
marker[35, 35] = True
layers = connectivity.pyramid(tree, marker, [24, 6])
viz.panels(
    dict(zip(["Fig. 3: detail 0", "Detail 1", "Approximation"], layers, strict=True)), width=8
)
radii, counts, spectrum = connectivity.clustering_curve(tree, np.arange(45))
_, ax = plt.subplots(figsize=(7, 2.6), layout="constrained")
ax.step(radii, counts, where="post", label="clusters")
ax.bar(radii, spectrum, color="C1", label="spectrum")
ax.set(title="Fig. 4: the clustering curve and its spectrum", xlabel="radius")
ax.legend()

# %%
# Letters, words and lines are three cuts of one tree. Rows count as further apart than columns.

page = data.page()[:125]
tree = graph.cluster_tree(page < filters.threshold_sauvola(page), spacing=(10, 1))
cuts = {"Letters": 0, "Words": 2, "Lines": 9}
viz.panels({name: color.label2rgb(tree.cut(threshold=r)) for name, r in cuts.items()}, ncols=2)

# %%
# A. T. Popov, "Approximate connectivity and mathematical morphology" (ISMM 2000), reads grey levels
# as memberships, and finds calcifications by their degree of connectivity. The mammogram is lost;
# on a retina, one lesion holds together to a higher level than a window with several does.

membership = 1 - filters.gaussian(data.microaneurysms(), 1.5)
membership = (membership - membership.min()) / np.ptp(membership)
peak = np.unravel_index(membership.argmax(), membership.shape)
windows = {
    "whole image": membership,
    "one lesion": membership[tuple(slice(max(at - 4, 0), at + 5) for at in peak)],
}
viz.panels(
    {f"Fig. 2: {k}, degree {connectivity.degree(v):.2f}": v for k, v in windows.items()},
    width=7,
    vmin=0,
    vmax=1,
)
plt.show()
