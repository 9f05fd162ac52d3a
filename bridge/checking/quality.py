"""The candidates as a set: their indicators, and how far they are proved to be from the front."""

from collections.abc import Sequence
from itertools import chain, compress

import numpy as np

from truefront.bridge.checking.indicators import NAMES, Indicators, Yardstick
from truefront.bridge.checking.judging.segments import cut_up, uncovered
from truefront.bridge.checking.judging.settling import Proofs
from truefront.bridge.checking.verdicts import OUT_OF_REACH, Verdict, vector_of
from truefront.exact.bounds.coverage import rounded_down
from truefront.exact.bounds.gap import gap_of
from truefront.exact.bounds.standing import Standing, standing
from truefront.exact.start import holds_proofs
from truefront.models.core.dominance import Vector, nondominated, reached
from truefront.models.core.instance import Instance
from truefront.models.core.objectives import minimised
from truefront.models.core.point import Point
from truefront.models.core.result import Result
from truefront.models.program.instance import Program


class Quality:
    """Of a population, `verdicts` holds the best, and `dominated` the others that count, as doubles."""

    def __init__(
        self,
        proofs: Proofs,
        verdicts: Sequence[Verdict],
        dominated: np.ndarray | None,
        theirs: Result | None,
    ) -> None:
        self.proofs, self.instance, self.dominated = proofs, proofs.instance, dominated
        self.pieces = (
            cut_up(proofs.segments.lines) if proofs.segments and proofs.is_complete else []
        )
        is_known = proofs.is_complete and proofs.known
        self.yardstick = Yardstick(list(proofs.known), self.pieces) if is_known else None
        self.verdicts, self.unseeded_recall, self.their_lines = verdicts, None, []
        if theirs and len(listed := as_candidates(theirs)) == len(verdicts):
            pairs = list(zip(verdicts, listed, strict=True))
            self.verdicts = [verdict for verdict, point in pairs if not point.open]
            if self.yardstick and any(point.seeded for point in listed):
                unseeded = self._vectors([verdict for verdict, point in pairs if not point.seeded])
                self.unseeded_recall = self.yardstick.measure(unseeded)["recall"]
            verdict_of = {id(point): verdict for verdict, point in pairs}
            self.their_lines = [
                (minimised(self.instance, a.vector), minimised(self.instance, b.vector))
                for a, b in (map(theirs.points.__getitem__, ends) for ends in theirs.segments)
                if _can_be_mixed(self.instance, verdict_of[id(a)], verdict_of[id(b)])
            ]
        self.their_pieces = cut_up(self.their_lines)

    def _vectors(self, verdicts: Sequence[Verdict]) -> list[Vector]:
        """What the indicators measure: every candidate that is not known to be out of reach."""
        return [vector_of(self.instance, v) for v in verdicts if v.verdict not in OUT_OF_REACH]

    def indicators(self, unreachable: int) -> Indicators:
        vectors = self._vectors(self.verdicts)
        if self.yardstick is None:
            return dict.fromkeys(NAMES) | {"onvg": len(nondominated(vectors))}
        return self.yardstick.measure(vectors, unreachable, self.dominated, self.their_pieces)

    def solution_recall(self, reference: Result | None) -> Indicators:
        """The share of the Pareto optimal solutions that was found, if the reference has them all."""
        instance = self.instance
        if not (reference and _has_every_solution(reference, instance) and self.proofs.is_complete):
            return {}
        optimal = {
            (vector, instance.choices(solution.rows))
            for point in reference.points
            if (vector := minimised(instance, point.vector)) in self.proofs.known
            for solution in (point, *point.alternatives)
        }
        found = {
            (vector_of(instance, verdict), instance.choices(verdict.rows))
            for verdict in self.verdicts
            if verdict.verdict == "pareto_optimal" and verdict.rows is not None
        }
        is_all = optimal and len({vector for vector, _ in optimal}) == len(self.proofs.known)
        return {"solution_recall": len(found & optimal) / len(optimal)} if is_all else {}

    def weigh_reference(self, given: Sequence[Verdict]) -> tuple[Indicators | None, str | None]:
        """Indicators against a reference that is not proved, and what there is to say of it."""
        listed, known = self.proofs.judged(given), self.proofs.known
        vectors = self._vectors(listed)
        if self.proofs.is_complete:
            hits = len(known.keys() & set(vectors))
            if hits == len(known) and all(v.verdict == "pareto_optimal" for v in listed):
                return None, None
            return None, (
                f"The reference is not the true front: of its {len(listed)} points, {hits} are among "
                f"the true {len(known)}. The true front was used instead."
            )
        if not vectors:
            return None, "No solution reaches any point of the reference, so it was not used."
        yardstick = Yardstick([vectors[i] for i in nondominated(vectors)])
        note = "The reference is not proved to be the front; indicators against it are given apart."
        return yardstick.measure(self._vectors(self.verdicts), 0, self.dominated), note

    def standing(self) -> Standing:
        """A bare vector counts only if a known solution equals or beats it."""
        proofs, ledger, yardstick = self.proofs, self.proofs.run.ledger, self.yardstick
        unsettled = self._vectors([v for v in self.verdicts if v.verdict == "unsettled"])
        held = self._vectors([v for v in self.verdicts if v.verdict != "unsettled"])
        held += [
            *compress(unsettled, reached(unsettled, list(proofs.known))),
            *chain(*self.their_pieces),
        ]
        if proofs.is_complete:
            # No place on a piece of the front beats the piece's best corner.
            left = uncovered([*self.pieces, *((v, v) for v in proofs.known)], self.their_lines)
            best = [held[i] for i in nondominated(held)]
            proved = Standing(gap_of(best, [tuple(map(min, *piece)) for piece in left]), (), None)
        else:
            proved = standing(ledger, [*map(proofs.in_steps, held)], ledger.unexplored())
        if proved.front_gap == 0 and held:
            return proved._replace(hypervolume_ratio_bound=1.0)
        if len(ledger.root) == 1 and proved.front_gap is not None and proved.lower_bounds:
            yardstick = Yardstick([minimised(self.instance, proved.lower_bounds[0])])
        if yardstick is None:
            return proved
        return proved._replace(
            hypervolume_ratio_bound=rounded_down(yardstick.hypervolume_ratio(held))
        )


def as_candidates(result: Result) -> list[Point]:
    """In the order in which they are read."""
    return [listed for point in result.points for listed in (point, *point.alternatives)]


def _has_every_solution(result: Result, instance: Instance) -> bool:
    is_whole = result.status == "complete" and not (
        result.segments or result.settings.get("within")
    )
    return is_whole and all(p.exhaustive for p in result.points) and holds_proofs(result, instance)


def _can_be_mixed(instance: Instance, *ends: Verdict) -> bool:
    """A mix of two feasible solutions is feasible if their integer variables agree."""
    if not isinstance(instance, Program) or any(end.is_faulty or end.rows is None for end in ends):
        return False
    first, last = (instance.doubles(end.rows or ()).values for end in ends)
    return bool((first == last)[[variable.integer for variable in instance.variables]].all())
