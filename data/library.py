"""The reference library's index and stored fronts. Only users read these; no solver does."""

import gzip
import json
from decimal import Decimal
from typing import Any

from truefront.data.instances import LIBRARY
from truefront.models.clock import load
from truefront.models.errors import InputError, quote
from truefront.models.result import Result


def entries() -> list[dict[str, Any]]:
    return json.loads((LIBRARY / "index.json").read_text())["entries"]


def stored_result(name: str) -> Result:
    if name not in {entry["name"] for entry in entries()}:
        raise InputError(f"the library has no entry {quote(name)}; `truefront library` lists them")
    fields = json.loads(
        gzip.decompress((LIBRARY / f"{name}.result.gz").read_bytes()), parse_float=Decimal
    )
    return load("truefront.models.result_loader").from_fields(fields)
