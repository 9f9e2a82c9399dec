import os
import signal
from concurrent.futures import ThreadPoolExecutor
from math import prod

import pytest

import mod2vqls as mv
from mod2vqls.support.parallel import local_processes


@pytest.fixture(scope="module")
def matches_one_process(balanced, tmp_path_factory):
    def run(**options):
        path = tmp_path_factory.mktemp("sieve") / "relations.jsonl"
        result = mv.factor(prod(balanced(54)), relations=path, seed=1, **options)
        assert result.factors == balanced(54)
        return result.matrix.indices.tobytes(), result.explain(), path.read_bytes()

    alone = run()
    return lambda **options: run(**options) == alone


@pytest.mark.parametrize(("pool", "workers"), [(ThreadPoolExecutor, 5), (local_processes, 2)])
def test_a_pool_changes_nothing(matches_one_process, pool, workers):
    with pool(workers) as executor:
        assert matches_one_process(executor=executor)


def test_a_dask_worker_may_die(matches_one_process, balanced, cli):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        victim, reports = min(client.run(os.getpid).values()), []

        def kill_part_way(progress):
            reports.append(progress)
            if len(reports) == 4:
                os.kill(victim, signal.SIGKILL)

        assert matches_one_process(executor=client, progress=kill_part_way)
        assert reports[3].stage == "sieving"
        assert reports[3].done < reports[3].total / 2

        p, q = balanced(40)
        code, out, _ = cli("factor", p * q, "--scheduler", cluster.scheduler_address)
        assert (code, out) == (0, f"{p * q} = {p} * {q}\n")
