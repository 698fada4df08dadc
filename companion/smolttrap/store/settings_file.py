"""Reading and writing `project.toml`. Writing keeps the user's comments, and is all or nothing."""

import os
import time
import tomllib
from collections.abc import MutableMapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from smolttrap.errors import SmolttrapError, UsageError
from smolttrap.store.settings import SETTINGS_VERSION, Settings

_HEADER = "# A smolttrap project. The manual's page on projects explains each setting.\n"
_RENAME_TRIES = 20


def validated(values: dict[str, Any], where: object) -> Settings:
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        key = " ".join(f"no. {part + 1}" if isinstance(part, int) else part for part in first["loc"])
        reason = "there is no such setting" if first["type"] == "extra_forbidden" else first["msg"]
        parts = filter(None, (str(where), key, reason.removeprefix("Value error, ")))
        raise SmolttrapError(
            f"{': '.join(parts)}.", "Correct it and try again.", code="bad-setting"
        ) from None


def read_settings(path: Path) -> Settings:
    try:
        values = tomllib.loads(_text(path))
    except tomllib.TOMLDecodeError as error:
        raise SmolttrapError(
            f"{path}: {error}.", "Correct that line in a text editor.", code="bad-setting"
        ) from None
    version = values.get("version")
    if isinstance(version, int) and version > SETTINGS_VERSION:
        raise SmolttrapError(
            f"{path} was written by a newer smolttrap (format {version}).",
            "Upgrade to open it.",
            code="newer-format",
        )
    return validated(values, path)


def _text(path: Path) -> str:
    data = path.read_bytes()
    try:
        # Notepad and PowerShell may save with either byte-order mark.
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise SmolttrapError(
            f"{path} is not UTF-8 text.", "Save it again with the encoding UTF-8.", code="bad-setting"
        ) from None
    return text.replace("\r\n", "\n")


def write_settings(path: Path, settings: Settings) -> None:
    import tomlkit

    document = tomlkit.parse(_text(path) if path.exists() else _HEADER)
    _update(document, settings.model_dump(exclude_none=True))
    _write(path, tomlkit.dumps(document))


def has_header(path: Path) -> bool:
    return _HEADER in _text(path)


def add_header(path: Path) -> None:
    if not has_header(path):
        _write(path, _HEADER + _text(path))


def _write(path: Path, text: str) -> None:
    draft = path.with_name(f"{path.name}.{os.getpid()}.new")
    try:
        with draft.open("w", encoding="utf-8", newline="\n") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _update(table: MutableMapping[str, Any], values: dict[str, Any]) -> None:
    # An empty list is left out where it is the default, so that `[[traps]]` can be typed in below.
    values = {key: value for key, value in values.items() if value != [] or key in ("marks", "classes")}
    for key in [key for key in table if key not in values]:
        del table[key]
    for key, value in values.items():
        if isinstance(value, dict):
            _update(table.setdefault(key, {}), value)
        elif _tables(value) and _tables(table.get(key)) and len(table[key]) == len(value):
            for old, new in zip(table[key], value, strict=True):
                _update(old, new)
        elif table.get(key) != value:
            table[key] = [_without_empty_lists(row) for row in value] if _tables(value) else value


def _tables(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _without_empty_lists(row: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in row.items() if value != []}


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses to replace a file while another program is reading it."""
    for tries_left in reversed(range(_RENAME_TRIES)):
        try:
            draft.replace(path)
            return
        except PermissionError:
            if not tries_left:
                raise
            time.sleep(0.05)


def local_zone() -> str:
    import tzlocal

    try:
        return tzlocal.get_localzone_name() or "UTC"
    except (LookupError, ValueError, OSError):
        return "UTC"


def first_settings(
    *, name: str, timezone: str, units: str, site: str, species: str, trap: str = "", trap_type: str = "screw"
) -> Settings:
    """The one class has the code `smolt`, which a station that has not been configured uses too."""
    site, trap = site.strip(), trap.strip()
    values = {
        "name": name.strip(),
        "timezone": timezone.strip(),
        "units": units.strip().lower(),
        "classes": [{"code": "smolt", "species": species.strip(), "stage": "smolt"}],
        "sites": [{"name": site}] if site else [],
        "traps": [{"name": trap, "site": site or trap, "type": trap_type}] if trap else [],
    }
    try:
        return validated(values, "New project")
    except SmolttrapError as error:
        raise UsageError(error.notice.text, error.notice.remedy or "", code="bad-setting") from None
