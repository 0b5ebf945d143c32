"""
Straightening handwriting
=========================

A. Rocha, J. Facon, F. Bortolozzi and R. Sabourin, "Morphological pseudo convex hull to correct
handwriting baseline skew" (ISMM 2000), fit a line to the lowest points of a word's envelope. Their
1,600 dates from cheques are gone. These are seeded scribbles of known skew, so the data differ.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import ndimage

from morphokit import morphology, viz
from morphokit.transform import discretization


def word(seed: int) -> tuple[np.ndarray, float]:
    """Give nine joined loops, some with tails or a raised foot, and their skew in degrees."""
    rng, t = np.random.default_rng(seed), np.linspace(0, 9, 500, endpoint=False)
    top = rng.choice([10, 10, 28], 9)[t.astype(int)]
    foot = rng.choice([0, 0, 0, 0, 0, 0, -6, 20], 9)[t.astype(int)]
    wave, skew = np.sin(2 * np.pi * t), rng.uniform(-12, 12)
    x = 24 * t + 7 * np.cos(2 * np.pi * t) - 108
    y = wave * np.where(wave > 0, 10 + foot, top) + 1.2 * np.sin(rng.uniform(25, 45) * t)
    points = (x + 1j * y) * np.exp(-1j * np.radians(skew)) + 130 + 60j
    stroke = discretization.supercover(np.column_stack([points.imag, points.real]), (120, 260))
    return morphology.dilation(stroke), skew


def minima(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give the middle of each plateau at which the lower contour turns."""
    contour = (mask * np.arange(len(mask))[:, None]).max(axis=0)
    plateaus, count = morphology.label(morphology.local_maxima(contour), return_num=True)
    x = ndimage.mean(np.arange(len(contour)), plateaus, np.arange(count) + 1)
    return x, contour[x.astype(int)]


def baseline(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Fit a line by the Danish method: far points lose weight, round after round."""
    if len(x) < 3:
        return np.polyfit(x, y, 1) if len(x) == 2 else np.array([0, y[0]])
    steps = np.pad(np.diff(y) ** 2.0, 1, mode="edge")
    weights = np.maximum(steps[1:] + steps[:-1], 1) ** -2
    weights /= weights.max()
    for limit in (1, 1, 2, 2, 2, 2):
        line = np.polyfit(x, y, 1, w=np.sqrt(weights))
        far = np.abs(np.polyval(line, x) - y)
        sigma = max(np.sqrt(weights @ far**2 / (len(x) - 2)), 0.5)
        weights = weights * np.where(far >= limit * sigma, np.exp(-far / (2 * sigma)), 1)
    return line


def skew_of(ink: np.ndarray, radius: int) -> float:
    return -np.degrees(np.arctan(baseline(*minima(morphology.pseudo_convex_hull(ink, radius)))[0]))


ink, _ = word(1)
hull = morphology.pseudo_convex_hull(ink, 6)
axes = viz.panels(
    {
        "Fig. 1a: a word": ~ink,
        "Fig. 1b: the complete hull": ~morphology.pseudo_convex_hull(ink, 300),
        "Fig. 3: what 6 steps add": hull == ink,
        "Fig. 4b: minima of the word": ~ink,
        "Fig. 4a: of the hull, and their line": ~hull,
        "Fig. 6: straightened": ~ndimage.rotate(ink, -skew_of(ink, 6), reshape=False, order=0),
    }
)
for ax, mask in zip(axes[3:], (ink, hull), strict=False):
    ax.plot(*minima(mask), "ro", markersize=4)
axes[4].plot([10, 250], np.polyval(baseline(*minima(hull)), [10, 250]), "c")

words, radii = [word(seed) for seed in range(100)], [0, 2, 4, 6, 8, 10, 14, 20]
success = {r: np.mean([abs(skew_of(ink, r) - skew) < 2 for ink, skew in words]) for r in radii}
_, ax = plt.subplots(figsize=(10, 2.4), layout="constrained")
ax.plot(radii, list(success.values()), "o-")
ax.set(title="Fig. 5: share of words right within 2 degrees", xlabel="steps of the hull")
print(f"With 6 steps, {success[6]:.0%} are right; the paper has 78%")
plt.show()
