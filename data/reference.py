"""The reference library's index and stored fronts. Only users read these; no solver does."""

import gzip
import json
from decimal import Decimal
from pathlib import Path
from typing import Any

from truefront.data.instances import LIBRARY
from truefront.models.core.result import Result
from truefront.support.errors import InputError, quote


def entries() -> list[dict[str, Any]]:
    return json.loads((LIBRARY / "index.json").read_text())["entries"]


def stored_result(name: str) -> Result:
    if name not in {entry["name"] for entry in entries()}:
        raise InputError(f"the library has no entry {quote(name)}; `truefront library` lists them")
    return unpacked(LIBRARY / f"{name}.result.gz")


def unpacked(file: Path) -> Result:
    fields = json.loads(gzip.decompress(file.read_bytes()), parse_float=Decimal)
    from truefront.data.results.reader import from_fields

    return from_fields(fields)
