"""
A progressive codec
===================

Chapters 8 and 9 of R. Kresch, "Morphological image representation for coding applications" (1995).
Each erosion is coded given the next, so only the ultimate erosions need their places spelled out.
The thesis's images are gone, and its tables are measured again on ours.
"""

import io

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image
from skimage import data, filters, metrics, transform

from morphokit import coding, graph, morphology, segmentation, viz

box = np.ones((3, 3))
coins = morphology.opening(morphology.fill_holes(data.coins()[160:290, 20:210] > 110), box)
coins = morphology.dilation(coins, morphology.disk(5))
points = morphology.skeleton_decomposition(coins).to_image()
layer = morphology.erosion(coins, np.ones((15, 15)), mode="constant")
viz.panels(
    {
        "Figs. 8.2-8.4: skeleton, ultimate erosions": coins
        + 1 * (points > 0)
        + 2 * morphology.ultimate_erosion(coins),
        "Figs. 8.5-8.8: what order 7 adds": coins + 1 * layer + 2 * (points == 8),
    }
)
stream = coding.skeleton_encode(~data.horse())
prefixes = coding.stream_info(stream)["prefixes"]
viz.panels(
    {
        f"first {n} bytes": coding.skeleton_decode(stream[:n], min_order=k)
        for k, n in prefixes.items()
    }
)

# %%
# Tables 8.1 to 8.3, in bits per pixel. As in the thesis, its two models lose to Group 4.


def saved(image: np.ndarray, kind: str, **options: object) -> io.BytesIO:
    Image.fromarray(image).save(file := io.BytesIO(), kind, **options)
    return file


camera = data.camera()[::2, ::2]
regions = graph.binary_partition_tree(camera).cut(n_regions=150)
mosaic = segmentation.mosaic(camera, regions).astype(np.uint8)
grey = {f"camera, {n} bits": camera >> 8 - n for n in (8, 5, 3)}
grey |= {"mosaic": mosaic, "map": np.uint8(regions % 5)}
masks = {"horse": ~data.horse(), "page": data.page() < filters.threshold_sauvola(data.page())}
print(f"{'':16}{'thesis':>8}{'context':>8}{'peer':>8}")
for name, image in (masks | grey).items():
    sizes = [len(coding.skeleton_encode(image, method=method)) for method in ("thesis", "context")]
    if image.dtype == bool:
        sizes.append(sum(Image.open(saved(image, "TIFF", compression="group4")).tag_v2[279]))
    else:
        sizes.append(saved(image, "PNG").tell())
    rates = "".join(f"{8 * size / image.size:8.3f}" for size in sizes)
    print(f"{name:16}{rates}", "Group 4" if image.dtype == bool else "PNG")
viz.panels(
    {"Fig. 8.9: 3 bits": grey["camera, 3 bits"], "mosaic": mosaic, "Fig. 8.11: map": grey["map"]}
)
ramp = np.tile(np.arange(60), (30, 1))
shown = {"Fig. 8.10: a ramp": ramp, "a staircase": ramp // 12}
viz.panels(
    {
        f"{name}'s points": (x + 1) / x.max()
        + 2 * (morphology.skeleton_decomposition(x).to_image() > 0)
        for name, x in shown.items()
    },
    width=8,
)

# %%
# An opening keeps edges where a mean blurs them. The hybrid coder stores a mosaic without loss,
# and the rest as JPEG; the thesis reports 0.80 bits a pixel at 30.4 dB.

means = transform.downscale_local_mean(camera, 8).repeat(8, 0).repeat(8, 1)
opened = morphology.opening(camera, np.ones((8, 8)))
viz.panels(
    {
        "Fig. 9.2: box means": means,
        "their rest": camera - means,
        "opening": opened,
        "its rest": camera - opened,
    }
)
rest = saved(np.uint8((camera + 128.0 - mosaic).clip(0, 255)), "JPEG", quality=20, optimize=True)
rate = 8 * (rest.tell() + len(coding.skeleton_encode(mosaic, orders=[]))) / camera.size
decoded = np.uint8((mosaic - 128.0 + Image.open(rest)).clip(0, 255))
score = metrics.peak_signal_noise_ratio(camera, decoded)
viz.panels(
    {
        "Fig. 9.5: mosaic": mosaic,
        "rest": np.array(Image.open(rest)),
        f"{rate:.2f} bits, {score:.1f} dB": decoded,
    }
)
plt.show()
