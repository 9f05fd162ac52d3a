"""The heuristics against their targets and against pymoo's NSGA-II. Each run has one core."""

import argparse
import multiprocessing
import resource
import statistics
import time
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import cache, partial
from typing import Any, NamedTuple

from common import (
    as_floats,
    case_path,
    known_front,
    met,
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
# Seconds, the methods that have a target, and its recall and hypervolume ratio.
FRONT_CASES = {
    "allocation-5x3x4": (5, ("paco", "gga"), 0.9, 0.995),
    "allocation-6x4x4": (5, ("paco", "gga"), 0.9, 0.995),
    "chain-60-shared-15": (5, ("paco",), 0.8, 0.999),
    "dynamic-3x4x8": (5, ("smosa",), 0, 0.99),
    "allocation-30x6x8": (10, ("paco", "gga"), 0, 0),
}
MAKESPANS = {"udhayakumar2010-m2": 36, "job-tool-8x5x3": 123, "job-tool-30x9x4": 600}


class Run(NamedTuple):
    vectors: set[tuple[float, ...]]
    seconds: float
    evaluations: int
    megabytes: float = 0


@cache
def instance(name: str) -> truefront.Instance:
    return truefront.read(case_path(name))


def ours(name: str, method: str, seed: int, **settings: Any) -> Run:
    """Reaching the whole known front ends a run early, which changes nothing but the wait."""
    names, front = instance(name).objectives, known_front(case_path(name))
    if front and settings.get("preset") != "paper":
        settings["target"] = [dict(zip(names, vector, strict=True)) for vector in front]
    result = truefront.search(instance(name), method, seed=seed, **settings)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return Run(as_floats(result), result.seconds, result.evaluations, peak)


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
    print_header("method", "case", "measured", "target")
    runs = list(pool.map(partial(ours, "moncayo2014", "paco", preset="paper"), seeds))
    front = known_front(case_path("moncayo2014"))
    elapsed = statistics.median(run.seconds for run in runs)
    recall = statistics.median(len(run.vectors & front) / len(front) for run in runs)
    print_row(
        "paco paper",
        "moncayo2014",
        f"{seconds(elapsed)}, recall {recall:.2f}",
        f"0.5 s: {met(elapsed < 0.5)}",
    )
    for name in PAPER_CASES:
        for method in (
            m for m in methods_for(instance(name).problem) if m in ("paco", "gga", "smosa")
        ):
            runs = list(pool.map(partial(ours, name, method, time_limit=1), seeds))
            whole = sum(run.vectors == known_front(case_path(name)) for run in runs)
            elapsed = statistics.median(run.seconds for run in runs)
            measured = f"whole front on {whole} of {len(seeds)}, {seconds(elapsed)}"
            print_row(
                method, name, measured, f"29 of 30 in 1 s: {met(30 * whole >= 29 * len(seeds))}"
            )
    for name, target in MAKESPANS.items():
        values = [
            min(run.vectors)[0]
            for run in pool.map(partial(ours, name, "aco", time_limit=10), seeds)
        ]
        median = statistics.median(values)
        print_row(
            "aco",
            name,
            f"{median:g}, worst {max(values):g}",
            f"{target} in 10 s: {met(median <= target)}",
        )


def front_rows(pool: Executor, seeds: range, name: str, proof_seconds: float) -> None:
    limit, judged, least_recall, least_ratio = FRONT_CASES[name]
    methods = methods_for(instance(name).problem)
    theirs = list(pool.map(partial(nsga2, name, limit), seeds))
    timed = {m: list(pool.map(partial(ours, name, m, time_limit=limit), seeds)) for m in methods}
    budget = int(statistics.median(run.evaluations for run in theirs))
    counted = {
        m: list(pool.map(partial(ours, name, m, evaluations=budget), seeds)) for m in methods
    }

    front, basis = known_front(case_path(name)), "true front"
    if front is None:
        exact = truefront.front(instance(name), time_limit=proof_seconds if least_ratio else 0)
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
        if method not in judged:
            target = ""
        elif least_ratio:
            wanted = f"{least_recall}, {least_ratio}" if least_recall else least_ratio
            target = f"{wanted}: {met(recall >= least_recall and ratio(runs) >= least_ratio)}"
        else:
            peak = max(run.megabytes for run in runs)
            target = f"feasible, 1 GB ({peak:.0f} MB): {met(all(run.vectors for run in runs) and peak < 1000)}"
        print_row(
            *(method, f"{name}, {limit} s, {basis}", f"{recall:.2f}", f"{ratio(runs):.4f}", target),
            f"{ratio(theirs):.4f}: {met(ratio(runs) > ratio(theirs))}",
            f"{ratio(counted[method]):.4f} in {budget:,}: {met(ratio(counted[method]) > ratio(theirs))}",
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
            "target",
            "beats NSGA-II's ratio",
            "and at its evaluations",
        )
        for case in FRONT_CASES:
            front_rows(workers, range(options.seeds), case, options.proof_seconds)
