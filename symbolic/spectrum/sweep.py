"""Eigenvalues over a grid of trees, stiffnesses and indices, in parallel."""

from __future__ import annotations

import pickle
import signal
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import product
from types import ModuleType
from typing import Any, NamedTuple

from symbolic.model.polymer import Polymer
from symbolic.numbers.balls import DEFAULT_DIGITS, checked_digits
from symbolic.numbers.curve import is_many
from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.inputs import Number
from symbolic.numbers.progress import progress_bar
from symbolic.numbers.work_limits import LIMITS, override
from symbolic.spectrum.eigenvalues import checked_index, eigenvalue
from symbolic.spectrum.results import Eigenvalue
from symbolic.trees.tree import Topology, TreeLike, as_topology

_HIDING_MAIN = threading.Lock()


class SweepRow(NamedTuple):
    """One result of `sweep`, as a named tuple.

    Attributes
    ----------
    tree : tree
    q : number
        As it was given.
    eigenvalue : Eigenvalue
    """

    tree: Topology
    q: Number
    eigenvalue: Eigenvalue


def sweep(
    trees: TreeLike | Iterable[TreeLike],
    q: Number | Iterable[Number],
    index: int | Iterable[int] = 1,
    *,
    digits: int = DEFAULT_DIGITS,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> list[SweepRow]:
    """Certified eigenvalues for every combination of tree, stiffness and index, computed in parallel.

    Parameters
    ----------
    trees, q, index
        Each is one item or a list. For a list of bonds, pass ``Tree(bonds)``.
    digits : int
        Significant digits.
    executor : concurrent.futures.Executor, optional
        It does the work, and is left open. By default there is a process for each core, and the calling
        script needs no ``if __name__ == "__main__"`` guard.
    progress : bool, optional
        Whether to show a progress bar.

    Returns
    -------
    list of (tree, q, eigenvalue)
        Named tuples, in which the index varies fastest and the tree slowest.

    Examples
    --------
    >>> import symbolic as st
    >>> [str(row.eigenvalue) for row in st.sweep([st.T1(1), st.T2(1)], q=[0, 0.9], digits=4)]
    ['0.2679', '0.1305', '0.2679', '0.1453']
    """
    digits = checked_digits(digits)
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"the executor must be one such as ProcessPoolExecutor(4), not {brief(executor)}")
    stiffnesses, indices = _listed(q), _listed(index)
    jobs = []
    for tree, stiffness in product(map(as_topology, _listed(trees)), stiffnesses):
        polymer = Polymer(tree, stiffness)
        polymer.exact_sites("A sweep")
        jobs += [(polymer, stiffness, checked_index(polymer, k)) for k in indices]
    rows = []
    with ExitStack() as cleanup:
        values = _started([(polymer, k) for polymer, _, k in jobs], digits, executor, cleanup)
        bar = cleanup.enter_context(progress_bar(len(jobs), "sweep", progress))
        for (polymer, stiffness, _), value in zip(jobs, values, strict=True):
            rows.append(SweepRow(polymer.tree, stiffness, value))
            bar.update()
    return rows


def _started(
    jobs: Sequence[tuple[Polymer, int]], digits: int, executor: Executor | None, cleanup: ExitStack
) -> Iterator[Eigenvalue]:
    """Hand out the jobs, and give their results in order."""
    limits = {name: limit.value for name, limit in LIMITS.items()}
    futures: list[Future[Eigenvalue]] = []
    if executor is not None:
        for job in jobs:
            futures.append(executor.submit(_compute, *job, digits, limits))
            cleanup.callback(futures[-1].cancel)
    elif len(jobs) > 1 and b"__main__" not in pickle.dumps([polymer.tree for polymer, _ in jobs]):
        pool = cleanup.enter_context(_own_pool())
        with _main_hidden():
            futures = [pool.submit(_compute, *job, digits, limits) for job in jobs]
    else:  # one job, or labels of a class that only the user's script defines
        return (_compute(*job, digits, limits) for job in jobs)
    return (future.result() for future in futures)


@contextmanager
def _main_hidden() -> Iterator[None]:
    """A process that is spawned, as on macOS and Windows, would first run the user's script again."""
    with _HIDING_MAIN:
        main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            yield
        finally:
            sys.modules["__main__"] = main


def _listed(items: Any) -> list[Any]:
    return list(items) if is_many(items, one=Mapping) else [items]


@contextmanager
def _own_pool() -> Iterator[Executor]:
    """A process for each core. After an error or an interrupt, it does not wait for the jobs under way."""
    with ProcessPoolExecutor(initializer=_die_on_interrupt) as pool:
        try:
            yield pool
        except BaseException:
            for worker in list(pool._processes.values()):  # `terminate_workers` from Python 3.14 on
                worker.terminate()
            raise


def _die_on_interrupt() -> None:
    """Ctrl-C reaches the workers too. Left to Python, each would print a traceback."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def _compute(polymer: Polymer, index: int, digits: int, limits: Mapping[str, int]) -> Eigenvalue:
    with override(limits):
        return eigenvalue(polymer, index, digits=digits)
