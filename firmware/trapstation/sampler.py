"""Reads the sensors on a schedule, without ever waiting for one."""

from trapschema.codec import is_code
from trapschema.kinds import KINDS
from trapstation.devices import DeviceError, ticks_since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from trapschema.settings import Settings
    from trapstation.devices import Board

    Readings = dict[str, int | str]  # a failed sensor's entry is its reason

_FIELDS = {field.name: field for field in KINDS["sample"]}


class Sampler:
    def __init__(self, board: "Board", settings: "Settings") -> None:
        self.latest: Readings = {}
        self.measuring = False
        self._board = board
        self._settings = settings
        self._settle_ms = max([0] + [sensor.settle_ms for sensor in board.sensors.values()])
        self._due = board.ticks_ms()
        self._warming_up = True
        self._start(self._due)

    def poll(self, ticks: int) -> "Readings | None":
        """A sample, when one is complete. The round at boot only feeds the display and the alarms."""
        period = self._settings["sample_s"] * 1000
        waited = ticks_since(ticks, self._due)
        if not self.measuring and waited >= period:
            self._due = ticks_since(ticks, waited % period)  # the last whole period before now
            self._start(ticks)
        if not self.measuring:
            return None
        for sensor in self._board.sensors.values():
            sensor.poll()
        if ticks_since(ticks, self._started) < self._settle_ms:
            return None
        self._finish()
        warming_up, self._warming_up = self._warming_up, False
        return None if warming_up else self.latest

    def _start(self, ticks: int) -> None:
        self.measuring = True
        self._started = ticks
        self._readings: Readings = {}
        for name, sensor in self._board.sensors.items():
            try:
                sensor.start()
            except DeviceError as error:
                self._readings[name] = _reason(error)

    def _finish(self) -> None:
        readings, cone = self._readings, self._board.cone
        for name, sensor in self._board.sensors.items():
            if name not in readings:
                readings[name] = _reading(name, sensor.read)
        if cone:
            readings["rpm_c"] = _reading("rpm_c", cone.rpm_c)
            readings["revs"] = _reading("revs", cone.revs)
        self.latest = readings
        self.measuring = False


def _reading(name: str, read: "Callable[[], int]") -> "int | str":
    try:
        value = read()
    except DeviceError as error:
        return _reason(error)
    return value if _FIELDS[name].low <= value <= _FIELDS[name].high else "range"


def _reason(error: DeviceError) -> str:
    return str(error.reason) if error.args and is_code(str(error.reason)) else "failed"
