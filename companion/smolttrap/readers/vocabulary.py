"""The columns that our own tables share, with the names that people also give them."""

from smolttrap.readers.tables.columns import Column

RELEASED = Column(
    "released",
    (
        *(
            "marks released",
            "marked released",
            "marked and released",
            "marked fish released",
            "fish released",
        ),
        *("marked", "marks", "releases", "release", "marked fish", "tagged", "n1", "M"),
    ),
    required=True,
)
RECAPTURED = Column(
    "recaptured",
    (
        *("recaptures", "recaps", "recap", "recapture", "recapped", "marks recaptured", "marked recaptured"),
        *("fish recaptured", "recaptured fish", "recovered", "recoveries", "m2", "m", "R", "r"),
    ),
)
UNMARKED = Column(
    "unmarked",
    (
        *("unmarked catch", "unmarked fish", "unmarked caught", "unmarked captured", "unmarks", "untagged"),
        *(
            "catch",
            "daily catch",
            "caught",
            "fish caught",
            "captured",
            "captures",
            "count",
            "u2",
            "u",
            "U",
            "C",
        ),
    ),
    required=True,
)
HELD = Column("held", ("fish held", "retained"))
SURVIVED = Column("survived", ("survivors", "alive"))
SITE = Column("site", ("site name", "trap site"))
TRAP = Column("trap", ("trap name", "trap id"))
FISH_CLASS = (
    Column("species", ("common name", "spp")),
    Column("origin", ("fish origin", "rear", "rear type")),
    Column("stage", ("life stage", "age group")),
)
