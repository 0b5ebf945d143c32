"""Names that are scikit-image's own, because a rewrite would gain nothing."""

from skimage.morphology import mirror_footprint, pad_footprint

__all__ = ["mirror_footprint", "pad_footprint"]
