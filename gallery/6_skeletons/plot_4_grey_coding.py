"""
Compression of grey images, maps and mosaics
============================================

A grey skeleton codes an image as flat squares. That suits maps and segmented images, which are flat
with sharp edges, and does not suit photographs. Section 8.7 and Chapter 9 of R. Kresch,
"Morphological image representation for coding applications" (1995), measure this, and then share
the work between the skeleton and a linear coder. Our images stand in for the thesis's.
"""

# sphinx_gallery_thumbnail_number = 2
import heapq
import io

import matplotlib.pyplot as plt
import numpy as np
import sample_data
from PIL import Image
from scipy import ndimage as ndi
from skimage import color, data, metrics, util

from morphokit import coding, filters, graph, morphology, segmentation, viz


def watershed_mosaic(image: np.ndarray, n_regions: int) -> np.ndarray:
    """Paint each region of a watershed with its mean."""
    gradient = filters.morphological_gradient(image, np.ones((3, 3)))
    regions = graph.watershed_hierarchy(gradient).cut(n_regions=n_regions)
    return segmentation.mosaic(image, regions).round().astype(np.uint8)


photo = util.img_as_ubyte(color.rgb2gray(data.astronaut()))[:256, 100:356]
heights = sample_data.terrain()[100:228, 100:228]
layers = np.digitize(heights, np.quantile(heights, [0.2, 0.4, 0.6, 0.8])).astype(np.uint8)
images = {
    "8 bits": photo,
    "5 bits": photo >> 3,
    "3 bits": photo >> 5,
    "mosaic": watershed_mosaic(photo, 80),
    "map": layers,
}
titles = "Fig. 8.9a: 8 bits", "b: 5 bits", "c: 3 bits", "d: mosaic"
viz.panels(dict(zip(titles, images.values(), strict=False)), ncols=2, width=7)
viz.panels({"Fig. 8.11: a map of five heights": layers}, width=4.5, cmap="terrain")

# %%
# Table 8.3
# ---------
# Bits a pixel, with the thesis's in brackets. "Binary skeleton" codes the mask of each value by
# itself. For lossless JPEG we count the Huffman code of its best predictor, without a header.


def by_skeleton(image: np.ndarray) -> int:
    """Give the bytes of the thesis's coder."""
    return len(coding.skeleton_encode(image, method="thesis"))


def by_layers(image: np.ndarray) -> float:
    """Give the bytes of one binary skeleton for each value but 0, if there are few."""
    values = np.unique(image)[1:]
    return sum(by_skeleton(image == value) for value in values) if values.size < 8 else np.nan


def by_lzw(image: np.ndarray) -> int:
    """Give the bytes of the Ziv-Lempel-Welch code in a TIFF file."""
    file = io.BytesIO()
    Image.fromarray(image).save(file, "TIFF", compression="tiff_lzw", strip_size=1 << 30)
    return sum(Image.open(file).tag_v2[279])  # the tag StripByteCounts


def by_lossless_jpeg(image: np.ndarray) -> float:
    """Give the bytes of each error's length, in a Huffman code, and of its digits."""
    padded = np.pad(image.astype(int), [(1, 0), (1, 0)])
    west = padded[1:, :-1]
    north = padded[:-1, 1:]
    corner = padded[:-1, :-1]
    predictions = [west, north, corner, west + north - corner, (west + north) // 2]
    predictions += [west + (north - corner) // 2, north + (west - corner) // 2]
    sizes = []
    for prediction in predictions:
        lengths = np.ceil(np.log2(abs(image - prediction) + 1))
        bits = lengths.sum()
        weights = sorted(np.unique(lengths, return_counts=True)[1].tolist())
        while len(weights) > 1:
            merged = heapq.heappop(weights) + heapq.heappop(weights)
            heapq.heappush(weights, merged)
            bits += merged
        sizes.append(bits / 8)
    return min(sizes)


coders = {
    "Ziv-Lempel": (by_lzw, ["4.74", "2.12", "1.35", "1.02", "2.39"]),
    "lossless JPEG": (by_lossless_jpeg, ["7.06", "2.67", "1.04", "-", "1.61"]),
    "binary skeleton": (by_layers, ["-", "-", "1.21", "-", "1.51"]),
    "grey skeleton": (by_skeleton, ["7.55", "2.37", "0.72", "0.52", "1.42"]),
    "morphokit's default": (lambda image: len(coding.skeleton_encode(image)), ["-"] * 5),
}
rates = {}
print(f"{'':20}" + "".join(f"{name:>13}" for name in images))
for name, (coder, published) in coders.items():
    rates[name] = np.array([8 * coder(image) / image.size for image in images.values()])
    cells = [f"{x:6.2f} ({given:>4})" for x, given in zip(rates[name], published, strict=True)]
    print(f"{name:20}" + "".join(cells).replace("nan", "  -"))
best_rival = np.nanmin([rates[name] for name in list(coders)[:3]], axis=0)
assert rates["grey skeleton"][0] > best_rival[0]
assert (rates["grey skeleton"][2:] < 0.95 * best_rival[2:]).all()

# %%
# As in the thesis, the grey skeleton loses on the photograph and wins on the flat images. Our
# photograph even grows beyond its 8 bits a pixel. Fine texture spoils the gain: on 3 bits of
# ``data.camera()``, with its grass, the skeleton only draws level with Ziv-Lempel. A slope needs an
# element for every grey level, and a plateau only one.

hill = np.rint(30 * np.sin(np.linspace(0, np.pi, 61)) ** 2).astype(int)
figure, axes = plt.subplots(1, 2, figsize=(9, 3), sharey=True, layout="constrained")
for ax, name, signal in zip(axes, ["Fig. 8.10a", "b"], [hill, hill // 10 * 10], strict=True):
    skeleton = morphology.skeleton_decomposition(signal)
    orders = skeleton.orders[:, 0]
    ax.bar(skeleton.points[:, 0], skeleton.values, 2 * orders + 1, fill=False, edgecolor="tab:blue")
    ax.stairs(signal, np.arange(62) - 0.5, color="k", linewidth=2)
    ax.set_title(f"{name}: {len(skeleton)} elements")

# %%
# Linear and morphological pyramids
# ---------------------------------
# A mean blurs each edge, so the outline of the coat shows in *every* band of the linear pyramid.
# An opening of the same size leaves edges sharp. Each bright feature goes into the one band that
# matches its width, and the coat's outline into none.

photo = data.camera()[::2, ::2]
sides = 3, 7, 15
pyramids = {
    "Fig. 9.2a": ("mean", [ndi.uniform_filter(photo.astype(float), side) for side in sides]),
    "Fig. 9.2b": ("opening", [morphology.opening(photo, np.ones((n, n))) * 1.0 for n in sides]),
}
for number, (name, levels) in pyramids.items():
    bands = -np.diff([photo, *levels], axis=0)
    panels = {f"{number}: {name}, side {n}": x for n, x in zip(sides, levels, strict=True)}
    panels |= {f"band up to {n}": 128 + 2 * band for n, band in zip(sides, bands, strict=True)}
    viz.panels(panels, ncols=3, width=8, vmin=0, vmax=255)

# %%
# A hybrid coder
# --------------
# The skeleton stores the mosaic, and with it the edges, without loss. JPEG stores the smooth rest.
# The thesis reports 0.52 + 0.28 = 0.80 bits a pixel at 30.4 dB, on an image of 512x512 pixels, and
# calls the experiment preliminary. It makes no comparison with JPEG alone, which is better here.


def through_jpeg(image: np.ndarray, rate: float) -> tuple[np.ndarray, float]:
    """Give the best JPEG copy within a rate, and its bits a pixel."""
    for quality in range(95, 0, -1):
        file = io.BytesIO()
        Image.fromarray(image).save(file, "JPEG", quality=quality, optimize=True)
        used = 8 * file.tell() / image.size
        if used <= rate:
            break
    return np.array(Image.open(file)), used


photo = data.camera()
mosaic = watershed_mosaic(photo, 300)
mosaic_rate = 8 * by_skeleton(mosaic) / photo.size
difference = (photo + 128.0 - mosaic).clip(0, 255).astype(np.uint8)
rest, rest_rate = through_jpeg(difference, 0.28)
hybrid = (mosaic - 128.0 + rest).clip(0, 255).astype(np.uint8)
plain, plain_rate = through_jpeg(photo, mosaic_rate + rest_rate)
hybrid_score = metrics.peak_signal_noise_ratio(photo, hybrid)
plain_score = metrics.peak_signal_noise_ratio(photo, plain)
assert plain_score > hybrid_score
panels = {
    "Fig. 9.5a: original": photo,
    f"b: mosaic, {mosaic_rate:.2f} bits a pixel": mosaic,
    f"c: difference, {rest_rate:.2f} bits": rest,
    f"d: their sum, {mosaic_rate + rest_rate:.2f} bits, {hybrid_score:.1f} dB": hybrid,
    f"JPEG alone, {plain_rate:.2f} bits, {plain_score:.1f} dB": plain,
}
viz.panels(panels, ncols=3, vmin=0, vmax=255)
plt.show()
