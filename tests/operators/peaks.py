"""The rows of peak detection."""

from morphokit import feature

from .row import rows

OPERATORS = rows(
    feature,
    "peak_local_max",
    lambda function, image: (function(image),),
    kinds="iuf",
    nan="accepts",
    original="skimage.feature.",
    differs={"nan": "NaN is skipped", "float16": "SciPy's filter refuses it"},
)
OTHER_NAMES = {"patch", "unpatch"}
