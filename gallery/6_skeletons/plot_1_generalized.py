"""
Generalised and translation-variant skeletons
=============================================

A skeleton is compact only if its elements resemble the parts of the image. Chapter 3 of R. Kresch,
"Morphological image representation for coding applications" (1995), frees the elements step by
step: they may grow by any shapes, in several ways at once, and differently at each place. One
formula still finds the skeleton, and the image still comes back exactly.
"""

# sphinx_gallery_thumbnail_number = 6
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap

from morphokit import morphology, viz
from morphokit.morphology import Skeleton, skeleton_decomposition, skeletons

SQUARE = np.ones((3, 3), bool)
CROSS = morphology.diamond(1)
TALL = np.ones((2, 1), bool)
WIDE = np.ones((1, 2), bool)
STYLE = {"cmap": ListedColormap(["white", "0.82", "tab:blue", "red"]), "vmin": 0, "vmax": 3}


def element(steps: list[np.ndarray], radius: int) -> np.ndarray:
    """Grow one pixel by each of the steps, in an image of this radius."""
    grown = np.pad([[True]], radius)
    for step in steps:
        grown = morphology.dilation(grown, step)
    return grown


def nested(steps: list[np.ndarray]) -> np.ndarray:
    """Pile up the elements of all orders."""
    return sum(element(steps[:order], 9) for order in range(len(steps) + 1))


def with_points(mask: np.ndarray, skeleton: Skeleton) -> np.ndarray:
    """Mark a skeleton on its mask."""
    assert np.array_equal(skeleton.reconstruct(), mask)
    return np.where(skeleton.to_image() > 0, 3, mask)


# %%
# One parameter
# -------------
# Each shade is one element. The *generator* that leads from one to the next may be fixed, may
# double in size, or may change its shape.

families = {
    "Fig. 3.1b: discrete disks": sum(np.pad(morphology.disk(r), 9 - r) for r in range(9)),
    "c: a fixed generator": nested([SQUARE] * 8),
    "d: one that doubles": nested([np.ones((side, side)) for side in (3, 3, 5, 9)]),
    "e: square and cross in turn": nested([SQUARE, CROSS] * 4),
}
viz.panels(families, cmap="Blues")

# %%
# Several parameters
# ------------------
# Two generators that are used independently give a table of elements, with the first order running
# down and the second across. In the third table, the generators also change from step to step.

tables = {
    "Fig. 3.4a: vertical and horizontal line": ([TALL] * 3, [WIDE] * 3),
    "Fig. 3.4b: square and rhombus": ([SQUARE] * 3, [CROSS] * 3),
    "Fig. 3.6: octagons and doubling lines": (
        [CROSS, SQUARE, CROSS],
        [np.ones((1, side)) for side in (3, 3, 5)],
    ),
}
panels = {}
for title, (first, second) in tables.items():
    radius = 3 if first[0] is TALL else 8
    cells = [[element(first[:i] + second[:j], radius) for j in range(4)] for i in range(4)]
    panels[title] = 2 * np.block(cells)
viz.panels(panels, **STYLE)

# %%
# A cross is two rectangles, so its multi-structuring-element skeleton has two points.

cross = np.zeros((41, 51), bool)
cross[14:23, 3:48] = True
cross[3:38, 18:31] = True
squares = skeleton_decomposition(cross)
rectangles = skeletons.multiparameter(cross, [np.ones((3, 1)), np.ones((1, 3))])
assert len(rectangles) == 2 < len(squares)
panels = {
    f"Fig. 3.5a: squares, {len(squares)} points": with_points(cross, squares),
    f"b: rectangles, {len(rectangles)} points": with_points(cross, rectangles),
}
viz.panels(panels, width=8, **STYLE)

# %%
# A generator of your own at each place
# -------------------------------------
# A *structuring function* gives each pixel its own neighbourhood. This one is a step along the
# circle around the middle of the image, so its elements are arcs. The thesis only sketches such a
# family, so the function and the test image are ours.

SIDE = 201
MIDDLE = SIDE // 2


def along_circles(pixels: np.ndarray) -> np.ndarray:
    """Give each pixel, and those three pixels before and after it on its circle."""
    rows, columns = (pixels - MIDDLE).T
    radius = np.hypot(rows, columns)[:, None]
    angle = np.arctan2(rows, columns)[:, None] + np.arange(-3, 4) / np.maximum(radius, 1)
    places = np.stack([radius * np.sin(angle), radius * np.cos(angle)], axis=-1)
    return MIDDLE + np.rint(places).astype(int)


def grow(mask: np.ndarray) -> np.ndarray:
    """Dilate a mask by the structuring function."""
    grown = np.zeros_like(mask)
    grown[tuple(along_circles(np.argwhere(mask)).reshape(-1, 2).T)] = True
    return grown


seeds = np.zeros((SIDE, SIDE), bool)
seeds[40:161:40, 40:161:40] = True
panels = {}
for title, step in {
    "Fig. 3.3a: the same generator everywhere": lambda x: morphology.dilation(x, np.ones((1, 7))),
    "b: a translation-variant one": grow,
}.items():
    elements = [seeds]
    for _ in range(5):
        elements.append(step(elements[-1]))
    panels[title] = sum(elements)
viz.panels(panels, width=8, cmap="hot_r")

# %%
# The arcs below, like star trails around the pole, are crossed by straight scratches of the same
# width and length. No size of square tells them apart, nor does a length of line, since the arcs
# run in all directions. In the skeleton by arcs, the trails have the high orders and the scratches
# the low ones. Blue is what each skeleton keeps from its best order up, and the titles give its
# intersection over union with the true trails.

rng = np.random.default_rng(3)
rows, columns = np.indices((SIDE, SIDE)) - MIDDLE
radius = np.hypot(rows, columns)
angle = np.arctan2(rows, columns)
trails = np.zeros((SIDE, SIDE), bool)
scratches = np.zeros((SIDE, SIDE), bool)
for ring in np.repeat(np.arange(20, 96, 9), 2):
    along = (angle - rng.uniform(0, 2 * np.pi)) % (2 * np.pi) * ring
    trails |= (abs(radius - ring) <= 2) & (along < 60)
for _ in range(14):
    row, column = rng.uniform(-65, 65, 2)
    turn = rng.uniform(0, np.pi)
    along = (rows - row) * np.sin(turn) + (columns - column) * np.cos(turn)
    across = (rows - row) * np.cos(turn) - (columns - column) * np.sin(turn)
    scratches |= (abs(across) <= 2) & (abs(along) < 30)
scene = trails | scratches


def overlap(mask: np.ndarray) -> float:
    """Score a mask against the trails."""
    return (mask & trails).sum() / (mask | trails).sum()


lines = [np.ones((1, 3)), np.ones((3, 1)), np.eye(3), np.eye(3)[::-1]]
candidates = {
    "squares": [skeleton_decomposition(scene)],
    "lines in four directions": [skeleton_decomposition(scene, line) for line in lines],
    "arcs": [skeletons.translation_variant(scene, along_circles)],
}
best = {}
for name, found in candidates.items():
    assert np.array_equal(found[0].reconstruct(), scene)
    openings = [
        np.any([skeleton.reconstruct(min_order=order) for skeleton in found], axis=0)
        for order in range(1, 13)
    ]
    best[name] = max(openings, key=overlap)
assert overlap(best["arcs"]) > 0.1 + overlap(best["squares"])
assert overlap(best["arcs"]) > 0.1 + overlap(best["lines in four directions"])

panels = {f"{name}: {overlap(kept):.2f}": 1 * scene + kept for name, kept in best.items()}
viz.panels(panels, **STYLE)
viz.panels({"The high orders of the skeleton by arcs": 1 * scene + best["arcs"]}, width=5, **STYLE)
plt.show()
