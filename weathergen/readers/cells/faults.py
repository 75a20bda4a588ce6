"""Bad rows and cells. They are gathered first, and then refused in one message or left out, as --skip-bad-rows says."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from weathergen.readers.refusal import ReadError
from weathergen.system.words import counted

_LISTED = 12  # distinct faults in a message
Faults = dict[int, str]  # what is wrong with each row, by its line number


@dataclass(eq=False)
class BadRowsError(ReadError):
    """Some rows have `faults` that do not touch the others, such as a misspelt month."""

    faults: Faults = field(default_factory=dict)


def tally(faults: Iterable[str], lines: Iterable[int]) -> str:
    """Return the lines of a message that list the distinct faults, each with its count and first line.

    A single fault needs no list, and gives an empty text.
    """
    found = defaultdict(list)
    for fault, line in zip(faults, lines, strict=True):
        found[fault].append(line)
    total = sum(map(len, found.values()))
    times = "{time, on|times, from} line"
    listed = [f"  {counted(len(own), times)} {own[0]}: {fault[:90]}" for fault, own in found.items()]
    more = [f"  and {counted(len(listed) - _LISTED, 'other{|s}')}"] if len(listed) > _LISTED else []
    return "\n".join([f" There are {total:,} such faults:", *listed[:_LISTED], *more]) if total > 1 else ""
