"""From Zarr to Zarr, on an image four times the memory that the process may take. Needs Linux."""

import multiprocessing
import re
import resource
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import dask.array as da
import numpy as np

from morphokit import chunked

from . import images
from .harness import Row, figure

_LIMIT = 1 << 30
_TILES = 16, 16
_CHUNK = 2048
_JOBS = {
    "opening": lambda image: chunked.opening(image, np.ones((21, 21))),
    "label": lambda image: chunked.label(image > 128),
    "fill_holes": chunked.fill_holes,
}


def _run(name: str, folder: Path) -> tuple[float, int]:
    _JOBS[name](da.from_zarr(folder / "image")[:64, :64].rechunk(32)).compute()
    resource.setrlimit(resource.RLIMIT_DATA, (_LIMIT, _LIMIT))
    start = time.perf_counter()
    _JOBS[name](da.from_zarr(folder / "image")).to_zarr(folder / name)
    peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return time.perf_counter() - start, int(peak) * 1024


def rows(pattern: str) -> Iterator[Row]:
    """Run each job in a new process."""
    tile = da.from_array(images.mosaic(_CHUNK).astype(np.float32), _CHUNK)
    image = da.tile(tile, _TILES)
    with tempfile.TemporaryDirectory() as folder:
        image.to_zarr(Path(folder) / "image")
        for name in filter(re.compile(pattern).search, _JOBS):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                seconds, peak = pool.submit(_run, name, Path(folder)).result()
            sizes = {"Image": image.nbytes, "Allowed": _LIMIT, "Peak": peak}
            yield {
                "Job": name,
                **{f"{x}, MiB": f"{n >> 20:,}" for x, n in sizes.items()},
                "Seconds": figure(seconds),
            }
