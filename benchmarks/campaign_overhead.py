"""Time and memory of a campaign of 10,000 tiny runs, locally and on a loopback Dask cluster."""

import tempfile
import time
from pathlib import Path

import psutil
from common import print_header, print_machine, print_row, seconds
from distributed import LocalCluster

import truefront

RUNS = 10_000
CAMPAIGN = f"""
instances = ["jahromi2012"]
seeds = {RUNS}
evaluations = 20
[[methods]]
method = "smosa"
"""


def measure(where: str, scheduler: str | None) -> None:
    process, memory = psutil.Process(), {}

    def sample(done: int, total: int) -> None:
        if done in (RUNS // 10, RUNS):
            memory[done] = (
                sum(p.memory_info().rss for p in (process, *process.children(recursive=True))) / 1e6
            )

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "tiny.toml").write_text(CAMPAIGN)
        began = time.perf_counter()
        campaign = truefront.bench(
            Path(folder, "tiny.toml"), processes=2, scheduler=scheduler, progress=sample
        )
        elapsed = time.perf_counter() - began
        searching = campaign.to_pandas()["seconds"].sum()
    overhead = (2 * elapsed - searching) / RUNS
    print_row(
        where,
        seconds(elapsed),
        seconds(overhead),
        *(f"{value:.0f} MB" for value in memory.values()),
    )


if __name__ == "__main__":
    print_machine()
    truefront.search("jahromi2012", "smosa", evaluations=20)  # fills the compile cache
    print_header(
        "where",
        "whole campaign",
        "overhead a run, in core time",
        "all processes after 1,000 runs",
        "after 10,000",
    )
    measure("2 local processes", None)
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        measure("Dask, 2 workers", cluster.scheduler_address)
