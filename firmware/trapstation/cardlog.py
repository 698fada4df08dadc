"""The log on a card: finding its end, mending it after a power cut, reading it and adding to it."""

import os
from binascii import hexlify

from trapschema import layout
from trapschema.layout import PAGE_BLOCKS, PAYLOAD_BYTES, Block
from trapstation.segment import Segment

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from trapstation.volume import Volume

SEGMENT_BLOCKS = 8_128  # files of 4 MiB: about a fortnight


class CardLog:
    """Can be read at once, and written after `prepare`. After any error it must be opened afresh."""

    def __init__(
        self, volume: "Volume", random: "Callable[[int], bytes]", segment_blocks: int = SEGMENT_BLOCKS
    ) -> None:
        self._volume = volume
        self._random = random
        self._segment_blocks = segment_blocks
        names = _segment_names(volume)
        self._last = Segment(volume, *names[-1]) if names else None
        self._earlier: Segment | None = None  # the one read most lately: memory must not grow with the log
        self.end = 0  # one past the last block
        self._tail: Block | None = None  # the block being filled
        self._run = 0
        self._journal = ("", "")
        self._first_seq = self._last_seq = 0  # of the run

    def find_end(self) -> None:
        segment = self._last
        if segment is None:
            return
        segment.measure()
        low = segment.first
        while True:
            high = segment.stop
            while low < high:
                middle = (low + high) // 2
                low, high = (middle + 1, high) if segment.read(middle) else (low, middle)
            # Blocks spoiled in both copies look like the end, and what follows must not be overwritten.
            beyond = [n for n in range(low + 1, min(low + PAGE_BLOCKS + 1, segment.stop)) if segment.read(n)]
            if not beyond:
                self.end = low
                return
            low = beyond[-1] + 1

    def prepare(self) -> None:
        """Restore the copies that a power cut spoiled, then take up the last run."""
        if self._last and self._last.whole:
            self._last.open_for_writing()
            for number in range(max(self._last.first, self.end - PAGE_BLOCKS), self.end):
                self._last.restore(number)
        last = self.read(self.end - 1)
        first = last and self.read(last.run)
        if last and first:
            self._run = last.run
            station, journal, self._last_seq = layout.identity(last.lines()[-1])
            self._journal = station, journal
            _, _, self._first_seq = layout.identity(first.payload)
        if self.full():
            self.grow()

    def read(self, number: int) -> "Block | None":
        segment = self._segment_of(number) if 0 <= number < self.end else None
        if segment is None:
            return None
        return segment.read(number) if number == self.end - 1 else segment.read_settled(number)

    def append(self, lines: "Sequence[bytes]") -> None:
        """Returns once both copies hold every line. Lines that the last run has already are skipped."""
        unwritten = None
        for line in lines:
            station, journal, seq = layout.identity(line)
            same_journal = (station, journal) == self._journal
            if same_journal and self._first_seq <= seq <= self._last_seq:
                continue
            follows = same_journal and seq == self._last_seq + 1
            tail = self._tail
            if not (tail and follows and len(tail.payload) + len(line) <= PAYLOAD_BYTES):
                self._write(unwritten)
                tail = self._next_block(follows)
            if not follows:
                self._journal, self._first_seq = (station, journal), seq
            tail.payload += line
            self._last_seq = seq
            unwritten = tail
        self._write(unwritten)

    def full(self) -> bool:
        return self._room() == 0

    def nearly_full(self) -> bool:
        """Growing takes seconds, so it is best done early, while nobody waits for a beep."""
        return self._room() < self._segment_blocks // 64

    def grow(self) -> Segment:
        if self._last and self.end == self._last.first:
            self.end += 1  # two segments never start at the same block
            self._journal = ("", "")
        segment = Segment(self._volume, self.end, hexlify(self._random(4)).decode())
        self.close()
        segment.create(self._segment_blocks)
        segment.open_for_writing()
        self._last, self._tail = segment, None
        segment.read(segment.first)  # opens its files now, for that takes much stack
        return segment

    def close(self) -> None:
        for segment in (self._earlier, self._last):
            if segment:
                segment.close()

    def _next_block(self, follows: bool) -> Block:
        segment = self._last if self._last and self._room() else self.grow()
        if not follows:
            self._run = self.end
        self._tail = Block(segment.key, self.end, self._run, b"")
        return self._tail

    def _write(self, block: "Block | None") -> None:
        if block:
            assert self._last
            self._last.write(block)
            self.end = block.number + 1

    def _room(self) -> int:
        return self._last.stop - self.end if self._last and self._last.whole else 0

    def _segment_of(self, number: int) -> "Segment | None":
        for segment in (self._last, self._earlier):
            if segment and segment.first <= number and (segment is self._last or number < segment.stop):
                return segment
        stop = self.end
        for first, key in reversed(_segment_names(self._volume)):
            if first <= number:
                if self._earlier:
                    self._earlier.close()
                self._earlier = Segment(self._volume, first, key)
                self._earlier.stop = stop
                return self._earlier
            stop = first
        return None


def _segment_names(volume: "Volume") -> "list[tuple[int, str]]":
    """A card that cannot be listed must not pass for an empty one, so errors are let through."""
    if layout.FOLDER not in [name.upper() for name in os.listdir(volume.root)]:
        return []
    names = {layout.parse_segment_name(name) for name in os.listdir(volume.folder)}
    return sorted(name for name in names if name)
