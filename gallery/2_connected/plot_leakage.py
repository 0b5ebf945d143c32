"""
Stop leakage through thin links
===============================

An area filter keeps a small object that touches a large one: here two of the letters. ``split``
breaks the components at their thin links first. After Figs. 6 to 8 of P. Salembier, A. Oliveras
and L. Garrido, "Antiextensive connected operators for image and sequence processing" (1998).
"""

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage import color, data

from morphokit import graph, morphology, viz

letters = Image.new("1", (200, 164))
ImageDraw.Draw(letters).text((32, 8), "M P E G", 1, ImageFont.load_default(22), stroke_width=1)
image = np.where(data.horse()[::2, ::2], 40, 150).astype(np.uint8)
image[26:56, 84] = image[26:56, 104] = 150
image[np.asarray(letters)] = 220
mask = image > 70


def pieces(**options: object) -> np.ndarray:
    """Colour the components of the mask under some connectivity."""
    return color.label2rgb(graph.max_tree(mask, **options).node_map)


box, huge = np.ones((3, 3)), np.ones((60, 60))
depth = morphology.distance_transform(mask, metric="chessboard")
summits = morphology.local_maxima(depth)
viz.panels(
    {
        "Fig. 6a: image": image,
        "Fig. 6b: components": pieces(),
        "Fig. 6c: distance": -depth,
        "Fig. 6d: markers, size 3": morphology.erosion(mask, box) | summits,
        "Fig. 6e: by distance": pieces(split=box),
        "Fig. 6f: by gradient": pieces(split=box, split_method="gradient"),
        "Fig. 6g: ultimate erosion": summits,
        "Fig. 6h: by distance": pieces(split=huge),
        "Fig. 6i: by gradient": pieces(split=huge, split_method="gradient"),
    },
    width=8,
)

# %%
# Splitting by an opening also removes the letters, but wears away the outline of what stays.
# With a large footprint, all methods cut real objects apart.

results = {
    "Fig. 7a: image": image,
    "Fig. 7b: usual connectivity": morphology.area_opening(image, 300),
}
for figure, side in ("7", 3), ("8", 20):
    for method in "opening", "distance", "gradient":
        results[f"Fig. {figure}: {method}, size {side}"] = morphology.attribute_opening(
            image, "area", 300, split=np.ones((side, side)), split_method=method
        )
viz.panels(results, vmin=0, vmax=255)
plt.show()
