"""The statistics of `skimage.filters.rank`, one window at a time, as experiment shows them.

Each takes the sorted values `v` of a window, the pixel `g`, and the image's greatest level `top`.
"""

import math

import numpy as np


def stretch(g, low, high, top):
    return int(top * (g - low) / (high - low)) if high > low else 0


def nearer(g, low, high):
    return high if high - g < g - low else low


def at_share(v, share, strict):
    """Give the first value by which more than (or at least) a share of the window is counted."""
    counts = range(1, len(v) + 1)
    reached = [n > share * len(v) if strict else n >= share * len(v) for n in counts]
    return v[reached.index(True)] if True in reached else None


def strict_range(v, p0, p1):
    return at_share(v, p0, True), at_share(v[::-1], 1 - p1, True)


def loose_range(v, top, p0, p1):
    low = at_share(v, p0, False) if p0 > 0 else 0
    return low, at_share(v[::-1], 1 - p1, False) if p1 < 1 else top


def band(v, p0, p1):
    """Give the values whose cumulative count lies between two shares of the window."""
    return [x for x in v if p0 * len(v) <= np.searchsorted(v, x, "right") <= p1 * len(v)]


def similar(v, g, s0, s1):
    return [x for x in v if g - s1 < x < g + s0]


def mean(v):
    return sum(v) / len(v) if v else 0


def otsu(v):
    def separation(level):
        dark = [x for x in v if x <= level]
        bright = v[len(dark) :]
        contrast = sum(dark) * len(bright) - sum(bright) * len(dark)
        return contrast**2 / (len(dark) * len(bright))

    return max(sorted(set(v) - {0, v[-1]}), key=separation, default=0)


def autolevel_percentile(v, g, top, p0, p1):
    low, high = strict_range(v, p0, p1)
    return stretch(min(max(g, low), high), low, high, top) if high > low else high - low


def gradient_percentile(v, g, top, p0, p1):
    low, high = loose_range(v, top, p0, p1)
    return high - low


def subtract_mean_percentile(v, g, top, p0, p1):
    kept = band(v, p0, p1)
    return (g - int(mean(kept))) / 2 + (top + 1) // 2 if kept else 0


STATISTICS = {
    "autolevel": lambda v, g, top: stretch(g, v[0], v[-1], top),
    "enhance_contrast": lambda v, g, top: nearer(g, v[0], v[-1]),
    "entropy": lambda v, g, top: -sum(math.log2(v.count(x) / len(v)) for x in v) / len(v),
    "equalize": lambda v, g, top: top * sum(x <= g for x in v) / len(v),
    "geometric_mean": lambda v, g, top: round(math.exp(mean([math.log(x + 1) for x in v])) - 1),
    "gradient": lambda v, g, top: v[-1] - v[0],
    "majority": lambda v, g, top: max(v, key=v.count),
    "maximum": lambda v, g, top: v[-1],
    "mean": lambda v, g, top: mean(v),
    "median": lambda v, g, top: v[len(v) // 2],
    "minimum": lambda v, g, top: v[0],
    "modal": lambda v, g, top: max(v, key=v.count),
    "noise_filter": lambda v, g, top: min(abs(x - g) for x in [0, top, *v]),
    "otsu": lambda v, g, top: otsu(v),
    "pop": lambda v, g, top: len(v),
    "subtract_mean": lambda v, g, top: (g - mean(v)) / 2 + (top + 1) // 2 - 1,
    "sum": lambda v, g, top: sum(v),
    "threshold": lambda v, g, top: g > mean(v),
    "autolevel_percentile": autolevel_percentile,
    "enhance_contrast_percentile": lambda v, g, top, p0, p1: nearer(g, *strict_range(v, p0, p1)),
    "gradient_percentile": gradient_percentile,
    "mean_percentile": lambda v, g, top, p0, p1: int(mean(band(v, p0, p1))),
    "percentile": lambda v, g, top, p0: at_share(v, p0, True) if p0 < 1 else v[-1],
    "pop_percentile": lambda v, g, top, p0, p1: len(band(v, p0, p1)),
    "subtract_mean_percentile": subtract_mean_percentile,
    "sum_percentile": lambda v, g, top, p0, p1: sum(band(v, p0, p1)),
    "threshold_percentile": lambda v, g, top, p0: top * (g >= loose_range(v, top, p0, 1)[0]),
    "mean_bilateral": lambda v, g, top, s0, s1: int(mean(similar(v, g, s0, s1))),
    "pop_bilateral": lambda v, g, top, s0, s1: len(similar(v, g, s0, s1)),
    "sum_bilateral": lambda v, g, top, s0, s1: sum(similar(v, g, s0, s1)),
}
