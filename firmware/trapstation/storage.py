"""Where a record goes: to the card or, while that is in trouble, to internal flash."""

from trapstation.cardlog import SEGMENT_BLOCKS, CardLog
from trapstation.devices import DeviceError
from trapstation.files import make_folder, pack_json, read_file
from trapstation.spill import Spill
from trapstation.timer import Timer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from trapschema.layout import Block
    from trapstation.devices import Board
    from trapstation.volume import Volume

PROBE_EVERY_MS = 5_000
RETRY_EVERY_MS = 60_000  # a card that is there but will not be written

_ENOSPC = 28  # no space left: MicroPython's errno has no name for it


class Storage:
    def __init__(self, board: "Board", volume: "Volume", segment_blocks: int = SEGMENT_BLOCKS) -> None:
        self._board = board
        self._segment_blocks = segment_blocks
        self.volume = volume
        make_folder(board.flash)
        self.spill = Spill(board.flash)
        self.log: CardLog | None = None  # there while the card can be read
        self.card_problem: str | None = None  # None while it can be written too
        self.flash_problem: str | None = None
        self.mounts = 0
        self._since_probe, self._since_mount = Timer(board), Timer(board)
        self._mount()

    def store(self, line: bytes) -> bool:
        """True once the line would survive a power cut. After False it may or may not have been kept."""
        if self.spill.files:  # keep the order, if flash allows
            return self._to_flash(line) or self._on_card(CardLog.append, [line])
        return self._on_card(CardLog.append, [line]) or self._to_flash(line)

    def make_room(self) -> None:
        """Grow a log that has run out. `store` would, but from too deep in a Pico's stack."""
        if self.log and self.log.full():
            self._on_card(CardLog.grow)

    def tend(self) -> bool:
        """Do one slow chore, if any is due. Says whether more are waiting."""
        if self._since_probe.lap(PROBE_EVERY_MS):
            self.check_card()
        if self.log is None or self.card_problem:
            return False
        if self.spill.files:
            return self._move_oldest_spill()
        if self.log.nearly_full():
            self._on_card(CardLog.grow)
        return False

    def check_card(self) -> None:
        """Notice a card that has gone, come or been swapped."""
        retry = self._since_mount.age() >= RETRY_EVERY_MS and self.card_problem
        if retry or not self._card_answers():
            self._mount()

    def read_block(self, number: int) -> "Block | None":
        """None for a block that is spoiled in both copies. Raises DeviceError if the card has gone."""
        try:
            return self.log.read(number) if self.log else None
        except OSError:
            if self._card_answers():
                return None
            raise DeviceError(self.volume.reason()) from None

    def key_at(self, number: int) -> str:
        """With a block's number, this tells one card from another."""
        try:
            block = self.read_block(number)
        except DeviceError:
            return ""
        return block.key if block else ""

    def keep_on_card(self, name: str, value: object) -> None:
        """Have a small file on the card hold `value`, if the card can be written."""
        data = pack_json(value)
        if not self.card_problem and read_file(self.volume.folder + "/" + name) != data:
            self._on_card(lambda log: self.volume.rewrite({name: [(0, data)]}))

    def unmount(self) -> None:
        if self.log:
            self.log.close()
        self.log = None
        self.volume.unmount()

    def _mount(self) -> None:
        self.unmount()
        self._since_mount.start()
        self._since_probe.start()
        try:
            self.volume.mount()
            self.log = CardLog(self.volume, self._board.random, self._segment_blocks)
            self.log.find_end()
        except (DeviceError, OSError) as error:
            self._note(error)
            self.unmount()
            return
        self.card_problem = None
        self.mounts += 1
        self._on_card(CardLog.prepare)

    def _card_answers(self) -> bool:
        try:
            if self.log:
                self.volume.probe()
        except (DeviceError, OSError):
            return False
        return self.log is not None

    def _on_card(self, work: "Callable[..., object]", *arguments: object) -> bool:
        if self.log is None or self.card_problem:
            return False
        try:
            work(self.log, *arguments)
        except (DeviceError, OSError) as error:
            self._note(error)
            self.log.close()
            return False
        return True

    def _note(self, error: Exception) -> None:
        reason = error.reason if isinstance(error, DeviceError) else self.volume.reason()
        self.card_problem = "absent" if reason == "starting" else reason  # its waking gave way to a key

    def _to_flash(self, line: bytes) -> bool:
        try:
            self.spill.append(line)
        except OSError as error:
            self.flash_problem = "full" if error.args[0] == _ENOSPC else "failing"
            return False
        self.flash_problem = None
        return True

    def _move_oldest_spill(self) -> bool:
        number = self.spill.files[0]
        try:
            lines = self.spill.read(number)
            if not self._on_card(CardLog.append, lines):
                return False
            self.spill.remove(number)
            self.flash_problem = None
        except OSError:
            self.flash_problem = "failing"
            self.spill.pass_over(number)
        return bool(self.spill.files)
