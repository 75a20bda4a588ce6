"""Advice for a refused input, which is tried before it is given.

A refusal brings the options that may settle it. The input is read with each. Where that meets another refusal, its
options are added in turn, so that one message has all that is needed. Readings that give plausible rain are offered.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from weathergen.errors import InputError, held_back
from weathergen.readers.inputs import PER_SERIES, Input
from weathergen.readers.limits import LimitError
from weathergen.readers.refusal import Keywords, ReadError, WayOut
from weathergen.records.glance import Glance, glance
from weathergen.records.headings import understand
from weathergen.records.record import Record

Read = Callable[[Input], Record]

# The work of one search, in the measure of `Input.size`: about two seconds. Counting seconds instead would make
# the advice depend on the machine.
_WORK = 10_000_000
_MOST_OPTIONS, _MOST_OFFERED = 5, 12
_LONGEST_FOOTER = 30  # lines
# Made-up values of what only the user can know. One of four years in a row has its leap days where a table has them.
_STAND_INS = {"start_date": ("2001-01-01", "2002-01-01", "2003-01-01", "2004-01-01"), "time_step": ("1h",)}


@dataclass(frozen=True, order=True)
class _Candidate:
    """A set of options to try. Those with the fewest steps come first.

    Attributes:
        steps: the number of refusals that led to it. A last resort counts for more.
        rank: its place among the candidates of each of those refusals.
        keywords: its options.
        needs: the further options that only the user can know.
        stand_ins: made-up values of those.
        unless: for a last resort, the candidate that it follows. It is not tried if that has led to a reading.
    """

    steps: float = 0
    rank: tuple[int, ...] = ()
    keywords: Keywords = field(default_factory=dict, compare=False)
    needs: Mapping[str, str] = field(default_factory=dict, compare=False)
    stand_ins: Keywords = field(default_factory=dict, compare=False)
    unless: _Candidate | None = field(default=None, compare=False)

    def includes(self, other: _Candidate) -> bool:
        """Whether it has all options of the other."""
        return self.keywords.items() >= other.keywords.items() and self.needs.keys() >= other.needs.keys()


class _Reading(NamedTuple):
    """A candidate that works, the record that it gives, and the notes on what that has lost or changed."""

    candidate: _Candidate
    record: Glance
    losses: Sequence[str]


@contextmanager
def advice(given: Input, read: Read) -> Iterator[None]:
    """Give a refusal in the block its `suggestions` and `ways_out`, by trying options on the input with `read`."""
    try:
        yield
    except ReadError as refusal:
        with held_back(), np.errstate(all="ignore"):
            _advise(refusal, given, read)
        if refusal.suggestions:
            refusal.add_note(f"As keywords, in the error's `suggestions`: {refusal.suggestions}")
        raise


def _advise(refusal: ReadError, given: Input, read: Read) -> None:
    """Search a part of a large input, check on the whole what can be afforded, and put the result on the refusal."""
    first = list(_following(_Candidate(), refusal, given))
    part = given.part(refusal)
    if part is not given and _is_read(part, read):  # the fault lies elsewhere, so anything would seem to work
        first = [candidate for candidate in first if not candidate.unless]
    readings, untried = _search(part, first, read)
    if part is not given and sum(given.size(found.candidate.keywords.get("sheet")) for found in readings) <= _WORK:
        part = given
        readings, untried = _search(given, [reading.candidate for reading in readings] or first, read)
    offered = _ranked(readings)[:_MOST_OFFERED]
    refusal.suggestions = [dict(reading.candidate.keywords) for reading in offered if not reading.candidate.needs]
    refusal.ways_out = _offers(offered, "" if part is given else " (tried on a part)")
    refusal.ways_out += _left_open(untried, refusal, any_offered=bool(offered))


def _is_read(given: Input, read: Read) -> bool:
    """Whether the input is read without further options."""
    with suppress(InputError):
        return given.size() <= _WORK and read(given.with_options({})) is not None
    return False


def _search(given: Input, first: Sequence[_Candidate], read: Read) -> tuple[list[_Reading], list[_Candidate]]:
    """Return the distinct readings that these candidates lead to within `_WORK`, and the candidates left open."""
    queue, tried, work = sorted(first), [], _WORK
    readings: list[_Reading] = []
    untried: list[_Candidate] = []
    while queue:
        candidate = queue.pop(0)
        keywords = {**candidate.keywords, **candidate.stand_ins}
        if (keywords, candidate.needs) in tried or _is_needless(candidate, readings):
            continue
        tried.append((keywords, candidate.needs))
        size = given.size(keywords.get("sheet"))
        if size > work or candidate.needs.keys() - _STAND_INS.keys():
            untried += [] if any(map(candidate.includes, untried)) else [candidate]
            continue
        work -= size
        try:
            trial = given.with_options(keywords)
            reading = _Reading(candidate, glance(read(trial)), trial.log.counts)
        except ReadError as refusal:
            if len(keywords) < _MOST_OPTIONS:
                queue = sorted([*queue, *_following(candidate, refusal, given)])
            continue
        except Exception:  # options that make no sense for a file must not hide why it was refused
            continue
        work -= max(PER_SERIES * reading.record.stations - size, 0)
        is_new = all(reading.record.checksum != other.record.checksum for other in readings)
        if is_new and reading.record.plausible and trial.log.rows_left_out <= trial.log.rows_read / 3:
            readings.append(reading)
    return readings, untried


def _is_needless(candidate: _Candidate, readings: Sequence[_Reading]) -> bool:
    """Whether some of the candidate's options already do, or it is a last resort where something else has worked."""
    found = [reading.candidate for reading in readings]
    last_resort = candidate.unless and any(other.includes(candidate.unless) and not other.needs for other in found)
    return bool(last_resort) or any(map(candidate.includes, found))


def _following(before: _Candidate, refusal: ReadError, given: Input) -> Iterator[_Candidate]:
    """Yield the candidates that add a way out of this refusal to the options that met it."""
    own = list(refusal.tries)
    general = not isinstance(refusal, LimitError)
    if general and "sheet" not in before.keywords:
        own += _sheets(refusal, given)
    for at, added in enumerate([*own, *(_last_resorts(refusal, given) if general else ())]):
        keywords = given.options.added(before.keywords, added)
        if keywords is not None and not keywords.keys() & given.barred:
            steps, unless = (1, None) if at < len(own) else (3.5, before)
            yield replace(before, steps=before.steps + steps, rank=(*before.rank, at), keywords=keywords, unless=unless)
    needs = {**before.needs, **(refusal.needs or {})}
    for at in range(4 if needs != before.needs and not needs.keys() & before.keywords.keys() else 0):
        stand_ins = {name: values[at % len(values)] for name, values in _STAND_INS.items() if name in needs}
        rank = (*before.rank, len(own), at)
        yield _Candidate(before.steps + 1, rank, before.keywords, needs, {**stand_ins, **before.stand_ins})


def _sheets(refusal: ReadError, given: Input) -> list[Keywords]:
    """Return the choices among a workbook's sheets: all but the one at fault, and each by itself."""
    texts = given.texts() if len(given.files) == 1 else []
    sheets = [text.file.sheet for text in texts if text.file.sheet]
    others = [text.file.sheet for text in texts if text.file.sheet and text.file.name != refusal.file]
    choices = [others] if 1 < len(others) < len(sheets) else []
    return [{"sheet": choice} for choice in (*choices, *sheets)] if len(sheets) > 1 else []


def _last_resorts(refusal: ReadError, given: Input) -> Iterator[Keywords]:
    """Yield options for any refusal: to leave out bad rows, a footer, or the lines above a heading such as `rain`."""
    if refusal.line:
        yield {"skip_bad_rows": True}
    for text in given.texts() if len(given.files) == len(given.texts()) == 1 else ():
        lines = text.content.count("\n")
        if refusal.line and refusal.line > max(0.9 * lines, lines - _LONGEST_FOOTER, 1):
            yield {"last_line": refusal.line - 1}
        for number, line in enumerate(text.content[:10_000].split("\n")[1:60], 1):
            if {"pr", "date"} <= {understand(cell).role for cell in re.split(r"[\t;,|]", line)[:40]}:
                yield {"skip_rows": number}


def _ranked(readings: Sequence[_Reading]) -> list[_Reading]:
    """Return the readings, the likeliest first: without doubts, then in the order in which the refusals named them.

    One with under half the days of another comes last if it chooses what counts as data, and is else dropped.
    """
    most = max((reading.record.days for reading in readings), default=0)
    choosing = {"sheet", "column", "station", "where", "realization", "missing"}
    kept = [found for found in readings if found.record.days >= most / 2 or choosing & found.candidate.keywords.keys()]

    def order(reading: _Reading) -> tuple[object, ...]:
        candidate, record = reading.candidate, reading.record
        return bool(candidate.needs), record.days < most / 2, bool(record.doubt), candidate.rank

    return sorted(kept, key=order)


def _offers(readings: Sequence[_Reading], remark: str) -> list[WayOut]:
    """Return each reading with what it gives and loses, but for the dates and totals that depend on a stand-in."""
    alike = len({reading.record.brief() for reading in readings}) < len(readings)
    offers = []
    for candidate, record, losses in readings:
        outcome = "; ".join([record.brief() + (f", {record.details}" if alike else ""), *losses[:2]])
        if candidate.needs:
            outcome = "the rest works" if "time_step" in candidate.needs else record.brief(dated=False)
        offers.append(_way_out(candidate, outcome + remark))
    return offers


def _left_open(untried: Sequence[_Candidate], refusal: ReadError, *, any_offered: bool) -> list[WayOut]:
    """Return the candidates worth naming that could not be tried, for their size or for what only the user knows."""
    named = [one for one in untried if not one.unless and not (any_offered and one.needs and one.keywords)]
    if refusal.needs and not named and not any_offered:
        named = [_Candidate(needs=refusal.needs)]
    return [_way_out(one, "may help" if one.needs else "not tried, to save time") for one in named[:3]]


def _way_out(candidate: _Candidate, outcome: str) -> WayOut:
    """Return a candidate for the message. An option that only the user can know shows what it is as its value."""
    return WayOut({**{name: f"<{what}>" for name, what in candidate.needs.items()}, **candidate.keywords}, outcome)
