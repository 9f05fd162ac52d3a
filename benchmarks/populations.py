"""The command `check` on 100,000 vectors, beside a script that only loads and filters them."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import case_path, print_header, print_machine, print_row, seconds

import truefront

SIZE, REPEATS = 100_000, 3
PEER = "import sys, moocore, numpy; moocore.is_nondominated(numpy.loadtxt(sys.argv[1]))"


def timed(*arguments: object) -> float:
    def once() -> float:
        began = time.perf_counter()
        command = [sys.executable, *map(str, arguments)]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        return time.perf_counter() - began

    return statistics.median(once() for _ in range(REPEATS))


def main(folder: Path) -> None:
    print_machine()
    print_header("instance", "front", "vectors", "check", "with --json", "the script", "ratio")
    rng, reference, vectors = np.random.default_rng(0), folder / "front.json", folder / "found.txt"
    for name in ("mahdavi2008", "tree-50"):
        result = truefront.front(path := case_path(name) or name)
        result.save(reference)
        picked = rng.choice(np.array(result.vectors, float), SIZE)
        populations = {
            "up to 10% worse": picked * rng.uniform(1, 1.1, picked.shape),
            "the front, with noise": picked * (1 + rng.uniform(-1e-12, 1e-12, picked.shape)),
        }
        for kind, population in populations.items():
            np.savetxt(vectors, population)
            command = ("-m", "truefront", "check", path, vectors, "--reference", reference)
            times = timed(*command), timed(*command, "--json"), timed("-c", PEER, vectors)
            ratio = f"{times[0] / times[2]:.1f}"
            print_row(name, len(result.points), kind, *map(seconds, times), ratio)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
