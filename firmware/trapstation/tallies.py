"""What the records so far add up to. Only a stored record changes it, so a replay gives the same."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Fields = dict[str, str]

UNDOABLE = ("tally", "release", "visit", "length", "holding", "trap")
UNDO_STEPS = 30
UNDO_MINUTES = 120  # anything older is for a correction on the laptop, which asks who and why


class Step:
    """A record that can be undone. `replaced` is what it overwrote in the tallies."""

    def __init__(
        self, journal: str, seq: int, minute: int, kind: str, fields: "Fields", replaced: "Any" = None
    ) -> None:
        self.journal = journal
        self.seq = seq
        self.minute = minute
        self.kind = kind
        self.fields = fields
        self.replaced = replaced

    def row(self) -> "tuple[object, ...]":
        """As a checkpoint holds it, in the order of the arguments above."""
        return self.journal, self.seq, self.minute, self.kind, self.fields, self.replaced


class Tallies:
    def __init__(self) -> None:
        self.fish = ""
        self.mark = ""
        self.visit: dict[str, int] = {}  # by "catch CLASS" and "recap CLASS"
        self.marked: dict[str, tuple[int, int]] = {}  # marked and dead awaiting release, by "CLASS MARK"
        self.dead_day = 0
        self.dead = 0
        self.pulled = False
        self.steps: list[Step] = []

    def checkpoint(self) -> "dict[str, Any]":
        return dict(self.__dict__, steps=[step.row() for step in self.steps])

    def restore(self, checkpoint: "dict[str, Any]") -> None:
        for name, value in checkpoint.items():
            setattr(self, name, [Step(*row) for row in value] if name == "steps" else value)

    def apply(self, journal: str, seq: int, minute: int, kind: str, fields: "Fields") -> None:
        """`minute` is counted so that a day of the dead-fish limit starts at a multiple of 1,440."""
        if kind == "undo":
            if self.steps and self._is_last(fields["of_journal"], int(fields["of_seq"])):
                self._take_back(self.steps.pop())
        elif kind in UNDOABLE:
            if kind == "tally" and any(step.kind == "visit" for step in self.steps):
                self.steps = []  # a new visit has begun: one undo too many must not reopen the last
            replaced = self._add(minute, kind, fields)
            self.steps.append(Step(journal, seq, minute, kind, fields, replaced=replaced))
            del self.steps[:-UNDO_STEPS]

    def resume_codes(self, journal: str, seq: int) -> None:
        """In a replay: if this record was a tally, its class and mark were the ones in force."""
        if self.steps and self._is_last(journal, seq) and self.steps[-1].kind == "tally":
            fields = self.steps[-1].fields
            self.fish, self.mark = fields["fish"], fields.get("mark", self.mark)

    def last_step(self, minute: int) -> "Step | None":
        """The record that UNDO would take back."""
        return self.steps[-1] if self.steps and abs(minute - self.steps[-1].minute) <= UNDO_MINUTES else None

    def in_visit(self, what: str, fish: "str | None" = None) -> int:
        if fish is not None:
            return self.visit.get(what + " " + fish, 0)
        return sum(count for key, count in self.visit.items() if key.startswith(what))

    def awaiting_release(self, fish: str, mark: str) -> "tuple[int, int]":
        """Fish marked, and the dead among them."""
        marked, dead = self.marked.get(fish + " " + mark, (0, 0))
        return marked, dead

    def dead_today(self, minute: int) -> int:
        return self.dead if minute // 1440 == self.dead_day else 0

    def _is_last(self, journal: str, seq: int) -> bool:
        return self.steps[-1].journal == journal and self.steps[-1].seq == seq

    def _add(self, minute: int, kind: str, fields: "Fields") -> "Any":
        replaced: Any = None
        if kind == "tally":
            self._count(minute, fields, int(fields["count"]))
        elif kind == "visit":
            replaced, self.visit = self.visit, {}
        elif kind == "release":
            replaced = _, tallied_dead = self.marked.pop(_group(fields), (0, 0))
            self._count_dead(minute, int(fields["dead"]) - tallied_dead)
        elif kind == "trap":
            replaced = self.pulled
            if fields["event"] in ("pulled", "set"):
                self.pulled = fields["event"] == "pulled"
        return replaced

    def _take_back(self, step: Step) -> None:
        if step.kind == "tally":
            self._count(step.minute, step.fields, -int(step.fields["count"]))
        elif step.kind == "visit":
            self.visit = step.replaced
        elif step.kind == "release":
            marked, dead = step.replaced
            self._count_dead(step.minute, dead - int(step.fields["dead"]))
            if marked or dead:
                self.marked[_group(step.fields)] = marked, dead
        elif step.kind == "trap":
            self.pulled = step.replaced

    def _count(self, minute: int, fields: "Fields", count: int) -> None:
        if "dead" in fields:
            self._count_dead(minute, count)
        if fields["what"] == "mark":
            marked, dead = self.marked.pop(_group(fields), (0, 0))
            if "dead" in fields:
                dead += count
            else:
                marked += count
            if marked or dead:
                self.marked[_group(fields)] = marked, dead
        else:
            key = fields["what"] + " " + fields["fish"]
            self.visit[key] = self.visit.get(key, 0) + count

    def _count_dead(self, minute: int, count: int) -> None:
        if count > 0 or minute // 1440 == self.dead_day:
            self.dead = max(0, self.dead_today(minute) + count)
            self.dead_day = minute // 1440


def _group(fields: "Fields") -> str:
    return fields["fish"] + " " + fields["mark"]
