"""Reading and writing an instance, in whichever form its path names."""

import difflib
import gzip
import json
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

from truefront.data.formats.conditions import linearised
from truefront.data.formats.draft import Draft
from truefront.data.formats.objectives import AddedObjectives, add_objectives, requests
from truefront.data.inputs import InstanceLike, PyomoModel
from truefront.data.sheets.workbooks import is_workbook, write_workbook
from truefront.models.core.instance import Instance
from truefront.models.program.instance import Objective, Program
from truefront.models.registry import from_dict
from truefront.support.errors import InputError, quote
from truefront.support.files import (
    FilePath,
    decode,
    naming,
    parse_json,
    plain_name,
    read_bytes,
    replacing,
    write_text,
)

PAPERS = Path(__file__).parent / "papers"
LIBRARY = Path(__file__).parent / "library"
_FORMS = "JSON, a workbook, a folder of CSV files, MPS, LP or a job shop"
_MPS = re.compile(r"^[ \t]*ROWS[ \t\r]*$", re.IGNORECASE | re.MULTILINE)
_LP = re.compile(r"(\s*\\[^\r\n]*+)*+\s*((min|max)(imi[sz]e|imum)?|subject to)\b", re.IGNORECASE)
# A front is of all objectives, so one that is left out is named. `solve` is used to one alone.
# `explain` needs none, and keeps fixed variables, so as to speak of the limits as they were written.
Purpose = Literal["front", "solve", "explain"]


def bundled() -> dict[str, Path]:
    paths = [*sorted(PAPERS.glob("*.json")), *sorted(LIBRARY.glob("*.json"))]
    return {
        path.stem: path
        for path in paths
        if not path.stem.endswith(".claims") and path.stem != "index"
    }


def read(
    source: InstanceLike,
    added: AddedObjectives | None = None,
    purpose: Purpose = "front",
    named: Sequence[str] = (),
) -> Instance:
    """`named` objectives are brought in if a Pyomo model has them, and has left them inactive."""
    wanted = requests(added)
    model = _read(source, purpose, [*named, *(name for name, _ in wanted)])
    if not wanted and isinstance(model, Instance):
        return model
    draft = _as_draft(model)
    add_objectives(draft, wanted, lambda path: _as_draft(_read(path, purpose, ())))
    if purpose == "explain" and (draft.objective_fault or not draft.goals):
        draft.objective_fault, draft.goals = "", [Objective("none", {})]
    with naming(draft.file):
        return draft.program()


def _as_draft(model: Instance | Draft) -> Draft:
    if isinstance(model, Program):
        return Draft.of(model)
    if isinstance(model, Instance):
        raise InputError(f"objectives are added to programs, and {model.name} is {model.problem}")
    return model


def _read(source: InstanceLike, purpose: Purpose, named: Sequence[str]) -> Instance | Draft:
    if isinstance(source, Instance):
        return source
    if isinstance(source, PyomoModel):
        from truefront.data.formats.pyomo_model import read_pyomo

        return linearised(read_pyomo(source, purpose, named))
    if isinstance(source, Mapping):
        return from_dict(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"{quote(source)} is not an instance, a Pyomo model, a path or a bundled name"
        )
    path = _locate(source)
    with naming(path):
        if path.is_dir() or is_workbook(content := read_bytes(path)):
            from truefront.data.formats.spreadsheet import read_spreadsheet

            return read_spreadsheet(path)
        model = _read_text(decode(content), path)
        return linearised(model) if isinstance(model, Draft) else model


def _read_text(text: str, path: Path) -> Instance | Draft:
    """The content decides the form. The suffix only picks who explains a fault."""
    from truefront.data.formats import fjs, jsp, lp, mps

    name, suffix = plain_name(path).stem, plain_name(path).suffix.lower()
    if text.lstrip()[:1] == "{":
        return from_dict(parse_json(text, path), name)
    is_lp, is_mps = suffix != ".jsp" and _LP.match(text), _MPS.search(text)
    if not is_lp and not is_mps and fjs.is_fjs(text, path):
        return fjs.read_fjs(text, name)
    if not is_lp and not is_mps and (suffix == ".jsp" or jsp.looks_like_jsp(text)):
        try:
            return jsp.read_jsp(text, name, str(path))
        except InputError:
            if suffix not in (".mps", ".mop", ".lp", ".json", ".csv", ".tsv"):
                raise
    if not is_lp and (suffix in (".mps", ".mop") or is_mps):
        return mps.read_mps(text, name, str(path), as_solvers_do=suffix != ".mop")
    if is_lp or suffix == ".lp":
        return lp.read_lp(text, name, str(path))
    if suffix == ".json":
        return from_dict(parse_json(text, path), name)
    if suffix in (".csv", ".tsv"):
        raise InputError("an instance is several tables: give the folder that holds them")
    raise InputError(f"this is none of the forms that an instance has: {_FORMS}")


def _locate(source: FilePath) -> Path:
    if os.path.exists(source):
        return Path(source)
    names = bundled()
    if str(source) in names:
        return names[str(source)]
    close = difflib.get_close_matches(str(source)[:200], names, n=1)
    hint = (
        f"did you mean {close[0]}?" if close else "`truefront library` lists the bundled instances"
    )
    raise InputError(f"{source}: no such file or bundled instance; {hint}")


def json_text(instance: Instance) -> str:
    """A row a line, and the same bytes for the same instance."""
    fields = []
    for name, value in instance.to_dict().items():
        if isinstance(value, list):
            rows = ",\n".join(f"  {json.dumps(row)}" for row in value)
            fields.append(f' "{name}": [\n{rows}\n ]')
        else:
            fields.append(f' "{name}": {json.dumps(value)}')
    return "{\n" + ",\n".join(fields) + "\n}\n"


def write_instance(instance: Instance, target: FilePath) -> None:
    path = Path(target)
    suffix = path.suffix.lower()
    if path.is_dir() or not suffix or str(target).endswith(("/", os.sep)):
        from truefront.data.formats.spreadsheet import write_folder

        write_folder(instance, path)
    elif suffix == ".json":
        write_text(path, json_text(instance))
    elif suffix == ".xlsx":
        from truefront.data.formats.spreadsheet import sheets_of

        write_workbook(path, sheets_of(instance, workbook=True))
    elif (form := plain_name(path).suffix.lower()) in (".mop", ".mps", ".lp") and suffix in (
        form,
        ".gz",
    ):
        from truefront.data.formats.program_text import lp_lines, mps_lines

        content = "".join(
            f"{line}\n" for line in (lp_lines if form == ".lp" else mps_lines)(instance)
        ).encode()
        with replacing(path) as temporary:
            temporary.write_bytes(gzip.compress(content, mtime=0) if suffix == ".gz" else content)
    else:
        raise InputError(
            f"{path}: an instance is written as .json, .xlsx, .mop, .mps, .lp, or a folder (no suffix)"
        )
