"""
Cleaning and compressing scans
==============================

K. Popat and D. S. Bloomberg, "Two-stage lossy/lossless compression of grayscale document images"
(ISMM 2000), flatten the paper and then code what is left without loss. They report 0.78 bits a
pixel at a squared error of 7.58, and that JPEG mostly has less error. Our pages are synthetic,
and their even paper favours the rounding.
"""

import io

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image
from scipy import ndimage as ndi
from skimage import data, draw

from morphokit import coding, restoration, segmentation, viz

rng = np.random.default_rng(0)


def scan(ink: np.ndarray) -> np.ndarray:
    return np.uint8(224 - 190 * ndi.gaussian_filter(1.0 * ink, 0.6) + rng.normal(0, 2, ink.shape))


def saved(image: np.ndarray, kind: str, **options: int) -> tuple[int, np.ndarray]:
    Image.fromarray(image).save(file := io.BytesIO(), kind, **options)
    return file.tell(), np.array(Image.open(file))


text = restoration.remove_background(data.page(), 10, structures="dark")[:190] > 60
art = np.zeros_like(text)
for ends in rng.integers(0, text.shape * 2, (40, 4)):
    art[draw.line(*ends)] = True
screen = np.sin(np.indices(text.shape) * np.pi / 2 + 0.3).sum(axis=0) * 60 + 110
pages = {
    "text": scan(text),
    "line art": scan(art),
    "halftone": scan(data.camera()[60:250, 64:448] < screen),
}

_, axes = plt.subplots(1, 3, figsize=(10, 3.2), layout="constrained")
for ax, (name, page) in zip(axes, pages.items(), strict=True):
    seen, unseen = np.hsplit(page, 2)
    results = {
        "mixture": [],
        "PNG": [],
        "JPEG": [saved(unseen, "JPEG", quality=q) for q in (50, 75, 90, 96)],
    }
    for stage in (5, (4, 4, 4)), (4, (16, 8, 8)), (3, (8, 8, 4)), (2, (4, 4, 4)):
        coder = coding.DocumentCoder(16, text=stage, halftone=stage, adaptive=False).fit(seen)
        results["mixture"].append((len(coder.encode(unseen)), coder.clean(unseen)))
        results["PNG"].append(saved(coder.clean(unseen), "PNG"))
    for label, runs in results.items():
        points = [(8 * size / unseen.size, np.mean((x - 1.0 * unseen) ** 2)) for size, x in runs]
        ax.semilogy(*np.transpose(points), ".-", label=label)
    ax.set(title=f"Fig. 2: {name}", xlabel="bits per pixel", ylabel="mean squared error")
axes[0].legend()

# %%
# Flattening removes what shows through from the other side. Pictures are found first, and spared.

page = np.uint8(pages["text"] - 14 * ndi.gaussian_filter(1.0 * text[:, ::-1], 1))
page[:, 250:] = 224
page[30:160, 265:375] = pages["halftone"][30:160, 100:210]
viz.panels(
    {
        "Fig. 3: scan": page,
        "flattened": restoration.pyramid_flatten(page, 4, (16,) * 5),
        "halftone mask": 255 * segmentation.halftone_mask(page),
    },
    vmin=170,
    vmax=235,
)
plt.show()
