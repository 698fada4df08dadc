"""The site, trap and fish class of each row, spelled alike in all the tables of a study."""

from collections import defaultdict

from smolttrap.names import Spellings
from smolttrap.readers.names import identifier, origin
from smolttrap.readers.tables.table import Table
from smolttrap.study import FishClass


class Names:
    def __init__(self) -> None:
        self._spellings: defaultdict[str, Spellings] = defaultdict(Spellings)

    def of(self, table: Table, column: str) -> list[str]:
        texts = table.texts(column)
        spelled = {text: self._spellings[column][identifier(text)] for text in dict.fromkeys(texts)}
        return [spelled[text] for text in texts]

    def classes(self, table: Table) -> list[FishClass]:
        rows = list(
            zip(self.of(table, "species"), table.texts("origin"), self.of(table, "stage"), strict=True)
        )
        classes = {row: FishClass(row[0], origin(row[1]), row[2]) for row in set(rows)}
        return [classes[row] for row in rows]
