from typing import Any

from truefront.cli.console import say, table
from truefront.data.instances import PAPERS, bundled
from truefront.heuristics.catalogue import VARIANTS


def show_methods() -> None:
    for variant in VARIANTS:
        say(
            f"\n{variant.method} --preset {'|'.join(variant.presets)}, for {', '.join(variant.problems)}"
        )
        rows = [
            [p.name, p.default, p.meaning + (f" ({', '.join(p.choices)})" if p.choices else "")]
            for p in variant.parameters
        ]
        table(["parameter", "default", "meaning"], rows, [0, 2])


def proof_of(entry: dict[str, Any]) -> str:
    if not entry["proved_by"]:
        return f"best known, bound {entry['bound']}" if entry["bound"] else "partial"
    engine = entry["proved_by"].rpartition("+")[2]
    return (
        f"{engine}, confirmed by {entry['confirmed_by']}"
        if entry["confirmed_by"]
        else f"{engine} alone"
    )


def show_library(entries: list[dict[str, Any]]) -> None:
    say(
        "From the papers: "
        + ", ".join(name for name, path in bundled().items() if path.parent == PAPERS)
    )
    say("\nGenerated, each with its stored front:\n")
    rows = [
        [
            entry["name"],
            " ".join(map(str, entry["sizes"].values())),
            entry["points"] if entry["best"] is None else f"makespan {entry['best']}",
            proof_of(entry),
            entry["instance_hash"][:8],
        ]
        for entry in entries
    ]
    table(["name", "size", "points", "proof", "hash"], rows, [0, 1, 3])
