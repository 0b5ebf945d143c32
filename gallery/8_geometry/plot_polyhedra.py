"""
Aligning convex polyhedra by their Minkowski sum
================================================

The Minkowski sum of two convex solids is the dilation of one by the other. Its volume is least when
they are most alike in pose, which aligns crystals or particles without matching any points.
A. V. Tuzikov and S. A. Sheynin, "Minkowski sum volume minimization for convex polyhedra" (ISMM
2000), show that only finitely many *critical* rotations need to be tried.
"""

# sphinx_gallery_thumbnail_number = 1
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from scipy.spatial import geometric_slerp
from scipy.spatial.transform import Rotation

from morphokit.measure import polyhedra

# The rows are the directions of the picture: rightwards, upwards and towards the viewer.
CAMERA = Rotation.from_euler("zx", [-62, -68], degrees=True).as_matrix()
LIGHT = np.array([-0.4, 0.6, 0.7])


def draw(ax: Axes, vertices: np.ndarray, title: str, reach: float) -> None:
    """Draw the facets of a convex polyhedron that face the viewer."""
    seen = vertices @ CAMERA.T
    seen -= (seen.min(axis=0) + seen.max(axis=0)) / 2
    normals = polyhedra.slope_diagram(seen).normals
    for normal in normals[normals[:, 2] > 0]:
        heights = seen @ normal
        corners = seen[heights > heights.max() - 1e-7, :2]
        spokes = corners - corners.mean(axis=0)
        order = np.argsort(np.arctan2(*spokes.T))
        shade = plt.cm.Blues(0.65 - 0.45 * normal @ LIGHT)
        ax.fill(*corners[order].T, facecolor=shade, edgecolor="k", joinstyle="round")
    ax.set(title=title, xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set_axis_off()


def solids(named: dict[str, np.ndarray]) -> None:
    """Draw polyhedra side by side at one scale, each with its volume."""
    reach = 0.53 * max(np.ptp(vertices @ CAMERA[:2].T, axis=0).max() for vertices in named.values())
    _, axes = plt.subplots(1, len(named), figsize=(3.3 * len(named), 4.2), layout="constrained")
    for ax, (title, vertices) in zip(axes, named.items(), strict=True):
        draw(ax, vertices, f"{title}\nvolume {polyhedra.volume(vertices):.3f}", reach)


# %%
# The slope diagram
# -----------------
# Each facet becomes the point of the sphere that its normal points to, and each edge an arc. A
# rotation is critical when a point of one solid's diagram lies on an arc of the other's. Dotted
# arcs and hollow points are on the far side.

crystal = np.array([[1, 1, 0], [1, -1, 0], [-1, 1, 0], [-1, -1, 0], [0.5, 0, 1.2], [-0.5, 0, 1.2]])
_, (left, right) = plt.subplots(1, 2, figsize=(8, 4.6), layout="constrained")
draw(left, crystal, "Fig. 1a: a polyhedron", 1.45)
right.add_patch(plt.Circle((0, 0), 1, facecolor="0.93", edgecolor="0.6"))
diagram = polyhedra.slope_diagram(crystal @ CAMERA.T)
for ends in diagram.normals[diagram.arcs]:
    arc = geometric_slerp(*ends, np.linspace(0, 1, 100))
    right.plot(*arc[:, :2].T, ":", color="C0")
    right.plot(*arc[arc[:, 2] > 0, :2].T, color="C0", linewidth=2.5)
for x, y, nearness in diagram.normals:
    right.plot(x, y, "o", color="C3", markersize=10, markerfacecolor="C3" if nearness > 0 else "w")
right.set(title="b: its slope diagram", xlim=(-1.1, 1.1), ylim=(-1.1, 1.1), aspect="equal")
right.set_axis_off()

# %%
# The paper's solids
# ------------------
# The paper gives no coordinates. A unit cube and this pyramid have the volumes and the least sum of
# its P1 and P3. We chose a P2 that has the printed volume, and the printed sums with both before
# any turn. It is not the paper's solid, since its least sums are a little smaller.

cube = np.array(list(np.ndindex(2, 2, 2)))
tetrahedron = np.array([[0, 0, 0], [0, 0, 3], [0, 2, 0], [2, 0, 1]])
pyramid = np.array([[1, 1, 0], [1, -1, 0], [-1, 1, 0], [-1, -1, 0], [0, 0, 1]])
named = {"P1": cube, "P2": tetrahedron, "P3": pyramid}
solids({"Fig. 2: P1": cube, "P2": tetrahedron, "P3": pyramid})

# %%
# Between two critical angles the volume is concave, so each local minimum is at one of them
# (the rings).

_, axes = plt.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
for ax, letter, name in zip(axes, "ab", ["P1", "P2"], strict=True):
    critical = polyhedra.critical_angles(named[name], pyramid, [0, 0, 1])
    least = []
    for angles, style in (np.arange(361), "-"), (critical, "o"):
        turns = Rotation.from_rotvec(np.outer(angles, [0, 0, 1]), degrees=True)
        sums = [polyhedra.minkowski_sum(named[name], turn.apply(pyramid)) for turn in turns]
        volumes = [polyhedra.volume(vertices) for vertices in sums]
        ax.plot(angles, volumes, style, markerfacecolor="none")
        least.append(min(volumes))
    assert least[1] <= least[0] + 1e-9
    ax.set(title=f"Fig. 3{letter}: {name} + P3", xlabel="turn of P3 about the vertical, degrees")
axes[0].set_ylabel("volume of the sum")

# %%
# `~morphokit.measure.polyhedra.align` tries the critical rotations of the first type, as the paper
# does, so a minimum may be only local. As in the paper, the cube and the pyramid are best left as
# they are.

table = {("P1", "P2"): 17.899, ("P1", "P3"): 13.333, ("P2", "P3"): 18.513}
least_sums = {}
print("Table II   our minimum   the paper's")
for letter, ((first, second), printed) in zip("abc", table.items(), strict=True):
    rotation, least = polyhedra.align(named[first], named[second])
    turned = named[second] @ rotation.T
    title = f"Fig. 4{letter}: the least {first} + {second}"
    least_sums[title] = polyhedra.minkowski_sum(named[first], turned)
    print(f"{first} and {second}  {least:11.3f}   {printed:11.3f}")
assert np.isclose(polyhedra.align(cube, pyramid)[1], table["P1", "P3"], atol=1e-3)
solids(least_sums)

# %%
# Without a turn, the sums with P2 are larger. The paper gives 18 and 27.33.

unturned = {
    "Fig. 5: P1 + P2, not turned": polyhedra.minkowski_sum(cube, tetrahedron),
    "P2 + P3, not turned": polyhedra.minkowski_sum(tetrahedron, pyramid),
}
solids(unturned)
assert np.allclose([polyhedra.volume(x) for x in unturned.values()], [18, 27.33], atol=0.01)

# %%
# The pose of a copy
# ------------------
# For a turned copy of any size, the least sum is reached exactly when the copy is turned back.

rng = np.random.default_rng(0)
directions = rng.normal(size=(9, 3))
grain = directions / np.linalg.norm(directions, axis=1, keepdims=True) * (1, 1.3, 0.9)
copy = 1.3 * Rotation.from_rotvec([1.1, -0.6, 1.9]).apply(grain)
rotation, _ = polyhedra.align(grain, copy)
solids({"A grain": grain, "a larger, turned copy": copy, "aligned": copy @ rotation.T})
assert np.allclose(copy @ rotation.T, 1.3 * grain, atol=1e-6)
plt.show()
