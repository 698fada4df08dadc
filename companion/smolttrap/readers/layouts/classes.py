"""Sites, traps and classes of fish, spelled alike in all the tables of a study."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import Generic, TypeVar

from smolttrap.names import Spellings
from smolttrap.readers.names import identifier, origin, recorded
from smolttrap.readers.words.fish import described, species_key, stage_key
from smolttrap.study import FishClass

Thing = TypeVar("Thing", bound=Hashable)


class Numbering(dict[Thing, int], Generic[Thing]):
    """Numbers stand for things because they hash much faster. `things` has each at its number."""

    def __init__(self) -> None:
        self.things: list[Thing] = []

    def __missing__(self, thing: Thing) -> int:
        number = self[thing] = len(self.things)
        self.things.append(thing)
        return number

    def of(self, things: Iterable[Thing]) -> list[int]:
        return list(map(self.__getitem__, things))


class Names:
    def __init__(self) -> None:
        self._spellings: defaultdict[str, Spellings] = defaultdict(Spellings)
        self._spellings.update(species=Spellings(key=species_key), stage=Spellings(key=stage_key))

    def spelled(self, name: str, text: str) -> str:
        return self._spellings[name][identifier(text)]

    def of(self, name: str, texts: list[str]) -> list[str]:
        spelled = {text: self.spelled(name, text) for text in dict.fromkeys(texts)}
        return list(map(spelled.__getitem__, texts))

    def fish_class(self, texts: tuple[str, ...], facts: Mapping[str, str]) -> FishClass:
        """From a row's species, origin, stage and all three in one; and what its column's heading says."""
        species, source, stage, whole = texts
        parts, rest = described(whole)
        given = {"species": species, "origin": source, "stage": stage}
        named = (
            ({"species": whole} if rest else parts)
            | {name: text for name, text in given.items() if text}
            | dict(facts)
        )
        return FishClass(
            self.spelled("species", named.get("species", "")),
            origin(named.get("origin", "")),
            self.spelled("stage", recorded(named.get("stage", ""))),
        )
