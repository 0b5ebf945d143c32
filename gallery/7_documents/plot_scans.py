"""
Compressing greyscale scans
===========================

Most of the bits of a scan describe the grain of the paper, and JPEG blurs the print while it keeps
what shows through from the other side. K. Popat and D. S. Bloomberg, "Two-stage lossy/lossless
compression of grayscale document images" (ISMM 2000), first flatten the paper by a pyramid that
spares edges. They then code the result without loss, predicting each pixel by a Gaussian mixture.

Their scans of a journal were not available to us. We use two photographs of real pages and a
simulated halftone, and mixtures of 32 components where they have 256.
"""

# sphinx_gallery_thumbnail_number = 3

import io
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image
from scipy import ndimage, stats
from skimage import data

from morphokit import coding, filters, morphology, restoration, segmentation, viz

# Four of the paper's five lossy stages: the bits to round away, and the pyramid's thresholds.
STAGES = [(5, (4, 4, 4)), (4, (16, 8, 8)), (3, (8, 8, 4)), (2, (4, 4, 4))]


class Result(NamedTuple):
    decoded: np.ndarray
    rate: float  # bits per pixel
    error: float  # mean squared


def judge(original: np.ndarray, decoded: np.ndarray, n_bytes: float) -> Result:
    """Give the rate and the error of a coded image."""
    return Result(decoded, 8 * n_bytes / original.size, np.mean((decoded - 1.0 * original) ** 2))


def by_pillow(original: np.ndarray, image: np.ndarray, kind: str, **options: int) -> Result:
    """Save `image` as PNG or JPEG, and judge it against the original."""
    file = io.BytesIO()
    Image.fromarray(image).save(file, kind, optimize=True, **options)
    return judge(original, np.array(Image.open(file)), len(file.getvalue()))


def by_mixture(train: np.ndarray, test: np.ndarray, stage: tuple) -> Result:
    """Learn the paper's coder from one image, and judge it on another."""
    coder = coding.DocumentCoder(32, text=stage, halftone=stage, adaptive=False).fit(train)
    stream = coder.encode(test)
    return judge(test, coder.decode(stream), len(stream))


def by_histogram(original: np.ndarray, image: np.ndarray) -> Result:
    """Judge an ideal coder that ignores the neighbours of each pixel."""
    entropy = stats.entropy(np.bincount(image.ravel()), base=2)
    return judge(original, image, entropy * image.size / 8)


def scanned_halftone(picture: np.ndarray) -> np.ndarray:
    """Print a picture with a screen of dots at 45 degrees, and scan it with blur and noise."""
    rows, columns = np.indices(picture.shape)
    screen = 128 + 64 * (np.sin((rows + columns) * 0.8) + np.sin((rows - columns) * 0.8))
    noise = np.random.default_rng(0).normal(0, 5, picture.shape)
    return ndimage.gaussian_filter(220 - 180 * (picture < screen) + noise, 1).astype(np.uint8)


# %%
# Error against rate
# ------------------
# The mixture learns from one part of each image and codes another. PNG and the entropy of the
# histogram get the same flattened image, so they have the same error: the further left, the better.
# JPEG gets the original. As in the paper, JPEG generally has the least error at a given rate, and
# the mixture is the best lossless coder. PNG beats it on text at the highest rate, and draws level
# at one rate on the halftone. The paper's five other lossless coders are not compared.

# Make the photograph like a flatbed scan: evenly lit, twice as fine, and with a sensor's noise.
photograph = 1.0 * data.page()[:144]
is_light = photograph > filters.threshold_sauvola(photograph, r=128)
is_paper = morphology.erosion(is_light, np.ones((3, 3)))
paper = ndimage.gaussian_filter(photograph * is_paper, 5)
paper /= ndimage.gaussian_filter(1.0 * is_paper, 5)
text = ndimage.zoom(photograph / paper, 2)
text = 226 * text + np.random.default_rng(0).normal(0, 1, text.shape)
text = text.clip(0, 255).astype(np.uint8)
halftone = scanned_halftone(data.camera()[60:316, 130:386])
images = {
    "text": np.hsplit(text, 2),
    "line drawing (handwriting)": np.hsplit(data.text(), 2),
    "halftone": np.hsplit(halftone, 2),
}
figure, axes = plt.subplots(1, 3, figsize=(11, 4), layout="constrained", sharey=True)
for ax, (name, (train, test)) in zip(axes, images.items(), strict=True):
    proposed = [by_mixture(train, test, stage) for stage in STAGES]
    curves = {
        "proposed": proposed,
        "flattened, PNG": [by_pillow(test, result.decoded, "PNG") for result in proposed],
        "flattened, histogram": [by_histogram(test, result.decoded) for result in proposed],
        "JPEG": [by_pillow(test, test, "JPEG", quality=q) for q in (15, 30, 50, 70, 85, 93, 97)],
    }
    for label, results in curves.items():
        ax.semilogy([r.rate for r in results], [r.error for r in results], ".-", label=label)
    ax.set(title=f"Fig. 2: {name}", xlabel="bits per pixel")

    rates = {label: np.array([r.rate for r in results]) for label, results in curves.items()}
    assert (rates["proposed"] < rates["flattened, histogram"]).all()
    assert rates["proposed"][:3].sum() < rates["flattened, PNG"][:3].sum()
    jpeg_errors = np.interp(rates["proposed"], rates["JPEG"], [r.error for r in curves["JPEG"]])
    assert (jpeg_errors < [r.error for r in proposed])[1:].all()
axes[0].set_ylabel("mean squared error")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)

# %%
# Bleed-through
# -------------
# We add a faint mirror image of the text, as if from the other side of the sheet, and compress the
# page both ways to the same size. JPEG has less error, as in Fig. 2, but it keeps the mirror image;
# look to the right of the heading. Flattening removes most of it and leaves the print sharp, but it
# breaks the faint rule too. The paper has 0.97 bits a pixel at an error of 5.84 for JPEG, and 0.78
# at 7.58 for its own method. The contrast is stretched to show the faint greys.

reverse = ndimage.gaussian_filter(np.roll(228.0 - text[:, ::-1], 18, axis=0), 2)
page = np.clip(text - 0.07 * reverse, 0, 255).astype(np.uint8)
train, patch = np.hsplit(page, 2)
proposed = by_mixture(train, patch, STAGES[1])
rivals = [by_pillow(patch, patch, "JPEG", quality=quality) for quality in range(5, 96)]
jpeg = min(rivals, key=lambda result: abs(result.rate - proposed.rate))
shown = {"Fig. 3: the scan": patch}
for name, result in ("JPEG", jpeg), ("proposed", proposed):
    shown[f"{name}: {result.rate:.2f} bits a pixel, error {result.error:.1f}"] = result.decoded
viz.panels(shown, width=12, vmin=150, vmax=230)

is_bare = morphology.erosion(np.hsplit(text, 2)[1] > 210, np.ones((7, 7)))
bleeding = np.hsplit(0.07 * reverse, 2)[1][is_bare]


def kept(image: np.ndarray) -> float:
    """Give the contrast of the mirror image on bare paper, as a share of what was added."""
    return np.polyfit(-bleeding, image[is_bare], 1)[0]


viz.panels(
    {
        f"JPEG keeps {kept(jpeg.decoded):.0%} of the bleed-through": jpeg.decoded[:130],
        f"the proposed method keeps {kept(proposed.decoded):.0%}": proposed.decoded[:130],
    },
    ncols=1,
    width=6,
    vmin=150,
    vmax=230,
)
assert jpeg.error < proposed.error
assert kept(proposed.decoded) < 0.7 * kept(jpeg.decoded)

# %%
# This depends on the grey of the sheet, which we set to 226. Rounding to multiples of 16 takes both
# it and the mirror image to 224. On a sheet that is only 6 greys darker they are rounded apart, and
# the mirror image becomes *stronger*. The paper does not mention this limit.

darker = restoration.pyramid_flatten(np.maximum(patch, 6) - 6, *STAGES[1])
viz.panels(
    {f"on a darker sheet, the proposed method keeps {kept(darker):.0%}": darker[:130]},
    width=6,
    vmin=150,
    vmax=230,
)
assert kept(darker) > 1

# %%
# Pictures on the page
# --------------------
# Flattening would smear a halftone, so the coder finds those first and treats them more gently.
# The mask covers the picture but for its lightest parts, and none of the text.

mixed = np.hstack([text[:, :450], np.pad(halftone, 16, constant_values=226)])
is_halftone = segmentation.halftone_mask(mixed)
assert not is_halftone[:, :450].any()
assert is_halftone[16:-16, 466:-16].mean() > 0.6
viz.panels({"a page with a halftone": mixed, "Section 2.2: its halftone mask": is_halftone})
plt.show()
