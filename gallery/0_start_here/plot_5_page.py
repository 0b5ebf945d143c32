"""
Clean a scanned page
====================

This page is lit so unevenly that the paper on the left is as dark as the thin strokes on the right,
so one threshold cannot separate ink from paper. Morphology estimates the bare paper, and dividing
by that evens out the light.
"""

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np

from morphokit import data, filters, morphology, transform, viz

# The strokes are about one pixel wide. Enlarging the page first lets the threshold follow them.
page = transform.rescale(data.page(), 3, order=3)

# %%
# Even out the light
# ------------------
# A closing removes whatever is dark and narrower than its footprint. With a footprint wider than
# any stroke, the text goes and the paper stays. A blur then hides the footprint's shape.

paper = morphology.closing(page, morphology.disk(15))
paper = filters.gaussian(paper, 10)
even = (page / paper).clip(max=1)

naive = page < filters.threshold_otsu(page)
viz.panels(
    {
        "Scan": page,
        f"Otsu's threshold of the scan: {naive.mean():.0%} ink": ~naive,
        "The paper, by a closing": paper,
        "Scan divided by paper": even,
    },
    ncols=2,
    vmin=0,
    vmax=1,
)

# %%
# Threshold and despeckle
# -----------------------
# Now one threshold suits the whole page. Specks are removed by their area, which wears no stroke
# down, as an opening or a median filter would. Keep ``max_size`` below the area of the dot of an i.
# The two faint rules are lighter than the threshold, and go with the paper.

ink = morphology.remove_small_objects(even < filters.threshold_otsu(even), max_size=8)
viz.panels({"Scan": page, f"Cleaned: {ink.mean():.0%} ink": ~ink}, ncols=1, width=7)
plt.show()

# %%
# As a check, the strip under the paragraph is blank paper, and should hold no ink.

blank = np.s_[415:450, :]
print(f"ink on blank paper: {naive[blank].mean():.1%} before, {ink[blank].mean():.1%} after")
assert naive[blank].mean() > 0.2
assert ink[blank].mean() < 0.01
