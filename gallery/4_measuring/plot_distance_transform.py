"""
Exact distances in three metrics
================================

After A. Meijster, J. B. T. M. Roerdink and W. H. Hesselink, "A general algorithm for computing
distance transforms in linear time" (ISMM 2000).
"""

import timeit
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import morphokit
from morphokit.morphology import distance_transform

curves = {"euclidean": np.hypot, "cityblock": np.add, "chessboard": np.maximum}
_, axes = plt.subplots(1, 3, figsize=(10, 3), layout="constrained")
for ax, metric in zip(axes, curves, strict=True):
    ax.imshow(distance_transform(~data.horse(), metric=metric), cmap="turbo", vmax=70)
    ax.set(title=metric, xticks=[], yticks=[])

# %%
# A first pass gives each pixel i of a row the distance g(i) to the nearest zero in its column.
# The row's distances (dots) are then the lower envelope of one curve per pixel. Fig. 2 shows that
# envelope, Fig. 3 what a new curve u (dashed) can do to it, and Figs. 5 and 6 where two curves
# cross. The dots come from the transform of an image with just those zeros.


def envelope(ax: plt.Axes, metric: str, heights: dict[int, int], title: str) -> None:
    """Draw the curves of columns that have a zero at the given heights, and the transform."""
    image, x = np.ones((20, 13), bool), np.linspace(0, 12, 121)
    image[list(heights.values()), list(heights)] = False
    for site, height in heights.items():
        is_new = site == max(heights) and not title.startswith("Fig. 2")
        ax.plot(x, curves[metric](abs(x - site), height), "--" if is_new else "-", lw=1)
    ax.plot(distance_transform(image, metric=metric)[0], "k.")
    ax.set(ylim=(0, 16), xticks=[], yticks=[])
    ax.set_title(title, fontsize=10)


row = {0: 3, 2: 6, 4: 1, 7: 5, 9: 2, 12: 4}
cases = [(metric, row, f"Fig. 2: {metric}") for metric in curves] + [
    ("euclidean", {2: 2, 6: 3, 8: 10}, "Fig. 3a: u lies above"),
    ("euclidean", {1: 12, 3: 11, 8: 1}, "Fig. 3b: u lies below"),
    ("euclidean", {2: 2, 6: 3, 10: 1}, "Fig. 3c: u crosses"),
    ("cityblock", {4: 1, 8: 7}, "Fig. 5: u lies above"),
    ("cityblock", {4: 7, 8: 1}, "Fig. 5: u lies below"),
    ("cityblock", {4: 2, 8: 4}, "Fig. 5: u crosses"),
]
for letter, (at_i, at_u) in zip(
    "abcdef", [(1, 2), (1, 5), (4, 6), (2, 1), (5, 1), (6, 4)], strict=True
):
    cases.append(("chessboard", {3: at_i, 9: at_u}, f"Fig. 6{letter}: g(i)={at_i}, g(u)={at_u}"))
_, axes = plt.subplots(5, 3, figsize=(9, 9), layout="constrained")
for ax, case in zip(axes.flat, cases, strict=True):
    envelope(ax, *case)

# %%
# Table I, here on seeded masks with one zero in a hundred: the time is linear in the pixels, and
# large images gain from more threads. The paper's processors ran at 550 MHz.

sides, paper = [256, 512, 1024, 2048, 4096], [12, 69, 307, 1542, 6251]
masks = [np.random.default_rng(0).random((side, side), np.float32) > 0.01 for side in sides]
_, ax = plt.subplots(figsize=(7, 4), layout="constrained")
ax.loglog(sides, paper, "k.-", label="the paper: euclidean, 1 processor")
for color, metric in zip(["C0", "C1", "C2"], curves, strict=True):
    for threads, style in (1, ".-"), (2, ".--"):
        calls = [partial(distance_transform, mask, metric=metric) for mask in masks]
        with morphokit.set_workers(threads):
            times = [1e3 * min(timeit.repeat(call, number=1, repeat=2)) for call in calls]
        ax.loglog(sides, times, style, color=color, label=f"{metric}, threads: {threads}")
ax.set(title="Table I", xlabel="side", ylabel="milliseconds")
ax.set_xticks(sides, sides)
ax.set_xticks([], minor=True)
ax.legend(fontsize=8, ncols=2)
plt.show()
