import io
import shutil
from contextlib import redirect_stdout
from dataclasses import replace

import pytest

from smolttrap.analysis.comparison import MethodComparison
from tests.tui.seasons import mill_creek


@pytest.fixture(autouse=True)
def full_font(monkeypatch):
    monkeypatch.setenv("SMOLTTRAP_GLYPHS", "full")


@pytest.fixture
def cli(cli):
    """A running app takes over standard output, so the command's is caught here."""

    def run(*arguments):
        with redirect_stdout(io.StringIO()) as out:
            outcome = cli(*arguments)
        return replace(outcome, out=out.getvalue())

    return run


@pytest.fixture(scope="session")
def _mill_original(tmp_path_factory):
    return mill_creek(tmp_path_factory.mktemp("mill") / "project")


@pytest.fixture
def mill(_mill_original, tmp_path):
    """A project of its own for each test, holding `seasons.mill_creek`."""
    return shutil.copytree(_mill_original, tmp_path / "mill")


@pytest.fixture
def steady_band(monkeypatch):
    """In place of the daily model, whose draws take time and may differ between machines: a fixed band."""

    def widened(figure):
        return {"lower": figure and figure * 0.7, "upper": figure and figure * 1.4}

    def comparison(case, result):
        days = [
            replace(
                day,
                **widened(day.estimate),
                **{f"efficiency_{side}": limit for side, limit in widened(day.efficiency).items()},
            )
            for day in result.days
        ]
        total = replace(
            result.total, **{f"full_{side}": limit for side, limit in widened(result.total.estimate).items()}
        )
        return MethodComparison(
            replace(result, method="daily", total=total, days=tuple(days)), result, "Why they differ."
        )

    monkeypatch.setattr("smolttrap.tui.main_screen.daily_beside_textbook", comparison)
