"""Reading and writing an instance, in whichever form its path names."""

import difflib
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from truefront.data.sheets import grids
from truefront.models.core.instance import Instance
from truefront.models.registry import from_dict
from truefront.support.errors import InputError, quote
from truefront.support.files import FilePath, naming, read_json, write_text

PAPERS = Path(__file__).parent / "papers"
LIBRARY = Path(__file__).parent / "library"
_FORMS = ".json, .xlsx, .mop, .jsp, or a folder of CSV files"


def bundled() -> dict[str, Path]:
    paths = [*sorted(PAPERS.glob("*.json")), *sorted(LIBRARY.glob("*.json"))]
    return {
        path.stem: path
        for path in paths
        if not path.stem.endswith(".claims") and path.stem != "index"
    }


def read(source: Any) -> Instance:
    if isinstance(source, Instance):
        return source
    if isinstance(source, Mapping):
        return from_dict(source)
    if hasattr(source, "component_data_objects"):
        from truefront.models.program.from_pyomo import read_model

        return read_model(source)[0]
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"{quote(source)} is not an instance, a Pyomo model, a path or a bundled name"
        )
    path = _locate(source)
    suffix = path.suffix.lower()
    if path.is_dir() or suffix in grids.WORKBOOK_SUFFIXES:
        from truefront.data.formats.spreadsheet import read_spreadsheet

        return read_spreadsheet(path)
    if suffix in (".mop", ".mps"):
        from truefront.data.formats.mop import read_mop

        return read_mop(path)
    if suffix == ".jsp":
        from truefront.data.formats.jsp import read_jsp

        return read_jsp(path)
    if suffix in (".csv", ".tsv"):
        raise InputError(f"{path}: an instance is several tables: give the folder that holds them")
    if suffix in (".xls", ".ods", ".xlsb", ".numbers", ".lp"):
        raise InputError(f"{path}: this form is not read; an instance is {_FORMS}")
    fields = read_json(path)
    with naming(path):
        return from_dict(fields, path.stem)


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
        from truefront.data.formats.spreadsheet import write_instance_workbook

        write_instance_workbook(instance, path)
    elif suffix in (".mop", ".lp"):
        from truefront.data.formats import program_text as text

        write_text(
            path,
            "\n".join((text.mop_lines if suffix == ".mop" else text.lp_lines)(instance)) + "\n",
        )
    else:
        raise InputError(
            f"{path}: an instance is written as .json, .xlsx, .mop, .lp, or a folder (no suffix)"
        )
