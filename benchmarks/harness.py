"""Measure calls side by side, compare their results, and write tables for the manual."""

import contextlib
import csv
import ctypes
import gc
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .clock import take_turns

Call = Callable[[], Any]
Row = dict[str, str]
TABLES = Path(__file__).parents[1] / "doc" / "tables"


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
    ours = np.ravel(ours).astype(np.int64)
    theirs = np.ravel(theirs).astype(np.int64)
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
    """One task for us and for our peers."""

    name: str
    image: np.ndarray
    ours: Call
    peers: dict[str, Peer] = field(default_factory=dict)
    compare: Callable[[Any, Any], float] = equal
    least_agreement: float = 1  # below 1 only where libraries break ties differently
    definition: Call | None = None  # gives the result that ours must equal, if no peer does


def figure(value: float) -> str:
    """Write a number with two or three significant digits."""
    if not math.isfinite(value):
        return "n/a"
    return f"{value:,.{0 if value >= 20 else 1 if value >= 2 else 2}f}"


def agreement(job: Job, peer: str, ours: Any, theirs: Any) -> float:
    """Compare two results, and stop the benchmark if they differ."""
    share = job.compare(ours, theirs)
    if not share >= job.least_agreement:  # it is NaN for an empty result, which shows nothing
        raise SystemExit(f"{job.name}: only {share:.4%} of the result agrees with {peer}")
    return share


class Heat(NamedTuple):
    """The outcome of one job."""

    job: Job
    seconds: float
    peer: str  # the fastest
    peer_seconds: float
    agreement: float  # with that peer
    result_bytes: int

    @property
    def speed_up(self) -> float:
        """Tell how many times as fast as the fastest peer we were."""
        return self.peer_seconds / self.seconds


def run_heat(job: Job) -> Heat:
    """Time a job, and compare our result with its definition, or else with every peer's."""
    calls = {name: peer.call for name, peer in job.peers.items()}
    times = take_turns({"morphokit": job.ours, **calls})
    ours = times.pop("morphokit")
    fastest = min(times, key=lambda name: times[name].seconds)
    results = {name: peer.read(times[name].result) for name, peer in job.peers.items()}
    if job.definition is None:
        shares = {name: agreement(job, name, ours.result, results[name]) for name in results}
        share = shares[fastest]
    else:
        agreement(job, "the definition", ours.result, job.definition())
        share = job.compare(ours.result, results[fastest])
    return Heat(job, ours.seconds, fastest, times[fastest].seconds, share, size_of(ours.result))


def heat_row(heat: Heat) -> Row:
    """Measure the memory of a job too, and give its table row."""
    job = heat.job
    pixels = job.image.size
    our_peak = peak_memory(job.ours)
    peer_peak = peak_memory(job.peers[heat.peer].call)
    return {
        "Job": job.name,
        "morphokit, ms": figure(1e3 * heat.seconds),
        "Fastest peer, ms": f"{heat.peer} {figure(1e3 * heat.peer_seconds)}",
        "Speed-up on peer": figure(heat.speed_up),
        "Agreement": "all" if heat.agreement == 1 else f"{min(heat.agreement, 0.999):.1%}",
        "Peak, B/px": f"{our_peak / pixels:.1f}",
        "Less result, B/px": f"{max(our_peak - heat.result_bytes, 0) / pixels:.1f}",
        "Peer's peak, B/px": f"{peer_peak / pixels:.1f}",
    }


def race(jobs: Iterable[Job], pattern: str = "") -> Iterator[Row]:
    """Run the jobs whose names match, and give a table row for each."""
    return (heat_row(run_heat(job)) for job in jobs if re.search(pattern, job.name))


def save(name: str, rows: Sequence[Row]) -> None:
    """Write a table that the manual includes, without the columns that have no figure."""
    columns = [column for column in rows[0] if any(row[column] != "n/a" for row in rows)]
    with (TABLES / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
