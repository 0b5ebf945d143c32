"""
Keep the rods, drop the cocci
=============================

After M. H. F. Wilkinson and J. B. T. M. Roerdink, "Fast morphological attribute operations using
Tarjan's union-find algorithm" (ISMM 2000). Each threshold is what an 11x11 square just meets. An
opening by that square removes nearly all these synthetic bacteria. Inertia and diagonal keep
the long ones.
"""

import timeit
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import skimage

from morphokit import data, morphology, viz

rng = np.random.default_rng(0)
image = np.zeros((256, 256), bool)
for row, column in np.ndindex(6, 6):
    length, width = (rng.uniform(12, 19), 2) if rng.random() < 0.4 else (rng.uniform(3, 6.5),) * 2
    center, angle = 22 + 42 * np.array([row, column]), rng.uniform(-1.5, 1.5)
    image[skimage.draw.ellipse(*center, length, width, rotation=angle)] = True
limits = {"area": 121, "inertia": 11**4 / 6, "diagonal": 242**0.5}
viz.panels(
    {"Fig. 1: bacteria": image}
    | {f"{k} ≥ {v:.1f}": morphology.attribute_opening(image, k, v) for k, v in limits.items()}
)

# %%
# Fig. 2 shows the peak components of a signal, and Fig. 3 nested maxima. An algorithm that grows
# one maximum at a time floods all the earlier ones again from each.

_, axes = plt.subplots(1, 3, figsize=(10, 2.8), layout="constrained")
signal = np.array([0, 1, 1, 2, 3, 3, 2, 3, 2, 1, 1, 0])
axes[0].imshow(signal >= np.c_[[1, 2, 3]], "Blues", origin="lower", extent=(0, 12, 0, 3), vmax=3)
axes[0].stairs(signal, color="k")
axes[0].set(title="Fig. 2: threshold sets", aspect="auto", yticks=[1, 2, 3], ylim=(0, 3.3))
signal = np.array([9, 8, 9, 6, 9, 4, 9, 2, 9, 0])
for area in 1, 3, 5, 7, 9:
    axes[1].stairs(morphology.attribute_opening(signal, "area", area), label=area, lw=3 - area / 4)
axes[1].set(title="Fig. 3: openings of nested maxima")
axes[1].legend(title="area", fontsize=7, ncols=3, loc="lower left")
axes[2].imshow(data.nested_maxima(16), cmap="gray")
axes[2].set(title="Fig. 3g: the same in 2-D", xticks=[], yticks=[])

# %%
# The time of the pixel queue depends on the threshold, and is quadratic on nested maxima.


def milliseconds(image: np.ndarray, threshold: float, method: str) -> float:
    """Time an opening by inertia."""
    call = partial(morphology.attribute_opening, image, "inertia", threshold, method=method)
    return 1e3 * min(timeit.repeat(call, number=1, repeat=2))


photographs = [getattr(skimage.data, name)()[:256, :256] for name in ("camera", "coins", "grass")]
thresholds, sides = 10.0 ** np.arange(1, 8), np.array([16, 32, 64, 96])
_, (left, right) = plt.subplots(1, 2, figsize=(10, 3.5), layout="constrained")
for method in "pixel-queue", "union-find", "tree":
    times = np.array([[milliseconds(p, t, method) for p in photographs] for t in thresholds])
    left.errorbar(thresholds, times.mean(axis=1), times.std(axis=1), label=method)
    right.loglog(sides**2, [milliseconds(data.nested_maxima(n), 1e12, method) for n in sides], ".-")
left.set(title="Fig. 5a: photographs", xscale="log", xlabel="inertia", ylabel="milliseconds")
right.set(title="Fig. 5b: nested maxima", xlabel="pixels")
left.legend()
plt.show()
