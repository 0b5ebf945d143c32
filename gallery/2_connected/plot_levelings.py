"""
Levelings and flattenings of colour images and vector fields
============================================================

A blur or a median simplifies an image, but it moves and rounds the edges. A *leveling* takes such
a simplified *marker* and lets it flow back towards the image wherever it is not flat, so that only
the image's own edges remain. F. Meyer, "Vectorial levelings and flattenings" (ISMM 2000), extends
this from grey values to vectors, such as colours and motions.
"""

# %%
# A motion field
# --------------
# Fig. 1 levels a motion field with spurious vectors. Ours is synthetic, so that we know the truth,
# and its arrows are coloured by direction. The median removes the spurious vectors but also the
# corners of the moving square. The leveling puts the corners back, and little of the noise.

# sphinx_gallery_thumbnail_number = 3
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from skimage import data

from morphokit import morphology, ndimage, viz

rng = np.random.default_rng(3)
truth = np.full((2, 16, 16), 0.6)
truth[:, 4:12, 4:12] = np.reshape([-1, 0], (2, 1, 1))
field = truth.copy()
rows, columns = rng.integers(0, 16, (2, 14))
field[:, rows, columns] = rng.normal(0, 0.8, (2, 14))
marker = ndimage.median_filter(field, (1, 5, 5))
fields = {
    "Fig. 1: motion field": field,
    "Marker: median of 5x5": marker,
    "Vectorial leveling": morphology.leveling(field, marker, channel_axis=0),
}
errors = []
_, axes = plt.subplots(1, 3, figsize=(10, 4.3), layout="constrained")
for ax, (title, (u, v)) in zip(axes, fields.items(), strict=True):
    errors.append(np.hypot(u - truth[0], v - truth[1]).sum())
    ax.quiver(
        u, v, np.arctan2(v, u), pivot="mid", scale=17, width=0.008, cmap="hsv", clim=(-np.pi, np.pi)
    )
    ax.set(title=f"{title}\ntotal error {errors[-1]:.1f}", aspect=1, xticks=[], yticks=[])
    ax.set_facecolor("0.15")
assert errors[2] < 0.5 * min(errors[:2])

# %%
# A colour photograph
# -------------------
# The paper has no photograph; this one shows the same effect. The *flattening* of Section 4 is the
# leveling's increasing relative. It stops earlier, so it can keep a step of the marker where the
# image crosses it, and the eyes come out paler. The leveling by disks is that of Section 5.

image = data.astronaut()[20:220, 130:330]
marker = ndimage.gaussian_filter(image, (5, 5, 0))
leveled = morphology.leveling(image, marker, channel_axis=-1)
flattened = morphology.flattening(image, marker, channel_axis=-1)
by_disks = morphology.leveling(image, marker, channel_axis=-1, geometry="ball", max_num_iter=60)
viz.panels(
    {
        "Image": image,
        "Marker: Gaussian blur": marker,
        "Leveling": leveled,
        "Flattening": flattened,
        "Where it differs from the leveling": (leveled != flattened).any(axis=-1),
        "Leveling by disks, 60 steps": by_disks.round().astype(np.uint8),
    }
)
viz.panels({"Gaussian blur": marker, "Leveling from that marker": leveled}, width=8)
# Every leveling is a flattening, so flattening it changes nothing.
assert np.array_equal(morphology.flattening(image, leveled, channel_axis=-1), leveled)

# %%
# The difference is easiest to see on a signal. In the middle, the marker steps up where the signal
# steps down. The flattening keeps that reversed step. A leveling never does: each of its steps
# goes the same way as the signal's.

signal = np.array([1, 1, 1, 8, 9, 8, 8, 8, 2, 1, 2, 2, 9, 9, 8, 9])
marker = np.array([2, 2, 3, 3, 4, 4, 4, 4, 6, 6, 6, 6, 7, 7, 7, 7])
_, axes = plt.subplots(1, 2, figsize=(10, 3), sharey=True, layout="constrained")
for ax, operator in zip(axes, [morphology.leveling, morphology.flattening], strict=True):
    ax.stairs(signal, color="0.85", fill=True, label="signal")
    result = operator(signal, marker)
    has_reversed_step = (np.diff(result) * np.diff(signal) < 0).any()
    assert has_reversed_step == (operator is morphology.flattening)
    ax.stairs(result, baseline=None, color="C1", linewidth=4, label="result")
    ax.stairs(marker, baseline=None, color="C0", linestyle="--", label="marker")
    ax.set(title=operator.__name__.capitalize(), xticks=[])
axes[0].legend(loc="upper left")

# %%
# One step, in the plane of two channels
# --------------------------------------
# Pixel 1 has the value f₁ in the image and g₁ in the marker, and its neighbour has f₂ and g₂. A
# leveling step moves g₁ to the far corner of the intersection of the boxes from f₁ to g₁ and from
# f₁ to g₂. A flattening step enlarges the second box to hold f₂ too, so g₁ moves less. Fig. 2 draws
# three configurations of each; here is one.

f = np.array([[0.0, 0.0], [3.0, 0.8]])
g = np.array([[4.0, 1.5], [2.0, 3.5]])


def mark(ax: Axes, title: str, points: dict[str, np.ndarray], step: np.ndarray) -> None:
    """Name some points, and draw the step from g₁."""
    for name, point in points.items():
        ax.plot(*point, "k.")
        ax.annotate(name, point, xytext=(4, 4), textcoords="offset points")
    ax.annotate("", step, g[0], arrowprops={"arrowstyle": "->", "color": "C3", "linewidth": 2})
    ax.plot(*step, "o", color="C3")
    ax.set(title=title, aspect=1, xlim=(-1.3, 5), ylim=(-1.6, 4.3), xticks=[], yticks=[])


points = {"f₁": f[0], "g₁": g[0], "g₂": g[1]}
_, ((levels, flattens), (disks, planes)) = plt.subplots(2, 2, figsize=(8, 8), layout="constrained")
for ax, far_corner in (levels, g[1]), (flattens, np.maximum(g[1], f[1])):
    ax.add_patch(plt.Rectangle(f[0], *g[0], color="C0", alpha=0.3))
    ax.add_patch(plt.Rectangle(f[0], *far_corner, color="C1", alpha=0.3))
step = morphology.leveling(f, g, channel_axis=1, max_num_iter=1)[0]
mark(levels, "Fig. 2H-J: a leveling step", points, step)
step = morphology.flattening(f, g, channel_axis=1, max_num_iter=1)[0]
mark(flattens, "Fig. 2K-M: a flattening step", points | {"f₂": f[1]}, step)

# Fig. 3 has disks in place of the boxes. An inversion about f₁ turns them into half-planes.
step = morphology.leveling(f, g, channel_axis=1, geometry="ball", max_num_iter=1)[0]
span = np.array([-0.1, 0.6])
for color, end in zip(["C0", "C1"], g, strict=True):
    disks.add_patch(plt.Circle(end / 2, np.hypot(*end) / 2, color=color, alpha=0.3))
    planes.fill_between(span, (1 - end[0] * span) / end[1], 1, color=color, alpha=0.3)
mark(disks, "Fig. 3: the furthest point in both disks", points, step)
inverted = step / (step @ step)
planes.plot([0, inverted[0]], [0, inverted[1]], "k.--")
planes.plot(*inverted, "o", color="C3")
planes.annotate("f₁", (0, 0), xytext=(4, -10), textcoords="offset points")
planes.set(title="Fig. 3: inverted, it is the nearest", aspect=1, xticks=[], yticks=[])
planes.set(xlim=span, ylim=span)

# %%
# Boxes depend on the axes of the vector space, and disks do not. Turn all the vectors of the
# motion field by 45 degrees, level them, and turn them back:

turn = np.array([[1, -1], [1, 1]]) / np.sqrt(2)
vectors = np.moveaxis(field, 0, -1)
smooth = ndimage.gaussian_filter(vectors, (2, 2, 0))
change = {}
for geometry in "box", "ball":
    options = {"channel_axis": -1, "geometry": geometry, "max_num_iter": 20}
    upright = morphology.leveling(vectors, smooth, **options)
    turned = morphology.leveling(vectors @ turn, smooth @ turn, **options) @ turn.T
    change[geometry] = np.abs(turned - upright).max()
    print(f"geometry={geometry!r}: the result changes by up to {change[geometry]:.3f}")
assert change["ball"] < 0.01 * change["box"]
plt.show()
