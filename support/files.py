"""Reading text as people save it, and writing files whole or not at all."""

import bz2
import codecs
import gzip
import io
import itertools
import json
import lzma
import os
import re
import stat
import uuid
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

from truefront.support.errors import Fault, InputError, quote

FilePath = str | os.PathLike[str]

MOST_BYTES = 1_000_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def naming(path: FilePath) -> Iterator[None]:
    """Errors inside become input errors that name the file."""
    try:
        yield
    except InputError as error:
        raise error.in_file(path) from None
    except OSError as error:
        raise InputError([Fault((error.strerror or str(error)).lower(), file=str(path))]) from None


def read_bytes(path: FilePath, most_bytes: int = MOST_BYTES) -> bytes:
    """The content, unpacked if it is compressed."""
    too_large = InputError(f"the file is larger than {most_bytes // 10**6} MB")
    with naming(path):
        if os.stat(path).st_size > most_bytes:
            raise too_large
        with open(path, "rb") as file:
            content = _unpacked(file.read(most_bytes + 1), most_bytes + 1)
        if len(content) > most_bytes:
            raise too_large
        return content


def _unpacked(content: bytes, most_bytes: int) -> bytes:
    try:
        packed = _opened(content)
        return packed.read(most_bytes) if packed else content
    except Exception as error:  # each library has errors of its own
        raise InputError(f"the compressed file is damaged: {error}") from None


def _opened(content: bytes) -> IO[bytes] | io.BufferedIOBase | None:
    """None for a file that is not compressed, and for an archive of several, such as a workbook."""
    file = io.BytesIO(content)
    if content.startswith(b"\x1f\x8b"):
        return gzip.open(file)
    if re.match(rb"BZh\d1AY", content):
        return bz2.open(file)
    if content.startswith(b"\xfd7zXZ"):
        return lzma.open(file)
    if content.startswith(b"PK\x03\x04") and zipfile.is_zipfile(file):
        archive = zipfile.ZipFile(file)
        names = [name for name in archive.namelist() if not re.search("^__MACOSX/|/$", name)]
        if len(names) == 1 and not names[0].endswith(".xml"):
            return archive.open(names[0])
    return None


def plain_name(path: FilePath) -> Path:
    """The file's name without the suffix of a compression."""
    return Path(re.sub(r"(?<=.)\.(gz|bz2|xz|zip)$", "", Path(path).name, flags=re.IGNORECASE))


def read_text(path: FilePath, most_bytes: int = MOST_BYTES) -> str:
    with naming(path):
        return decode(read_bytes(path, most_bytes))


def decode(content: bytes) -> str:
    encodings = [name for mark, name in _MARKS if content.startswith(mark)][:1]
    if not encodings and b"\0" in content[:200]:
        odd_zeros, even_zeros = content[1:200:2].count(0), content[0:200:2].count(0)
        encodings = ["utf-16-le" if odd_zeros > even_zeros else "utf-16-be"]
    # Numbers and keywords are ASCII in every Windows code page, so a wrong one only garbles ids.
    for encoding in encodings or ("utf-8", "cp1252", "latin-1"):
        try:
            return content.decode(encoding).rstrip("\x1a")
        except UnicodeDecodeError:
            continue
    raise InputError("this is not a text file, or it was cut short")


def read_json(path: FilePath) -> Any:
    return parse_json(read_text(path), path)


def parse_json(text: str, path: FilePath) -> Any:
    """Decimals stay exact, as `Decimal`."""
    shared: dict[object, dict[str, object]] = {}

    def as_object(pairs: list[tuple[str, object]]) -> dict[str, object]:
        fields = dict(pairs)
        if len(fields) < len(pairs):
            names = [name for name, _ in pairs]
            raise InputError(
                f"{quote(next(n for n in fields if names.count(n) > 1))} is given twice"
            )
        # The solutions of a large front repeat the same few rows millions of times.
        if len(pairs) == 2 and type(pairs[0][1]) is type(pairs[1][1]) is str:
            return shared.setdefault((*pairs,), fields)
        return fields

    with naming(path):
        try:
            return json.loads(text, parse_float=Decimal, object_pairs_hook=as_object)
        except InputError:
            raise
        except json.JSONDecodeError as error:
            raise InputError(
                f"not JSON: {error.msg} at line {error.lineno}, column {error.colno}"
            ) from None
        except RecursionError:
            raise InputError("the JSON is nested too deeply") from None
        except (ValueError, ArithmeticError):
            raise InputError("a number has too many digits") from None


def check_writable(path: FilePath) -> None:
    """Refuse an output path before the work, so that no result is lost to it."""
    target = Path(path)
    with naming(path):
        if target.is_dir():
            raise InputError("this is a folder; give a file name")
        if not target.parent.is_dir():
            raise InputError(f"the folder {target.parent} does not exist")
        if not os.access(target if _is_device(target) else target.parent, os.W_OK):
            raise InputError("no permission to write here")


def check_output(path: FilePath, suffixes: tuple[str, ...], otherwise: str) -> None:
    check_writable(path)
    if Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{path}: {otherwise}")


def check_picture_path(path: FilePath) -> None:
    check_output(path, (".png", ".svg", ".pdf"), "a picture is written as .png, .svg or .pdf")


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A temporary path that takes the place of `path`, with its permissions, once it is whole."""
    check_writable(path)
    if _is_device(Path(path)):
        yield Path(path)
        return
    target = Path(path).resolve()
    temporary = target.with_name(f".{uuid.uuid4().hex[:12]}.tmp{target.suffix}")
    with naming(path):
        try:
            old = target.stat() if target.exists() else None
            # What is private stays so while it is written.
            temporary.touch(old.st_mode & 0o666 | 0o600 if old else 0o666)
            yield temporary
            with open(temporary, "r+b") as file:
                os.fsync(file.fileno())
            if old and os.name != "nt":
                _copy_permissions(old, temporary)
            _move(temporary, target)
        finally:
            temporary.unlink(missing_ok=True)


def _copy_permissions(old: os.stat_result, new: Path) -> None:
    # Only root may give a file away, and some file systems have no permissions.
    with suppress(OSError):
        os.chown(new, old.st_uid if os.geteuid() == 0 else -1, old.st_gid)
    with suppress(OSError):
        new.chmod(stat.S_IMODE(old.st_mode))


def _move(finished: Path, target: Path) -> None:
    """Windows refuses to replace a file that is open, say in Excel. The work is then kept beside it."""
    try:
        os.replace(finished, target)
    except OSError as error:
        names = (target.with_stem(f"{target.stem}-{n}") for n in itertools.count(2))
        kept = finished.rename(next(name for name in names if not name.exists()))
        raise InputError(
            f"it cannot be replaced ({error.strerror}), and may be open in another program. "
            f"The new content is in {kept}"
        ) from None


def write_text(path: FilePath, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")


def printable(text: str) -> str:
    """Text that cannot steer a terminal."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "\ufffd", text)
