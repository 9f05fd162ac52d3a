"""A text file of candidates as a grid: CSV, or columns between spaces, with comments of any kind."""

import re

from truefront.data.candidates.headers import (
    is_figure,
    named_header,
    objectives_listed,
    usual_width,
)
from truefront.data.candidates.slots import Slots, words
from truefront.data.sheets.grids import Cell, Grid, split_text
from truefront.models.core.instance import check_format
from truefront.models.core.tables import canonical, likely_meant
from truefront.support.errors import InputError

# Not the `#` that heads an index column, nor a spreadsheet's error such as #N/A.
_COMMENT = re.compile(r"\s*(#(?![,;]|[A-Z/0]+[!?]|N/A)|%|//)[#%]*\s*")
_REMARK = re.compile(r"^([-+\d\s.,;eE]+?)[,;]?\s*#(?![A-Z/0]+[!?]|N/A).*")
_SPACED = re.compile(r"\s*(-?\d+(,\d+)?\s*)*+")
_MOEA_COUNT = re.compile(
    r"^# *(?:NumberOf)?(Variables|Objectives|Constraints) *= *(\d+)", re.MULTILINE
)


def text_grid(text: str, file: str, slots: Slots) -> Grid:
    if stamp := re.match(r"# truefront format (\d+)", text):
        check_format(stamp[1])
    lines, comments = text.splitlines(), {}
    for place, line in enumerate(lines):
        if "#" in line or "%" in line or "//" in line:
            mark = _COMMENT.match(line)
            if mark and re.split(r"[,;\s]", line.strip())[0] not in slots.ids:
                comments[place + 1], lines[place] = line[mark.end() :], ""
            else:
                lines[place] = _REMARK.sub(r"\1", line)
    first = next((line.lstrip() for line in lines if line.strip()), "")
    if re.match(r"(array)?[(\[]", first) and re.search(r"\d|True|False", first):
        lines = [
            re.sub(r"np\.\w+|array|[()\[\],]", " ", line) for line in lines
        ]  # as Python prints
    instance, body = slots.instance, "\n".join(lines)
    sizes = {kind: int(count) for kind, count in _MOEA_COUNT.findall(text[:100_000])}
    known = {*map(canonical, instance.objectives), *(c.name for c in instance.solution_columns)}
    grid = split_text(body, file, known, " " if "Objectives" in sizes else None)
    size = len(instance.objectives)
    if (
        usual_width(grid.rows) != size
        and all(
            _SPACED.fullmatch(line) and len(line.split()) in (0, size)
            for line in lines * (size > 1)
        )
        and size > 1
    ):
        grid = split_text(body, file, known, " ")
    grid = _with_bits_apart(grid, slots)
    width = usual_width(grid.rows)
    if "Objectives" in sizes:
        return grid._replace(rows=[(0, _moea_header(sizes, width, size)), *grid.rows])
    headers = [
        (n, names) for n, line in comments.items() if (names := _header_in(line, width, slots))
    ]
    if headers and named_header(grid, slots) is None and grid.rows:
        above = [header for header in headers if header[0] < grid.rows[0][0]][-1:]
        below = [header for header in headers if header[0] > grid.rows[0][0]]
        if above and not any(map(is_figure, grid.rows[0][1])):
            above = []  # a header of its own follows
        return grid._replace(rows=sorted([*above, *below, *grid.rows], key=lambda row: row[0]))
    return grid


def _with_bits_apart(grid: Grid, slots: Slots) -> Grid:
    """jMetal and the MOEA Framework write a binary solution as one word, such as 0110."""
    bits = re.compile(f"[01]{{{len(slots.choices)}}}")
    is_word = grid.rows and all(bits.fullmatch(str(row[0]).strip()) for _, row in grid.rows)
    if (
        not is_word
        or len(slots.choices) < 3
        or usual_width(grid.rows) == len(slots.instance.objectives)
    ):
        return grid
    return grid._replace(rows=[(n, [*str(row[0]).strip(), *row[1:]]) for n, row in grid.rows])


def _moea_header(sizes: dict[str, int], width: int, objectives: int) -> list[Cell]:
    """The MOEA Framework writes the variables if it has them, the objectives, then any constraints."""
    if sizes["Objectives"] != objectives:
        raise InputError(
            f"the file has {sizes['Objectives']} objectives, and the instance {objectives}"
        )
    constraints = (
        sizes.get("Constraints", 0) if width > objectives + sizes.get("Variables", 0) else 0
    )
    groups = (
        ("x", width - objectives - constraints),
        ("f", objectives),
        ("constraint", constraints),
    )
    return [f"{stem}{n + 1}" for stem, count in groups for n in range(count)]


def _header_in(comment: str, width: int, slots: Slots) -> list[str]:
    """The names of the columns, if this comment is a list of them."""
    instance = slots.instance
    listed = re.sub(r"\s+[(\[][^()\[\]]*[)\]]", "", comment.rpartition(": ")[2]).strip()
    for separator in (r"\s*[,;\t|](?![^\[(]*[\])])\s*", r"\s+"):
        names = re.split(separator, listed)
        if len(names) == width and not any(map(is_figure, names)):
            objectives = list(map(canonical, instance.objectives))
            meant = {likely_meant(canonical(name), objectives) for name in names}
            is_numbered = all("".join(words(name)[-1:]).isdecimal() for name in names)
            in_solution = {*slots.key_names, *slots.needed} <= set(map(canonical, names))
            if (
                meant >= set(objectives)
                or is_numbered
                or in_solution
                or any(map(slots.named, names))
            ):
                return names
    return objectives_listed(comment, instance) if width == len(instance.objectives) else []
