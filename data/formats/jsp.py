"""Job shops, as the OR-Library lays them out or as Taillard does.

Both begin with the numbers of jobs and of machines. The first then has a line for each job, with
pairs of a machine and a time. The second has a table of times and then a table of machines.
"""

import re
from typing import NamedTuple

from truefront.data.common import warn
from truefront.models.core.numbers import Number
from truefront.models.core.tables import amount, whole
from truefront.models.job_tool.instance import JobTool
from truefront.support.errors import Fault, InputError

Route = list[tuple[int, Number]]
_NUMBERS = re.compile(r"[\s,;]*[+-]?\d[\d\s.,;+-]*")
# What opens each instance in Taillard's own files, and in the OR-Library's.
_HEADINGS = re.compile(r"(?im)^ *Nb of jobs,"), re.compile(r"(?m)^ *instance \w+\s*$")


class _Line(NamedTuple):
    number: int
    words: list[str]


def looks_like_jsp(text: str) -> bool:
    return sum(bool(_NUMBERS.fullmatch(line)) for line in text[:20_000].splitlines()) > 1


def read_jsp(text: str, name: str, file: str) -> JobTool:
    """Each job gets a centre of its own, and machine `k` becomes the tool `Mk`."""
    starts = max(([m.start() for m in mark.finditer(text)] for mark in _HEADINGS), key=len)
    if len(starts) > 1:
        warn(file, f"the file holds {len(starts)} instances, and only the first is read")
        text = "\n" * text.count("\n", 0, starts[0]) + text[starts[0] : starts[1]]
    lines, titles = lines_of_numbers(text)
    if "processing times" in titles:
        raise InputError("this is one of Taillard's flow shops or open shops, not a job shop")
    if not lines or len(lines[0].words) not in (2, 6):  # Taillard adds two seeds and two bounds
        raise InputError(
            "the first line of numbers must give the jobs and the machines alone; "
            "a flexible job shop, which may have a third number there, needs another suffix than .jsp"
        )
    try:
        jobs, machines = map(whole, lines[0].words[:2])
    except ValueError as error:
        raise InputError(f"line {lines[0].number}: {error}") from None
    body = lines[1:]
    if (
        all(line.words[0] == f"{(len(line.words) - 1) / 2:g}" for line in body)
        and len(body) == jobs
    ):
        body = [_Line(number, words[1:]) for number, words in body]  # the count of operations
    if len(body) == jobs:
        tables = [(line, line.words[::2], line.words[1::2]) for line in body]
    elif len(body) == 2 * jobs:
        times, orders = body[:jobs], body[jobs:]
        if titles[-2:] == ["machines", "times"]:
            times, orders = orders, times
        tables = [(o, o.words, t.words) for o, t in zip(orders, times, strict=True)]
    else:
        raise InputError(
            f"{jobs} jobs are announced and {len(body)} lines follow: give a line for each job, "
            "or in Taillard's layout two, and keep one instance in a file"
        )
    routes, faults = [], []
    for line, visited, taken in tables:
        try:
            routes.append(_route(visited, taken, machines))
        except ValueError as error:
            faults.append(Fault(f"line {line.number}: {error}"))
    if faults:
        raise InputError(faults)
    if jobs > 1 < machines and len({tuple(m for m, _ in route) for route in routes}) == 1:
        warn(
            file,
            "every job has the same route, as in a flow shop. It is read as a job shop, "
            "where jobs may pass one another, so the best in one common order may be longer",
        )
    operations = [
        {"job": f"J{job}", "operation": position, "tool": f"M{machine}", "time": time}
        for job, route in enumerate(routes, 1)
        for position, (machine, time) in enumerate(route, 1)
    ]
    return JobTool(name=name, work_centres=jobs, operations=operations)


def lines_of_numbers(text: str) -> tuple[list[_Line], list[str]]:
    """The lines of numbers, and the titles of the tables. A description may stand above them."""
    lines: list[_Line] = []
    titles = []
    for number, line in enumerate(text.splitlines(), 1):
        line = line.partition("#")[0].strip()
        title = line.lower().strip(" :,;")
        if title in ("times", "machines", "processing times"):
            titles.append(title)
        elif _NUMBERS.fullmatch(line) or (lines and re.search(r"\d", line)):
            has_spaces = re.search(r"\d\s+\d", line)
            lines.append(
                _Line(number, line.split() if has_spaces else re.findall(r"[^\s,;]+", line))
            )
    return lines, titles


def _route(visited: list[str], times: list[str], machines: int) -> Route:
    if len(visited) != len(times):
        raise ValueError(
            f"expected {len(visited)} pairs of a machine and a time, "
            f"found {len(visited) + len(times)} numbers"
        )
    # Some collections end a job, or fill up a short one, with -1 -1.
    pairs = [pair for pair in zip(visited, times, strict=True) if pair[0] != "-1"]
    route = [(whole(machine), amount(time)) for machine, time in pairs]
    if any(machine > machines for machine, _ in route):
        raise ValueError(f"a machine's number is beyond the {machines} announced")
    return route
