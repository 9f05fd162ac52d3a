"""An LP file as sections of tokens, in either of the format's two dialects.

For CPLEX and HiGHS a sign ends a name, so `x-1` is a difference. For Gurobi only a space does, so
`x-1` is a name, and Gurobi and PuLP write such names as they are.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from truefront.support.errors import InputError, quote

_SECTIONS = {
    "objective": r"(?:min|max)(?:imi[sz]e|imum)?",
    "rows": r"subject\s+to|such\s+that|s\.t\.|st\.?|lazy\s+constraints(?:\s+-?\d\s*$)?",
    "cuts": r"user\s+cuts",
    "bounds": r"bounds?",
    "other": r"gen(?:eral)?\s*(?:constraints?|constrs?|cons)|pwl(?:obj)?|scenario",
    "integers": r"generals?|gen|integers?|int",
    "binaries": r"binary|binaries|bin",
    "semis": r"semi-continuous|semis?",
    "sets": r"sos",
    "end": r"end",
}
_HEADING = re.compile(
    r"\s*(?:" + "|".join(f"(?P<{name}>{words})" for name, words in _SECTIONS.items()) + r")(?!\S)",
    re.IGNORECASE,
)
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?(?![^\s<>=])"
# Within brackets a name may hold anything, as in x[-1] or flow(a:b).
_REST_OF_NAME = r"(?:\[[^\]\s]*\]|\([^)\s]*\)|[^\s+\-*^<>=:])*+"


class Dialect(NamedTuple):
    token: re.Pattern[str]
    comment: re.Pattern[str]


SIGNS_END_NAMES = Dialect(
    re.compile(
        rf"""\s*(?:
        (?P<label>^\s*\w{_REST_OF_NAME}(?:-{_REST_OF_NAME})*+|[^\s\d.+\-*^<>=:\[\]]{_REST_OF_NAME})\s*::?
        |(?P<number>{_NUMBER})|(?P<name>[^\s\d.+\-*^<>=:\[\]]{_REST_OF_NAME})
        |(?P<arrow>->)|(?P<relation><=?|>=?|=[<>=]?)|(?P<sign>[+-])|(?P<other>\S))""",
        re.IGNORECASE | re.VERBOSE,
    ),
    re.compile(r"\\.*"),
)
SPACES_END_NAMES = Dialect(
    re.compile(
        rf"""\s*(?:
        (?P<label>\S+?)\s*::?(?!\S)|(?P<sign>[+-])(?=(?:{_NUMBER})?(?!\S))
        |(?:(?P<number>{_NUMBER})|(?P<arrow>->)|(?P<relation><=?|>=?|=[<>=]?)|(?P<other>[*^\[\]])
        |(?P<name>\S+))(?!\S))""",
        re.IGNORECASE | re.VERBOSE,
    ),
    re.compile(r"\\(?<!\S\\).*"),
)


class Token(NamedTuple):
    kind: str
    text: str
    line: int


def sections(text: str, dialect: Dialect) -> Iterator[tuple[str, Token, list[Token]]]:
    """Each section's kind, its heading and its tokens."""
    section, heading, tokens = "", Token("", "", 0), list[Token]()
    names: set[str] = set()
    lines = [dialect.comment.sub("", line) for line in text.splitlines()]
    last = max((n for n, line in enumerate(lines, 1) if line.strip()), default=0)
    # If the objective is indented under a heading that is not, so is all else.
    indents = [line[0].isspace() for line in islice(filter(str.strip, lines), 2)] == [False, True]
    for n, line in enumerate(map(str.rstrip, lines), 1):
        found = _HEADING.match(line)
        if found and (n == last or not _is_name(found, section, names, indents)):
            if section:
                yield section, heading, tokens
            section, heading, tokens = found.lastgroup or "", Token("", found[0].strip(), n), []
            line = re.sub(r"^\s*multi-objectives?", "", line[found.end() :], flags=re.IGNORECASE)
            if section == "end":
                return
            if section == "other":
                raise InputError(f"line {n}: {heading.text} is not linear, as a model must be")
        if line and not section:
            raise InputError(f"line {n}: expected Minimize or Maximize, not {quote(line.strip())}")
        if section == "sets":  # `x:1` is a member and its weight
            line = re.sub(r":(?=[-+.\d])", ": ", line)
        for match in dialect.token.finditer(line):
            kind = match.lastgroup or ""
            tokens.append(Token(kind, match[kind].strip(), n))
            if kind == "name":
                names.add(match[kind])
    raise InputError("the file ends without End: it may have been cut short")


def _is_name(found: re.Match[str], section: str, names: set[str], indents: bool) -> bool:
    """Whether a word such as `gen` or `bin` starts this line as a variable or a row."""
    rest = found.string[found.end() :].strip()
    if found.lastgroup == "objective" or not section:
        return bool(section)
    if indents and found[0].strip() in names:
        return found[0][0].isspace() or rest[:1] in tuple(":<>=+-")
    if found.lastgroup == "rows" and section == "objective":
        return rest.startswith(":")
    if rest:
        return found[0].strip() in names or rest[0] in ":<>=+-"
    return found[0].strip() in names and section in ("integers", "binaries", "semis")


def disputed_words(text: str) -> tuple[list[str], bool]:
    """The words that are one name in one dialect only, and whether the file shows them to be sums.

    It does if one of them is like no name (`3x`, `-x`, `x*y`), if a part of one is a variable
    elsewhere, or if no sign in the file has spaces around it. A number at the end of a word that
    recurs, as in `x-1`, shows nothing: that is how people number their variables.
    """
    counts = Counter(SPACES_END_NAMES.comment.sub("", text.replace("\r", "\n")).split())
    disputed, are_sums = [], False
    for word, count in counts.items():
        if not re.search(r"^[\d.\[\]]|[-+*^<>=:\\]", word) or _is_undisputed(word):
            continue
        parts = SIGNS_END_NAMES.token.finditer(word.partition("\\")[0])
        names = [part["name"] for part in parts if part["name"]]
        if names != [word]:
            disputed.append(word)
            are_sums |= (
                not word[0].isalpha()
                or bool(re.search("[*^<>=]", word))
                or ((count == 1 or len(names) > 1) and any(name in counts for name in names))
                or (len(names) > 1 and counts.keys().isdisjoint("+-"))
            )
    return disputed, are_sums


def _is_undisputed(word: str) -> bool:
    return word.lower() in ("multi-objectives", "semi-continuous") or not any(
        token["name"] for token in SPACES_END_NAMES.token.finditer(word)
    )
