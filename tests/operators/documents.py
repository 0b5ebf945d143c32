"""The rows of the methods for documents, and of the search by fingerprints."""

from morphokit.filters import documents
from morphokit.measure import texture

from .row import given, rows

PLANAR = {"ndims": (2,), "serial": True}

OPERATORS = [
    *rows(documents, "binarize", given(min_gradient=1, min_depth=0.3), finite=True, **PLANAR),
    *rows(documents, "extract_logo", given(n_erosions=0, reach=1), finite=True, **PLANAR),
    *rows(documents, "separate_figures", given(scale=0.2), **PLANAR),
    *rows(texture, "fingerprint_distance", given([[[0, 1, 3], [2, 0, 1]]]), finite=True, **PLANAR),
]
OTHER_NAMES = {"Baseline", "fit_baseline"}
