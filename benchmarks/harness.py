"""Run each job in a fresh process, so that no cache is warm."""

from __future__ import annotations

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from typing import Any, NamedTuple


class Clock:
    """A job times its work as `with clock:`, which leaves out imports, inputs and conversions."""

    seconds = 0.0

    def __enter__(self) -> None:
        self._start = time.perf_counter()

    def __exit__(self, *error: object) -> None:
        self.seconds += time.perf_counter() - self._start


# A module-level function, or a `functools.partial` of one, whose answer pickles.
Job = Callable[[Clock], Any]


class Case(NamedTuple):
    """`ours` may take `time_ratio` times as long as `peer`, if given. `agree` gets our answer and the peer's.

    Unless `same_job`, the peer solves a smaller problem and only sets a scale of time: the row shows reach.
    """

    work: str
    ours: Job
    peer_name: str
    peer: Job
    agree: Callable[[Any, Any], bool]
    time_ratio: float | None
    megabytes: float | None = None
    memory_ratio: float | None = None
    same_job: bool = True


class Measurement(NamedTuple):
    answer: Any
    seconds: float
    megabytes: float


def _peak_megabytes() -> float:
    if sys.platform == "linux":  # there, getrusage would report the parent's peak if that is higher
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _run(job: Job) -> Measurement:
    import scipy.sparse  # noqa: F401
    import sympy
    import tqdm.auto  # noqa: F401

    import symbolic

    # Both packages import parts of themselves on first use.
    symbolic.work_limits()
    sympy.factor(sympy.Dummy() + 1)
    clock = Clock()
    answer = job(clock)
    return Measurement(answer, clock.seconds, _peak_megabytes())


def _in_fresh_process(job: Job) -> Measurement:
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_run, job).result()


@cache
def measure(job: Job) -> Measurement:
    """The best of three runs, or of as many as start within ten seconds: other load only ever adds time."""
    runs = [_in_fresh_process(job)]
    while len(runs) < 3 and sum(run.seconds for run in runs) < 10:
        runs.append(_in_fresh_process(job))
    return min(runs, key=lambda run: run.seconds)
