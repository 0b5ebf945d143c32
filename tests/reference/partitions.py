import numpy as np


def canonical(labels, dtype=np.int32):
    """Number the non-zero labels from 1 in the order of their first pixels."""
    order = {0: 0}
    numbers = [order.setdefault(label, len(order)) for label in np.ravel(labels).tolist()]
    return np.array(numbers, dtype).reshape(np.shape(labels))


def pixel_edges(shape, connectivity=1):
    """List the pairs of flat indices of adjacent pixels."""
    at = np.argwhere(np.ones(shape))
    steps = np.abs(at[:, None] - at)
    return np.argwhere(np.triu((steps.max(axis=-1) == 1) & (steps.sum(axis=-1) <= connectivity)))


def all_paths(size, arcs, extend):
    """Give the cost of the best path between any two vertices, from (from, to, weight) arcs."""
    costs = np.full((size, size), np.inf)
    for a, b, weight in arcs:
        costs[a, b] = min(costs[a, b], weight)
    np.fill_diagonal(costs, 0)
    for via in range(size):
        costs = np.minimum(costs, extend(costs[:, [via]], costs[[via]]))
    return costs


def both_ways(edges, weights):
    return [
        (*pair, w) for (a, b), w in zip(edges, weights, strict=True) for pair in [(a, b), (b, a)]
    ]


def ultrametric(hierarchy):
    """Give the level at which any two pixels meet."""
    held = np.eye(len(hierarchy), dtype=bool)[:, hierarchy.node_map.ravel()]
    for node in range(len(hierarchy) - 1, 0, -1):
        held[hierarchy.parent[node]] |= held[node]
    levels = np.zeros((held.shape[1],) * 2)
    for level, pixels in zip(hierarchy.level, held, strict=True):
        levels[np.ix_(pixels, pixels)] = level
    return levels


def overlap(first, second):
    return (first & second).sum() / (first | second).sum()
