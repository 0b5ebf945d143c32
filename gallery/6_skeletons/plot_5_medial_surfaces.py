"""
Medial surfaces in 3-D
======================

The skeleton of a solid is made of sheets: the places where waves from different parts of its
surface meet. F. F. Leymarie and B. B. Kimia, "Discrete 3D wave propagation for computing
morphological operations from surface patches and unorganized points" (ISMM 2000), spread such waves
over the voxels, from closed surfaces, open patches or mere points.

`~morphokit.morphology.skeletons.wavefront` is their propagation. The sheets here come from the
exact distance transform, which is quicker.
"""

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np
import sample_data
from matplotlib.axes import Axes
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from scipy import ndimage as ndi
from skimage import data
from skimage.measure import marching_cubes

from morphokit import morphology, viz

z, y, x = np.indices((36, 41, 41))
y = y - 20
x = x - 20


def draw(ax: Axes, voxels: np.ndarray, color: str, alpha: float = 1) -> None:
    """Draw the surface around a set of voxels."""
    vertices, faces, *_ = marching_cubes(ndi.gaussian_filter(1.0 * np.pad(voxels, 2), 0.6), 0.25)
    triangles = vertices[faces][..., ::-1] - 2
    ax.add_collection3d(Poly3DCollection(triangles, facecolors=color, alpha=alpha, shade=True))
    ax.set(xlim=(0, 40), ylim=(0, 40), zlim=(0, 36), xticks=[], yticks=[], zticks=[])


# %%
# Waves from a dot and a plane
# ----------------------------
# A voxel passes the wave on only along its *pencil* of rays, one of the cones between the axes and
# the diagonals. The fronts still stay round, and they meet on a paraboloid.

space = np.ones((70, 3, 91), bool)
space[0] = False
space[30, 1, 45] = False
depth, vectors = morphology.skeletons.wavefront(space)

down = vectors[:, 1, :, 0]
across = vectors[:, 1, :, 2]
pencils = 9 * np.sign(down) + 3 * np.sign(across) + np.sign(abs(down) - abs(across))
pictures = {"The pencils of Fig. 2, in a plane": viz.color_labels(pencils + 14)}
for time in 10, 20, 40:
    pictures[f"Fig. 3: at time {time}"] = np.where(depth <= time, 1.5 + np.cos(depth * 2), 0)[:, 1]
viz.panels(pictures, origin="lower")

dot = (z == 14) & (y == 0) & (x == 0)
plane = z == 0
sheet = morphology.medial_surface(~(dot | plane), preserve_topology=False)
to_dot = np.sqrt((z - 14) ** 2 + y**2 + x**2)
assert np.abs(to_dot - z)[sheet].max() < 2

ax = plt.figure(figsize=(6, 5.5), layout="constrained").add_subplot(projection="3d")
ax.computed_zorder = False
draw(ax, plane, "lightgrey")
draw(ax, sheet & (y >= 0), "orange")
ax.view_init(20, -75)
ax.scatter(20, 20, 14, color="k", s=40)
ax.set_title("Fig. 1a: the sheet between a dot and a plane, cut in half")

# %%
# The paper claims accurate distances. From 50 scattered sources, the waves are nearly exact, while
# shortest paths over the grid, even with knight's moves, are too long.

rng = np.random.default_rng(0)
sources = np.zeros((48, 48, 48), bool)
sources[tuple(rng.integers(0, 48, (3, 50)))] = True
exact = morphology.distance_transform(~sources)
wave_error = np.abs(morphology.skeletons.wavefront(~sources)[0] - exact).max()
path_error = np.abs(morphology.geodesic_distance(np.ones_like(sources), sources) - exact).max()
print(f"Greatest error in voxels: waves {wave_error:.3f}, paths over the grid {path_error:.3f}")
assert wave_error < path_error / 4

# %%
# Open and closed surfaces
# ------------------------
# A gutter has one sheet, which starts at its centre of curvature; the three sheets that the paper
# reports appear when it is closed by a lid. An open cylinder has just its axis, even if it is given
# only as scattered points. Closing it adds a cone at each end.
# Sources are grey; the last is cut open.

inside_gutter = (z > y**2 / 11) & (z < 35)
gutter = morphology.dilation(inside_gutter) & ~inside_gutter
inside_can = (np.hypot(y, x) < 12) & (z > 0) & (z < 35)
can = morphology.dilation(inside_can) & ~inside_can

angles = rng.uniform(0, 2 * np.pi, 3000)
cloud = np.column_stack(
    [rng.uniform(0, 35, 3000), 20 + 12 * np.cos(angles), 20 + 12 * np.sin(angles)]
)
axis = morphology.skeletons.point_cloud_medial_surface(
    cloud, z.shape, min_distance=5, min_angle=100
)

_, axes = plt.subplots(2, 2, figsize=(9, 9), subplot_kw={"projection": "3d"}, layout="constrained")
(a, b), (c, d) = axes
draw(a, gutter, "lightgrey")
draw(b, morphology.medial_surface(inside_gutter, min_distance=2.5), "orange")
for ax in a, b:
    ax.view_init(12, -20)
c.scatter(*cloud[::3].T[::-1], color="0.5", s=1)
draw(c, axis, "orange")
d.computed_zorder = False
draw(d, can & (y >= 0), "lightgrey")
draw(d, morphology.medial_surface(inside_can, min_angle=75), "orange")
a.set_title("Fig. 4a: a parabolic gutter, with a lid")
b.set_title("b: its three sheets")
c.set_title("c: points on an open cylinder, and its axis")
d.set_title("d: the closed cylinder")

# %%
# A real volume
# -------------
# The white matter of the brain is folded into thin blades. Its medial surface runs along the middle
# of each, and the distance there is half the blade's thickness. The sheets are found in 3-D, so one
# that lies along a slice shows as a patch.

box = np.s_[25:99, 25:210, 60:155]  # the upper part of the left hemisphere
scan = sample_data.brain()[box]
white_matter = sample_data.brain("wm")[box] > 127
sheets, half_width = morphology.medial_surface(white_matter, min_angle=90, return_distance=True)
thickness = np.ma.masked_where(~sheets, 2 * half_width)

cuts = {"Coronal": np.s_[:, 90], "Axial": np.s_[:, :, 55], "Sagittal": np.s_[45]}
figure, axes = plt.subplots(
    1, 3, figsize=(11, 4), width_ratios=[74 / 95, 74 / 185, 185 / 95], layout="constrained"
)
for ax, (name, cut) in zip(axes, cuts.items(), strict=True):
    ax.imshow(scan[cut].T, cmap="gray", origin="lower")
    colors = ax.imshow(thickness[cut].T, cmap="turbo", origin="lower", vmin=0, vmax=20)
    ax.set(title=name, xticks=[], yticks=[])
figure.colorbar(colors, label="thickness, mm")
figure.suptitle(f"The medial surface keeps {sheets.sum() / white_matter.sum():.0%} of the voxels")

# %%
# Pruning
# -------
# In 2-D the sheets are lines, and every bump of an outline grows one. The paper drops the points
# where the fronts meet too near the outline, or at too small an angle, as long as the topology
# stays. The distance removes the short false branches, and the angle the long ones. The loops stay,
# since they run around holes that the bumps have closed.

horse = ~data.horse()[::2, ::2]
horse |= morphology.dilation(horse & (rng.random(horse.shape) < 0.05), morphology.disk(2))
criteria = {
    "Hardly pruned": {"min_angle": 30},
    "at least 4 pixels deep": {"min_angle": 30, "min_distance": 4},
    "and meeting at 110° or more": {"min_angle": 110, "min_distance": 4},
}
viz.panels(
    {name: horse + 2 * morphology.medial_surface(horse, **x) for name, x in criteria.items()}
)
plt.show()
