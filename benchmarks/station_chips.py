"""The firmware with its real drivers on the chip models, in modelled time. This runs on MicroPython."""

# ruff: noqa: B905

import json
import random

from smolttrap.virtual.chips.box import Box
from smolttrap.virtual.chips.sdcard import SdCard
from smolttrap.virtual.simulated.cards import ImageCard
from trapschema.protocol import MAX_READ_BLOCKS, pack_request
from trapstation.station import Station

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Bench:
    """A box holding the card and flash of a virtual station's folder."""

    def __init__(self, folder: str) -> None:
        image = ImageCard(folder + "/card.img")
        image.start()
        self.box = box = Box(folder + "/flash")
        box.clock.preset(2027, 1, 1, 0, 0, 0)
        box.slot.insert(SdCard(image, image.sectors()))
        box.cone.turn(600)
        board = box.board()
        self.station = Station(board, box.settings)
        self.boot_ms = box.time.now_ms
        self.beeps: list[int] = []
        play = board.buzzer.play
        board.buzzer.play = lambda tone: (tone == "catch" and self.beeps.append(box.time.now_ms), play(tone))
        self.run(3_000)

    def run(self, ms: int, between_passes: "Callable[[], None]" = lambda: None) -> None:
        end_ms = self.box.time.now_ms + ms
        while self.box.time.now_ms < end_ms:
            self.station.step()
            between_passes()

    def tally(
        self, gaps_ms: "list[int]", between_passes: "Callable[[], None]" = lambda: None
    ) -> "dict[str, object]":
        """Press CATCH after each gap. Returns the waits for the beeps, and how many were not stored."""
        before, start_ms, pressed = self.station.memory.tallies.in_visit("catch"), self.box.time.now_ms, [0]
        for gap in gaps_ms:
            pressed.append(pressed[-1] + gap)
            self.box.press("catch", after_ms=pressed[-1])
        self.run(pressed[-1] + 2_000, between_passes)
        stored = self.station.memory.tallies.in_visit("catch") - before
        assert stored == len(self.beeps) and self.station.storage.card_problem is None
        waits = [beep - start_ms - press for press, beep in zip(pressed[1:], self.beeps)]
        return {"waits": sorted(waits), "lost": len(gaps_ms) - stored}


def boot_ms(folder: str) -> int:
    return Bench(folder).boot_ms


def steady_tallying(folder: str, presses: int) -> "dict[str, object]":
    random.seed(1)
    return Bench(folder).tally([random.randint(100, 700) for _ in range(presses)])


def tallying_during_a_pull(folder: str, presses: int) -> "dict[str, object]":
    bench, reads = Bench(folder), 0

    def ask_for_more() -> None:
        nonlocal reads
        if bench.box.usb.receive() or not reads:
            first = reads * MAX_READ_BLOCKS % 500
            bench.box.usb.send(
                pack_request("a", "read", json.dumps({"first": first, "count": MAX_READ_BLOCKS}))
            )
            reads += 1

    found = bench.tally([100] * presses, ask_for_more)
    return dict(found, blocks=reads * MAX_READ_BLOCKS)


def tallying_through_stalls(folder: str, presses: int) -> "dict[str, object]":
    bench = Bench(folder)
    for second in range(0, presses // 10, 2):
        bench.box.time.after(1_000_000 * second, lambda: setattr(bench.box.slot.card, "stall_us", 500_000))
    return bench.tally([100] * presses)
