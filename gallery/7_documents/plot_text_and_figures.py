"""
Binarising a page and separating text from figures
==================================================

Old books are stained and unevenly lit, so no single threshold finds their print. M. Mengucci and
I. Granado, "Morphological segmentation of text and figures in Renaissance books (XVI century)"
(ISMM 2000), see the print as furrows in the page, and fill those whose sides are steep. They then
tell woodcuts from text by the directions of their strokes.

Their books were not available to us, and they give no score. We use a photograph of a modern page.
"""

# sphinx_gallery_thumbnail_number = 4

from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage
from skimage import color, data, transform

from morphokit import filters, morphology, viz
from morphokit.filters import documents

# %%
# Binarisation
# ------------
# The dilated gradient covers the print, but not the soft shadow on the left. We add it to the page
# to make the marker of a reconstruction by erosion. (The paper takes the gradient itself, which
# lies below the page and would fill nothing.) The complement of the gradient is highest over faint
# print, and makes a second marker. Otsu's threshold takes the shadow for ink. The paper's method
# still misses some of the faintest print, at the bottom left.

photograph = data.page()
ink, steps = documents.binarize(photograph, return_steps=True)
by_otsu = photograph < filters.threshold_otsu(photograph)


def blotted(ink: np.ndarray) -> float:
    """Give the share of the page that lies under blots, which are wider than any stroke."""
    return morphology.opening(ink, np.ones((7, 7))).mean()


viz.panels(
    {
        "Fig. 1A: the page": photograph,
        "B: the dilated gradient": steps["gradient"],
        "C: the first binary image": ~steps["first"],
        "D: the complement of the gradient": steps["complement"],
        "E: the second binary image": ~steps["second"],
        f"F: the union of C and E; {blotted(ink):.0%} blotted": ~ink,
        f"Otsu's threshold; {blotted(by_otsu):.0%} blotted": ~by_otsu,
    },
    ncols=2,
    width=9,
)
assert blotted(ink) < 0.001
assert blotted(by_otsu) > 0.05

# %%
# Pages with woodcuts
# -------------------
# To know the right answer, we compose two pages: the photographed text at twice its size, an
# engraving made from another photograph, an ornate initial, and stains.


def engrave(picture: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """Render a picture in a frame, by slanted lines that swell where it is dark."""
    tone = transform.resize(picture, shape)
    tone = (tone - tone.min()) / np.ptp(tone)
    rows, columns = np.indices(shape)
    screen = np.abs((rows + columns + 6 * np.sin(columns / 25)) % 8 / 4 - 1)
    return np.pad((screen > 0.2 + 0.85 * tone)[3:-3, 3:-3], 3, constant_values=True)


def ornate_initial(letter: str, side: int) -> np.ndarray:
    """Draw a bold letter on a framed ground of wavy lines."""
    sheet = Image.new("1", (side, side))
    font = ImageFont.load_default(side * 0.8)
    ImageDraw.Draw(sheet).text((side / 2, side / 2), letter, 1, font, "mm", stroke_width=1)
    glyph = np.array(sheet) != 0
    rows, columns = np.indices(glyph.shape)
    ground = (rows - columns + 4 * np.sin(rows / 5)) % 9 < 2.5
    drawing = glyph | (ground & ~morphology.isotropic_dilation(glyph, 3))
    return np.pad(drawing[3:-3, 3:-3], 3, constant_values=True)


class Page(NamedTuple):
    image: np.ndarray
    figures: np.ndarray  # the true ink of the figures
    text: np.ndarray  # the text as Sauvola's threshold finds it before staining


def compose(figures: dict[tuple[int, int], np.ndarray], text_top: int) -> Page:
    """Make a stained page with figures at the given corners."""
    rng = np.random.default_rng(text_top)
    text = transform.rescale(photograph[:142], 2, order=3, preserve_range=True)
    text = np.pad(text, [(0, 0), (16, 16)], "edge")
    # The bare paper continues above and below the text, with its shadow and some grain.
    paper = ndimage.gaussian_filter1d(np.percentile(text, 75, axis=0), 8)
    page = paper + rng.normal(0, 2, (700, len(paper)))
    fade = np.minimum(np.arange(len(text)), np.arange(len(text))[::-1]).clip(0, 14)[:, None] / 14
    page[text_top : text_top + len(text)] += fade * (text - paper)

    letters = page < filters.threshold_sauvola(page, 51, k=0.15, r=128)
    drawn = np.zeros(page.shape, bool)
    for (top, left), figure in figures.items():
        place = np.s_[top : top + figure.shape[0], left : left + figure.shape[1]]
        page[place] *= 1 - 0.7 * ndimage.gaussian_filter(1.0 * figure, 0.6)
        drawn[place] = figure
    stains = ndimage.zoom(rng.random((7, 8)) ** 3, 100).clip(0, 1)
    return Page(page * (1 - 0.3 * stains), drawn, letters)


cat = engrave(color.rgb2gray(data.chelsea()), (330, 500))
cup = engrave(color.rgb2gray(data.coffee()), (300, 450))
pages = {
    "Fig. 3": compose({(30, 250): cat, (230, 70): ornate_initial("R", 130)}, 390),
    "Fig. 4": compose({(360, 300): cup, (360, 110): ornate_initial("Q", 130)}, 20),
}

# %%
# Slanted closings join the hatching into solid shapes, which a large opening keeps; letters stay
# apart and vanish. The gradient is dilated by the paper's 20 pixels; the sizes of the separation
# are 0.7 times the paper's, since these letters are closer. The titles give the Dice score
# against the ink of the clean page, which is 1 for a perfect match. No letter is taken for a figure
# and no figure for text. The scores fall short of 1 through the binarisation, which thins the
# hatching and loses its faintest lines; the paper blames its own errors on that step too.


def dice(found: np.ndarray, truth: np.ndarray) -> float:
    """Give the overlap of two masks, as a share of their mean area."""
    return 2 * (found & truth).sum() / (found.sum() + truth.sum())


for name, page in pages.items():
    ink = documents.binarize(page.image, reach=20, min_depth=18)
    figures, text = documents.separate_figures(ink, scale=0.7)
    viz.panels(
        {
            f"{name}A: the page": page.image,
            f"B: figures, {dice(figures, page.figures):.2f}": ~figures,
            f"C: text, {dice(text, page.text):.2f}": ~text,
        },
        width=12,
    )
    assert min(dice(figures, page.figures), dice(text, page.text)) > 0.75
    assert not (figures & page.text).any()
    assert not (text & page.figures).any()

painted = np.dstack([page.image.clip(0, 255).astype(np.uint8)] * 3)
painted[figures] = 190, 30, 30
painted[text] = 20, 60, 200
viz.panels({"Figures in red, text in blue": painted}, width=7)
plt.show()
