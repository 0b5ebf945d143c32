"""
Simplify without blurring edges
===============================

A leveling takes its simplicity from a marker and its edges from the image. After F. Meyer,
"Vectorial levelings and flattenings" (ISMM 2000).
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import ndimage
from skimage import data

from morphokit import morphology, viz

image = data.astronaut()[20:220, 130:330]
marker = ndimage.gaussian_filter(image, (5, 5, 0))
ball = morphology.leveling(image, marker, channel_axis=-1, geometry="ball", max_num_iter=60)
viz.panels(
    {
        "Image": image,
        "Gaussian marker": marker,
        "Leveling, box": morphology.leveling(image, marker, channel_axis=-1),
        "Leveling, ball": ball.round().astype(np.uint8),
    }
)

# %%
# Fig. 1, on a synthetic motion field. The median removes the spurious vectors, but also the
# corners of the moving square. The leveling puts those back.

rng = np.random.default_rng(3)
field = np.full((2, 16, 16), 0.5)
field[:, 4:12, 4:12] = np.reshape([-1, 0], (2, 1, 1))
field[:, *rng.integers(0, 16, (2, 14))] = rng.normal(0, 1, (2, 14))
marker = ndimage.median_filter(field, (1, 5, 5))
fields = field, marker, morphology.leveling(field, marker, channel_axis=0)
_, axes = plt.subplots(1, 3, figsize=(10, 3.6), layout="constrained")
for ax, title, vectors in zip(axes, ["Fig. 1: field", "Marker", "Leveling"], fields, strict=True):
    ax.quiver(*vectors, pivot="mid", scale=20)
    ax.set(title=title, aspect=1, xticks=[], yticks=[])

# %%
# One step at one pixel, in a plane of two channels. The marker's colours g around the pixel each
# span a box, or a disk, with the image's colour f. The step goes to the point of their intersection
# that is furthest from f. An inversion about f turns the disks into half-planes.

f, g = np.zeros((2, 2)), np.array([[4.0, 1.5], [2.0, 3.5]])
_, (boxes, disks, planes) = plt.subplots(1, 3, figsize=(10, 3.6), layout="constrained")
for color, end in zip(["C0", "C1"], g, strict=True):
    boxes.add_patch(plt.Rectangle((0, 0), *end, color=color, alpha=0.3))
    disks.add_patch(plt.Circle(end / 2, np.hypot(*end) / 2, color=color, alpha=0.3))
    planes.fill_between([-0.1, 0.6], (1 - end[0] * np.array([-0.1, 0.6])) / end[1], 1, alpha=0.3)
for ax, geometry, title in (boxes, "box", "Fig. 2: boxes"), (disks, "ball", "Fig. 3: disks"):
    step = morphology.leveling(f, g, channel_axis=1, geometry=geometry, max_num_iter=1)[0]
    for name, point in zip(["f", "g", "g", "step"], [f[0], *g, step], strict=True):
        ax.plot(*point, "k.")
        ax.annotate(name, point + 0.1)
    ax.set(title=title, aspect=1, xlim=(-1.5, 5), ylim=(-1.8, 4.7))
planes.plot(*np.transpose([(0, 0), step / (step @ step)]), "k.--")
planes.set(
    title="Fig. 3: inverted, the nearest point", aspect=1, xlim=(-0.1, 0.6), ylim=(-0.1, 0.6)
)
plt.show()
