"""
Filter by shape or by texture: simplicity and entropy
=====================================================

Size and contrast cannot tell lettering or fur from the objects behind them. P. Salembier,
A. Oliveras and L. Garrido, "Antiextensive connected operators for image and sequence processing"
(1998), propose two other criteria in Sections IV.C and IV.D. Neither grows with the structure, so
both need the :doc:`decision rule <plot_decision_rules>` of that paper, which uses Viterbi's
algorithm. The thresholds are the paper's, and the photographs are not.
"""

# %%
# Simplicity
# ----------
# Simplicity is area over perimeter. A threshold of 1 removes the large bright caption, the small
# faint one and the fine texture of the fur. It keeps the outlines of the eyes and the nose. Traces
# of the letters remain, since each sinks only to the level of the brightest fur that it touches.

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage import data

from morphokit import morphology, viz


def bright_then_dark(image: np.ndarray, attribute: str, least: float, rule: str) -> np.ndarray:
    """Apply an operator and then its dual."""
    bright = morphology.attribute_filter(image, attribute, least, rule=rule)
    return morphology.attribute_filter(bright, attribute, least, rule=rule, structures="dark")


picture = Image.fromarray(data.chelsea()).convert("L").crop((40, 0, 400, 300))
pen = ImageDraw.Draw(picture)
pen.fontmode = "1"
pen.text((15, 10), "Welcome to", 190, ImageFont.load_default(22))
font = ImageFont.load_default(60)
# Hollow letters, which are large but have thin strokes.
caption = Image.new("1", picture.size)
ImageDraw.Draw(caption).text((10, 225), "MPEG", 1, font, stroke_width=1)
solid = np.array(caption)
image = np.where(solid & ~morphology.erosion(solid, np.ones((3, 3))), np.uint8(255), picture)
viterbi = bright_then_dark(image, "simplicity", 1, "viterbi")
viz.panels(
    {
        "Fig. 13a: original": image,
        "Fig. 13b: simplicity operator": morphology.attribute_filter(
            image, "simplicity", 1, rule="viterbi"
        ),
        "Fig. 13c: then its dual": viterbi,
    },
    vmin=0,
    vmax=255,
)
viz.panels({"Original": image, "Simplicity of at least 1": viterbi}, width=9, vmin=0, vmax=255)

# %%
# Viterbi against the direct rule
# -------------------------------
# The direct rule keeps any node that passes, even if all those around it in the tree fail. Such a
# node stands out alone, as one highlight does in this hair after the strands around it have gone.
# On many photographs, the cat among them, the two rules differ too little to see.

portrait = np.array(Image.fromarray(data.astronaut()).convert("L"))
by_viterbi = bright_then_dark(portrait, "simplicity", 1, "viterbi")
by_direct = bright_then_dark(portrait, "simplicity", 1, "direct")
detail = np.s_[20:100, 205:285]
axes = viz.panels(
    {
        "Original, detail": portrait[detail],
        "Fig. 14a: Viterbi": by_viterbi[detail],
        "Fig. 14b: direct": by_direct[detail],
    },
    vmin=30,
    vmax=210,
)
for ax in axes[1:]:
    ax.add_patch(plt.Circle((45, 43), 13, color="C1", fill=False))
patch = np.s_[59:62, 246:249]
assert by_direct[patch].mean() > by_viterbi[patch].mean() + 15

# %%
# The paper also finds Viterbi's rule far more robust than the others, in that similar images give
# similar results. It gives no number, and we could confirm this only in part. Here we count the
# pixels that change by more than 15 grey levels when we add faint noise, or raise the threshold by
# 5%. "Min" is upset by the noise, and "direct" and "max" by the threshold. Viterbi's rule is the
# only one that resists both, though it is the best at neither. It is the steadiest rule on the
# cameraman, but the least steady on scikit-image's coins and coffee.

noise = np.random.default_rng(0).integers(-2, 3, portrait.shape)
noisy = np.clip(portrait + noise, 0, 255).astype(np.uint8)
print("    rule  noise  threshold")
by_noise = {}
by_threshold = {}
for rule in "direct", "min", "max", "viterbi":
    before = bright_then_dark(portrait, "simplicity", 1, rule).astype(int)
    with_noise = bright_then_dark(noisy, "simplicity", 1, rule)
    stricter = bright_then_dark(portrait, "simplicity", 1.05, rule)
    by_noise[rule] = np.count_nonzero(np.abs(with_noise - before) > 15)
    by_threshold[rule] = np.count_nonzero(np.abs(stricter - before) > 15)
    print(f"{rule:>8} {by_noise[rule]:6} {by_threshold[rule]:10}")
assert by_noise["viterbi"] < by_noise["min"] / 2
assert by_threshold["viterbi"] < min(by_threshold["direct"], by_threshold["max"]) / 2

# %%
# Entropy
# -------
# A structure with few distinct grey levels has a low entropy. Removing those under 5 bits takes
# away most texture and shading, and leaves flat zones around the main objects. As in the paper,
# each result is stretched to the full range of greys.

panels = {}
for letters, photograph in ("ab", data.camera()[::2, ::2]), ("cd", data.coins()[:256, :256]):
    filtered = bright_then_dark(photograph, "entropy", 5, "viterbi")
    before = morphology.label(photograph, background=-1, connectivity=1).max()
    after = morphology.label(filtered, background=-1, connectivity=1).max()
    panels[f"Fig. 15{letters[0]}: original, {before} flat zones"] = photograph
    panels[f"Fig. 15{letters[1]}: entropy of 5 bits, {after} flat zones"] = filtered
    assert after < before / 5
viz.panels(panels, ncols=2, width=8)
plt.show()
