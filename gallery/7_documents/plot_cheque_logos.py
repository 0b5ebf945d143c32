"""
The logo of a cheque
====================

A. de Jesus and J. Facon, "Morphological bank check logo segmentation with few a priori knowledge"
(ISMM 2000), take the thickest print for a part of the logo. Their 478 cheques are gone. These are
synthetic and smaller, so the data differ; where the signature crosses the logo, the method fails.
"""

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage import data, filters

from morphokit import measure, morphology, viz


def cheque(seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Give a grey cheque and the mask of its logo."""
    rng, sheet = np.random.default_rng(seed), Image.new("L", (640, 280))
    pen, (top, left) = ImageDraw.Draw(sheet), rng.integers([15, 15], [90, 200])
    sheet.paste(Image.fromarray(np.uint8(2 * ~data.horse()[::5, ::5])), (left, top))
    pen.text((left + 82, top + 10), "BANK", 2, ImageFont.load_default(36), stroke_width=2)
    for row in (180, 205):
        pen.text((20, row), "Pay to the order of " + "_" * 40, 1, ImageFont.load_default(15))
    t = np.linspace(0, 40, 400)
    x, y = rng.integers([250, 60], [480, 240])
    stroke = np.column_stack([x + 3 * t + 12 * np.cos(t), y + 25 * np.sin(1.1 * t)])
    pen.line(stroke.ravel().tolist(), 1, int(rng.integers(2, 5)))
    ink, (rows, columns) = np.array(sheet), np.indices((280, 640))
    paper = 205 + 25 * np.sin(rows / 4 + 3 * np.sin(columns / 30)) + rng.normal(0, 4, ink.shape)
    return np.where(ink, paper - 140, paper), ink == 2


def stages(image: np.ndarray) -> dict[str, np.ndarray]:
    level = morphology.fill_holes(image, connectivity=2) - image
    binary = level > filters.threshold_otsu(level)
    eroded = morphology.erosion(binary, morphology.diamond(2))
    thickness = morphology.distance_transform(eroded, metric="cityblock")
    classes = morphology.reconstruction(thickness, eroded * thickness.max())
    marker = classes >= np.unique(classes[eroded])[-2:][0]
    joined = morphology.reconstruction(marker, morphology.dilation(eroded, np.ones((1, 25)))) > 0
    return {
        "Fig. 2a: the cheque": image,
        "2b: filled holes less the image": -level,
        "2c: Otsu's threshold": ~binary,
        "2d: two erosions": ~eroded,
        "2e: the last two size classes": ~marker,
        "Fig. 3: regrown in a horizontal dilation": ~joined,
        "intersected with 2d": ~(joined & eroded),
        "and regrown in 2c": morphology.reconstruction(joined & eroded, binary) == 0,
    }


shown = stages(cheque(0)[0])
viz.panels(shown, ncols=2)
sieved = measure.granulometry(~shown["2d: two erosions"], range(12), footprint="diamond")
_, ax = plt.subplots(figsize=(10, 2), layout="constrained")
ax.bar(range(11), np.diff(sieved))
ax.set(title="Fig. 1: the size distribution of 2d", xlabel="radius", ylabel="share")

overlaps = []
for image, logo in map(cheque, range(30)):
    found = ~stages(image)["and regrown in 2c"]
    overlaps.append((found & logo).sum() / (found | logo).sum())
success = np.mean(np.array(overlaps) > 0.9)
print(f"Whole logos alone: {success:.0%} of 30; the paper has 62%, and 79% with partial ones")
plt.show()
