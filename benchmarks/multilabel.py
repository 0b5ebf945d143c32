"""Operators on label images, beside fastmorph and edt."""

from collections.abc import Iterator

import edt
import fastmorph
import numpy as np

from morphokit._core.threads import worker_count
from morphokit.morphology import multilabel

from . import images
from .harness import Job, Peer, Row, close, race


def _jobs(kind: str) -> Iterator[Job]:
    labels = images.cells(kind)
    threads = worker_count()
    box = np.ones((3,) * labels.ndim, bool)
    native = np.asfortranarray(labels)
    inside = {"erode_border": False, "parallel": threads}
    # fastmorph gives a contested pixel to the commonest label, and we to the nearest.
    # It also erodes a few pixels too many in the last row.
    for ours, theirs, least in (
        (multilabel.erosion, lambda: fastmorph.erode(native, **inside), 0.9999),
        (multilabel.dilation, lambda: fastmorph.dilate(native, parallel=threads), 0.95),
        (multilabel.opening, lambda: fastmorph.opening(native, **inside), 0.95),
        (multilabel.closing, lambda: fastmorph.closing(native, **inside), 0.5),
    ):
        yield Job(
            f"{ours.__name__} {kind}",
            labels,
            lambda ours=ours: ours(labels, box),
            {"fastmorph": Peer(theirs)},
            least_agreement=least,
        )
    if labels.ndim == 3:
        yield Job(
            f"fill_holes {kind}",
            labels,
            lambda: multilabel.fill_holes(labels),
            {"fastmorph": Peer(lambda: fastmorph.fill_holes_v2(native, parallel=threads)[0])},
            least_agreement=0.95,
        )
    yield Job(
        f"distance_transform {kind}",
        labels,
        lambda: multilabel.distance_transform(labels, dtype=np.float32),
        {"edt": Peer(lambda: edt.edt(labels, parallel=threads))},
        compare=close,
    )


def rows(pattern: str) -> Iterator[Row]:
    """Race the jobs on an image and on a volume."""
    for kind in "2-D", "volume":
        yield from race(_jobs(kind), pattern)
