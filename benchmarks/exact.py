"""The exact engines against pyaugmecon and PyJobShop, and against fixed targets. Run it alone."""

import argparse
import json
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from common import (
    as_floats,
    case_path,
    known_front,
    met,
    print_header,
    print_machine,
    print_row,
    seconds,
)

import truefront

HERE = Path(__file__).resolve().parent
PROGRAMS = ("2kp50", "2kp100", "3kp40", "mobkp-3d-20", "mobkp-4d-20", "assignment-3d-10")
SPEED_UPS = {
    **dict.fromkeys(("mahdavi2008", "allocation-5x3x4", "tree-50"), 1000),
    **dict.fromkeys(("chain-60-shared-15", "chain-120-shared-30"), 10),
    "chain-150-layered": 5,
    **dict.fromkeys(PROGRAMS, 1),
    **dict.fromkeys(("ft10", "la16"), 1 / 1.2),
}
PEAK_MEMORY = """
import re, sys, truefront
result = truefront.front(sys.argv[1], threads=2)
rows = len(result.points) * len(result.instance.stages)
# Unlike getrusage, this does not inherit the peak of the parent process.
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
print(result.seconds, rows, peak / 1024)
"""


def ours(path: Path, **settings: Any) -> truefront.Result:
    """The median of five runs where they are short, each from a freshly read instance."""
    results = [truefront.front(path, threads=2, **settings)]
    if results[0].seconds < 2:
        results += [truefront.front(path, threads=2, **settings) for _ in range(4)]
    expected = known_front(path)
    for result in results:
        if result.status == "complete" and expected is not None and as_floats(result) != expected:
            sys.exit(f"{path.stem}: the front is wrong")
    return sorted(results, key=lambda result: result.seconds)[len(results) // 2]


def peer_python(base: str) -> Path:
    python = HERE.parent / ".peers" / "bin" / "python"
    if not python.exists():
        subprocess.run([base, "-m", "venv", python.parent.parent], check=True)
    packages = ["pyaugmecon==2.0.1", "pyjobshop==0.0.9", "-e", str(HERE.parent)]
    subprocess.run([python, "-m", "pip", "install", "-q", *packages], check=True, stdout=sys.stderr)
    return python


def peer(python: Path, path: Path, cap: float) -> dict[str, Any] | None:
    """None if it has not finished within the cap."""
    command = [
        python,
        HERE / "peers.py",
        "pyjobshop" if path.suffix == ".jsp" else "pyaugmecon",
        path.resolve(),
    ]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, start_new_session=True
        ) as process,
    ):
        try:
            printed = process.communicate(timeout=cap + 5)[0]
        except subprocess.TimeoutExpired:
            return None
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    return json.loads(printed.splitlines()[-1])


def compare_fronts(theirs: list[list[float]], result: truefront.Result) -> str:
    def rounded(vectors: Any) -> set[tuple[float, ...]]:
        return {tuple(round(value, 2) for value in vector) for vector in vectors}

    found, true = rounded(theirs), rounded(as_floats(result))
    return (
        "the same"
        if found == true
        else f"{len(true - found)} missing, {len(found - true)} dominated"
    )


def against_peers(options: argparse.Namespace) -> None:
    python, ratios = peer_python(options.peer_python), {}
    print_header("case", "points", "ours", "peer", "peer's front", "speed-up", "target")
    for name, target in SPEED_UPS.items():
        if options.cases and name not in options.cases:
            continue
        if (path := case_path(name, options.public)) is None:
            print_row(name, "", "skipped: give --public", "", "", "", "")
            continue
        answer = peer(python, path, options.cap)
        theirs, over = (answer["seconds"], "") if answer else (options.cap, "over ")
        for solver in (
            ("auto", "highs") if name in ("mahdavi2008", "allocation-5x3x4") else ("auto",)
        ):
            result = ours(path, solver=solver, time_limit=options.cap)
            ratios[name] = ratio = theirs / result.seconds if result.status == "complete" else 0
            needed = target if solver == "auto" else 1
            print_row(
                name + ("" if solver == "auto" else " on HiGHS"),
                len(result.points),
                seconds(result.seconds),
                over + seconds(theirs),
                compare_fronts(answer["points"], result) if answer else "",
                f"{over}{ratio:,.{0 if ratio > 20 else 1}f}×",
                f"{needed:,.{0 if needed >= 1 else 2}f}×: {met(ratio >= needed)}",
            )
    if all(ratios.get(name) for name in PROGRAMS):
        mean = statistics.geometric_mean(ratios[name] for name in PROGRAMS)
        print_row(
            "the six programs, geometric mean",
            "",
            "",
            "",
            "",
            f"{mean:.1f}×",
            f"3×: {met(mean >= 3)}",
        )


def in_own_process(path: Path) -> list[float]:
    printed = subprocess.run(
        [sys.executable, "-c", PEAK_MEMORY, path], capture_output=True, check=True
    ).stdout
    return list(map(float, printed.split()))


def whole_command(*arguments: str, runs: int = 5, **environment: str) -> float:
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        command = [Path(sys.executable).with_name("truefront"), *arguments]
        subprocess.run(command, env=os.environ | environment, capture_output=True, check=True)
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def against_targets() -> None:
    print_header("case", "measured", "target")
    limits = {
        "allocation-6x4x4": 1,
        "allocation-8x4x5": 60,
        "job-tool-10x6x3": 60,
        "job-tool-30x9x2": 30,
    }
    for name, limit in limits.items():
        result = ours(case_path(name), time_limit=limit)
        answer = (
            f"{len(result.points)} points"
            if result.bound is None
            else f"makespan {result.vectors[0][0]}"
        )
        proved = result.status == "complete"
        print_row(
            name,
            f"{result.status}, {answer}, {seconds(result.seconds)}",
            f"proved in {limit} s: {met(proved)}",
        )
    result = ours(case_path("job-tool-30x9x4"), time_limit=30)
    value, bound = result.vectors[0][0], result.bound
    measured = f"makespan {value}, bound {bound}, {seconds(result.seconds)}"
    print_row(
        "job-tool-30x9x4", measured, f"590, bound over 544: {met(value <= 590 and bound > 544)}"
    )

    ours(case_path("tree-2000"))
    elapsed, _, memory = in_own_process(case_path("tree-2000"))
    print_row(
        "tree-2000",
        f"{seconds(elapsed)}, {memory:.0f} MB",
        f"2 s, 500 MB: {met(elapsed <= 2 and memory <= 500)}",
    )
    with tempfile.TemporaryDirectory() as folder:
        sizes = []
        for stages in (2000, 20_000):
            truefront.write(
                truefront.generate("supply_chain", stages=stages), Path(folder, "tree.json")
            )
            sizes.append(in_own_process(Path(folder, "tree.json")))
        longer, larger = (sizes[1][i] / sizes[0][i] for i in (0, 1))
        measured = f"{longer:.1f}× the time for {larger:.1f}× the rows"
        print_row(
            "trees of 2,000 and 20,000 stages",
            measured,
            f"no more than the output: {met(longer <= larger)}",
        )
        commands = {
            "`truefront front mahdavi2008`": (whole_command("front", "mahdavi2008"), 1.5),
            "the same, the very first time": (
                whole_command("front", "mahdavi2008", runs=1, NUMBA_CACHE_DIR=folder),
                15,
            ),
            "`truefront --help`": (whole_command("--help"), 0.3),
        }
    for name, (elapsed, limit) in commands.items():
        print_row(name, seconds(elapsed), f"{limit} s: {met(elapsed <= limit)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--public", type=Path, help="the folder of the public .mop and .jsp cases")
    parser.add_argument(
        "--peer-python", default="python3.12", help="Python 3.12 or later, for the peers"
    )
    parser.add_argument(
        "--cap", type=float, default=600, help="seconds that a peer gets for a case"
    )
    parser.add_argument("--only", choices=("peers", "targets"))
    parser.add_argument("--cases", nargs="+", help="only these cases against the peers")
    arguments = parser.parse_args()
    print_machine()
    if arguments.only != "peers":
        against_targets()
    if arguments.only != "targets":
        against_peers(arguments)
