"""The heuristics against known fronts and against pymoo's NSGA-II. Each run has one core."""

import argparse
import multiprocessing
import statistics
import time
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import cache, partial
from typing import Any, NamedTuple

from common import (
    as_floats,
    case_path,
    known_front,
    print_header,
    print_machine,
    print_row,
    seconds,
)

import truefront
from truefront.bridge.checking.indicators import Yardstick
from truefront.heuristics.catalogue import methods_for
from truefront.models.core.dominance import nondominated

PAPER_CASES = (
    "mahdavi2008",
    "jahromi2012",
    "jahromi2012-two-copies",
    "moncayo2014",
    "udhayakumar2010-m2",
    "udhayakumar2010-m3",
)
BEYOND_PROOF = "allocation-30x6x8"
# Seconds for each run.
FRONT_CASES = {
    "allocation-5x3x4": 5,
    "allocation-6x4x4": 5,
    "chain-60-shared-15": 5,
    "dynamic-3x4x8": 5,
    BEYOND_PROOF: 10,
}
SCHEDULES = ("udhayakumar2010-m2", "job-tool-8x5x3", "job-tool-30x9x4")


class Run(NamedTuple):
    vectors: set[tuple[float, ...]]
    seconds: float
    evaluations: int


@cache
def instance(name: str) -> truefront.Instance:
    return truefront.read(case_path(name))


def ours(name: str, method: str, seed: int, **settings: Any) -> Run:
    """Reaching the whole known front ends a run early, which changes nothing but the wait."""
    names, front = instance(name).objectives, known_front(case_path(name))
    if front and settings.get("preset") != "paper":
        settings["target"] = [dict(zip(names, vector, strict=True)) for vector in front]
    result = truefront.search(instance(name), method, seed=seed, **settings)
    return Run(as_floats(result), result.seconds, result.evaluations)


def nsga2(name: str, limit: float, seed: int) -> Run:
    """With our compiled repair and scoring, and credited with every point that it ever saw."""
    import moocore
    import numpy as np
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.pm import PM

    problem = truefront.as_pymoo(instance(name))
    problem.evaluate(np.zeros((1, problem.n_var)))
    mutation = PM(prob=1.0, eta=1, prob_var=min(0.5, 2 / problem.n_var))
    algorithm = NSGA2(
        pop_size=100, crossover=UniformCrossover(), mutation=mutation, eliminate_duplicates=False
    )
    algorithm.setup(problem, termination=("n_gen", 10**9), seed=seed)
    began, seen = time.perf_counter(), [np.zeros((0, problem.n_obj))]
    while time.perf_counter() - began < limit:
        algorithm.next()
        values, violations = algorithm.off.get("F", "G")
        seen.append(values[violations[:, 0] <= 0])
    points = np.vstack(seen)
    kept = moocore.filter_dominated(points) if len(points) else points
    return Run(set(map(tuple, kept.round(6).tolist())), limit, algorithm.evaluator.n_eval)


def paper_rows(pool: Executor, seeds: range) -> None:
    print_header("method", "case", "measured")
    runs = list(pool.map(partial(ours, "moncayo2014", "paco", preset="paper"), seeds))
    front = known_front(case_path("moncayo2014"))
    elapsed = statistics.median(run.seconds for run in runs)
    recall = statistics.median(len(run.vectors & front) / len(front) for run in runs)
    print_row(
        "paco paper",
        "moncayo2014",
        f"{seconds(elapsed)}, recall {recall:.2f}",
    )
    for name in PAPER_CASES:
        for method in (
            m for m in methods_for(instance(name).problem) if m in ("paco", "gga", "smosa")
        ):
            runs = list(pool.map(partial(ours, name, method, time_limit=1), seeds))
            whole = sum(run.vectors == known_front(case_path(name)) for run in runs)
            elapsed = statistics.median(run.seconds for run in runs)
            measured = f"whole front on {whole} of {len(seeds)}, {seconds(elapsed)}"
            print_row(method, name, measured)
    for name in SCHEDULES:
        values = [
            min(run.vectors)[0]
            for run in pool.map(partial(ours, name, "aco", time_limit=10), seeds)
        ]
        median = statistics.median(values)
        print_row("aco", name, f"makespan {median:g}, worst {max(values):g}")


def front_rows(pool: Executor, seeds: range, name: str, proof_seconds: float) -> None:
    limit = FRONT_CASES[name]
    methods = [m for m in methods_for(instance(name).problem) if m != "lns"]
    theirs = list(pool.map(partial(nsga2, name, limit), seeds))
    timed = {m: list(pool.map(partial(ours, name, m, time_limit=limit), seeds)) for m in methods}
    budget = int(statistics.median(run.evaluations for run in theirs))
    counted = {
        m: list(pool.map(partial(ours, name, m, evaluations=budget), seeds)) for m in methods
    }

    front, basis = known_front(case_path(name)), "true front"
    if front is None:
        exact = truefront.front(
            instance(name), time_limit=proof_seconds if name != BEYOND_PROOF else 0
        )
        front = as_floats(exact)
        if exact.status != "complete":
            every = [
                *theirs,
                *(run for runs in (*timed.values(), *counted.values()) for run in runs),
            ]
            pooled = list(front.union(*(run.vectors for run in every)))
            front, basis = {pooled[i] for i in nondominated(pooled)}, "best known"
    yardstick = Yardstick(list(front))

    def ratio(runs: list[Run]) -> float:
        return statistics.median(yardstick.hypervolume_ratio(list(run.vectors)) for run in runs)

    for method, runs in timed.items():
        recall = statistics.median(len(run.vectors & front) / len(front) for run in runs)
        print_row(
            *(method, f"{name}, {limit} s, {basis}", f"{recall:.2f}", f"{ratio(runs):.4f}"),
            f"{ratio(theirs):.4f}",
            f"{ratio(counted[method]):.4f} in {budget:,}",
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument(
        "--proof-seconds", type=float, default=300, help="for a front that is not stored"
    )
    options = parser.parse_args()
    print_machine()
    with ProcessPoolExecutor(options.processes, multiprocessing.get_context("spawn")) as workers:
        paper_rows(workers, range(options.seeds))
        print_header(
            "method",
            "case",
            "recall",
            "hypervolume ratio",
            "NSGA-II's ratio",
            "ours at its evaluations",
        )
        for case in FRONT_CASES:
            front_rows(workers, range(options.seeds), case, options.proof_seconds)
