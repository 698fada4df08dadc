"""The station's buttons and keypad, and the computer's keys that stand for them."""

from textual.app import ComposeResult
from textual.containers import Grid
from textual.message import Message
from textual.widgets import Button

from trapstation.devices import BUTTONS, KEYPAD

# What is printed on the keypad's keys that are not digits.
_PRINTED = {"class": "A", "code": "B", "dead": "C", "menu": "D", "clear": "*", "enter": "#"}
_BUTTON_KEYS = {"catch": "space", "recap": "r", "mark": "m", "undo": "u"}
KEYBOARD = {
    **{str(digit): str(digit) for digit in range(10)},
    **{_PRINTED[key].lower(): key for key in ("class", "code", "dead", "menu")},
    **{typed: button for button, typed in _BUTTON_KEYS.items()},
    **dict.fromkeys(("asterisk", "backspace", "escape"), "clear"),
    **dict.fromkeys(("number_sign", "enter"), "enter"),
}


class StationKey(Button, can_focus=False):
    class Struck(Message):
        def __init__(self, key: str) -> None:
            super().__init__()
            self.key = key

    def __init__(self, key: str, label: str) -> None:
        super().__init__(label, id=f"key-{key}", compact=True)
        self.active_effect_duration = 0  # a button ignores clicks while it animates, which would lose fish
        self._key = key

    def on_button_pressed(self, event: Button.Pressed) -> None:
        event.stop()
        self.post_message(self.Struck(self._key))


class Buttons(Grid):
    def compose(self) -> ComposeResult:
        for button in BUTTONS:
            yield StationKey(button, f"{button.upper()}\n{_BUTTON_KEYS[button]}")


class KeyPanel(Grid):
    def compose(self) -> ComposeResult:
        for row in KEYPAD:
            for key in row:
                yield StationKey(key, f"{_PRINTED[key]} {key}" if key in _PRINTED else key)
