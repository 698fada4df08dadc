"""The two files that hold one stretch of the log."""

import os

from trapschema import layout
from trapschema.layout import BLOCK_BYTES, COPIES
from trapstation.devices import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import BinaryIO, Final

    from trapschema.layout import Block
    from trapstation.volume import Volume

_NOTICE = (
    b"smolttrap station log. Read it with: smolttrap pull --card\n"
    b"Records start below, one a line. Files -a and -b are copies. Do not edit or save either.\n"
)
_ST_SIZE: "Final" = 6  # MicroPython's `stat` is a plain tuple
_BLANK = b" " * (BLOCK_BYTES - 1) + b"\n"


class Segment:
    def __init__(self, volume: "Volume", first: int, key: str) -> None:
        self.first = first
        self.key = key
        self.stop = first
        self.whole = False
        self._volume = volume
        self._files: list[BinaryIO | None] = [None, None]
        self._writing = False

    def create(self, blocks: int) -> None:
        """Allocate both files at their full size, so that logging never touches FAT or directory."""
        size = layout.block_offset(blocks) + layout.MARGIN_BYTES
        if not self._volume.has_room(2 * size):
            raise DeviceError("full")
        self._volume.rewrite({self._name(copy): _empty_file(size) for copy in (0, 1)})
        self.measure()

    def measure(self) -> None:
        """Learn how many blocks there is room for, and whether both copies have that room."""
        names = [name.lower() for name in os.listdir(self._volume.folder)]
        sizes = [os.stat(self._path(copy))[_ST_SIZE] if self._name(copy) in names else 0 for copy in (0, 1)]
        self.stop = self.first + layout.blocks_in_file(max(sizes))
        self.whole = sizes[0] == sizes[1]

    def open_for_writing(self) -> None:
        self.close()
        self._writing = True

    def close(self) -> None:
        self._drop(0)
        self._drop(1)

    def read(self, number: int) -> "Block | None":
        return layout.better_copy(self.key, number, self._copies(number))

    def read_settled(self, number: int) -> "Block | None":
        """A block that is no longer being filled: one sound copy is enough."""
        try:
            block = layout.better_copy(self.key, number, [layout.unpack_block(self._sector(0, number))])
        except OSError:
            block = None
        return block or self.read(number)

    def write(self, block: "Block") -> None:
        sector = block.pack()
        self._write(0, block.number, sector)
        self._write(1, block.number, sector)

    def restore(self, number: int) -> None:
        """Make the poorer copy of a block as good as the other."""
        copies = self._copies(number)
        best = layout.better_copy(self.key, number, copies)
        for copy, block in enumerate(copies):
            if best and not (block and block.pack() == best.pack()):
                self._write(copy, number, best.pack())

    def _copies(self, number: int) -> "list[Block | None]":
        """Raises OSError only if neither file can be read."""
        sectors = []
        for copy in (0, 1):
            for _ in range(2):
                try:
                    sectors.append(self._sector(copy, number))
                    break
                except OSError:
                    pass
            else:
                self._volume.probe()
                sectors.append(b"")
        if not (sectors[0] or sectors[1]):
            raise OSError(5)
        return [layout.unpack_block(sector) for sector in sectors]

    def _write(self, copy: int, number: int, sector: bytes) -> None:
        self._volume.write_sector(self._file_at(copy, number), sector)
        # A worn card can accept a write and keep nothing.
        if self._sector(copy, number) != sector:
            raise DeviceError("not_kept")

    def _sector(self, copy: int, number: int) -> bytes:
        try:
            return self._file_at(copy, number).read(BLOCK_BYTES)
        except OSError:
            self._drop(copy)  # FAT refuses a file for good after one error
            raise

    def _file_at(self, copy: int, number: int) -> "BinaryIO":
        file = self._files[copy]
        if file is None:
            path = self._path(copy)
            file = self._files[copy] = open(path, "r+b", 0) if self._writing else open(path, "rb", 0)
        file.seek(layout.block_offset(number - self.first))
        return file

    def _drop(self, copy: int) -> None:
        file, self._files[copy] = self._files[copy], None
        if file is not None:
            self._volume.close(file)

    def _name(self, copy: int) -> str:
        return layout.segment_name(self.first, self.key, COPIES[copy])

    def _path(self, copy: int) -> str:
        return self._volume.folder + "/" + self._name(copy)


def _empty_file(size: int) -> "Iterator[tuple[int, bytes]]":
    """Only its two ends are written: zeroing megabytes over SPI would take too long."""
    yield 0, _NOTICE + _BLANK[len(_NOTICE) :]
    for index in range(1, layout.PAGE_BLOCKS):
        yield index * BLOCK_BYTES, _BLANK
    yield size - BLOCK_BYTES, _BLANK
