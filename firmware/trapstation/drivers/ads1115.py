"""Gauge height from a 4–20 mA pressure transducer, whose current crosses a resistor at A0 of an ADS1115."""

from trapstation.devices import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from trapstation.drivers.i2c import I2CBus

ADDRESS = 0x48
_CONVERSION = 0
_CONFIG = 1
# Convert once, A0 against ground, ±4.096 V, at the slowest rate (which averages ripples), no comparator.
# It reads back the same once the conversion is done.
_CONVERT_ONCE = b"\xc3\x03"
_MICROVOLTS_PER_COUNT = 125
# Outside these a transducer is signalling a fault, or its wires are (NAMUR NE 43).
LOWEST_UA = 3_600
HIGHEST_UA = 21_000


class CurrentLoop:
    settle_ms = 150  # an eighth of a second, by a clock that may be 10% slow

    def __init__(self, bus: "I2CBus", ohms: int, span_mm: int, datum_mm: int) -> None:
        self._bus = bus
        self._ohms = ohms
        self._span_mm = span_mm
        self._datum_mm = datum_mm
        self._word = bytearray(2)

    def start(self) -> None:
        self._bus.write(ADDRESS, _CONFIG, _CONVERT_ONCE)

    def poll(self) -> None:
        """The chip converts by itself."""

    def read(self) -> int:
        word = self._word
        self._bus.read(ADDRESS, _CONFIG, word)
        if word != _CONVERT_ONCE:  # still converting, or reset since `start`
            raise DeviceError("no_conversion")
        self._bus.read(ADDRESS, _CONVERSION, word)
        high, low = word
        counts = (high << 8 | low) - (0x10000 if high & 0x80 else 0)
        microamps = counts * _MICROVOLTS_PER_COUNT // self._ohms
        if microamps < LOWEST_UA:
            raise DeviceError("loop_low")
        if microamps > HIGHEST_UA:
            raise DeviceError("loop_high")
        return self._datum_mm + ((microamps - 4_000) * self._span_mm + 8_000) // 16_000
