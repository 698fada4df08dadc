"""Failures. Each has a notice that names the file, row or device, and the remedy."""

import errno

from smolttrap.estimators.cautions import ImpossibleInputError
from smolttrap.notices import Notice, Remedy


class SmolttrapError(Exception):
    """A file, a project or a station has a problem that the user can mend.

    Parameters
    ----------
    text, remedy, code
        What is wrong, what to do, and a name for it that scripts can rely on. `notice` holds all three,
        and `str()` gives the text and the remedy.

    Examples
    --------
    >>> import smolttrap
    >>> try:
    ...     smolttrap.Project.open("nowhere")
    ... except smolttrap.SmolttrapError as error:
    ...     print(error.notice.code, error.notice.remedy.action)
    not-a-project init
    """

    def __init__(self, text: object = "", remedy: str = "", *, code: str = "error") -> None:
        advice = remedy if isinstance(remedy, Remedy) else Remedy(remedy)
        self.notice = Notice(code, str(text), advice or None, "error")
        super().__init__(str(self.notice))


class UsageError(SmolttrapError):
    """The request itself is wrong, whatever the data. The command line then exits with 2.

    Parameters
    ----------
    text, remedy, code
        As for `SmolttrapError`.

    Examples
    --------
    >>> import smolttrap
    >>> try:
    ...     smolttrap.Options(confidence=95)
    ... except smolttrap.UsageError as error:
    ...     print(error.notice.code)
    bad-option
    """


def explain(error: Exception) -> Notice:
    """Any failure, for the user."""
    if isinstance(error, SmolttrapError):
        return error.notice
    if isinstance(error, ImpossibleInputError):
        return Notice("impossible-counts", str(error), severity="error")
    if isinstance(error, OSError):
        remedy = "Free some space" if error.errno == errno.ENOSPC else "Check the path and its permissions"
        where = f"{error.filename}: " if error.filename else ""
        text = f"{where}{error.strerror or error}."
        return Notice("file-system", text, Remedy(f"{remedy}, then try again."), "error")
    return unexpected(f"{type(error).__name__}: {error}").notice


def unexpected(cause: str) -> SmolttrapError:
    return SmolttrapError(
        f"an unexpected fault ({cause}). Stored data are unharmed.",
        "Set SMOLTTRAP_DEBUG=1, run the command again, and report what it prints.",
        code="unexpected",
    )
