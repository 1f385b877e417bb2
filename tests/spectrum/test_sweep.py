import multiprocessing
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import symbolic as st
from symbolic.numbers.balls import precision
from symbolic.spectrum.sweep import _own_pool

TREES = [st.T1(8), st.T2(2), st.Tree([("a", "b"), ("b", "c")])]


def assert_sweeps(executor):
    expected = [
        (tree, q, st.eigenvalue(st.Polymer(tree, q), index, digits=25))
        for tree in TREES
        for q in (0, "0.9")
        for index in (2, 1)
    ]
    assert st.sweep(TREES, [0, "0.9"], [2, 1], digits=25, executor=executor) == expected


def test_on_all_cores_by_default():
    assert_sweeps(None)


def test_while_another_thread_holds_flints_precision():
    holding = threading.Event()

    def hold():
        with precision(20):
            holding.set()
            time.sleep(0.2)

    threading.Thread(target=hold).start()
    holding.wait()
    assert [row.eigenvalue for row in st.sweep(st.chain(3), 0, [1, 2])] == [1, 3]


def test_on_a_pool_of_fresh_processes_that_learn_the_limits():
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        assert_sweeps(pool)
        with st.set_work_limits(digits=10_001):
            (row,) = st.sweep(st.chain(2), 0, digits=10_001, executor=pool)
    assert row.eigenvalue == 2


UNGUARDED = """
import enum, multiprocessing
import symbolic as st

multiprocessing.set_start_method("spawn")
Label = enum.Enum("Label", "a b c")
for tree in st.chain(3), st.Tree([(Label.a, Label.b), (Label.b, Label.c)]):
    print(*(float(row.eigenvalue) for row in st.sweep(tree, 0, [1, 2])))
"""


def test_a_script_needs_no_main_guard_where_processes_are_spawned(tmp_path):
    (script := tmp_path / "script.py").write_text(UNGUARDED)
    environment = os.environ | {"PYTHONPATH": str(Path(st.__file__).parent.parent)}
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, env=environment)
    assert (done.stdout, done.stderr) == ("1.0 3.0\n" * 2, "")


def test_on_a_local_dask_cluster():
    from distributed import Client, LocalCluster

    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None, "host": "127.0.0.1"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        assert_sweeps(client.get_executor())


def test_bad_input_is_found_before_any_work_is_sent():
    closed = ThreadPoolExecutor()
    closed.shutdown()
    with pytest.raises(st.InputError, match="no index 5"):
        st.sweep(TREES, 0, [1, 5], executor=closed)


def test_the_own_pool_stops_its_workers_after_an_interrupt():
    with pytest.raises(KeyboardInterrupt), _own_pool() as pool:
        job = pool.submit(time.sleep, 60)
        raise KeyboardInterrupt
    assert isinstance(job.exception(), BrokenExecutor)


def test_a_number_of_workers_is_no_executor():
    with pytest.raises(st.InputError, match="such as ProcessPoolExecutor"):
        st.sweep(TREES, 0, executor=4)
