"""The ADS1115 converter's registers, from its data sheet, with a current loop's resistor on A0."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from smolttrap.virtual.chips.timeline import Timeline

_FULL_SCALE_MV = (6_144, 4_096, 2_048, 1_024, 512, 256, 256, 256)
_SAMPLES_PER_S = (8, 16, 32, 64, 128, 250, 475, 860)
_SUPPLY_UV = 3_300_000
_CONVERSION, _CONFIG = 0, 1


class Ads1115:
    ADDRESS = 0x48

    def __init__(self, time: "Timeline", ohms: int) -> None:
        self._time = time
        self._ohms = ohms
        self.microamps = 8_000
        self.power_up()

    def power_up(self) -> None:
        self._registers = [0x0000, 0x8583, 0x8000, 0x7FFF]
        self._pointer = 0
        self._done_at_us: int | None = None

    def write(self, data: bytes) -> None:
        self._pointer = data[0] & 3
        if len(data) == 3 and self._pointer != _CONVERSION:
            word = data[1] << 8 | data[2]
            self._registers[self._pointer] = word
            if self._pointer == _CONFIG and word & 0x8000:
                # Its oscillator is at the slow end of its tolerance.
                self._done_at_us = self._time.now_us + 1_111_111 // _SAMPLES_PER_S[word >> 5 & 7]

    def read(self, count: int) -> bytes:
        if self._done_at_us is not None and self._time.now_us >= self._done_at_us:
            self._registers[_CONVERSION], self._done_at_us = self._convert() & 0xFFFF, None
        word = self._registers[self._pointer]
        if self._pointer == _CONFIG:
            word = word & 0x7FFF | (0x8000 if self._done_at_us is None else 0)
        return bytes((word >> 8, word & 0xFF))[:count]

    def _convert(self) -> int:
        config = self._registers[_CONFIG]
        microvolts = min(self.microamps * self._ohms, _SUPPLY_UV) if config >> 12 & 7 == 0b100 else 0
        return max(-0x8000, min(0x7FFF, microvolts * 0x8000 // (1_000 * _FULL_SCALE_MV[config >> 9 & 7])))
