"""
Text and woodcuts in old books
==============================

M. Mengucci and I. Granado, "Morphological segmentation of text and figures in Renaissance books
(XVI century)" (ISMM 2000), fill the furrows that ink makes in a page, and then join the hatching of
its figures. They give no score. This page is synthetic and a quarter as fine, on a square grid.
"""

from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage
from skimage import data

from morphokit import filters, morphology, segmentation, viz

rng, sheet = np.random.default_rng(0), Image.new("L", (420, 480))
for row in [*range(20, 130, 26), *range(350, 450, 26)]:
    line = "".join(rng.choice(list("aaeeioulmnrstd   "), 40))
    ImageDraw.Draw(sheet).text((20, row), line, 255, ImageFont.load_default(19))
letters, (rows, columns) = np.array(sheet) > 100, np.indices((480, 420))
horse = np.pad(~data.horse()[::2, ::2], [(165, 151), (110, 110)])
woodcut = horse & ((rows + columns) % 7 < 3) | filters.morphological_gradient(horse)
stains = 500 * ndimage.gaussian_filter(rng.normal(size=horse.shape), 18)
specks = rng.random(horse.shape) < 0.0005
page = 225 - columns / 6 + stains - 110 * (letters | woodcut | specks)
page = ndimage.gaussian_filter(page + rng.normal(0, 3, page.shape), 0.6)

# %%
# The dilated gradient covers the print and not the soft stains. The paper uses it as the marker
# itself, which lies below the page; here it is added to the page. Its complement finds faint ink.

gradient = morphology.dilation(filters.morphological_gradient(page), np.ones((11, 5)))
gate = gradient > 25
covers = gate * gradient, gate * (gradient.max() + 25 - gradient)
first, second = (morphology.reconstruction(page + c, page, "erosion") - page > 28 for c in covers)
ink = first | second


def along(operator: Callable, mask: np.ndarray, radius: int, angles: list) -> np.ndarray:
    for angle in angles:
        mask = operator(mask, morphology.footprint_line(2 * radius + 1, angle))
    return mask


def regrow(marker: np.ndarray, mask: np.ndarray) -> np.ndarray:
    return morphology.reconstruction(marker & mask, mask, dtype=bool)


slanted = [30, 60, 120, 150]
joined = along(morphology.closing, ink, 2, slanted)
large = regrow(regrow(morphology.line_opening(joined, 25, angles=[0, 90]), joined), ink)
solid = morphology.fill_holes(along(morphology.closing, large, 2, slanted))
figures = regrow(regrow(morphology.isotropic_opening(solid, 14), solid), ink)
rest = segmentation.clear_border(ink & ~figures)
strokes = morphology.line_opening(rest, 3, angles=[0, 90, *slanted])
text = regrow(along(morphology.closing, strokes, 4, [0, 90, *slanted]), rest)

viz.panels(
    {
        "Fig. 1A: the page": page,
        "Fig. 1B: its dilated gradient": gradient,
        "Fig. 1C: the first filling": ~first,
        "Fig. 1F: both fillings": ~ink,
        "Fig. 3B: figures": ~figures,
        "Fig. 3C: text": ~text,
    }
)
dice = {}
for name, found, truth in (("figures", figures, woodcut), ("text", text, letters)):
    dice[name] = 2 * (found & truth).sum() / (found.sum() + truth.sum())
    print(f"Dice score of the {name}: {dice[name]:.2f}")
plt.show()
