"""The row of the skeleton by a user's structuring function."""

import numpy as np

from morphokit.morphology import skeletons

from .row import rows


def with_next(pixels):
    return np.stack([pixels, pixels + 1], axis=1)


OPERATORS = rows(
    skeletons,
    "translation_variant",
    lambda function, image: function(image, with_next).reconstruct(),
    keeps_dtype=True,
    order_only=True,
    serial=True,
)
OTHER_NAMES = set()
