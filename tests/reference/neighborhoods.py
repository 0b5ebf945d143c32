import itertools

import numpy as np


def adjacent_offsets(ndim, connectivity):
    """The nearest first, then in raster order."""
    offsets = itertools.product((-1, 0, 1), repeat=ndim)
    near = [offset for offset in offsets if 0 < np.count_nonzero(offset) <= connectivity]
    return sorted(near, key=np.count_nonzero)


def neighbors(point, offsets, shape, periodic=False):
    wraps = np.broadcast_to(periodic, len(shape))
    for offset in offsets:
        moved = [at + step for at, step in zip(point, offset, strict=True)]
        moved = [at % size if w else at for at, size, w in zip(moved, shape, wraps, strict=True)]
        if all(0 <= at < size for at, size in zip(moved, shape, strict=True)):
            yield tuple(moved)


def label(image, connectivity, background=0, periodic=False):
    labels, count = np.zeros(image.shape, np.int64), 0
    offsets = adjacent_offsets(image.ndim, connectivity)
    for start in np.ndindex(image.shape):
        if labels[start] or image[start] == background:
            continue
        count += 1
        labels[start], pending = count, [start]
        while pending:
            for point in neighbors(pending.pop(), offsets, image.shape, periodic):
                if not labels[point] and image[point] == image[start]:
                    labels[point] = count
                    pending.append(point)
    return labels


def limits(dtype):
    if dtype == bool:
        return False, True
    return (-np.inf, np.inf) if dtype.kind == "f" else (np.iinfo(dtype).min, np.iinfo(dtype).max)


def extremum(image, offsets, largest, mode="ignore", cval=0):
    """The extremum of image[p + offset], skipping NaN."""
    reach = int(np.abs(offsets).max(initial=0))
    low, high = limits(image.dtype)
    neutral = low if largest else high
    fills = {"constant": cval, "min": low, "max": high, "ignore": neutral}
    if mode in fills:
        padded = np.full(np.add(image.shape, 2 * reach), fills[mode], image.dtype)
        padded[tuple(slice(reach, reach + size) for size in image.shape)] = image
    else:
        names = {"reflect": "symmetric", "mirror": "reflect", "nearest": "edge", "wrap": "wrap"}
        padded = np.pad(image, reach, names[mode])
    windows = [
        padded[
            tuple(slice(reach + o, reach + o + n) for o, n in zip(offset, image.shape, strict=True))
        ]
        for offset in offsets
    ]
    return (np.fmax if largest else np.fmin).reduce(windows)


def reconstruction(seed, mask, offsets, dilate=True):
    pulls = [(0,) * seed.ndim, *(-np.array(offsets))]
    while True:
        grown = (np.minimum if dilate else np.maximum)(extremum(seed, pulls, dilate), mask)
        if np.array_equal(grown, seed):
            return grown
        seed = grown


def regional_minima(image, connectivity, periodic=False):
    plateaus = label(image, connectivity, None, periodic)
    offsets = adjacent_offsets(image.ndim, connectivity)
    spoiled = [
        plateaus[p]
        for p in np.ndindex(image.shape)
        if any(image[q] < image[p] for q in neighbors(p, offsets, image.shape, periodic))
    ]
    return ~np.isin(plateaus, spoiled) & (plateaus.max() > 1)


def distances(labels, metric, spacing):
    points = np.indices(labels.shape).reshape(labels.ndim, -1).T * np.asarray(spacing, float)
    order = {"euclidean": 2, "cityblock": 1, "chessboard": np.inf}[metric]
    pairs = np.linalg.norm(points[:, np.newaxis] - points, order, axis=-1)
    pairs[labels.ravel()[:, np.newaxis] == labels.ravel()] = np.inf
    return np.where(labels != 0, pairs.min(axis=1).reshape(labels.shape), 0)
