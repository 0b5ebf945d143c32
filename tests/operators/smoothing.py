"""The rows of smoothing, thresholds and snakes."""

from morphokit import filters, ndimage, segmentation

from .row import given, rows

_SCIPY = {"original": "scipy.ndimage.", "keeps_dtype": True, "saturates": True, "nan": "accepts"}
_FILTERS = {"original": "skimage.filters.", "saturates": True, "nan": "accepts"}
# An even number of smoothing steps leaves scikit-image's snakes as they were before the call.
_SNAKES = {"original": "skimage.segmentation.", "nan": "accepts", "ndims": (2, 3)}
_NO_COMPLEX = {"complex": "refused: a complex force has no sign"}
_NO_INTEGERS = {
    f"{kind}{bits}": "a plain TypeError, not NumPy's private subclass of it"
    for kind in ("int", "uint")
    for bits in (8, 16, 32, 64)
}

OPERATORS = [
    *rows(ndimage, "gaussian_filter gaussian_filter1d", given(1.2), **_SCIPY),
    *rows(ndimage, "uniform_filter uniform_filter1d", given(3), **_SCIPY),
    *rows(ndimage, "sobel", **_SCIPY),
    *rows(filters, "gaussian sobel threshold_local", **_FILTERS),
    *rows(filters, "sobel_h sobel_v", ndims=(2,), **_FILTERS),
    *rows(filters, "threshold_niblack threshold_sauvola", given(3), **_FILTERS),
    *rows(filters, "apply_hysteresis_threshold", given(0, 2), **_FILTERS),
    *rows(filters, "threshold_otsu", kinds="iuf", finite=True, original="skimage.filters."),
    *rows(segmentation, "morphological_chan_vese", given(2), differs=_NO_COMPLEX, **_SNAKES),
    *rows(
        segmentation,
        "morphological_geodesic_active_contour",
        given(2),
        kinds="f",
        differs=_NO_COMPLEX | _NO_INTEGERS,
        **_SNAKES,
    ),
]
OTHER_NAMES = set()
