"""Sets of time, as lists of spans that are in order and do not overlap."""

from bisect import bisect_right
from collections.abc import Iterable
from operator import attrgetter
from typing import NamedTuple


class Span(NamedTuple):
    start: int
    end: int


FOREVER = 1 << 40
ALWAYS = Span(-FOREVER, FOREVER)


def seconds_in(spans: Iterable[Span]) -> int:
    return sum(span.end - span.start for span in spans)


def union(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for span in sorted(span for span in spans if span.start < span.end):
        if joined and span.start <= joined[-1].end:
            joined[-1] = Span(joined[-1].start, max(joined[-1].end, span.end))
        else:
            joined.append(span)
    return joined


def clip(spans: list[Span], window: Span) -> list[Span]:
    """The parts of `spans` inside `window`."""
    inside = []
    for index in range(bisect_right(spans, window.start, key=attrgetter("end")), len(spans)):
        start, end = max(spans[index].start, window.start), min(spans[index].end, window.end)
        if start >= end:
            break
        inside.append(Span(start, end))
    return inside


def intersect(spans: list[Span], others: list[Span]) -> list[Span]:
    return [part for span in spans for part in clip(others, span)]


def subtract(spans: list[Span], others: list[Span]) -> list[Span]:
    left = []
    for span in spans:
        start = span.start
        for other in clip(others, span):
            left.append(Span(start, other.start))
            start = other.end
        left.append(Span(start, span.end))
    return [span for span in left if span.start < span.end]
