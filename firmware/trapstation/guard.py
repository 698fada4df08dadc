"""Stands between FAT and the card, so that a power cut cannot damage the file system.

FAT keeps one copy of each directory, and a cut can erase the whole page being written. So a change to
the file system first saves each page that it touches on internal flash, and the next mount takes back a
change that did not finish. Outside a change, only the log's own sectors reach the card.
"""

import os
from binascii import crc32

from trapschema.layout import BLOCK_BYTES, PAGE_BLOCKS
from trapstation.devices import DeviceError
from trapstation.files import list_folder, make_folder, read_file, replace, write_file

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from trapstation.devices import Card

# What becomes of FAT's reads and writes.
READING = 0  # writes are dropped: they would only update a file's date
LOGGING = 1
CHANGING = 2
LETTING_GO = 3  # everything seems to succeed, so that the files of a lost card can be closed
LOST = 4

_IO_ERROR = -5
_IOCTL_SECTORS = 4
_IOCTL_SECTOR_BYTES = 5


class Guard:
    """The block device that VfsFat is given."""

    def __init__(self, card: "Card", flash: str, progress: "Callable[[], None]") -> None:
        self.mode = READING
        self.reason: str | None = None
        self._card = card
        self._serial = card.start().encode()
        self._folder = flash + "/change"
        self._list = self._folder + "/written"
        self._progress = progress
        self._sector = bytearray(BLOCK_BYTES)
        self._saved: set[int] = set()
        self._written: set[bytes] = set()

    def readblocks(self, sector: int, buffer: bytearray) -> int:
        if self.mode >= LETTING_GO:
            return 0 if self.mode == LETTING_GO else _IO_ERROR
        try:
            self._card.readblocks(sector, buffer)
        except DeviceError as error:
            self.reason = error.reason
            return _IO_ERROR
        self._progress()
        return 0

    def writeblocks(self, sector: int, buffer: bytearray) -> int:
        if self.mode not in (LOGGING, CHANGING):
            return _IO_ERROR if self.mode == LOST else 0
        try:
            if self.mode == LOGGING:
                self._card.writeblocks(sector, buffer)
                return 0
            for start in range(0, len(buffer), BLOCK_BYTES):
                data = buffer[start : start + BLOCK_BYTES]
                if self.mode == CHANGING:
                    self._save(sector // PAGE_BLOCKS)
                self._list_write(data)
                self._card.writeblocks(sector, data)
                self._progress()
                sector += 1
        except DeviceError as error:
            self.reason = error.reason
            return _IO_ERROR
        return 0

    def ioctl(self, operation: int, argument: int) -> int:
        if operation == _IOCTL_SECTORS:
            return self._card.sectors()
        return BLOCK_BYTES if operation == _IOCTL_SECTOR_BYTES else 0

    def read(self, sector: int) -> bytearray:
        """Valid until the next call."""
        self._card.readblocks(sector, self._sector)
        self._progress()
        return self._sector

    def begin(self, boot_sector: int) -> None:
        self.mode = CHANGING
        try:
            self._forget()
            make_folder(self._folder)
            write_file(self._list, self._serial + b"\n")
        except OSError:
            self._go_unguarded()
            return
        # Whoever else changes the card changes this page too, and so gives themselves away.
        self._save(boot_sector // PAGE_BLOCKS)

    def commit(self) -> None:
        self._forget()

    def take_back(self) -> None:
        """Undo the change that this card was left in, unless it has since been written elsewhere."""
        listed = read_file(self._list).split(b"\n")
        if listed[0] != self._serial:
            return
        pages = [int(name) for name in list_folder(self._folder) if name.isdigit()]
        strange = [page for page in pages if any(crc not in listed for _, _, crc in self._changes(page))]
        if len(strange) <= 1:
            # The damaged page goes first, so that another cut still leaves only one.
            for page in strange + pages:
                for sector, saved, _ in self._changes(page):
                    self._card.writeblocks(sector, saved)
        self.read(0)  # a card that has only been pulled out must keep its remedy
        self._forget()

    def _list_write(self, data: bytearray) -> None:
        crc = _crc(data)
        if self.mode == CHANGING and crc not in self._written:
            try:
                write_file(self._list, crc + b"\n", "ab")
                self._written.add(crc)
            except OSError:
                self._go_unguarded()

    def _go_unguarded(self) -> None:
        """With flash failing, a moment's risk is better than having nowhere to store."""
        self._forget()
        self.mode = LOGGING

    def _save(self, page: int) -> None:
        if page in self._saved:
            return
        try:
            with open(self._folder + "/page", "wb") as file:
                for sector in self._sectors(page):
                    self._card.readblocks(sector, self._sector)
                    self._progress()
                    file.write(self._sector)
            replace(self._folder + "/page", "%s/%d" % (self._folder, page))
            self._saved.add(page)
        except OSError:
            self._go_unguarded()

    def _changes(self, page: int) -> "Iterator[tuple[int, bytes, bytes]]":
        """Each sector no longer as saved: its number, what was saved, and the CRC of what it holds."""
        for sector in self._sectors(page):
            with open("%s/%d" % (self._folder, page), "rb") as file:
                file.seek(sector % PAGE_BLOCKS * BLOCK_BYTES)
                saved = file.read(BLOCK_BYTES)
            try:
                crc = None if self.read(sector) == saved else _crc(self._sector)
            except DeviceError:
                crc = b"unreadable"
            if crc:
                yield sector, saved, crc

    def _sectors(self, page: int) -> range:
        return range(page * PAGE_BLOCKS, min((page + 1) * PAGE_BLOCKS, self._card.sectors()))

    def _forget(self) -> None:
        """Removing the list, which goes first, is what makes a change final."""
        self._saved, self._written = set(), set()
        for name in sorted(list_folder(self._folder), reverse=True):
            os.remove(self._folder + "/" + name)


def _crc(data: bytearray) -> bytes:
    return ("%08x" % crc32(data)).encode()
