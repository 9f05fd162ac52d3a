"""From an envelope to the points and segments of a result."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from truefront.exact.floating.problem import Problem
from truefront.exact.floating.solutions import to_solution
from truefront.exact.ledger import Ledger
from truefront.exact.segments.envelope import Corner, Piece, Slack
from truefront.exact.segments.regions import Proofs, under
from truefront.models.core.result import Point


class Outline(NamedTuple):
    points: tuple[Point, ...]
    segments: tuple[tuple[int, int], ...]


def outline(
    pieces: Sequence[Piece],
    noise: Slack,
    problem: Problem,
    ledger: Ledger,
    proofs: Proofs | None,
) -> Outline:
    """Without `proofs` all is proved. With them, only the segments that they prove are listed."""
    corners: list[Corner] = []
    open_ends: set[int] = set()
    segments: list[tuple[int, int]] = []
    for piece in pieces:
        is_listed = not piece.is_point and (proofs is None or proofs.settle(under(piece)))
        if corners:
            last, (ex, ey) = corners[-1], noise.of(piece.left.x, piece.left.y)
            is_level, is_plumb = last.y - piece.left.y <= 2 * ey, piece.left.x - last.x <= 2 * ex
            if is_level and is_plumb and _share_integers(last, piece.left, problem):
                corners.pop()
                piece = Piece(last, last if piece.is_point else piece.right)
            elif is_level and is_plumb:
                if (moved := _set_apart(piece, 4 * ex, 4 * ey)) is None:
                    continue
                piece = moved
            elif is_level or is_plumb:
                open_ends.add(len(corners) - is_plumb)
        first = len(corners)
        corners += piece[: 2 - piece.is_point]
        if (
            is_listed
            and segments
            and segments[-1][1] == first
            and _is_straight(corners[-3:], noise)
        ):
            del corners[first]
        elif is_listed:
            segments.append((first, first + 1))
    ends = {end for pair in segments for end in pair}
    kept = [i for i in range(len(corners)) if i in ends or i not in open_ends]
    solutions = [to_solution(problem, corners[i].columns) for i in kept]
    points = tuple(
        Point(
            point.objectives,
            point.rows,
            proven=i not in open_ends and (proofs is None or proofs.show_optimal(corners[i][:2])),
            open=i in open_ends,
        )
        for i, point in zip(kept, ledger.evaluated(solutions), strict=True)
    )
    place = {i: position for position, i in enumerate(kept)}
    return Outline(points, tuple((place[a], place[b]) for a, b in segments))


def _share_integers(a: Corner, b: Corner, problem: Problem) -> bool:
    return np.array_equal(a.columns[problem.integer], b.columns[problem.integer])


def _set_apart(piece: Piece, across: float, down: float) -> Piece | None:
    """Where two slices meet, each needs an end of its own, and neither end may beat the other."""
    left, right = piece
    if right.x - left.x <= 2 * across or left.y - right.y <= 2 * down:
        return None
    return Piece(piece.at(max(across / (right.x - left.x), down / (left.y - right.y))), right)


def _is_straight(three: Sequence[Corner], noise: Slack) -> bool:
    """A solver may return a solution from the middle of an edge."""
    left, middle, right = three
    (wx, wy), (ex, ey) = Piece(left, right).normal, noise.of(middle.x, middle.y)
    return abs(wx * (left.x - middle.x) + wy * (left.y - middle.y)) <= (wx * ex + wy * ey) / 100
