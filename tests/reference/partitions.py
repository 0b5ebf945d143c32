import numpy as np


def canonical(labels, dtype=np.int32):
    """Number the non-zero labels from 1 in the order of their first pixels."""
    order = {0: 0}
    numbers = [order.setdefault(label, len(order)) for label in np.ravel(labels).tolist()]
    return np.array(numbers, dtype).reshape(np.shape(labels))
