"""
Edge noise filtering for character recognition
==============================================

At a low resolution, a tiny window can tell printed digits apart, but only if all prints of a digit
look alike. J. Barrera, M. Brun, R. Terada and E. R. Dougherty, "Boosting OCR classifier by optimal
edge noise filtering" (ISMM 2000), make them so in two ways. *Anchoring* moves each print onto the
sampling grid. A *learned filter* brings each noisy print nearer to its *stamp*, the majority vote
of all prints of that digit.

The paper scanned laser prints and blackened half of their outer edge. Our digits are rendered, and
get the same noise, so the order of the errors can agree but not their values.
"""

# sphinx_gallery_thumbnail_number = 4

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from morphokit import filters, measure, morphology, transform, viz

CELL = 40  # the side of the square that holds one digit
STEP = 4  # sampling from 300 to 75 dots per inch
BOX = np.ones((3, 3), bool)
rng = np.random.default_rng(0)


def printed_page(n_rows: int) -> np.ndarray:
    """Print rows of the ten digits, each at a random offset from the sampling grid."""
    sheet = Image.new("1", (10 * CELL, n_rows * CELL))
    pen = ImageDraw.Draw(sheet)
    font = ImageFont.load_default(34)
    for row, digit in np.ndindex(n_rows, 10):
        corner = CELL * np.array([digit, row]) + rng.integers(0, STEP, 2) + [6, -2]
        pen.text(tuple(corner), str(digit), 1, font)
    return np.array(sheet) != 0


def add_edge_noise(ink: np.ndarray) -> np.ndarray:
    """Blacken half of the pixels that touch the ink."""
    return ink | (morphology.dilation(ink, BOX) & (rng.random(ink.shape) < 0.5))


def label_cells(ink: np.ndarray, side: int = CELL) -> np.ndarray:
    """Give the ink of each cell a label of its own, from 1 in reading order."""
    rows, columns = np.indices(ink.shape) // side
    return (10 * rows + columns + 1) * ink


def anchor(ink: np.ndarray) -> np.ndarray:
    """Move the centre of each print to the nearest point of the sampling grid."""
    return transform.anchor_objects(label_cells(ink), STEP) > 0


def close_open(ink: np.ndarray) -> np.ndarray:
    return morphology.opening(morphology.closing(ink, BOX), BOX)


def sample(ink: np.ndarray) -> np.ndarray:
    return ink[::STEP, ::STEP]


train = add_edge_noise(printed_page(40))
clean_test = printed_page(200)
test = add_edge_noise(clean_test)

# %%
# Anchoring
# ---------
# Identical prints sample to different shapes, because they stand differently on the grid. Closing
# does not help. Compare the digits down each column: only in Fig. 2e are they all the same. This
# figure has bold prints and a box of 3x3, since the paper's 7x7 would erase our small digits.
# The numbers in brackets count the different shapes among 200 twos.


def count_shapes(sampled: np.ndarray) -> int:
    """Count the different shapes of the digit 2 on a sampled page."""
    boxes = ndimage.find_objects(label_cells(sampled, CELL // STEP))[2::10]
    return len({str(sampled[box].tolist()) for box in boxes})


bold = morphology.dilation(clean_test, BOX)
samplings = {
    "b: sampled": sample(bold),
    "c: closed": sample(morphology.closing(bold, BOX)),
    "d: close-open": sample(close_open(bold)),
    "e: anchored": sample(anchor(bold)),
}
shown = {"Fig. 2a: identical prints": ~bold[: 5 * CELL, CELL : 4 * CELL]}
for title, sampled in samplings.items():
    shown[f"{title} ({count_shapes(sampled)})"] = ~sampled[:50, 10:40]
viz.panels(shown, ncols=5)
assert count_shapes(samplings["e: anchored"]) == 1 < count_shapes(samplings["b: sampled"])

# %%
# A filter learned from stamps
# ----------------------------
# There is no clean page to learn from, so the stamps stand in for one. The filter has two stages
# with a window of 3x3. It is trained on one page, and Fig. 5 shows it on another. It makes the
# edges smoother, but comes only a little nearer to the stamps. With half of the edge black, the
# vote there is the toss of a coin, which no filter can predict.

training_boxes = ndimage.find_objects(label_cells(train))
stamps = [measure.mean_shape([train[box] for box in training_boxes[d::10]]) for d in range(10)]


def stamp(ink: np.ndarray) -> np.ndarray:
    """Replace each print by the stamp of its digit, with the same centre."""
    stamped = np.zeros_like(ink)
    for number, box in enumerate(ndimage.find_objects(label_cells(ink))):
        points = np.argwhere(stamps[number % 10])
        points -= (points.min(axis=0) + points.max(axis=0)) // 2
        center = [(span.start + span.stop - 1) // 2 for span in box]
        stamped[tuple((points + center).T)] = True
    return stamped


learned = filters.learned.WindowOperator(BOX, n_stages=2).fit(train, stamp(train))


def count_votes(digit: int) -> np.ndarray:
    """Centre the training prints of a digit in one cell, and count the ink at each pixel."""
    votes = np.zeros((CELL, CELL))
    for box in training_boxes[digit::10]:
        points = np.argwhere(train[box])
        points += CELL // 2 - points.max(axis=0) // 2
        votes[tuple(points.T)] += 1
    return votes


crop = np.s_[: 2 * CELL, CELL : 5 * CELL]
viz.panels(
    {
        "Fig. 4a: noisy training prints": ~train[crop],
        "b: the votes of 40 prints": -np.hstack([count_votes(digit) for digit in (1, 2, 3, 4)]),
        "c: each print replaced by its stamp": ~stamp(train)[crop],
    },
    width=11,
)

ideal = stamp(test)
filtered = learned.predict(test)
before = (test != ideal).sum() / 2000
after = (filtered != ideal).sum() / 2000
viz.panels(
    {
        "Fig. 5a: noisy test prints": ~test[crop],
        f"b: {before:.0f} pixels a digit differ from the stamp": (test == ideal)[crop],
        "c: after the learned filter": ~filtered[crop],
        f"d: {after:.0f} pixels differ": (filtered == ideal)[crop],
    },
    ncols=2,
    width=8,
)
assert after < before

# %%
# Reading the digits
# ------------------
# As in the paper's Section 5, a window of 3x5 learns from 400 sampled digits and is tested on
# 2,000. It classifies each pixel; we let the pixels of a digit vote. Stamps need the right answer
# in advance, so their bar is only the limit that a perfect filter would reach.
#
# The order is the paper's. But the learned filter's lead over the two fixed ones is smaller here,
# and varies with the noise that is drawn.


def error_rate(train: np.ndarray, test: np.ndarray) -> float:
    """Learn to read one sampled page, and give the percentage of digits misread on another."""
    side = CELL // STEP
    classes = ((label_cells(train, side) - 1) % 10 + 1) * train
    guesses = filters.learned.WindowOperator(np.ones((5, 3))).fit(train, classes).predict(test)
    votes = np.zeros((test.size // side**2, 11))
    np.add.at(votes, (label_cells(test, side)[test] - 1, guesses[test]), 1)
    return 100 * np.mean(votes[:, 1:].argmax(axis=1) != np.arange(len(votes)) % 10)


methods = {
    "plain sampling": lambda ink: ink,
    "anchoring": anchor,
    "median, anchoring": lambda ink: anchor(ndimage.median_filter(ink, 3)),
    "close-open, anchoring": lambda ink: anchor(close_open(ink)),
    "learned filter, anchoring": lambda ink: anchor(learned.predict(ink)),
    "stamps, anchoring": lambda ink: anchor(stamp(ink)),
}
errors = [error_rate(sample(method(train)), sample(method(test))) for method in methods.values()]
published = [13.5, 9.2, 4.95, 4.35, 2.35, 0]

_, ax = plt.subplots(figsize=(7, 4.6), layout="constrained")
places = np.arange(len(methods))
ax.bar_label(ax.barh(places - 0.2, errors, 0.4, label="here"), fmt="%.2f", padding=3)
ax.bar_label(ax.barh(places + 0.2, published, 0.4, label="the paper"), fmt="%.2f", padding=3)
ax.set_yticks(places, list(methods))
ax.set(title="Section 5: digits misread, of 2,000", xlabel="error, %")
ax.margins(x=0.12)
ax.invert_yaxis()
ax.legend()

plain, anchoring, median, opened, by_learning, by_stamps = errors
assert max(anchoring, by_learning) < plain / 2
assert max(median, opened) < anchoring
assert by_learning < min(median, opened)
assert by_stamps == 0
plt.show()
