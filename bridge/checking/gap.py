"""How far the candidates, taken as a set, are proved to be from the front."""

from collections.abc import Sequence
from itertools import compress

from truefront.bridge.checking.indicators import Yardstick, unbeaten
from truefront.bridge.checking.population import as_doubles, vector_of
from truefront.bridge.checking.verdicts import Verdict
from truefront.exact.bounds.coverage import rounded_down
from truefront.exact.bounds.standing import Standing, standing
from truefront.exact.ledger import Ledger
from truefront.models.core.dominance import reached
from truefront.models.core.result import minimised


def candidates_standing(
    ledger: Ledger, verdicts: Sequence[Verdict], yardstick: Yardstick | None
) -> Standing:
    """A bare vector counts only if a known solution equals or beats it."""
    instance = ledger.instance
    settled = [v for v in verdicts if v.verdict in ("pareto_optimal", "dominated")]
    doubles = as_doubles([vector_of(instance, v) for v in settled], len(instance.objectives))
    best = list(compress(settled, unbeaten(doubles)))
    best += (v for v in verdicts if v.verdict in ("pareto_optimal", "unsettled"))
    given = list({tuple(v.objectives.values()) for v in best if v.objectives})
    vectors = [ledger.in_steps(values) for values in given]
    with ledger.lock:
        counts = reached(vectors, list(ledger.points))
        credible = [i for i, counted in enumerate(counts) if counted]
        proved = standing(ledger, [vectors[i] for i in credible], ledger.unexplored())
    if yardstick is None or len(ledger.root) == 1:
        return proved
    ratio = yardstick.hypervolume_ratio([minimised(ledger.instance, given[i]) for i in credible])
    return proved._replace(hypervolume_ratio_bound=rounded_down(ratio))
