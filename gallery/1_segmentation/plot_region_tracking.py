"""
Track objects with superpixels
==============================

After D. Gatica-Perez, M.-T. Sun and C. Gu, "Partition lattice operators for extraction of semantic
video objects" (ISMM 2000), on a synthetic sequence. Each frame is cut into small regions. Each
region finds its motion, and joins the object that covered it in the frame before.
"""

import matplotlib.pyplot as plt
import numpy as np
import skimage
from skimage.segmentation import mark_boundaries

from morphokit import data, filters, measure, morphology, segmentation, viz

frames, truth = data.moving_objects(
    10,
    background=skimage.data.coffee()[::2, ::2],
    masks=[skimage.morphology.star(22), skimage.morphology.disk(30)],
    positions=[(15, 15), (120, 220)],
    velocities=[(2, 4), (-3, -3)],
    colors=[(40, 90, 200), (70, 180, 90)],
    texture=8,
)
objects = [truth[0]]
for t in range(1, 10):
    regions = segmentation.watershed(filters.morphological_gradient(frames[t], channel_axis=-1))
    shift = measure.motion.region_shifts(frames[t], frames[t - 1], regions, 4, channel_axis=-1)
    objects.append(segmentation.assign_regions(regions, objects[-1], shift=shift, mode="nearest"))
viz.panels(
    {
        "Fig. 1a: a frame": frames[-1],
        "1b: its regions": skimage.color.label2rgb(regions),
        "1c: its objects": objects[-1],
    }
    | {
        f"Fig. 2: frame {t}": mark_boundaries(frames[t], objects[t], mode="thick")
        for t in (1, 5, 9)
    }
)

# %%
# The error is the wrongly labelled area over the true area. The paper compares it with that of
# peeling one pixel off the truth.

_, ax = plt.subplots(figsize=(7, 2.8), layout="constrained")
peeled = morphology.multilabel.erosion(truth, np.ones((1, 3, 3)))
for name, found in ("tracked", objects), ("truth, eroded", peeled), ("not tracked", truth[:1]):
    ax.plot((found != truth).sum(axis=(1, 2)) / (truth[0] > 0).sum(), ".-", label=name)
ax.set(title="Fig. 3: error of the masks", xlabel="frame", ylabel="error", ylim=(-0.02, 0.4))
ax.legend()
plt.show()

# %%
# Table I derives the threshold on the overlap from fitted rates, by eq. 9. All are close to a half.

table = {
    "Bream": (142.21, 113.89, 2.44, 0.45),
    "Foreman": (75.17, 79.51, 1.94, 0.51),
    "Hand": (97.64, 78.83, 4.25, 0.44),
}
for name, (first, second, prior, printed) in table.items():
    threshold = (second - np.log(second / prior / first)) / (first + second)
    print(f"{name}: {threshold:.3f}, paper {printed}")
