"""What a station knows again after a restart: a checkpoint on flash, and the records stored since.

The checkpoint only saves time and carries the tallies over a change of card. No record depends on it.
"""

from trapschema import codec
from trapschema.layout import identity
from trapstation.clock import parse_stamp
from trapstation.devices import DeviceError
from trapstation.files import load_json, save_json
from trapstation.tallies import UNDOABLE, Tallies

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from trapschema.settings import Settings
    from trapstation.devices import Board
    from trapstation.storage import Storage

CHECKPOINT_VERSION = 1
REPLAY_BLOCKS = 2_000  # how far back to look without a checkpoint: about three days
_COUNTED = tuple(kind.encode() for kind in UNDOABLE + ("undo",))


class Memory:
    def __init__(self, board: "Board", settings: "Settings", storage: "Storage") -> None:
        self.tallies = Tallies()
        self.journal: str | None = None  # of the last record
        self.seq = 0
        self.stamp: str | None = None
        self.unsaved = True
        self._board = board
        self._settings = settings
        self._storage = storage
        self._path = board.flash + "/checkpoint.txt"
        self._recall()

    def take(self, line: bytes) -> None:
        """Count a record that has been stored."""
        _, _, journal, seq, stamp, kind = line.split(b" ", 6)[:6]
        self.journal, self.seq, self.stamp = journal.decode(), int(seq.decode()), stamp.decode()
        if kind in _COUNTED:
            *_, fields = codec.decode(line)
            day, second = parse_stamp(self.stamp)
            minute = self.minute(day * 1440 + second // 60)
            self.tallies.apply(self.journal, self.seq, minute, kind.decode(), fields)
            self.unsaved = True

    def minute(self, utc_minutes: int) -> int:
        """On the scale that `Tallies` uses."""
        return utc_minutes - int(self._settings["day_starts_utc_min"])

    def save(self) -> None:
        log = self._storage.log
        block = max(0, log.end - 1) if log else 0
        checkpoint = {
            "version": CHECKPOINT_VERSION,
            "last": (self.journal, self.seq, self.stamp),
            "card": (self._storage.key_at(block), block),
            "tallies": self.tallies.checkpoint(),
        }
        self.unsaved = False
        try:
            save_json(self._path, checkpoint)
        except OSError:
            pass  # the next boot replays more

    def _recall(self) -> None:
        log = self._storage.log
        end = log.end if log else 0
        start = max(0, end - REPLAY_BLOCKS)
        checkpoint = load_json(self._path)
        anchored = isinstance(checkpoint, dict) and checkpoint.get("version") == CHECKPOINT_VERSION
        if anchored:
            key, block = checkpoint["card"]
            same_card = key and self._storage.key_at(block) == key
            anchored = not same_card or block >= start
        if anchored:
            self.journal, self.seq, self.stamp = checkpoint["last"]
            self.tallies.restore(checkpoint["tallies"])
            if same_card:
                start = block
            elif key:
                self.tallies.steps = []  # later presses may be on the card that has gone
        seen = {self.journal}
        for line in self._lines_from(start, end):
            try:
                if self._follows(line, anchored, seen):
                    self.take(line)
                    _, journal, seq = identity(line)
                    self.tallies.resume_codes(journal, seq)
            except (ValueError, KeyError, IndexError):
                pass  # a record from a later release

    def _follows(self, line: bytes, anchored: bool, seen: "set[str | None]") -> bool:
        """A record can be met twice, on card and flash, and a card may hold other stations' records."""
        station, journal, seq = identity(line)
        if station != self._board.unique_id:
            return False
        if journal == self.journal:
            return seq > self.seq
        if journal in seen or (anchored and (seq != 1 or _predecessor(line) != self.journal)):
            return False
        seen.add(journal)
        return True

    def _lines_from(self, start: int, end: int) -> "Iterator[bytes]":
        try:
            for number in range(start, end):
                block = self._storage.read_block(number)
                yield from block.lines() if block else ()
        except DeviceError:
            pass  # the card went during the boot; what is on flash still counts
        for number in self._storage.spill.files:
            self._board.feed_watchdog()
            try:
                yield from self._storage.spill.read(number)
            except OSError:
                pass


def _predecessor(line: bytes) -> "str | None":
    """The journal that came before, as the first record of the next one names it."""
    *_, fields = codec.decode(line)
    return fields.get("after")
