"""Seeded against unseeded, and warm against cold, at equal total time on one core."""

import multiprocessing
import statistics
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

from common import as_floats, case_path, print_header, print_machine, print_row, seconds

import truefront
from truefront.bridge.checking.indicators import Yardstick
from truefront.models.core.dominance import nondominated

SEEDS, SEARCH_SECONDS = range(5), 1.5
SEARCHES = (
    ("paco", "allocation-6x4x4"),
    ("paco", "chain-120-shared-30"),
    ("gga", "allocation-6x4x4"),
    ("smosa", "dynamic-3x4x8"),
    ("aco", "job-tool-10x6x3"),
    ("aco", "job-tool-30x9x4"),
)
PROOF_SECONDS, WARM_SHARE = 10, 0.2
PROOFS = (
    ("cpsat", "job-tool-30x9x2"),
    ("cpsat", "job-tool-30x9x4"),
    ("cpsat", "dynamic-3x4x8"),
    ("cpsat", "mahdavi2008"),
    ("highs", "allocation-5x3x4"),
    ("highs", "job-tool-8x5x3"),
    ("direct", "allocation-8x4x5"),
)
Vectors = set[tuple[float, ...]]


def searched(method: str, name: str, preset: str, start: str | None, seed: int) -> Vectors:
    settings: dict[str, Any] = {"preset": preset, "start": start, "seed": seed}
    return as_floats(
        truefront.search(case_path(name), method, time_limit=SEARCH_SECONDS, **settings)
    )


def proved(solver: str, name: str, warm: bool) -> tuple[Vectors, str]:
    instance = truefront.read(case_path(name))
    start = (
        truefront.search(instance, time_limit=WARM_SHARE * PROOF_SECONDS, stagnation=100_000)
        if warm
        else None
    )
    spent = start.seconds if start else 0
    result = truefront.front(
        instance, solver=solver, start=start, time_limit=PROOF_SECONDS - spent, threads=1
    )
    return as_floats(result), f"{result.status} in {seconds(spent + result.seconds)}"


def qualities(*groups: list[Vectors]) -> list[str]:
    """For each group of runs, the median makespan, or hypervolume ratio to all that any run found."""
    pooled = list(set().union(*(run for group in groups for run in group)))
    if pooled and len(pooled[0]) == 1:
        return [
            f"{statistics.median(min(run, default=[float('inf')])[0] for run in g):g}"
            for g in groups
        ]
    yardstick = Yardstick([pooled[i] for i in nondominated(pooled)])
    return [
        f"{statistics.median(yardstick.hypervolume_ratio(list(run)) for run in g):.4f}"
        for g in groups
    ]


if __name__ == "__main__":
    print_machine()
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        print_header("method", "case", "tuned", "tuned, seeded", "paper", "paper, seeded")
        for method, name in SEARCHES:
            settings = [
                (preset, start) for preset in ("tuned", "paper") for start in (None, "exact")
            ]
            groups = [
                pool.map(partial(searched, method, name, *setting), SEEDS) for setting in settings
            ]
            print_row(method, name, *qualities(*map(list, groups)))
        print_header("solver", "case", "cold", "warm")
        for solver, name in PROOFS:
            runs = list(pool.map(partial(proved, solver, name), (False, True)))
            scores = qualities(*([vectors] for vectors, _ in runs))
            print_row(
                solver,
                name,
                *(f"{score}, {ending}" for score, (_, ending) in zip(scores, runs, strict=True)),
            )
