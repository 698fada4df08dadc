"""Names of sites, traps, fish and trials, each under one spelling."""

import datetime as dt
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable


def plain(text: str) -> str:
    """Lower case, with full-width and other compatibility characters as their usual selves."""
    return unicodedata.normalize("NFKC", text).casefold()


def name_key(name: str) -> str:
    """Names that differ only in case, spacing or a final stop are one. `0+` and `0` are not."""
    return " ".join(plain(name).replace("_", " ").split()).rstrip(".")


class Spellings(dict[str, str]):
    """Gives for any name the first spelling of it that was met."""

    def __init__(self, known: Iterable[str] = (), key: Callable[[str], str] = name_key) -> None:
        self._key = key
        self._by_key = {key(name): name for name in known}

    def __missing__(self, name: str) -> str:
        spelling = self[name] = self._by_key.setdefault(self._key(name), name)
        return spelling


def unique_ids(trials: Iterable[tuple[str, dt.date]], taken: Iterable[str] = ()) -> list[str]:
    """For trials given as (id, date). One with no id is named after its date; a repeat gains a number."""
    trials, used = list(trials), set(taken)
    reserved = {name for name, _ in trials}
    numbers: Counter[str] = Counter()
    ids = []
    for given, date in trials:
        stem = name = given or date.isoformat()
        while name in used or (name != given and name in reserved):
            numbers[stem] += 1
            name = f"{stem} ({numbers[stem] + 1})"
        used.add(name)
        ids.append(name)
    return ids
