"""The one place that picks a reader for candidates. A file's content decides, not its suffix."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from truefront.data.candidates.arrays import holds_arrays, load_arrays
from truefront.data.candidates.candidate import NO_HINTS, Candidate, Hints, Reading
from truefront.data.candidates.headers import as_table, is_figure, named_header
from truefront.data.candidates.objects import ObjectReader
from truefront.data.candidates.slots import Slots
from truefront.data.candidates.solver_files import read_solver_file
from truefront.data.candidates.tables import laid_out, read_tables
from truefront.data.candidates.text import text_grid
from truefront.data.common import warn
from truefront.data.formats.draft import some
from truefront.data.instances import PAPERS
from truefront.data.sheets.grids import Grid
from truefront.data.sheets.tables import Table
from truefront.data.sheets.workbooks import is_workbook, read_workbook
from truefront.models.core.instance import Instance
from truefront.models.core.tables import canonical
from truefront.models.program.solution import Doubles
from truefront.support.errors import InputError
from truefront.support.files import decode, naming, parse_json, read_bytes, read_text

_NOT_READ = {
    rb"\x80[\x02-\x05]": "a pickle, and reading one could run code",
    rb"PAR1|ARROW1|\x89HDF|RD[XA][23]\n|X\n\0\0": "a binary table of a kind that is not read",
}
_JMETAL = re.compile(r"(FUN|VAR)(?![a-zA-Z]).*")
_SOLUTIONS_TRIED = 20


def read_candidates(source: object, instance: Instance, hints: Hints = NO_HINTS) -> Reading:
    slots = Slots(instance)
    if not isinstance(source, str | os.PathLike):
        return _in_own_names(ObjectReader(slots, hints).read(source), slots, "")
    bundled = {path.stem: path for path in PAPERS.glob("*.claims.json")}
    path = Path(source) if os.path.exists(source) else bundled.get(str(source), Path(source))
    with naming(path):
        return _in_own_names(_read_file(path, slots, hints), slots, str(path))


def _in_own_names(reading: Reading, slots: Slots, file: str) -> Reading:
    """Accounts for the names in the solutions. One that a few solutions have is their own fault,
    and left for the evaluator. One that all have comes from another model, or another spelling.
    """
    instance, key = slots.instance, slots.key_names[0]
    if reading.result and (
        reading.result.instance is instance or reading.result.instance == instance
    ):
        return reading
    solutions = {
        n: slots.respelt(rows)
        for n, (_, rows) in enumerate(reading.candidates)
        if rows and _may_differ(rows, slots)
    }
    names = [{str(row[key]) for row in rows} for rows in solutions.values()]
    used = set[str]().union(*names)
    if used and slots.ids.isdisjoint({*used, *(name.removesuffix(".0") for name in used)}):
        raise InputError(
            f"no {key} in the solutions is the instance's: they name {some(sorted(used))}, "
            f"and it has {some(sorted(slots.ids))}"
        )
    # Only a program's solutions may leave names out. In any other, the evaluator names each fault.
    is_sparse = bool(used) and instance.problem == "program"
    strangers = sorted(used.intersection(*names) - slots.ids) if is_sparse else []
    absent = slots.missing((name,) for name in used) if is_sparse else []
    if strangers and absent:
        raise InputError(
            f"the solutions name {some(strangers)}, which the model lacks, and give no value to "
            f"{some(absent)}: are they of this model, with its names?"
        )
    if strangers:
        warn(file, f"left out {some(strangers)}, which the model has no variable for")
        solutions = {
            n: [r for r in rows if r[key] not in strangers] for n, rows in solutions.items()
        }
    tried = list(solutions.values())[:_SOLUTIONS_TRIED]
    if absent and not any(found.feasible for found in instance.evaluate_all(tried)):
        warn(file, f"no solution gives a value to {some(absent)}, which is taken as 0")
    candidates = [Candidate(c[0], solutions.get(n, c[1])) for n, c in enumerate(reading.candidates)]
    return reading._replace(candidates=candidates)


def _may_differ(rows: object, slots: Slots) -> bool:
    """Whether these are rows with names, and not an array that is known to have the model's own."""
    if isinstance(rows, Doubles):
        return rows.names != getattr(slots.instance, "names", None)
    keys = set(slots.key_names)
    return isinstance(rows, Sequence) and all(
        isinstance(r, Mapping) and keys <= r.keys() for r in rows
    )


def _read_file(path: Path, slots: Slots, hints: Hints) -> Reading:
    content, objects = read_bytes(path), ObjectReader(slots, hints, str(path))
    for mark, what in _NOT_READ.items():
        if re.match(mark, content):
            raise InputError(f"this is {what}: save the candidates as CSV")
    if holds_arrays(content):
        return objects.read(load_arrays(content))
    if is_workbook(content):
        tables = [as_table(grid, slots, hints.header) for grid in _sheets(path, slots)]
        return read_tables(tables, slots, hints)
    text = decode(content)
    if "\0" in text[:1000]:
        raise InputError("this is a binary file of a kind that is not read: save it as CSV")
    if saved := read_solver_file(text):
        return saved
    if (fields := _json(text, path)) is None:
        table = as_table(text_grid(text, str(path), slots), slots, hints.header)
        if _JMETAL.fullmatch(path.name) and not hints.columns:
            table = _with_its_other_half(table, path, slots, hints)
        return read_tables([table], slots, hints)
    if isinstance(fields, dict) and "instance_hash" in fields:
        from truefront.data.results.reader import from_fields

        with suppress(InputError):  # its points can still be judged one by one
            result = from_fields(fields, slots.instance)
            # The claims are the values as printed, and the solutions as the result holds them.
            pairs = zip(
                objects.read(fields).candidates, objects.read(result).candidates, strict=True
            )
            return Reading([Candidate(a.objectives, b.solution) for a, b in pairs], result)
    return objects.read(fields)


def _json(text: str, path: Path) -> object:
    """None if this is not JSON, nor a line of it for each candidate."""
    if not re.match(r"\s*((```|//).*\s*)?[\[{]", text):
        return None
    try:
        return parse_json(text, path)
    except InputError:
        with suppress(InputError):
            return parse_json(f"[{','.join(filter(str.strip, text.splitlines()))}]", path)
        if re.search(r'[{"]', text) and re.match(r"\s*((```|//).*\s*)?(\{|\[\s*[\[{])", text):
            raise
        return None


def _sheets(path: Path, slots: Slots) -> list[Grid]:
    sheets = {}
    for name, grid in read_workbook(path).items():
        header = named_header(grid.rows, slots)
        kept = (
            r
            for n, r in enumerate(grid.rows)
            if n == header or not re.match(r"[#%]+\s", str(r[1][0]))
        )
        if rows := list(kept):
            sheets[canonical(name)] = grid._replace(rows=rows)
    ours = [name for name in ("points", "solutions") if name in sheets]
    headed = [name for name, grid in sheets.items() if named_header(grid.rows, slots) is not None]
    numeric = [
        name
        for name, grid in sheets.items()
        if any(sum(map(is_figure, row)) >= len(slots.objectives) for _, row in grid.rows[:100])
    ]
    chosen = ours or headed or numeric or list(sheets)
    if not ours and len(chosen) > 1:
        raise InputError(
            "several sheets could hold the candidates: name the right one 'points' or 'solutions'"
        )
    if others := [name for name in sheets if name not in (*chosen, "about")]:
        warn(path, f"left out the sheet {', '.join(others)}")
    return [sheets[name] for name in chosen]


def _with_its_other_half(table: Table, path: Path, slots: Slots, hints: Hints) -> Table:
    """jMetal writes objectives to FUN and, line for line, solutions to VAR. Either brings the other."""
    is_fun = path.name.startswith("FUN")
    other = path.with_name(("VAR" if is_fun else "FUN") + path.name[3:])
    if not other.is_file():
        return table
    half = as_table(text_grid(read_text(other), str(other), slots), slots, hints.header)
    fun, var = (table, half) if is_fun else (half, table)
    columns = [
        replace(column, group=group) if column.group == "" else column
        for group, part in (("FUN", fun), ("VAR", var))
        for column in part.columns
    ]
    both = replace(table, columns=columns)
    if len(fun.numbers) == len(var.numbers) > 0 and laid_out(both, slots, hints).wide:
        return both
    cause = f"its rows are not values for the instance's {slots.key_names[-1]}s, in a known order"
    if not is_fun:
        raise InputError(f"{cause}. Add a header that names the columns, or check {other.name}")
    warn("", f"{other} is left out, so only the vectors are judged: {cause}")
    return table
