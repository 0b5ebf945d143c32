"""The sizes and speeds of the skeleton codec. JBIG needs `pbmtojbg`, from jbigkit."""

import io
import re
import shutil
import subprocess
from collections.abc import Iterator

import numpy as np
from PIL import Image
from skimage import data, filters, transform

from morphokit.coding import skeleton_decode, skeleton_encode

from . import images
from .clock import time_alone
from .harness import Row, figure


def _saved(image: np.ndarray, kind: str, **options: object) -> io.BytesIO:
    Image.fromarray(image).save(file := io.BytesIO(), kind, **options)
    return file


def _peers(image: np.ndarray) -> dict[str, int]:
    if image.dtype != bool:
        return {"PNG": _saved(image, "PNG", optimize=True).tell()}
    fax = Image.open(_saved(image, "TIFF", compression="group4", strip_size=1 << 30))
    sizes = {"Group 4": sum(fax.tag_v2[279]), "PNG": _saved(image, "PNG", optimize=True).tell()}
    if program := shutil.which("pbmtojbg"):
        given = _saved(image, "PPM").getvalue()
        sizes["JBIG"] = len(
            subprocess.run([program, "-q"], input=given, capture_output=True, check=True).stdout
        )
    return sizes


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
    columns = "morphokit", "No orders", "Thesis", "Group 4", "JBIG", "PNG"
    totals = dict.fromkeys(columns, 0)
    for name, image in _images().items():
        if not re.search(pattern, name):
            continue
        encoding, stream = time_alone(lambda image=image: skeleton_encode(image))
        decoding, back = time_alone(lambda stream=stream: skeleton_decode(stream))
        if not np.array_equal(back, image):
            raise SystemExit(f"{name}: the stream does not decode to the image")
        sizes = {
            "morphokit": len(stream),
            "No orders": len(skeleton_encode(image, orders=[])),
            "Thesis": len(skeleton_encode(image, method="thesis")),
        }
        peers = [_peers(each) for each in ([image, ~image] if image.dtype == bool else [image])]
        sizes |= {peer: min(found[peer] for found in peers) for peer in peers[0]}
        for column in sizes if image.dtype == bool else ():
            totals[column] += sizes[column]
        times = {"Encode, ms": figure(1e3 * encoding), "Decode, ms": figure(1e3 * decoding)}
        yield {
            "Image": name,
            **{x: f"{sizes[x]:,}" if x in sizes else "n/a" for x in columns},
            **times,
        }
    yield {
        "Image": "all masks",
        **{x: f"{n:,}" if n else "n/a" for x, n in totals.items()},
        **dict.fromkeys(("Encode, ms", "Decode, ms"), ""),
    }
