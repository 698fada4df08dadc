"""What each key does. A tally button counts fish whatever is on the screen, and never a count not typed."""

from trapstation.devices import BUTTONS
from trapstation.menu import Menu
from trapstation.prompts import REFUSED, WAIT
from trapstation.views import COLUMNS, PageView, TallyView

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from trapschema.codec import Value
    from trapschema.settings import Settings
    from trapstation.clock import Clock
    from trapstation.journal import Journal
    from trapstation.memory import Memory
    from trapstation.menu import Dialogue
    from trapstation.prompts import Prompt
    from trapstation.tallies import Step
    from trapstation.views import View

MAX_DIGITS = 5


class Counter:
    def __init__(
        self,
        settings: "Settings",
        clock: "Clock",
        journal: "Journal",
        memory: "Memory",
        status_pages: "Callable[[], list[tuple[str, list[str]]]]",
    ) -> None:
        self._settings = settings
        self._clock = clock
        self._journal = journal
        self._memory = memory
        self._tallies = memory.tallies
        self._menu = Menu(settings, memory.tallies, status_pages)
        self._dialogue: Dialogue | None = None
        self._prompt: Prompt | None = None
        self._digits = ""
        self._dead = False
        self._failed = False
        self._unsure = False  # digits were typed that a tally would not get whole
        self._refused = False
        # The last press may have been stored without its beep.
        step = self._last_step()
        self._note = "Last " + _describe(step) if step else ""

    def press(self, key: str) -> str:
        """Returns the tone to sound."""
        self._failed = self._refused = False
        if key in BUTTONS:
            return self._undo() if key == "undo" else self._tally(key)
        if self._prompt:
            return self._answer(self._prompt, key)
        return "click" if self._edit(key) else "refused"

    def view(self, alarm: str) -> "View":
        if self._failed:
            return PageView("Write it down", ("NOT", "STORED"), urgent=True)
        if self._refused:
            return PageView("Press * first", ("NOT", "COUNTED"), urgent=True)
        if self._prompt:
            return self._prompt.view()
        tallies = self._tallies
        marked, dead = tallies.awaiting_release(tallies.fish, tallies.mark)
        return TallyView(
            tallies.fish,
            tallies.mark,
            catch=tallies.in_visit("catch", tallies.fish),
            recap=tallies.in_visit("recap", tallies.fish),
            marked=max(0, marked - dead),
            entry=self._digits,
            dead=self._dead,
            note=self._note[:COLUMNS],
            alarm=alarm,
        )

    def rest(self) -> None:
        """The crew has gone: what they left half typed must not change tomorrow's first tally."""
        self._close_menu()
        self._digits, self._dead, self._note = "", False, ""

    def check_codes(self) -> None:
        if self._tallies.fish not in self._settings["classes"]:
            self._tallies.fish = self._settings["classes"][0]
        if self._tallies.mark not in self._settings["marks"]:
            self._tallies.mark = self._settings["marks"][0]

    def _tally(self, what: str) -> str:
        if self._unsure or self._digits == "0":
            self._refused = True
            return "refused"
        if self._prompt and not self._prompt.stays_open:
            self._close_menu()
        values: dict[str, Value] = {
            "what": what,
            "count": int(self._digits or "1"),
            "fish": self._tallies.fish,
            "mark": None if what == "catch" else self._tallies.mark,
            "dead": self._dead,
        }
        if not self._save("tally", values):
            return "failure"
        self._digits, self._dead = "", False
        return what

    def _undo(self) -> str:
        """Takes back the last thing done: what is half typed, or else the last record."""
        self._unsure = False
        if self._prompt and self._prompt.clear():
            return "click"
        if self._digits or self._dead or (self._prompt and not self._prompt.stays_open):
            self.rest()
            return "click"
        step = self._last_step() if self._journal.catch_up() else None
        if step is None and not self._journal.blocked():
            self._say("Nothing to undo")
            return "refused"
        if step is None or not self._journal.write("undo", {"of_journal": step.journal, "of_seq": step.seq}):
            self._failed = True
            return "failure"
        self._say("Undid " + _describe(step))
        return "undo"

    def _say(self, note: str) -> None:
        self._note = note
        if self._prompt and self._prompt.stays_open:
            self._prompt.hint = note

    def _edit(self, key: str) -> bool:
        if key.isdigit():
            if len(self._digits) == MAX_DIGITS:
                self._unsure = True
                return False
            self._digits = self._digits.lstrip("0") + key
        elif key == "class":
            self._tallies.fish = _next(self._settings["classes"], self._tallies.fish)
            self._memory.unsaved = True
        elif key == "code":
            self._tallies.mark = _next(self._settings["marks"], self._tallies.mark)
            self._memory.unsaved = True
        elif key == "dead":
            self._dead = not self._dead
        elif key == "clear":
            self.rest()
        elif key == "menu":
            if self._unsure:
                self.rest()
            self._dialogue = self._menu.open()
            self._advance(None)
        else:
            return False
        return True

    def _answer(self, prompt: "Prompt", key: str) -> str:
        if key == "clear" and prompt.clear():
            self._unsure = False
            return "click"
        if key in ("clear", "menu"):
            self._close_menu()
            return "click"
        answer = prompt.press(key)
        if answer is WAIT or answer is REFUSED:
            self._unsure = key.isdigit() or (self._unsure and key != "enter")
            return "click" if answer is WAIT else "refused"
        self._digits, self._dead = "", False  # hidden behind the menu, they would swell a later tally
        tone = self._advance(answer)
        # Whoever has not seen that the menu is open takes its digits for a count.
        self._unsure = key.isdigit() and self._prompt is not None and not self._prompt.stays_open
        return tone

    def _advance(self, answer: object) -> str:
        assert self._dialogue is not None
        tone = "click"
        try:
            wanted = self._dialogue.send(answer)
            while isinstance(wanted, tuple):
                kind, values = wanted
                saved = self._save(kind, values)
                tone = "saved" if saved else "failure"
                wanted = self._dialogue.send(saved)
            self._prompt = wanted
        except StopIteration:
            self._close_menu()
        return tone

    def _close_menu(self) -> None:
        self._dialogue = self._prompt = None
        self._unsure = False

    def _save(self, kind: str, values: "dict[str, Value]") -> bool:
        self._failed = not self._journal.write(kind, values)
        self._say("" if self._failed else "Saved " + _describe(self._tallies.steps[-1]))
        return not self._failed

    def _last_step(self) -> "Step | None":
        return self._tallies.last_step(self._memory.minute(self._clock.minutes()))


def _next(codes: "list[str]", code: str) -> str:
    return codes[(codes.index(code) + 1) % len(codes)] if code in codes else codes[0]


def _describe(step: "Step") -> str:
    kind, fields = step.kind, step.fields
    if kind == "tally":
        return "%s %s" % (fields["count"], "dead" if "dead" in fields else fields["what"])
    if kind == "length":
        return fields["fork_mm"] + " mm"
    if kind == "trap":
        return fields["event"].replace("_", " ")
    return "end visit" if kind == "visit" else kind
