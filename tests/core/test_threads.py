import threading

import pytest

import morphokit
from morphokit._core import threads


def test_set_workers_nests_and_belongs_to_its_thread():
    cores = threads.worker_count()
    seen = []
    with morphokit.set_workers(5):
        with morphokit.set_workers(-1):
            assert threads.worker_count() == cores
        other = threading.Thread(target=lambda: seen.append(threads.worker_count()))
        other.start()
        other.join()
        assert threads.worker_count() == 5
    assert seen == [cores] == [threads.worker_count()]


@pytest.mark.parametrize("n", [0, -10_000, 1.5, "2"])
def test_set_workers_refuses_nonsense(n):
    with pytest.raises((ValueError, TypeError), match="`n`"), morphokit.set_workers(n):
        pass


def test_tasks_really_run_side_by_side():
    barrier = threading.Barrier(3, timeout=30)
    with morphokit.set_workers(3):
        assert sorted(threads.run_tasks(lambda _: barrier.wait(), 3)) == [0, 1, 2]


def test_an_error_on_any_thread_reaches_the_caller():
    barrier = threading.Barrier(2, timeout=30)
    caller = threading.current_thread()

    def task(_):
        barrier.wait()
        if threading.current_thread() is not caller:
            raise MemoryError("from the pool")

    with morphokit.set_workers(2):
        with pytest.raises(MemoryError, match="from the pool"):
            threads.run_tasks(task, 2)
        assert threads.run_tasks(lambda number: number, 4) == [0, 1, 2, 3]
