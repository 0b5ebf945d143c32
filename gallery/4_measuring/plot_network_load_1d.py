"""
Poisson-Voronoi cells on a line: simulation against formulas
============================================================

F. Tournois, C. Lantuéjoul and M. Schmitt, "Quantitative description of telecommunication networks
by simulation" (ISMM 2000), ask how many customers share a base station. :doc:`plot_network_load`
explains the customers' and the servers' view of that load. Along a road, both have formulas. They
show that the rule of thumb, customers per server, holds only where the cells are small compared
with the changes in the density of customers.
"""

# sphinx_gallery_thumbnail_number = 2

from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
from numpy.polynomial import Polynomial

from morphokit import data, segmentation

rng = np.random.default_rng(0)
VIEWS = ["customers' view", "servers' view"]

# %%
# With constant intensities, customers see 1.5 times the load that servers see.

LENGTH = 20_000_000
pixels = data.poisson_points([1 / 200], spacing=LENGTH, rng=rng)[:, 0].astype(int)
markers = np.zeros(LENGTH, np.int32)
markers[pixels] = np.arange(1, len(pixels) + 1)
labels = segmentation.influence_zones(markers)
lengths = np.bincount(labels)
ratio = lengths[labels[600:-600]].mean() / lengths[lengths > 0].mean()
print(f"Customers see {ratio:.3f} times the servers' load; the paper has 1.5")
assert abs(ratio - 1.5) < 0.015

# %%
# Servers of constant intensity
# -----------------------------
# We scatter servers along one long road, and note how far the cell reaches each way from a random
# place: both the cell that holds the place, and that of a server added there. Shrunk by λ, these
# are the cells at the intensity λ. The load is the integral of the customers' intensity over them.


def reaches(servers: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Give the two ends of the cells relative to each place, by view, end and place."""
    servers = np.concatenate([[-2e9, -1e9], np.sort(servers), [1e9, 2e9]])
    borders = (servers[1:] + servers[:-1]) / 2
    cell = borders.searchsorted(places)
    after = servers.searchsorted(places)
    holding = np.array([borders[cell - 1], borders[cell]]) - places
    added = (np.array([servers[after - 1], servers[after]]) - places) / 2
    return np.array([holding, added])


road = data.poisson_points([1], spacing=200_000, rng=rng)[:, 0]
ends = reaches(road, np.linspace(100, 199_900, 50_000))


def simulate(primitive: Callable, intensity: float, x: np.ndarray) -> np.ndarray:
    """Give both views at each x; the customers have `intensity` times the slope of `primitive`."""
    means = [primitive(place + ends / intensity).mean(axis=2) for place in x]
    return intensity * np.diff(means, axis=2)[..., 0].T


# %%
# Dots are simulated, and curves are the paper's Proposition 2, with one correction. Its
# coefficient for the customers is printed as 3 (3^(2p+2) - 1) / (2^(4p+4) λ^(2p+1)), which does not
# fit the simulation; (2p + 3) / (2λ)^(2p+1) does, and agrees with Proposition 3. At λ = 100 the
# load is the rule of thumb, times 1.5 for the customers. At λ = 1 it has lost both its valleys.

density = Polynomial([-1, 0, 1]) ** 2
dots = np.linspace(-1.5, 1.5, 13)
x = np.linspace(-1.5, 1.5, 200)
_, axes = plt.subplots(2, 3, figsize=(10, 5.5), sharex=True, layout="constrained")
for column, intensities in zip(axes.T, [[1], [2, 3, 4, 5], [100]], strict=True):
    for k, intensity in enumerate(intensities):
        terms = [density.deriv(2 * p) / (2 * intensity) ** (2 * p) for p in range(3)]
        formulas = sum((p + 1.5) * term for p, term in enumerate(terms)), sum(terms)
        simulated = simulate(density.integ(), intensity, dots)
        for ax, formula, loads in zip(column, formulas, simulated, strict=True):
            ax.plot(x, formula(x), f"C{k}", label=f"λ = {intensity}")
            ax.plot(dots, loads, f"C{k}.")
            assert np.allclose(loads, formula(dots), rtol=0.15, atol=0.01)
    column[0].legend(loc="upper center", ncols=2)
    column[1].set_xlabel("x")
axes[0, 1].set_title("Fig. 2: customers of intensity λ (x² - 1)²")
for ax, view in zip(axes[:, 0], VIEWS, strict=True):
    ax.set_ylabel(f"load, {view}")

# %%
# The cells smooth the density of customers, so its fast wave shows only once λ is large. The curves
# are Proposition 3.

frequencies = np.array([[0], [1], [20]])
amplitudes = np.array([2, 1, 0.5])
dots = np.linspace(0, np.pi / 2, 11)
x = np.linspace(0, np.pi / 2, 300)
figure, axes = plt.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
for k, intensity in enumerate([1, 4, 10]):
    damping = 4 * intensity**2 / (4 * intensity**2 + frequencies**2)
    gains = damping * (damping + 0.5), damping
    simulated = simulate(lambda x: 2 * x + np.sin(x) + np.sin(20 * x) / 40, intensity, dots)
    for ax, view, gain, loads in zip(axes, VIEWS, gains, simulated, strict=True):
        ax.plot(x, amplitudes @ (gain * np.cos(frequencies * x)), f"C{k}", label=f"λ = {intensity}")
        ax.plot(dots, loads, f"C{k}.")
        ax.set(title=view, xlabel="x", ylabel="load")
        assert np.allclose(loads, amplitudes @ (gain * np.cos(frequencies * dots)), rtol=0.03)
figure.suptitle("Fig. 3: customers of intensity λ (2 + cos x + ½ cos 20x)")
axes[0].legend()

# %%
# A road with ends
# ----------------
# Servers and customers have the intensity alpha from 0 to 1, and none outside. The middle tends to
# the constant case (dotted), and bumps appear near the ends. The paper stops at alpha = 10.

x = np.linspace(0, 1, 51)
figure, axes = plt.subplots(1, 2, figsize=(8, 4.5), layout="constrained")
for alpha in 1, 2, 5, 10, 30:
    total = np.zeros((2, len(x)))
    for _ in range(3000):
        servers = data.poisson_points([alpha], rng=rng)[:, 0]
        covered = np.clip(x + reaches(servers, x), 0, 1)
        loads = alpha * (covered[:, 1] - covered[:, 0])
        if len(servers) == 0:
            loads[0] = 0  # no customer is served
        total += loads
    mean = (total + total[:, ::-1]) / 6000
    for ax, loads in zip(axes, mean, strict=True):
        ax.plot(x, loads, label=f"alpha = {alpha}")
for ax, view, constant in zip(axes, VIEWS, (1.5, 1), strict=True):
    ax.axhline(constant, color="k", linestyle=":")
    ax.set(title=view, xlabel="x", ylabel="load")
figure.suptitle("Fig. 4: servers and customers on the unit interval")
axes[0].legend(loc=(0.08, 0.14), ncols=2)
assert mean[0].max() > mean[0, len(x) // 2] + 0.05
plt.show()
