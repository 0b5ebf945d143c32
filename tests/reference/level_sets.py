import numpy as np
from scipy import ndimage as ndi


def components(image, connectivity, upper=True):
    """List (level, mask) for each distinct component of a level set, from the root on."""
    structure = ndi.generate_binary_structure(image.ndim, connectivity)
    found = []
    for level in np.unique(image)[:: 1 if upper else -1]:
        labels = ndi.label(image >= level if upper else image <= level, structure)[0]
        for number in dict.fromkeys(labels[image == level].tolist()):
            found.append((level, labels == number))
    return found


def attribute_filter(image, connectivity, accept, upper=True):
    """Threshold, label, keep what `accept` likes, and stack up again."""
    result = np.empty_like(image)
    for number, (level, mask) in enumerate(components(image, connectivity, upper)):
        if number == 0 or accept(mask):
            result[mask] = level
    return result


def diameter(mask):
    return int(np.ptp(np.argwhere(mask), axis=0).max()) + 1


def node_masks(tree):
    """Give the pixels of each node, descendants included."""
    masks = [tree.node_map == node for node in range(len(tree))]
    for node in range(len(tree) - 1, 0, -1):
        masks[tree.parent[node]] |= masks[node]
    return masks


def as_set(pairs):
    return {(level.item(), mask.tobytes()) for level, mask in pairs}


def nodes_of(tree):
    return as_set(zip(tree.level, node_masks(tree), strict=True))


def parts(mask, connectivity=1):
    labels, count = ndi.label(mask, ndi.generate_binary_structure(mask.ndim, connectivity))
    return [labels == number for number in range(1, count + 1)]


def grains(image, split):
    """List (least level, mask) for what `split` makes of each upper level set."""
    found = [(image.min(), np.ones(image.shape, bool))]
    for level in np.unique(image)[1:]:
        found += [(level, mask) for mask in split(image >= level) if image[mask].min() == level]
    return found


def filled_shapes(image, outside):
    """Give the components of all upper and lower level sets, with their holes filled."""
    framed, inner = np.pad(image, 1, constant_values=outside), (slice(1, -1),) * image.ndim
    found = {np.ones(image.shape, bool).tobytes()}
    for level in np.unique(framed):
        for mask in parts(framed > level) + parts(framed < level):
            if not mask.flat[0]:
                found.add(ndi.binary_fill_holes(mask)[inner].tobytes())
    return found


def peeled_shapes(image, outside):
    """List (level, mask) by flooding the interval-valued image, hole by hole."""
    low = high = np.pad(image, 1, constant_values=outside)
    for axis in range(image.ndim):
        at = np.arange(2 * low.shape[axis] - 1)
        low = np.minimum(low.take(at // 2, axis), low.take((at + 1) // 2, axis))
        high = np.maximum(high.take(at // 2, axis), high.take((at + 1) // 2, axis))
    found, todo = [], [(np.ones(low.shape, bool), low.flat[0])]
    while todo:
        region, level = todo.pop()
        found.append((level, region[(slice(2, -1, 2),) * image.ndim]))
        passable = region & (low <= level) & (level <= high)
        flooded = ndi.binary_propagation(passable & ~ndi.binary_erosion(region), mask=passable)
        for hole in parts(region & ~flooded):
            rim = hole & ~ndi.binary_erosion(hole)
            todo.append((hole, low[rim].min() if low[rim].min() > level else high[rim].max()))
    return found
