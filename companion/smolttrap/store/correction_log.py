"""Reading the ledger of corrections. Entries are only ever added, so two laptops merge by their union."""

import datetime as dt
import json
from dataclasses import dataclass
from typing import Any, Literal

from smolttrap.store.database import Database

Action = Literal[
    "void",
    "amend",
    "shift",
    "sheet",
    "exclude",
    "reassign",
    "note",
    "import",
    "take_back",
    "trap",
    "relabel",
    "station",
    "confirm",
]


@dataclass(frozen=True)
class Correction:
    """`at` is in Unix seconds. `body` holds the action's particulars, and `summary` says them in words."""

    id: str
    at: float
    who: str
    why: str
    action: Action
    body: dict[str, Any]
    taken_back: bool = False

    @property
    def summary(self) -> str:
        return str(self.body["summary"])

    @property
    def subjects(self) -> set[str]:
        return subjects_of(self.action, self.body)

    def as_json(self) -> dict[str, Any]:
        at = dt.datetime.fromtimestamp(self.at, dt.UTC).isoformat(timespec="seconds")
        return vars(self) | {"at": at, "summary": self.summary}


def subjects_of(action: Action, body: dict[str, Any]) -> set[str]:
    """What an entry overrules others about: its records, or for a trap's state just "trap"."""
    match action:
        case "amend":
            return {body["record"]}
        case "relabel":
            return set(body["changes"])
        case "reassign":
            return set(body["records"])
    return {"trap"} if action == "trap" else set()


def read_corrections(database: Database) -> list[Correction]:
    """Every entry, oldest first."""
    with database.reading() as connection:
        rows = connection.execute("SELECT * FROM corrections ORDER BY at_us DESC, id DESC").fetchall()
    entries, withdrawn = [], set()
    for id, at_us, who, why, action, text in rows:  # newest first: a taking back can itself be taken back
        entry = Correction(id, at_us / 1e6, who, why, action, json.loads(text), id in withdrawn)
        if action == "take_back" and not entry.taken_back:
            withdrawn.add(entry.body["correction"])
        entries.append(entry)
    return entries[::-1]


def standing(entries: list[Correction]) -> list[Correction]:
    return [entry for entry in entries if not entry.taken_back and entry.action != "take_back"]
