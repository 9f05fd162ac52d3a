"""Flexible job shops: the speed beside a plain loop, and the fronts of public instances.

speed            generated shops, beside `flexible_loop`
known FOLDER     each .fjs file that has a .front file, which must come out the same
prove FOLDER     each of the others for --seconds more, then its audit, and the manual's table
"""

import argparse
import json
import statistics
import time
from pathlib import Path

import flexible_loop
from common import as_floats, known_front, print_header, print_machine, print_row, seconds

import truefront
from truefront.support.percent import percent

# Jobs, operations of each, and machines.
SIZES = ((5, 3, 4), (6, 4, 4), (7, 4, 5), (8, 4, 5), (8, 5, 6), (10, 4, 6))
CREDITS = {
    "kacem": "Kacem, Hammadi and Borne",
    "mk": "Brandimarte",
    "mfjs": "Fattahi, Mehrabad and Jolai",
}


def timed(call, *arguments, **named):
    """The answer, the wall time and the processor time."""
    wall, processor = time.perf_counter(), time.process_time()
    answer = call(*arguments, **named)
    return answer, time.perf_counter() - wall, time.process_time() - processor


def speed(options):
    truefront.front(truefront.generate("flexible_job_shop", jobs=2))  # loads the libraries
    print_header("shop", "points", "truefront", "plain loop", "ratio", "ratio of processor times")
    ratios = []
    for seed, (jobs, operations, machines) in enumerate(SIZES[: options.shops], options.seed):
        shop = truefront.generate(
            "flexible_job_shop", seed=seed, jobs=jobs, operations=operations, machines=machines
        )
        routes = [[shop.ticks[operation] for operation in route] for route in shop.jobs.values()]
        result, *ours = timed(truefront.front, shop, threads=options.threads)
        points, *theirs = timed(flexible_loop.front, routes, 3600, options.threads)
        assert result.status == "complete" and sorted(result.vectors) == points, shop.name
        ratios.append([b / a for a, b in zip(ours, theirs, strict=True)])
        times = seconds(ours[0]), seconds(theirs[0])
        print_row(shop.name, len(points), *times, *(f"{ratio:.1f}" for ratio in ratios[-1]))
    means = (statistics.geometric_mean(column) for column in zip(*ratios, strict=True))
    print_row("geometric mean", "", "", "", *(f"{mean:.1f}" for mean in means))


def instances(options, has_front):
    paths = sorted(options.folder.glob("*.fjs"))
    paths = [path for path in paths if (known_front(path) is not None) == has_front]
    return [path for path in paths if not options.only or path.stem in options.only]


def known(options):
    print_header("instance", "points", "time", "processor time", "the known front")
    for path in instances(options, has_front=True):
        result, _, processor = timed(truefront.front, path, threads=options.threads)
        is_same = result.status == "complete" and as_floats(result) == known_front(path)
        times = seconds(result.seconds), seconds(processor)
        print_row(path.stem, len(result.points), *times, "the same" if is_same else "DIFFERS")


def prove(options):
    """Each run goes on from the saved result, and adds its processor time to the record."""
    options.results.mkdir(parents=True, exist_ok=True)
    print_header("instance", "credit", "hash", "processor time", "proved", "second engine", "front")
    for path in instances(options, has_front=False):
        saved, noted = (options.results / f"{path.stem}{end}" for end in (".json", ".notes.json"))
        notes = json.loads(noted.read_text()) if noted.exists() else {"seconds": 0, "audit": None}
        result = truefront.Result.load(saved) if saved.exists() else None
        if options.seconds and not (result and result.status == "complete"):
            result, _, processor = timed(
                truefront.front,
                path,
                start=result,
                time_limit=options.seconds,
                threads=options.threads,
            )
            truefront.write(result, saved)
            notes = {"seconds": notes["seconds"] + processor, "audit": None}
        if result is None:
            continue
        if options.audit_seconds and not notes["audit"]:
            audit = truefront.audit(
                path, result, time_limit=options.audit_seconds, threads=options.threads
            )
            assert audit.verdict != "refuted", audit.findings
            notes["audit"] = audit.engine if audit.verdict == "confirmed" else None
        noted.write_text(json.dumps(notes))
        is_complete = result.status == "complete"
        gap = "no gap" if result.front_gap is None else f"gap {percent(result.front_gap, up=True)}"
        print_row(
            path.stem,
            CREDITS.get(path.stem.rstrip("0123456789"), ""),
            f"`{result.instance.hash[:12]}`",
            f"{notes['seconds']:.0f} s",
            f"{'complete' if is_complete else gap}, {len(result.points)} points",
            f"confirmed by {notes['audit']}" if notes["audit"] else "not confirmed",
            ", ".join(str(vector).replace(",", "") for vector in result.vectors) * is_complete,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=("speed", "known", "prove"))
    parser.add_argument("folder", type=Path, nargs="?", default=Path())
    parser.add_argument("--only", nargs="+", help="the names of some instances")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=101, help="of the first generated shop")
    parser.add_argument("--shops", type=int, default=len(SIZES))
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--audit-seconds", type=float, default=60)
    parser.add_argument("--results", type=Path, default=Path("flexible-results"))
    arguments = parser.parse_args()
    print_machine()
    {"speed": speed, "known": known, "prove": prove}[arguments.what](arguments)
