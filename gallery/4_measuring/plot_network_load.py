"""
The load of a mobile network
============================

F. Tournois, C. Lantuéjoul and M. Schmitt, "Quantitative description of telecommunication networks
by simulation" (ISMM 2000), scatter servers at random and give each the customers nearest to it. A
customer more likely lives in a large cell, and so sees more load than a server does.
"""

import matplotlib.pyplot as plt
import numpy as np

from morphokit import data, segmentation, viz

rng = np.random.default_rng(0)


def cells(intensity: np.ndarray, **options: np.ndarray) -> np.ndarray:
    """Scatter servers, at an intensity per pixel, and label their cells."""
    servers = data.poisson_points(intensity, rng=rng).astype(int)
    markers = np.zeros(intensity.shape, np.int32)
    markers[tuple(servers.T)] = np.arange(1, len(servers) + 1)
    return segmentation.influence_zones(markers, **options)


ratios = []
for shape, side, printed in (((4_000_000,), 200, 1.5), ((3000, 3000), 16, 1.28)):
    labels = cells(np.full(shape, 1 / side ** len(shape)))
    inner = labels[(slice(3 * side, -3 * side),) * len(shape)]
    seen = np.bincount(labels.ravel())[inner].mean()
    ratios.append(seen / (labels.size / np.unique(labels).size))
    print(f"{len(shape)}-D: customers see {ratios[-1]:.3f} times the load; the paper has {printed}")

# %%
# On a line, with servers at intensity s, the cell of a server reaches an exponential length of
# mean 1 / 2s each way. The dots are simulated, and the curves are Proposition 3.


def loads(customers: np.ndarray, x: np.ndarray, servers: np.ndarray) -> np.ndarray:
    """Give at each x the customers' view, and that of a server added there."""
    points = np.concatenate([[-1e6], np.sort(servers), [1e6]])
    k, borders = np.searchsorted(points, x), (points[1:] + points[:-1]) / 2
    j = np.searchsorted(borders, x)
    ends = [[borders[j - 1], borders[j]], [(points[k - 1] + x) / 2, (points[k] + x) / 2]]
    return np.diff(np.interp(ends, grid, np.cumsum(customers) * 0.005), axis=1)[:, 0]


grid = np.arange(-12, 12, 0.005)
cases = {
    "Fig. 2: customers (x² - 1)²": ((grid**2 - 1) ** 2, np.linspace(-1.5, 1.5, 31), grid < 99, 4),
    "Fig. 3: waves": (2 + np.cos(grid) + np.cos(20 * grid) / 2, np.arange(32) / 20, grid < 99, 8),
    "Fig. 4: an interval": (abs(grid - 0.5) < 0.5, np.arange(21) / 20, abs(grid - 0.5) < 0.5, 10),
}
_, axes = plt.subplots(1, 3, figsize=(10, 3), layout="constrained")
for ax, (title, (customers, x, served, s)) in zip(axes, cases.items(), strict=True):
    draws = (data.poisson_points(s * served, spacing=0.005, rng=rng)[:, 0] for _ in range(2000))
    mean = np.mean([loads(s * customers, x, servers - 12) for servers in draws], axis=0)
    ax.plot(x, mean.T, ".", label=["customers' view", "servers' view"])
    ax.set(title=f"{title}, s = {s}", xlabel="x")
n, x, s = np.array([[0], [1], [20]]), np.linspace(0, 1.55, 200), 8
gains = 2 * s * (12 * s**2 + n**2) / (4 * s**2 + n**2) ** 2, 4 * s / (4 * s**2 + n**2)
for gain, color in zip(gains, ("C0", "C1"), strict=True):
    axes[1].plot(x, s * np.array([2, 1, 0.5]) @ (gain * np.cos(n * x)), color)
axes[0].legend()

# %%
# In a square town, the load peaks near the edges. A building that blocks the signal shows once the
# cells are smaller than it.

town = np.pad(np.ones((30, 30), bool), 6)
free = np.ones_like(town)
free[18:24, 18:24] = False
shown = {"Fig. 1: cells": cells(20 / 900 * town * free, mask=free)}
for figure, count, room in ((5, 5, free | True), (5, 50, free | True), (7, 50, free)):
    load = np.zeros(town.shape)
    for _ in range(1000):
        labels = cells(count / 900 * town * room, mask=None if room.all() else room)
        load += np.bincount(labels.ravel(), (town * (labels > 0)).ravel())[labels]
    shown[f"Fig. {figure}: customers, {count} servers"] = np.where(room, load, np.nan)
viz.panels(shown, cmap="viridis")
plt.show()
