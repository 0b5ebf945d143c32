"""
Selecting shapes with multi-parameter skeletons
===============================================

When elements grow in several ways, the orders of a skeleton point tell the *shape* of its element
as well as its size. Selecting points then selects shapes. Section 5.1 of R. Kresch, "Morphological
image representation for coding applications" (1995), uses that to classify, detect, code, filter
and measure, each time against the ordinary skeleton.
"""

# sphinx_gallery_thumbnail_number = 1
import heapq

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap
from skimage import data, filters

from morphokit import morphology, viz
from morphokit.morphology import Skeleton, skeleton_decomposition, skeletons

TALL = np.ones((2, 1))
WIDE = np.ones((1, 2))
STYLE = {"cmap": ListedColormap(["white", "0.82", "tab:blue", "red"]), "vmin": 0, "vmax": 3}

# %%
# Classification
# --------------
# The *concentration* of a generator is its share of a point's orders. Above 75%, the element is a
# vertical bar (blue) or a horizontal one (red). The blocks are neither, and stay grey except where
# a bar runs on through one.

bars = np.zeros((60, 72), bool)
for rows, columns in [
    np.s_[8:12, 5:66],
    np.s_[50:53, 8:38],
    np.s_[4:56, 14:19],
    np.s_[18:56, 60:63],
    np.s_[26:42, 28:46],
    np.s_[30:33, 46:70],
    np.s_[20:28, 2:9],
]:
    bars[rows, columns] = True
found = skeletons.multiparameter(bars, [TALL, WIDE])
vertical = found.reconstruct(found.concentration[:, 0] >= 0.75)
horizontal = found.reconstruct(found.concentration[:, 1] >= 0.75)
classes = np.select([horizontal, vertical, bars], [3, 2, 1])
viz.panels({"Fig. 5.1: vertical and horizontal features": classes}, width=5, **STYLE)

# %%
# Detection
# ---------
# A disk is partly hidden by bars. To the ordinary skeleton by disks everything is a disk, so the
# bars are false alarms. With four lines as further generators, the bars are taken for long
# elements, and few are left whose orders are of the form (n, 0, 0, 0, 0). Our disks are octagons,
# and those below order 2 are ignored. The disk is missed if it can slide in any of the four
# directions, that is, if a whole side of it is hidden.

scene = np.zeros((48, 48), bool)
scene[17:32, 17:32] = morphology.octagon(7, 4)
scene[20:25, 2:46] = True
scene[2:46, 25:30] = True
scene[38:45, 4:22] = True
octagons = [morphology.diamond(1), np.ones((3, 3))]
lines = [TALL, WIDE, np.eye(2), np.eye(2)[::-1]]
ordinary = skeleton_decomposition(scene, octagons)
mixed = skeletons.multiparameter(scene, [octagons, *lines], max_order=8)
detections = {
    "b: ordinary": ordinary[ordinary.orders[:, 0] > 1],
    "c: five parameters": mixed[(mixed.orders[:, 0] > 1) & (mixed.concentration[:, 0] == 1)],
}
panels = {"Fig. 5.2a: a hidden disk": 1 * scene}
for name, points in detections.items():
    picture = np.where(points.to_image() > 0, 3, 1 * scene + points.reconstruct())
    panels[f"{name}, {len(points)} detected"] = picture
viz.panels(panels, **STYLE)
alarms, disks = detections.values()
assert [24, 24] in disks.points.tolist()
assert len(disks) < len(alarms) / 10

# %%
# Coding
# ------
# A *hybrid* skeleton has a few chosen rectangles. Both skeletons of this scanned print are made
# minimal, and the gaps between the points of each order get one Huffman code, whose table is not
# counted. The thesis reports 0.42 bits a pixel for squares and 0.34 for its hybrid, but does not
# say which rectangles it chose.


def huffman_bits(symbols: np.ndarray) -> int:
    """Count the bits of the symbols in their best prefix code."""
    weights = sorted(np.unique(symbols, return_counts=True)[1].tolist())
    total = 0
    while len(weights) > 1:
        merged = heapq.heappop(weights) + heapq.heappop(weights)
        heapq.heappush(weights, merged)
        total += merged
    return total


def run_length_bits(skeleton: Skeleton) -> int:
    """Code the gaps as two symbols each: the rows, and then the columns that are skipped."""
    row_gaps = []
    column_gaps = []
    for order in np.unique(skeleton.orders):
        rows, columns = skeleton.points[skeleton.orders[:, 0] == order].T
        skipped = np.diff(rows, prepend=0)
        row_gaps.append(skipped)
        column_gaps.append(np.where(skipped > 0, columns, np.diff(columns, prepend=0)))
    return huffman_bits(np.concatenate(row_gaps)) + huffman_bits(np.concatenate(column_gaps))


scan = data.page()
page = scan < filters.threshold_sauvola(scan)
sides = [(1, 2), (2, 1), (2, 2), (1, 4), (4, 1), (7, 1), (4, 2), (7, 2)]
kinds = {
    "squares": skeleton_decomposition(page, np.ones((2, 2))).reduce(),
    "hybrid": skeletons.from_elements(page, [np.ones(pair) for pair in sides]).reduce(),
}
rates = {name: run_length_bits(skeleton) / page.size for name, skeleton in kinds.items()}
assert rates["hybrid"] < 0.95 * rates["squares"]
panels = {}
for name, skeleton in kinds.items():
    title = f"Fig. 5.3, detail: {name}, {len(skeleton)} points, {rates[name]:.2f} bits a pixel"
    panels[title] = np.where(skeleton.to_image() > 0, 3, page)[45:105, :130]
viz.panels(panels, **STYLE)

# %%
# Filtering
# ---------
# Dropping the lowest orders removes specks. Squares lose the thin strokes with them, and rectangles
# keep those. Titles count the wrong pixels.

clean = page[45:125, :160]
noisy = clean | (np.random.default_rng(0).random(clean.shape) < 0.06)
results = {
    "Fig. 5.4a: noisy": noisy,
    "b: squares from order 1": skeleton_decomposition(noisy, np.ones((2, 2))).reconstruct(
        min_order=1
    ),
    "c: rectangles from order 2": skeletons.multiparameter(noisy, [TALL, WIDE]).reconstruct(
        min_order=2
    ),
}
errors = [np.count_nonzero(result != clean) for result in results.values()]
assert errors[2] < 0.7 * min(errors[:2])
viz.panels(
    {
        f"{name}, {n} wrong": ~result
        for (name, result), n in zip(results.items(), errors, strict=True)
    }
)

# %%
# Measuring
# ---------
# The pattern spectrum over height and width (Section 5.1.5) has a bin for each bar and block of
# Fig. 5.1. The ordinary spectrum, by squares, sees only their thickness.

by_squares = skeletons.size_spectrum(bars, [np.ones((2, 2))])
by_rectangles = skeletons.size_spectrum(bars, [TALL, WIDE])
heights, widths = np.nonzero(by_rectangles)
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
left.bar(np.arange(by_squares.size) + 1, by_squares)
left.set(title="Spectrum by squares", xlabel="side, pixels", ylabel="area, pixels")
dots = right.scatter(widths + 1, heights + 1, 70, by_rectangles[heights, widths])
right.set(title="Spectrum by rectangles", xlabel="width, pixels", ylabel="height, pixels")
figure.colorbar(dots, label="area, pixels")
plt.show()
