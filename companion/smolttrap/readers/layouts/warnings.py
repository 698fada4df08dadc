"""An export's table of warnings, with the other reading of each doubt."""

import json
from contextlib import suppress
from dataclasses import replace

from smolttrap.notices import SEVERITIES, Notice, Remedy, stored_notice
from smolttrap.readers.layouts.mapped_table import MappedTable
from smolttrap.study import Doubt, Study


def add_warnings(study: Study, source: MappedTable) -> None:
    """Release 1.0 exported their texts alone. If the rest is damaged, the text is what matters."""
    columns = map(source.texts, ("warning", "code", "severity", "remedy", "otherwise"))
    dates, counts = source.table.dates(source.column("date")), source.table.counts(source.column("concerns"))
    rows = zip(source.named("site"), dates, counts, *columns, strict=True)
    for site, date, count, text, code, severity, remedy, otherwise in rows:
        notice = stored_notice(text, site)
        known = next((name for name in SEVERITIES if name == severity), notice.severity)
        notice = replace(notice, code=code or notice.code, severity=known, date=date, count=count)
        with suppress(ValueError, TypeError, KeyError, AttributeError):
            notice = replace(notice, remedy=Remedy.from_json(json.loads(remedy)))
        part = _doubt(notice, otherwise) if otherwise else None
        if part is None:
            study.notices.append(notice)
        elif study.doubts and (doubt := study.doubts[-1]).notice == notice:
            for name in Doubt.ROWS:
                getattr(doubt, name).extend(getattr(part, name))
        else:
            study.doubts.append(part)


def _doubt(notice: Notice, text: str) -> Doubt | None:
    from pydantic import TypeAdapter

    try:
        return TypeAdapter(Doubt).validate_python(json.loads(text) | {"notice": notice})
    except (ValueError, TypeError):
        return None
