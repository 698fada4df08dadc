"""A season at a station, for the benchmarks. This runs on MicroPython."""

import gc
import os

from smolttrap.virtual.simulated.cards import ImageCard
from tests.station.rig import Rig

PRESSES_A_DAY = 556  # 100,000 in 180 days
END_VISIT = "menu 1 1 2 450 enter enter 1 enter"


def season(folder: str, days: int) -> "dict[str, object]":
    """A sample a minute and a visit a day, in a virtual station's folder, with no restart."""
    rig = Rig(folder, ImageCard(folder + "/card.img"), id="e6614104035f3a9c").boot()
    heap = [0] * days
    for day in range(days):
        end_ms = rig.time.ms() + 86_400_000
        rig.wait(82_800, 60)
        for _ in range(PRESSES_A_DAY):
            assert rig.press("catch") == "catch"
        assert rig.press(END_VISIT) == "saved"
        rig.wait((end_ms - rig.time.ms()) // 1000, 60)
        rig.time.advance(end_ms - rig.time.ms())
        gc.collect()
        heap[day] = gc.mem_alloc()
    storage = rig.station.storage
    assert storage.card_problem is None
    found = {
        "heap": heap,
        "records": rig.station.memory.seq,
        "blocks": storage.log.end,
        "card_bytes": sum(size for _, _, _, size in os.ilistdir(storage.volume.folder)),
        "end_s": rig.time.ms() // 1000,
    }
    rig.switch_off()
    return found
