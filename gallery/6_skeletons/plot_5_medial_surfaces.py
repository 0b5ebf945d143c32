"""
Medial surfaces, axes and pruning
=================================

F. F. Leymarie and B. B. Kimia, "Discrete 3D wave propagation for computing morphological operations
from surface patches and unorganized points" (ISMM 2000), find the sheets on which fronts meet.
Their fronts move along pencils of rays; the sheets here come from exact distances.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import morphology, viz

z, y, x = np.indices((50, 61, 61))
y, x = y - 30, x - 30
space = (z > 0) & ((z != 20) | (y != 0) | (x != 0))
sheets = morphology.medial_surface(space, preserve_topology=False)
depth, vectors = morphology.skeletons.wavefront(space)
down, across = vectors[::-1, 30, :, 0], vectors[::-1, 30, :, 2]
viz.panels(
    {
        "Figs. 1a, 3: fronts from a point and a plane": depth[::-1, 30] % 5,
        "Fig. 2: the pencil of each voxel": np.sign([down, across, abs(down) - abs(across)])
        .T.dot([9, 3, 1])
        .T,
        "Fig. 3: where they meet": sheets[::-1, 30],
    }
)

rng = np.random.default_rng(0)
angles = rng.uniform(0, 2 * np.pi, 5000)
cloud = np.column_stack(
    [rng.uniform(0, 49, 5000), 30 + 18 * np.cos(angles), 30 + 18 * np.sin(angles)]
)
shown = {
    "Fig. 3: paraboloid": sheets,
    "Fig. 4: gutter": morphology.medial_surface(z > y**2 / 15, preserve_topology=False),
    "closed cylinder": morphology.medial_surface(
        (np.hypot(y, x) < 16) & (z > 0) & (z < 49), min_angle=75
    ),
    "points on an open one": morphology.skeletons.point_cloud_medial_surface(
        cloud, z.shape, min_distance=5, min_angle=100
    ),
}
_, axes = plt.subplots(
    1, 4, figsize=(10, 2.9), subplot_kw={"projection": "3d"}, layout="constrained"
)
for ax, (title, voxels) in zip(axes, shown.items(), strict=True):
    points = np.nonzero(voxels)
    ax.scatter(*points[::-1], c=points[0], s=2)
    ax.set(title=title, xlim=(0, 60), ylim=(0, 60), zlim=(0, 50), xticks=[], yticks=[], zticks=[])
axes[3].scatter(*cloud[::8].T[::-1], color="0.6", s=0.3)

# %%
# Every bump of an outline grows a branch. Pruning drops the short ones and shortens no other.

horse = ~data.horse()[::2, ::2]
horse |= morphology.dilation(horse & (rng.random(horse.shape) < 0.05), morphology.disk(2))
axis = morphology.medial_axis(horse)
pruned = {f"pruned below {n}": morphology.prune_skeleton(axis, n, max_num_iter=2) for n in (8, 25)}
viz.panels({name: horse + 2 * lines for name, lines in {"Medial axis": axis, **pruned}.items()})
plt.show()
