"""Mark-recapture tables: a row per fish, or a row per occasion."""

import re
from collections.abc import Sequence

from smolttrap.errors import SmolttrapError
from smolttrap.notices import Notice, Remedy
from smolttrap.readers.checks import check_at_most
from smolttrap.readers.names import identifier
from smolttrap.readers.surveys.file import COUNT, SurveyFile, labels_in, whole_counts
from smolttrap.readers.tables.cells import key
from smolttrap.readers.tables.columns import Column
from smolttrap.readers.tables.reader import read_table
from smolttrap.readers.tables.table import Table
from smolttrap.surveys.captures import Captures
from smolttrap.wording import count_of, listing

_HISTORIES = (Column("history", ("capture history", "ch")), COUNT)
_OCCASION_COUNTS = (
    Column("occasion", ("sample", "date", "day")),
    Column("caught", ("catch", "captured", "captures", "n", "C")),
    Column("recaptured", ("recaptures", "recaps", "m")),
    Column("released", ("returned", "R")),
    Column("recaptured_later", ("r",)),
)
# Columns that describe a fish, though they may hold nothing but 0 and 1.
_NO_OCCASION = re.compile(
    r"(fish|tag|animal)?(id|no)?|sex|male|female|age|dead|died|mort\w*|site|group|"
    r"species|origin|total|sum|times|n"
)


def read_captures(file: SurveyFile, occasions: Sequence[str] = ()) -> tuple[Captures, list[str]]:
    """The captures, and the names of their occasions. `occasions` chooses the columns of histories."""
    if not occasions and _has_counts(read_table(file.path, _OCCASION_COUNTS, file.options)):
        with file.table(_OCCASION_COUNTS) as table:
            return _occasion_counts(table), labels_in(table, "occasion")
    with file.table(_HISTORIES) as table:
        fish = whole_counts(table, "count") if "count" in table else None
        names, rows = _strings(table) if "history" in table else _columns(file, table, occasions)
        if fish == [sum(row) for row in rows] and len(set(rows)) < len(rows):
            file.notices.append(
                Notice(
                    "columns-unused",
                    f"{table.heading('count')} is how often each fish was caught, so was not used.",
                )
            )
            fish = None
        if never := sum(not any(row) for row in rows):
            file.notices.append(
                Notice("rows-unused", f"{count_of(never, 'row')} with no capture at all counted for nothing.")
            )
        return Captures.from_histories(rows, fish), names


def _has_counts(table: Table) -> bool:
    """Two occasions' histories may well be headed caught and recaptured too."""
    return "caught" in table and "recaptured" in table and not set(table.texts("caught")) <= {"0", "1"}


def _occasion_counts(table: Table) -> Captures:
    caught, recaptured = whole_counts(table, "caught"), whole_counts(table, "recaptured")
    for index, (part, whole) in enumerate(zip(recaptured, caught, strict=True)):
        check_at_most(table, index, ("recaptured", part), ("caught", whole))
    # What became of the last catch changes no figure, so its cells may be blank.
    optional = [
        table.filled(name, [*table.counts(name)[:-1], table.counts(name)[-1] or 0]) if name in table else None
        for name in ("released", "recaptured_later")
    ]
    return Captures.from_counts(caught, recaptured, *optional)


def _columns(
    file: SurveyFile, table: Table, chosen: Sequence[str]
) -> tuple[list[str], list[tuple[int, ...]]]:
    if unknown := [name for name in chosen if name not in table.others]:
        raise SmolttrapError(
            f"{table.place} has no column {unknown[0]!r}. It has {listing(table.others, 12)}.",
            code="missing-column",
        )
    names = list(dict.fromkeys(chosen)) or [name for name in table.others if _is_occasion(table, name)]
    if not names or all(table.heading(name) in ("0", "1") for name in table.others):
        raise SmolttrapError(
            f"{table.place} needs a row of headings, and then either a row per fish with a 0/1 column per "
            "occasion, or a row per occasion with the columns caught and recaptured.",
            code="missing-column",
        )
    if not chosen and (others := [name for name in table.others if name not in names]):
        file.notices.append(
            Notice(
                "columns-unused",
                f"Not taken as occasions: {listing(others)}.",
                Remedy("Choose the occasions if that is wrong.", "option", occasions="A,B,C"),
            )
        )
    return names, list(
        zip(*(table.filled(name, table.parsed(name, _capture)) for name in names), strict=True)
    )


def _is_occasion(table: Table, name: str) -> bool:
    """Mostly 0 and 1. It need not be wholly so, or one slip would drop an occasion in silence."""
    cells = [cell for cell in table.texts(name) if cell]
    ones_and_zeros = sum(identifier(cell) in ("0", "1") for cell in cells)
    return 2 * ones_and_zeros > len(cells) and not _NO_OCCASION.fullmatch(key(name))


def _capture(text: str) -> int:
    if identifier(text) not in ("0", "1"):
        remedy = Remedy("Correct it, or name the occasions' columns.", "option", occasions="A,B,C")
        raise ValueError("is neither 0 nor 1", remedy)
    return int(identifier(text))


def _strings(table: Table) -> tuple[list[str], list[tuple[int, ...]]]:
    texts = table.texts("history")
    occasions = max(map(len, texts))
    for index, text in enumerate(texts):
        if len(text) != occasions or not text or set(text) - {"0", "1"}:
            raise table.error(
                index,
                f"a history needs {occasions} digits, each 0 or 1. A spreadsheet may have dropped its zeros.",
            )
    return [str(number + 1) for number in range(occasions)], [tuple(map(int, text)) for text in texts]
