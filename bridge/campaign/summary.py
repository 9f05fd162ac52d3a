"""From stored runs to indicators, a tidy CSV and a summary."""

import csv
import json
import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import moocore
import numpy as np

from truefront.bridge.campaign import statistics, tables
from truefront.bridge.campaign.plan import Configuration, Entry, Plan, run_key
from truefront.bridge.campaign.records import Found, Group, InstanceSummary, Record
from truefront.bridge.campaign.store import Store
from truefront.bridge.checking import indicators
from truefront.data.sheets.cells import to_cell
from truefront.exact.bounds.gap import gap_of
from truefront.models.core.dominance import Vector, at_most, nondominated
from truefront.models.core.instance import FORMAT
from truefront.models.core.numbers import Number, exact, ratio
from truefront.models.core.objectives import minimised
from truefront.models.core.result import html_table
from truefront.models.core.tables import Row
from truefront.support.files import replacing, write_text

if TYPE_CHECKING:
    from pandas import DataFrame

_MEASURES = (
    *indicators.NAMES,
    "unseeded_recall",
    "value",
    "prdb",
    "time_to_target",
    "seconds",
    "evaluations",
    "front_gap",
)
_COUNTS = ("candidates", "infeasible", "impossible", "misreported")
_COLUMNS = (
    "format",
    "instance",
    "reference",
    "method",
    "parameters",
    "seed",
    "status",
    "success",
    *(name for name in _MEASURES if name != "front_gap"),
    *_COUNTS,
    "message",
    "version",
    "front_gap",  # last, for scripts that read the others by position
)
_MOST_RUNS_FOR_ATTAINMENT = 200
_WORST_SCORE = -1e9


@dataclass(frozen=True, repr=False)
class Campaign:
    """`summary` is what `folder` holds as summary.json. `to_pandas` has a row for each run."""

    summary: dict[str, Any]
    folder: Path

    def to_pandas(self) -> "DataFrame":
        import pandas

        return pandas.read_csv(self.folder / "runs.csv")

    def __repr__(self) -> str:
        return f"<Campaign {self.summary['name']}: {self.summary['finished']} of {self.summary['runs']} runs>"

    def _repr_html_(self) -> str:
        return "".join(html_table(*table) for table in tables.tables_of(self.summary))


def reference_key(entry: Entry) -> str:
    return f"reference {entry.instance.hash}"


def summarise(plan: Plan, store: Store, folder: Path, stopped_by: str | None) -> Campaign:
    instances = []
    medians: dict[str, dict[str, float]] = defaultdict(dict)
    with (
        replacing(folder / "runs.csv") as temporary,
        open(temporary, "w", encoding="utf-8", newline="") as file,
    ):
        writer = csv.DictWriter(file, _COLUMNS, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        for entry in plan.entries:
            measured = _Instance(plan, store, entry)
            groups = [
                measured.group(configuration, writer)
                for configuration in plan.configurations_for(entry)
            ]
            for label, scores in measured.scores.items():
                medians[label][entry.label] = float(np.median(scores))
            instances.append(measured.summary(groups))
    summary = {
        "format": FORMAT,
        "kind": "campaign",
        "name": plan.name,
        "runs": plan.size,
        "finished": sum(group["runs"] for instance in instances for group in instance["methods"]),
        "stopped_by": stopped_by,
        "target_recall": plan.file.target_recall,
        "instances": instances,
        "tests": statistics.tests_across(medians),
    }
    write_text(folder / "summary.json", json.dumps(summary, allow_nan=False) + "\n")
    write_text(folder / "summary.md", tables.markdown(summary))
    write_text(folder / "summary.tex", tables.latex(summary))
    return Campaign(summary, folder)


class _Instance:
    def __init__(self, plan: Plan, store: Store, entry: Entry) -> None:
        self.plan, self.store, self.entry = plan, store, entry
        stored = store.get(reference_key(entry))
        is_true = stored and stored["true"]
        self.reference = "true front" if is_true else "best known"
        self.front = [self._vector(values) for values in stored["vectors"]] if stored else []
        for configuration in () if is_true else plan.configurations_for(entry):
            for _, record in self._records(configuration):
                merged = self.front + [
                    self._vector(v["values"]) for v in record["vectors"] if v["verified"]
                ]
                self.front = [merged[i] for i in nondominated(merged)]
        corners = stored.get("lower_bounds", []) if stored else []
        self.lower_bounds = self.front if is_true else [self._vector(c) for c in corners]
        self.yardstick = indicators.Yardstick(self.front) if self.front else None
        self.scores: dict[str, array[float]] = {}

    def _vector(self, values: Iterable[str | None]) -> Vector:
        """None is no limit, in a lower bound."""
        pairs = zip(values, self.entry.instance.signs, strict=True)
        return tuple(-math.inf if value is None else sign * exact(value) for value, sign in pairs)

    def _plain(self, vector: Iterable[Number | float]) -> list[float]:
        return [float(value) for value in minimised(self.entry.instance, vector)]

    def _records(self, configuration: Configuration) -> Iterator[tuple[int, Record]]:
        for seed in self.plan.seeds:
            if record := self.store.get(run_key(self.entry, configuration, seed)):
                yield seed, record

    def summary(self, groups: list[Group]) -> InstanceSummary:
        instance = self.entry.instance
        return {
            "name": self.entry.label,
            "instance_hash": instance.hash,
            "objectives": instance.objectives,
            "signs": instance.signs,
            "reference": self.reference,
            "front": [self._plain(vector) for vector in sorted(self.front)],
            "methods": [group for group in groups if group["runs"]],
            "tests": statistics.tests_within(self.entry.label, self.scores),
        }

    def group(self, configuration: Configuration, writer: "csv.DictWriter[str]") -> Group:
        """Write the configuration's rows, and return its line of the summary."""
        columns = {name: array("d") for name in (*_MEASURES, "score")}
        statuses: Counter[str] = Counter()
        successes = faulty = 0
        sets: list[list[Vector]] = []
        labels: Row = {
            "format": FORMAT,
            "instance": self.entry.label,
            "reference": self.reference,
            "method": configuration.label,
            "parameters": json.dumps(configuration.definition["parameters"]),
        }
        for seed, record in self._records(configuration):
            found = self._credible(record)
            row = (
                labels
                | dict(record)
                | {"seed": seed}
                | self._measures(found, record.get("candidates", 0) - len(record["vectors"]))
            )
            writer.writerow({name: to_cell(row.get(name), workbook=False) for name in _COLUMNS})
            for name, column in columns.items():
                column.append(math.nan if row.get(name) is None else row[name])
            statuses[record["status"]] += 1
            successes += row["success"]
            faulty += record["status"] == "ok" and bool(record["message"])
            if len(sets) < _MOST_RUNS_FOR_ATTAINMENT:
                sets.append(list(found))
        if runs := statuses.total():
            self.scores[configuration.label] = columns["score"]
        return {
            "method": configuration.label,
            "runs": runs,
            "statuses": dict(statuses),
            "faulty": faulty,
            "success_rate": successes / max(1, runs),
            "measures": {name: statistics.spread(columns[name]) for name in _MEASURES},
            "attainment": self._median_attainment(sets),
        }

    def _credible(self, record: Record) -> dict[Vector, Found]:
        """A vector without a solution counts only if some known solution equals or beats it."""
        found = ((self._vector(entry["values"]), entry) for entry in record["vectors"])
        return {
            v: entry
            for v, entry in found
            if entry["verified"] or any(at_most(known, v) for known in self.front)
        }

    def _measures(self, found: dict[Vector, Found], unreachable: int) -> Row:
        if self.yardstick is None:
            return {"success": False, "score": 0.0}
        measures: Row = self.yardstick.measure(found, unreachable)
        hits = [entry for vector, entry in found.items() if vector in self.yardstick.front]
        needed = math.ceil(self.plan.file.target_recall * len(self.front) - 1e-9)
        measures["success"] = len(hits) >= needed
        measures["time_to_target"] = (
            sorted(e["seconds"] for e in hits)[needed - 1] if measures["success"] else None
        )
        measures["unseeded_recall"] = sum(not entry["seeded"] for entry in hits) / len(self.front)
        if self.lower_bounds:
            measures["front_gap"] = gap_of(list(found), self.lower_bounds)
        measures["score"] = measures["hypervolume_ratio"]
        if len(self.front[0]) == 1:
            best, measures["score"] = self.front[0][0], _WORST_SCORE
            if found:
                measures["value"] = self._plain(min(found))[0]
                measures["score"] = float(100 * ratio(best - min(found)[0], abs(best) or 1))
                measures["prdb"] = measures["score"] if best else None
        return measures

    def _median_attainment(self, sets: list[list[Vector]]) -> list[list[float]] | None:
        """What at least half of the runs reached."""
        filled = [vectors for vectors in sets if vectors]
        if len(self.entry.instance.objectives) != 2 or 2 * len(filled) < len(sets) or not filled:
            return None
        points = np.array([vector for vectors in filled for vector in vectors], float)
        owners = np.repeat(np.arange(len(filled)), [len(vectors) for vectors in filled])
        surface = moocore.eaf(
            points, sets=owners, percentiles=[min(100, 50 * len(sets) / len(filled))]
        )
        return [self._plain(row[:2]) for row in surface]
