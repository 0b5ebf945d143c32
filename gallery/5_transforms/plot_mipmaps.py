"""
Downscaling that keeps thin details
===================================

When an image is halved again and again, as for the *mipmap* of a texture, averaging fades text and
thin lines away. E. Decencière Ferrandière, B. Marcotegui and F. Meyer, "Content dependent image
sampling using mathematical morphology: application to mipmapping" (ISMM 2000), weigh the pixels of
each block by a *reference image* of their contrast: a morphological Laplacian, or a top-hat.
"""

# sphinx_gallery_thumbnail_number = 5
import matplotlib.pyplot as plt
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage import data, draw

from morphokit import filters, morphology, transform, viz

art = np.full((256, 256), 255, np.uint8)
for radius in range(20, 120, 24):
    art[draw.circle_perimeter(128, 128, radius)] = 0
    art[draw.line(0, 2 * radius, 255, 255 - 2 * radius)] = 0

# %%
# Point sampling keeps the first pixel of each 2x2 block. It does not fade lines, but breaks them.

corner = art[96:128, 96:128]
axes = viz.panels(
    {"Fig. 1: point sampling keeps the red pixels": corner, "the result": corner[::2, ::2]}, width=7
)
axes[0].plot(*np.mgrid[:32:2, :32:2].reshape(2, -1), ".", color="C3", markersize=4)

# %%
# A photograph with text
# ----------------------
# Like the paper's, our picture has flat areas, textures and text. The top-hat picks out the last
# two.

canvas = Image.new("L", (256, 256))
ImageDraw.Draw(canvas).text(
    (10, 166), "Thin lines fade\nwhen averaged", 255, ImageFont.load_default(34)
)
is_text = morphology.skeletonize(np.array(canvas) > 100)
picture = data.astronaut()[::2, ::2].copy()
picture[165:] //= 2
picture[is_text] = 255
weights = filters.detail_map(picture.mean(axis=-1))
viz.panels({"Fig. 2: the original": picture, "its top-hat reference image": weights}, width=8)

# %%
# Each title gives the contrast left between the strokes and their surroundings, as a share of the
# original's. As in the paper, the Laplacian is only a little sharper than the average, which is the
# constant reference. The top-hat keeps the text bright, but it also coarsens the face.


def contrast(level: np.ndarray, strokes: np.ndarray) -> float:
    """Give the difference in brightness between thin strokes and a ring around them."""
    grey = np.atleast_3d(level).mean(axis=-1)
    zoom = len(strokes) // len(level)
    enlarged = np.kron(grey, np.ones((zoom, zoom)))
    distance = morphology.distance_transform(~strokes)
    return abs(enlarged[strokes].mean() - enlarged[(distance > 4) & (distance < 8)].mean())


def compare(figure_name: str, image: np.ndarray, strokes: np.ndarray) -> dict[str, float]:
    """Draw two levels by each method, and give the contrast that each keeps in the second."""
    channel_axis = -1 if image.ndim == 3 else None
    pictures = {}
    kept = {}
    for reference in "constant", "laplace", "tophat":
        levels = transform.pyramid_mipmap(image, 2, reference=reference, channel_axis=channel_axis)
        for level in levels[1:]:
            kept[reference] = contrast(level, strokes) / contrast(image, strokes)
            title = f"{figure_name}: {reference}, {len(level)} pixels, {kept[reference]:.0%}"
            pictures[title] = level.astype(np.uint8)
    viz.panels(pictures, ncols=2, width=7.5, vmin=0, vmax=255)
    return kept


kept = compare("Fig. 3", picture, is_text)
assert kept["tophat"] > 1.5 * kept["laplace"] > 1.5 * kept["constant"]

# %%
# Line art
# --------
# On a binary image the difference is plain: averaged lines fade, and those sampled by the top-hat
# stay dark and whole. The Laplacian gains little here. It uses the cross; with a 3x3 square it
# would equal the average at the first level.

viz.panels({"Fig. 4: the original": art}, width=4.5)
averaged = transform.pyramid_mipmap(art, 2, reference="constant")[-1]
weighted = transform.pyramid_mipmap(art, 2, reference="tophat")[-1]
viz.panels(
    {"A quarter of the size: averaged": averaged, "by the top-hat": weighted},
    width=7,
    vmin=0,
    vmax=255,
)
kept = compare("Fig. 5", art, art == 0)
assert kept["tophat"] > 1.5 * kept["laplace"] > 1.5 * kept["constant"]
assert morphology.label(weighted < 128).max() == 1 < morphology.label(art[::4, ::4] == 0).max()
plt.show()
