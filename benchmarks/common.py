"""What the benchmarks share: finding cases, and printing Markdown tables."""

import os
import platform
from pathlib import Path

import truefront
from truefront.data.instances import PAPERS

CASES = Path(__file__).parent / "cases"


def case_path(name: str, public: Path | None = None) -> Path | None:
    """`public` holds other people's benchmarks, which are not ours to bundle."""
    folders = [PAPERS, CASES, *([public] if public else [])]
    paths = (
        folder / f"{name}{suffix}" for folder in folders for suffix in (".json", ".mop", ".jsp")
    )
    return next((path for path in paths if path.exists()), None)


def known_front(path: Path) -> set[tuple[float, ...]] | None:
    front = path.with_suffix(".front")
    if not front.exists():
        return None
    return {tuple(map(float, line.split())) for line in front.read_text().splitlines()}


def as_floats(result: truefront.Result) -> set[tuple[float, ...]]:
    return {tuple(map(float, vector)) for vector in result.vectors}


def print_machine() -> None:
    info = Path("/proc/cpuinfo")
    names = (
        [line for line in info.read_text().splitlines() if "model name" in line]
        if info.exists()
        else []
    )
    processor = names[0].partition(": ")[2] if names else platform.processor()
    print(
        f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}, "
        f"truefront {truefront.__version__}"
    )


def print_header(*names: str) -> None:
    print()
    print_row(*names)
    print_row(*["---"] * len(names))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def seconds(value: float) -> str:
    return f"{value * 1000:.3g} ms" if value < 0.1 else f"{value:.3g} s"
