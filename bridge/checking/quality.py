"""The candidates as a set: their indicators, and how far they are proved to be from the front."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from truefront.bridge.checking.indicators import Indicators, Yardstick, unbeaten, without_front
from truefront.bridge.checking.judging.population import as_doubles, vector_of
from truefront.bridge.checking.judging.segments import cut_up, feasible_lines, uncovered
from truefront.bridge.checking.judging.settling import Judge
from truefront.bridge.checking.verdicts import OUT_OF_REACH, Verdict
from truefront.exact.bounds.coverage import rounded_down
from truefront.exact.bounds.gap import gap_of
from truefront.exact.bounds.standing import Standing, standing
from truefront.models.core.dominance import Vector, nondominated, reached
from truefront.models.core.result import Result, minimised


class Quality:
    """Of a crowd, `verdicts` holds the best, and `dominated` the others that count, as doubles."""

    def __init__(
        self,
        judge: Judge,
        verdicts: Sequence[Verdict],
        everyone: Sequence[Verdict],
        dominated: np.ndarray | None,
        theirs: Result | None,
    ) -> None:
        self.judge, self.instance, self.dominated = judge, judge.instance, dominated
        self.known, self.complete = judge.known(), judge.is_complete
        self.unreachable = sum(verdict.verdict in OUT_OF_REACH for verdict in everyone)
        self.pieces = cut_up(judge.segments.lines) if judge.segments and self.complete else []
        is_known = self.complete and self.known
        self.yardstick = Yardstick(list(self.known), self.pieces) if is_known else None
        self.verdicts, self.unseeded, self.their_lines = verdicts, None, []
        if theirs and len(theirs.points) == len(verdicts):
            pairs = list(zip(verdicts, theirs.points, strict=True))
            self.verdicts = [verdict for verdict, point in pairs if not point.open]
            if any(point.seeded for point in theirs.points):
                self.unseeded = [verdict for verdict, point in pairs if not point.seeded]
            if theirs.segments and theirs.instance == self.instance:
                ends = [
                    None if v.is_faulty else minimised(self.instance, p.vector) for v, p in pairs
                ]
                self.their_lines = list(feasible_lines(theirs, ends))
        self.their_pieces = cut_up(self.their_lines)

    def _vectors(self, verdicts: Sequence[Verdict]) -> list[Vector]:
        """What the indicators measure: every candidate that is not known to be out of reach."""
        return [vector_of(self.instance, v) for v in verdicts if v.verdict not in OUT_OF_REACH]

    def indicators(self) -> Indicators:
        vectors = self._vectors(self.verdicts)
        if self.yardstick is None:
            return without_front(vectors)
        return self.yardstick.measure(vectors, self.unreachable, self.dominated, self.their_pieces)

    def unseeded_recall(self) -> float | None:
        if self.yardstick is None or self.unseeded is None:
            return None
        return self.yardstick.measure(self._vectors(self.unseeded))["recall"]

    def weigh_reference(
        self, given: Sequence[Verdict], result: Result | None
    ) -> tuple[Indicators | None, str | None]:
        """Indicators against a reference that is not proved, and what there is to say of it."""
        if result and result.segments:
            given = [v for v, point in zip(given, result.points, strict=True) if not point.open]
        listed = self.judge.judged(given)
        vectors = self._vectors(listed)
        if self.complete:
            hits = len(self.known.keys() & set(vectors))
            if hits == len(self.known) and all(v.verdict == "pareto_optimal" for v in listed):
                return None, None
            return None, (
                f"The reference is not the true front: of its {len(listed)} points, {hits} are among "
                f"the true {len(self.known)}. The true front was used instead."
            )
        if not vectors:
            return None, "No solution reaches any point of the reference, so it was not used."
        yardstick = Yardstick([vectors[i] for i in nondominated(vectors)])
        note = "The reference is not proved to be the front; indicators against it are given apart."
        return yardstick.measure(self._vectors(self.verdicts), 0, self.dominated), note

    def _with_verdict(self, word: str) -> list[Vector]:
        return [vector_of(self.instance, v) for v in self.verdicts if v.verdict == word]

    def _in_steps(self, vectors: Sequence[Vector]) -> list[Vector]:
        return [self.judge.ledger.in_steps(minimised(self.instance, v)) for v in vectors]

    def standing(self) -> Standing:
        """A bare vector counts only if a known solution equals or beats it."""
        ledger, size = self.judge.ledger, len(self.instance.objectives)
        beaten, unsettled = self._with_verdict("dominated"), self._with_verdict("unsettled")
        best = compress(beaten, unbeaten(as_doubles(beaten, size)))
        held = list({*best, *self._with_verdict("pareto_optimal")}.union(*self.their_pieces))
        with ledger.lock:
            held += compress(unsettled, reached(self._in_steps(unsettled), list(ledger.points)))
            if self.pieces:
                # No place on a piece of the front beats the piece's best corner.
                left = uncovered([*self.pieces, *((v, v) for v in self.known)], self.their_lines)
                corners = [tuple(map(min, *piece)) for piece in left]
                proved = Standing(gap_of(held, corners), (), None)
            else:
                proved = standing(ledger, self._in_steps(held), ledger.unexplored())
        if proved.front_gap == 0 and held:
            return proved._replace(hypervolume_ratio_bound=1.0)
        yardstick = self.yardstick
        if size == 1 and not yardstick and proved.front_gap is not None and proved.lower_bounds:
            yardstick = Yardstick([minimised(self.instance, proved.lower_bounds[0])])
        if yardstick is None:
            return proved
        ratio = yardstick.hypervolume_ratio(held)
        return proved._replace(hypervolume_ratio_bound=rounded_down(ratio))
