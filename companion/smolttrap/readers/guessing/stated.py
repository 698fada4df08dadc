"""What the user has said of each table: in a recipe, and over that in the options."""

from copy import deepcopy

from smolttrap.names import name_key
from smolttrap.notices import Remedy
from smolttrap.readers.guessing.draft import Draft
from smolttrap.readers.options import ReadOptions, pairs_of
from smolttrap.readers.raw_table import RawTable
from smolttrap.readers.recipes import model
from smolttrap.readers.recipes.model import IGNORE, Meaning, Recipe, TableRecipe
from smolttrap.readers.recipes.rows import value_key
from smolttrap.readers.tables.cells import quoted
from smolttrap.readers.tables.grids import TablePlace
from smolttrap.readers.tables.numbers import is_number
from smolttrap.readers.words.headings import counts_in, named
from smolttrap.readers.words.traps import state_of
from smolttrap.wording import listing

_NAMED = ("site", "release_site", "trap", "species", "stage", "class")


def entry_for(place: TablePlace, recipe: Recipe, options: ReadOptions) -> TableRecipe:
    """The recipe's entry that names the table most exactly, or an empty one."""
    fitting = [entry for entry in recipe.tables if entry.fits(place)]
    fitting.sort(key=lambda entry: -len((entry.file + entry.sheet).replace("*", "")))
    entry = deepcopy(fitting[0]) if fitting else TableRecipe(place.path.name, place.sheet or "")
    if {name_key(name) for name in (place.path.name, place.name)} & set(map(name_key, options.ignore)):
        entry.holds = "nothing"
    return entry


def named_columns_of(options: ReadOptions) -> dict[str, Meaning]:
    """By heading. Several columns of one count are each of the fish that its heading names."""
    meanings = dict.fromkeys(options.ignore, Meaning(IGNORE))
    pairs = pairs_of(options.columns)
    for name, heading in pairs:
        if meaning := named(name):
            is_one_of_several = meaning.name in model.COUNTS and sum(other == name for other, _ in pairs) > 1
            meanings[heading] = (
                Meaning(meaning.name, counts_in(heading)[0].facts) if is_one_of_several else meaning
            )
    return meanings


def draft_of(raw: RawTable, entry: TableRecipe, options: ReadOptions) -> Draft:
    """With every heading as the table spells it.

    One that the recipe relies on and the table lacks is a question.
    """
    needed = [heading for heading, one in entry.columns.items() if one.name != IGNORE and not one.facts]
    lacking = [one for one in dict.fromkeys((*needed, *entry.keep, *entry.drop)) if raw.find(one) is None]
    given = {
        own: meaning for heading, meaning in named_columns_of(options).items() if (own := raw.find(heading))
    }
    replaced = {meaning.name for meaning in given.values()} - {IGNORE}
    entry.columns = {heading: one for heading, one in entry.columns.items() if one.name not in replaced}
    for part in (entry.columns, entry.values, entry.keep, entry.drop):
        spelled = {own: value for heading, value in part.items() if (own := raw.find(heading))}
        part.clear()
        part.update(spelled)  # type: ignore[arg-type]
    entry.columns |= given
    entry.fill_down = list(filter(None, map(raw.find, entry.fill_down)))
    draft = Draft(raw, entry)
    if lacking and entry.holds != "nothing":
        draft.ask(
            f"the recipe names the column {listing(map(quoted, lacking))}, but the headings are "
            f"{listing(map(quoted, raw.headings), 12)}.",
            Remedy("Correct the recipe."),
            code="bad-recipe",
        )
    return draft


def state_values(draft: Draft, options: ReadOptions) -> None:
    """A value that the options explain is explained in each column that could have such a meaning."""
    for text, meaning in options.values.items():
        names: tuple[str, ...] = ()
        if meaning in model.EVENTS:
            names += ("event", "mark", "category", "tagged", "recapture flag")
        if meaning in model.STATES or is_number(meaning):
            names += (
                "fished",
                "hours",
                "status",
                "cone",
                "effort",
                *(() if is_number(text) else model.COUNTS),
            )
        if meaning in ("natural", "hatchery", model.NO_MARK):
            names += ("origin", "clipped", "mark")
        names += _NAMED if not names or (is_number(meaning) and not state_of(text)) else ()
        for heading in draft.recipe.headings(*names) + draft.sensed(*names):
            for own in [own for own in draft.sample(heading) if value_key(own) == value_key(text)]:
                for recipe in (draft.stated, draft.recipe):
                    recipe.values.setdefault(heading, {})[own] = meaning
