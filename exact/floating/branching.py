"""One mixed-integer solve, in which no claim rests on a solver's tolerances alone.

A solution counts only once its integers are rounded and the rest is solved again. Where the numbers
are tame, the solver's optimum is then believed if the two agree. Where they are doubtful, a branch
and bound of our own proves each node by a certificate. Should that grow too large, two solvers must
agree instead. In each case a binary that is nearly 0 and yet carries flow is branched on.
"""

import heapq
import math
from collections.abc import Callable, Iterable
from itertools import count
from typing import NamedTuple

import numpy as np

from truefront.exact.errors import Unbounded
from truefront.exact.floating.linear import Linear, Seconds, Slices
from truefront.exact.floating.problem import Problem
from truefront.exact.floating.tightening import Tightened, is_doubtful, tighten
from truefront.exact.solvers.engine import Engine, Floats, Limits, Reply, Sparse

# Shares of the goal's size: what the search aims for, and what is good enough to stop trying.
GAP, _FAIR_GAP = 1e-10, 3e-8
# A goal is doubtful if one term at its typical size outweighs the whole optimum by this much.
_HEAVIEST_TERM = 1e4
# A solver is asked for a little less, so that the gap still holds once its solution is checked.
_SHARE_OF_GAP = 0.99
_MOST_NODES, _MOST_DOUBTFUL_REPLIES = 200_000, 40


class Tools(NamedTuple):
    """What lasts from solve to solve. `engines(n)` gives the solver asked for, then another."""

    problem: Problem
    start: Tightened
    has_doubtful_rows: bool
    slices: Slices
    relaxation: Linear
    engines: Callable[[int], Engine]
    seconds: Seconds
    # A solution that a solver has found is still checked when the search's own time is up.
    seconds_to_check: Seconds


class _Node(NamedTuple):
    bound: float
    lower: Floats
    upper: Floats


class Search:
    """Minimise `weights · goals`, with each goal at most its limit. Values are without constants.

    It ends once the bound is within `gap` of the goal. `report` hears of solutions on the way.
    """

    def __init__(
        self,
        tools: Tools,
        weights: Floats,
        most: Floats,
        gap: float = 0,
        report: Callable[[Floats], object] = len,
    ) -> None:
        self._gap, self._report = gap, report
        self.constant = float(weights @ tools.problem.constants)
        self.tools, self.problem, self.weights, self.most = tools, tools.problem, weights, most
        self.costs = weights @ self.problem.goals
        self.row_upper = self.problem.goal_limits(most)
        self.best: Floats | None = None
        self.value = math.inf
        self.size = 0.0
        self._has_doubtful_rows = tools.has_doubtful_rows
        self.ran_out_of_nodes = False
        self._tried: dict[bytes, float] = {}
        self._doubtful_replies = 0
        # Between two steps of a goal in whole numbers there is nothing to find.
        is_stepped = (weights > 0).sum() == 1 and self.problem.stepped[weights > 0].all()
        self._step = 0.999 * weights.max() if is_stepped else 0

    def size_at(self, columns: Floats) -> float:
        """What a share of the goal is a share of. A share of 1e-6 is 1e-9 near zero."""
        return float(self.weights @ np.maximum(np.abs(self.problem.scores(columns)), 1e-3))

    def cutoff(self, share: float = GAP) -> float:
        """A bound of this much proves the best solution optimal."""
        return self.value - max(share * self.size, self._step)

    def enough(self, share: float = GAP) -> float:
        """A bound of this much closes a node."""
        if self.best is None:
            return math.inf
        return min(self.cutoff(share), self.value - self._gap * abs(self.value + self.constant))

    def settle(self, columns: Floats) -> float:
        """Round the integers and solve for the rest. Returns a bound for those integers."""
        problem = self.problem
        whole = np.clip(np.rint(columns), *problem.limits[:2])[problem.integer] + 0.0
        if (key := whole.tobytes()) not in self._tried:
            try:
                solved = self.tools.slices.solve(
                    whole,
                    self.costs,
                    self.row_upper,
                    self.tools.seconds if problem.is_linear else self.tools.seconds_to_check,
                    lambda values: _FAIR_GAP / 3 * self.size_at(values),
                )
            except Unbounded:
                raise self._unbounded() from None
            self._tried[key] = solved.bound
            if solved.values is not None and self.costs @ solved.values < self.value:
                self.best, self.value = solved.values, float(self.costs @ solved.values)
                self.size = self.size_at(solved.values)
        return self._tried[key]

    def run(self, hints: Iterable[Floats], own_nodes: int) -> float:
        """Returns the proved bound. `own_nodes` is how far our own search goes on doubtful numbers."""
        if self.problem.is_linear:
            return self.settle(np.zeros(len(self.costs)))
        for hint in hints:
            self.settle(hint)
        bound = -math.inf
        # Each round may find a better solution, which makes for smaller big Ms in the next.
        for nodes, with_solvers in ((1, False), (own_nodes, False), (_MOST_NODES, True)):
            if nodes == own_nodes or nodes == 1 or self.ran_out_of_nodes:
                model = self.model()
            if model is None:
                return self.value
            if nodes == own_nodes and not self._is_doubtful(bound):
                continue
            reached, is_finished = self._branch_and_bound(model, bound, nodes, with_solvers)
            bound = max(bound, reached)
            self.ran_out_of_nodes |= nodes > 1 and not is_finished
            if is_finished or self.tools.seconds() <= 0:
                break
        return min(bound, self.value)

    def model(self) -> Tightened | None:
        """The rows, tightened for solutions that keep to the limits and are no worse than the best."""
        problem, start = self.problem, self.tools.start
        row_upper = start.limits.row_upper.copy()
        row_upper[problem.first_goal :] = self.row_upper[problem.first_goal :]
        model = start._replace(limits=start.limits._replace(row_upper=row_upper))
        if not self.tools.has_doubtful_rows:
            return model
        cut = None if self.best is None else (self.costs, self.value + 1e-7 * self.size)
        limits = model.limits._replace(lower=start.lower, upper=start.upper)
        tighter = tighten(start.matrix, limits, problem.integer, problem.first_goal, cut)
        if tighter is None:
            return None
        # The solvers get no bounds for continuous variables but their own, so as not to sit on them.
        lower = np.where(problem.integer, tighter.lower, model.limits.lower)
        upper = np.where(problem.integer, tighter.upper, model.limits.upper)
        tighter = tighter._replace(limits=tighter.limits._replace(lower=lower, upper=upper))
        self._has_doubtful_rows = is_doubtful(tighter, problem.integer, problem.first_goal)
        return tighter

    def _is_doubtful(self, bound: float) -> bool:
        problem, start = self.problem, self.tools.start
        is_free = start.lower < start.upper
        heaviest = np.abs(problem.goals[:, is_free]).max(axis=1, initial=0)
        size = self.size if self.best is not None else abs(bound + self.constant)
        return bool(
            self._has_doubtful_rows
            or self.weights @ heaviest > _HEAVIEST_TERM * max(size, self._step)
            or (heaviest > _HEAVIEST_TERM * np.maximum(np.abs(self.most), problem.stepped)).any()
        )

    def _branch_and_bound(
        self, model: Tightened, bound: float, nodes: int, with_solvers: bool
    ) -> tuple[float, bool]:
        """The bound, and whether every node was closed. It dives, then takes the lowest bound."""
        order = count()
        node: _Node | None = _Node(bound, model.limits.lower, model.limits.upper)
        waiting: list[tuple[float, int, _Node]] = []
        closed = math.inf
        heaviest = np.zeros(model.matrix.width)
        in_rules = model.matrix.rows < self.problem.first_goal
        np.maximum.at(
            heaviest, model.matrix.columns[in_rules], np.abs(model.matrix.weights[in_rules])
        )
        for visited in range(nodes):
            if node is None or self.tools.seconds() <= 0:
                break
            bound, values = node.bound, None
            if bound < self.enough():
                bound, values = self._examine(model, node, visited == 0, with_solvers)
            if values is None:
                closed = min(closed, bound)
                node = heapq.heappop(waiting)[2] if waiting else None
            else:
                node, other = self._children(node._replace(bound=bound), values, heaviest)
                heapq.heappush(waiting, (bound, -next(order), other))
        rest = [entry[0] for entry in waiting[:1]] + ([node.bound] if node else [])
        return min([closed, *rest]), node is None

    def _examine(
        self, model: Tightened, node: _Node, is_root: bool, with_solvers: bool
    ) -> tuple[float, Floats | None]:
        """The node's bound, and values to branch by unless it is closed."""
        integer, limits = self.problem.integer, model.limits._replace(lower=node[1], upper=node[2])
        if (node.lower == node.upper)[integer].all():
            return max(node.bound, self.settle(node.lower)), None
        bound, values = node.bound, np.clip(0, node.lower, node.upper)
        if not (with_solvers and is_root and bound > -math.inf):
            solved = self.tools.relaxation.solve(
                model.matrix,
                self.costs,
                limits,
                self.tools.seconds,
                (model.lower, model.upper),
            )
            bound = max(bound, solved.bound)
            if solved.seems_unbounded and is_root and not with_solvers:
                self.refuse_if_unbounded(model.matrix, limits)
            if bound < self.enough() and solved.values is not None:
                values = solved.values
                if np.abs(values - np.rint(values))[integer].max() < 1e-6:
                    self.settle(values)
                if bound < self.enough() and is_root and self._has_doubtful_rows:
                    self.settle(np.ceil(values))
        if (
            bound < self.enough()
            and with_solvers
            and self._doubtful_replies < _MOST_DOUBTFUL_REPLIES
        ):
            claimed, suggested = self._ask_solvers(model.matrix, limits, bound)
            if claimed >= self.enough(_FAIR_GAP) or self.tools.seconds() <= 0:
                return max(bound, claimed), None if claimed >= self.enough(_FAIR_GAP) else values
            self._doubtful_replies += 1
            values = values if suggested is None else suggested
        return bound, None if bound >= self.enough() else values

    def refuse_if_unbounded(self, matrix: Sparse, limits: Limits) -> None:
        """With an unbounded relaxation, any solution at all makes the program unbounded."""
        tools, integer = self.tools, self.problem.integer
        if not tools.relaxation.solve(
            matrix, self.costs, limits, tools.seconds, limits[:2], True
        ).seems_unbounded:
            return
        finder = Search(tools, 0 * self.weights, self.most)
        finder.run((), 100)
        if finder.best is not None:
            self.settle(finder.best)
            if np.isinf(limits.upper - limits.lower)[integer].any():
                raise self._unbounded()

    def _unbounded(self) -> Unbounded:
        goals = zip(self.problem.rows[self.problem.first_goal :], self.weights, strict=True)
        return Unbounded(" or ".join(row.name for row, weight in goals if weight))

    def _ask_solvers(
        self, matrix: Sparse, limits: Limits, bound: float
    ) -> tuple[float, Floats | None]:
        """The least bound that the solvers claim and nothing contradicts, and a solver's values."""
        first = self.ask(0, matrix, limits, bound)
        claims = [first]
        if first.state in ("optimal", "infeasible") and self._claim(first, limits) >= self.enough(
            _FAIR_GAP
        ):
            if self._is_doubtful(bound):
                claims.append(self.ask(1, matrix, limits, bound))
            elif first.state == "infeasible":
                claims.append(self.ask(0, matrix, limits, bound, second_way=True))
        elif self._is_doubtful(bound):
            return -math.inf, first.values
        weakest = min(claims, key=lambda reply: self._claim(reply, limits))
        return self._claim(weakest, limits), weakest.values

    def _claim(self, reply: Reply, limits: Limits) -> float:
        claimed = math.inf if reply.state == "infeasible" else reply.bound
        best, integer = self.best, self.problem.integer
        is_inside = (
            best is not None and ((limits.lower <= best) & (best <= limits.upper))[integer].all()
        )
        if is_inside and claimed > self.value + _FAIR_GAP * self.size:
            return -math.inf
        return min(claimed, self.value) - GAP * self.size

    def ask(
        self,
        which: int,
        matrix: Sparse,
        limits: Limits,
        bound: float,
        second_way: bool = False,
        nodes: int | None = None,
    ) -> Reply:
        """A solver's tolerances are absolute, so the goal and its limits are given a fixed size."""
        problem, engine = self.problem, self.tools.engines(which)
        size = self.size or (abs(bound) if math.isfinite(bound) else 0)
        heaviest = float(np.abs(self.costs).max())
        scale = 2.0 ** round(math.log2(min(1e4 / (size or heaviest or 1), 1e9 / (heaviest or 1))))
        factors = np.ones(matrix.height)
        for k in np.flatnonzero(np.isfinite(self.most) & ~problem.stepped).tolist():
            i, largest = problem.first_goal + k, np.abs(problem.goals[k]).max()
            wanted = 100 / max(abs(self.most[k]), 1e-4 * largest, 1e-100)
            factors[i] = 2.0 ** round(math.log2(wanted / problem.row_scale[i]))
        engine.load(matrix._replace(weights=matrix.weights * factors[matrix.rows]), problem.integer)
        limits = limits._replace(row_upper=limits.row_upper * factors)
        hint = None if second_way or which else self.best
        gap, offset = _SHARE_OF_GAP * self._gap, self.constant * scale
        reply = engine.solve(
            self.costs * scale,
            limits,
            self.tools.seconds(),
            hint,
            second_way,
            nodes,
            gap,
            offset,
            self._take,
        )
        if reply.values is not None:
            self.settle(reply.values)
        return reply._replace(bound=reply.bound / scale)

    def _take(self, values: Floats) -> None:
        self.settle(values)
        if self.best is not None:
            self._report(self.best)

    def _children(self, node: _Node, values: Floats, heaviest: Floats) -> tuple[_Node, _Node]:
        """Split on the variable whose fraction moves the rows most. The likelier child is first."""
        values = np.clip(values, node.lower, node.upper)
        is_free = self.problem.integer & (node.lower < node.upper)
        fraction = np.abs(values - np.rint(values))
        j = int(np.argmax(np.where(is_free, (fraction + 1e-30) * (heaviest + 1e-3), -1)))
        split = min(math.floor(values[j]), node.upper[j] - 1)
        down, up = node._replace(upper=node.upper.copy()), node._replace(lower=node.lower.copy())
        down.upper[j], up.lower[j] = split, split + 1
        return (up, down) if values[j] > split else (down, up)
