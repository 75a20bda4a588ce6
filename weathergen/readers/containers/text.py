"""Text files in any encoding and with any line ends, as UTF-8 with line feeds."""

from __future__ import annotations

import codecs
import csv
import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weathergen.errors import InputError
from weathergen.readers.account import File
from weathergen.readers.containers.code_pages import from_code_page

SPACES = " "
SEPARATORS = ("\t", ";", "|", ",", SPACES)
COMMENTS = ("#", "//", "%", "!", "```")

LONGEST_LINE = 2_000_000
TOO_LONG = f"the line is past the limit of {LONGEST_LINE:,} characters; this is no table."

_HEAD_BYTES, _HEAD_LINES = 1 << 16, 500
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook. Save it as .xlsx or CSV.",
    b"%PDF": "a PDF. Download the data as text.",
    b"GRIB": "a GRIB file. Convert it to NetCDF.",
}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b"))


class NoTableError(InputError):
    """The file holds no dated table. In an archive or a workbook, such a part is passed over."""


def clean(cell: str) -> str:
    """A cell without padding and quotes."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(_INVISIBLE)
    cell = cell.strip()
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        return cell[1:-1].replace('""', '"').strip()
    return cell


def folded(heading: str) -> str:
    """A heading without what saving it again may change: letter case, spaces and underscores."""
    return unicodedata.normalize("NFKC", heading).casefold().replace(" ", "").replace("_", "")


def split_line(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        line = line.replace("\t", " ").strip()
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(None if separator == SPACES else separator)
    return [clean(cell) for cell in cells]


@dataclass(frozen=True)
class Text:
    """`guessed_encoding` is the code page that was assumed for bytes that were not UTF-8."""

    file: File
    data: bytes
    guessed_encoding: str = ""

    def note_encoding(self) -> None:
        if self.guessed_encoding:
            self.file.note(
                f"the file is not UTF-8 and was read as {self.guessed_encoding}. If names look wrong, give --encoding."
            )

    @cached_property
    def head(self) -> list[str]:
        """The first lines, from which the format is recognised."""
        end = -1
        for number in range(_HEAD_LINES):
            start, end = end, self.data.find(b"\n", end + 1)
            end = len(self.data) if end < 0 else end
            if end - start > LONGEST_LINE:
                raise NoTableError(self.file.error(TOO_LONG, number + 1))
            if end == len(self.data) or (end > _HEAD_BYTES and number >= 20) or (end > LONGEST_LINE and number):
                break
        return self.data[:end].decode().split("\n")

    def search(self, pattern: str) -> str:
        """The first group of `pattern` in the first lines; empty if it is not there."""
        match = re.search(pattern, "\n".join(self.head), re.IGNORECASE | re.MULTILINE)
        return clean(match[1]) if match else ""


def decode(file: File, data: bytes) -> Text:
    for mark, what in _FOREIGN.items():
        if data.startswith(mark):
            raise file.error(f"this is {what}")
    encoding = _marked_encoding(data) or (None if data.startswith(codecs.BOM_UTF8) else file.options.encoding)
    data, guessed = data.removeprefix(codecs.BOM_UTF8), ""
    if encoding:
        try:
            data = data.decode(encoding).encode()
        except UnicodeDecodeError as error:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            message = f"the file is truncated, or is not {encoding} text. Name its encoding with --encoding."
            raise file.error(message, line) from None
    elif not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:
            decoded, guessed = from_code_page(data)
            data = decoded.encode()
    if b"\xa0" in data:
        data = data.replace("\N{NO-BREAK SPACE}".encode(), b" ")
    if b"\r" in data:
        data = _with_line_feeds(data)
    data = data.removesuffix(b"\x1a")
    control = re.search(rb"[\x00-\x08\x0e-\x19]", data[:1024])
    binary = control.start() if control else data.find(b"\0")
    if binary >= 0:
        line = data.count(b"\n", 0, binary) + 1
        refusal = file.error("binary data where text was expected. Give a text table, .xlsx or NetCDF file.", line)
        raise refusal if binary > 1024 else NoTableError(refusal)
    if not data or data.isspace():
        raise NoTableError(file.error("the file is empty.", 1))
    if re.match(rb"(?i)\s*<(!doctype|html|\?xml)", data):
        raise NoTableError(file.error("this is a web page or XML, not a table. Download the data as text.", 1))
    return Text(file, data, guessed)


def _with_line_feeds(data: bytes) -> bytes:
    codes = np.frombuffer(data, np.uint8)
    if ((codes[:-1] == ord("\r")) & (codes[1:] != ord("\n"))).any() or data.endswith(b"\r"):
        return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.replace(b"\r", b"")  # several times faster than replacing the pair


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: digits and separators leave every other byte zero.
    even, odd = data[0:400:2], data[1:400:2]
    for encoding, low, high in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        if high.count(0) > 0.7 * len(high) and low.count(0) < 0.05 * len(low):
            return encoding
    return None
