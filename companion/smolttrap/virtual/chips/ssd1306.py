"""The SSD1306 display controller and a 128×64 panel, from the data sheet's command table."""

WIDTH, PAGES = 128, 8
_ADDRESSING, _COLUMN_RANGE, _PAGE_RANGE, _CHARGE_PUMP, _MULTIPLEX = 0x20, 0x21, 0x22, 0x8D, 0xA8
# How many bytes follow a command.
_ARGUMENTS = dict.fromkeys((_ADDRESSING, _CHARGE_PUMP, _MULTIPLEX, 0x81, 0xD3, 0xD5, 0xD9, 0xDA, 0xDB), 1)
_ARGUMENTS[_COLUMN_RANGE] = _ARGUMENTS[_PAGE_RANGE] = 2
# Commands that come in pairs, differing in their lowest bit but for the scan direction.
_SWITCHES = {0xA0: "mirrored", 0xA4: "all_on", 0xA6: "inverse", 0xAE: "on", 0x2E: "scrolling"}
_HORIZONTAL, _PAGE_MODE = 0, 2


class Ssd1306:
    ADDRESS = 0x3C

    def __init__(self) -> None:
        self.power_up()

    def power_up(self) -> None:
        self._memory = bytearray(b"\x5a\xc3" * (WIDTH * PAGES // 2))  # undefined at first
        self._switches = dict.fromkeys(_SWITCHES.values(), False)
        self._scans_upward = False
        self._set = {
            _ADDRESSING: bytes((_PAGE_MODE,)),
            _COLUMN_RANGE: b"\x00\x7f",
            _PAGE_RANGE: b"\x00\x07",
            _CHARGE_PUMP: b"\x10",
        }
        self._column = self._page = 0
        self._pending = b""

    def picture(self) -> "bytes | None":
        """What the crew sees, laid out as the chip's memory is; None while the panel is dark."""
        switches = self._switches
        if not (switches["on"] and self._set[_CHARGE_PUMP] == b"\x14"):
            return None
        # The common modules are mounted so that the picture is upright with both directions reversed.
        upright = (
            switches["mirrored"] and self._scans_upward and self._set.get(_MULTIPLEX, b"\x3f") == b"\x3f"
        )
        if not upright or switches["all_on"] or switches["inverse"] or switches["scrolling"]:
            raise ValueError("the panel does not show its memory as it is")
        return bytes(self._memory)

    def write(self, data: bytes) -> None:
        control = data[0]
        if control not in (0x00, 0x40):
            raise ValueError("control byte 0x%02x is not modelled" % control)
        for byte in data[1:]:
            (self._store if control else self._command)(byte)

    def read(self, count: int) -> bytes:
        return (b"\x00" if self._switches["on"] else b"\x40") * count

    def _command(self, byte: int) -> None:
        self._pending += bytes((byte,))
        command, arguments = self._pending[0], self._pending[1:]
        if len(arguments) < _ARGUMENTS.get(command, 0):
            return
        self._pending = b""
        if arguments:
            self._set[command] = arguments
            if command == _COLUMN_RANGE:
                self._column = arguments[0]
            elif command == _PAGE_RANGE:
                self._page = arguments[0]
        elif command & 0xFE in _SWITCHES:
            self._switches[_SWITCHES[command & 0xFE]] = bool(command & 1)
        elif command in (0xC0, 0xC8):
            self._scans_upward = command == 0xC8
        elif command != 0x40:  # start at row 0
            raise ValueError("command 0x%02x is not modelled" % command)

    def _store(self, byte: int) -> None:
        self._memory[self._page * WIDTH + self._column] = byte
        first_column, last_column = self._set[_COLUMN_RANGE]
        first_page, last_page = self._set[_PAGE_RANGE]
        self._column += 1
        if self._column > last_column:
            self._column = first_column
            if self._set[_ADDRESSING][0] == _HORIZONTAL:
                self._page = first_page if self._page == last_page else self._page + 1
