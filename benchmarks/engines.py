"""The core jobs, beside scikit-image and the C++ libraries."""

from collections.abc import Iterator
from typing import Any

import cc3d
import cv2
import diplib as dip
import edt
import higra as hg
import numpy as np
import pylena as pln
import SimpleITK as sitk
import skimage
from scipy import ndimage as ndi

from morphokit import graph, measure, morphology, segmentation
from morphokit._core.threads import worker_count

from . import images
from .harness import Job, Peer, Row, close, race, same_partition

AREA = 500


def _erosion(name: str, image: np.ndarray, footprint: np.ndarray, target: float) -> Job:
    footprint = footprint.astype(np.uint8)
    element = dip.SE(list(footprint.shape), "rectangular") if footprint.all() else None
    element = element or dip.SE(dip.Image(footprint.astype(bool), None))
    peers = {"DIPlib": Peer(lambda: dip.Erosion(dip.Image(image, None), element))}
    if image.ndim == 2:
        plain = image.view(np.uint8) if image.dtype == bool else image
        peers["OpenCV"] = Peer(lambda: cv2.erode(plain, footprint))
    return Job(
        f"erosion {name}",
        image.size,
        lambda: morphology.erosion(image, footprint),
        peers,
        lambda: skimage.morphology.erosion(image, footprint),
        target,
    )


def _reconstruction(kind: str) -> Job:
    image = images.grey(kind)
    seed = images.lowered(image)
    pair = sitk.GetImageFromArray(seed), sitk.GetImageFromArray(image)
    return Job(
        f"reconstruction {kind}",
        image.size,
        lambda: morphology.reconstruction(seed, image, dtype=image.dtype),
        {
            "DIPlib": Peer(lambda: dip.MorphologicalReconstruction(seed, image, image.ndim)),
            "ITK": Peer(lambda: sitk.ReconstructionByDilation(*pair, True), sitk.GetArrayFromImage),
        },
        lambda: skimage.morphology.reconstruction(seed, image),
        target=4,
        compare=close,  # ITK takes nearly equal floats for equal
    )


def higra_graph(image: np.ndarray) -> Any:
    """Give the graph of the neighbours along the axes, in Higra's leanest form."""
    steps = np.eye(image.ndim, dtype=int)
    return hg.get_nd_regular_implicit_graph(image.shape, np.concatenate([steps, -steps]))


def _pylene_area_opening(image: np.ndarray) -> np.ndarray:
    tree = pln.morpho.maxtree(image, 4)
    tree.filter(tree.compute_area() >= AREA, inplace=True)
    return tree.reconstruct()


def _area_opening(kind: str) -> Job:
    image = images.grey(kind)
    peers = {"DIPlib": Peer(lambda: dip.AreaOpening(image, None, AREA, 1))}
    if kind == "uint8":
        peers["Pylene"] = Peer(lambda: _pylene_area_opening(image))
    return Job(
        f"area opening {kind}",
        image.size,
        lambda: morphology.area_opening(image, AREA),
        peers,
        (lambda: skimage.morphology.area_opening(image, AREA)) if kind == "uint8" else None,
        target=3,
    )


def _max_tree(kind: str, target: float) -> Job:
    image = images.grey(kind)
    grid = higra_graph(image)
    peers = {
        "Higra": Peer(
            lambda: hg.component_tree_max_tree(grid, image),
            lambda built: built[0].parents()[: image.size],
        )
    }
    if kind == "uint8":
        peers["Pylene"] = Peer(lambda: pln.morpho.maxtree(image, 4), lambda tree: tree.nodemap)
    return Job(
        f"max-tree {kind}",
        image.size,
        lambda: graph.max_tree(image),
        peers,
        target=target,
        compare=lambda tree, nodes: same_partition(tree.node_map, nodes),
    )


def _watershed(kind: str) -> Job:
    # Markers lie in minima, since libraries differ on how a flood starts from a slope.
    image = images.grey(kind)
    basins, count = ndi.label(morphology.local_minima(image))
    numbers = np.zeros(count + 1, np.int32)
    numbers[1:] = images.markers((count,))
    seeds = numbers[basins]
    unsigned = seeds.astype(np.uint32)
    pair = sitk.GetImageFromArray(image), sitk.GetImageFromArray(unsigned)
    flags = {"labels", "no gaps"}
    return Job(
        f"watershed {kind}",
        image.size,
        lambda: segmentation.watershed(image, seeds),
        {
            "DIPlib": Peer(lambda: dip.SeededWatershed(image, unsigned, None, 1, -1, 0, flags)),
            "ITK": Peer(
                lambda: sitk.MorphologicalWatershedFromMarkers(*pair, False, False),
                sitk.GetArrayFromImage,
            ),
        },
        lambda: skimage.segmentation.watershed(image, seeds),
        target=3,
        least_agreement=0.9,
    )


def _distance(kind: str, target: float) -> Job:
    mask = images.binary(kind)
    peers = {
        "DIPlib": Peer(lambda: dip.EuclideanDistanceTransform(mask, "object", "separable")),
        "edt": Peer(lambda: edt.edt(mask, parallel=worker_count())),
    }
    if mask.ndim == 2:
        plain = mask.view(np.uint8)
        peers["OpenCV"] = Peer(
            lambda: cv2.distanceTransform(plain, cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
        )
    return Job(
        f"distance transform {kind}",
        mask.size,
        lambda: morphology.distance_transform(mask, dtype=np.float32),
        peers,
        lambda: ndi.distance_transform_edt(mask),
        target,
        compare=close,
    )


def _label(kind: str, target: float) -> Job:
    mask = images.binary(kind)
    peers = {
        "cc3d": Peer(lambda: cc3d.connected_components(mask, connectivity=3**mask.ndim - 1)),
    }
    if mask.ndim == 2:  # in the volume, DIPlib counts other components than SciPy and cc3d
        peers["DIPlib"] = Peer(lambda: dip.Label(mask, 2))
        peers["OpenCV"] = Peer(lambda: cv2.connectedComponents(mask.view(np.uint8))[1])
    return Job(
        f"label {kind}",
        mask.size,
        lambda: measure.label(mask),
        peers,
        lambda: skimage.measure.label(mask),
        target,
        compare=same_partition,
    )


def _jobs() -> Iterator[Job]:
    disk, photographs = morphology.disk, images.grey("uint8")
    yield _erosion("uint8 3x3", photographs, np.ones((3, 3)), 1.5)
    yield _erosion("uint8 51x51", photographs, np.ones((51, 51)), 2)
    yield _erosion("uint8 disk(5)", photographs, disk(5), 2)
    yield _erosion("uint8 disk(25)", photographs, disk(25), 12)
    yield _erosion("float32 disk(10)", images.grey("float32"), disk(10), 3)
    yield _erosion("bool disk(10)", images.binary(), disk(10), 5)
    yield _erosion("volume ball(4)", images.grey("volume"), morphology.ball(4), 25)
    kinds = "uint8", "float32", "volume"
    yield from map(_reconstruction, kinds)
    yield from map(_area_opening, kinds)
    yield from map(_max_tree, ("uint8", "uint16", "float32"), (1.5, 6, 6))
    yield from map(_watershed, kinds)
    yield from map(_distance, ("2-D", "volume"), (2, 4))
    yield from map(_label, ("2-D", "volume"), (1.2, 1.5))


def rows(pattern: str) -> Iterator[Row]:
    """Race the jobs."""
    return race(_jobs(), pattern)
