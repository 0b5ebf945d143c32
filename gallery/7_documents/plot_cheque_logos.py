"""
Extracting the logo of a cheque by granulometry
===============================================

A bank's logo may stand anywhere on a patterned cheque, among print, stamps and handwriting. A. de
Jesus and J. Facon, "Morphological bank check logo segmentation with few a priori knowledge" (ISMM
2000), assume only that it is the largest print. They sieve the ink by a granulometry, whose last
classes hold a part of the logo, and grow the rest from there.

Their 478 cheques were not available to us. Ours are drawn on photographs of grass and gravel, and
have a bold amount, a stamp and a signature that erosion alone does not remove.
"""

# sphinx_gallery_thumbnail_number = 4

from collections import Counter

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage
from skimage import data

from morphokit import viz
from morphokit.filters import documents

SHAPE = (360, 820)
OTHER, LOGO = 1, 2
TEXTURES = [
    np.tile(texture, 2)[: SHAPE[0], : SHAPE[1]] for texture in (data.grass(), data.gravel())
]


def draw_logo(pen: ImageDraw.ImageDraw, rng: np.random.Generator) -> None:
    """Draw a polygon with a hole, and the name of a bank beside or below it."""
    x, y = rng.integers([55, 50], [200, 65]).tolist()
    pen.regular_polygon((x, y, 40), int(rng.integers(4, 9)), int(rng.integers(90)), LOGO)
    hole = int(rng.integers(8, 24))
    pen.ellipse((x - hole, y - hole, x + hole, y + hole), 0)
    corner = (x + 48, y - 34) if rng.random() < 0.75 else (x - 40, y + 36)
    font = ImageFont.load_default(54)
    pen.text(corner, "BANK", LOGO, font, stroke_width=int(rng.integers(2, 5)))


def draw_rest(pen: ImageDraw.ImageDraw, rng: np.random.Generator) -> None:
    """Draw the small print, the amount, a stamp and a signature."""
    for y, words in (170, "Pay to the order of"), (215, "The sum of"):
        pen.text((25, y), f"{words} {'_' * 55}", OTHER, ImageFont.load_default(18))
    amount = str(rng.integers(1000, 9999))
    pen.text((640, 30), amount, OTHER, ImageFont.load_default(56), stroke_width=1)

    x, y = rng.integers([40, 215], [330, 260]).tolist()
    pen.rounded_rectangle((x, y, x + 170, y + 80), 14, outline=OTHER, width=7)
    pen.text((x + 28, y + 10), "PAID", OTHER, ImageFont.load_default(48), stroke_width=1)

    x, y = rng.integers([400, 90], [580, 300])
    t = np.linspace(0, 30, 300)
    path = np.column_stack([x + 7 * t + 20 * np.cos(t), y + 40 * np.sin(1.1 * t)])
    pen.line(path.round().ravel().tolist(), OTHER, int(rng.integers(3, 7)), joint="curve")


def make_cheque(seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Give a grey cheque and the mask of its logo."""
    rng = np.random.default_rng(seed)
    sheet = Image.new("L", SHAPE[::-1])
    pen = ImageDraw.Draw(sheet)
    pen.fontmode = "1"
    draw_logo(pen, rng)
    draw_rest(pen, rng)
    ink = np.array(sheet)
    paper = 150 + 0.45 * TEXTURES[seed % 2]
    cheque = ndimage.gaussian_filter(np.where(ink, 0.3 * paper, paper), 0.6)
    return cheque.astype(np.uint8), ink == LOGO


# %%
# Sieving the ink
# ---------------
# Filling the holes of the grey cheque paints over its print, so the difference keeps only faint
# specks of the background. After the threshold and two erosions, the amount and the stamp are still
# there. Only the granulometry tells them from the logo: a component's class is the number of
# erosions that it takes to remove it. So "largest" means thickest here. We count only the classes
# that are not empty.

cheque, truth = make_cheque(0)
logo, steps = documents.extract_logo(cheque, return_steps=True)
viz.panels(
    {
        "Fig. 2a: the cheque": cheque,
        "b: its difference from the filled holes": -steps["depth"],
        "c: Otsu's threshold": ~steps["ink"],
        "d: two erosions by the cross": ~steps["eroded"],
        "Fig. 3e: the last two classes": ~steps["marker"],
    },
    ncols=2,
)

areas = np.bincount(steps["classes"][steps["eroded"]])
in_marker = np.isin(range(len(areas)), steps["classes"][steps["marker"]])
_, ax = plt.subplots(figsize=(7, 2.6), layout="constrained")
ax.bar(np.flatnonzero(~in_marker), areas[~in_marker], color="gray", label="sieved out")
ax.bar(np.flatnonzero(in_marker), areas[in_marker], color="C3", label="the last two classes")
ax.set(title="Fig. 1: the granulometric curve of Fig. 2d", xlabel="class", ylabel="pixels")
ax.set_xticks(range(1, len(areas)))
ax.margins(y=0.3)
ax.legend(ncols=2)

# %%
# Completing the logo
# -------------------
# A horizontal dilation joins the emblem to the letters, and the marker picks out that component.
# The paper leaves the logo eroded; we dilate it again.

viz.panels(
    {
        "Fig. 3f: 20 horizontal dilations of Fig. 2d": ~steps["dilated"],
        "g: reconstructed from the last two classes": ~steps["joined"],
        "h: intersected with Fig. 2d": ~(steps["joined"] & steps["eroded"]),
        "and dilated again": ~logo,
    },
    ncols=2,
)
painted = np.dstack([cheque] * 3)
painted[logo] = 220, 20, 20
found_share = logo[truth].mean()
viz.panels({f"The extracted logo: {found_share:.0%} of its pixels": painted}, width=7)

# %%
# Table II
# --------
# A logo is *full* if 90% of it is found and *partial* if less is, in both cases with under 5% of
# other ink. The last class alone misses a name that stands below its emblem. The last two find it,
# but would take in any print that is as thick as the name. The last row is the eroded ink, without
# sieving. Our cheques are easier than the paper's, which failed by poor thresholding (9%), by
# handwriting across the logo (6%) and by other thick print (6%).


def judge(found: np.ndarray, truth: np.ndarray) -> str:
    """Say whether a logo is found in full, in part, or wrongly."""
    hits = (found & truth).sum()
    if hits < 0.95 * found.sum() or hits == 0:
        return "wrong"
    return "full" if hits > 0.9 * truth.sum() else "partial"


N_CHEQUES = 60
verdicts = {"the last class": Counter(), "the last two classes": Counter(), "no sieving": Counter()}
for seed in range(N_CHEQUES):
    cheque, truth = make_cheque(seed)
    logo, steps = documents.extract_logo(cheque, return_steps=True)
    results = documents.extract_logo(cheque, n_classes=1), logo, steps["eroded"]
    for counter, found in zip(verdicts.values(), results, strict=True):
        counter[judge(found, truth)] += 1

published = ["60%, 17%, 23%", "62%, 17%, 21%", ""]
print(f"{'':20}{'full':>8}{'partial':>8}{'wrong':>8}   the paper")
for (name, counter), row in zip(verdicts.items(), published, strict=True):
    shares = "".join(f"{counter[kind] / N_CHEQUES:8.0%}" for kind in ("full", "partial", "wrong"))
    print(f"{name:20}{shares}   {row}")

assert verdicts["the last two classes"]["full"] > 0.79 * N_CHEQUES
assert verdicts["the last two classes"]["full"] > verdicts["the last class"]["full"] + 3
assert verdicts["no sieving"]["wrong"] == N_CHEQUES
plt.show()
