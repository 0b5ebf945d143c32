"""The rows of video segmentation."""

from morphokit import segmentation

from .row import rows

OPERATORS = rows(
    segmentation,
    "fine_partition",
    lambda function, image: function([image, image], 0.5, min_size=4)[0],
    finite=True,
)
OTHER_NAMES = set()
