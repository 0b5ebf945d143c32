"""
Segment by motion alone
=======================

After R. Beare and H. Talbot, "Motion segmentation using seeded region growing" (ISMM 2000). Each
pixel has a cost for every small motion. A region follows the motion of least total cost, and takes
next the pixel that is cheapest for that motion: in Fig. 1, pixel A before pixel B.
"""

import matplotlib.pyplot as plt
import numpy as np
import skimage
from skimage.segmentation import mark_boundaries

from morphokit import data, measure, morphology, segmentation, viz

signal = np.random.default_rng(2).random(40)
costs, shifts = measure.motion.displacement_costs(
    np.append(np.roll(signal, 2)[:20], signal[20:]), signal, 4
)
order = shifts[:, 0].argsort()
_, ax = plt.subplots(figsize=(6, 2.6), layout="constrained")
for name, curve in (
    ("region", costs[5:15].mean(axis=0)),
    ("pixel A", costs[15]),
    ("pixel B", costs[28]),
):
    ax.plot(shifts[order, 0], curve[order], ".-", label=name)
ax.set(title="Fig. 1: the region moves by 2", xlabel="motion", ylabel="cost")
ax.legend()

# %%
# The square in Fig. 2 is invisible in any one frame. Figs. 3 and 4 had traffic; here a horse
# crosses panning gravel. Each result, eroded, seeds the next frame, and the frame's border seeds
# the ground.

noise = 128 + 30 * np.random.default_rng(0).standard_normal((96, 96))
gravel, horse = skimage.data.gravel()[:96, :128], ~skimage.data.horse()[::5, ::5]
scenes = {
    "Fig. 2": data.moving_objects(
        8,
        background=skimage.filters.gaussian(noise - 128, 0.7) * 2.5 + 128,
        masks=[np.ones((36, 36))],
        colors=128,
        texture=30,
        pan=(-1, 0),
    ),
    "Figs. 3, 4": data.moving_objects(
        8, background=gravel, masks=[horse], positions=12, colors=150, texture=30, pan=(0, -1)
    ),
}
panels = {}
for name, (frames, truth) in scenes.items():
    mask = truth[0] > 0
    for t in range(1, 8):
        markers = np.pad(
            2 * morphology.erosion(mask, morphology.disk(5))[1:-1, 1:-1], 1, constant_values=1
        )
        costs, _ = measure.motion.displacement_costs(frames[t], frames[t - 1], 3)
        mask = (
            segmentation.seeded_region_growing(costs, markers, model="cost", channel_axis=-1) == 2
        )
        overlap = (mask & (truth[t] > 0)).sum() / (mask | (truth[t] > 0)).sum()
        if t % 2:
            panels[f"{name}: frame {t}, overlap {overlap:.2f}"] = mark_boundaries(
                frames[t], mask, (1, 0, 0)
            )
viz.panels(panels)
plt.show()
