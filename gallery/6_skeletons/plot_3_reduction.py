"""
Fewer points for the same shape
===============================

Chapters 6 and 7 of R. Kresch, "Morphological image representation for coding applications" (1995).
Most elements of a skeleton are covered by others. Every panel here still rebuilds its mask, except
those of the essential points, which all reductions must keep.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data, draw

from morphokit import morphology, viz
from morphokit.morphology import skeleton_decomposition, skeletons


def show(mask: np.ndarray, found: dict) -> None:
    viz.panels({f"{name}: {len(x)}": mask + 2 * (x.to_image() > 0) for name, x in found.items()})


disks = [morphology.disk(radius) for radius in range(1, 23)]
pair = np.zeros((50, 72), bool)
pair[draw.disk((25, 25), 20.01)] = pair[draw.disk((25, 52), 14.01)] = True
whole = skeletons.from_elements(pair, disks)
show(pair, {"Fig. 6.2: maximal disks": whole, "Fig. 6.4: essential": whole[whole.essential()]})

horse = ~data.horse()[::3, ::3]
whole = skeleton_decomposition(horse)
show(
    horse,
    {
        "Fig. 6.1: skeleton": whole,
        "minimal": whole.reduce(),
        "Fig. 6.3: essential": whole[whole.essential()],
    },
)

# %%
# The thesis counts 1360, 1145, 972 and 877 points on its coffee grains. Ours are coins.

coins = morphology.fill_holes(data.coins()[160:290, 20:210] > 110)
whole = skeleton_decomposition(coins, [np.ones((3, 3)), morphology.diamond(1)])
show(
    coins,
    {
        "Fig. 6.5: skeleton": whole,
        **{x: whole.reduce(x) for x in ("higher", "interlevel", "minimal")},
    },
)

# %%
# Extreme points are to a closed set what corners are to a polygon. Keeping those of each tile
# removes most of the redundancy in one parallel step: in the thesis, 3173 points become 1533.

line = np.zeros((24, 34), bool)
line[draw.line(4, 4, 17, 14)] = line[draw.line(17, 14, 8, 29)] = True
ribbon = morphology.dilation(line, np.ones((3, 3)))
sets = {
    "Figs. 7.3-7.5: extreme for the square": np.ones((3, 3)),
    "for the cross": morphology.diamond(1),
}
viz.panels(
    {name: ribbon + 2 * skeletons.extreme_points(ribbon, x) for name, x in sets.items()}, width=8
)
mask = data.camera()[::3, ::3] >= 128
whole = skeleton_decomposition(mask)
show(
    mask, {"Fig. 7.2: skeleton": whole, "convex": whole.reduce("convex"), "minimal": whole.reduce()}
)
plt.show()
