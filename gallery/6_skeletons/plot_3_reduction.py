"""
Reduced and minimal skeletons
=============================

Most elements of a skeleton are covered by others, so their points can go. Removing them one by one
gives a *minimal* skeleton, but is sequential. Chapter 6 of R. Kresch, "Morphological image
representation for coding applications" (1995), removes most of them with erosions and dilations
alone. Every reduced skeleton here still rebuilds its mask exactly.
"""

# sphinx_gallery_thumbnail_number = 3
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap
from skimage import data, draw, filters

from morphokit import morphology, viz
from morphokit.morphology import Skeleton, skeleton_decomposition, skeletons

GREY = ListedColormap(["white", "0.82"])


def show(
    mask: np.ndarray, found: dict[str, Skeleton], size: float, ncols: int, width: float = 10
) -> np.ndarray:
    """Draw each set of points on the mask, and give the axes."""
    titles = [f"{name}: {len(skeleton)} points" for name, skeleton in found.items()]
    axes = viz.panels(dict.fromkeys(titles, mask), ncols=ncols, width=width, cmap=GREY)
    for ax, skeleton in zip(axes, found.values(), strict=True):
        ax.scatter(*skeleton.points.T[::-1], size, "red", marker="s", lw=0)
    return axes


# %%
# Essential points
# ----------------
# A shape can have many minimal skeletons; the second one here is found by scanning from the other
# corner. The *essential* points are those that all of them share. By themselves they need not
# rebuild the shape.

shape = np.zeros((11, 20), bool)
shape[1:6, 1:13] = True
shape[4:10, 11:19] = True
whole = skeleton_decomposition(shape)
turned = skeleton_decomposition(shape[::-1, ::-1]).reduce().to_image()[::-1, ::-1]
found = {
    "Fig. 6.1a: skeleton": whole,
    "b: minimal": whole.reduce(),
    "c: another": whole[turned[tuple(whole.points.T)] > 0],
    "d: essential": whole[whole.essential()],
}
show(shape, found, 40, ncols=4)

horse = ~data.horse()[::3, ::3]
whole = skeleton_decomposition(horse)
found = {
    "Fig. 6.3b: skeleton": whole,
    "c: minimal": whole.reduce(),
    "d: essential": whole[whole.essential()],
}
show(horse, found, 4, ncols=3)

# %%
# Kinds of redundancy
# -------------------
# The skeleton of two disks joins their centres, and only the centres are needed. The points between
# differ in what it takes to cover their disks: larger ones alone (*future-level*), or larger and
# smaller ones (*interlevel*). In the continuous plane, one point also needs a disk of its own size
# (*intralevel*). On this grid, none does.

pair = np.zeros((46, 68), bool)
pair[draw.disk((23, 23), 20.01)] = True
pair[draw.disk((23, 50), 14.01)] = True
whole = skeletons.from_elements(pair, [morphology.disk(radius) for radius in range(1, 22)])
covered = whole.redundancy()
assert not covered["intralevel"].any()
kinds = {
    "essential": (whole.essential(), "black"),
    "future-level": (covered["higher"], "tab:blue"),
    "interlevel": (covered["interlevel"] & ~covered["higher"], "tab:orange"),
}
(ax,) = viz.panels({"Fig. 6.2: kinds of redundant points": pair}, width=6, cmap=GREY)
for name, (chosen, color) in kinds.items():
    ax.scatter(*whole.points[chosen].T[::-1], 28, color, label=f"{name}: {chosen.sum()}")
ax.legend(loc="lower right", fontsize=9)

# %%
# The first reduction, RS1, removes the future-level points. The second, RS2, also works through the
# interlevel ones from small to large. Three of those stay, since the points that covered them have
# gone by then.


def reductions(skeleton: Skeleton) -> list[Skeleton]:
    """Give RS1, RS2 and a minimal skeleton."""
    reduced = [skeleton.reduce(method) for method in ("higher", "interlevel", "minimal")]
    assert all(np.array_equal(each.reconstruct(), skeleton.reconstruct()) for each in reduced)
    return reduced


titles = "Fig. 6.4a: RS1", "b: RS2", "c: minimal"
show(pair, dict(zip(titles, reductions(whole), strict=True)), 10, ncols=3)

# %%
# The thesis's experiment
# -----------------------
# Six generators of two pixels each are used in turn, so the elements are nearly disks and the
# skeleton is thin. The thesis's text names only the first two; the others are our choice. Its
# image is of coffee grains, and ours of random blobs. Each reduction removes about the same share
# as there. Separate, round coins have little redundancy, and RS1 finds almost none of it. On all
# three images RS2 removes about four fifths.

generators = []
for row, column in (0, 1), (1, 0), (1, 1), (0, -1), (-1, 0), (1, -1):
    generator = np.zeros((3, 3), bool)
    generator[1, 1] = generator[1 + row, 1 + column] = True
    generators.append(generator)
blobs = data.binary_blobs(256, blob_size_fraction=0.12, volume_fraction=0.35, rng=1)
whole = skeleton_decomposition(blobs, generators)
titles = "Fig. 6.5a: skeleton", "b: RS1", "c: RS2", "d: minimal"
found = dict(zip(titles, [whole, *reductions(whole)], strict=True))
show(blobs, found, 2.5, ncols=2, width=9)

scan = data.coins()
coins = morphology.fill_holes(scan > filters.threshold_local(scan, 101, offset=-15))
coins = morphology.opening(coins, morphology.disk(2))
of_coins = skeleton_decomposition(coins, generators)
table = {
    "thesis": [1360, 1145, 972, 877],
    "blobs": [len(skeleton) for skeleton in found.values()],
    "coins": [len(skeleton) for skeleton in (of_coins, *reductions(of_coins))],
}
print(f"{'':8}{'skeleton':>9}{'RS1':>14}{'RS2':>14}{'minimal':>14}   redundancy that RS2 removes")
for name, (total, first, second, minimal) in table.items():
    cells = "".join(f"{count:7} ({count / total - 1:4.0%})" for count in (first, second, minimal))
    removed = (total - second) / (total - minimal)
    print(f"{name:8}{total:9}{cells}   {removed:.0%}")
    assert total > first > second > minimal
    assert removed > 0.7

# %%
# Rectangles against squares
# --------------------------
# With two generators of two pixels, RS2 is already minimal. It needs fewer rectangles than a
# minimal skeleton needs squares: 708 against 990 in the thesis, whose squares have odd sides only.
# Ours may have any side, which is a harder test. The coins gain less than the horse: 10%.

squares = skeleton_decomposition(horse, np.ones((2, 2))).reduce()
rectangles = skeletons.multiparameter(horse, [np.ones((2, 1)), np.ones((1, 2))])
rectangles = rectangles.reduce("interlevel")
assert rectangles.essential().all()
assert len(rectangles) < 0.9 * len(squares)
found = {"Squares": squares, "Rectangles": rectangles}
masks = {f"{name}: {len(skeleton)}": skeleton.reconstruct() for name, skeleton in found.items()}
for ax, skeleton in zip(viz.panels(masks, width=9, cmap=GREY), found.values(), strict=True):
    sides = np.broadcast_to(skeleton.orders + 1, skeleton.points.shape)
    for corner, (height, width) in zip(skeleton.points - 0.5, sides, strict=True):
        ax.add_patch(plt.Rectangle(corner[::-1], width, height, fill=False, ec="tab:blue", lw=0.5))
plt.show()
