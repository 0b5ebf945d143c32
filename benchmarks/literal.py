"""The watershed by its definition, compiled so that it can check large images."""

import heapq

import numba
import numpy as np


@numba.njit
def _flood(levels: np.ndarray, labels: np.ndarray, steps: np.ndarray) -> None:
    """Give each pixel labelled 0 the label of the first neighbour to leave the queue."""
    queue = [(levels[p], p, p) for p in np.flatnonzero(labels > 0)]
    heapq.heapify(queue)
    age = labels.size
    while queue:
        level, _, p = heapq.heappop(queue)
        for q in p + steps:
            if labels[q] == 0:
                labels[q] = labels[p]
                age += 1
                heapq.heappush(queue, (max(level, levels[q]), age, q))


def watershed(image: np.ndarray, markers: np.ndarray) -> np.ndarray:
    """Flood along the axes from positive markers, which start in raster order."""
    labels = np.pad(markers, 1, constant_values=-1)
    strides = np.array(labels.strides) // labels.itemsize
    steps = np.sort(np.concatenate([strides, -strides]))
    _flood(np.pad(image, 1).astype(float).ravel(), labels.ravel(), steps)
    return labels[(slice(1, -1),) * image.ndim]
