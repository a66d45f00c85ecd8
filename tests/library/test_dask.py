"""`replicate` and `replicate_until` on a real cluster of worker processes."""

import os
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import psutil
import pytest
from loopback import only_loopback
from worker_tasks import fragile_uniform, stall_once

from mclib import Estimate, merge, replicate, replicate_until

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def socket_uses(tmp_path_factory):
    with only_loopback(tmp_path_factory.mktemp("loopback")) as uses:
        yield uses


@pytest.fixture(scope="module")
def client(socket_uses):
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            # The scheduler serves HTTP even with no dashboard, by default on a fixed port.
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@pytest.fixture(params=["client", "get_executor"])
def executor(request, client):
    return client if request.param == "client" else client.get_executor()


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_the_cluster_listens_on_loopback_only(client, socket_uses):
    pids = {os.getpid(), *client.run(os.getpid).values()}
    assert len(pids) == 3
    for pid in pids:
        sockets = psutil.Process(pid).net_connections()
        assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
        assert (str(pid), "bind", "'127.0.0.1'") in socket_uses()


def test_the_same_bits_as_on_one_core(executor):
    def task(rng):  # a local function, like one in a notebook
        return os.getpid(), Estimate.from_samples(rng.normal(1e9, 1, size=100))

    here, there = np.random.default_rng(4), np.random.default_rng(4)
    _, expected = zip(*replicate(task, 40, rng=here), strict=True)
    pids, found = zip(*replicate(task, 40, rng=there, executor=executor), strict=True)
    assert os.getpid() not in pids
    assert found == expected
    assert merge(found) == merge(expected)
    assert here.spawn(1)[0].random() == there.spawn(1)[0].random()


def test_the_same_stop_and_no_work_left_behind(executor, client, caplog):
    def task(rng):
        return rng.exponential(size=1000)

    found = replicate_until(task, 0.01, rng=6, executor=executor)
    assert found == replicate_until(task, 0.01, rng=6)
    wait_until(lambda: not client.cluster.scheduler.tasks)
    assert [record.getMessage() for record in caplog.records if record.levelname == "ERROR"] == []


def test_an_executors_options_are_kept(client):
    worker, pid = client.run(os.getpid).popitem()
    executor = client.get_executor(workers=[worker])
    assert set(replicate(lambda rng: os.getpid(), 20, executor=executor)) == {pid}


def test_equal_calls_do_not_share_futures(executor):
    futures = []  # while these are held, Dask would answer a call that hashes alike from memory

    class Holding:
        def submit(self, function):
            futures.append(executor.submit(function))
            return futures[-1]

    def task(rng):
        return os.urandom(8)

    first, second = (replicate(task, 3, rng=1, executor=Holding()) for _ in range(2))
    assert len({*first, *second}) == 6


def test_an_error_comes_back_as_on_one_core(executor):
    with pytest.raises(ZeroDivisionError) as here:
        replicate(fragile_uniform, 100, rng=3)
    with pytest.raises(ZeroDivisionError) as there:
        replicate(fragile_uniform, 100, rng=3, executor=executor)
    assert there.value.__notes__[0] == here.value.__notes__[0]
    assert "in fragile_uniform" in "".join(traceback.format_exception(there.value))


@pytest.mark.parametrize(
    ("run", "through"),
    [
        (partial(replicate, n=40), lambda client: client),
        (partial(replicate_until, tolerance=0.03), lambda client: client.get_executor()),
    ],
    ids=["replicate", "replicate_until"],
)
def test_a_worker_killed_mid_run_changes_nothing(run, through, client, tmp_path):
    client.wait_for_workers(2)
    attempts = tmp_path / "attempts"
    with ThreadPoolExecutor(1) as background:
        job = background.submit(
            run, partial(stall_once, tmp_path, 12), rng=8, executor=through(client)
        )
        wait_until(lambda: attempts.exists() and attempts.read_text().endswith("\n"))
        victim = psutil.Process(int(attempts.read_text()))
        assert victim.pid in client.run(os.getpid).values()
        assert not job.done()
        victim.kill()  # SIGKILL, so it has no chance to hand anything over
        found = job.result(timeout=90)
    wait_until(lambda: not victim.is_running())
    first, *later = map(int, attempts.read_text().split())
    assert later
    assert first not in later
    assert not (tmp_path / "survived").exists()
    assert found == run(partial(stall_once, tmp_path, None), rng=8)
