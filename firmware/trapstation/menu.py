"""The menu. Each item is a generator that yields prompts and is sent their answers.

To have a record stored it yields its kind and values, and is sent whether that succeeded.
"""

from trapschema.kinds import MAX_COUNT
from trapstation.prompts import Choice, Number, Page
from trapstation.views import COLUMNS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Sequence
    from typing import Any

    from trapschema.codec import Value
    from trapschema.settings import Settings
    from trapstation.prompts import Prompt
    from trapstation.tallies import Tallies

    Dialogue = Generator[Prompt | tuple[str, dict[str, Value]], Any, None]

_FOUND = ("normal", "impaired", "stopped")
_DEBRIS = ("none", "light", "medium", "heavy")
_MEASURED = ("catch", "recap", "mark")
_MAX_FORK_MM = 2_000
_MAX_READING = 99_999


def _labels(codes: "Sequence[str]") -> "list[str]":
    return [code[0].upper() + code[1:].replace("_", " ") for code in codes]


class Menu:
    def __init__(
        self,
        settings: "Settings",
        tallies: "Tallies",
        status_pages: "Callable[[], list[tuple[str, list[str]]]]",
    ) -> None:
        self._settings = settings
        self._tallies = tallies
        self._status_pages = status_pages

    def open(self) -> "Dialogue":
        items = (
            ("End visit", self._end_visit),
            ("Release", self._release),
            ("Fork lengths", self._lengths),
            ("Holding test", self._holding),
            ("Trap in or out", lambda: self._trap("TRAP", ("set", "pulled", "moved"))),
            ("Half/full cone", lambda: self._trap("CONE", ("half_cone", "full_cone"))),
            ("Status", self._status),
        )
        chosen = yield Choice("MENU", [label for label, _ in items])
        _, dialogue = items[chosen]
        yield from dialogue()

    def _end_visit(self) -> "Dialogue":
        found = yield Choice("TRAP FOUND", _labels(_FOUND))
        debris = yield Choice("DEBRIS   # skips", _labels(_DEBRIS), optional=True)
        staff = yield Number("STAFF GAUGE mm", "C minus  # skips", -_MAX_READING, _MAX_READING, optional=True)
        turbidity = yield Number(
            "TURBIDITY NTU", "B point  # skips", 0, _MAX_READING, optional=True, tenths=True
        )
        catch, recap = self._tallies.in_visit("catch"), self._tallies.in_visit("recap")
        values: dict[str, Value] = {
            "found": _FOUND[found],
            "debris": None if debris is None else _DEBRIS[debris],
            "staff_mm": staff,
            "turbidity_dntu": turbidity,
        }
        counted = "All counted" if catch or recap else "No fish in box"
        values["uncounted"] = (yield Choice("LIVEBOX", (counted, "Not counted"))) == 1
        summary = ["Catch %d" % catch, "Recap %d" % recap, "NOT COUNTED" if values["uncounted"] else ""]
        yield from self._confirm("END VISIT?", summary, "visit", values)

    def _release(self) -> "Dialogue":
        """Any group that waits, or the class and mark in force, as for fish from a hatchery."""
        in_force = [self._tallies.fish, self._tallies.mark]
        groups = [group.split(" ") for group in sorted(self._tallies.marked)]
        only_one = len(groups) == 1
        groups += [] if in_force in groups else [in_force]
        chosen = 0
        if len(groups) > 1:
            labels = ["%s %s" % (mark, fish) for fish, mark in groups]
            waiting = self._tallies.awaiting_release(*groups[0])[0]
            # ENTER takes the one group that waits, and its number, so the usual keys stay the same.
            title = "WHICH  # all %d" % waiting if only_one else "RELEASE WHICH"
            chosen = yield Choice(
                title[:COLUMNS], labels, optional=only_one and 0 < waiting <= MAX_COUNT, strict=True
            )
        fish, mark = groups[chosen or 0]
        marked, dead = self._tallies.awaiting_release(fish, mark)
        group = "%s %s" % (mark, fish)
        if chosen is not None:
            offered = marked if 0 < marked <= MAX_COUNT else None
            marked = yield Number("FISH MARKED", group, 1, MAX_COUNT, offered)
        dead = yield Number("DEAD OF THOSE", group, 0, marked, min(dead, marked))
        places, place = self._settings["places"], None
        if places:
            chosen = yield Choice("RELEASE SITE", places, optional=True)
            place = None if chosen is None else places[chosen]
        values = {"fish": fish, "mark": mark, "released": marked - dead, "dead": dead, "place": place}
        summary = ["%d alive" % (marked - dead), group, place or ""]
        yield from self._confirm("RELEASE?", summary, "release", values)

    def _lengths(self) -> "Dialogue":
        what = _MEASURED[(yield Choice("LENGTHS OF", ("Unmarked", "Recaptures", "Fish to mark")))]
        prompt = Number("FORK LENGTH mm", self._tallies.fish, 1, _MAX_FORK_MM)
        prompt.stays_open = True
        while True:
            fork_mm = yield prompt
            yield "length", {"what": what, "fish": self._tallies.fish, "fork_mm": fork_mm}

    def _holding(self) -> "Dialogue":
        fish, mark = self._tallies.fish, self._tallies.mark
        group = "%s %s" % (mark, fish)
        held = yield Number("FISH HELD", group, 1, MAX_COUNT)
        survived = yield Number("SURVIVED", "of %d" % held, 0, held)
        values = {"fish": fish, "mark": mark, "held": held, "survived": survived}
        summary = ["%d held" % held, "%d survived" % survived, group]
        yield from self._confirm("HOLDING TEST?", summary, "holding", values)

    def _trap(self, title: str, events: "Sequence[str]") -> "Dialogue":
        labels = _labels(events)
        chosen = yield Choice(title, labels)
        yield from self._confirm(title + "?", [labels[chosen], "", ""], "trap", {"event": events[chosen]})

    def _status(self) -> "Dialogue":
        for index, (title, _) in enumerate(self._status_pages()):
            yield Page(title, lambda index=index: self._status_lines(index))  # type: ignore[misc]

    def _status_lines(self, index: int) -> "list[str]":
        _, lines = self._status_pages()[index]
        return lines

    def _confirm(self, title: str, summary: "list[str]", kind: str, values: "dict[str, Value]") -> "Dialogue":
        """Keeps asking while the record cannot be stored, so that the answers are not lost."""
        while True:
            yield Page(title, lambda: summary + ["# save  * cancel"])
            if (yield kind, values):
                return
