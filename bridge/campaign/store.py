"""Finished runs and reference fronts, in one SQLite file. Each is committed as it arrives."""

import json
import sqlite3
import zlib
from pathlib import Path
from typing import Any

from truefront.bridge.campaign.records import Record, Reference
from truefront.models.core.instance import FORMAT, check_format
from truefront.support.errors import InputError
from truefront.support.files import naming


class Store:
    def __init__(self, folder: Path) -> None:
        path = folder / "runs.sqlite"
        with naming(path):
            folder.mkdir(parents=True, exist_ok=True)
            try:
                self._open(path)
            except sqlite3.Error as error:
                busy = "locked" in str(error)
                raise InputError(
                    "another campaign is running in this folder"
                    if busy
                    else f"not a campaign store: {error}"
                ) from None

    def _open(self, path: Path) -> None:
        self._database = database = sqlite3.connect(path, timeout=0.2, isolation_level=None)
        # The lock is held until the process ends, however it ends.
        database.execute("PRAGMA locking_mode = EXCLUSIVE")
        check_format(database.execute("PRAGMA user_version").fetchone()[0] or FORMAT)
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = NORMAL")
        database.execute(f"PRAGMA user_version = {FORMAT}")
        database.execute(
            "CREATE TABLE IF NOT EXISTS records (key TEXT PRIMARY KEY, json BLOB NOT NULL)"
        )

    def __contains__(self, key: str) -> bool:
        return (
            self._database.execute("SELECT 1 FROM records WHERE key = ?", (key,)).fetchone()
            is not None
        )

    def get(self, key: str) -> Any:
        """A run's `Record`, an instance's `Reference`, or None."""
        row = self._database.execute("SELECT json FROM records WHERE key = ?", (key,)).fetchone()
        return row and json.loads(zlib.decompress(row[0]))

    def put(self, key: str, record: Record | Reference) -> None:
        packed = zlib.compress(json.dumps(record).encode(), 1)
        self._database.execute("INSERT OR REPLACE INTO records VALUES (?, ?)", (key, packed))

    def close(self) -> None:
        self._database.close()
