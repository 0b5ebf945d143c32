"""The rows of region properties and convex hulls."""

import numpy as np

from morphokit import measure, morphology

from .general import stripes
from .row import rows


def table_of_intensities(function, image):
    names = ["label", "area", "intensity_min", "intensity_max", "intensity_median"]
    return tuple(function(stripes(image), image, names).values())


def objects_of_labels(function, image):
    regions = function(image)
    return (np.array([[r.label, r.area, r.euler_number, *r.bbox] for r in regions]),)


OPERATORS = [
    *rows(measure, "regionprops_table", table_of_intensities, original="skimage.measure."),
    *rows(measure, "regionprops", objects_of_labels, kinds="iu", original="skimage.measure."),
    *rows(
        morphology,
        "convex_hull_image",
        nan="accepts",
        ndims=(2, 3, 4),
        original="skimage.morphology.",
        differs={
            "nan": "every value but zero is foreground",
            "infinities": "every value but zero is foreground",
            "thin": "a flat object has a hull",
        },
    ),
    *rows(morphology, "convex_hull_object", original="skimage.morphology."),
]
OTHER_NAMES = set()
