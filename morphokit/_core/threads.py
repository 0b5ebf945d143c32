"""One small thread pool, on which serial kernels run in slabs."""

import collections
import contextlib
import contextvars
import os
import queue
import threading
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

from .checks import check_integer
from .cores import allowed_cores, default_workers

_Result = TypeVar("_Result")

#: Least work worth another thread, in pixels of a simple pass. Waking a thread takes 50 to 100
#: microseconds. Timed on erosions and labels of 256**2 to 2048**2 pixels, split and whole.
MIN_SLAB = 1 << 18
#: Most work in one slab, so that Python sees Ctrl-C a few times a second.
MAX_SLAB = 1 << 25
#: Steps after which a queue-driven kernel returns to Python, for the same reason.
STEP_BUDGET = 1 << 21

_requested: contextvars.ContextVar[int] = contextvars.ContextVar("workers", default=0)


def worker_count() -> int:
    """Give the number of threads that the current call may use."""
    return _requested.get() or default_workers()


@contextlib.contextmanager
def set_workers(n: int) -> Iterator[None]:
    """Set the number of threads that operators use, inside a ``with`` block.

    The setting belongs to the calling thread. Results never depend on it.

    The default is the number of cores that the process may run on, lowered to
    ``OMP_NUM_THREADS``, ``NUMBA_NUM_THREADS`` or the CPU quota of its container
    or batch job (cgroup), whichever is least.

    Parameters
    ----------
    n : int
        Number of threads. A positive value overrides every limit. A negative
        one counts back from the default, so -1 means the default and -2 one
        thread fewer, but at least one.

    Examples
    --------
    >>> import morphokit
    >>> with morphokit.set_workers(1):
    ...     morphokit.morphology.erosion([3, 1, 4, 5])
    array([1, 1, 1, 4])
    """
    n = check_integer(n, "n", minimum=-allowed_cores())
    if n == 0:
        raise ValueError("`n` must be a positive or negative number of threads, got 0")
    token = _requested.set(n if n > 0 else max(default_workers() + 1 + n, 1))
    try:
        yield
    finally:
        _requested.reset(token)


class _Job(Generic[_Result]):
    """Numbered tasks that any thread may claim.

    The caller works too, and waits only for tasks that another thread has
    started. A busy pool therefore slows a call, but never blocks it.
    """

    def __init__(self, task: Callable[[int], _Result], count: int) -> None:
        self._task: Callable[[int], _Result] | None = task
        self._count = count
        self._unclaimed = collections.deque(range(count))
        self._assistants: list[threading.Lock] = []  # each holds its lock while it works
        self._results: dict[int, _Result] = {}
        self._error: BaseException | None = None

    def assist(self) -> None:
        working = threading.Lock()
        with working:
            self._assistants.append(working)
            try:
                self._work()
            except BaseException as error:
                self._error = error
                self._task = None

    def _work(self) -> None:
        while (task := self._task) is not None and self._unclaimed:
            try:
                number = self._unclaimed.popleft()
            except IndexError:  # another thread was quicker
                return
            self._results[number] = task(number)

    def complete(self) -> list[_Result]:
        try:
            self._work()
        finally:
            self._task = None  # stops the others, and lets go of the arrays
            for working in self._assistants:
                with working:
                    pass
        if self._error is not None:
            raise self._error
        return [self._results.pop(number) for number in range(self._count)]


class _Pool:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._requests: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._growing = threading.Lock()
        self._size = 0

    def _serve(self) -> None:
        _requested.set(1)
        while True:
            self._requests.get()()

    def _grow(self, threads: int) -> None:
        # Where no thread can start (at exit, or at a limit) the caller does all the work.
        with self._growing, contextlib.suppress(RuntimeError):
            while self._size < threads:
                threading.Thread(target=self._serve, name="morphokit", daemon=True).start()
                self._size += 1

    def request(self, work: Callable[[], None], threads: int) -> None:
        if self._size < threads:
            self._grow(threads)
        for _ in range(min(threads, self._size)):
            self._requests.put(work)


_pool = _Pool()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.reset)


def run_tasks(task: Callable[[int], _Result], count: int) -> list[_Result]:
    """Return ``[task(0), ..., task(count - 1)]``, computed on the pool."""
    if count < 2 or (threads := min(worker_count(), count)) < 2:
        return [task(number) for number in range(count)]
    job = _Job(task, count)
    _pool.request(job.assist, threads - 1)
    token = _requested.set(1)  # tasks do not split their work again
    try:
        return job.complete()
    finally:
        _requested.reset(token)


def slab_bounds(length: int, cost: float = 1, largest: int = MAX_SLAB) -> list[int]:
    """Cut ``range(length)``, whose items cost `cost` pixels each, into equal slabs."""
    work = int(length * cost)
    if work < 2 * MIN_SLAB:
        return [0, length]
    threads = min(worker_count(), work // MIN_SLAB)
    count = min(length, threads * -(-work // (threads * largest)))
    return [length * number // count for number in range(count + 1)]


def run_slabs(
    task: Callable[[int, int], _Result], length: int, cost: float = 1, largest: int = MAX_SLAB
) -> list[_Result]:
    """Call ``task(start, stop)`` on the pool for each slab of `slab_bounds`."""
    bounds = slab_bounds(length, cost, largest)
    if len(bounds) == 2:
        return [task(0, length)]
    return run_tasks(lambda number: task(bounds[number], bounds[number + 1]), len(bounds) - 1)


def run_blocks(task: Callable[[slice], _Result], shape: tuple[int, ...]) -> list[_Result]:
    """Call ``task(rows)`` on slices of the first axis whose temporaries stay in cache."""
    row = 1
    for size in shape[1:]:
        row *= size
    return run_slabs(lambda start, stop: task(slice(start, stop)), shape[0], row, MIN_SLAB)
