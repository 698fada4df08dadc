"""The demo: a real season pressed into a virtual station, and pulled from it like any other."""

import datetime as dt
import shutil
import tempfile
from pathlib import Path

from smolttrap.errors import SmolttrapError
from smolttrap.link.configure import settings_from_project
from smolttrap.link.pull import pull_station
from smolttrap.link.virtual_folder import FLASH_FOLDER
from smolttrap.progress import Progress
from smolttrap.season.corrections.actions import confirm
from smolttrap.store.layout import SETTINGS_NAME, is_project
from smolttrap.store.project import Project
from smolttrap.store.pulls import PullSummary
from smolttrap.store.settings import (
    ClassDefinition,
    EstimateChoices,
    Place,
    SeasonRules,
    Settings,
    Site,
    Trap,
)
from smolttrap.virtual.demo_season import MARKS, PLACES, ZONE, Happening, deep_creek_2002
from smolttrap.virtual.station import VirtualStation
from trapschema.settings import changed_settings, default_settings
from trapstation.settings_file import save_settings

NOTE = (
    "Demo. The daily catch and the trials are from Eskelin (2004), coho smolts at Deep Creek, Alaska, 2002. "
    "Sensor traces and the times of visits and recaptures are simulated."
)
_AS_PUBLISHED = "The catch and the fish marked are as published. The times of marking are simulated."
SITE = "Deep Creek"
TRAP = "Screw trap"
SAMPLE_S = 600
_STEPS = 100
_REPLAY_STEPS = 85  # of the progress shown; the rest is the pull


def make_demo(
    folder: Path | str, progress: Progress | None = None, *, micropython: bool | None = None
) -> PullSummary | None:
    """Make the demo project in `folder`. None if it is there already; any other project is refused."""
    folder = Path(folder)
    if is_project(folder):
        with Project.open(folder) as project:
            if project.settings.note == NOTE:
                return None
        raise SmolttrapError(
            f"{folder.resolve()} holds a project of yours.",
            "Give the demo another folder.",
            code="file-exists",
        )
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="smolttrap-demo-", ignore_cleanup_errors=True) as scratch:
        draft = Path(scratch, "project")
        with Project.create(draft, _project_settings()) as project:
            summary = _fill(
                project, Path(scratch, "station"), progress or (lambda done, total: None), micropython
            )
            confirm(project, "marked-not-caught", why=_AS_PUBLISHED, who="Demo")
        if clash := [file.name for file in draft.iterdir() if (folder / file.name).exists()]:
            raise SmolttrapError(
                f"{folder.resolve()} has a {clash[0]} already.",
                "Give the demo another folder.",
                code="file-exists",
            )
        # The settings make it a project, so they go last: an interrupted demo leaves no half season.
        for file in sorted(draft.iterdir(), key=lambda file: file.name == SETTINGS_NAME):
            shutil.move(file, folder / file.name)
    return summary


def _project_settings() -> Settings:
    return Settings(
        name="Deep Creek 2002",
        note=NOTE,
        timezone=ZONE.key,
        marks=MARKS,
        classes=[ClassDefinition(code="coho", species="coho", stage="smolt")],
        sites=[Site(name=SITE)],
        traps=[Trap(name=TRAP, site=SITE)],
        places=[Place(code=code, distance_m=metres) for code, metres in PLACES.items()],
        season=SeasonRules(mark_rest_days=1),  # the study used a clip again after a day and a half
        estimate=EstimateChoices(use_readings=False),  # simulated readings can explain nothing of real fish
    )


def _fill(project: Project, folder: Path, progress: Progress, micropython: bool | None) -> PullSummary:
    season = deep_creek_2002()
    changes = settings_from_project(project.settings, "") | {"name": TRAP, "sample_s": SAMPLE_S}
    folder.mkdir()
    save_settings(str(folder / FLASH_FOLDER), changed_settings(default_settings(), changes))
    start_s = int((season[0].when - dt.timedelta(minutes=1)).timestamp())
    with VirtualStation(folder, micropython=micropython, start_s=start_s) as station:
        _replay(station, season, lambda done, total: progress(_REPLAY_STEPS * done // total, _STEPS))
        now_s = station.settle()

        def pulled(done: int, total: int) -> None:
            progress(_REPLAY_STEPS + (_STEPS - _REPLAY_STEPS) * done // total, _STEPS)

        # The laptop is in 2002 too, or the pull would set the station's clock to today.
        return pull_station(project, station.port, pulled, now=lambda: now_s)


def _replay(station: VirtualStation, season: list[Happening], progress: Progress) -> None:
    for done, happening in enumerate(season, 1):
        station.wait_until(int(happening.when.timestamp()), SAMPLE_S)
        if happening.river:
            station.set_river(**happening.river)
        if happening.keys:
            station.press(*happening.keys)
            station.settle()
            progress(done, len(season))
