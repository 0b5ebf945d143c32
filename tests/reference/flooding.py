import heapq
import itertools
import math

import numpy as np

from .neighborhoods import adjacent_offsets, neighbors


def watershed(image, markers, connectivity, mask, compactness=0, lines=False, periodic=False):
    """Every claim on a pixel is queued, and the first to come out wins."""
    offsets, ages = adjacent_offsets(image.ndim, connectivity), itertools.count()
    wraps = np.broadcast_to(periodic, image.ndim)
    labels, done, is_line = markers * mask, np.zeros_like(mask), np.zeros_like(mask)
    seeds = [p for p in np.ndindex(image.shape) if labels[p]]
    heap = sorted((image[p].item(), next(ages), p, p) for p in seeds)
    while heap:
        level, _, p, seed = heapq.heappop(heap)
        if done[p]:
            continue
        done[p] = True
        around = [q for q in neighbors(p, offsets, image.shape, periodic) if mask[q]]
        rivals = {labels[q] for q in around if not is_line[q]} - {0, markers[seed]}
        is_line[p] = lines and bool(rivals)
        if not is_line[p]:
            labels[p] = markers[seed]
        for q in around:
            if not done[q] and not markers[q]:
                cost = image[q].item()
                if compactness:
                    gaps = np.abs(np.subtract(q, seed))
                    gaps = np.where(wraps, np.minimum(gaps, image.shape - gaps), gaps)
                    cost += compactness * math.sqrt((gaps**2).sum())
                heapq.heappush(heap, (max(cost, level), next(ages), q, seed))
    return labels
