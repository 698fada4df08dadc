"""The DS3231 clock, kept in UTC."""

from trapstation.devices import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from trapstation.devices import Civil
    from trapstation.drivers.i2c import I2CBus

ADDRESS = 0x68
_SECONDS, _MINUTES, _HOURS = 0x00, 0x01, 0x02
_DATE, _MONTH, _YEAR = 0x04, 0x05, 0x06
_CONTROL = 0x0E
_STATUS = 0x0F
_OSCILLATOR_STOPPED = 0x80
_TWELVE_HOUR = 0x40
_AFTERNOON = 0x20
# The power-on control value, whose clear top bit keeps the clock running on its cell; then no flags set.
_CONTROL_AND_STATUS = b"\x1c\x00"
_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


class DS3231:
    def __init__(self, bus: "I2CBus") -> None:
        self._bus = bus
        self._registers = bytearray(_STATUS + 1)

    def read(self) -> "Civil":
        registers = self._registers
        self._bus.read(ADDRESS, _SECONDS, registers)  # one burst, which the chip holds steady
        if registers[_STATUS] & _OSCILLATOR_STOPPED:
            raise DeviceError("stopped")
        year = 2000 + _decimal(registers[_YEAR], 0, 99)
        month = _decimal(registers[_MONTH], 1, 12)  # a set century bit fails here: it is not yet 2100
        day = _decimal(registers[_DATE], 1, _DAYS[month - 1] + (month == 2 and year % 4 == 0))
        minute, second = _decimal(registers[_MINUTES], 0, 59), _decimal(registers[_SECONDS], 0, 59)
        return year, month, day, _hour(registers[_HOURS]), minute, second

    def set(self, time: "Civil") -> None:
        year, month, day, hour, minute, second = time
        if not 2000 <= year <= 2099:
            raise DeviceError("range")
        weekday = 1  # never read, but it must be valid
        fields = (second, minute, hour, weekday, day, month, year - 2000)
        self._bus.write(ADDRESS, _SECONDS, bytes(field // 10 << 4 | field % 10 for field in fields))
        # Only now clear the flag, so that a power cut in between leaves the clock distrusted.
        self._bus.write(ADDRESS, _CONTROL, _CONTROL_AND_STATUS)
        # Writing the seconds starts a new second, so the time cannot have moved on yet.
        if self.read() != time:
            raise DeviceError("not_set")


def _hour(register: int) -> int:
    if register & _TWELVE_HOUR:  # left so by other software
        return _decimal(register & 0x1F, 1, 12) % 12 + (12 if register & _AFTERNOON else 0)
    return _decimal(register, 0, 23)


def _decimal(bcd: int, low: int, high: int) -> int:
    value = (bcd >> 4) * 10 + (bcd & 0x0F)
    if bcd & 0x0F > 9 or not low <= value <= high:
        raise DeviceError("garbled")
    return value
