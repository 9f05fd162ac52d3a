"""Medians, and rank tests with Holm's correction."""

import math
import warnings
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
from scipy import stats

from truefront.bridge.campaign.records import Comparison

_FEWEST_INSTANCES_TO_PAIR = 5


def spread(values: Sequence[float]) -> dict[str, float] | None:
    """The median and the quartiles of the values that exist."""
    present = [value for value in values if math.isfinite(value)]
    if not present:
        return None
    low, median, high = map(float, np.percentile(present, [25, 50, 75]))
    return {"median": median, "q1": low, "q3": high, "iqr": high - low}


def holm(p_values: Sequence[float]) -> list[float]:
    adjusted, highest = [1.0] * len(p_values), 0.0
    for rank, i in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = adjusted[i] = min(1.0, max(highest, (len(p_values) - rank) * p_values[i]))
    return adjusted


def _family(
    instance: str, test: str, outcomes: list[tuple[str, str, float, float]]
) -> list[Comparison]:
    """Each outcome is two methods, how far the first is ahead, and the p-value."""
    p_values = [1.0 if math.isnan(p) else float(p) for *_, p in outcomes]
    return [
        {
            "instance": instance,
            "test": test,
            "a": a,
            "b": b,
            "ahead": a if lead > 0 else b if lead < 0 else None,
            "p": p,
            "p_holm": adjusted,
        }
        for (a, b, lead, _), p, adjusted in zip(outcomes, p_values, holm(p_values), strict=True)
    ]


def tests_within(instance: str, scores: Mapping[str, Sequence[float]]) -> list[Comparison]:
    """Mann-Whitney on every pair of methods, over the seeds. A higher score is better."""
    outcomes = []
    for a, b in combinations([label for label in scores if len(scores[label]) > 1], 2):
        with warnings.catch_warnings(action="ignore"):  # when all scores tie
            u, p = stats.mannwhitneyu(scores[a], scores[b], alternative="two-sided")
        outcomes.append((a, b, u - len(scores[a]) * len(scores[b]) / 2, p))
    return _family(instance, "Mann-Whitney", outcomes)


def tests_across(medians: Mapping[str, Mapping[str, float]]) -> list[Comparison]:
    """Wilcoxon on every pair of methods, pairing their median scores on each instance."""
    outcomes = []
    for a, b in combinations(medians, 2):
        leads = np.array(
            [medians[a][name] - medians[b][name] for name in medians[a] if name in medians[b]]
        )
        if len(leads) >= _FEWEST_INSTANCES_TO_PAIR:
            signed_ranks = float(
                (np.sign(leads[leads != 0]) * stats.rankdata(abs(leads[leads != 0]))).sum()
            )
            outcomes.append(
                (a, b, signed_ranks, stats.wilcoxon(leads).pvalue if leads.any() else 1.0)
            )
    return _family("all instances", "Wilcoxon", outcomes)
