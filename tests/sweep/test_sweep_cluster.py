"""Sweeps on a real cluster of worker processes, on loopback."""

import os
import socket
import time
from contextlib import closing

import dask.array as da
import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster

import largeclaims as lc
from largeclaims import poisson_pareto as pp
from largeclaims._cli import main, sweep, sweep_cluster, sweep_files

AXES = {"n": np.arange(1, 13), "alpha": np.linspace(1.5, 4, 51), "t": np.geomspace(0.1, 1e3, 20)}
GRID = ["sweep", "--n", "1:12", "--alpha", "1.5:4:0.05", "--t", "1:20"]
CHUNK = 51 * 20


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path_factory.mktemp("workers"),
            env={"LARGECLAIMS_THREADS": "4"},
            memory_limit=0,
            silence_logs=60,
        ) as cluster,
    ):
        yield cluster


@pytest.fixture
def client(cluster):
    with Client(cluster) as client:
        client.wait_for_workers(2, timeout=120)
        yield client


def fatal_once(marker):
    """A function with which one worker kills itself, and leaves its process number."""
    tester = os.getpid()

    def die():
        assert os.getpid() != tester
        if not marker.exists():
            marker.write_text(str(os.getpid()))
            psutil.Process().kill()

    return die


def assert_same_bits(ours, serial):
    assert list(ours) == list(serial)
    for name in serial:
        assert ours[name].dims == serial[name].dims
        assert ours[name].values.tobytes() == serial[name].values.tobytes()


def test_a_ufunc_is_bit_equal(client):
    with lc.threads(1):
        serial = lc.sweep(pp.total_corr, **AXES)
    assert_same_bits(lc.sweep(pp.total_corr, lazy=True, chunk_size=700, **AXES).compute(), serial)
    direct = pp.total_corr(*(da.from_array(x, chunks=20) for x in np.ix_(*AXES.values())))
    assert direct.compute().tobytes() == pp.total_corr(*np.ix_(*AXES.values())).tobytes()


def test_a_portfolio_is_bit_equal(client):
    def top(n, xi):
        book = lc.Portfolio(lc.NegativeBinomial(20, 50), lc.GeneralizedPareto(xi, 1.0))
        return {"mean": book.mean(lc.Largest(n)), "net": book.std(lc.Retained(lc.Largest(n)))}

    axes = {"n": [1, 2, 5], "xi": np.linspace(0.1, 0.6, 6)}
    assert_same_bits(
        lc.sweep(top, lazy=True, chunk_size=4, **axes).compute(), lc.sweep(top, **axes)
    )


def test_tasks_run_in_the_workers_on_one_thread(client):
    def threads():
        return lc._kernels.core.get_threads()

    def where(x):
        return {"process": os.getpid(), "threads": threads()}

    assert set(client.run(threads).values()) == {4}
    grid = lc.sweep(where, lazy=True, chunk_size=1, x=range(8)).compute()
    assert set(grid.process.values) <= set(client.run(os.getpid).values())
    assert set(grid.threads.values) == {1}
    results = sweep_cluster.results(lambda _: threads(), iter(range(4)), client.scheduler.address)
    assert list(results) == [1] * 4


def test_the_command_keeps_few_chunks_ahead_of_the_file(client):
    jobs = iter(range(1000))
    with closing(sweep_cluster.results(abs, jobs, client.scheduler.address)) as results:
        assert [next(results) for _ in range(5)] == [0, 1, 2, 3, 4]
    assert next(jobs) <= 5 + 4


def test_a_failing_worker_is_one_line_and_no_file(client, tmp_path, monkeypatch, capsys):
    def fail(*_):
        raise RuntimeError("out of order\nand more")

    monkeypatch.setattr(sweep, "_chunk", fail)
    address = client.scheduler.address
    assert main([*GRID, "-o", str(tmp_path / "out.csv"), "--scheduler", address]) == 1
    expected = f"largeclaims: the cluster at {address} failed: RuntimeError: out of order\n"
    assert capsys.readouterr().err == expected
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize(("suffix", "killed"), [(".csv", False), (".parquet", True)])
def test_the_command_writes_the_same_bytes(client, tmp_path, monkeypatch, suffix, killed):
    monkeypatch.setitem(
        sweep_files.FORMATS, suffix, sweep_files.FORMATS[suffix]._replace(rows=CHUNK)
    )
    serial, shared, marker = tmp_path / f"a{suffix}", tmp_path / f"b{suffix}", tmp_path / "died"
    assert main([*GRID, "-o", str(serial)]) == 0
    die = fatal_once(marker)

    def perilous(quantities, pack, axes):
        from largeclaims._cli.sweep import _chunk  # the worker's, which is not patched

        if axes["n"][0] == 6:
            die()
        return _chunk(quantities, pack, axes)

    if killed:
        monkeypatch.setattr(sweep, "_chunk", perilous)
    assert main([*GRID, "-o", str(shared), "--scheduler", client.scheduler.address]) == 0
    assert marker.exists() == killed
    assert shared.read_bytes() == serial.read_bytes()


def test_a_worker_killed_midway_changes_no_bit(client, tmp_path):
    marker = tmp_path / "died"
    die = fatal_once(marker)
    before = set(client.run(os.getpid).values())

    def results(n, alpha, t):
        return {"rho": pp.total_corr(n, alpha, t), "net": pp.retained_var(n, alpha, t)}

    def perilous(n, alpha, t):
        # The first worker to start a third chunk dies, and two finished chunks die with it.
        with (tmp_path / f"{os.getpid()}.log").open("a") as log:
            started = log.tell()
            log.write(".")
        if started == 2:
            die()
        return results(n, alpha, t)

    grid = lc.sweep(perilous, lazy=True, chunk_size=CHUNK, **AXES).compute()
    victim = int(marker.read_text())
    assert victim in before
    assert victim not in client.run(os.getpid, on_error="ignore").values()
    assert (tmp_path / f"{victim}.log").read_text() == "..."
    assert sum(log.stat().st_size for log in tmp_path.glob("*.log")) > 1 + 12
    assert_same_bits(grid, lc.sweep(results, **AXES))


def test_an_unreachable_scheduler_is_one_line_soon(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sweep_cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:  # bound, so it stays ours, but not listening
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        start = time.monotonic()
        assert main([*GRID, "-o", str(tmp_path / "out.parquet"), "--scheduler", address]) == 1
    assert time.monotonic() - start < 25  # Dask's own wait is 30 s
    error = capsys.readouterr().err
    assert error.startswith(f"largeclaims: cannot reach a Dask scheduler at {address}")
    assert (error.count("\n"), os.listdir(tmp_path)) == (1, [])
