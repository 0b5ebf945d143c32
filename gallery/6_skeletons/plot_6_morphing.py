"""
Morphing one shape into another
===============================

Morphological interpolation changes an outline well, but cannot move or turn a shape; an affine map
does the opposite. M. Iwanowski and J. Serra, "The morphological-affine object deformation" (ISMM
2000), combine them. Both shapes go to a *central position*, are interpolated there, and each result
is carried part of the way from the first pose to the second.
"""

# sphinx_gallery_thumbnail_number = 1
import matplotlib.pyplot as plt
import numpy as np
from matplotlib import animation
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage as ndi
from skimage import data, draw
from skimage.transform import rotate

from morphokit import measure, morphology, transform, viz

horse = np.zeros((250, 640), bool)
horse[8:90, 8:108] = ~data.horse()[::4, ::4]
FISH_CENTER = np.array([165, 540])
FISH_TILT = 140  # degrees, anticlockwise from heading right
fish = np.zeros_like(horse)
fish[draw.ellipse(165, 545, 30, 68)] = True
fish[draw.polygon([165, 135, 195], [508, 452, 452])] = True
fish = rotate(fish, FISH_TILT, center=FISH_CENTER[::-1])


def overlay(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Show one mask in orange, one in blue, and what they share in white."""
    return np.dstack([1.0 * first, 0.6 * first + 0.4 * second, 1.0 * second])


def overlap(first: np.ndarray, second: np.ndarray) -> float:
    """Give the intersection over the union."""
    return (first & second).sum() / (first | second).sum()


def trail(steps: np.ndarray) -> np.ndarray:
    """Paint the steps of a morph into one picture, each in its own colour."""
    numbers = np.arange(1, len(steps) + 1)
    return viz.color_labels(np.max(steps * numbers[:, None, None], axis=0))


shares = np.linspace(0, 1, 5)
steps = transform.morph_shapes(horse, fish, shares)
viz.panels({"From a horse to a fish, in four steps": trail(steps)}, width=9)

# %%
# The central position
# --------------------
# Without help, the centroids are matched, and the directions of the longest straight segments that
# fit inside. `~morphokit.transform.morph_shapes` does that itself; here it is spelled out, in order
# to be drawn. Each panel is cropped around its shape, and white is where the two overlap.


def own_axes(mask: np.ndarray) -> np.ndarray:
    """Give the directions across and along a shape's longest intercept, as columns."""
    angle = np.radians(measure.longest_intercept(mask)[1])
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def centered(mask: np.ndarray, origin: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """Resample a mask along two axes, with `origin` in the middle of the picture."""
    offset = origin - axes @ (82, 110)
    return ndi.affine_transform(1.0 * mask, axes, offset, (164, 220), order=1) >= 0.5


def close_up(mask: np.ndarray) -> np.ndarray:
    """Crop a mask around its centroid."""
    return centered(mask, np.argwhere(mask).mean(axis=0), np.eye(2))


def sides(mask: np.ndarray) -> np.ndarray:
    """Measure the smallest rectangle around a shape along its own axes."""
    return np.ptp(np.argwhere(mask) @ own_axes(mask), axis=0) + 1


central_horse = centered(horse, np.argwhere(horse).mean(axis=0), own_axes(horse))
zooms = {None: 1, "bbox": sides(fish) / sides(horse), "area": np.sqrt(fish.sum() / horse.sum())}
central_fish = {}
for scale, zoom in zooms.items():
    # An intercept has no head or tail, so try both.
    axes = own_axes(fish) * zoom
    poses = [centered(fish, np.argwhere(fish).mean(axis=0), sign * axes) for sign in (1, -1)]
    central_fish[scale] = max(poses, key=lambda pose: (pose & central_horse).sum())

viz.panels(
    {
        "Fig. 1a: the first set": close_up(horse),
        "b: the central position": overlay(central_horse, central_fish["area"]),
        "c: the second set": close_up(fish),
        "d: a quarter of the way": close_up(steps[1]),
        "e: half": close_up(steps[2]),
        "f: three quarters": close_up(steps[3]),
    }
)

# %%
# The automatic pose knows nothing of heads: it turns the horse's head into the fish's tail. Three
# control points on each shape can set the pose instead. Here they lay head on head and back on
# back, so the horse turns further.

on_horse = np.array([[42, 56], [42, 100], [16, 56]])
tilt = np.radians(FISH_TILT)
forwards = np.array([-np.sin(tilt), np.cos(tilt)])
upwards = np.array([-np.cos(tilt), -np.sin(tilt)])
on_fish = FISH_CENTER + np.array([0 * forwards, 73 * forwards, 40 * upwards])
horse_to_fish = np.linalg.solve(on_horse[1:] - on_horse[0], on_fish[1:] - on_fish[0]).T
laid_horse = centered(horse, on_horse[0], np.eye(2))
laid_fish = centered(fish, on_fish[0], horse_to_fish)
guided = transform.morph_shapes(horse, fish, shares, control_points=[on_horse, on_fish])

_, (left, right) = plt.subplots(
    1, 2, figsize=(10, 3), width_ratios=[2.56, 1.4], layout="constrained"
)
left.imshow(trail(guided))
for points in on_horse, on_fish:
    left.plot(*points[[1, 0, 2]].T[::-1], "w.-")
left.set(title="Fig. 2: the control points, and the steps between", xticks=[], yticks=[])
right.imshow(overlay(laid_horse, laid_fish))
right.set(title="the central position", xticks=[], yticks=[])

# %%
# Three ways to match the sizes
# -----------------------------
# The titles of Fig. 3 give the intersection over union. Without rescaling, the whole change of size
# is left to the interpolation, and the horse's outline is swallowed early (first row of Fig. 4).
# As in the paper, equal areas keep the finest outline: the tail stays apart in the last row.

names = {None: "no rescaling", "bbox": "smallest rectangle", "area": "equal areas"}
scores = {scale: overlap(central_horse, pose) for scale, pose in central_fish.items()}
pictures = {"Fig. 3a: the sets": overlay(close_up(horse), close_up(fish))}
for letter, scale in zip("bcd", names, strict=True):
    title = f"{letter}: {names[scale]}, {scores[scale]:.2f}"
    pictures[title] = overlay(central_horse, central_fish[scale])
viz.panels(pictures)
assert min(scores["bbox"], scores["area"]) > scores[None] + 0.03
assert scores["area"] > scores["bbox"]

pictures = {}
for letter, scale in zip("abc", names, strict=True):
    for share in 0.2, 0.4, 0.6, 0.8:
        step = transform.morph_shapes(horse, fish, share, scale=scale)
        title = f"Fig. 4{letter}: {names[scale]}" if share == 0.2 else letter
        pictures[f"{title}, {share}"] = close_up(step)
viz.panels(pictures, ncols=4)

# %%
# What the affine map adds
# ------------------------
# Between a horse and a turned copy of it, the shape halfway is known. Interpolation alone, the
# method that the paper improves on, loses the head and the legs. Titles give the intersection over
# union with the horse turned by 35°.

upright = np.pad(~data.horse()[::3, ::3], 30)
turned = rotate(upright, 70)
truth = rotate(upright, 35)
alone = transform.interpolate_sets(upright, turned)
combined = transform.morph_shapes(upright, turned)
viz.panels(
    {
        "A horse, and one turned by 70°": overlay(upright, turned),
        f"interpolation alone: {overlap(alone, truth):.2f}": alone,
        f"with the affine map: {overlap(combined, truth):.2f}": combined,
    }
)
assert overlap(combined, truth) > overlap(alone, truth) + 0.2

# %%
# An animated title
# -----------------
# As in the paper, each letter is morphed automatically, without rescaling, and the frames are then
# closed. Letters turn, because their longest intercepts differ. Strokes that share little can come
# apart halfway, as from N to O; thinner letters than these bold ones do so more often.


def glyph(character: str) -> np.ndarray:
    """Render a bold letter."""
    canvas = Image.new("L", (70, 70))
    font = ImageFont.load_default(56)
    ImageDraw.Draw(canvas).text((35, 35), character, 255, font, "mm", stroke_width=2)
    return np.array(canvas) > 128


shares = np.linspace(0, 1, 13)
letters = [
    transform.morph_shapes(glyph(start), glyph(end), shares, scale=None)
    for start, end in zip("INTER", "MORPH", strict=True)
]
frames = [morphology.closing(frame) for frame in np.concatenate(letters, axis=2)]
viz.panels({"Fig. 5: from INTER to MORPH": np.vstack(frames[::3])}, width=5)

ax = viz.panels({"Fig. 5 in motion": frames[0]}, width=5)[0]
there_and_back = frames + frames[::-1]
movie = animation.FuncAnimation(ax.figure, ax.images[0].set_data, there_and_back, interval=150)
plt.show()
