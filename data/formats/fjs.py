"""Flexible job shops, as FJSPLIB lays them out.

The first line has the numbers of jobs and of machines, and perhaps a third, which is ignored. Each
job then has its number of operations and, for each, its number of machines and pairs of a machine
and a time. A job begins on a new line, and may run over several.
"""

import warnings
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

from truefront.data.formats.jsp import lines_of_numbers, looks_like_jsp
from truefront.models.core.numbers import Number
from truefront.models.core.tables import amount, whole
from truefront.models.flexible_job_shop.instance import FlexibleJobShop
from truefront.support.errors import Fault, InputError, InputWarning
from truefront.support.files import plain_name

T = TypeVar("T")
_OTHER_FORMS = (".mps", ".mop", ".lp", ".json", ".csv", ".tsv")
# An operation's number, a machine, and the time that it takes there.
Option = tuple[int, int, Number]


def is_fjs(text: str, path: Path) -> bool:
    """Unless the suffix says which it is: whether it has the third number, or most jobs are flexible."""
    if (suffix := plain_name(path).suffix.lower()) in (".fjs", ".jsp") or not looks_like_jsp(text):
        return suffix == ".fjs"
    reader = _Reader(text)
    jobs = sum(1 for _ in reader.jobs())
    if jobs and not reader.faults and reader.could_be_plain:
        message = f"{path}: it is read as a flexible job shop. If it is a plain one, name it .jsp"
        warnings.warn(message, InputWarning, stacklevel=2)
    return jobs > len(reader.faults) or (reader.has_third_number and suffix not in _OTHER_FORMS)


def read_fjs(text: str, name: str) -> FlexibleJobShop:
    """Jobs are called J1, J2 and so on. Machines keep the file's numbers, from M0 or from M1."""
    reader = _Reader(text)
    options = [
        {"job": f"J{job}", "operation": operation, "machine": f"M{machine}", "time": time}
        for job, own in enumerate(reader.jobs(), 1)
        for operation, machine, time in own
    ]
    if reader.faults:
        raise InputError(reader.faults)
    return FlexibleJobShop(name=name, options=options)


class _Reader:
    def __init__(self, text: str) -> None:
        self._lines = deque(lines_of_numbers(text)[0])
        self.has_third_number = bool(self._lines) and len(self._lines[0].words) == 3
        self.could_be_plain = False
        self.faults: list[Fault] = []
        self._line, self._words = 1, deque[str]()
        # The lines beyond one for each job, and the machines that have been named so far.
        self._spare_lines, self._machines = 0, set[int]()

    def jobs(self) -> Iterator[list[Option]]:
        """Those that can be read. Each of the others adds a fault."""
        try:
            self._next_line()
            jobs, machines = self._count("jobs"), self._count("machines")
            if len(self._words) > 1:
                raise ValueError(
                    "the first line has the jobs, the machines and at most one number more"
                )
        except ValueError as error:
            self.faults.append(Fault(f"line {self._line}: {error}"))
            return
        self._spare_lines = len(self._lines) - jobs
        # A plain job shop has a machine and a time for each machine, on each line.
        widths = {len(line.words) for line in self._lines}
        self.could_be_plain = widths == {2 * machines} and not self.has_third_number
        for job in range(1, jobs + 1):
            if not self._lines:
                cause = f"the file ends here, after {job - 1} of the {jobs} jobs announced"
                self.faults.append(Fault(f"line {self._line}: {cause}"))
                return
            try:
                self._next_line()
                yield list(self._job(machines))
            except ValueError as error:
                self.faults.append(Fault(f"line {self._line}: job {job}: {error}"))
        if self._lines and not self.faults:
            cause = f"more follows the {jobs} jobs announced"
            self.faults.append(Fault(f"line {self._lines[0].number}: {cause}"))

    def _job(self, machines: int) -> Iterator[Option]:
        for operation in range(1, self._count("operations") + 1):
            named = set()
            for _ in range(self._count(f"machines for operation {operation}")):
                machine = self._take(whole, f"a machine for operation {operation}")
                if machine > machines or {0, machines} <= self._machines | {machine}:
                    raise ValueError(
                        f"with machine {machine} there are more than the {machines} announced"
                    )
                if machine in named:
                    raise ValueError(f"operation {operation} names machine {machine} twice")
                named.add(machine)
                self._machines.add(machine)
                yield operation, machine, self._take(amount, f"a time for operation {operation}")
        if self._words:
            raise ValueError(f"its last operation is followed by {' '.join(self._words)[:40]}")

    def _next_line(self) -> None:
        self._line, words = self._lines.popleft() if self._lines else (self._line, [])
        self._words = deque(words)

    def _take(self, read: Callable[[object], T], what: str) -> T:
        if not self._words and self._spare_lines > 0:
            self._spare_lines -= 1
            self._next_line()
        if not self._words:
            raise ValueError(f"the line ends where {what} should be")
        return read(self._words.popleft())

    def _count(self, things: str) -> int:
        if count := self._take(whole, f"the number of {things}"):
            return count
        raise ValueError(f"the number of {things} must be 1 or more")
