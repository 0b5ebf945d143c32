"""
Affine-invariant smoothing and shape matching
=============================================

How can a shape be recognised when it is seen at a slant, in another light and partly hidden?
J. L. Lisani, L. Moisan, P. Monasse and J. M. Morel, "Affine invariant mathematical morphology
applied to a generic shape recognition algorithm" (ISMM 2000), take the level lines, which do not
depend on the light. They smooth them in a way that commutes with shears, cut them into pieces, and
describe each piece in a frame of its own.
"""

# sphinx_gallery_thumbnail_number = 1
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
import sample_data
from scipy import ndimage as ndi
from skimage import color, data, draw, registration

from morphokit import morphology, viz
from morphokit.measure import contours


def cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Give the signed areas of the parallelograms between two lists of vectors."""
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


# %%
# Inflexions and bitangents
# -------------------------
# An affine map keeps the points at which a curve changes its sense of turning, and the lines that
# touch it twice. Each such bitangent closes a pocket, inside or outside the shape.

horse = ~data.horse()[::2, ::2]
curve = contours.smooth(max(contours.level_lines(horse, 0.5), key=len), 3)
edges = np.diff(curve, axis=0)
turns_left = cross(np.roll(edges, 1, axis=0), edges) > 0
inflexions = curve[:-1][turns_left != np.roll(turns_left, 1)]

_, ax = plt.subplots(figsize=(7, 6), layout="constrained")
ax.plot(*curve.T[::-1], "k")
ax.plot(*inflexions.T[::-1], "^", color="C0", markersize=5, label="inflexions")
for pocket in contours.shape_elements(curve, min_area=30)[1]:
    ax.fill(*pocket.T[::-1], color="C1", alpha=0.3)
    (lid,) = ax.plot(*pocket[[0, -1]].T[::-1], ".-", color="C3")
lid.set_label("bitangents of pockets over 30 pixels")
ax.set(title="Fig. 1: inflexions, bitangents and their areas", aspect="equal", xticks=[], yticks=[])
ax.invert_yaxis()
ax.legend(loc="upper left")

# %%
# A frame for each piece
# ----------------------
# For similarities, the frame is a reference line (RD) and the next tangents across it (N1, N2),
# which meet it at R1 and R2. For affine maps, R1 is the centroid of a pocket, R2 that of its deep
# part, and R3 lies on the parallel to the bitangent. The nine marked points are the piece's code.


def pocket_centroid(piece: np.ndarray) -> np.ndarray:
    """Give the centroid of the area between a piece and its chord."""
    following = np.roll(piece, -1, axis=0)
    weights = cross(piece, following)
    return weights @ (piece + following) / (3 * weights.sum())


_, axes = plt.subplots(2, 2, figsize=(9, 8), layout="constrained")
for (left, right), number, invariance in zip(axes, (2, 3), ("similarity", "affine"), strict=True):
    codes, pieces = contours.shape_elements(curve, invariance=invariance, min_area=300)
    chosen = np.argmin([np.linalg.norm(piece.mean(axis=0) - (30, 110)) for piece in pieces])
    code = codes[chosen]
    piece = pieces[chosen]

    # Three points that are known in both frames give the map from the piece's own to the image's.
    if invariance == "affine":
        third_own = np.zeros(2)
        third = pocket_centroid(piece)
    else:
        quarter_turn = np.array([[0, 1], [-1, 0]])
        third_own = code[0] + (code[-1] - code[0]) @ quarter_turn
        third = piece[0] + (piece[-1] - piece[0]) @ quarter_turn
    own = np.column_stack([[code[0], code[-1], third_own], np.ones(3)])
    *matrix, origin = np.linalg.solve(own, [piece[0], piece[-1], third])
    normalized = (piece - origin) @ np.linalg.inv(matrix)

    if invariance == "affine":
        deep = (0, -np.sign(code[0, 1]))  # away from the bitangent
        marks = {"R1": (0, 0), "R2": deep, "R3": (0.2, 0)}
        lines = [code[[0, -1]], [deep, (0, 0), (0.2, 0)]]
    else:
        marks = {"R1": (0, 0), "R2": (1, 0), "RD": (0.75, 0), "N1": (0, 0.3), "N2": (1, 0.3)}
        lines = [[(-0.1, 0), (1.1, 0)], *([(x, -0.45), (x, 0.45)] for x in (0, 1))]
    left.plot(*curve.T[::-1], color="0.7")
    left.plot(*piece.T[::-1], "C0", linewidth=2.5)
    right.plot(*normalized.T, "C0", linewidth=2.5)
    right.plot(*code.T, "ko")
    for line in map(np.array, lines):
        left.plot(*(line @ matrix + origin).T[::-1], "C3", linewidth=1)
        right.plot(*line.T, "C3", linewidth=1)
    for name, mark in (marks | {"P1": code[0], "P2": code[-1]}).items():
        in_image = np.dot(mark, matrix) + origin
        shift = (3, 3) if name in {"R1", "R3", "N1", "N2"} else (3, -10)
        left.annotate(name, in_image[::-1], shift, textcoords="offset points", fontsize=9)
        right.annotate(name, mark, (4, 4), textcoords="offset points")
    left.set(title=f"Fig. {number}: the {invariance} frame", aspect="equal", xticks=[], yticks=[])
    left.invert_yaxis()
    right.margins(0.12)
    right.set_title("the normalised piece and its code")

# %%
# Matching two frames of a film
# -----------------------------
# In the paper, a man raises his forearm over his face, which breaks the level lines there. In our
# clip he only talks, so we draw the arm. Pieces of the lines still match, and share a colour. A
# match counts as right if both its ends agree, within 8 pixels, with the optical flow. Pieces that
# run along the picture's border are left out.
#
# The paper shows some right matches; we also show the wrong ones, dotted. There are many, since the
# stripes of the seat resemble each other, and after an affine map so do most simple pockets. With
# frame 60, in which he has turned and opened his mouth, most matches of both kinds are wrong.


def smooth_lines(picture: np.ndarray, levels: np.ndarray) -> list[np.ndarray]:
    """Trace and smooth the long level lines of a picture."""
    return [contours.smooth(x, 3) for x in contours.level_lines(picture, levels, min_length=80)]


def describe(curves: list[np.ndarray], shape: tuple, invariance: str) -> tuple[list, list]:
    """Give the codes and the pieces of some curves, less those at the border of the picture."""
    codes = []
    pieces = []
    for line in curves:
        found = contours.shape_elements(line, invariance=invariance, min_area=15)
        for code, piece in zip(*found, strict=True):
            if piece.min() > 1 and (piece.max(axis=0) < np.subtract(shape, 2)).all():
                codes.append(code)
                pieces.append(piece)
    return codes, pieces


def show_matches(name: str, views: list, curves: list, to_first: Callable) -> dict[str, int]:
    """Draw the matches by both methods, and count those that `to_first` confirms."""
    axes = viz.panels(dict(enumerate(views * 2)), ncols=2, width=9, vmin=0, vmax=255)
    n_right = {}
    for (left, right), invariance in zip(axes.reshape(2, 2), ("similarity", "affine"), strict=True):
        codes, pieces = describe(curves[0], views[0].shape, invariance)
        other_codes, other_pieces = describe(curves[1], views[1].shape, invariance)
        pairs = contours.match(codes, other_codes, max_distance=0.025)
        n_right[invariance] = 0
        for k, (i, j) in enumerate(pairs):
            misses = to_first(other_pieces[j][[0, -1]]) - pieces[i][[0, -1]]
            is_right = np.linalg.norm(misses, axis=1).max() < 8
            n_right[invariance] += is_right
            style = {"color": f"C{k}", "lw": 2.5} if is_right else {"color": "white", "ls": ":"}
            left.plot(*pieces[i].T[::-1], **style)
            right.plot(*other_pieces[j].T[::-1], **style)
        left.set_title(f"{name}: {invariance} codes", fontsize=10)
        right.set_title(f"{n_right[invariance]} of {len(pairs)} matches are right", fontsize=10)
    return n_right


small = color.rgb2gray(sample_data.carphone()[[0, 20]])
frames = [255 * ndi.zoom(frame, 2) for frame in small]
frames[1][draw.ellipse(175, 215, 24, 115, frames[1].shape, rotation=-0.7)] = 170
frame_curves = [smooth_lines(frame, np.arange(40, 200, 20)) for frame in frames]
flow = 2 * registration.optical_flow_tvl1(small[1], small[0])


def along_flow(points: np.ndarray) -> np.ndarray:
    """Carry points of the second frame back to the first."""
    rows, columns = (points.T / 2).astype(int)
    return points + flow[:, rows, columns].T


blank = np.ones(frames[0].shape, bool)
pictures = {
    "Fig. 4: frame 0": frames[0],
    "frame 20, with a drawn forearm": frames[1],
    "smooth level lines of the first": blank,
    "and of the second": blank,
}
for ax, curves in zip(viz.panels(pictures, ncols=2, width=9)[2:], frame_curves, strict=True):
    for line in curves:
        ax.plot(*line.T[::-1], "k", linewidth=0.6)
n_right = show_matches("Fig. 5", frames, frame_curves, along_flow)
assert min(n_right.values()) >= 10

# %%
# At a slant, brighter and partly hidden
# --------------------------------------
# Here we make the second view ourselves, so the true map is known. We also cut it at the levels
# that correspond to the first's. Under its shear the similarity codes fail, and the affine ones do
# not.

GAMMA = 0.7
levels = np.array([50, 90, 130])
shear = np.array([[1, 0.1], [0.4, 1.04]])
offset = (np.eye(2) - shear) @ (128, 128)
image = ndi.gaussian_filter(1.0 * data.camera(), 1)[::2, ::2]
warped = ndi.affine_transform(image, shear, offset, mode="nearest").clip(0)
slanted = 255 * (warped / 255) ** GAMMA
slanted[150:, 120:200] = 200

curves = [smooth_lines(image, levels), smooth_lines(slanted, 255 * (levels / 255) ** GAMMA)]
n_right = show_matches("Sheared", [image, slanted], curves, lambda x: x @ shear.T + offset)
assert n_right["affine"] > n_right["similarity"] + 10

# %%
# The smoothing rests on the *affine erosion*, which removes every cap of less than a given area.
# It also exists for masks. It cuts corners and thin limbs, and leaves straight sides alone.

viz.panels(
    {
        f"Affine erosion by {a} pixels": 1 * horse + morphology.affine.erosion(horse, a)
        for a in (20, 60)
    },
    width=8,
)
plt.show()
