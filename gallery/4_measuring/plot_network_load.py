"""
Poisson-Voronoi cells: the load of a mobile network
===================================================

How many customers does a base station serve? F. Tournois, C. Lantuéjoul and M. Schmitt,
"Quantitative description of telecommunication networks by simulation" (ISMM 2000), scatter
stations and customers at random, and give each station its Voronoi cell. There are two answers.
The *servers' view* is the mean load of a station at some place. The *customers' view* is that of
the station which serves the place, and is higher, because a place more likely lies in a large cell.

:doc:`plot_network_load_1d` treats the line, where there are formulas.
"""

# sphinx_gallery_thumbnail_number = 1

import matplotlib.pyplot as plt
import numpy as np
from scipy.sparse import csgraph

from morphokit import data, morphology, segmentation, viz

rng = np.random.default_rng(0)


def cells(
    servers: np.ndarray, shape: tuple[int, ...], mask: np.ndarray | None = None
) -> np.ndarray:
    """Label each pixel with the number of its nearest server, from 1."""
    markers = np.zeros(shape, np.int32)
    markers[tuple(servers.astype(int).T)] = np.arange(1, len(servers) + 1)
    return segmentation.influence_zones(markers, mask=mask)


servers = data.poisson_points([[14 / 400**2]], spacing=400, rng=rng)
customers = data.poisson_points([[160 / 400**2]], spacing=400, rng=rng)
labels = cells(servers, (400, 400))
own_servers = servers[labels[tuple(customers.astype(int).T)] - 1]
(ax,) = viz.panels(
    {"Fig. 1: stations, their cells and their customers": 0.55 + viz.color_labels(labels) / 600},
    width=6,
)
paths = np.stack([customers, own_servers]) - 0.5
ax.plot(paths[..., 1], paths[..., 0], color="0.3", linewidth=0.6)
ax.plot(*paths[0].T[::-1], "k.")
ax.plot(*servers.T[::-1] - 0.5, "o", color="C3", markersize=10)

# %%
# With constant intensities, customers see 1.280 times the load that servers see.

labels = cells(data.poisson_points([[1 / 16**2]], spacing=3000, rng=rng), (3000, 3000))
areas = np.bincount(labels.ravel())
ratio = areas[labels[48:-48, 48:-48]].mean() / areas[areas > 0].mean()
print(f"Customers see {ratio:.3f} times the servers' load; the paper has 1.280")
assert abs(ratio - 1.280) < 0.015

# %%
# A square town
# -------------
# Servers and customers both have the intensity alpha in the unit square, and none outside it.
#
# The customers' view is simulated. For the servers' view we depart from the paper's simulation,
# since a sum gives it without noise: a customer at y chooses a new server at x just if no other is
# nearer, which has the probability exp(-alpha A), where A is the area of town that is nearer to y
# than x is. Both use the symmetry of the square. Each panel has a colour scale of its own.

SIDE = 50  # pixels
square = np.pad(np.ones((SIDE, SIDE), bool), SIDE // 5)
ALPHAS = np.array([5, 20, 50])
N_RUNS = 500


def symmetrize(load: np.ndarray) -> np.ndarray:
    """Average a map over the eight symmetries of the square."""
    return np.mean([np.rot90(side, k) for side in (load, load.T) for k in range(4)], axis=0)


def customers_view(alpha: float, free: np.ndarray) -> np.ndarray:
    """Simulate the mean load of the station that serves each pixel. Paths stay on `free`."""
    intensity = alpha / SIDE**2 * (square & free)
    total = np.zeros(square.shape)
    for _ in range(N_RUNS):
        servers = data.poisson_points(intensity, rng=rng)
        labels = cells(servers, square.shape, None if free.all() else free)
        if len(servers):
            total += np.bincount(labels.ravel(), intensity.ravel())[labels]
    return symmetrize(total / N_RUNS)


def servers_views(free: np.ndarray) -> list[np.ndarray]:
    """Give the mean load of a station that is added at each pixel, for each alpha."""
    town = square & free
    middle = len(square) // 2
    totals = np.zeros((len(ALPHAS), *square.shape))
    for row, column in np.argwhere(town[:middle, :middle]):  # a quarter of the customers
        customer = np.zeros_like(town)
        customer[row, column] = True
        if free.all():
            distances = morphology.distance_transform(~customer)
        else:
            distances = morphology.geodesic_distance(free, customer)
        # Pixels that are exactly as far as the new station count half.
        ranked = np.sort(distances[town])
        nearer = (ranked.searchsorted(distances) + ranked.searchsorted(distances, "right")) / 2
        totals += np.exp(-np.multiply.outer(ALPHAS, nearer / SIDE**2))
    return [symmetrize(4 * a / SIDE**2 * total) for a, total in zip(ALPHAS, totals, strict=True)]


def show_loads(free: np.ndarray, first_figure: int) -> list[list[np.ndarray]]:
    """Draw both views for each alpha, and give the maps."""
    views = [[customers_view(alpha, free) for alpha in ALPHAS], servers_views(free)]
    figure, rows = plt.subplots(2, 3, figsize=(11, 6.2), layout="constrained")
    x = (np.arange(len(square)) + 0.5) / SIDE - 0.2
    for k, whose in enumerate(["customers", "servers"]):
        for ax, alpha, load in zip(rows[k], ALPHAS, views[k], strict=True):
            bands = ax.contourf(x, x, np.ma.masked_array(load, ~free), 14)
            figure.colorbar(bands, label="mean load" if ax is rows[k, -1] else None, format="%.2f")
            ax.add_patch(plt.Rectangle((0, 0), 1, 1, fill=False, color="w", linestyle=":"))
            ax.set(title=f"Fig. {first_figure + k}: {whose}, alpha = {alpha}", aspect=1)
            ax.set(xticks=[0, 1], yticks=[0, 1])
    return views


# %%
# As alpha grows the square (dotted) appears, and its middle tends to the constant case, 1.28 and 1.
# The paper's surprise is the ridge inside the edges, with peaks near the corners.

seen_by_customers, seen_by_servers = show_loads(np.ones_like(square), 5)
center = np.s_[32:38, 32:38]
assert abs(seen_by_customers[-1][center].mean() - 1.28) < 0.08
assert abs(seen_by_servers[-1][center].mean() - 1) < 0.02
assert seen_by_servers[-1].max() > seen_by_servers[-1][center].mean() + 0.02

# %%
# An obstacle
# -----------
# A building (white) blocks the signal, so the cells are geodesic influence zones. It changes the
# load around it more sharply as the cells become smaller than it.

free = np.ones_like(square)
free[30:40, 30:40] = False
show_loads(free, 7)

# %%
# Shortest paths bend at the corners of the building. We draw exact ones, from the graph of the
# points that see each other, across the contours of the library's geodesic distance. That is
# measured in steps along the grid, so its contours are polygons; it is within 3% of these lengths.

free = np.ones((201, 201), bool)
free[81:120, 81:120] = False
source = (110, 25)
corners = [(80, 80), (80, 120), (120, 80), (120, 120)]
targets = [(25, 150), (70, 185), (92, 135), (112, 150), (140, 185), (180, 110)]
points = np.array([source, *corners, *targets])
steps = points[:, None] - points
along = points + np.multiply.outer(np.linspace(0, 1, 400), steps)
is_visible = (np.abs(along - 100).max(axis=-1) > 19.99).all(axis=0)
lengths, previous = csgraph.dijkstra(
    np.linalg.norm(steps, axis=-1) * is_visible, indices=0, return_predecessors=True
)

marker = np.zeros_like(free)
marker[source] = True
distances = morphology.geodesic_distance(free, marker)
assert np.allclose(distances[tuple(points.T)], lengths, rtol=0.03)

figure, ax = plt.subplots(figsize=(6, 4.8), layout="constrained")
x = np.linspace(0, 1, 201)
bands = ax.contourf(x, x, np.ma.masked_invalid(distances) / 200, 20)
figure.colorbar(bands, label="geodesic distance")
for k in range(1, len(points)):
    ax.plot(*points[[previous[k], k]].T[::-1] / 200, ".-", color="C3", linewidth=2)
ax.set(title="Fig. 9: shortest paths around the building", aspect=1)
plt.show()
