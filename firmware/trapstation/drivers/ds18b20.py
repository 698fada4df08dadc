"""One DS18B20 thermometer on a 1-Wire bus, powered by its own third wire."""

from trapstation.devices import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onewire import OneWire

_SKIP_ROM = 0xCC
_CONVERT = 0x44
_READ_SCRATCHPAD = 0xBE
_POWER_ON = 85 * 16  # the chip counts sixteenths of a degree
_COLDEST = -55 * 16
_HOTTEST = 125 * 16


class DS18B20:
    settle_ms = 800  # a conversion takes up to 750

    def __init__(self, bus: "OneWire") -> None:
        self._bus = bus
        self._scratchpad = bytearray(9)

    def start(self) -> None:
        self._command(_CONVERT)
        # A converting chip answers 0. Otherwise we would read the previous temperature again.
        if self._bus.readbit():
            raise DeviceError("no_conversion")

    def poll(self) -> None:
        """The chip converts by itself."""

    def read(self) -> int:
        """Hundredths of a degree Celsius."""
        low, high, _, _, config = self._read_scratchpad()[:5]
        if config & 0x9F != 0x1F:  # fixed bits: a line held low reads as zeros, which pass the CRC
            raise DeviceError("shorted")
        undefined_bits = 3 - (config >> 5)
        sixteenths = (high << 8 | low) >> undefined_bits << undefined_bits
        if sixteenths & 0x8000:
            sixteenths -= 0x10000
        if sixteenths == _POWER_ON:
            raise DeviceError("power_on")
        if not _COLDEST <= sixteenths <= _HOTTEST:
            raise DeviceError("range")
        return (sixteenths * 25 + 2) >> 2

    def _read_scratchpad(self) -> bytearray:
        for _ in range(2):
            self._command(_READ_SCRATCHPAD)
            self._bus.readinto(self._scratchpad)
            if not self._bus.crc8(self._scratchpad):
                return self._scratchpad
        raise DeviceError("crc")

    def _command(self, command: int) -> None:
        if not self._bus.reset():
            raise DeviceError("absent")
        self._bus.writebyte(_SKIP_ROM)
        self._bus.writebyte(command)
