"""How a source's tables were read, for a terminal."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from smolttrap.cli.output import say

if TYPE_CHECKING:
    from smolttrap.readers.source import Reading


def print_readings(readings: Iterable["Reading"]) -> None:
    for reading in readings:
        say(f"How {reading.source} was read ({reading.format})", "bold")
        for sentence in reading.sentences():
            say(f"  {sentence}")
        say()
