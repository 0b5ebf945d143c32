"""
Signal processing as morphology
===============================

R. Keshet, "A morphological view on traditional signal processing" (ISMM 2000), shows that
decimation, blurring and quantisation are erosions. Undoing each as far as one can gives an opening:
the ideal filter that shows what was lost. The paper's Figs. 1 and 2 are diagrams of this.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import viz
from morphokit.transform import semilattice

image, box = data.camera()[64:256, 160:352] - 128.0, np.full((12, 12), 1 / 144)
small = semilattice.decimate(image, 4)
blurred = semilattice.convolve(image, box)
counts = semilattice.quantize(image, 40)
viz.panels(
    {
        "Fig. 2b: image": image,
        "erosion: decimated by 4": small,
        "erosion: blurred": blurred,
        "erosion: steps of 40": counts,
        "lost by the blur": image - semilattice.deconvolve(blurred, box),
        "opening: interpolated": semilattice.interpolate(small, 4),
        "opening: deconvolved": semilattice.deconvolve(blurred, box),
        "opening: dequantised": semilattice.dequantize(counts, 40),
    }
)

# %%
# A skeleton keeps what each erosion's opening loses. With decimation, that is the Laplacian
# pyramid (Proposition 3), and it rebuilds the image.

levels, rest = [], image
for _ in range(3):
    smaller = semilattice.decimate(rest)
    levels.append(rest - semilattice.interpolate(smaller))
    rest = smaller
viz.panels({f"Skeleton, order {n}": level for n, level in enumerate(levels)} | {"rest": rest})
for level in levels[::-1]:
    rest = semilattice.interpolate(rest) + level
print(f"Largest error after rebuilding: {np.abs(rest - image).max():.0e}")
plt.show()
