"""Which encoding a text file is in."""

import codecs
import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from smolttrap.errors import SmolttrapError, UsageError
from smolttrap.notices import Remedy

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1257", "cp932", "gb18030", "cp949", "cp950", "mac_roman"]
# Western text has accents and signs one or two at a time; other scripts read as cp1252 do not.
_NOT_WESTERN = re.compile(r"[^\0-\x7fÀ-ÖØ-öø-ÿŒœŠšŽž\xa0°ºµ±²³½¼¾×–—‘’“”…€]|[À-ÿ]{3}")  # noqa: RUF001
_CONTROLS = re.compile(rb"[\x01-\x08\x0e-\x19]")
_BLOCK = 1 << 20
_SAMPLE_BYTES = 20_000
_WESTERN_BYTES = "smolttrap-western-bytes"


class Encoding(NamedTuple):
    name: str
    errors: str = "strict"
    guessed: bool = False


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WESTERN_BYTES, _as_western)


def encoding_of(path: Path, stated: str | None) -> Encoding:
    with path.open("rb") as file:
        head = file.read(4096)
    for mark, name in _MARKS:
        if head.startswith(mark):
            return Encoding(name)
    if stated and not head.startswith(codecs.BOM_UTF8):
        return Encoding(_known(stated))
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) * 0.4 and head.count(0) < len(head) * 0.6:
            return Encoding(name)
    if len(_CONTROLS.findall(head)) > len(head) / 50:
        raise SmolttrapError(
            f"{path} is not a table.", "Save the data as CSV or as an xlsx workbook.", code="not-a-table"
        )
    status = path.stat()
    sample = _lines_not_utf8(path, (status.st_size, status.st_mtime_ns, head))
    # This also reads a UTF-8 file to which someone has added a line in a Western code page.
    if not _NOT_WESTERN.search(sample.decode("utf-8-sig", _WESTERN_BYTES)):
        return Encoding("utf-8-sig", _WESTERN_BYTES)
    return Encoding(_likeliest(sample), "replace", guessed=True)


def _known(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise UsageError(
            f"{name} is not an encoding.",
            Remedy("Try utf-8, cp1252 or utf-16.", "option", encoding=None),
            code="bad-option",
        ) from None
    return name


@lru_cache(maxsize=32)
def _lines_not_utf8(path: Path, version: object) -> bytes:
    """`version` only keeps the cache from answering for a file that has changed."""
    sample = b""
    with path.open("rb") as file:
        while len(sample) < _SAMPLE_BYTES and (block := file.read(_BLOCK) + file.readline(_BLOCK)):
            if not _is_utf8(block):
                sample += b"\n".join(line for line in block.splitlines() if not _is_utf8(line))
    return sample[:_SAMPLE_BYTES]


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _likeliest(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
