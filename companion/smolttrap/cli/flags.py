"""The flags that commands share, and the reading of what is typed for them."""

import datetime as dt
import math
from typing import Annotated, Any

import typer

from smolttrap import choices
from smolttrap.errors import UsageError
from smolttrap.readers.options import DateOrder, DecimalMark, ReadOptions


def parse_share(text: str | float) -> float:
    """`0.15`, `15%` or, since no share exceeds 1, plain `15`."""
    written = str(text).strip()
    try:
        value = float(written.removesuffix("%"))
    except ValueError:
        value = math.nan
    share = value / 100 if written.endswith("%") or value > 1 else value
    if not 0 < share <= 1:
        raise typer.BadParameter(f"{text!r} is not a share above 0 and up to 100%. Write it as 0.15 or 15%.")
    return share


def share_option(help: str, default: str | bool = False) -> Any:
    return typer.Option(parser=parse_share, metavar="SHARE", help=help, show_default=default)


def parse_numbers(text: str, what: str, separator: str = ",") -> list[float]:
    """Numbers of 0 or more, as in `20,35,25`. `what` names the argument in an error."""
    try:
        numbers = [float(word.strip().removesuffix("%")) for word in text.split(separator)]
    except ValueError:
        numbers = [math.nan]
    if not all(0 <= number < math.inf for number in numbers):
        raise UsageError(f"{what} takes numbers of 0 or more separated by '{separator}', not {text!r}.")
    return numbers


SELECT, STRATA = "Selecting", "Strata and gaps"


def parse_date(text: str) -> dt.date:
    try:
        return dt.date.fromisoformat(text.strip())
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date. Write it as 2026-05-14.") from None


def date_option(flag: str, help: str, panel: str | None = None) -> Any:
    return typer.Option(flag, parser=parse_date, metavar="DATE", help=help, rich_help_panel=panel)


SiteOption = Annotated[str | None, typer.Option(help="Only this site.", rich_help_panel=SELECT)]
SpeciesOption = Annotated[
    str | None, typer.Option(help="Only this species, with its stages together.", rich_help_panel=SELECT)
]
OriginOption = Annotated[
    str | None, typer.Option(help="Only natural or hatchery fish.", rich_help_panel=SELECT)
]
StageOption = Annotated[str | None, typer.Option(help="Only this life stage or age.", rich_help_panel=SELECT)]
FromOption = Annotated[dt.date | None, date_option("--from", "The first day, as 2026-03-01.", SELECT)]
ToOption = Annotated[dt.date | None, date_option("--to", "The last day.", SELECT)]
TrialsWhereOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="COLUMN=VALUE",
        help="Use only these trials, as in period=night or distance_m=400. Repeat it to narrow further.",
        rich_help_panel=SELECT,
    ),
]
BorrowOption = Annotated[
    str | None,
    typer.Option(metavar="CLASS", help="Also use this species' or class's trials.", rich_help_panel=SELECT),
]
StrataOption = Annotated[
    choices.StrataRule | None,
    typer.Option(
        help="Start strata the day after each release, midway between releases, on Mondays, or on --starts.",
        show_default="release",
        rich_help_panel=STRATA,
    ),
]
StartsOption = Annotated[
    str | None,
    typer.Option(metavar="DATE,DATE", help="The first days of your own strata.", rich_help_panel=STRATA),
]
MinRecapturesOption = Annotated[
    int | None,
    typer.Option(
        min=0,
        metavar="N",
        help="Merge neighbouring strata until each has N recaptures; 0 never merges.",
        show_default=str(choices.MIN_RECAPTURES),
        rich_help_panel=STRATA,
    ),
]
GapsOption = Annotated[
    choices.Gaps | None,
    typer.Option(help="Fill in or ignore time not fished.", show_default="fill", rich_help_panel=STRATA),
]


def given(**values: Any) -> dict[str, Any]:
    """The flags that were given, as fields of `Options`. The rest come from a project's saved choices."""
    options = {name: value for name, value in values.items() if value is not None}
    for name in options.keys() & {"starts", "jump_after", "covariates"}:
        options[name] = tuple(word.strip() for word in options[name].split(",") if word.strip())
    if "starts" in options:
        options["starts"] = tuple(map(parse_date, options["starts"]))
        options.setdefault("strata", "dates")
    if "trials_where" in options:
        options["trials_where"] = tuple(
            name_and_value(pair, "--trials-where") for pair in options["trials_where"]
        )
    return options


def name_and_value(pair: str, what: str) -> tuple[str, str]:
    name, equals, value = pair.partition("=")
    if not equals or not name.strip():
        raise UsageError(f"{what}: {pair!r} is not of the form NAME=VALUE.")
    return name.strip(), value.strip()


_PANEL = "Reading tables"

ColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=HEADING",
        help="Say which column is which, as in unmarked=Smolts. Repeat it for each.",
        rich_help_panel=_PANEL,
    ),
]
DateOrderOption = Annotated[
    DateOrder | None,
    typer.Option(
        "--date-order", help="How to read 03/04/2026.", case_sensitive=False, rich_help_panel=_PANEL
    ),
]
DecimalOption = Annotated[
    DecimalMark | None,
    typer.Option(
        "--decimal",
        help="The decimal mark, to read 1,234 or 1.234.",
        case_sensitive=False,
        rich_help_panel=_PANEL,
    ),
]
EncodingOption = Annotated[
    str | None,
    typer.Option(
        "--encoding", metavar="NAME", help="The text encoding, such as cp1250.", rich_help_panel=_PANEL
    ),
]
SheetOption = Annotated[
    str | None,
    typer.Option("--sheet", metavar="NAME", help="The sheet of a workbook.", rich_help_panel=_PANEL),
]


def read_options(
    column: list[str] | None,
    date_order: DateOrder | None,
    decimal: DecimalMark | None,
    encoding: str | None,
    sheet: str | None,
    start: dt.date | None = None,
    end: dt.date | None = None,
) -> ReadOptions:
    columns = {}
    for pair in column or ():
        name, _, heading = (part.strip() for part in pair.partition("="))
        if not name or not heading:
            raise UsageError(f"--column {pair} is not of the form NAME=HEADING, as in unmarked=Smolts.")
        columns[name] = heading
    return ReadOptions(columns, date_order, decimal, encoding, sheet, start, end)
