"""
Keep what follows a motion
==========================

After P. Salembier, A. Oliveras and L. Garrido, "Antiextensive connected operators for image and
sequence processing" (1998), on synthetic sequences with known motion. The first row is also Fig. 6
of P. Salembier and L. Garrido, "Connected operators based on region-tree pruning" (ISMM 2000).
"""

import matplotlib.pyplot as plt
import skimage

from morphokit import data, viz
from morphokit.filters import motion_filter

scene, horse = skimage.data.gravel()[:128, :128] // 5 + 100, ~skimage.data.horse()[::7, ::7]
disk = skimage.morphology.disk(14)
frames, _ = data.moving_objects(
    8,
    background=scene,
    masks=[horse, disk],
    positions=[(5, -62), (80, 135)],
    velocities=[(0, 15), (0, -12)],
    colors=[230, 30],
    texture=8,
)
bright = motion_filter(frames, 12, memory=0.2)
still = motion_filter(bright, 12, memory=0.2, structures="dark")
behind = motion_filter(frames, 8, structures="both", compensate=True)
viz.panels(
    {
        "Fig. 17a: a frame": frames[-1],
        "Fig. 17b: bright movers gone": bright[-1],
        "Fig. 17c, 21b: dark ones too": still[-1],
        "Fig. 17d: the residue": 128 + (frames[-1] - still[-1].astype(int)) // 2,
        "Fig. 21c: compensated": behind[-1],
        "The true background": scene,
    },
    width=8,
    vmin=0,
    vmax=255,
)

# %%
# A camera follows the horse, so the background pans, and a disk crosses the other way. Filtering
# the residue again splits the frame into three layers that add up to it.

frames, _ = data.moving_objects(
    8,
    background=scene - 50,
    masks=[horse, disk],
    positions=[(5, 30), (80, 100)],
    velocities=[(0, 0), (0, -7)],
    colors=210,
    pan=(0, 2),
)
ground = motion_filter(frames, 10, (0, 2), memory=0)
followed = motion_filter(frames - ground, 10, memory=0)
viz.panels(
    {
        "Fig. 18a: a frame": frames[-1],
        "Fig. 18b: moving by (0, 2)": ground[-1],
        "Fig. 18c: standing still": followed[-1],
        "Fig. 18d: the rest": (frames - ground - followed)[-1],
    },
    vmin=0,
    vmax=255,
)
plt.show()
