"""Job shops in the OR-Library's format."""

from pathlib import Path

from truefront.models.core.tables import amount, whole
from truefront.models.job_tool.instance import JobTool
from truefront.support.errors import Fault, InputError
from truefront.support.files import FilePath, naming, read_text


def read_jsp(path: FilePath) -> JobTool:
    """Each job gets a centre of its own, and machine `k` becomes the tool `Mk`."""
    numbered = enumerate(read_text(path).splitlines(), 1)
    lines = [
        (number, words) for number, line in numbered if (words := line.partition("#")[0].split())
    ]
    with naming(path):
        # The library's own files put a description above the sizes.
        while lines and not lines[0][1][0].lstrip("+-").isdecimal():
            del lines[0]
        if not lines or len(lines[0][1]) != 2:
            raise InputError("the first line of numbers must give the jobs and the machines")
        try:
            jobs, machines = map(whole, lines[0][1])
        except ValueError as error:
            raise InputError(f"line {lines[0][0]}: {error}") from None
        routes = [line for line in lines[1:] if set("".join(line[1])) != {"+"}]
        faults = (
            []
            if len(routes) == jobs
            else [Fault(f"{jobs} jobs are announced and {len(routes)} given")]
        )
        operations = []
        for job, (number, words) in enumerate(routes, 1):
            try:
                for position, (tool, time) in enumerate(_route(words, machines), 1):
                    operations.append(
                        {"job": f"J{job}", "operation": position, "tool": tool, "time": time}
                    )
            except ValueError as error:
                faults.append(Fault(f"line {number}: {error}"))
        if faults:
            raise InputError(faults)
        return JobTool(name=Path(path).stem, work_centres=jobs, operations=operations)


def _route(words: list[str], machines: int) -> list[tuple[str, object]]:
    if len(words) != 2 * machines:
        raise ValueError(
            f"expected {machines} pairs of a machine and a time, found {len(words)} numbers"
        )
    if any(whole(machine) > machines for machine in words[::2]):
        raise ValueError(f"a machine's number is beyond the {machines} announced")
    return [(f"M{whole(m)}", amount(time)) for m, time in zip(words[::2], words[1::2], strict=True)]
