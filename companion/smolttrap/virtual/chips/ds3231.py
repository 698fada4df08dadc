"""The DS3231 clock's registers, from its data sheet."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from smolttrap.virtual.chips.timeline import Timeline

_SECONDS, _MINUTES, _HOURS, _WEEKDAY, _DATE, _MONTH, _YEAR = range(7)
_CONTROL, _STATUS = 0x0E, 0x0F
_OSF = _EOSC = 0x80
_REGISTERS = 0x13


def _bcd(number: int) -> int:
    return int("%d" % number, 16)


def _number(bcd: int) -> int:
    return bcd // 16 * 10 + bcd % 16


class Ds3231:
    ADDRESS = 0x68

    def __init__(self, time: "Timeline") -> None:
        self._time = time
        self.cell_is_flat = False
        self.frozen = False  # stopped, yet with no flag raised
        self._first_power()

    def preset(self, year: int, month: int, day: int, hour: int, minute: int, second: int) -> None:
        """As if someone had set it earlier."""
        fields = (second, minute, hour, 1, day, month, year - 2000)
        self.write(bytes([_SECONDS] + [_bcd(field) for field in fields]))
        self.registers[_STATUS] &= ~_OSF

    def lose_power(self) -> None:
        if self.cell_is_flat:
            self._first_power()
        elif self.registers[_CONTROL] & _EOSC:
            self.registers[_STATUS] |= _OSF

    def write(self, data: bytes) -> None:
        self._catch_up()
        self._pointer = data[0]
        for byte in data[1:]:
            if self._pointer == _SECONDS:
                self._ticked_us = self._time.now_us  # the countdown chain starts afresh
            elif self._pointer == _STATUS:  # its flags can only be cleared
                byte = byte & 0x08 | byte & self.registers[_STATUS] & 0x83
            self.registers[self._pointer] = byte
            self._pointer = (self._pointer + 1) % _REGISTERS

    def read(self, count: int) -> bytes:
        self._catch_up()
        start, self._pointer = self._pointer, (self._pointer + count) % _REGISTERS
        return bytes(self.registers[(start + index) % _REGISTERS] for index in range(count))

    def _first_power(self) -> None:
        self.registers = bytearray(b"\x00\x00\x00\x01\x01\x01" + bytes(8) + b"\x1c\x88" + bytes(3))
        self._pointer = 0
        self._ticked_us = self._time.now_us

    def _catch_up(self) -> None:
        seconds = (self._time.now_us - self._ticked_us) // 1_000_000
        self._ticked_us += seconds * 1_000_000
        if seconds and not self.frozen:
            minutes = self._carry(_SECONDS, seconds, 60)
            hours = self._carry(_MINUTES, minutes, 60)
            for _ in range(self._carry(_HOURS, hours, 24)):
                self._next_day()

    def _carry(self, register: int, more: int, modulus: int) -> int:
        value = self.registers[register]
        if register == _HOURS and value & 0x40:  # twelve-hour mode
            carry, hour = divmod(_number(value & 0x1F) % 12 + (12 if value & 0x20 else 0) + more, 24)
            self.registers[_HOURS] = 0x40 | (0x20 if hour >= 12 else 0) | _bcd(hour % 12 or 12)
        else:
            carry, rest = divmod(_number(value) + more, modulus)
            self.registers[register] = _bcd(rest)
        return carry

    def _next_day(self) -> None:
        registers = self.registers
        registers[_WEEKDAY] = registers[_WEEKDAY] % 7 + 1
        day = _number(registers[_DATE]) + 1
        month, year = _number(registers[_MONTH] & 0x1F), _number(registers[_YEAR])
        if day > ((28 if year % 4 else 29) if month == 2 else 30 if month in (4, 6, 9, 11) else 31):
            day, month = 1, month % 12 + 1
            year += month == 1
        century = registers[_MONTH] & 0x80 ^ (0x80 if year == 100 else 0)
        registers[_DATE : _YEAR + 1] = bytes((_bcd(day), century | _bcd(month), _bcd(year % 100)))
