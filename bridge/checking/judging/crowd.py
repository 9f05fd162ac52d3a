"""A whole population of bare vectors, screened in doubles so that few need exact numbers."""

import gc
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from truefront.bridge.checking.claims import Claim, read_claims
from truefront.bridge.checking.indicators import unbeaten
from truefront.bridge.checking.judging.population import (
    as_doubles,
    furthest_reach,
    nearby,
    witnesses,
)
from truefront.bridge.checking.noise import MOST_NOISE
from truefront.bridge.checking.verdicts import Verdict, Word, beaten_by, verdict_fields
from truefront.data.candidates.candidate import Candidate
from truefront.data.results.writer import dumps, plain
from truefront.models.core.dominance import Vector
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number
from truefront.models.core.result import Point, minimised

LEAST_CROWD = 2000
# Beyond this, a double no longer tells whole numbers apart.
_LARGEST = 1e15
_WORDS: tuple[Word, ...] = ("unsettled", "dominated", "impossible", "pareto_optimal")
_UNCLEAR, _DOMINATED, _IMPOSSIBLE, _NOISY_OPTIMUM = range(4)


@contextmanager
def without_collection() -> Iterator[None]:
    """Making an object for each of many candidates would have Python look for garbage again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Crowd:
    def __init__(
        self, instance: Instance, candidates: Sequence[Candidate], texts: np.ndarray, negated: bool
    ) -> None:
        self.instance, self.candidates = instance, candidates
        self.turns = [sign if negated else 1 for sign in instance.signs]
        self.values = texts.astype(float) * self.turns * instance.signs
        self._margins = _widest_margins(texts, np.abs(self.values), candidates[0].objectives)
        self._kinds = _decimals(texts) * 2 + np.strings.endswith(texts, ".0")
        self._words = np.full(len(texts), _UNCLEAR)
        self._points: list[Point] = []
        self._templates: dict[tuple[int, int, int], str] = {}
        self._matches = self._leaders = np.arange(len(texts))

    @classmethod
    def of(
        cls, instance: Instance, candidates: Sequence[Candidate], negated: bool
    ) -> "Crowd | None":
        """None for a few candidates, or unless each is a plain number for every objective."""
        size = len(instance.objectives)
        if len(candidates) < LEAST_CROWD or size > 60:
            return None
        cells: list[object] = []
        names = set(instance.objectives)
        candidates = [
            Candidate([c.objectives[name] for name in instance.objectives], c.solution)
            if isinstance(c.objectives, dict) and c.objectives.keys() == names
            else c
            for c in candidates
        ]
        for given, solution in candidates:
            if solution is not None or not isinstance(given, tuple | list) or len(given) != size:
                return None
            cells += given
        try:
            texts = np.array(list(map(str, cells))).reshape(-1, size)
            with np.errstate(all="ignore"):
                crowd = cls(instance, candidates, texts, negated)
        except ValueError:
            return None
        return crowd if (np.abs(crowd.values) < 1e59).all() else None

    def screen(
        self, known: Mapping[Vector, Point], complete: bool, tolerance: float
    ) -> list[Candidate]:
        """Settles what doubles can, and returns the candidates that need exact numbers."""
        instance, values, vectors = self.instance, self.values, sorted(known)
        self._points = [known[vector] for vector in vectors]
        front = as_doubles(vectors, values.shape[1])
        proven = np.array([point.proven for point in self._points], bool)
        reach = furthest_reach(instance, values, self._margins, tolerance)
        near = nearby(front, values, reach)
        # Between the points known, a front of continuous objectives may pass through a candidate.
        is_dense = sum(instance.continuous) > 1
        self._matches = witnesses(front, proven, values - reach * is_dense)
        self._words[(self._matches >= 0) & (near < 0)] = _DOMINATED
        if complete and not is_dense:
            rows = np.flatnonzero(self._matches < 0)
            self._words[rows[witnesses(front, proven, values[rows] + reach[rows]) < 0]] = (
                _IMPOSSIBLE
            )
        rows = np.flatnonzero((near >= 0) & (not is_dense))
        rows = rows[proven[near[rows]] & self._is_noise(rows, front[near[rows]], tolerance)]
        self._words[rows], self._matches[rows] = _NOISY_OPTIMUM, near[rows]

        # With one objective each verdict has a gap of its own, and only repeats are spared.
        self._words[(np.abs(values) >= _LARGEST).any(axis=1) | (values.shape[1] == 1)] = _UNCLEAR
        # The best are measured exactly, and a row of each precision shows how the table was printed.
        counted = np.flatnonzero(np.isin(self._words, (_DOMINATED, _NOISY_OPTIMUM)))
        self._words[counted[unbeaten(self._as_judged(counted, front))]] = _UNCLEAR
        for column in self._kinds.T:
            self._words[np.unique(column, return_index=True)[1]] = _UNCLEAR
        self.dominated = values[self._words == _DOMINATED]
        firsts: dict[tuple[str, ...], int] = {}
        for row in np.flatnonzero(self._words == _UNCLEAR).tolist():
            self._leaders[row] = firsts.setdefault(tuple(map(str, self._cells(row))), row)
        return [self.candidates[row] for row in firsts.values()]

    def _cells(self, row: int) -> Sequence[object]:
        given = self.candidates[row].objectives
        return given if isinstance(given, tuple | list) else ()

    def _as_judged(self, rows: np.ndarray, front: np.ndarray) -> np.ndarray:
        is_optimal = (self._words[rows] == _NOISY_OPTIMUM)[:, None]
        return np.where(is_optimal, front[self._matches[rows]], self.values[rows])

    def _is_noise(self, rows: np.ndarray, points: np.ndarray, tolerance: float) -> np.ndarray:
        """Whether each row is off its point by more than print, and by far less than a step."""
        off = np.abs(self.values[rows] - points)
        steps = np.where(self.instance.stepped, np.array(self.instance.steps, float), np.inf)
        most = np.minimum(np.minimum(tolerance * np.abs(points), float(MOST_NOISE)), steps / 2)
        return (off <= 0.99 * most).all(axis=1) & (off > 2 * self._margins[rows]).any(axis=1)

    def verdicts(self, exact: Sequence[Verdict]) -> list[Verdict]:
        """For all, from those on the candidates that `screen` returned."""
        leaders = np.unique(self._leaders[self._words == _UNCLEAR]).tolist()
        of_leader = dict(zip(leaders, exact, strict=True))
        rows = zip(
            self._words.tolist(), self._matches.tolist(), self._leaders.tolist(), strict=True
        )
        return [
            Screened(self, row, _WORDS[word], None if word == _IMPOSSIBLE else self._points[match])
            if word
            else of_leader[leader]
            for row, (word, match, leader) in enumerate(rows)
        ]

    def json_fields(self, row: int) -> str:
        """What any verdict stores, from the doubles and so without working out exact numbers."""
        kind, printed, gains = self._printed[row]
        if kind not in self._templates:
            self._templates[kind] = self._template(*kind)
        return self._templates[kind].format(printed, gains)

    @cached_property
    def _printed(self) -> list[tuple[tuple[int, int, int], Sequence[str], Sequence[str]]]:
        size = self.values.shape[1]
        front = as_doubles([minimised(self.instance, p.vector) for p in self._points], size)
        gains = self.values - front[self._matches] if len(front) else self.values
        given = (self.values * self.instance.signs + 0.0).ravel().tolist()
        printed = iter([text.removesuffix(".0") for text in map(repr, given)])
        differences = map("{:.12g}".format, gains.ravel().tolist())
        gaining = (gains != 0) @ (1 << np.arange(size))
        kinds = zip(self._words.tolist(), self._matches.tolist(), gaining.tolist(), strict=True)
        rows = (zip(*[cells] * size, strict=True) for cells in (printed, differences))
        with without_collection():
            return list(zip(kinds, *rows, strict=True))

    def _template(self, word: int, match: int, gaining: int) -> str:
        """With `{0[k]}` for the value of objective k, and `{1[k]}` for the witness's gain in it."""
        names = self.instance.objectives
        claimed = {name: f"\0{0}[{k}]\0" for k, name in enumerate(names)}
        gains = {name: f"\0{1}[{k}]\0" for k, name in enumerate(names)}
        fields = verdict_fields(
            Verdict(_WORDS[word], None, needed_tolerance=word == _NOISY_OPTIMUM)
        )
        fields |= {"objectives": claimed, "claimed": claimed}
        if word == _NOISY_OPTIMUM:
            fields["objectives"] = plain(self._points[match].objectives)
        elif word == _DOMINATED:
            better = {name: gains[name] for k, name in enumerate(names) if gaining >> k & 1}
            fields |= {"improvement": gains, "findings": [beaten_by(self._points[match], better)]}
        text = dumps(fields).replace("{", "{{").replace("}", "}}")
        slot = r"\\u0000(\d\[\d+\])\\u0000"
        return re.sub(slot, r"{\1}", re.sub(f'"{slot}"', r"{\1}", text))


class Screened(Verdict):
    """A verdict that doubles have settled. Its exact numbers are worked out if they are asked for."""

    _crowd: Crowd
    _row: int
    _point: Point | None

    def __init__(self, crowd: Crowd, row: int, word: Word, point: Point | None) -> None:
        vars(self).update(
            verdict=word,
            dominated_by=point if word == "dominated" else None,
            needed_tolerance=word == "pareto_optimal",
            _crowd=crowd,
            _row=row,
            _point=point,
        )

    @cached_property
    def claims(self) -> dict[str, Claim]:
        crowd = self._crowd
        read = read_claims(crowd.instance, crowd.candidates[self._row].objectives)
        return {
            n: Claim(t * c.value, c.margin)
            for (n, c), t in zip(read.items(), crowd.turns, strict=True)
        }

    @cached_property
    def objectives(self) -> dict[str, Number]:
        instance = self._crowd.instance
        if self._point is None:
            return self.claimed
        if self.verdict == "pareto_optimal":
            return self._point.objectives
        own, other = (minimised(instance, v) for v in (self.claimed.values(), self._point.vector))
        return dict(
            zip(instance.objectives, minimised(instance, map(max, own, other)), strict=True)
        )

    def json_fields(self) -> str:
        return self._crowd.json_fields(self._row)


def _decimals(texts: np.ndarray) -> np.ndarray:
    point = np.strings.find(texts, ".")
    return np.where(point < 0, 0, _end_of_digits(texts) - point - 1)


def _end_of_digits(texts: np.ndarray) -> np.ndarray:
    exponent = np.maximum(np.strings.find(texts, "e"), np.strings.find(texts, "E"))
    return np.where(exponent < 0, np.strings.str_len(texts), exponent)


def _widest_margins(texts: np.ndarray, sizes: np.ndarray, first: object) -> np.ndarray:
    """No less than the margin that each value has as a claim."""
    has_exponent = _end_of_digits(texts) < np.strings.str_len(texts)
    margins = 0.5 * 10.0 ** -_decimals(texts) * np.where(has_exponent, 10 * sizes + 1, 1)
    types = [type(cell) for cell in first] if isinstance(first, tuple | list) else []
    spacing = [np.finfo(t if issubclass(t, np.floating) else float).eps for t in types]
    return margins + 2 * sizes * np.where(has_exponent & (margins >= 0.5), 2.0**-23, spacing)
