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
