"""
Deskewing handwriting with a pseudo-convex hull
===============================================

A recogniser needs level writing, and the usual way to find the skew is to fit a line to the lowest
points of the letters. But a ragged contour has many minima that are not the foot of a letter.
A. Rocha, J. Facon, F. Bortolozzi and R. Sabourin, "Morphological pseudo convex hull to correct
handwriting baseline skew" (ISMM 2000), first wrap the word in an envelope that hides those, and
then fit a line by a method that discounts descenders.

Their 1,600 dates from cheques were not available to us. Ours are drawn by a program, so their true
skew is known.
"""

# sphinx_gallery_thumbnail_number = 4

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image, ImageDraw
from scipy import interpolate, ndimage

from morphokit import morphology, viz
from morphokit.filters import documents

# The pen's path through each letter, as x + yj in tenths of the height of an "a".
LETTERS = {
    "a": [1 + 5j, 4 + 9j, 8 + 10j, 3 + 8j, 1 + 3j, 4, 7 + 4j, 9 + 9j, 8 + 3j, 11],
    "e": [2 + 3j, 6 + 7j, 4 + 10j, 1 + 6j, 5],
    "i": [1 + 4j, 3 + 10j, 3 + 3j, 5],
    "j": [1 + 4j, 4 + 10j, 4, 3 - 10j, -12j, -1 - 8j, 4 - 1j],
    "l": [2 + 4j, 6 + 16j, 4 + 22j, 2 + 14j, 3 + 3j, 6],
    "m": [1 + 6j, 3 + 10j, 4 + 5j, 3, 5 + 7j, 9 + 10j, 10, 12 + 7j, 16 + 10j, 17 + 2j, 19],
    "n": [1 + 6j, 3 + 10j, 4 + 5j, 3, 5 + 7j, 9 + 10j, 10 + 2j, 12],
    "o": [1 + 5j, 5 + 10j, 2 + 7j, 2 + 2j, 5, 9 + 5j, 6 + 10j, 7 + 7j, 10 + 7j],
    "p": [1 + 4j, 3 + 10j, 3, 2 - 12j, 3, 5 + 8j, 9 + 9j, 10 + 4j, 7, 5 + 1j, 10],
    "r": [1 + 5j, 3 + 11j, 4 + 9j, 8 + 9j, 7 + 3j, 9],
    "u": [1 + 4j, 3 + 10j, 2 + 3j, 5, 8 + 4j, 9 + 10j, 9 + 3j, 11],
    "y": [1 + 4j, 3 + 10j, 2 + 3j, 5, 8 + 4j, 10 + 10j, 9, 8 - 10j, 5 - 12j, 4 - 8j, 9 - 1j],
}
SHAPE = (250, 660)


def write(text: str, skew: float, rng: np.random.Generator) -> np.ndarray:
    """Write with an unsteady hand at `skew` degrees, and binarise the result with ragged edges."""
    strokes = []
    cursor = 0.0
    for word in text.split():
        points = []
        for letter in word:
            path = cursor + np.array(LETTERS[letter])
            points.extend(path + rng.normal(0, 0.3, len(path)) + 1j * rng.normal(0, 0.35))
            if letter in "ij":
                strokes.append(cursor + np.array([3.5 + 14j, 4 + 15j]))
            cursor = path.real.max() + 2.5
        spline = interpolate.CubicSpline(range(len(points)), points)
        strokes.append(spline(np.linspace(0, len(points) - 1, 6 * len(points))))
        cursor += 7

    sheet = Image.new("L", SHAPE[::-1])
    slant = rng.uniform(0, 0.35)
    for stroke in strokes:
        turned = 4 * (stroke + slant * stroke.imag - cursor / 2) * np.exp(1j * np.radians(skew))
        pixels = np.column_stack([SHAPE[1] / 2 + 10 + turned.real, 135 - turned.imag])
        ImageDraw.Draw(sheet).line(pixels.round().ravel().tolist(), 1, 5, joint="curve")
    ink = np.array(sheet, float)
    return ndimage.gaussian_filter(ink * rng.normal(1, 1.1, SHAPE), 0.9) > 0.3


ink = write("nine january", 8, np.random.default_rng(1))

# %%
# The pseudo-convex hull
# ----------------------
# The word grows vertically inside its horizontal dilation, and horizontally inside its vertical
# one. The hull is what both have in common. It fills the bays but keeps the lowest points where
# they are. Run to the end, it gives bounding boxes, where the paper says the convex hull.

viz.panels(
    {
        "Fig. 1a: a date": ~ink,
        "b: complete reconstruction": ~morphology.pseudo_convex_hull(ink, 660),
        "c: 20 steps": ~morphology.pseudo_convex_hull(ink, 20),
        "d: 6 steps": ~morphology.pseudo_convex_hull(ink, 6),
    },
    ncols=2,
    width=9,
)

across = np.ones((1, 3), bool)
first, second = (
    ndimage.binary_dilation(ink, step.T, 10, mask=ndimage.binary_dilation(ink, step, 10))
    for step in (across, across.T)
)
hull = morphology.pseudo_convex_hull(ink, 10)
assert np.array_equal(hull, first & second)
viz.panels(
    {
        "Fig. 2b: 10 steps up and down": ~first,
        "c: 10 steps to the sides": ~second,
        "d: their intersection": ~hull,
        "Fig. 3: what the hull adds to the word": hull == ink,
    },
    ncols=2,
    width=9,
)

# %%
# Minima and the baseline
# -----------------------
# The word's ragged contour has several minima at some feet, and one under the arch of the r.
# The hull (grey) has about one at each foot. The descenders remain, and the fit must discount them.

line = documents.fit_baseline(ink)
unwrapped = documents.fit_baseline(ink, radius=0)
hull = morphology.pseudo_convex_hull(ink, 6)
axes = viz.panels(
    {
        f"Fig. 4a: {len(line.minima)} minima of the hull": 1 - 0.3 * hull - 0.7 * ink,
        f"b: {len(unwrapped.minima)} minima of the word": ~ink,
    },
    ncols=1,
    width=8,
)
for ax, fit in zip(axes, (line, unwrapped), strict=True):
    ax.plot(*fit.minima.T[::-1], "ro", markersize=5)

level = ndimage.rotate(1.0 * ink, -line.angle, reshape=False, order=1) > 0.5
top, bottom = viz.panels(
    {
        f"Fig. 6a-c: the fitted skew is {line.angle:.1f}°, the true one 8°": 1 - 0.2 * hull - ink,
        "Fig. 6d: deskewed": ~level,
    },
    ncols=1,
    width=6,
    vmin=0,
)
top.plot(*line.minima.T[::-1], "ro", markersize=4)
top.axline((0, line.intercept), slope=line.slope, color="C0")
bottom.axhline(documents.fit_baseline(level).intercept, color="C0")

# %%
# How many steps?
# ---------------
# A date counts as right if its skew is found within 2 degrees. The paper, which judged real dates
# and states no tolerance, has 78% at its best setting of 6 steps. With too few steps the false
# minima stay, and with too many the true ones go. Plain least squares follows the descenders.

rng = np.random.default_rng(0)
skews = rng.uniform(-12, 12, 100)
days = rng.choice(["one", "nine"], len(skews))
months = rng.choice(["january", "april", "may", "june", "july"], len(skews))
dates = [write(f"{d} {m}", skew, rng) for d, m, skew in zip(days, months, skews, strict=True)]

weighted = {}
plain = {}
counts = {}
for radius in 0, 2, 4, 6, 8, 10, 14, 20:
    fits = [documents.fit_baseline(date, radius=radius) for date in dates]
    slopes = [np.polyfit(*fit.minima.T[::-1], 1)[0] if len(fit.minima) > 1 else 0 for fit in fits]
    weighted[radius] = 100 * np.mean(np.abs([fit.angle for fit in fits] - skews) < 2)
    plain[radius] = 100 * np.mean(np.abs(-np.degrees(np.arctan(slopes)) - skews) < 2)
    counts[radius] = np.mean([len(fit.minima) for fit in fits])

_, (left, right) = plt.subplots(1, 2, figsize=(10, 3.4), layout="constrained")
left.plot(weighted.keys(), weighted.values(), "o-", label="weighted least squares")
left.plot(plain.keys(), plain.values(), "o-", label="plain least squares")
left.plot(6, 78, "k*", markersize=10, label="the paper")
left.set(title=f"Fig. 5: {weighted[6]:.0f}% of {len(dates)} dates are right with 6 steps")
left.set(xlabel="steps of the hull", ylabel="dates right, %", ylim=(0, 100), xticks=list(counts))
left.legend()
right.plot(counts.keys(), counts.values(), "o-")
right.set(title="Minima of a date", xlabel="steps of the hull", ylim=0, xticks=list(counts))

assert weighted[6] > max(78, weighted[0], weighted[20], plain[6]) + 5
plt.show()
