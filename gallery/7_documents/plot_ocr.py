"""
Reading noisy digits at a low resolution
========================================

J. Barrera, M. Brun, R. Terada and E. R. Dougherty, "Boosting OCR classifier by optimal edge noise
filtering" (ISMM 2000), make like characters look alike, so that a tiny window can tell them apart.
Their scans are gone. These digits are rendered, so only the trend can agree. The noise covers 40%
of the edge, since at their 50% the vote for a stamp's edge is a toss of a coin. Anchoring gains
more here than in the paper, and the filters then add nothing.
"""

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from morphokit import filters, measure, morphology, transform, viz

rng, box, font = np.random.default_rng(0), np.ones((3, 3), bool), ImageFont.load_default(34)


def page(rows: int) -> np.ndarray:
    """Print rows of the ten digits at random offsets; much of their outer edge is black too."""
    sheet = Image.new("1", (400, 40 * rows))
    for row, digit in np.ndindex(rows, 10):
        corner = 40 * np.array([digit, row]) + rng.integers(0, 4, 2) + [6, -2]
        ImageDraw.Draw(sheet).text(tuple(corner), str(digit), 1, font, stroke_width=1)
    ink = np.array(sheet) != 0
    return ink | morphology.dilation(ink, box) & (rng.random(ink.shape) < 0.4)


def cell_numbers(mask: np.ndarray, side: int) -> np.ndarray:
    rows, columns = np.indices(mask.shape) // side
    return (10 * rows + columns + 1) * mask


def anchored(mask: np.ndarray) -> np.ndarray:
    return transform.anchor_objects(cell_numbers(mask, 40), 4) > 0


def stamped(mask: np.ndarray) -> np.ndarray:
    """Replace each print by the majority vote of that digit's training prints."""
    known, boxes = (ndimage.find_objects(cell_numbers(x, 40)) for x in (train, mask))
    out = np.zeros_like(mask)
    for digit in range(10):
        points = np.argwhere(measure.mean_shape([train[at] for at in known[digit::10]]))
        points -= (points.min(axis=0) + points.max(axis=0)) // 2
        for at in boxes[digit::10]:
            out[tuple((points + [(s.start + s.stop - 1) // 2 for s in at]).T)] = True
    return out


def error(train: np.ndarray, test: np.ndarray) -> float:
    """Sample every fourth pixel, classify each by a 5x3 window, and let each digit vote."""
    train, test = train[::4, ::4], test[::4, ::4]
    classes = ((cell_numbers(train, 10) - 1) % 10 + 1) * train
    guesses = filters.learned.WindowOperator(np.ones((5, 3))).fit(train, classes).predict(test)
    votes = np.zeros((test.size // 100, 11))
    np.add.at(votes, (cell_numbers(test, 10)[test] - 1, guesses[test]), 1)
    return np.mean(votes[:, 1:].argmax(axis=1) != np.arange(len(votes)) % 10)


train, test = page(40), page(200)
cleaner = filters.learned.WindowOperator(box, n_stages=2).fit(train, stamped(train))
methods = {
    "plain sampling": (lambda mask: mask, 13.5),
    "anchoring": (anchored, 9.2),
    "median, anchoring": (lambda mask: anchored(ndimage.median_filter(mask, 3)), 4.95),
    "close-open, anchoring": (
        lambda mask: anchored(morphology.opening(morphology.closing(mask, box), box)),
        4.35,
    ),
    "learned filter, anchoring": (lambda mask: anchored(cleaner.predict(mask)), 2.35),
    "stamps, anchoring": (lambda mask: anchored(stamped(mask)), 0),
}
errors = {name: error(prepare(train), prepare(test)) for name, (prepare, _) in methods.items()}
for name, (_, printed) in methods.items():
    print(f"{name:>25}: {errors[name]:6.2%} wrong; the paper has {printed}%")

ideal, crop = stamped(test), np.s_[:160, 40:200]
viz.panels(
    {
        "Fig. 5a: noisy prints": ~test[crop],
        "Fig. 4c: their stamps": ~ideal[crop],
        "Fig. 5b: the difference": (test == ideal)[crop],
        "Fig. 5d: after the filter": (cleaner.predict(test) == ideal)[crop],
        "Fig. 2b: stamps, sampled": ~ideal[crop][::4, ::4],
        "Fig. 2e: anchored first": ~anchored(ideal)[crop][::4, ::4],
    }
)
plt.show()
