"""
Lossless compression of binary images
=====================================

The main result of R. Kresch, "Morphological image representation for coding applications" (1995),
is a skeleton coder that beats the simple codes of its day and Group 3 fax, though not Group 4.
Here its Tables 8.1 and 8.2 are measured again, on our images, since its own were not available to
us. :doc:`plot_4_boundary_coding` shows how the coder works.
"""

# sphinx_gallery_thumbnail_number = 4
import heapq
import io

import matplotlib.pyplot as plt
import numpy as np
import sample_data
from PIL import Image
from skimage import data, filters, transform

from morphokit import coding, morphology, viz
from morphokit.morphology import skeleton_decomposition, skeletons

# %%
# The coders
# ----------
# Each function gives a size in bytes. The skeleton's is that of a whole stream, with its header and
# checksums. The rivals' are bare: no header or code table is counted.


def by_skeleton(mask: np.ndarray) -> int:
    """Code as the thesis does: 3x3 squares, thinned, with two adaptive models."""
    stream = coding.skeleton_encode(mask, method="thesis", reduction="thin")
    assert np.array_equal(coding.skeleton_decode(stream), mask)
    return len(stream)


def by_tiff(mask: np.ndarray, compression: str, two_dimensional: bool = False) -> int:
    """Code by a method of TIFF. At 200 dpi, Group 3 in 2-D has the thesis's k = 4."""
    file = io.BytesIO()
    options = {292: 1} if two_dimensional else {}  # the tag T4Options
    Image.fromarray(mask).save(
        file, "TIFF", compression=compression, tiffinfo=options, dpi=(200, 200), strip_size=1 << 30
    )
    return sum(Image.open(file).tag_v2[279])  # the tag StripByteCounts


def by_runs(mask: np.ndarray) -> float:
    """Code the lengths of the runs in raster order, with a Huffman code for each colour."""
    starts = np.flatnonzero(np.diff(mask.astype(int), prepend=-1))
    lengths = np.diff(starts, append=mask.size)
    bits = 0
    for color in False, True:
        counts = np.bincount(lengths[mask.take(starts) == color])
        weights = sorted(counts[counts > 0].tolist())
        while len(weights) > 1:
            merged = heapq.heappop(weights) + heapq.heappop(weights)
            heapq.heappush(weights, merged)
            bits += merged
    return bits / 8


def by_quadtree(mask: np.ndarray) -> float:
    """Code a bit for each node above the pixels, to say if it splits, and one for each leaf."""
    side = 1 << (max(mask.shape) - 1).bit_length()
    square = np.pad(mask, [(0, side - length) for length in mask.shape])
    orders = np.concatenate([skeletons.quadtree(each).orders for each in (square, ~square)])
    splits = (orders.size - 1) // 3
    return (splits + np.count_nonzero(orders) + orders.size) / 8


def by_chain_code(mask: np.ndarray, differential: bool = False) -> float:
    """Code the start of each outline, and then 3 bits a step or the entropy of its turns."""
    padded = np.pad(mask, 1).astype(int)
    corners = padded[:-1, :-1] + padded[:-1, 1:] + padded[1:, :-1] + padded[1:, 1:]
    edges = np.count_nonzero(np.diff(padded, axis=0)) + np.count_nonzero(np.diff(padded, axis=1))
    convex = np.count_nonzero(corners == 1)
    straight = np.count_nonzero((corners == 2) & (padded[:-1, :-1] != padded[1:, 1:]))
    turns = np.array([convex, straight, edges - convex - straight])
    holes = morphology.label(1 - padded, connectivity=1).max() - 1
    starts = (morphology.label(padded).max() + holes) * np.log2(mask.size)
    steps = -turns @ np.log2(turns / edges) if differential else 3 * (edges - convex)
    return (starts + steps) / 8


def print_table(columns: list[str], rows: dict[str, list[float]], style: str) -> None:
    """Print rows of numbers under their headings."""
    print(f"{'':26}" + "".join(f"{name:>11}" for name in columns))
    for name, row in rows.items():
        print(f"{name:26}" + "".join(f"{value:11{style}}" for value in row).replace("nan", "  -"))


# %%
# Table 8.1: silhouettes
# ----------------------
# The thesis codes a picture of tools. Ours are a horse, coins and cell nuclei. The table gives bits
# a pixel. Its last two rows are not in the thesis.

scan = data.coins()
coins = morphology.fill_holes(scan > filters.threshold_local(scan, 101, offset=-15))
glow = filters.gaussian(sample_data.nuclei()[:768:2, :768:2], 1.5)
silhouettes = {
    "horse": ~data.horse(),
    "coins": morphology.opening(coins, morphology.disk(2)),
    "nuclei": glow > filters.threshold_otsu(glow),
}
viz.panels({name: ~mask for name, mask in silhouettes.items()})

coders = {
    "Ziv-Lempel": (0.171, lambda mask: by_tiff(mask, "tiff_lzw")),
    "run lengths and Huffman": (0.152, by_runs),
    "quadtree": (0.131, by_quadtree),
    "chain code": (0.091, by_chain_code),
    "skeleton": (0.071, by_skeleton),
    "differential chain code": (np.nan, lambda mask: by_chain_code(mask, differential=True)),
    "morphokit's default": (np.nan, lambda mask: len(coding.skeleton_encode(mask))),
}
rates = {
    name: [published, *(8 * coder(mask) / mask.size for mask in silhouettes.values())]
    for name, (published, coder) in coders.items()
}
print_table(["thesis", *silhouettes], rates, ".3f")
for rival in list(coders)[:4]:
    assert np.less(rates["skeleton"], rates[rival]).all()
assert rates["differential chain code"][1] < rates["skeleton"][1]
assert np.less(rates["morphokit's default"][1:], rates["differential chain code"][1:]).all()

# %%
# Table 8.2: fax pages
# --------------------
# The thesis codes the eight CCITT test pages. Ours are scans of print and of handwriting, enlarged
# to about the resolution of a fax, and a line drawing. The table gives bytes.


def as_fax(scan: np.ndarray, scale: int) -> np.ndarray:
    """Enlarge a grey scan, and find its ink."""
    large = transform.rescale(scan, scale, order=3)
    return large < filters.threshold_sauvola(large, 16 * scale + 1, k=0.15, r=0.5)


terrain = transform.rescale(sample_data.terrain()[:200].astype(float), 3, order=3) // 150
pages = {
    "print": as_fax(data.page(), 3),
    "handwriting": as_fax(data.text(), 3),
    "contour map": morphology.dilation(terrain, np.ones((4, 4))) != terrain,
}
viz.panels({name: ~mask for name, mask in pages.items()})

sizes = {
    "thesis, page 1 (a letter)": [37423, 25967, 20405, 18103, np.nan],
    "thesis, page 4 (dense)": [108075, 81815, 82194, 69275, np.nan],
    "thesis, all eight": [533613, 355127, 325902, 264156, np.nan],
}
for name, mask in pages.items():
    group3 = by_tiff(mask, "group3")
    group3_2d = by_tiff(mask, "group3", two_dimensional=True)
    skeleton = by_skeleton(mask)
    group4 = by_tiff(mask, "group4")
    default = len(coding.skeleton_encode(mask))
    assert group3 > group3_2d > skeleton
    assert (skeleton < group4) == (name == "handwriting")
    assert default < min(skeleton, group4)
    sizes[name] = [group3, group3_2d, skeleton, group4, default]
names = ["G3, 1-D", "G3, 2-D", "skeleton", "G4", "default"]
print_table(names, sizes, ",.0f")

# %%
# As in the thesis, the skeleton beats its four rivals on every silhouette. It beats both kinds of
# Group 3 on our three pages, as on six of the thesis's eight. It loses to Group 4 on print and on
# the map, though not on the handwriting. We do not run the thesis's other two rivals: an earlier
# skeleton coder, which it beats, and JBIG, to which it loses.
# The thesis does not say which chain code it used; a differential one does better on the horse.
# The library's default method, "context", has a stronger model, and beats them all.

figure, ax = plt.subplots(figsize=(8, 3.6), layout="constrained")
columns = ["thesis", *silhouettes]
for k, name in enumerate(list(coders)[:5]):
    relative = np.divide(rates[name], rates["Ziv-Lempel"])
    ax.bar(np.arange(4) + 0.16 * (k - 2), relative, 0.15, label=name)
ax.set_xticks(range(4), columns)
ax.set(title="Table 8.1", ylabel="size, relative to Ziv-Lempel")
figure.legend(loc="outside right upper")

figure, ax = plt.subplots(figsize=(7, 4.6), layout="constrained")
columns = ["thesis, all eight", *pages]
for k, (name, color) in enumerate(zip(names, ["0.8", "0.6", "red", "0.35", "C0"], strict=True)):
    relative = [sizes[column][k] / sizes[column][0] for column in columns]
    ax.bar(np.arange(4) + 0.16 * (k - 2), relative, 0.15, color=color, label=name)
ax.set_xticks(range(4), columns)
ax.set(
    title="Table 8.2: the skeleton coder against fax codes",
    ylabel="size, relative to Group 3 in 1-D",
)
figure.legend(loc="outside lower center", ncols=5)

# %%
# Other generators, and reduced skeletons
# ---------------------------------------
# Section 8.5 asks whether a reduced skeleton codes better: it has fewer points, but they fall apart
# into pieces, each of which needs its place spelled out. The thesis expects RS2 ("interlevel") to
# be best, but does not measure it. The table gives the points and bytes of the horse. RS2 is best
# only for diamonds, and there saves next to nothing. A minimal skeleton by squares has under half
# the points, and saves only 4% of the bytes. For any generator, our coder searches all eight
# neighbours, where the thesis searches those that the generator holds.

square = np.ones((3, 3))
cross = morphology.diamond(1)
families = {"squares": square, "diamonds": cross, "octagons": [square, cross]}
horse = silhouettes["horse"]
print(f"{'':12}" + "".join(f"{name:>24}" for name in families))
lengths = {name: {} for name in families}
for reduction in None, "higher", "interlevel", "minimal":
    cells = []
    for name, footprint in families.items():
        found = skeleton_decomposition(horse, footprint)
        points = len(found.reduce(reduction) if reduction else found)
        stream = coding.skeleton_encode(
            horse, method="thesis", footprint=footprint, reduction=reduction
        )
        assert np.array_equal(coding.skeleton_decode(stream), horse)
        lengths[name][reduction] = len(stream)
        cells.append(f"{points:6} points{len(stream):5} bytes")
    print(f"{reduction or 'whole':12}" + "".join(cells))
for name, by_reduction in lengths.items():
    is_best = by_reduction["interlevel"] == min(by_reduction.values())
    assert is_best == (name == "diamonds")
assert lengths["squares"]["minimal"] < lengths["squares"][None]
plt.show()
