"""Operators that scikit-image lacks, beside DIPlib, and the 3-D skeleton."""

from collections.abc import Iterator

import diplib as dip
import numpy as np
from skimage.morphology import skeletonize

from morphokit import measure, morphology
from morphokit.morphology import golay, nonflat

from . import images
from .harness import Job, Peer, Row, close, equal, race


def _inner(first: np.ndarray, second: np.ndarray) -> float:
    """Compare away from the border, where the libraries have different rules."""
    window = tuple(slice(side // 8, -(side // 8)) for side in first.shape)
    return equal(first[window], np.asarray(second)[window])


def _path_job(kind: str, length: int) -> Job:
    image = images.grey(kind, 1024)
    if kind == "volume":
        image = image[:96, :96, :96].copy()
    theirs = dip.Image(image, None)
    return Job(
        f"path opening {length}, {kind}, {'x'.join(map(str, image.shape))}",
        image,
        lambda: morphology.path_opening(image, length),
        {"DIPlib": Peer(lambda: dip.PathOpening(theirs, length=length, mode={"unconstrained"}))},
        compare=_inner,
        least_agreement=0.9,
    )


def _nonflat_jobs(kind: str) -> Iterator[Job]:
    image = images.grey(kind)
    floats = dip.Image(image.astype(np.float32), None)
    for scale in (2, 20) if kind != "uint8" else ():
        yield Job(
            f"parabolic erosion {scale}, {kind}",
            image,
            lambda scale=scale: morphology.parabolic_erosion(image, scale),
            {"DIPlib": Peer(lambda scale=scale: dip.Erosion(floats, dip.SE(scale, "parabolic")))},
            compare=lambda first, second: float(np.isclose(first, second, rtol=1e-4).mean()),
            least_agreement=0.99,
        )
    for radius in (2, 7) if image.ndim == 2 else ():
        depth = (np.indices((2 * radius + 1,) * 2) - radius) ** 2
        dome = np.where(depth.sum(0) <= radius**2, -depth.sum(0), -np.inf)
        given = dip.Image(image, None)
        shape = dip.SE(dip.Image(dome, None))
        yield Job(
            f"non-flat erosion {radius}, {kind}",
            image,
            lambda dome=dome: nonflat.erosion(image, dome),
            {"DIPlib": Peer(lambda given=given, shape=shape: dip.Erosion(given, shape))},
            compare=close,
        )


def _pattern_job(kind: str) -> Job:
    image = images.binary() if kind == "bool" else images.grey(kind)
    hit, miss = golay.family("L")[0]
    hit[1, 1] = True
    given = dip.Image(image, None)
    shapes = [dip.SE(dip.Image(x, None)) for x in (hit, miss)]
    return Job(
        f"hit-or-miss, {kind}",
        image,
        lambda: morphology.hit_or_miss(image, hit, miss),
        {"DIPlib": Peer(lambda: dip.HitAndMiss(given, *shapes))},
        compare=_inner,
    )


def _granulometry_job(kind: str) -> Job:
    image = images.grey(kind)
    radii = np.array([1, 2, 4, 8, 16])
    given = dip.Image(image, None)
    diameters = (2.0 * radii + 1).tolist()
    return Job(
        f"granulometry, 5 disks, {kind}",
        image,
        lambda: measure.granulometry(image, radii + 0.5),
        {
            "DIPlib": Peer(
                lambda: dip.Granulometry(given, scales=diameters, options=set()),
                lambda curve: np.array([curve[k][1] for k in range(len(radii))]),
            )
        },
        compare=lambda first, second: float(np.isclose(first, second, rtol=0.01).mean()),
    )


def _jobs() -> Iterator[Job]:
    for kind, length in ("uint8", 20), ("uint8", 100), ("float32", 40), ("volume", 20):
        yield _path_job(kind, length)
    for kind in "uint8", "float32", "volume":
        yield from _nonflat_jobs(kind)
    yield from map(_pattern_job, ("bool", "uint8"))
    yield from map(_granulometry_job, ("uint8", "float32"))
    pores = images.binary("volume")[:128, :128, :128].copy()
    yield Job(
        "skeletonize, 128x128x128",
        pores,
        lambda: morphology.skeletonize(pores),
        {"scikit-image": Peer(lambda: skeletonize(pores))},
        least_agreement=0.99,
    )


def rows(pattern: str) -> Iterator[Row]:
    """Race the jobs."""
    return race(_jobs(), pattern)
