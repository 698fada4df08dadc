"""The time of day. The processor's ticks carry it, and the clock chip is believed only while they agree.

An instant is (days since 2000, second of the day), because Unix time overflows a Pico's small integers.
"""

from trapstation.devices import DeviceError, ticks_since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from trapstation.devices import Board, Civil

    Instant = tuple[int, int]

CHECK_EVERY_MS = 10_000
TOLERANCE_S = 5
_DAY_S = 86_400
_DAY_MS = 86_400_000
_DAYS_BEFORE_MONTH = (0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334)


def _days_before(year: int, month: int) -> int:
    years = year - 2000
    leap_day = 1 if month > 2 and years % 4 == 0 else 0
    return years * 365 + (years + 3) // 4 + _DAYS_BEFORE_MONTH[month - 1] + leap_day


def to_civil(instant: "Instant") -> "Civil":
    days, second = instant
    year, month = 2000 + days * 4 // 1461, 12
    while _days_before(year, month) > days:
        month -= 1
    return year, month, days - _days_before(year, month) + 1, second // 3600, second // 60 % 60, second % 60


def to_instant(civil: "Civil") -> "Instant":
    """Raises ValueError unless it is a real time from 2000 to 2099."""
    year, month, day, hour, minute, second = civil
    if 2000 <= year <= 2099 and 1 <= month <= 12 and day >= 1 and 0 <= hour <= 23:
        instant = _days_before(year, month) + day - 1, hour * 3600 + minute * 60 + second
        if to_civil(instant) == tuple(civil):
            return instant
    raise ValueError("there is no such time")


def parse_stamp(stamp: str) -> "Instant":
    year, month, day = stamp[:10].split("-")
    hour, minute, second = stamp[11:19].split(":")
    return to_instant((int(year), int(month), int(day), int(hour), int(minute), int(second)))


def _seconds_ahead(one: "Instant", other: "Instant") -> int:
    """Exact up to a thousand days, which is more than any caller tells apart."""
    (day, second), (other_day, other_second) = one, other
    return max(-1000, min(1000, day - other_day)) * _DAY_S + second - other_second


class Clock:
    _latest: "Instant"
    _ticks: int

    def __init__(self, board: "Board", last_stamp: "str | None") -> None:
        """`last_stamp` is the time of the last record, from which an untrusted clock runs on."""
        self._board = board
        self._checked = board.ticks_ms()
        self._move_to(parse_stamp(last_stamp) if last_stamp else (0, 0))
        self.problem: str | None = None
        self.trusted = False
        self._was_trusted = False
        self._last_lead: int | None = None
        chip = self._read_chip()
        if chip and _seconds_ahead(chip, self.now()) < -TOLERANCE_S:
            self.problem = "went_back"
        elif chip and not (last_stamp and last_stamp.endswith("?")):
            self._trust(max(chip, self.now()))

    def now(self) -> "Instant":
        """Must be called every few days at least, for the ticks wrap."""
        ticks = self._board.ticks_ms()
        elapsed = ticks_since(ticks, self._ticks)
        self._ticks = ticks
        self._ms += elapsed % _DAY_MS
        self._day += elapsed // _DAY_MS + self._ms // _DAY_MS
        self._ms %= _DAY_MS
        # When the chip pulls the time back by a second or two, it stands still instead.
        self._latest = max(self._latest, (self._day, self._ms // 1000))
        return self._latest

    def minutes(self) -> int:
        day, second = self.now()
        return day * 1440 + second // 60

    def stamp(self) -> str:
        return "%04d-%02d-%02dT%02d:%02d:%02d" % to_civil(self.now()) + ("Z" if self.trusted else "?")

    def set(self, instant: "Instant") -> None:
        self._trust(instant)
        self._checked = self._ticks
        try:
            self._board.rtc.set(to_civil(instant))
        except DeviceError as error:
            self.problem = error.reason
            return
        chip = self._read_chip()
        if chip and abs(_seconds_ahead(chip, instant)) > TOLERANCE_S:
            self.problem = "not_set"

    def check(self, ticks: int) -> "str | None":
        """Compare with the chip when that is due. Returns the time replaced, if the chip's was taken up."""
        if ticks_since(ticks, self._checked) < CHECK_EVERY_MS:
            return None
        self._checked = ticks
        chip, now = self._read_chip(), self.now()
        if not chip:
            return None
        lead = _seconds_ahead(chip, now)
        if not self.trusted:
            return self._take_up(chip, lead)
        if abs(lead) > TOLERANCE_S:
            self.trusted, self.problem = False, "jumped" if lead > 0 else "frozen"
            return None
        self.problem = None
        if abs(lead) > 1:
            self._day, second = chip
            self._ms = second * 1000
        return None

    def _take_up(self, chip: "Instant", lead: int) -> "str | None":
        """A chip that was silent at boot is believed once it is seen to run, and is not behind."""
        steady = self._last_lead is not None and abs(lead - self._last_lead) <= 2
        self._last_lead = lead
        if self._was_trusted or not steady or lead < -TOLERANCE_S:
            return None
        was = self.stamp()
        self._trust(chip)
        return was

    def _read_chip(self) -> "Instant | None":
        try:
            civil = self._board.rtc.read()
            year, *_ = civil
            if year > 2000:
                return to_instant(civil)
            self.problem = "reset"
        except DeviceError as error:
            self.problem = error.reason
        except ValueError:
            self.problem = "invalid"
        return None

    def _trust(self, instant: "Instant") -> None:
        self._move_to(instant)
        self.trusted = self._was_trusted = True
        self.problem = None

    def _move_to(self, instant: "Instant") -> None:
        self._latest = instant
        self._day, second = instant
        self._ms = second * 1000
        self._ticks = self._board.ticks_ms()
