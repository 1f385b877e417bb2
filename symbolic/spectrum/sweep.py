"""Eigenvalues over a grid of trees, stiffnesses and indices, in parallel."""

from __future__ import annotations

import signal
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import product
from typing import Any, NamedTuple

from symbolic.model.polymer import Polymer
from symbolic.numbers.balls import DEFAULT_DIGITS, checked_digits
from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.progress import progress_bar
from symbolic.numbers.work_limits import LIMITS, override
from symbolic.spectrum.eigenvalues import checked_index, eigenvalue
from symbolic.spectrum.results import Eigenvalue
from symbolic.trees.tree import Topology, as_topology


class SweepRow(NamedTuple):
    """`q` is as it was given; `eigenvalue` carries its index."""

    tree: Topology
    q: Any
    eigenvalue: Eigenvalue


def sweep(
    trees: Any,
    q: Any,
    index: Any = 1,
    *,
    digits: int = DEFAULT_DIGITS,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> list[SweepRow]:
    """A row (tree, q, eigenvalue) for every combination; the index varies fastest, the tree slowest.

    Each of the first three arguments is one item or a list; for a list of bonds, pass `Tree(bonds)`. The work
    goes to `executor`, which may be any `concurrent.futures.Executor` and is left open; by default, to a
    process for each core.

    >>> from symbolic.trees.families import T1, T2
    >>> [str(row.eigenvalue) for row in sweep([T1(1), T2(1)], q=[0, 0.9], digits=4)]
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
    limits = {name: limit.value for name, limit in LIMITS.items()}
    rows = []
    with ExitStack() as cleanup:
        pool = cleanup.enter_context(_own_pool()) if executor is None else executor
        futures = []
        for polymer, _, k in jobs:
            futures.append(pool.submit(_compute, polymer, k, digits, limits))
            if pool is executor:
                cleanup.callback(futures[-1].cancel)
        bar = cleanup.enter_context(progress_bar(len(jobs), "sweep", progress))
        for (polymer, stiffness, _), future in zip(jobs, futures, strict=True):
            rows.append(SweepRow(polymer.tree, stiffness, future.result()))
            bar.update()
    return rows


def _listed(items: Any) -> list[Any]:
    single = isinstance(items, str | Mapping) or hasattr(items, "edges") or getattr(items, "ndim", 1) == 0
    return [items] if single or not isinstance(items, Iterable) else list(items)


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
