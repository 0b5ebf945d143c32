from ._bilateral import mean_bilateral, pop_bilateral, sum_bilateral
from ._extrema import autolevel, enhance_contrast, gradient, maximum, minimum
from ._histograms import (
    entropy,
    equalize,
    geometric_mean,
    majority,
    modal,
    noise_filter,
    otsu,
    windowed_histogram,
)
from ._percentiles import (
    autolevel_percentile,
    enhance_contrast_percentile,
    gradient_percentile,
    median,
    percentile,
    threshold_percentile,
)
from ._sums import mean, pop, subtract_mean, sum, threshold
from ._trimmed import mean_percentile, pop_percentile, subtract_mean_percentile, sum_percentile

__all__ = [
    "autolevel",
    "autolevel_percentile",
    "enhance_contrast",
    "enhance_contrast_percentile",
    "entropy",
    "equalize",
    "geometric_mean",
    "gradient",
    "gradient_percentile",
    "majority",
    "maximum",
    "mean",
    "mean_bilateral",
    "mean_percentile",
    "median",
    "minimum",
    "modal",
    "noise_filter",
    "otsu",
    "percentile",
    "pop",
    "pop_bilateral",
    "pop_percentile",
    "subtract_mean",
    "subtract_mean_percentile",
    "sum",
    "sum_bilateral",
    "sum_percentile",
    "threshold",
    "threshold_percentile",
    "windowed_histogram",
]
