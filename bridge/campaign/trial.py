"""One run of one method, and the check of what it returned."""

import importlib
import importlib.util
import inspect
import json
import os
import re
import subprocess
import sys
import time
import traceback
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from pathlib import Path

from truefront.bridge.campaign.records import Found, Record
from truefront.bridge.campaign.sandbox import Task, failure
from truefront.bridge.checking.judging.candidate import against
from truefront.bridge.checking.verdicts import Verdict, appraise
from truefront.bridge.seeding.searching import search
from truefront.data.candidates.sources import read_candidates
from truefront.models.core.dominance import Vector
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import exact, to_text
from truefront.models.core.objectives import minimised
from truefront.models.core.point import Point
from truefront.models.core.result import Result
from truefront.models.registry import from_dict
from truefront.support.errors import InputError


class CommandFailed(Exception):
    """A method's command ended with a status other than 0."""


def perform(task: Task, scratch: Path) -> Record:
    instance = _instance(task.instance_text)
    began = time.perf_counter()
    try:
        if "method" in task.definition:
            answer: object = _ours(instance, task)
        else:
            os.chdir(task.folder or _unpacked(task, scratch))
            began = time.perf_counter()
            answer = (
                _command(task, scratch) if "command" in task.definition else _call(instance, task)
            )
    except (Exception, SystemExit) as error:
        is_ours = isinstance(error, CommandFailed)
        cause = str(error) if is_ours else traceback.format_exception_only(error)[-1].strip()
        return failure("crashed", cause, time.perf_counter() - began)
    seconds = time.perf_counter() - began
    if "method" in task.definition and isinstance(answer, Result):
        seconds = answer.seconds
    try:
        if answer is None or isinstance(answer, str):
            raise InputError("it returned no candidates")
        verdicts = appraise(instance, read_candidates(answer, instance).candidates)
    except Exception as error:  # whatever a method returns, the campaign goes on
        return failure("invalid", str(error).replace(f"{scratch}{os.sep}", ""), seconds)
    return _record(
        instance, task, verdicts, answer if isinstance(answer, Result) else None, seconds
    )


@lru_cache(maxsize=2)
def _instance(text: str) -> Instance:
    return from_dict(json.loads(text, parse_float=Decimal))


def _ours(instance: Instance, task: Task) -> Result:
    given = task.definition
    return search(
        instance,
        given["method"],
        preset=given["preset"],
        parameters=given["parameters"],
        seed=task.seed,
        start=given["start"],
        time_limit=given["time_limit"],
        evaluations=given["evaluations"],
    )


def _unpacked(task: Task, scratch: Path) -> Path:
    folder = scratch / f"files{hash(json.dumps(task.definition['files'])):x}"
    if not folder.exists():
        folder.mkdir()
        for name, content in task.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
            (folder / name).chmod(0o700)
    return folder


@lru_cache
def _function(reference: str, folder: str) -> Callable[..., object]:
    source, _, name = reference.rpartition(":")
    if not source.endswith(".py"):
        sys.path.insert(0, folder)
        return getattr(importlib.import_module(source), name)
    path = Path(folder, source)
    sys.path.insert(0, str(path.parent))
    spec = importlib.util.spec_from_file_location(f"campaign_method_{abs(hash(path))}", path)
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return getattr(module, name)


def _call(instance: Instance, task: Task) -> object:
    """`function(instance, seed, time_limit, **parameters)`, and `evaluations` if it takes that."""
    function = _function(task.definition["callable"], os.getcwd())
    extra = dict(task.definition["parameters"])
    if (
        "evaluations" in inspect.signature(function).parameters
        and task.definition["evaluations"] is not None
    ):
        extra.setdefault("evaluations", task.definition["evaluations"])
    answer = function(instance, task.seed, task.definition["time_limit"], **extra)
    return list(answer) if inspect.isgenerator(answer) else answer


def _command(task: Task, scratch: Path) -> Path:
    """The candidates are what it writes to {output} or, if it is given none, what it prints."""
    definition = task.definition
    instance, output, printed, errors = (
        scratch / name for name in ("instance.json", "output", "printed", "errors")
    )
    instance.write_text(task.instance_text, encoding="utf-8")
    output.unlink(missing_ok=True)
    values = {
        "instance": instance,
        "output": output,
        "seed": task.seed,
        "python": sys.executable,
        "time_limit": definition["time_limit"] or 0,
        "evaluations": definition["evaluations"] or 0,
        **definition["parameters"],
    }
    words = definition["command"]
    if not any("{instance}" in word for word in words):
        words = [*words, "{instance}", "{seed}", "{time_limit}"]
    arguments = [
        re.sub(r"\{(\w+)\}", lambda m: str(values.get(m[1], m[0])), word) for word in words
    ]
    with open(printed, "wb") as out, open(errors, "wb") as err:
        status = subprocess.run(
            arguments, stdin=subprocess.DEVNULL, stdout=out, stderr=err, check=False
        ).returncode
    if status:
        raise CommandFailed(
            f"exit status {status}: {errors.read_bytes()[-400:].decode(errors='replace').strip()}"
        )
    return output if any("{output}" in word for word in words) else printed


def _record(
    instance: Instance, task: Task, verdicts: list[Verdict], result: Result | None, seconds: float
) -> Record:
    if task.front is not None:
        front = _front(task.instance_text, tuple(map(tuple, task.front)))
        verdicts = [against(instance, verdict, front, exhaustive=True) for verdict in verdicts]
    counts = Counter(verdict.verdict for verdict in verdicts)
    usable = [
        (tuple(v.objectives.values()), v.rows is not None)
        for v in verdicts
        if v.verdict not in ("infeasible", "impossible") and v.objectives
    ]
    found_at = (
        {vector: snapshot.seconds for snapshot in result.history for vector in snapshot.added}
        if result
        else {}
    )
    seeded = {point.vector for point in result.points if point.seeded} if result else set()
    vectors: list[Found] = [
        {
            "values": list(map(to_text, values)),
            "seconds": found_at.get(tuple(map(float, values)), seconds),
            "verified": has_solution,
            "seeded": values in seeded,
        }
        for values, has_solution in usable
    ]
    faults = [line for verdict in verdicts if verdict.is_faulty for line in verdict.explain()]
    return {
        "status": "ok" if usable else "invalid" if verdicts else "empty",
        "message": faults[0][:500] if faults else "",
        "seconds": seconds,
        "evaluations": result.evaluations if result else None,
        "candidates": len(verdicts),
        "infeasible": counts["infeasible"],
        "impossible": counts["impossible"],
        "misreported": sum(verdict.misreported for verdict in verdicts),
        "vectors": vectors,
    }


@lru_cache(maxsize=2)
def _front(instance_text: str, rows: tuple[tuple[str, ...], ...]) -> dict[Vector, Point]:
    instance = _instance(instance_text)
    points = (
        Point(dict(zip(instance.objectives, map(exact, row), strict=True)), (), proven=True)
        for row in rows
    )
    return {minimised(instance, point.vector): point for point in points}
