"""`Text`, the decoded lines of a file in any encoding and with any line ends, and ways to split and clean them."""

from __future__ import annotations

import codecs
import csv
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property

from weathergen.readers.containers.code_pages import from_code_page
from weathergen.readers.file import File

# As a separator, this stands for any run of spaces and tabs.
SPACES = " "
SEPARATORS = ("\t", ";", "|", ",", SPACES)
COMMENTS = ("#", "//", "%", "!", "```")

LONGEST_LINE = 2_000_000
TOO_LONG = f"the line is past the limit of {LONGEST_LINE:,} characters; this is no table."

# The size of `Text.head`, and the most lines of --skip-rows that are added to it.
_HEAD_CHARACTERS, _HEAD_LINES, _MOST_SKIPPED = 1 << 16, 500, 200_000
_STRIDE = 1 << 16  # characters in which line ends are counted at once
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# The first bytes of files that are often given by mistake, and the end of the refusal.
_UNREADABLE_FORMATS = {b"%PDF": "a PDF. Download the data as text.", b"GRIB": "a GRIB file. Download it as NetCDF."}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b"))


def clean(cell: str) -> str:
    """Return a cell without padding, enclosing quotes and invisible characters."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(_INVISIBLE)
    cell = cell.strip()
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        return cell[1:-1].replace('""', '"').strip()
    return cell


def is_comment(line: str) -> bool:
    """Return whether a line is a comment. A spreadsheet's error, such as `#N/A`, is not one."""
    return line.startswith(COMMENTS) and not re.match(r"#(N/A|DIV/0!|[A-Z]{3,}[!?])", line)


def folded(heading: str) -> str:
    """Return a heading for comparison: in lower case, without spaces and underscores, which re-saving may change."""
    return unicodedata.normalize("NFKC", heading).casefold().replace(" ", "").replace("_", "")


def split_line(line: str, separator: str) -> list[str]:
    """Split one line into cleaned cells, respecting quotes."""
    if separator == SPACES:
        line = line.replace("\t", " ").strip()
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(None if separator == SPACES else separator)
    return [clean(cell) for cell in cells]


@dataclass(frozen=True)
class Text:
    """The decoded content of a file, with line feeds as line ends.

    `guessed_encoding` is the code page that was assumed for a file that is not UTF-8.
    """

    file: File
    content: str
    guessed_encoding: str = ""

    @cached_property
    def head(self) -> list[str]:
        """The first lines, from which the format is recognised."""
        skipped = min(self.file.options.skip_rows, _MOST_SKIPPED)
        end = -1
        for number in range(skipped + _HEAD_LINES):
            start, end = end, self.content.find("\n", end + 1)
            end = len(self.content) if end < 0 else end
            if end - start > LONGEST_LINE:
                raise self.file.no_table(TOO_LONG, number + 1)
            enough = (end > skipped + _HEAD_CHARACTERS and number >= skipped + 40) or (end > LONGEST_LINE and number)
            if end == len(self.content) or enough:
                break
        return self.content[:end].split("\n")

    def search(self, pattern: str) -> str:
        """Return the first group of `pattern` in the first lines, ignoring case; empty if there is no match."""
        match = re.search(pattern, "\n".join(self.head), re.IGNORECASE | re.MULTILINE)
        return clean(match[1]) if match else ""

    def offset(self, lines: int) -> int:
        """Return the position in `content` that follows so many lines."""
        start = 0
        while lines > _STRIDE and start < len(self.content):
            lines, start = lines - self.content.count("\n", start, start + _STRIDE), start + _STRIDE
        for _ in range(min(lines, _STRIDE)):
            start = self.content.find("\n", start) + 1 or len(self.content)
        return min(start, len(self.content))

    def below(self, lines: int) -> Text:
        """Return the text with so many first lines emptied, so that the others keep their line numbers."""
        start = self.offset(lines)
        if not start:
            return self
        return replace(self, content="\n" * self.content.count("\n", 0, start) + self.content[start:])

    def excerpt(self, size: int, line: int | None) -> Text:
        """Return the first `size` characters or so, in whole lines, and those around `line` if that comes later."""
        end = self.content.find("\n", size) + 1 or len(self.content)
        place = self.offset(line or 0)
        start, stop = (self.content.find("\n", at) + 1 for at in (max(end - 1, place - size // 8), place + size // 8))
        around = self.content[start : stop or None] if place > end and start else ""
        return replace(self, content=self.content[:end] + around)

    def note_encoding(self) -> None:
        """Tell the user which code page was assumed, if any."""
        if guess := self.guessed_encoding:
            self.file.note(f"the file is not UTF-8 and was read as {guess}. If names look wrong, give --encoding.")


def decode(file: File, data: bytes) -> Text:
    """Decode a file's bytes: by its byte order mark, else by --encoding, else as UTF-8, else by a guessed code page."""
    for mark, what in _UNREADABLE_FORMATS.items():
        if data.startswith(mark):
            raise file.no_table(f"this is {what}")
    encoding = _marked_encoding(data) or (None if data.startswith(codecs.BOM_UTF8) else file.options.encoding)
    data, guessed = data.removeprefix(codecs.BOM_UTF8), ""
    try:
        content = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            message = f"the file is truncated, or is not {encoding} text."
            raise file.error(message, line, tries=[{"encoding": None}]) from None
        content, guessed = from_code_page(data)
    content = content.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ").removesuffix("\x1a")
    _refuse_other_content(file, content)
    return Text(file, content, guessed)


def _refuse_other_content(file: File, content: str) -> None:
    """Raise an error if the content is binary, empty, a web page or XML."""
    control = re.search(r"[\x00-\x08\x0e-\x19]", content[:1024])
    binary = control.start() if control else content.find("\0")
    if binary >= 0:
        refusal = file.error if binary > 1024 else file.no_table
        message = "binary data where text was expected. Give a text table, a workbook, or Parquet, JSON or NetCDF."
        raise refusal(message, content.count("\n", 0, binary) + 1)
    if not content or content.isspace():
        raise file.no_table("the file is empty.", 1)
    if re.match(r"(?i)\s*<(!doctype|html|\?xml|table)", content):
        raise file.no_table("this is a web page or XML, not a table. Download the data as text.", 1)


def _marked_encoding(data: bytes) -> str | None:
    """Return the UTF-16 or UTF-32 encoding that a byte order mark or the zero bytes show, or None."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: digits and separators leave every other byte zero.
    even, odd = data[0:400:2], data[1:400:2]
    for encoding, low, high in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        if high.count(0) > 0.7 * len(high) and low.count(0) < 0.05 * len(low):
            return encoding
    return None
