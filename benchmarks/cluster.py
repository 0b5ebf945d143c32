"""A whole analysis of a volume in Zarr, on two small Dask workers. Needs Linux.

``-k`` takes the sides of the volumes, such as ``-k 256,512``.
"""

import contextlib
import os
import re
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dask
import dask.array as da
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster
from scipy import ndimage as ndi

from morphokit import chunked, measure, morphology, segmentation

from .harness import Row, figure

_SIDES = 256, 512, 1024
_CHUNK = 128
_WORKER_MEMORY = "1.5 GB"
#: Dask has glibc return freed memory at once, which each task then pays for in page faults.
_MALLOC = {
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 1 << 28,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 1 << 25,
}
_CHECKED_UP_TO = 256  # a volume of this side is also analysed in memory, and with a worker killed
_PERIOD = 200  # of the volume's pattern; chunks do not repeat with it
_THRESHOLD = 150  # leaves about 30% of the voxels
_PROPERTIES = "label", "area", "centroid", "bbox"


def _write_volume(path: Path, side: int) -> Any:
    """Store smoothed noise, whose bright phase is a connected network of pores."""
    noise = np.random.default_rng(0).standard_normal((_PERIOD,) * 3, np.float32)
    smooth = ndi.gaussian_filter(noise, 5, mode="wrap")
    tile = np.clip(128 + 40 * smooth / smooth.std(), 0, 255).astype(np.uint8)

    def cut(block_info: Any = None) -> np.ndarray:
        bounds = block_info[None]["array-location"]
        chunk = tile
        for axis, (start, stop) in enumerate(bounds):
            chunk = chunk.take(np.arange(start, stop), axis, mode="wrap")
        return chunk

    chunks = da.core.normalize_chunks(_CHUNK, (side,) * 3)
    with dask.config.set(scheduler="threads"):
        da.map_blocks(cut, chunks=chunks, meta=tile[:0, :0, :0]).to_zarr(path)
    return da.from_zarr(path)


def _segment(image: Any, operators: Any = chunked, floods: Any = chunked) -> Any:
    mask = image > _THRESHOLD
    distance = operators.distance_transform(mask, dtype=np.float32)
    markers = operators.label(operators.extended_maxima(distance, 1))
    return floods.watershed(-distance, markers, mask=mask)


def _table(image: Any) -> Any:
    return chunked.regionprops_table(_segment(image), properties=_PROPERTIES)


def _peak_resident() -> int:
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def _bytes_in(folder: Path) -> int:
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with contextlib.suppress(FileNotFoundError):
                total += os.stat(os.path.join(parent, name)).st_size
    return total


@contextlib.contextmanager
def _watching(folder: Path) -> Iterator[list[int]]:
    """Give a list that gets the bytes in a folder once a second."""
    sizes = [0]
    done = threading.Event()

    def watch() -> None:
        while not done.wait(1):
            sizes.append(_bytes_in(folder))

    thread = threading.Thread(target=watch)
    thread.start()
    try:
        yield sizes
    finally:
        done.set()
        thread.join()


def _agreement(image: Any, table: pd.DataFrame) -> float:
    """Check the table against the chunked labels; give the share of those that are as in memory."""
    labels = _segment(image).compute()
    expected = _segment(image.compute(), morphology, segmentation)
    columns = measure.regionprops_table(labels, properties=_PROPERTIES)
    pd.testing.assert_frame_equal(table.reset_index(drop=True), pd.DataFrame(columns))
    share = float(np.mean((labels == expected)[(labels > 0) | (expected > 0)]))
    if share < 0.99:
        raise SystemExit(f"only {share:.2%} of the labelled voxels are as in memory")
    return share


def _table_despite_a_loss(client: Client, image: Any) -> pd.DataFrame:
    """Compute the table, and kill a worker once it holds a part of the watershed."""
    future = client.compute(_table(image))
    while not future.done():
        for nanny in client.cluster.workers.values():
            if "watershed-levels" in str(client.has_what().get(nanny.worker_address)):
                nanny.process.process._process.kill()
                return future.result()
        time.sleep(0.02)
    raise SystemExit("the analysis ended before a worker could be killed")


def _measure(side: int, folder: Path) -> Row:
    image = _write_volume(folder / "image", side)
    scratch = folder / "workers"
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        memory_limit=_WORKER_MEMORY,
        local_directory=str(scratch),
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client:
        for worker in client.nthreads():  # each loads the compiled kernels
            client.compute(_table(image[:64, :64, :64].rechunk(32)), workers=worker).result()
        processes = client.run(os.getpid)
        with _watching(scratch) as sizes:
            start = time.perf_counter()
            table = _table(image).compute()
            seconds = time.perf_counter() - start
        if client.run(os.getpid) != processes:
            raise SystemExit("a worker ran out of memory")
        peak = max(client.run(_peak_resident).values())
        agreement = "n/a"
        if side <= _CHECKED_UP_TO:
            agreement = f"{_agreement(image, table):.2%}"
            pd.testing.assert_frame_equal(_table_despite_a_loss(client, image), table)
    return {
        "Side": str(side),
        "Chunks": str(image.npartitions),
        "Regions": f"{len(table):,}",
        "Seconds": figure(seconds),
        "ns per voxel": figure(1e9 * seconds / image.size),
        "Worker's peak, MiB": f"{peak >> 20:,}",
        "Scratch, B/voxel": figure(max(sizes) / image.size),
        "As in memory": agreement,
    }


def rows(pattern: str) -> Iterator[Row]:
    """Analyse a volume of each side on a new cluster."""
    for side in map(int, re.findall(r"\d+", pattern)) if pattern else _SIDES:
        with tempfile.TemporaryDirectory() as folder, dask.config.set(_MALLOC):
            yield _measure(side, Path(folder))
