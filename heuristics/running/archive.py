"""The nondominated solutions found so far, and the stopping rules that count evaluations.

Every method passes each solution that it evaluates to `offer`, which takes no notice once a rule
has fired. So a budget is met exactly, however the work is cut into slices.
"""

from typing import NamedTuple

import numpy as np

from truefront.support.by_reference import by_reference
from truefront.support.compiled import copy_into, helper, kernel

# Cells of `Archive.counters`.
SIZE, EVALUATIONS, BUDGET, LAST_CHANGE, PATIENCE, STOPPED, LAST_WINNER = range(7)
RUNNING, BY_EVALUATIONS, BY_STAGNATION, BY_TARGET = range(4)
NEVER = 2**62


class Archive(NamedTuple):
    counters: np.ndarray
    vectors: np.ndarray
    solutions: np.ndarray
    targets: np.ndarray
    targets_met: np.ndarray


def new_archive(
    objectives: int, genes: int, budget: int, patience: int, targets: np.ndarray
) -> Archive:
    count = np.zeros(7, np.int64)
    count[BUDGET], count[PATIENCE] = budget, patience
    count[STOPPED] = RUNNING if budget else BY_EVALUATIONS
    vectors, solutions = np.zeros((1024, objectives), np.int64), np.zeros((1024, genes), np.int64)
    return Archive(count, vectors, solutions, targets, np.zeros(len(targets), np.bool_))


def with_room(archive: Archive) -> Archive:
    """Kernels cannot allocate, so between slices the archive is kept at most half full."""
    if 2 * archive.counters[SIZE] <= len(archive.vectors):
        return archive
    vectors, solutions = (
        np.concatenate((a, np.zeros_like(a))) for a in (archive.vectors, archive.solutions)
    )
    return archive._replace(vectors=vectors, solutions=solutions)


@helper
def is_running(archive: Archive) -> bool:
    return archive.counters[STOPPED] == RUNNING


@helper
def at_most(a: np.ndarray, b: np.ndarray) -> bool:
    worse = False
    for k in range(len(a)):
        worse |= a[k] > b[k]
    return not worse


@helper
def offer(archive: Archive, solution: np.ndarray, vector: np.ndarray, feasible: bool) -> bool:
    """Count one evaluation. True if the solution enters the archive."""
    count = archive.counters
    if count[STOPPED] != RUNNING:
        return False
    count[EVALUATIONS] += 1
    entered = feasible and _insert(archive, solution, vector)
    if count[STOPPED] == RUNNING:
        if count[EVALUATIONS] >= count[BUDGET]:
            count[STOPPED] = BY_EVALUATIONS
        elif count[EVALUATIONS] - count[LAST_CHANGE] >= count[PATIENCE]:
            count[STOPPED] = BY_STAGNATION
    return entered


@kernel
def insert(archive: Archive, solution: np.ndarray, vector: np.ndarray) -> bool:
    """Add a known solution without counting an evaluation."""
    return _insert(by_reference(archive), solution, vector)


@helper
def _insert(archive: Archive, solution: np.ndarray, vector: np.ndarray) -> bool:
    count, vectors = archive.counters, archive.vectors
    # Neighbours tend to lose to the same member, so that one is asked first.
    if count[LAST_WINNER] < count[SIZE] and at_most(vectors[count[LAST_WINNER]], vector):
        return False
    for i in range(count[SIZE]):
        if at_most(vectors[i], vector):
            count[LAST_WINNER] = i
            return False
    for i in range(count[SIZE] - 1, -1, -1):
        if at_most(vector, vectors[i]):
            count[SIZE] -= 1
            copy_into(vectors[i], vectors[count[SIZE]])
            copy_into(archive.solutions[i], archive.solutions[count[SIZE]])
    if count[SIZE] == len(vectors):
        return False
    copy_into(vectors[count[SIZE]], vector)
    copy_into(archive.solutions[count[SIZE]], solution)
    count[SIZE] += 1
    count[LAST_CHANGE] = count[EVALUATIONS]
    _note_targets(archive, vector)
    return True


@helper
def _note_targets(archive: Archive, vector: np.ndarray) -> None:
    all_met = len(archive.targets) > 0
    for i in range(len(archive.targets)):
        archive.targets_met[i] |= at_most(vector, archive.targets[i])
        all_met &= archive.targets_met[i]
    if all_met:
        archive.counters[STOPPED] = BY_TARGET


@helper
def best_member(archive: Archive, weights: np.ndarray) -> int:
    best, least = 0, np.inf
    for i in range(archive.counters[SIZE]):
        value = 0.0
        for k in range(len(weights)):
            value += weights[k] * archive.vectors[i, k]
        if value < least:
            best, least = i, value
    return best


@helper
def extent(archive: Archive, k: int) -> tuple[int, int]:
    """The least and the most of one objective."""
    least, most = archive.vectors[0, k], archive.vectors[0, k]
    for i in range(archive.counters[SIZE]):
        least, most = min(least, archive.vectors[i, k]), max(most, archive.vectors[i, k])
    return least, most
