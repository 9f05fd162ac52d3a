"""A text file of candidates as a grid: CSV, or columns between spaces, with comments of any kind."""

import re
from collections import Counter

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
# What Python and R print around the numbers of an array.
_AS_PRINTED = re.compile(r"\[\d+,\](?= )|\[,\d+\]|np\.\w+|array|dtype=\w+|[()\[\],]")
_FORTRAN_EXPONENT = re.compile(r"D(?<=[\d.]\dD)(?=[-+]\d\d)")
_NSGA2_COUNTS = re.compile(r"# of objectives = (\d+), # of constraints = (\d+)(.*)")
_MOEA_COUNT = re.compile(r"# *(?:NumberOf)?(Variables|Objectives|Constraints) *= *(\d+)")


def text_grid(text: str, file: str, slots: Slots) -> Grid:
    if stamp := re.match(r"# truefront format (\d+)", text):
        check_format(stamp[1])
    text = _FORTRAN_EXPONENT.sub("E", text)
    lines, comments = text.splitlines(), {}
    for place, line in enumerate(lines):
        if line.startswith("```"):
            lines[place] = ""
        elif "#" in line or "%" in line or "//" in line:
            mark = _COMMENT.match(line)
            if mark and re.split(r"[,;\s]", line.strip())[0] not in slots.ids:
                comments[place + 1], lines[place] = line[mark.end() :], ""
            else:
                lines[place] = _REMARK.sub(r"\1", line)
    first = next((line.lstrip() for line in lines if line.strip()), "")
    if re.match(r"(array)?[(\[]", first) and re.search(r"\d|True|False", first):
        lines = [_AS_PRINTED.sub(" ", line) for line in lines]
    instance, body = slots.instance, "\n".join(lines)
    sizes = {kind: int(count) for kind, count in _MOEA_COUNT.findall(text[:100_000])}
    known = {*map(canonical, instance.objectives), *(c.name for c in instance.solution_columns)}
    grid = split_text(body, file, known, " " if "Objectives" in sizes else None)
    size = len(instance.objectives)
    are_spaced = (_SPACED.fullmatch(line) and len(line.split()) in (0, size) for line in lines)
    if usual_width(grid.rows) != size > 1 and all(are_spaced):  # its commas are decimal marks
        grid = split_text(body, file, known, " ")
    width = usual_width(grid.rows)
    if stated := _stated_header(text, sizes, width, size):
        return grid._replace(rows=[(0, stated), *grid.rows])
    headers = [
        (n, names) for n, line in comments.items() if (names := _header_in(line, width, slots))
    ]
    if headers and named_header(grid.rows, slots) is None and grid.rows:
        above = [header for header in headers if header[0] < grid.rows[0][0]][-1:]
        below = [header for header in headers if header[0] > grid.rows[0][0]]
        if above and not any(map(is_figure, grid.rows[0][1])):
            above = []  # a header of its own follows
        return grid._replace(rows=sorted([*above, *below, *grid.rows], key=lambda row: row[0]))
    return grid


def _stated_header(text: str, sizes: dict[str, int], width: int, size: int) -> list[Cell]:
    """From the counts that the MOEA Framework, or Deb's NSGA-II, writes above its columns."""
    if nsga2 := _NSGA2_COUNTS.search(text[:2000]):
        counts = {"f": int(nsga2[1]), "constraint": int(nsga2[2])}
        counts["x"] = sum(map(int, re.findall(r"= (\d+)", nsga2[3])))
        counts["crowding"] = width - sum(counts.values())  # and a rank, and the like
    elif "Objectives" in sizes:  # the variables and the constraints may each be left out
        constraints = sizes.get("Constraints", 0) * (width > size + sizes.get("Variables", 0))
        counts = {
            "x": width - size - constraints,
            "f": sizes["Objectives"],
            "constraint": constraints,
        }
    else:
        return []
    if counts["f"] != size:
        raise InputError(f"the file has {counts['f']} objectives, and the instance {size}")
    # No name is a variable's, as the file may number its variables otherwise than the model does.
    stems = {"f": "objective ", "x": "gene "}
    names = [
        f"{stems.get(stem, stem)}{n + 1}" for stem, count in counts.items() for n in range(count)
    ]
    return [*names[: max(width, size)]]


def _header_in(comment: str, width: int, slots: Slots) -> list[str]:
    """The names of the columns, if this comment is a list of them."""
    instance = slots.instance
    listed = re.sub(r"\s+[(\[][^()\[\]]*[)\]]", "", comment.rpartition(": ")[2]).strip()
    for separator in (r"\s*[,;\t|](?![^\[(]*[\])])\s*", r"\s+"):
        names = re.split(separator, listed)
        if len(names) == width and not any(map(is_figure, names)):
            objectives = list(map(canonical, instance.objectives))
            meant = {likely_meant(canonical(name), objectives) for name in names}
            stems = [w[:-1] for w in map(words, names) if "".join(w[-1:]).isdecimal()]
            is_numbered = len(stems) == width or 1 < len(objectives) in Counter(stems).values()
            in_solution = {*slots.key_names, *slots.needed} <= set(map(canonical, names))
            if (
                meant >= set(objectives)
                or is_numbered
                or in_solution
                or any(map(slots.named, names))
            ):
                return names
    return objectives_listed(comment, slots) if width == len(instance.objectives) else []
