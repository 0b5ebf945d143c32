"""
The pose of a convex particle
=============================

A. V. Tuzikov and S. A. Sheynin, "Minkowski sum volume minimization for convex polyhedra" (ISMM
2000), turn one solid until its sum with another is least. They give no coordinates, but a cube and
this pyramid have their volumes and their minimum.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.spatial import ConvexHull, geometric_slerp
from scipy.spatial.transform import Rotation

from morphokit.measure import polyhedra

cube = np.array(list(np.ndindex(2, 2, 2)))
pyramid = np.array([[1, 1, 0], [1, -1, 0], [-1, 1, 0], [-1, -1, 0], [0, 0, 1]])
tilted = Rotation.from_rotvec([0.5, 0.2, 0.4]).apply(pyramid)
rotation, least = polyhedra.align(cube, tilted)
print(f"Least volume: {least:.3f}; the paper has 13.333")

figure = plt.figure(figsize=(10, 6), layout="constrained")
solids = {
    "Fig. 1a: a polyhedron": pyramid,
    "Fig. 5: a sum, as it comes": polyhedra.minkowski_sum(cube, tilted),
    "Fig. 4: the least sum": polyhedra.minkowski_sum(cube, tilted @ rotation.T),
}
for place, (title, points) in enumerate(solids.items(), 1):
    ax = figure.add_subplot(2, 3, place, projection="3d")
    ax.plot_trisurf(*points.T, triangles=ConvexHull(points).simplices, color="lightsteelblue")
    ax.set(title=f"{title}\nvolume {polyhedra.volume(points):.3f}", aspect="equal")
    ax.set_axis_off()

ax = figure.add_subplot(2, 3, 4, projection="3d", title="Fig. 1b: its slope diagram")
diagram = polyhedra.slope_diagram(pyramid)
for ends in diagram.normals[diagram.arcs]:
    ax.plot(*geometric_slerp(*ends, np.linspace(0, 1, 30)).T, color="C0")
ax.scatter(*diagram.normals.T, s=30 * diagram.areas, color="C1")
ax.set(aspect="equal", xticks=[], yticks=[], zticks=[])

ax = figure.add_subplot(2, 3, (5, 6), title="Fig. 3: concave between the critical angles")
critical = polyhedra.critical_angles(cube, tilted, [0, 0, 1])
for angles, style in ((np.linspace(0, 180, 361), "-"), (critical[critical <= 180], "o")):
    turns = Rotation.from_rotvec(np.outer(angles, [0, 0, 1]), degrees=True)
    sums = [polyhedra.minkowski_sum(cube, turn.apply(tilted)) for turn in turns]
    ax.plot(angles, [polyhedra.volume(points) for points in sums], style, markersize=4)
ax.set(xlabel="turn about the vertical, degrees", ylabel="volume of the sum")
plt.show()
