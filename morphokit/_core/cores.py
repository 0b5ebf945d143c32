"""How many cores this process should use, on a machine that it may share."""

import functools
import math
import os
from pathlib import Path, PurePosixPath

#: Dask, joblib and batch systems set these to the share of each process.
_LIMITING_VARIABLES = ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS")
_MEMBERSHIPS = Path("/proc/self/cgroup")
_HIERARCHY = Path("/sys/fs/cgroup")


def allowed_cores() -> int:
    """Count the cores on which the process may run."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _read_quota(directory: Path, names: tuple[str, ...]) -> int | None:
    """Give a control group's quota in cores, rounded up; the files hold a time and its period."""
    try:
        words = " ".join((directory / name).read_text() for name in names).split()
        time, period = map(int, words)
    except (OSError, ValueError):  # version 2 writes "max" for no limit, and version 1 writes -1
        return None
    return math.ceil(time / period) if time > 0 and period > 0 else None


@functools.cache
def _cgroup_quota() -> int | None:
    """Give the least CPU quota of the process's control group and its ancestors, in cores."""
    try:
        memberships = os.fsdecode(_MEMBERSHIPS.read_bytes()).splitlines()
    except OSError:
        return None
    quotas = []
    for membership in memberships:
        controllers, _, path = membership.partition(":")[2].partition(":")
        names: tuple[str, ...]
        if not controllers:  # version 2
            mount = _HIERARCHY
            names = ("cpu.max",)
        elif "cpu" in controllers.split(","):
            mount = _HIERARCHY / "cpu"
            names = ("cpu.cfs_quota_us", "cpu.cfs_period_us")
        else:
            continue
        # A container may see its own group at the mount point, which the last ancestor covers.
        group = PurePosixPath(path.lstrip("/"))
        quotas += [_read_quota(mount / ancestor, names) for ancestor in (group, *group.parents)]
    return min(filter(None, quotas), default=None)


def _variable_limit(name: str) -> int | None:
    """Give the number in an environment variable; of OpenMP's list for nested levels, the first."""
    first = os.environ.get(name, "").partition(",")[0].strip()
    return int(first) if first.isdecimal() else None


def default_workers() -> int:
    """Give the least of the allowed cores, the CPU quota and the limits in the environment.

    The quota is read once. The rest is read at each call, since a worker process may be given its
    share after it has started.
    """
    count = allowed_cores()
    for limit in _cgroup_quota(), *map(_variable_limit, _LIMITING_VARIABLES):
        if limit:
            count = min(count, limit)
    return count
