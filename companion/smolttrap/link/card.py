"""Pulling from a card without its station. Nothing is written to the card."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from smolttrap.errors import SmolttrapError
from smolttrap.link.fat_image import FatImage, NotFat32Error
from smolttrap.link.virtual_folder import CARD_FOLDER, CARD_IMAGE, FLASH_FOLDER
from smolttrap.notices import Notice, Remedy
from smolttrap.progress import Progress
from smolttrap.store.intake import Intake, ingest
from smolttrap.store.project import Project
from smolttrap.store.pulls import PullSummary, finish_pull
from trapschema import layout
from trapschema.layout import BLOCK_BYTES, Block

_SCAN_BYTES = 4 << 20
_VERSIONED_NAME = re.compile(r"v(\d+)-.*\.txt", re.IGNORECASE)

Files = dict[str, Callable[[], bytes]]  # each file's name, and how to read it


@dataclass
class _Reading:
    """Parts to ingest one after another, and what to tell the user."""

    parts: list[Callable[[], Iterator[bytes]]] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


def pull_card(project: Project, folder: Path | str, progress: Progress | None = None) -> PullSummary:
    """Read a station's card. Records that the project holds already are not added again.

    A folder with no station's records raises `SmolttrapError`. Lines that cannot be read are set aside.

    Parameters
    ----------
    project
        An open `Project`.
    folder
        A card, a copy of its SMOLT folder, an image of it, or a virtual station's folder.
    progress
        Called with the work done and the work in all.

    Returns
    -------
    PullSummary
        The fields of the JSON of `pull`, such as `new_records`, `traps`, `holes` and `notices`.

    Examples
    --------
    >>> import smolttrap
    >>> project = smolttrap.Project.create("mill")
    >>> from smolttrap.virtual.station import VirtualStation  # in place of a real one
    >>> with VirtualStation("box") as box:
    ...     pass
    >>> [smolttrap.pull_card(project, "box").new_records > 0 for _ in range(2)]
    [True, False]
    """
    path, intake, reading = Path(folder), Intake(), _Reading()
    if not path.exists():
        raise SmolttrapError(
            f"There is no {path}.", "Name the card's drive or folder, such as E:\\.", code="bad-path"
        )
    with ExitStack() as stack:
        _find_parts(path, reading, stack)
        for done, lines in enumerate(reading.parts, 1):
            ingest(project, lines(), str(path), intake)
            if progress:
                progress(done, len(reading.parts))
    if not (
        intake.new
        or intake.known
        or intake.set_aside
        or any(one.severity == "problem" for one in reading.notices)
    ):
        raise SmolttrapError(
            f"{path} holds no station's records.",
            f"Name the card's drive or its {layout.FOLDER} folder.",
            code="not-a-card",
        )
    summary = finish_pull(project, intake, str(path))
    summary.tell(*dict.fromkeys(reading.notices))
    return summary


def _find_parts(path: Path, reading: _Reading, stack: ExitStack) -> None:
    inner = (layout.FOLDER, CARD_IMAGE, CARD_FOLDER)
    card = next((path / name for name in inner if (path / name).exists()), path)
    try:
        files = _files_in_folder(card) if card.is_dir() else _files_in_image(card, stack)
    except NotFat32Error:
        files = {}
        reading.parts.append(partial(_salvaged_lines, card))
        reading.notices.append(
            Notice(
                "card-searched",
                f"{card} has no sound FAT32 file system, so all of it was searched for records. Any that "
                "were deleted from it earlier have been pulled too.",
            )
        )
    segments: dict[tuple[int, str], list[Callable[[], bytes]]] = defaultdict(list)
    for name, read in sorted(files.items()):
        if segment := layout.parse_segment_name(name):
            segments[segment].append(partial(_read_copy, name, read, reading))
        elif (versioned := _VERSIONED_NAME.fullmatch(name)) and int(versioned[1]) > layout.LAYOUT_VERSION:
            reading.notices += [
                Notice(
                    "newer-format",
                    f"{card} has files in a newer format.",
                    Remedy("Upgrade smolttrap, then pull again."),
                    "problem",
                )
            ]
    reading.parts += [partial(_segment_lines, *segment, copies) for segment, copies in segments.items()]
    if spilled := [file for file in (path / FLASH_FOLDER).glob("spill/*") if file.name.isdigit()]:
        reading.parts.append(
            lambda: (line for file in spilled for line in layout.split_lines(file.read_bytes()))
        )


def _files_in_folder(card: Path) -> Files:
    folder = next(
        (inner for inner in card.iterdir() if inner.name.upper() == layout.FOLDER and inner.is_dir()), card
    )
    return {file.name: file.read_bytes for file in folder.iterdir()}


def _files_in_image(path: Path, stack: ExitStack) -> Files:
    image = FatImage(stack.enter_context(path.open("rb")))
    folders = [entry for entry in image.entries(image.root) if entry.name.upper() == layout.FOLDER]
    entries = [entry for folder in folders if folder.is_folder for entry in image.entries(folder)]
    return {entry.name: partial(image.contents, entry) for entry in entries}


def _read_copy(name: str, read: Callable[[], bytes], reading: _Reading) -> bytes:
    try:
        return read()
    except (OSError, NotFat32Error):
        reading.notices.append(
            Notice("card-trouble", f"{name} on the card cannot be read.", Remedy("Stop using this card."))
        )
        return b""


def _segment_lines(first: int, key: str, copies: list[Callable[[], bytes]]) -> Iterator[bytes]:
    """Each block from its better copy. Of one spoiled in both, every line, for the store to judge."""
    files = [read() for read in copies]
    for index in range(-(-max(map(len, files)) // BLOCK_BYTES) - layout.PAGE_BLOCKS):
        at = layout.block_offset(index)
        sectors = list(dict.fromkeys(file[at : at + BLOCK_BYTES] for file in files))
        if block := layout.better_copy(
            key, first + index, [layout.unpack_block(sector) for sector in sectors]
        ):
            yield from block.lines()
        else:
            ending = f"#{key} {first + index:07d} ".encode()
            ours = [sector[: layout.PAYLOAD_BYTES] for sector in sectors if ending in sector]
            yield from dict.fromkeys(line for payload in ours for line in layout.split_lines(payload))


def _salvaged_lines(image: Path) -> Iterator[bytes]:
    """Every block says what it is, so it can be found without the file system."""
    taken: dict[tuple[str, int], int] = {}
    for block in _scan(image):
        already = taken.get((block.key, block.number), 0)
        yield from block.lines()[already:]
        taken[block.key, block.number] = max(already, len(block.lines()))


def _scan(image: Path) -> Iterator[Block]:
    with image.open("rb") as file:
        while chunk := file.read(_SCAN_BYTES):
            for sector in re.finditer(b"#", chunk[layout.PAYLOAD_BYTES :: BLOCK_BYTES]):
                at = sector.start() * BLOCK_BYTES
                if block := layout.unpack_block(chunk[at : at + BLOCK_BYTES]):
                    yield block
