"""Findings for a terminal, and for scripts."""

from typing import Any

from smolttrap.cli.output import say
from smolttrap.cli.remedies import worded
from smolttrap.notices import SEVERITIES, Notice
from smolttrap.wording import count_of, listing

_STYLES = {"problem": "bold red", "warning": "yellow", "note": ""}


def print_findings(findings: list[Notice]) -> None:
    for finding in findings:
        place = finding.trap or finding.site
        heading = f"{finding.severity.upper()}{f' at {place}' if place else ''}"
        say(f"{heading}: {finding.text}", _STYLES[finding.severity])
        say(f"  {worded(finding.remedy)}")
        named = all(ref in str(finding.remedy) for ref in finding.records)
        records = "" if named else f" Records: {listing(finding.records, 4)}"
        say(f"  {finding.code}{f', {finding.date}' if finding.date else ''}.{records}", "dim")


def findings_json(findings: list[Notice]) -> list[dict[str, Any]]:
    """A finding's `remedy` is a text, as release 1.0 fixed it, so the remedy's data stand beside it."""
    return [vars(one) | (one.remedy.as_json() if one.remedy else {}) for one in findings]


def tally(findings: list[Notice]) -> str:
    counts = {severity: sum(finding.severity == severity for finding in findings) for severity in SEVERITIES}
    return listing(count_of(count, severity) for severity, count in counts.items() if count)
