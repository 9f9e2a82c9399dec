import os
import signal
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
import pytest
from distributed import Client, LocalCluster

import mod2vqls as mv
from mod2vqls.study.instances import factoring_like
from mod2vqls.support.parallel import Workers, local_processes


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with (
        LocalCluster(**options, dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster) as client,
    ):
        yield client


def killing_a_worker(client, at):
    """A progress callback, and the list that gets the killed worker's process id."""
    client.wait_for_workers(2)
    victim, killed, reports = min(client.run(os.getpid).values()), [], []

    def progress(report):
        reports.append(report)
        if len(reports) == at:
            os.kill(victim, signal.SIGKILL)
            killed.append(victim)

    return progress, killed


def without_seconds(folder):
    return sorted(line.rsplit(",", 1)[0] for line in (folder / "runs.csv").read_text().splitlines())


def test_a_study_survives_a_killed_worker(client, cli, tmp_path):
    mv.study.run("paper", tmp_path / "alone", sizes=[3, 5], repeats=4)
    flags = "--sizes", "3,5", "--repeats", 4, "--scheduler", client.scheduler.address
    assert cli("study", "paper", "--out", tmp_path / "flags", *flags)[0] == 0
    progress, killed = killing_a_worker(client, at=4)
    mv.study.run(
        "paper", tmp_path / "cut", sizes=[3, 5], repeats=4, executor=client, progress=progress
    )
    assert killed
    expected = without_seconds(tmp_path / "alone")
    assert without_seconds(tmp_path / "cut") == without_seconds(tmp_path / "flags") == expected


def test_wiedemann_survives_a_killed_worker(client):
    A, options = factoring_like(np.random.default_rng(0), 5000), {"method": "wiedemann", "seed": 0}
    progress, killed = killing_a_worker(client, at=2)
    shared = mv.kernel(A, count=8, executor=client, progress=progress, **options)
    assert killed
    assert np.array_equal(shared, mv.kernel(A, count=8, **options))


def test_a_task_that_kills_its_workers_is_reported(cli, tmp_path, monkeypatch):
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    monkeypatch.setattr(
        Workers, "_submit", lambda self, *_: self._executor.submit(signal.raise_signal, 9)
    )
    with LocalCluster(**options, scheduler_kwargs={"allowed_failures": 0}) as cluster:
        flags = "--sizes", 3, "--repeats", 1, "--scheduler", cluster.scheduler_address
        code, _, errors = cli("study", "paper", "--out", tmp_path / "out", *flags)
    assert code == 1
    assert "error: a Dask worker died" in errors


def test_a_scheduler_that_goes_away_is_reported(cli, tmp_path, monkeypatch):
    options = {"n_workers": 0, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster:
        monkeypatch.setattr("mod2vqls.cli.flags.workers._CONNECT_SECONDS", 2)
        monkeypatch.setattr(
            "mod2vqls.support.parallel.wait", lambda *a, **k: (cluster.close(), wait(*a, **k))[1]
        )
        flags = "--sizes", 3, "--repeats", 1, "--scheduler", cluster.scheduler_address
        code, _, errors = cli("study", "paper", "--out", tmp_path / "out", *flags)
    assert code == 1
    assert "error: the Dask scheduler went away" in errors


class Parcel:
    sent = 0

    def __reduce__(self):
        Parcel.sent += 1
        return int, (100,)


@pytest.mark.parametrize("engine", ["processes", "dask"])
def test_the_shared_value_is_pickled_once(client, engine):
    Parcel.sent = 0
    with local_processes(2) as pool:
        workers = Workers(client if engine == "dask" else pool, Parcel())
        assert dict(workers.run(divmod, range(1, 60))) == {k: divmod(100, k) for k in range(1, 60)}
    assert Parcel.sent == 1


def test_endless_tasks_are_read_lazily():
    with ThreadPoolExecutor(2) as pool:
        tasks = iter(range(1, 10**9))
        next(Workers(pool, 100).run(divmod, tasks))
    assert next(tasks) < 20
