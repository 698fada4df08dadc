"""A table that fits itself to its width. A figure is never cut short: it is left out, or scrolled to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rich.cells import cell_len
from rich.text import Text
from textual.coordinate import Coordinate
from textual.message import Message
from textual.widgets import DataTable

from smolttrap.tui.widgets.prose import one_line

_NARROWEST_TEXT = 12
_WIDEST_GAP = 3


@dataclass(frozen=True)
class TableColumn:
    """Short of room, `spare` columns go, the last first. Then `elastic` text is cut, and `brief` serves."""

    heading: str
    cells: Sequence[str]
    left: bool = False
    tones: Sequence[str] = ()
    spare: bool = False
    brief: Sequence[str] = ()
    elastic: bool = False

    @property
    def width(self) -> int:
        return max(map(cell_len, (self.heading, *self.cells)))

    @property
    def least_width(self) -> int:
        return min(self.width, _NARROWEST_TEXT) if self.elastic else self.width


def words(
    heading: str, cells: Sequence[str], tones: Sequence[str] = (), *, spare: bool = False
) -> TableColumn:
    """A column of text that may be cut short."""
    return TableColumn(heading, cells, left=True, tones=tones, spare=spare, elastic=True)


class FittedTable(DataTable[Text]):
    """The row under the cursor has a pointer as well as a colour."""

    class Fitted(Message):
        """The columns were laid out anew."""

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id, cursor_type="row", cell_padding=0)
        self.abbreviated = False
        self._columns: list[TableColumn] = []
        self._fitted_to = 0
        self._pointed = 0

    def show(self, columns: Sequence[TableColumn], row: int | None = None) -> None:
        """The cursor stays where it is, unless a `row` is given."""
        self._columns = list(columns)
        self._fit(self.cursor_row if row is None else row)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """Enter is left to whatever holds the table, which names it in the footer.

        A priority binding there would overtake arrow keys pressed just before, and act on the wrong row.
        """
        return action != "select_cursor"

    def on_resize(self) -> None:
        if self._columns and self.size.width != self._fitted_to:
            self._fit(self.cursor_row)

    def on_data_table_row_highlighted(self) -> None:
        for row, sign in ((self._pointed, " "), (self.cursor_row, "►")):
            if self.is_valid_row_index(row):
                self.update_cell_at(Coordinate(row, 0), Text(sign))
        self._pointed = self.cursor_row

    def _fit(self, row: int) -> None:
        self._fitted_to = self.size.width or self.app.size.width
        room = self._fitted_to - 2  # the pointer and the scroll bar
        columns = self._fitting(room)
        widths = [column.least_width for column in columns]
        for index in sorted(range(len(columns)), key=lambda index: columns[index].width):
            unused = max(room - sum(widths) - len(columns), 0)
            widths[index] = min(columns[index].width, widths[index] + unused)
        gap = min(max((room - sum(widths)) // len(columns), 1), _WIDEST_GAP)
        gaps = [1] + [gap] * (len(columns) - 1)
        self.clear(columns=True)
        self.add_column("", width=1)
        for column, width, gap in zip(columns, widths, gaps, strict=True):
            self.add_column(_cell(column, column.heading, "", width, gap), width=width + gap)
        self._pointed = row = max(min(row, len(columns[0].cells) - 1), 0)
        for index in range(len(columns[0].cells)):
            cells = (
                _cell(column, column.cells[index], column.tones[index] if column.tones else "", width, gap)
                for column, width, gap in zip(columns, widths, gaps, strict=True)
            )
            self.add_row(Text("►" if index == row else " "), *cells)
        self.move_cursor(row=row)
        self.post_message(self.Fitted())

    def _fitting(self, room: int) -> list[TableColumn]:
        def fits(columns: list[TableColumn]) -> bool:
            # A spare column is not worth cutting another's text to the bone.
            generous = any(column.spare for column in columns)
            widths = (min(one.width, 3 * one.least_width) if generous else one.least_width for one in columns)
            return sum(widths) + len(columns) <= room

        columns = list(self._columns)
        while not fits(columns) and (spares := [index for index, one in enumerate(columns) if one.spare]):
            del columns[spares[-1]]
        self.abbreviated = not fits(columns) and any(any(column.brief) for column in columns)
        return (
            [replace(one, cells=one.brief or one.cells) for one in columns] if self.abbreviated else columns
        )


def _cell(column: TableColumn, content: str, tone: str, width: int, gap: int) -> Text:
    text = one_line(content, tone)
    text.truncate(width, overflow="ellipsis")
    text.pad_left(gap if column.left else gap + width - text.cell_len)
    return text
