"""The exact engines by themselves, and beside pyaugmecon and PyJobShop. Run it alone."""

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
    print_header,
    print_machine,
    print_row,
    seconds,
)

import truefront

HERE = Path(__file__).resolve().parent
BESIDE_PEERS = (
    *("mahdavi2008", "allocation-5x3x4"),
    *("tree-50", "chain-60-shared-15", "chain-120-shared-30", "chain-150-layered"),
    *("ft10", "la16"),
)
ALONE = (
    *("allocation-6x4x4", "allocation-8x4x5", "dynamic-3x4x8"),
    *("job-tool-10x6x3", "job-tool-30x9x2"),
)
PEAK_MEMORY = """
import re, sys, truefront
result = truefront.front(sys.argv[1], threads=2)
# Unlike getrusage, this does not inherit the peak of the parent process.
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
print(result.seconds, peak / 1024)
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
    python = peer_python(options.peer_python)
    print_header("case", "points", "ours", "peer", "peer's front", "speed-up")
    for name in options.cases:
        if (path := case_path(name, options.public)) is None:
            print_row(name, "", "skipped: give --public", "", "", "")
            continue
        answer = peer(python, path, options.cap)
        theirs, over = (answer["seconds"], "") if answer else (options.cap, "over ")
        result = ours(path, time_limit=options.cap)
        ratio = theirs / result.seconds
        print_row(
            name,
            len(result.points),
            seconds(result.seconds),
            over + seconds(theirs),
            compare_fronts(answer["points"], result) if answer else "",
            f"{over}{ratio:,.{0 if ratio > 20 else 1}f}×" if result.status == "complete" else "",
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


def by_themselves() -> None:
    print_header("case", "result", "time")
    for name in ALONE:
        result = ours(case_path(name), time_limit=30)
        answer = f"{len(result.points)} points"
        if result.bound is not None:
            answer = f"makespan {result.vectors[0][0]}, bound {result.bound}"
        print_row(name, f"{result.status}, {answer}", seconds(result.seconds))
    best = truefront.solve(case_path("allocation-8x4x5"), threads=2)
    print_row("allocation-8x4x5, `solve`", best.status, seconds(best.seconds))
    elapsed, memory = in_own_process(case_path("tree-2000"))
    print_row("tree-2000", f"complete, in {memory:.0f} MB", seconds(elapsed))
    print_row("`truefront --help`", "the whole command", seconds(whole_command("--help")))
    command = "front", "mahdavi2008"
    print_row(
        "`truefront front mahdavi2008`", "the whole command", seconds(whole_command(*command))
    )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        elapsed = whole_command(*command, runs=1, NUMBA_CACHE_DIR=folder)
    print_row("the same, the very first time", "with nothing compiled", seconds(elapsed))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--public", type=Path, help="the folder of the public .mop and .jsp cases")
    parser.add_argument(
        "--peer-python", default="python3.12", help="Python 3.12 or later, for the peers"
    )
    parser.add_argument(
        "--cap", type=float, default=600, help="seconds that a peer gets for a case"
    )
    parser.add_argument("--only", choices=("peers", "ours"))
    parser.add_argument(
        "--cases", nargs="+", default=BESIDE_PEERS, help="only these cases against the peers"
    )
    arguments = parser.parse_args()
    print_machine()
    if arguments.only != "ours":
        against_peers(arguments)
    if arguments.only != "peers":
        by_themselves()
