"""A recipe as a TOML file: finding it, reading it, and writing it with comments."""

import json
import re
import textwrap
import tomllib
from collections.abc import Collection, Iterator, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

from smolttrap.errors import SmolttrapError
from smolttrap.readers.options import DateOrder, DecimalMark
from smolttrap.readers.recipes import model
from smolttrap.readers.recipes.model import Meaning, Recipe, TableRecipe
from smolttrap.readers.tables import limits
from smolttrap.readers.tables.cells import quoted
from smolttrap.readers.words.headings import named
from smolttrap.wording import listing

RECIPE_NAME = "recipe.toml"
_TABLE_KEYS = (*vars(TableRecipe()), "ignore")
_PREFACE = """\
# How smolttrap reads these tables. Correct what is wrong, and save the file.
# A line that begins with # is a comment. Whatever is left unsaid is worked out from the tables.
# In `file` and `sheet`, * stands for any text, so that the recipe fits next year's files too.
"""


def recipe_path(source: Path) -> Path:
    """Where the recipe of a folder or a file is saved."""
    return source / RECIPE_NAME if source.is_dir() else source.with_name(RECIPE_NAME)


def read_recipe(path: Path) -> Recipe:
    if not path.is_file():
        raise SmolttrapError(f"The recipe {path} does not exist.", "Check the path.", code="bad-path")
    with path.open("rb") as file:
        data = file.read(limits.MOST_RECIPE_BYTES + 1)
    try:
        if len(data) > limits.MOST_RECIPE_BYTES:
            raise ValueError(f"it is over the limit of {limits.MOST_RECIPE_BYTES // limits.MEGABYTE} MB")
        document = tomllib.loads(_decoded(data))
    except (ValueError, RecursionError) as problem:
        raise SmolttrapError(
            f"{path} cannot be read as a recipe: {problem}.",
            "Mend that line. Text goes between quotation marks.",
            code="bad-recipe",
        ) from None
    checker = _Checker()
    recipe = checker.recipe(document)
    if checker.faults:
        raise SmolttrapError(
            f"{path}: {' '.join(checker.faults[:20])}", "Correct the recipe.", code="bad-recipe"
        )
    recipe.source = str(path)
    return recipe


def _decoded(data: bytes) -> str:
    """Notepad saves any of these."""
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


class _Checker:
    """Builds the recipe, and gathers every fault of it."""

    def __init__(self) -> None:
        self.faults: list[str] = []
        self._where = ""

    def recipe(self, document: dict[str, Any]) -> Recipe:
        self._keys(document, ("table", "date_order", "decimal", "encoding"))
        order: Any = self._choice(document.get("date_order", ""), get_args(DateOrder), "date_order")
        decimal: Any = self._choice(document.get("decimal", ""), get_args(DecimalMark), "decimal")
        recipe = Recipe([], order or None, decimal or None, self._text(document.get("encoding", "")) or None)
        tables = document.get("table", [])
        for number, table in enumerate(tables if isinstance(tables, list) else [tables], 1):
            self._where = f"In table {number}, "
            recipe.tables.append(self._table(self._mapping(table, "table")))
        return recipe

    def _table(self, given: dict[str, Any]) -> TableRecipe:
        self._keys(given, _TABLE_KEYS)

        def part(name: str) -> Iterator[tuple[str, Any]]:
            return iter(self._mapping(given.get(name, {}), name).items())

        columns = {heading: self._meaning(heading, meaning) for heading, meaning in part("columns")}
        return TableRecipe(
            file=self._text(given.get("file", "*")),
            sheet=self._text(given.get("sheet", "")),
            holds=self._choice(given.get("holds", ""), model.ROLES, "holds"),
            heading_row=self._number(given, "heading_row", limits.MOST_HEADING_ROW),
            heading_rows=self._number(given, "heading_rows", 3),
            columns=columns | dict.fromkeys(self._texts(given.get("ignore", [])), Meaning(model.IGNORE)),
            every_row=self._facts(dict(part("every_row"))),
            values={
                heading: {old: self._text(new) for old, new in self._mapping(pairs, heading).items()}
                for heading, pairs in part("values")
            },
            keep={heading: self._texts(texts) for heading, texts in part("keep")},
            drop={heading: self._texts(texts) for heading, texts in part("drop")},
            fill_down=self._texts(given.get("fill_down", [])),
            recaptures=self._choice(
                given.get("recaptures", ""), (model.LATER_ROWS, model.SAME_ROW), "recaptures"
            ),
            counts=self._choice(given.get("counts", ""), model.COUNTINGS, "counts"),
            outages=self._flag(given, "outages"),
            like_rows=self._flag(given, "like_rows"),
            adds=self._flag(given, "adds"),
        )

    def _meaning(self, heading: str, given: Any) -> Meaning:
        facts = dict(given) if isinstance(given, dict) else {"is": given}
        name = self._text(facts.pop("is", "unmarked"))
        meaning = named(name)
        if meaning is None:
            self._choice(name or " ", model.NAMES, f"the column {quoted(heading)}")
            return Meaning(model.IGNORE)
        if facts and meaning.name not in model.COUNTS:
            self._fault(f"the column {quoted(heading)} holds no counts, so it cannot have {listing(facts)}.")
        return Meaning(meaning.name, self._facts(facts), meaning.unit)

    def _facts(self, given: dict[str, Any]) -> dict[str, str]:
        self._keys(given, model.FACTS)
        facts = {name: self._text(value) for name, value in given.items()}
        for name, form in {
            "year": r"(19|20)\d\d([-/]\d{2,4})?",
            "delay": r"\d\d?",
            "stratum": r"\d{1,6}",
        }.items():
            if name in facts and not re.fullmatch(form, facts[name], re.ASCII):
                self._fault(f"{quoted(facts[name])} is not a {name}.")
        return facts

    def _fault(self, text: str) -> None:
        self.faults.append(self._where + text if self._where else text[0].upper() + text[1:])

    def _keys(self, given: Mapping[str, Any], known: Collection[str]) -> None:
        for name in given:
            if name not in known:
                self._fault(f"there is no key {quoted(name)}. {_hint(name, known)}")

    def _choice(self, value: Any, known: Collection[str], what: str) -> str:
        text = self._text(value)
        if text and text not in known:
            self._fault(f"{what} cannot be {quoted(text)}. {_hint(text, known)}")
        return text

    def _mapping(self, value: Any, what: str) -> dict[str, Any]:
        if isinstance(value, dict):
            return value
        self._fault(f"{quoted(what)} must be a section of NAME = VALUE lines.")
        return {}

    def _text(self, value: Any) -> str:
        if isinstance(value, dict | list):
            self._fault(f"{quoted(str(value))} must be one piece of text.")
            return ""
        return str(value).lower() if isinstance(value, bool) else str(value)

    def _texts(self, value: Any) -> list[str]:
        return [self._text(one) for one in (value if isinstance(value, list) else [value])]

    def _number(self, given: Mapping[str, Any], name: str, most: int) -> int | None:
        value = given.get(name)
        if value is None or (type(value) is int and 1 <= value <= most):
            return value
        self._fault(f"{name} must be a whole number from 1 to {most}.")
        return None

    def _flag(self, given: Mapping[str, Any], name: str) -> bool | None:
        value = given.get(name)
        if value is None or isinstance(value, bool):
            return value
        self._fault(f"{name} must be true or false.")
        return None


def _hint(word: str, known: Collection[str]) -> str:
    near = get_close_matches(word[:50], list(known), 1)
    return f"Is {near[0]!r} meant?" if near else f"The choices are {listing(known, 14)}."


def recipe_text(recipe: Recipe, comments: Sequence[Sequence[str]] = ()) -> str:
    """`comments` go with the tables, in their order."""
    lines = [_PREFACE]
    lines += _pairs({name: getattr(recipe, name) for name in ("date_order", "decimal", "encoding")})
    for table, remarks in zip(recipe.tables, comments or [()] * len(recipe.tables), strict=True):
        lines += ["", "[[table]]", *(line for remark in remarks for line in _comment(remark))]
        lines += _table_lines(table)
    choices = (f"{name}: {about}" for name, about in model.NAMES.items())
    lines += ["", *_comment(f"A table holds one of: {', '.join(model.ROLES)}.")]
    return "\n".join([*lines, *_comment(f"A column is one of: {'; '.join(choices)}."), ""])


def _table_lines(table: TableRecipe) -> Iterator[str]:
    yield from _pairs({"file": table.file, "sheet": table.sheet or None})
    if table.holds:
        yield f"holds = {_toml(table.holds)}  # {model.ROLES[table.holds]}"
    plain = ("heading_row", "heading_rows", "like_rows", "adds", "outages")
    yield from _pairs({name: getattr(table, name) for name in plain})
    lists = {
        "recaptures": table.recaptures,
        "counts": table.counts,
        "fill_down": table.fill_down,
        "ignore": table.headings(model.IGNORE),
    }
    yield from _pairs({name: value or None for name, value in lists.items()})
    if used := {heading: one for heading, one in table.columns.items() if one.name != model.IGNORE}:
        yield "[table.columns]"
        for heading, one in used.items():
            name = f"{one.name.partition('_')[0]}_{one.unit}" if one.unit else one.name
            value = {"is": name, **one.facts} if one.facts else name
            yield f"{_key(heading)} = {_toml(value)}  # {model.NAMES[one.name]}"
    sections: dict[str, Mapping[str, Any]] = {
        "every_row": table.every_row,
        "keep": table.keep,
        "drop": table.drop,
    }
    sections |= {f"values.{_key(heading)}": pairs for heading, pairs in table.values.items()}
    for name, pairs in sections.items():
        if pairs:
            yield from (f"[table.{name}]", *_pairs(pairs))


def _pairs(values: Mapping[str, Any]) -> list[str]:
    return [f"{_key(name)} = {_toml(value)}" for name, value in values.items() if value is not None]


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) else _toml(name)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value))} }}"
    # JSON's strings, numbers and lists are TOML's too, but for this one character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _comment(text: str) -> list[str]:
    clean = "".join(character if character.isprintable() else " " for character in text)
    return [f"# {line}" for line in textwrap.wrap(clean, 108)]
