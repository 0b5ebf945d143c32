"""Measure calls side by side, compare their results, and write tables for the manual."""

import contextlib
import csv
import ctypes
import gc
import math
import re
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

Call = Callable[[], Any]
Row = dict[str, str]
TABLES = Path(__file__).parents[1] / "doc" / "tables"


def best_time(call: Call, budget: float = 1.0) -> tuple[float, Any]:
    """Give the least time of the calls that fit `budget` seconds, and a result.

    The first call warms up, but one that takes several seconds is not repeated.
    """
    times: list[float] = []
    while not times or (sum(times[1:]) < budget and times[0] < 3 * budget) or len(times) == 2:
        result = None
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return min(times), result


def compiled_time(call: Call, budget: float = 1.0) -> tuple[float, Any]:
    """Give the `best_time` of one of our calls, whose compilation would pass for a slow call."""
    call()
    return best_time(call, budget)


def _resident(name: str) -> int:
    return 1024 * int(re.findall(name + r":\s*(\d+)", Path("/proc/self/status").read_text())[0])


def peak_memory(call: Call) -> float:
    """Give the most bytes that a call adds to the process, result included. Linux only."""
    gc.collect()
    with contextlib.suppress(OSError, AttributeError):
        ctypes.CDLL(None).malloc_trim(0)  # or freed pages would be reused unseen
        Path("/proc/self/clear_refs").write_text("5")
        before = _resident("VmRSS")
        result = call()
        peak = _resident("VmHWM") - before
        del result
        return peak
    return math.nan


def size_of(result: Any) -> int:
    """Count the bytes of an array, a tuple of arrays or a tree."""
    if isinstance(result, tuple):
        return sum(map(size_of, result))
    if hasattr(result, "node_map"):
        parts = "parent", "level", "node_map", "edges", "merges"
        return size_of(tuple(getattr(result, part, None) for part in parts))
    return getattr(result, "nbytes", 0)


def equal(ours: Any, theirs: Any) -> float:
    """Give the share of equal values."""
    if isinstance(ours, tuple):
        return min(equal(*pair) for pair in zip(ours, theirs, strict=True))
    return float(np.mean(np.asarray(ours) == np.asarray(theirs)))


def close(ours: Any, theirs: Any) -> float:
    """Give the share of values that agree to single precision."""
    return float(np.isclose(ours, np.asarray(theirs), rtol=1e-6).mean())


def same_partition(ours: Any, theirs: Any) -> float:
    """Give 1 if two label images differ only in their numbering, else 0."""
    ours, theirs = np.ravel(ours).astype(np.int64), np.ravel(theirs).astype(np.int64)
    pairs = np.unique(ours * (theirs.max() + 1) + theirs)
    return float(pairs.size == np.unique(ours).size == np.unique(theirs).size)


def best_overlap(ours: Any, theirs: Any) -> float:
    """Give the share of pixels in the best-matching region of the other, the worse way round."""
    pairs = np.zeros((np.max(ours) + 1, np.max(theirs) + 1))
    np.add.at(pairs, (np.ravel(ours), np.ravel(theirs)), 1)
    return min(pairs.max(axis=axis).sum() for axis in (0, 1)) / np.size(ours)


class Peer(NamedTuple):
    """Another library's call. `read` turns its result into arrays, outside the timing."""

    call: Call
    read: Callable[[Any], Any] = lambda result: result


@dataclass
class Job:
    """One task for us, for scikit-image or SciPy, and for the compiled peers."""

    name: str
    image: np.ndarray
    ours: Call
    peers: dict[str, Peer] = field(default_factory=dict)
    familiar: Call | None = None
    target: float = 1
    compare: Callable[[Any, Any], float] = equal
    least_agreement: float = 1  # below 1 only where libraries break ties differently


def figure(value: float) -> str:
    """Write a number with two or three significant digits."""
    if not math.isfinite(value):
        return "n/a"
    return f"{value:,.{0 if value >= 20 else 1 if value >= 2 else 2}f}"


def agreement(job: Job, peer: str, ours: Any, theirs: Any) -> float:
    """Compare two results, and stop the benchmark if they differ."""
    share = job.compare(ours, theirs)
    if share < job.least_agreement:
        raise SystemExit(f"{job.name}: only {share:.4%} of the result agrees with {peer}")
    return share


def race(jobs: Iterable[Job], pattern: str = "") -> Iterator[Row]:
    """Run the jobs whose names match, and give a table row for each."""
    for job in jobs:
        if not re.search(pattern, job.name):
            continue
        seconds, result = compiled_time(job.ours)
        times, shares = {}, {}
        for name, peer in job.peers.items():
            times[name], theirs = best_time(peer.call)
            shares[name] = agreement(job, name, result, peer.read(theirs))
            del theirs
        seconds = min(seconds, best_time(job.ours)[0]) if seconds < 1 else seconds
        familiar = math.nan
        if job.familiar is not None:
            with warnings.catch_warnings(action="ignore"):
                familiar, theirs = best_time(job.familiar)
            agreement(job, "scikit-image", result, theirs)
        fastest = min(times, key=times.__getitem__)
        ours_memory, peer_memory = peak_memory(job.ours), peak_memory(job.peers[fastest].call)
        yield {
            "Job": job.name,
            "morphokit, ms": figure(1e3 * seconds),
            "scikit-image or SciPy, ms": figure(1e3 * familiar),
            "Fastest peer, ms": f"{fastest} {figure(1e3 * times[fastest])}",
            "Speed-up on peer": figure(times[fastest] / seconds),
            "Target": f"{job.target:g}",
            "Agreement": "all" if shares[fastest] == 1 else f"{min(shares[fastest], 0.999):.1%}",
            "Peak, B/px": f"{ours_memory / job.image.size:.1f}",
            "Less result, B/px": f"{max(ours_memory - size_of(result), 0) / job.image.size:.1f}",
            "Peer's peak, B/px": f"{peer_memory / job.image.size:.1f}",
        }


def save(name: str, rows: Sequence[Row]) -> None:
    """Write a table that the manual includes, without the columns that have no figure."""
    columns = [column for column in rows[0] if any(row[column] != "n/a" for row in rows)]
    with (TABLES / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
