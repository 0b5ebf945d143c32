"""
Interpolating between sections that do not overlap
==================================================

Boreholes give only a few sections of a layer of rock, and consecutive ones may not overlap at all.
Ordinary morphological interpolation, which grows from the overlap, then has nothing to start from.
I. Granado, N. Sirakov and F. Muge, "A morphological interpolation approach: geodesic set definition
in case of empty intersection" (ISMM 2000), move the section through a *corridor*, whose walls are
polynomials through the leftmost and the rightmost points of all the sections.
"""

# sphinx_gallery_thumbnail_number = 5
import itertools

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from morphokit import transform, viz

rows, columns = np.indices((320, 260))


def section(left: np.ndarray, right: np.ndarray, half_height: float) -> np.ndarray:
    """Draw an ellipse whose leftmost and rightmost points are given as (row, column)."""
    center = (left + right) / 2
    reach = (right - left) / 2
    across = (columns - center[1]) / (reach[1] + 0.2)
    down = (rows - center[0] - across * reach[0]) / half_height
    return np.hypot(across, down) <= 1


# %%
# A straight corridor
# -------------------
# Fronts spread from both sets through the corridor Z, and the section lies where both have been.
# The paper measures each front's distance against that to the wall. In a long corridor, the fronts
# then do not meet, and the middle panel stays empty. By default we depart from that twice: each
# distance is measured against its greatest value, and the stretch between the fronts takes the
# blended outline of the two sets.

first = np.hypot(rows - 40, columns - 35) <= 16
second = np.hypot(rows - 90, columns - 215) <= 26
straight = np.zeros_like(first)
for share in np.linspace(0, 1, 200):
    straight |= np.hypot(rows - 40 - 50 * share, columns - 35 - 180 * share) <= 16 + 10 * share


def on_corridor(labels: np.ndarray, corridor: np.ndarray) -> np.ndarray:
    """Paint numbered sections in colours, over their grey corridor."""
    return viz.color_labels(labels, 1.0 * corridor, alpha=1, vmin=0, vmax=3)


shares = np.linspace(0, 1, 5)
pictures = {"Fig. 1: X, Y and the corridor Z": on_corridor(first + 5 * second, straight)}
for name, normalize in ("the paper's rule", False), ("normalised", True):
    steps = transform.interpolate_sets(first, second, shares, mask=straight, normalize=normalize)
    numbered = np.max(steps * np.arange(1, 6)[:, None, None], axis=0)
    pictures[f"{name}: {steps[2].sum()} pixels halfway"] = on_corridor(numbered, straight)
viz.panels({title: picture[:130] for title, picture in pictures.items()})

# %%
# The paper's six sections
# ------------------------
# Table I lists points on the two walls, a quarter, a half and three quarters of the way between
# sections. A quintic through them leads back to the extreme points of the six sections. Our
# sections are ellipses with those extreme points. Walls built from these ellipses should pass
# through the table's points again.

table = np.array(  # row and column of the left wall, then of the right one
    [
        [[207, 76, 207, 82], [223, 87, 223, 94], [244, 115, 242, 128]],
        [[274, 175, 272, 197], [280, 191, 278, 214], [277, 193, 275, 216]],
        [[249, 162, 250, 177], [227, 134, 229, 146], [205, 103, 206, 116]],
        [[165, 54, 163, 78], [153, 43, 148, 79], [148, 44, 140, 95]],
        [[161, 79, 146, 158], [175, 103, 161, 184], [190, 119, 180, 183]],
    ]
).reshape(15, 4)
slices = np.arange(21)
is_known = slices % 4 == 0
quintics = np.polyfit(slices[~is_known], table, 5)
extremes = np.rint(np.vander(slices[is_known], 6) @ quintics).reshape(6, 2, 2)

volume = np.zeros((21, *rows.shape), bool)
volume[is_known] = [section(left, right, 7) for left, right in extremes]
sections = volume[is_known]
assert not (sections[:-1] & sections[1:]).any()

corridors, walls = transform.slice_corridors(volume)
ours = walls[~is_known].reshape(15, 4)
print("Table I, fifth to sixth section: (row, column) of the left wall, then of the right one")
for share, own, printed in zip(shares[1:-1], ours[-3:], table[-3:], strict=True):
    print(f"  {share:.2f} of the way: ours {np.rint(own).astype(int)}, the paper's {printed}")
print(f"Greatest difference in all 15 rows: {np.abs(ours - table).max():.1f} pixels")
assert np.abs(ours - table).max() < 1.5

numbers = np.max(sections * np.arange(1, 7)[:, None, None], axis=0)
last_two = np.where(numbers >= 5, numbers, 0)
pictures = {
    "Fig. 2: the six sections, from above": viz.color_labels(numbers),
    "Fig. 3A: sections 5 and 6, and the walls": viz.color_labels(last_two),
    "Fig. 3B: their corridor": on_corridor(last_two, corridors[-1]),
}
cropped = {title: picture[125:295, 25:235] for title, picture in pictures.items()}
axes = viz.panels(cropped, extent=(24.5, 234.5, 294.5, 124.5))
for number, (left, _) in enumerate(extremes, 1):
    axes[0].annotate(str(number), (left[1] + 2, left[0] - 10), color="white")
axes[1].plot(walls[16:, :, 1], walls[16:, :, 0], "o:", color="white", markersize=4)

# %%
# Each row of Fig. 4 leads from one section to the next, inside its grey corridor. Where the layer
# moves sideways, the two walls close in and the section gets thin: that is the limit of using only
# the leftmost and rightmost points. `~morphokit.transform.interpolate_slices` sweeps whole sections
# instead, and is the one to use for annotated stacks.

filled = volume.copy()
pictures = {}
for gap, (start, end) in enumerate(itertools.pairwise(sections)):
    steps = transform.interpolate_sets(start, end, shares, mask=corridors[gap])
    filled[4 * gap : 4 * gap + 5] = steps
    titles = [f"Fig. 4: section {gap + 1}", *(gap + 1 + shares[1:-1]), f"section {gap + 2}"]
    pixels = np.argwhere(corridors[gap])
    top, left = (pixels.min(axis=0) + pixels.max(axis=0)) // 2 - (56, 72)
    for title, step in zip(titles, steps, strict=True):
        picture = np.maximum(0.35 * corridors[gap], step)
        pictures[title] = np.roll(picture, (-top, -left), axis=(0, 1))[:112, :144]
viz.panels(pictures, ncols=5, vmin=0, vmax=1)
assert filled.any(axis=(1, 2)).all()

# %%
# Joining the outlines gives the layer's surface. With the six sections alone it is a zigzag of
# straight tubes; with those in between it bends.


def outline(mask: np.ndarray) -> np.ndarray:
    """Give the furthest pixel of a mask in each of 40 directions."""
    pixels = np.argwhere(mask)
    angles = np.linspace(0, 2 * np.pi, 41)
    return pixels[np.argmax(pixels @ [np.sin(angles), np.cos(angles)], axis=0)]


def draw(ax: Axes, stack: np.ndarray, title: str, as_surface: bool) -> None:
    """Draw the outlines of a stack's sections in space, or the surface through them."""
    depths = np.flatnonzero(stack.any(axis=(1, 2)))
    rings = np.array([outline(stack[k]) for k in depths])
    x = rings[..., 1]
    y = np.broadcast_to(depths[:, None], x.shape)
    z = -rings[..., 0]
    if as_surface:
        ax.plot_surface(x, y, z, rstride=1, cstride=1, color="tan", linewidth=0)
    else:
        for k, depth in enumerate(depths):
            ax.plot(x[k], y[k], z[k], color="C3" if is_known[depth] else "C0")
    ax.set(title=title, xlim=(40, 220), zlim=(-290, -130), xticks=[], yticks=[], zticks=[])
    ax.view_init(20, -40)
    ax.set_box_aspect((1, 1, 0.8), zoom=1.08)


for number, as_surface in (5, False), (6, True):
    _, axes = plt.subplots(
        1, 2, figsize=(9, 5), subplot_kw={"projection": "3d"}, layout="constrained"
    )
    draw(axes[0], volume, f"Fig. {number}A: the six sections", as_surface)
    draw(axes[1], filled, f"Fig. {number}B: with those in between", as_surface)

# %%
# Is the curved corridor more accurate?
# -------------------------------------
# The paper judges by eye, against the straight corridors of the authors' earlier work. Here the
# truth is known: a layer that winds like a sine wave, of which every fourth section is given.
# Titles give the intersection over union of the missing sections, whose true outlines are red.
#
# The curved corridors hold more of the true layer in both cases. But the sections themselves gain
# only a little on the gentle wave, and lose on the tight one. The polynomial swings out near its
# ends, and the fronts take the shortest way through a bend.


def fill_in(given: np.ndarray, corridors: np.ndarray) -> np.ndarray:
    """Interpolate three sections into each gap of a stack."""
    guess = given.copy()
    for gap, corridor in enumerate(corridors):
        ends = given[4 * gap], given[4 * gap + 4]
        guess[4 * gap : 4 * gap + 5] = transform.interpolate_sets(*ends, shares, mask=corridor)
    return guess


half_width = np.array([0, 28])
pictures = {}
true_outlines = []
held = {}
scores = {}
print("layer   walls        share of the missing sections inside the corridors")
for name, period in {"Gentle": 22, "Tight": 15}.items():
    middles = np.column_stack([25 + 13 * slices, 130 + 55 * np.sin(2 * np.pi * slices / period)])
    truth = np.array([section(middle - half_width, middle + half_width, 6) for middle in middles])
    given = truth & is_known[:, None, None]
    missing = truth[~is_known]
    for guide in "linear", "polynomial":
        corridors, _ = transform.slice_corridors(given, guide=guide)
        held[name, guide] = np.repeat(corridors, 3, axis=0)[missing].mean()
        print(f"{name:8}{guide:13}{held[name, guide]:.0%}")

        guess = fill_in(given, corridors)[~is_known]
        scores[name, guide] = (guess & missing).sum() / (guess | missing).sum()
        from_above = np.maximum(given.any(axis=0), 0.5 * guess.any(axis=0))
        pictures[f"{name}, {guide} walls: {scores[name, guide]:.2f}"] = from_above[:, 35:225]
        true_outlines.append(missing.any(axis=0)[:, 35:225])
    assert held[name, "polynomial"] > held[name, "linear"] + 0.03
for ax, true_outline in zip(viz.panels(pictures, width=11), true_outlines, strict=True):
    ax.contour(true_outline, [0.5], colors="red", linewidths=0.8)
assert scores["Gentle", "polynomial"] > scores["Gentle", "linear"] + 0.02
assert scores["Tight", "polynomial"] < scores["Tight", "linear"]
plt.show()
