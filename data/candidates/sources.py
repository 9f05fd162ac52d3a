"""The one place that picks a reader for candidates. A file's content decides, not its suffix."""

import os
import re
import warnings
from contextlib import suppress
from pathlib import Path

from truefront.data.candidates.arrays import arrays_grid, holds_arrays, load_arrays
from truefront.data.candidates.candidate import NO_HINTS, Candidate, Hints, Reading
from truefront.data.candidates.headers import as_table, is_figure, named_header
from truefront.data.candidates.layout import UNCLEAR_ORDER, order_in_words
from truefront.data.candidates.nesting import spread
from truefront.data.candidates.objects import read_object
from truefront.data.candidates.slots import Slots, truth_as_number
from truefront.data.candidates.solver_files import read_solver_file
from truefront.data.candidates.tables import read_grids
from truefront.data.candidates.text import text_grid
from truefront.data.instances import PAPERS
from truefront.data.sheets.grids import Grid
from truefront.data.sheets.workbooks import is_workbook, read_workbook
from truefront.models.core.instance import Instance
from truefront.models.core.tables import canonical
from truefront.support.errors import InputError, InputWarning
from truefront.support.files import FilePath, decode, naming, parse_json, read_bytes, read_text

_NOT_READ = {
    rb"\x80[\x02-\x05]": "a pickle, and reading one could run code",
    rb"PAR1|ARROW1|\x89HDF|RD[XA][23]\n|X\n\0\0": "a binary table of a kind that is not read",
}
_JMETAL = re.compile(r"(FUN|VAR)(?![a-zA-Z]).*")


def read_candidates(source: object, instance: Instance, hints: Hints = NO_HINTS) -> Reading:
    slots = Slots(instance)
    if not isinstance(source, str | os.PathLike):
        return read_object(source, slots, hints)
    path = _locate(source)
    with naming(path):
        if _JMETAL.fullmatch(path.name) and not hints.columns:
            return _read_jmetal(path, slots, hints)
        return _read_file(path, slots, hints)


def _locate(source: FilePath) -> Path:
    """A path, or the name of a bundled table such as `mahdavi2008.claims`."""
    bundled = {path.stem: path for path in PAPERS.glob("*.claims.json")}
    return Path(source) if os.path.exists(source) else bundled.get(str(source), Path(source))


def _read_file(path: Path, slots: Slots, hints: Hints) -> Reading:
    content = read_bytes(path)
    for mark, what in _NOT_READ.items():
        if re.match(mark, content):
            raise InputError(f"this is {what}: save the candidates as CSV")
    if holds_arrays(content):
        grid = arrays_grid(load_arrays(content), str(path), slots, hints)
        return read_grids([grid], slots, Hints(hints.columns, True))
    if is_workbook(content):
        return read_grids(_sheets(path, slots), slots, hints)
    text = decode(content)
    if "\0" in text[:1000]:
        raise InputError("this is a binary file of a kind that is not read: save it as CSV")
    if saved := read_solver_file(text):
        solutions = (slots.respelt(candidate.solution or ()) for candidate in saved.candidates)
        return saved._replace(candidates=[Candidate(None, rows) for rows in solutions])
    if (fields := _json(text, path)) is None:
        return read_grids([text_grid(text, str(path), slots)], slots, hints)
    reading = read_object(fields, slots, hints, str(path))
    if isinstance(fields, dict) and "instance_hash" in fields:
        from truefront.data.results.reader import from_fields

        with suppress(InputError):  # its points can still be judged one by one
            result = from_fields(fields, slots.instance)
            if result.instance != slots.instance:
                return Reading(reading.candidates, result)
            pairs = zip(reading.candidates, result.points, strict=True)
            return Reading([given._replace(solution=point.rows) for given, point in pairs], result)
    return reading


def _json(text: str, path: Path) -> object:
    """None if this is not JSON, nor a line of it for each candidate."""
    if not re.match(r"\s*[\[{]", text):
        return None
    try:
        return parse_json(text, path)
    except InputError:
        with suppress(InputError):
            return parse_json(f"[{','.join(filter(str.strip, text.splitlines()))}]", path)
        if re.search(r'[{"]', text) and re.match(r"\s*(\{|\[\s*[\[{])", text):
            raise
        return None


def _sheets(path: Path, slots: Slots) -> list[Grid]:
    sheets = {}
    for name, grid in read_workbook(path).items():
        header = named_header(grid, slots)
        rows = [
            r
            for n, r in enumerate(grid.rows)
            if n == header or not re.match(r"[#%]+\s", str(r[1][0]))
        ]
        if rows:
            sheets[canonical(name)] = grid._replace(rows=rows)
    ours = [sheets[name] for name in ("points", "solutions") if name in sheets]
    headed = [grid for grid in sheets.values() if named_header(grid, slots) is not None]
    size = len(slots.instance.objectives)
    numeric = [
        grid
        for grid in sheets.values()
        if any(sum(map(is_figure, row)) >= size for _, row in grid.rows[:100])
    ]
    likely = headed or numeric or list(sheets.values())
    if not ours and len(likely) > 1:
        raise InputError(
            "several sheets could hold the candidates: name the right one 'points' or 'solutions'"
        )
    return ours or likely


def _read_jmetal(path: Path, slots: Slots, hints: Hints) -> Reading:
    """jMetal writes objectives to FUN and, line for line, solutions to VAR. Either brings the other."""
    fun, var = (path.with_name(stem + path.name[3:]) for stem in ("FUN", "VAR"))
    claims = _read_file(fun, slots, hints) if fun == path or fun.is_file() else Reading([])
    if not var.is_file() and var != path:
        return claims
    grid = text_grid(read_text(var), str(var), slots)
    table = spread(as_table(grid, slots, hints.header), slots)
    columns = [cells for cells in table.columns if any(cells)]
    vectors = [c.objectives for c in claims.candidates if isinstance(c.objectives, tuple)]
    places = slots.in_order(columns, list(zip(*vectors, strict=True)))
    if not places or len(claims.candidates) not in (0, len(table.rows)):
        if var == path and table.header:
            return _read_file(path, slots, hints)
        cause = f"its rows are not values for the instance's {slots.key_names[-1]}s, in order"
        if len(columns) in slots.widths and not slots.has_one_order:
            cause = UNCLEAR_ORDER
        if var == path:
            raise InputError(f"{cause}. Add a header that names the columns, or check {fun.name}")
        warnings.warn(f"{var} is left out: {cause}", InputWarning, stacklevel=2)
        return claims._replace(notes=(*claims.notes, f"{var.name} is left out: {cause}."))
    try:
        solutions = [
            slots.solution(dict(zip(places, map(truth_as_number, row), strict=True)))
            for row in zip(*columns, strict=True)
        ]
    except ValueError as error:
        raise InputError(f"{var.name}: {error}") from None
    claimed = [candidate.objectives for candidate in claims.candidates] or [None] * len(solutions)
    note = f"Read solutions from {var.name}, {order_in_words(places)}."
    return Reading(list(map(Candidate, claimed, solutions)), None, (*claims.notes, note))
