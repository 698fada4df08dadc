"""The corrections in force, arranged for building a season."""

from collections import defaultdict
from collections.abc import Iterable

from smolttrap.season.records.events import SHEET, Event
from smolttrap.store.corrections import Correction


class ActiveCorrections:
    """Where two corrections are about the same thing, the later counts."""

    def __init__(self, corrections: Iterable[Correction]) -> None:
        by_action: defaultdict[str, list[Correction]] = defaultdict(list)
        for correction in corrections:
            by_action[correction.action].append(correction)
        self.shifts, self.sheets = by_action["shift"], by_action["sheet"]
        self.voided = {ref for correction in by_action["void"] for ref in correction.body["records"]}
        self.amended: defaultdict[str, dict[str, object]] = defaultdict(dict)
        for correction in by_action["amend"]:
            self.amended[correction.body["record"]] |= correction.body["changes"]
        # A trial is known by the reference of its release, or by its id if it was imported.
        self.excluded = {correction.body["trial"]: correction.why for correction in by_action["exclude"]}
        self.reassigned = {
            ref: correction.body["trial"]
            for correction in by_action["reassign"]
            for ref in correction.body["records"]
        }

    def apply(self, events: list[Event]) -> None:
        """Give one station's or sheet's events their status, and the amended ones their new fields."""
        for event in events if self.voided or self.amended else ():
            ref = event.ref
            if ref in self.amended:
                fields = {**event.fields, **self.amended[ref]}
                event.fields = {name: value for name, value in fields.items() if value is not None}
                event.status = "amended"
            if ref in self.voided:
                event.status = "voided"
        undos = (event.fields for event in events if event.kind == "undo" and event.counts)
        undone = {(fields["of_journal"], fields["of_seq"]) for fields in undos}
        for event in events if undone else ():
            if (event.journal, event.seq) in undone:
                event.status = "undone"


def sheet_events(sheet: Correction) -> list[Event]:
    return [
        Event(SHEET, sheet.id, seq, entry["time"], entry["kind"], entry["fields"])
        for seq, entry in enumerate(sheet.body["entries"], 1)
    ]
