"""The board's end of `smolttrap station selftest`. No step stores anything, or takes over two seconds."""

from trapstation.devices import TONES, DeviceError
from trapstation.views import PageView

TYPE_CHECKING = False
if TYPE_CHECKING:
    from trapstation.board import Board
    from trapstation.drivers import Time


def run_step(board: "Board", time: "Time", step: str) -> "dict[str, object]":
    """What the step found, or its `problem`. The steps are the fitted sensors' fields, and those below."""
    try:
        if step in board.sensors:
            sensor = board.sensors[step]
            sensor.start()
            time.sleep_ms(sensor.settle_ms)
            return {"value": sensor.read()}
        if step == "clock":
            before = board.rtc.read()
            time.sleep_ms(1_100)
            return {"problem": "frozen"} if board.rtc.read() == before else {}
        if step == "card":
            board.card.readblocks(0, bytearray(512))
            return {"megabytes": board.card.sectors() // 2_048}
        if step == "display":
            _show(board, "All four lines", "should be clear", "and upright.", "0123456789")
            return {}
        if step == "cone" and board.cone:
            return {"closed": board.cone.closed(), "pulses": board.cone.pulses}
        if step == "keys":
            return _keys(board)
        if step in TONES:
            board.buzzer.play(step)
            return {}
    except DeviceError as error:
        return {"problem": error.reason}
    raise ValueError("this station has no self-test step %r" % step)


def _keys(board: "Board") -> "dict[str, object]":
    pressed = []
    while key := board.keys.take():
        pressed.append(key)
    if pressed:
        board.buzzer.play("click")
        try:
            _show(board, "Key: " + pressed[-1], "", "No fish are", "being counted.")
        except DeviceError:
            pass  # the display has a step of its own
    return {"pressed": pressed, "held": board.keys.held()}


def _show(board: "Board", *lines: str) -> None:
    board.display.wake()
    board.display.tend()
    board.display.show(PageView("SELF-TEST", lines))
