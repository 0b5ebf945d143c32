"""The sizes and speeds of the skeleton codec. JBIG needs `pbmtojbg`, from jbigkit."""

import io
import re
import shutil
import subprocess
from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np
from PIL import Image
from skimage import data, filters, transform

from morphokit.coding import skeleton_decode, skeleton_encode

from . import images
from .clock import time_alone
from .harness import Row, figure

_CODERS = "morphokit", "No orders", "Thesis", "Group 4", "JBIG", "PNG"
_STRIP_BYTE_COUNTS = 279  # the TIFF tag with the sizes of the coded data


def _saved(image: np.ndarray, kind: str, **options: object) -> io.BytesIO:
    file = io.BytesIO()
    Image.fromarray(image).save(file, kind, **options)
    return file


def _peer_sizes(image: np.ndarray) -> dict[str, int]:
    """Give the bytes of each other coder that takes this image."""
    sizes = {"PNG": _saved(image, "PNG", optimize=True).tell()}
    if image.dtype != bool:
        return sizes
    fax = Image.open(_saved(image, "TIFF", compression="group4", strip_size=1 << 30))
    sizes["Group 4"] = sum(fax.tag_v2[_STRIP_BYTE_COUNTS])
    if program := shutil.which("pbmtojbg"):
        bitmap = _saved(image, "PPM").getvalue()
        result = subprocess.run([program, "-q"], input=bitmap, capture_output=True, check=True)
        sizes["JBIG"] = len(result.stdout)
    return sizes


def _sizes(image: np.ndarray) -> dict[str, int]:
    """Give the bytes of each coder. The peers get the better of a mask and its negative."""
    sizes = {
        "morphokit": len(skeleton_encode(image)),
        "No orders": len(skeleton_encode(image, orders=[])),
        "Thesis": len(skeleton_encode(image, method="thesis")),
    }
    variants = [image, ~image] if image.dtype == bool else [image]
    peers = [_peer_sizes(variant) for variant in variants]
    return sizes | {peer: min(found[peer] for found in peers) for peer in peers[0]}


def _row(name: str, sizes: Mapping[str, int], encoding: str = "", decoding: str = "") -> Row:
    cells = {coder: f"{sizes[coder]:,}" if coder in sizes else "n/a" for coder in _CODERS}
    return {"Image": name, **cells, "Encode, ms": encoding, "Decode, ms": decoding}


def _images() -> dict[str, np.ndarray]:
    page = data.page()
    return {
        "horse": ~data.horse(),
        "page, Sauvola": page < filters.threshold_sauvola(page),
        "camera >= 128": data.camera() >= 128,
        "retina > 100": data.retina()[..., 1] > 100,
        "gravel > 128": data.gravel() > 128,
        "coffee > 128": data.coffee()[..., 0] > 128,
        "horse, 4 times as wide": transform.rescale(1.0 * data.horse(), 4, order=3) < 0.5,
        "mosaic, 4 megapixels": images.binary(),
        "camera, 3 bits": data.camera() >> 5,
        "camera, 8 bits": data.camera(),
        "labels, 1 megapixel": images.cells(side=1024).astype(np.uint16),
    }


def rows(pattern: str) -> Iterator[Row]:
    """Give the bytes of each coder, and our times."""
    mask_totals: Counter[str] = Counter()
    for name, image in _images().items():
        if not re.search(pattern, name):
            continue
        encoding, stream = time_alone(lambda image=image: skeleton_encode(image))
        decoding, back = time_alone(lambda stream=stream: skeleton_decode(stream))
        if not np.array_equal(back, image):
            raise SystemExit(f"{name}: the stream does not decode to the image")
        sizes = _sizes(image)
        if image.dtype == bool:
            mask_totals.update(sizes)
        yield _row(name, sizes, figure(1e3 * encoding), figure(1e3 * decoding))
    yield _row("all masks", mask_totals)
