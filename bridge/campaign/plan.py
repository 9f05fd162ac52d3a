"""A campaign file, and the runs that it calls for."""

import hashlib
import json
import shutil
import sys
import tomllib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from importlib.machinery import PathFinder
from itertools import product
from os.path import isfile
from pathlib import Path
from typing import Annotated, cast

from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt, StrictInt

from truefront.bridge.campaign.records import Definition
from truefront.data.instances import json_text, read
from truefront.data.results.reader import validated
from truefront.heuristics.catalogue import find_variant, methods_for
from truefront.heuristics.running.parameters import settle
from truefront.models.core.instance import Instance, check_format
from truefront.models.core.tables import Row
from truefront.models.registry import generate
from truefront.support.errors import InputError, quote
from truefront.support.files import naming, read_text

Value = StrictInt | float | bool | str
Seconds = Annotated[float, Field(gt=0, le=10**7)]
Seed = Annotated[int, Field(ge=0, lt=2**62)]
MOST_RUNS = 10_000_000
_MOST_SHIPPED_BYTES = 100_000_000


class _Section(BaseModel):
    """What both a campaign and each of its methods may give."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)
    name: str | None = None
    time_limit: Seconds | None = None
    evaluations: NonNegativeInt | None = None


class _Method(_Section):
    method: str | None = None
    preset: str = "tuned"
    start: str | None = Field(None, pattern="^exact$")
    callable: str | None = Field(None, pattern=r"^.+:\w+$")
    command: list[str] | None = Field(None, min_length=1)
    files: list[str] = []
    parameters: dict[str, Value] = {}
    settings: list[dict[str, Value]] = Field([{}], min_length=1)
    grid: dict[str, Annotated[list[Value], Field(min_length=1)]] = {}


class _File(_Section):
    format: int = 1
    instances: list[str | dict[str, Value]] = Field(min_length=1)
    methods: list[_Method] = Field(min_length=1)
    seeds: (
        Annotated[int, Field(ge=1, le=MOST_RUNS)] | Annotated[list[Seed], Field(min_length=1)]
    ) = 10
    timeout: Seconds | None = None
    reference_time_limit: Seconds = 60
    target_recall: float = Field(1.0, gt=0, le=1)


@dataclass(frozen=True)
class Configuration:
    """A method with one setting of its parameters. `files` travel with it to a cluster."""

    label: str
    definition: Definition
    files: dict[str, bytes]

    @cached_property
    def fingerprint(self) -> str:
        return json.dumps(self.definition, sort_keys=True)


@dataclass(frozen=True)
class Entry:
    label: str
    instance: Instance

    @cached_property
    def text(self) -> str:
        return json_text(self.instance)

    @cached_property
    def digest(self) -> str:
        """Unlike the instance's hash, this tells row orders apart, as a seeded search does."""
        return hashlib.sha256(
            json.dumps(self.instance.to_dict() | {"name": ""}).encode()
        ).hexdigest()


@dataclass(frozen=True)
class Plan:
    file: _File
    name: str
    folder: Path
    entries: list[Entry]
    configurations: list[Configuration]
    seeds: range | list[int]

    def configurations_for(self, entry: Entry) -> list[Configuration]:
        """One of our methods sits out the instances that it does not fit."""
        fitting = [None, *methods_for(entry.instance.problem)]
        return [c for c in self.configurations if c.definition.get("method") in fitting]

    @property
    def size(self) -> int:
        return len(self.seeds) * sum(len(self.configurations_for(entry)) for entry in self.entries)


def run_key(entry: Entry, configuration: Configuration, seed: int) -> str:
    return hashlib.sha256(f"{entry.digest} {seed} {configuration.fingerprint}".encode()).hexdigest()


def read_plan(path: Path) -> Plan:
    text = read_text(path, 10_000_000)
    with naming(path):
        try:
            fields = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"not TOML: {error}") from None
        check_format(fields.get("format"))
        file, folder = validated(_File, fields), path.resolve().parent
        instances = [_instance(source, folder) for source in file.instances]
        names = [instance.name for instance in instances]
        entries = [
            Entry(n if names.count(n) == 1 else f"{n} #{i}", x)
            for i, (n, x) in enumerate(zip(names, instances, strict=True), 1)
        ]
        configurations = [
            c for method in file.methods for c in _configurations(method, file, folder, instances)
        ]
        seeds = (
            range(file.seeds) if isinstance(file.seeds, int) else list(dict.fromkeys(file.seeds))
        )
        return _checked(Plan(file, file.name or path.stem, folder, entries, configurations, seeds))


def _checked(plan: Plan) -> Plan:
    label, count = Counter(c.label for c in plan.configurations).most_common(1)[0]
    if count > 1:
        raise InputError(f"two methods are both called {quote(label)}: give each a name")
    if len({entry.digest for entry in plan.entries}) < len(plan.entries):
        raise InputError("the same instance is listed twice")
    if plan.size > MOST_RUNS:
        raise InputError(f"a campaign has at most {MOST_RUNS:,} runs")
    return plan


def _instance(source: str | dict[str, Value], folder: Path) -> Instance:
    if isinstance(source, str):
        return read(
            folder / source if (folder / source).exists() or Path(source).suffix else source
        )
    settings: Row = dict(source)
    return generate(settings.pop("generate", None), settings.pop("seed", 0), **settings)


def _configurations(
    method: _Method, file: _File, folder: Path, instances: list[Instance]
) -> Iterator[Configuration]:
    kinds = {"method": method.method, "callable": method.callable, "command": method.command}
    definition = cast(Definition, {kind: what for kind, what in kinds.items() if what})
    if len(definition) != 1:
        raise InputError("each of the methods needs exactly one of method, callable and command")
    time_limit = method.time_limit or file.time_limit
    definition["time_limit"] = time_limit
    definition["evaluations"] = (
        file.evaluations if method.evaluations is None else method.evaluations
    )
    files: dict[str, bytes] = {}
    if method.method:
        definition |= {"preset": method.preset, "start": method.start}
        name = (
            method.method
            + ("" if method.preset == "tuned" else f" {method.preset}")
            + (" seeded" if method.start else "")
        )
    else:
        files, digests = _files(method, folder)
        timeout = file.timeout or (2 * time_limit + 30 if time_limit else 3600)
        definition |= {"files": digests, "timeout": timeout}
        name = (method.callable or "").rpartition(":")[2] or Path((method.command or [""])[0]).name
    for setting, values in product(method.settings, product(*method.grid.values())):
        varied = setting | dict(zip(method.grid, values, strict=True))
        parameters = method.parameters | varied
        if method.method:
            _check_ours(method, parameters, instances)
        label = " ".join(
            [method.name or name, *(f"{key}={value}" for key, value in varied.items())]
        )
        yield Configuration(label, definition | {"parameters": parameters}, files)


def _check_ours(method: _Method, parameters: dict[str, Value], instances: list[Instance]) -> None:
    problems = [instance.problem for instance in instances]
    # If it fits none of them, `find_variant` says why.
    for problem in [p for p in problems if method.method in methods_for(p)] or problems:
        settle(find_variant(method.method, method.preset, problem).parameters, parameters)


def _files(method: _Method, folder: Path) -> tuple[dict[str, bytes], dict[str, str]]:
    """The method's own files under the campaign's folder, and a digest of every file it names."""
    names = [
        *method.files,
        *(word for word in method.command or () if "{" not in word and isfile(folder / word)),
    ]
    if (
        method.command
        and not isfile(folder / method.command[0])
        and method.command[0] != "{python}"
        and not shutil.which(method.command[0])
    ):
        raise InputError(f"the command {quote(method.command[0])} is not found")
    if method.callable:
        module = method.callable.rpartition(":")[0]
        found = PathFinder.find_spec(module.partition(".")[0], [str(folder), *sys.path])
        if module.endswith(".py"):
            names.append(module)
        elif found and found.submodule_search_locations:
            names += [
                str(p)
                for root in found.submodule_search_locations
                for p in sorted(Path(root).rglob("*.py"))
            ]
        elif found and found.origin:
            names.append(found.origin)
    files, digests = {}, {}
    for name in names:
        path = (folder / name).resolve()
        with naming(name):
            content = path.read_bytes()
        is_own = path.is_relative_to(folder)
        key = path.relative_to(folder).as_posix() if is_own else str(path)
        digests[key] = hashlib.sha256(content).hexdigest()
        if is_own and len(content) <= _MOST_SHIPPED_BYTES:
            files[key] = content
    return files, digests
