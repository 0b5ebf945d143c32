"""How well a partition fits an image, without ground truth (Vanhamel, Sahli and Pratikakis)."""

import numpy as np

from .._core.typing import Array
from .adjacency import pixel_pairs
from .gather import gather
from .regions import Regions

SCORES = ("contrast", "liu-yang", "generalized")


def _squared_errors(pixels: Array, colors: Array) -> Array:
    errors = pixels - colors
    return np.asarray(np.einsum("...k,...k", errors, errors))


def partition_score(image: Array, regions: Regions, score: str, connectivity: int) -> float:
    """Score the partition of a finite image whose channels are last."""
    if image.size == 0:
        return 0.0
    numbers, _, areas = regions
    mosaic = regions.means(image).take(numbers, axis=0)
    errors = _squared_errors(image, mosaic)
    if score != "contrast":
        totals = regions.sums(errors[..., np.newaxis])[:, 0]
        return float(
            areas.size**0.5 * (totals / areas**0.5 if score == "liu-yang" else totals).sum()
        )
    furthest, is_border = np.zeros(numbers.shape), np.zeros(numbers.shape, bool)
    for first, second, _ in pixel_pairs(numbers.shape, connectivity):
        for here, there in (first, second), (second, first):
            is_border[here] |= numbers[here] != numbers[there]
            np.maximum(
                furthest[here], _squared_errors(image[here], mosaic[there]), out=furthest[here]
            )
    columns = np.stack([np.sqrt(errors), np.sqrt(furthest) * is_border, is_border], axis=-1)
    spread, contrast, border = regions.sums(columns).T
    spread, contrast = spread / areas, contrast / np.maximum(border, 1)
    ratios = np.divide(spread, contrast, out=np.ones(areas.size), where=spread < contrast)
    return float(gather(1 - ratios, numbers).mean())
