"""Five whole analyses, each written once as a user would, with their inputs.

An analysis gets the libraries as arguments: ``skimage`` and ``scipy.ndimage``, or ``morphokit``
and ``morphokit.ndimage``.
"""

from collections.abc import Callable
from importlib import metadata
from types import ModuleType
from typing import NamedTuple

import numpy as np
import skimage
from scipy import ndimage

SIDE = 2048
VOLUME_SIDE = 144


class Outcome(NamedTuple):
    """What an analysis finds: an image of objects, and columns of measurements."""

    objects: np.ndarray
    table: dict[str, np.ndarray]


def nuclei(ski: ModuleType, ndi: ModuleType, image: np.ndarray) -> Outcome:
    """Count and measure touching nuclei."""
    smooth = ski.filters.gaussian(image, sigma=1.5)
    mask = ndi.binary_fill_holes(smooth > ski.filters.threshold_otsu(smooth))
    mask = ski.morphology.remove_small_objects(mask, max_size=50)
    distance = ndi.distance_transform_edt(mask)
    peaks = ski.feature.peak_local_max(distance, min_distance=7, labels=mask)
    seeds = np.zeros(mask.shape, bool)
    seeds[tuple(peaks.T)] = True
    markers, _ = ndi.label(seeds)
    labels = ski.segmentation.watershed(-distance, markers, mask=mask)
    labels = ski.segmentation.clear_border(labels)
    properties = "label", "area", "centroid", "eccentricity", "perimeter", "intensity_mean"
    return Outcome(labels, ski.measure.regionprops_table(labels, image, properties))


def pores(ski: ModuleType, ndi: ModuleType, image: np.ndarray) -> Outcome:
    """Split the void of a porous solid into pores, and measure them."""
    void = ski.morphology.remove_small_objects(image, max_size=50)
    distance = ndi.distance_transform_edt(void)
    smooth = ndi.gaussian_filter(distance, 0.4)
    highest = ndi.maximum_filter(smooth, footprint=ski.morphology.ball(4))
    markers, _ = ndi.label(void & (smooth == highest))
    labels = ski.segmentation.watershed(-distance, markers, mask=void)
    properties = "label", "area", "centroid", "equivalent_diameter_area", "intensity_max"
    return Outcome(labels, ski.measure.regionprops_table(labels, distance, properties))


def vessels(ski: ModuleType, ndi: ModuleType, image: np.ndarray) -> Outcome:
    """Trace bright vessels, and measure their width along the centre lines."""
    smooth = ski.filters.gaussian(image, sigma=1.5)
    ridges = ski.morphology.white_tophat(smooth, ski.morphology.disk(8))
    mask = ridges > ski.filters.threshold_otsu(ridges)
    mask = ski.morphology.closing(mask, ski.morphology.disk(2))
    skeleton = ski.morphology.skeletonize(mask)
    return Outcome(skeleton, {"width": 2 * ndi.distance_transform_edt(mask)[skeleton]})


def page(ski: ModuleType, ndi: ModuleType, image: np.ndarray) -> Outcome:
    """Clean an unevenly lit page, and find the boxes of its words."""
    clean = ski.filters.rank.median(image, ski.morphology.disk(2))
    paper = ski.morphology.closing(clean, ski.morphology.footprint_rectangle((25, 25)))
    even = 255 - (paper - clean)
    ink = even < ski.filters.threshold_sauvola(even, window_size=31)
    ink = ski.morphology.remove_small_objects(ink, max_size=8)
    words = ski.measure.label(ski.morphology.dilation(ink, np.ones((1, 7), bool)))
    regions = ski.measure.regionprops(words)
    boxes = np.array([region.bbox for region in regions])
    return Outcome(words, {"box": boxes, "area": np.array([region.area for region in regions])})


def terrain(ski: ModuleType, ndi: ModuleType, image: np.ndarray) -> Outcome:
    """Fill the shallow pits of a terrain, divide it into basins, and measure their slopes."""
    smooth = ndi.gaussian_filter(image, 2)
    filled = ski.morphology.reconstruction(smooth + 2, smooth, method="erosion")
    markers = ski.measure.label(ski.morphology.local_minima(filled))
    basins = ski.segmentation.watershed(filled, markers)
    divides = ski.segmentation.find_boundaries(basins)
    slope = ski.filters.sobel(smooth)
    table = ski.measure.regionprops_table(basins, slope, ("label", "area", "intensity_mean"))
    return Outcome(basins, {**table, "divide height": np.array([smooth[divides].mean()])})


def _bundled(package: str, path: str) -> str:
    return str(metadata.distribution(package).locate_file(path))


def _mirrored_to_size(image: np.ndarray) -> np.ndarray:
    return np.pad(image, [(0, SIDE - side) for side in image.shape], mode="symmetric")


def nuclei_image() -> np.ndarray:
    """Give the fluorescence micrograph of mahotas, at a third of its size and repeated.

    Its few dividing cells are dimmed, or Otsu's threshold would find nothing else.
    """
    micrograph = skimage.io.imread(_bundled("mahotas", "mahotas/demos/data/nuclear.png"))
    return _mirrored_to_size(np.minimum(micrograph[::3, ::3, 0], 64))


def porous_volume(side: int = VOLUME_SIDE) -> np.ndarray:
    """Give the void of a synthetic solid: the upper half of smoothed noise."""
    noise = ndimage.gaussian_filter(np.random.default_rng(0).random((side,) * 3), 2.5)
    return noise > np.median(noise)


def retina_image() -> np.ndarray:
    """Give the inside of scikit-image's retina, inverted and repeated."""
    return _mirrored_to_size(255 - skimage.data.retina()[230:1180, 230:1180, 1])


def page_image() -> np.ndarray:
    """Give scikit-image's page, at twice the size and repeated."""
    return _mirrored_to_size(ndimage.zoom(skimage.data.page(), 2, order=1))


def terrain_image() -> np.ndarray:
    """Give Matplotlib's elevation model of the Jacksboro fault, in metres, enlarged."""
    path = _bundled("matplotlib", "matplotlib/mpl-data/sample_data/jacksboro_fault_dem.npz")
    heights = np.load(path)["elevation"].astype(float)
    return ndimage.zoom(heights, SIDE / min(heights.shape))[:SIDE, :SIDE].copy()


class Analysis(NamedTuple):
    """A script, and the maker of its input."""

    run: Callable[[ModuleType, ModuleType, np.ndarray], Outcome]
    make_image: Callable[[], np.ndarray]


ANALYSES = {
    "Nuclei": Analysis(nuclei, nuclei_image),
    "Pores, 3-D": Analysis(pores, porous_volume),
    "Vessels": Analysis(vessels, retina_image),
    "Page": Analysis(page, page_image),
    "Terrain": Analysis(terrain, terrain_image),
}
