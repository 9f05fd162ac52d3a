"""The search for a front of segments, after Boland, Charkhgard and Savelsbergh (2015).

With its integers fixed, a program is a linear one, called a slice. A slice's front is a convex
chain, which weighted sums between neighbouring corners trace (Aneja and Nair 1979). The chains
found so far make an envelope. One mixed-integer solve for each region under it either proves the
region empty or finds a slice that improves it.
"""

import math
import threading
from collections import deque
from collections.abc import Sequence
from itertools import pairwise

from truefront.exact.cluster.solves import minimise_in_doubles
from truefront.exact.compiled import InDoubles
from truefront.exact.floating.prover import Found, Prover
from truefront.exact.floating.solutions import to_columns, to_solution
from truefront.exact.fronts.optimum import Lexicographic
from truefront.exact.oracle import Oracle
from truefront.exact.run import Run
from truefront.exact.segments.envelope import Corner, Envelope, Pair, Piece, Slack
from truefront.exact.segments.regions import MARGIN, Proofs, Region, inside, regions, under
from truefront.exact.solvers.engine import Floats
from truefront.models.core.evaluation import Rows
from truefront.models.core.numbers import exact
from truefront.models.core.result import Result

_NOISE = 1e-9
# A chain is first split evenly, so that an early stop leaves corners all over it. After that,
# neighbouring solves follow each other, which saves pivots.
_EVEN_SPLITS = 15


class SegmentSearch:
    """`earlier` is a result whose proofs hold."""

    def __init__(self, run: Run, solver: str, earlier: Result | None = None) -> None:
        self.run, self.ledger, self._solver, self._earlier = run, run.ledger, solver, earlier
        self.envelope = Envelope(Slack(_NOISE, (1e-12, 1e-12)))
        self.proofs = Proofs()
        x, y = map(float, self.ledger.just_below(self.ledger.root))
        self.root = x, y
        self._oracle: Oracle | None = None
        self._changed = threading.Condition(self.ledger.lock)
        self._running: set[Region] = set()
        self._attempts: dict[Region, int] = {}
        self._queued: dict[Region, Piece | None] = {}
        self._queued_for: list[Piece] | None = None
        # For each slice met so far, whether its chain has been entered.
        self._traced: dict[bytes, threading.Event] = {}

    def search(self) -> None:
        run, ledger = self.run, self.ledger
        if ledger.is_empty(ledger.root):
            return
        oracle = self._oracle = self._oracle or Oracle(run, self._solver)
        assert isinstance(oracle.compiled, InDoubles)
        self.problem = oracle.compiled.problem
        lower, upper = self.problem.limits[:2]
        self._is_linear = not (lower < upper)[self.problem.integer].any()
        seeds = self._resume()
        backend, ends = oracle.backend(), []
        allowance = math.inf if self._is_linear else run.clock.remaining / 6
        for order in ([0, 1], [1, 0]) if self.open_regions() != [] else ():
            search = Lexicographic(run, order)
            search.improve(oracle, backend, allowance)
            if search.best() is None and not search.is_proven():
                search.improve(oracle, backend)
            ends += [self._corner_of(ledger.points[best].rows) for best in [search.best()] if best]
        if not ends or not isinstance(backend, Prover):
            return
        with self._changed:
            for most in map(ledger.just_below, ledger.empty):
                self.proofs.add((float(most[0]), float(most[1])))
            # Noise in a value near 0 comes from terms as large as the other values.
            least_x, least_y = (
                1e-12 * max(1, abs(a), abs(b))
                for a, b in zip(ends[0][:2], ends[-1][:2], strict=True)
            )
            self.envelope.noise = Slack(_NOISE, (least_x, least_y))
            for point in list(ledger.points.values()):
                self._enter(Piece(corner := self._corner_of(point.rows), corner))
        if self._is_linear:
            self._trace_between(backend, sorted([*ends, *seeds], key=lambda corner: corner[:2]))
        for end in () if self._is_linear else ends:
            self._trace(backend, end.columns)
        if self.open_regions():
            run.all_hands(self._work)

    def _resume(self) -> list[Corner]:
        """Takes over the segments that were proved, and returns the corners that were."""
        if not (earlier := self._earlier):
            return []
        corners = [self._corner_of(point.rows) for point in earlier.points]
        with self._changed:
            for ends in earlier.segments:
                left, right = sorted((corners[end] for end in ends), key=lambda corner: corner.x)
                self.proofs.take_as_proved(under(Piece(left, right)), Piece(left, right).normal)
                self._enter(Piece(left, right))
            if earlier.status == "complete":
                for corner, point in zip(corners, earlier.points, strict=True):
                    if not point.open:
                        self._enter(Piece(corner, corner))
                for region, piece in regions(self.envelope.pieces, self.root):
                    self.proofs.take_as_proved(region, piece.normal if piece else (0, 0))
        return [corner for corner, p in zip(corners, earlier.points, strict=True) if p.proven]

    def _corner_of(self, solution: Rows) -> Corner:
        return self._corner(to_columns(self.problem, self.run.instance.tidy(solution)))

    def _corner(self, columns: Floats) -> Corner:
        x, y = self.problem.scores(columns).tolist()
        return Corner(x, y, columns)

    def _enter(self, piece: Piece) -> None:
        with self._changed:
            if any(self.proofs.contradict(corner[:2]) for corner in piece):
                self.proofs = Proofs()
                raise self.ledger.distrust("a solution lies in a region that was proved empty")
            self.envelope.add(piece)

    def open_regions(self) -> list[tuple[Region, Piece | None]] | None:
        """None until some solution is known."""
        with self._changed:
            if not self.envelope.pieces:
                return None
            every = regions(self.envelope.pieces, self.root)
            return [(region, piece) for region, piece in every if not self.proofs.settle(region)]

    def _in_slice(self, prover: Prover, weights: Pair, most: Pair, columns: Floats) -> Found:
        found = prover.minimise_slice(weights, most, columns, self.run.clock.remaining)
        self.run.count_solves(self._is_linear)
        if found.trouble and self._is_linear:
            raise found.trouble
        return found

    def _trace(self, prover: Prover, columns: Floats) -> None:
        """The chain of the slice that this solution lies in."""
        key, mine = (columns[self.problem.integer] + 0.0).tobytes(), threading.Event()
        if (traced := self._traced.setdefault(key, mine)) is not mine:
            traced.wait()
            return
        try:
            self._trace_between(prover, self._ends_of_slice(prover, columns))
        finally:
            mine.set()

    def _ends_of_slice(self, prover: Prover, columns: Floats) -> list[Corner]:
        ends = []
        for first, second in (((1, 0), (0, 1)), ((0, 1), (1, 0))):
            best = self._in_slice(prover, first, self.root, columns).columns
            if best is None:
                return []
            x, y, _ = end = self._corner(best)
            most = (x, self.root[1]) if first[0] else (self.root[0], y)
            tied = self._in_slice(prover, second, most, columns).columns
            ends.append(end if tied is None else self._corner(tied))
        return ends

    def _trace_between(self, prover: Prover, corners: Sequence[Corner]) -> None:
        waiting, solves = deque(map(Piece._make, pairwise(corners))), len(corners)
        while waiting and not self.run.stopped:
            left, right = chord = waiting.popleft() if solves < _EVEN_SPLITS else waiting.pop()
            ex, ey = self.envelope.noise.of(left.x, right.y)
            if right.x - left.x <= ex or left.y - right.y <= ey:
                self._enter(Piece(left, left))
                self._enter(Piece(right, right))
                continue
            ideal = Corner(left.x, right.y, left.columns)
            with self._changed:
                if self.proofs.settle(under(chord)):
                    self._enter(chord)
                    continue
                if not self._is_linear and self.envelope.covers(Piece(ideal, ideal)):
                    continue
            wx, wy = chord.normal
            found = self._in_slice(prover, (wx, wy), self.root, left.columns)
            solves += 1
            with self._changed:
                if self._is_linear:
                    self.proofs.add(self.root, (wx, wy), found.bound)
                x, y, _ = corner = left if found.columns is None else self._corner(found.columns)
                ex, ey = self.envelope.noise.of(x, y)
                if wx * (left.x - x - ex) + wy * (left.y - y - ey) > 0:
                    waiting += [Piece(left, corner), Piece(corner, right)]
                    self._enter(Piece(corner, corner))
                else:
                    self._enter(chord)

    def _work(self) -> None:
        assert self._oracle
        prover = self._oracle.backend()
        assert isinstance(prover, Prover)
        while claimed := self._claim():
            try:
                self._solve(prover, *claimed)
            finally:
                with self._changed:
                    self._running.remove(claimed[0])
                    self._changed.notify_all()

    def _claim(self) -> tuple[Region, Piece | None] | None:
        with self._changed:
            while not self.run.stopped:
                queue = self._queue()
                for region in [region for region in queue if region not in self._running]:
                    if not self.proofs.settle(region):
                        self._running.add(region)
                        return region, queue[region]
                    del queue[region]
                if not self._running:
                    break
                self._changed.wait(0.5 if self.run.cluster else 0.05)  # a cluster has many threads
        return None

    def _queue(self) -> dict[Region, Piece | None]:
        """The regions that may be open: the largest first, of those that were tried least often."""
        if (pieces := self.envelope.pieces) is not self._queued_for:
            areas = {under(p): (p.right.x - p.left.x) * (p.left.y - p.right.y) / 2 for p in pieces}
            for (_, before), (after, _) in pairwise(pieces):
                corner = after.x, before.y
                areas[Region(corner, corner)] = (after.x - before.x) * (before.y - after.y)
            every = dict(regions(pieces, self.root))
            order = sorted(every, key=lambda r: (self._attempts.get(r, 0), -areas.get(r, math.inf)))
            self._queued, self._queued_for = {region: every[region] for region in order}, pieces
        return self._queued

    def _solve(self, prover: Prover, region: Region, piece: Piece | None) -> None:
        pieces = self.envelope.pieces
        weights = (piece or Piece(pieces[0].left, pieces[-1].right)).normal
        x, y = (
            min(limit, bound) for limit, bound in zip(inside(region.box), self.root, strict=True)
        )
        if piece is None and (region.box[0] >= self.root[0] or region.box[1] >= self.root[1]):
            weights = (1, 0) if region.box[1] >= self.root[1] else (0, 1)
        attempts = self._attempts.get(region, 0)
        seconds = min(1, 2**attempts / 6) * self.run.clock.remaining
        question = weights, (x, y), [piece.left.columns] if piece else [], seconds
        found = (
            minimise_in_doubles(self.run, self._solver, *question)
            if self.run.cluster
            else prover.minimise(*question)
        )
        self.run.count_solves()
        with self._changed:
            self.proofs.add((x, y), weights, found.bound)
            if found.bound == math.inf:
                self.ledger.prove_empty(
                    [tuple(v if math.isinf(v) else exact(v) for v in region.box)]
                )
            self._attempts[region] = attempts + 1
            if not found.proved:
                self._queued_for = None
            new = None if found.columns is None else self._corner(found.columns)
            if new is None or self.envelope.covers(
                Piece(new, new), Slack(MARGIN.share / 4, self.envelope.noise.least)
            ):
                # Another thread may have changed the envelope here, and so the regions.
                is_open = region in self._queue() and not self.proofs.settle(region)
                if is_open and (found.trouble or found.proved):
                    raise found.trouble or prover.trouble(weights, (x, y))
                return
            self._enter(Piece(new, new))
            self.ledger.add([to_solution(self.problem, new.columns)])
        self._trace(prover, new.columns)
