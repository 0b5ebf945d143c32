"""
Second-generation connectivity: stop leakage through thin links
===============================================================

An area filter should remove small objects. But a small object that touches a large one, even by
one pixel, is part of it and stays. This is *leakage*. P. Salembier, A. Oliveras and L. Garrido,
"Antiextensive connected operators for image and sequence processing" (1998), cure it in Section
III.B by splitting each component at its thin links with a watershed, while they build the tree.

Like theirs, our image is a frame of a head-and-shoulders clip, with a caption whose last character
touches the speaker's shirt.
"""

# sphinx_gallery_thumbnail_number = 3
import matplotlib.pyplot as plt
import numpy as np
import sample_data
from PIL import Image, ImageDraw, ImageFont
from skimage import data

from morphokit import filters, morphology, segmentation, viz

frame = Image.fromarray(sample_data.carphone()[0]).convert("L")
caption = Image.new("1", frame.size)
ImageDraw.Draw(caption).text((52, 118), "MPEG4", 1, ImageFont.load_default(15))
letters = morphology.dilation(np.array(caption), np.ones((2, 2)))  # in bold
image = np.where(letters, np.uint8(170), frame)

# %%
# Splitting one threshold
# -----------------------
# At level 70, thin links join the roof to the window, and the "4" to the shirt (b). The markers of
# a component are its erosion and the summits of its distance function (d). They share it out by a
# watershed of that distance, or of the image's gradient, which cuts those links (e, f). The summits
# alone split it too much (h, i).

mask = image >= 70
depth = morphology.distance_transform(mask, metric="chessboard")
summits = morphology.local_maxima(depth)
markers = morphology.erosion(mask, np.ones((3, 3))) | summits
gradient = filters.morphological_gradient(image, np.ones((3, 3)))


def share_out(relief: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    """Split the mask by a watershed, and colour the pieces."""
    pieces = segmentation.watershed(relief, morphology.label(seeds), mask=mask)
    pieces[mask & (pieces == 0)] = pieces.max() + 1  # a component without a marker stays whole
    return viz.color_labels(pieces)


viz.panels(
    {
        "Fig. 6a: original": image,
        "Fig. 6b: components at level 70": viz.color_labels(morphology.label(mask, connectivity=1)),
        "Fig. 6c: minus the distance": -np.sqrt(depth),
        "Fig. 6d: markers, erosion by 3x3": markers,
        "Fig. 6e: geometric split": share_out(-depth, markers),
        "Fig. 6f: grey-level split": share_out(gradient, markers),
        "Fig. 6g: markers, ultimate erosion": summits,
        "Fig. 6h: geometric split": share_out(-depth, summits),
        "Fig. 6i: grey-level split": share_out(gradient, summits),
    }
)

# %%
# Filtering with each connectivity
# --------------------------------
# Fig. 7 is an area open-close of 100 pixels. Every character is smaller than that, but with the
# usual connectivity the "4" stays, as part of the shirt (b). The older cure, connectivity by an
# opening (c), leaves a stump of it. The watershed removes it (d, e), but only because the link is
# thin: the "4" stays if it is moved further onto the shirt.
#
# The paper also finds that the watershed preserves contours and the opening does not. Here the
# opening makes them blockier, but all three cures keep about the same share of the strong edges.


def open_close(picture: np.ndarray, size: int = 0, method: str = "distance") -> np.ndarray:
    """Remove the structures under 100 pixels, after splitting by a square of this size."""
    options = {"split": np.ones((size, size)), "split_method": method} if size else {}
    opened = morphology.attribute_opening(picture, "area", 100, **options)
    return morphology.attribute_closing(opened, "area", 100, **options)


def caption_left(result: np.ndarray) -> int:
    """Count the pixels of the caption that are still bright."""
    return np.count_nonzero(result[letters] > 100)


def steps(picture: np.ndarray) -> np.ndarray:
    """List the differences between neighbours, above the caption."""
    top = picture[:115].astype(int)
    return np.abs(np.concatenate([np.diff(top, axis=axis).ravel() for axis in (0, 1)]))


def edges_kept(result: np.ndarray) -> float:
    """Give the share of the steps of 30 or more that keep at least half their height."""
    before = steps(image)
    return float(np.mean((steps(result) >= before / 2)[before >= 30]))


usual = open_close(image)
by_opening = open_close(image, 3, "opening")
geometric = open_close(image, 3, "distance")
grey_level = open_close(image, 3, "gradient")
results = {
    "Fig. 7a: original": image,
    "Fig. 7b: 4-connectivity": usual,
    "Fig. 7c: by opening, 3x3": by_opening,
    "Fig. 7d: geometric, size 3": geometric,
    "Fig. 7e: grey-level, size 3": grey_level,
}
axes = viz.panels(results, vmin=0, vmax=255)
for ax, result in zip(axes, results.values(), strict=True):
    ax.set_xlabel(f"caption: {caption_left(result)} pixels; edges kept: {edges_kept(result):.0%}")
axes[0].figure.set_figheight(6.6)
for split in geometric, grey_level:
    assert caption_left(split) < caption_left(usual) / 4
    assert caption_left(split) < caption_left(by_opening) / 2

# %%
# The caption, close up:

close_up = np.s_[100:, 45:125]
viz.panels(
    {title: result[close_up] for title, result in results.items() if result is not geometric},
    ncols=2,
    width=7,
    vmin=0,
    vmax=255,
)

# %%
# Larger markers
# --------------
# With a size of 20 the opening is useless, and both watersheds draw *false contours*: pixels with
# a gradient of 20 or more, where the original has less. The paper finds that the grey-level
# watershed draws fewer. That holds on the cameraman, but not on our frame, nor on scikit-image's
# astronaut and coins. The count is our own measure, and with a threshold of 10 the two watersheds
# are much closer.


def false_contours(result: np.ndarray, original: np.ndarray) -> int:
    """Count the pixels that lie on an edge of the result, but on none of the original."""
    after = filters.morphological_gradient(result, np.ones((3, 3)))
    before = filters.morphological_gradient(original, np.ones((3, 3)))
    return np.count_nonzero((after >= 20) & (before < 20))


cameraman = np.array(Image.fromarray(data.camera()).reduce(2))[20:164, 40:216]
for picture in cameraman, image:
    by_distance = open_close(picture, 20, "distance")
    by_gradient = open_close(picture, 20, "gradient")
    n_by_distance = false_contours(by_distance, picture)
    n_by_gradient = false_contours(by_gradient, picture)
    viz.panels(
        {
            "Original": picture,
            "Fig. 8a: by opening, 20x20": open_close(picture, 20, "opening"),
            f"Fig. 8b: geometric, {n_by_distance} false": by_distance,
            f"Fig. 8c: grey-level, {n_by_gradient} false": by_gradient,
        },
        width=11,
        vmin=0,
        vmax=255,
    )
    assert (n_by_gradient < n_by_distance) == (picture is cameraman)

# %%
# The opposite: clustering
# ------------------------
# Eq. 3 loosens connectivity instead, so that objects count as one if their dilations touch. The
# same area opening now keeps the letters, since together they are large, and still removes the
# specks that lie apart from them.

specks = np.random.default_rng(0).random(letters.shape) < 0.002
page = (letters | morphology.dilation(specks))[70:]
plain = morphology.attribute_opening(page, "area", 100)
clustered = morphology.attribute_opening(page, "area", 100, cluster=np.ones((5, 5)))
viz.panels(
    {
        "Letters and specks": page,
        "Area opening, 100 pixels": plain,
        "Eq. 3: clustered by 5x5": clustered,
    }
)
assert clustered[letters[70:]].all()
assert plain[letters[70:]].mean() < 0.5
plt.show()
