"""
The exact distance transform in linear time
===========================================

A distance transform gives each pixel its distance to the nearest zero. Fast ones used to be
approximate. A. Meijster, J. B. T. M. Roerdink and W. H. Hesselink, "A general algorithm for
computing distance transforms in linear time" (ISMM 2000), compute it exactly in two phases, for
three metrics. Columns and then rows are independent, so threads can share them.
"""

# sphinx_gallery_thumbnail_number = 1

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import viz
from morphokit.morphology import distance_transform

horse = ~data.horse()
distances = np.ma.masked_equal(distance_transform(horse), 0)
_, ax = plt.subplots(figsize=(7, 5), layout="constrained")
plt.colorbar(ax.imshow(distances, cmap="turbo"), label="pixels")
ax.set(title="The Euclidean distance to the background", xticks=[], yticks=[])

# %%
# Around single zeros, the three metrics make circles, diamonds and squares. Each has its own way
# to combine a distance along the row with one down the column.

COMBINE = {"euclidean": np.hypot, "cityblock": np.add, "chessboard": np.maximum}
sparse = np.random.default_rng(0).random((150, 150)) > 0.0005
viz.panels({name: distance_transform(sparse, metric=name) for name in COMBINE}, cmap="turbo")

# %%
# The lower envelope
# ------------------
# The first phase gives each pixel i of a row the distance g(i) to the nearest zero in its column.
# The row's distances are then the lower envelope of one curve per pixel (Fig. 2). The second phase
# adds the curves from left to right. Fig. 3 shows what a new curve u (dashed) can do to the
# envelope, and Figs. 5 and 6 where it crosses an earlier curve i. The dots come from the library's
# transform of an image with just those zeros.


def draw_envelope(ax: plt.Axes, title: str, metric: str, heights: dict[int, int]) -> None:
    """Draw the curves of the columns that have a zero at the given heights, and the transform."""
    x = np.linspace(0, 12, 121)
    curves = np.array([COMBINE[metric](abs(x - column), g) for column, g in heights.items()])
    ax.plot(x, curves[:-1].T, linewidth=1)
    ax.plot(x, curves[-1], "-" if title.startswith("Fig. 2") else "--", linewidth=1)

    image = np.ones((20, 13), bool)
    image[list(heights.values()), list(heights)] = False
    first_row = distance_transform(image, metric=metric)[0]
    assert np.allclose(first_row, curves.min(axis=0)[::10])
    ax.plot(first_row, "k.")
    ax.set(ylim=(0, 16), xticks=[], yticks=[])
    ax.set_title(title, fontsize=10)


row = {0: 3, 2: 6, 4: 1, 7: 5, 9: 2, 12: 4}
cases = [(f"Fig. 2: {metric}", metric, row) for metric in COMBINE]
cases += [
    ("Fig. 3: u lies above", "euclidean", {2: 2, 6: 3, 8: 10}),
    ("u lies below", "euclidean", {1: 12, 3: 11, 8: 1}),
    ("u crosses", "euclidean", {2: 2, 6: 3, 10: 1}),
    ("Fig. 5, cityblock: u lies above", "cityblock", {4: 1, 8: 7}),
    ("u lies below", "cityblock", {4: 7, 8: 1}),
    ("u crosses", "cityblock", {4: 2, 8: 4}),
]
heights = {"a": (1, 2), "b": (1, 5), "c": (4, 6), "d": (2, 1), "e": (5, 1), "f": (6, 4)}
for letter, (at_i, at_u) in heights.items():
    title = f"Fig. 6{letter}, chessboard: g(i)={at_i}, g(u)={at_u}"
    cases.append((title, "chessboard", {3: at_i, 9: at_u}))
_, axes = plt.subplots(5, 3, figsize=(9, 9), layout="constrained")
for ax, case in zip(axes.flat, cases, strict=True):
    draw_envelope(ax, *case)

# %%
# Linear time
# -----------
# A curve that leaves the envelope never returns, so the paper proves that a row of m pixels takes
# fewer than 2m comparisons of curves. We count them in the second phase of its Fig. 4, written out
# here, and check its result against the library's. Trying every curve at every pixel takes m
# comparisons a pixel.
#
# The paper's Table I has the Euclidean transform at 12, 69, 307, 1,542 and 6,251 ms for sides from
# 256 to 4,096, on one processor of 550 MHz. Our timings are in :doc:`/performance`.


def second_phase(g: list[int]) -> tuple[np.ndarray, int]:
    """Give the squared distances of a row, and the comparisons that its envelope took."""
    sites = []  # the columns whose curves make up the envelope
    starts = []  # where each takes over
    n_comparisons = 0
    for u in range(len(g)):
        while sites:
            i = sites[-1]
            n_comparisons += 1
            if (starts[-1] - i) ** 2 + g[i] ** 2 <= (starts[-1] - u) ** 2 + g[u] ** 2:
                break
            sites.pop()
            starts.pop()
        start = 1 + (u**2 - i**2 + g[u] ** 2 - g[i] ** 2) // (2 * (u - i)) if sites else 0
        if start < len(g):
            sites.append(u)
            starts.append(start)
    nearest = np.repeat(sites, np.diff([*starts, len(g)]))
    return (np.arange(len(g)) - nearest) ** 2 + np.take(g, nearest) ** 2, n_comparisons


widths = [256, 512, 1024, 2048, 4096]
rng = np.random.default_rng(0)
_, ax = plt.subplots(figsize=(7, 3.8), layout="constrained")
for density in 0.5, 0.05, 0.005:
    costs = []
    for width in widths:
        image = rng.random((128, width)) > density
        image[-1] = False  # so that every column has a zero
        squared, n_comparisons = second_phase(image.argmin(axis=0).tolist())
        assert np.allclose(squared, distance_transform(image)[0] ** 2)
        assert n_comparisons < 2 * width
        costs.append(n_comparisons / width)
    ax.semilogx(widths, costs, "o-", label=f"{density:.1%} zeros")
ax.axhline(2, color="k", linestyle="--", label="the paper's bound")
ax.set(title="Fewer than two comparisons a pixel, at any width", ylim=(0, 2.2))
ax.set(xlabel="width", ylabel="comparisons per pixel")
ax.set_xticks(widths, widths)
ax.set_xticks([], minor=True)
ax.legend(ncols=2)
plt.show()
