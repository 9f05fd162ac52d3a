"""Thousands of bare vectors, read as doubles, so that only those in doubt need exact numbers."""

import gc
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, cached_property
from itertools import compress

import numpy as np

from truefront.bridge.checking.claims import Claim, read_claims
from truefront.bridge.checking.indicators import unbeaten
from truefront.bridge.checking.judging.screening import Screen
from truefront.bridge.checking.noise import MOST_NOISE
from truefront.bridge.checking.verdicts import Verdict, Word, beaten_by, verdict_fields
from truefront.data.candidates.candidate import Candidate
from truefront.data.results.writer import dumps, plain
from truefront.models.core.dominance import Vector
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number
from truefront.models.core.objectives import minimised
from truefront.models.core.point import Point

# Fewer candidates are judged in exact numbers within a fraction of a second.
LEAST_POPULATION = 2000
# Beyond this, a double no longer tells whole numbers apart.
_LARGEST = 1e15
_WORDS: tuple[Word, ...] = ("unsettled", "dominated", "impossible", "pareto_optimal")
_IN_DOUBT, _DOMINATED, _IMPOSSIBLE, _NOISY_OPTIMUM = range(4)
_SLOT = r"\\u0000(\d\[\d+\])\\u0000"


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


def population_of(
    instance: Instance, candidates: Sequence[Candidate], negated: bool
) -> "Population | None":
    """None for a few candidates, or unless each is a plain number for every objective."""
    names, keys = instance.objectives, set(instance.objectives)
    rows = [
        [given[name] for name in names]
        if isinstance(given, dict) and given.keys() == keys
        else given
        for given, solution in candidates
        if solution is None
    ]
    lists = [row for row in rows if isinstance(row, tuple | list) and len(row) == len(names)]
    if len(lists) < max(LEAST_POPULATION, len(candidates)):
        return None
    try:
        with np.errstate(all="ignore"):
            population = Population(instance, lists, negated)
    except ValueError:  # not a number, which the exact reader will name
        return None
    return population if (np.abs(population.values) < 1e59).all() else None


class Population:
    def __init__(self, instance: Instance, rows: Sequence[Sequence[object]], negated: bool) -> None:
        self.instance, self.rows, self.negated = instance, rows, negated
        self._texts = np.array([str(cell) for row in rows for cell in row]).reshape(len(rows), -1)
        self.values = self._texts.astype(float) * (1 if negated else np.array(instance.signs))
        self._margins, self._precisions = _margins(self._texts, np.abs(self.values), rows[0])

    def in_doubt(
        self, known: Mapping[Vector, Point], complete: bool, tolerance: float, bounds: Vector
    ) -> list[Candidate]:
        """Settles what doubles can, and returns the others, each only once."""
        values = self.values
        self._screen = screen = Screen(self.instance, known, values, self._margins, tolerance)
        self._words = words = np.where(screen.is_dominated, _DOMINATED, _IN_DOUBT)
        self._matches = np.where(screen.is_dominated, screen.witness, screen.near)
        judged = values.copy()
        if sum(self.instance.continuous) < 2:  # or else the front may pass between the points known
            words[~screen.is_reached & complete] = _IMPOSSIBLE
            rows = np.flatnonzero(screen.near >= 0)
            rows = rows[screen.proven[screen.near[rows]] & self._is_noise(rows, tolerance)]
            words[rows], judged[rows] = _NOISY_OPTIMUM, screen.front[screen.near[rows]]
        is_extreme = (np.abs(values) >= _LARGEST) | (
            values + screen.reach > np.array(bounds, float)
        )
        # With one objective each verdict has a gap of its own, and only repeats are spared.
        words[is_extreme.any(axis=1) | (values.shape[1] == 1)] = _IN_DOUBT
        # The best are measured exactly, and a row of each precision shows how the table was printed.
        counted = np.flatnonzero(np.isin(words, (_DOMINATED, _NOISY_OPTIMUM)))
        words[counted[unbeaten(judged[counted])]] = _IN_DOUBT
        for column in self._precisions.T:
            words[np.unique(column, return_index=True)[1]] = _IN_DOUBT
        self.dominated = values[words == _DOMINATED]
        rows = np.flatnonzero(words == _IN_DOUBT)
        _, firsts, self._matches[rows] = np.unique(self._texts[rows], True, True, axis=0)
        return [Candidate(self.rows[row]) for row in rows[firsts].tolist()]

    def _is_noise(self, rows: np.ndarray, tolerance: float) -> np.ndarray:
        """Whether each row is off its point by more than print, and by far less than a step."""
        points = self._screen.front[self._screen.near[rows]]
        off = np.abs(self.values[rows] - points)
        steps = np.where(self.instance.stepped, np.array(self.instance.steps, float), np.inf)
        most = np.minimum(np.minimum(tolerance * np.abs(points), float(MOST_NOISE)), steps / 2)
        return (off <= 0.99 * most).all(axis=1) & (off > 2 * self._margins[rows]).any(axis=1)

    def verdicts(self, exact: Sequence[Verdict]) -> list[Verdict]:
        """For all, given those on the candidates that were in doubt."""
        points = [*self._screen.points, None]
        return [
            Screened(self, row, _WORDS[word], points[match]) if word else exact[match]
            for row, (word, match) in enumerate(
                zip(self._words.tolist(), self._matches.tolist(), strict=True)
            )
        ]

    @cached_property
    def stored(self) -> list[str]:
        """What each screened verdict stores, from the doubles and so with no exact numbers."""
        front = np.vstack([self._screen.front, self.values[0]])
        matches = np.where(self._words == _IN_DOUBT, -1, self._matches)
        gains = (self.values - front[matches]) * (self._words == _DOMINATED)[:, None]
        given = (self.values * self.instance.signs + 0.0).ravel().tolist()
        texts = (
            [text.removesuffix(".0") for text in map(repr, given)],
            [*map("{:.12g}".format, gains.ravel().tolist())],
        )
        rows = (zip(*[iter(cells)] * gains.shape[1], strict=True) for cells in texts)
        kinds = zip(self._words.tolist(), matches.tolist(), map(bytes, gains != 0), strict=True)
        template = cache(self._template)
        return [template(*kind).format(*cells) for kind, *cells in zip(kinds, *rows, strict=True)]

    def _template(self, word: int, match: int, is_gaining: bytes) -> str:
        """With `{0[k]}` for the value of objective k, and `{1[k]}` for the witness's gain in it."""
        names = self.instance.objectives
        claimed, gains = ({name: f"\0{n}[{k}]\0" for k, name in enumerate(names)} for n in (0, 1))
        fields = verdict_fields(
            Verdict(_WORDS[word], None, needed_tolerance=word == _NOISY_OPTIMUM)
        )
        fields |= {"objectives": claimed, "claimed": claimed}
        if word == _NOISY_OPTIMUM:
            fields["objectives"] = plain(self._screen.points[match].objectives)
        elif word == _DOMINATED:
            finding = beaten_by(
                self._screen.points[match], dict(compress(gains.items(), is_gaining))
            )
            fields |= {"improvement": gains, "findings": [finding]}
        text = dumps(fields).replace("{", "{{").replace("}", "}}")
        return re.sub(_SLOT, r"{\1}", re.sub(f'"{_SLOT}"', r"{\1}", text))


class Screened(Verdict):
    """A verdict that doubles have settled. Its exact numbers are worked out if they are asked for."""

    _source: tuple[Population, int, Point | None]

    def __init__(self, population: Population, row: int, word: Word, point: Point | None) -> None:
        vars(self).update(
            verdict=word,
            dominated_by=point if word == "dominated" else None,
            needed_tolerance=word == "pareto_optimal",
            _source=(population, row, point),
        )

    @cached_property
    def claims(self) -> dict[str, Claim]:
        population, row, _ = self._source
        return read_claims(population.instance, population.rows[row], population.negated)

    @cached_property
    def objectives(self) -> dict[str, Number]:
        instance, point = self._source[0].instance, self._source[2]
        if point is None or self.dominated_by is None:
            return point.objectives if point else self.claimed
        own, other = (minimised(instance, v) for v in (self.claimed.values(), point.vector))
        return dict(
            zip(instance.objectives, minimised(instance, map(max, own, other)), strict=True)
        )

    @cached_property
    def stored(self) -> str:
        return self._source[0].stored[self._source[1]]


def _margins(
    texts: np.ndarray, sizes: np.ndarray, first: Sequence[object]
) -> tuple[np.ndarray, np.ndarray]:
    """No less than the margin that each value has as a claim, and a number for how it is printed."""
    exponent = np.maximum(np.strings.find(texts, "e"), np.strings.find(texts, "E"))
    end, point = (
        np.where(exponent < 0, np.strings.str_len(texts), exponent),
        np.strings.find(texts, "."),
    )
    decimals = np.where(point < 0, 0, end - point - 1)
    margins = 0.5 * 10.0**-decimals * np.where(exponent >= 0, 10 * sizes + 1, 1)
    spacing = [np.finfo(type(c) if isinstance(c, np.floating) else float).eps for c in first]
    margins += 2 * sizes * np.where((exponent >= 0) & (margins >= 0.5), 2.0**-23, spacing)
    return margins, 2 * decimals + np.strings.endswith(texts, ".0")
