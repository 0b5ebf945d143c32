"""
Shapes in between
=================

I. Granado, N. Sirakov and F. Muge, "A morphological interpolation approach: geodesic set definition
in case of empty intersection" (ISMM 2000), join sections of a rock that do not overlap. Our six
sections are synthetic, and lie near the places of theirs.
"""

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage import data, draw
from skimage.transform import rotate

from morphokit import morphology, transform, viz

sections = np.zeros((21, 170, 170), bool)
for k, center in enumerate([(104, 45), (140, 103), (98, 50), (70, 60), (115, 100), (50, 135)]):
    sections[4 * k][draw.ellipse(*center, 8 + k % 3 * 2, 12 - k % 2 * 3, rotation=k)] = True
filled = transform.interpolate_slices(sections, method="corridor", guide="polynomial")
order = np.arange(1, 22)[:, None, None]
moving = transform.interpolate_sets(sections[16], sections[20], np.linspace(0, 1, 5))
viz.panels(
    {
        "Fig. 1: a straight corridor": (moving * order[:5]).max(axis=0),
        "Fig. 2: six sections": (sections * order).max(axis=0),
        "Figs. 3-4: along the guide": (filled * order).max(axis=0),
    },
    cmap="turbo",
)
volumes = {"Fig. 5: sections": sections}
volumes["Fig. 6: filled, with more slices"] = transform.interpolate_slices(
    np.insert(sections, np.arange(1, 21).repeat(3), False, axis=0), guide="spline"
)
_, axes = plt.subplots(
    1, 2, figsize=(8, 3.6), subplot_kw={"projection": "3d"}, layout="constrained"
)
for ax, (title, volume) in zip(axes, volumes.items(), strict=True):
    points = np.nonzero(volume[:, ::2, ::2])
    ax.scatter(*points[::-1], c=points[0], s=1)
    ax.set(title=title, xticks=[], yticks=[], zticks=[])

# %%
# M. Iwanowski and J. Serra, "The morphological-affine object deformation" (ISMM 2000), first lay
# one shape on the other, so that it also moves, turns and grows.

horse = np.pad(~data.horse()[::5, ::5], [(10, 104), (10, 130)])
fish = np.zeros((180, 220), bool)
fish[draw.ellipse(105, 140, 24, 55)] = fish[draw.polygon([105, 80, 130], [110, 65, 65])] = True
fish, alphas = rotate(fish, 140, center=(140, 105)), np.linspace(0, 1, 5)
for number, scale in enumerate([None, "bbox", "area"], 2):
    frames = transform.morph_shapes(horse, fish, alphas, scale=scale)
    titles = [f"Fig. {number}: scale {scale}", *map(str, alphas[1:])]
    viz.panels(dict(zip(titles, frames, strict=True)), ncols=5)


def letter(character: str) -> np.ndarray:
    canvas = Image.new("L", (70, 70))
    ImageDraw.Draw(canvas).text(
        (35, 35), character, 255, ImageFont.load_default(56), "mm", stroke_width=1
    )
    return np.array(canvas) > 128


pairs = zip("INTER", "MORPH", strict=True)
frames = np.concatenate(
    [transform.morph_shapes(letter(a), letter(b), alphas, scale=None) for a, b in pairs], axis=2
)
viz.panels({"Fig. 5: letter by letter": morphology.closing(np.vstack(frames))}, width=4.5)
plt.show()
