"""Campaigns on Dask. A worker is killed by the run that it holds, so no test races a kill."""

import os

import psutil
import pytest
from campaigning import campaign, rows
from loopback import Loopback, wait_until

import truefront
from truefront.bridge.campaign import runner

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    """Not yet started. Only the runs go to it."""
    prove = runner._prove_reference
    monkeypatch.setattr(runner, "_prove_reference", lambda *given: prove(*given[:-1], None))
    (tmp_path / "elsewhere").mkdir()
    with Loopback(tmp_path / "elsewhere") as loopback:
        yield loopback


def untimed(path):
    return [row | {"seconds": 0, "time_to_target": 0} for row in rows(path)]


def test_a_cluster_that_loses_a_worker_gives_the_local_results(cluster, tmp_path):
    text = f"""instances = ["mahdavi2008"]\nseeds = 4\nevaluations = 300
        [[methods]]\nmethod = "paco"
        [[methods]]\ncallable = "mine.py:kills_its_worker"
        parameters = {{unless = "{tmp_path}/killed"}}"""
    cluster.start(2)
    remote = campaign(tmp_path, text, "remote.toml")
    # The workers must not need this disk.
    forget = lambda *_: (tmp_path / "mine.py").unlink(missing_ok=True)  # noqa: E731
    truefront.bench(remote, scheduler=cluster.address, progress=forget)
    wait_until(lambda: [worker.poll() for worker in cluster.workers].count(None) == 1)
    (survivor,) = (worker for worker in cluster.workers if worker.poll() is None)
    assert not psutil.Process(survivor.pid).children()

    truefront.bench(local := campaign(tmp_path, text, "local.toml"), processes=1)
    assert untimed(remote) == untimed(local) and {row["status"] for row in rows(remote)} == {"ok"}


def test_a_run_that_kills_its_workers_is_recorded_and_no_other_is_blamed(
    cluster, tmp_path, monkeypatch
):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    cluster.start(3)
    text = 'instances = ["mahdavi2008"]\nseeds = 6\n[[methods]]\ncallable = "mine:kills_its_worker"'
    outcome = truefront.bench(path := campaign(tmp_path, text), scheduler=cluster.address)
    assert (outcome.summary["finished"], outcome.summary["stopped_by"]) == (6, None)
    assert [row["status"] for row in rows(path)] == ["ok", "crashed", "ok", "ok", "ok", "ok"]
    assert "workers in a row died" in rows(path)[1]["message"]


def test_another_version_is_refused_and_a_lost_scheduler_keeps_the_runs(cluster, tmp_path, cli):
    def install(version):
        from truefront.support import versions

        versions.VERSION = version

    cluster.start(1)
    text = 'instances = ["mahdavi2008"]\nseeds = 8\n[[methods]]\ncallable = "mine:babbles"'
    path = campaign(tmp_path, text)
    cluster.client.run(install, "0.0.1")
    refused = cli("bench", path, "--scheduler", cluster.address)
    assert refused.status == 2 and "0.0.1" in refused.err and truefront.__version__ in refused.err
    cluster.client.run(install, truefront.__version__)

    counts = []

    def lose_the_scheduler(done, _):
        counts.append(done)
        cluster.scheduler.kill()
        cluster.scheduler.wait()

    with pytest.warns(RuntimeWarning, match="went away; the .* finished runs are kept"):
        part = truefront.bench(path, scheduler=cluster.address, progress=lose_the_scheduler)
    # Nothing of the other version was stored, and at most two runs were ever handed out.
    assert counts in ([1], [1, 2]) and len(rows(path)) == counts[-1]
    assert part.summary["stopped_by"] == "scheduler"
