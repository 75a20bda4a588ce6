"""Returns the files in a path, opening gzip and zip archives within the limits on size."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO, Literal

from weathergen.errors import InputError
from weathergen.readers import limits
from weathergen.readers.containers.text import Text

Kind = Literal["text", "workbook", "parquet", "netcdf"]
# The first bytes of each kind of file but text. The workbook here is .xls; the others are zip archives.
_SIGNATURES: dict[Kind, tuple[bytes, ...]] = {
    "netcdf": (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"),
    "workbook": (b"\xd0\xcf\x11\xe0",),
    "parquet": (b"PAR1",),
}
_DEEPEST_NESTING = 3


@dataclass(frozen=True)
class Content:
    """One unpacked file. `data` is its bytes, or the path of a NetCDF file, of which only parts will be read.

    `texts` keeps what has been decoded of it, by sheet, so that trying other options does not decode it again.
    """

    name: str
    kind: Kind
    data: bytes | Path
    texts: dict[str, Text] = field(default_factory=dict)

    @property
    def stem(self) -> str:
        """The name without its extension. The decimals of a name like `data_48.1875_-120.6875` are kept."""
        name = re.sub(r"(?i)\.gz$", "", self.name)
        return name if re.search(r"\d\.\d+$", name) else PurePosixPath(name).stem


class _Allowance:
    """Guards against archives that unpack to too much: counts the bytes so far, and the members still allowed."""

    def __init__(self, name: str) -> None:
        self.name, self.bytes, self.members = name, 0, limits.MAX_MEMBERS

    def check(self, size: int, members: int = 0) -> None:
        """Count these members, and raise an error if they, or `size` further bytes, pass the limits."""
        self.members -= members
        limits.check_bytes(self.name, self.bytes + size)
        if self.members < 0:
            raise limits.LimitError(f"{self.name}: the archive is past the limit of {limits.MAX_MEMBERS:,} files.")

    def read(self, stream: IO[bytes] | gzip.GzipFile) -> bytes:
        """Read a stream to its end, checking the size after each block."""
        blocks, size = [], 0
        while block := stream.read(1 << 22):
            size += len(block)
            self.check(size)
            blocks.append(block)
        return b"".join(blocks)


def unpack(path: Path) -> list[Content]:
    """Return the files in an archive, or the file itself if it is not one."""
    allowance = _Allowance(path.name)
    if path.is_dir():
        raise InputError(f"{path} is a folder without NetCDF files. Name the files in it, as in {path / '*.csv'}.")
    try:
        with path.open("rb") as stream:
            if stream.peek(4).startswith(_SIGNATURES["netcdf"]) and path.is_file():
                return [Content(path.name, "netcdf", path)]
            allowance.check(path.stat().st_size)
            data = allowance.read(stream)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    try:
        return list(_contents(path.name, data, allowance, 0))
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(f"{path.name}: the file is damaged or truncated ({error}). Download it again.") from None
    except RuntimeError as error:
        raise InputError(f"{path.name}: the archive cannot be opened ({error}). Unpack it first.") from None


def _contents(name: str, data: bytes, allowance: _Allowance, depth: int) -> Iterator[Content]:
    """Yield the files in these bytes, whose kind is told by how they begin. `depth` counts the archives around them."""
    if depth > _DEEPEST_NESTING:
        raise limits.LimitError(f"{allowance.name}: archives are nested over {_DEEPEST_NESTING} deep. Unpack them.")
    if data.startswith(b"\x1f\x8b"):
        yield from _contents(name, allowance.read(gzip.GzipFile(fileobj=io.BytesIO(data))), allowance, depth + 1)
    elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        yield from _zip_contents(name, data, allowance, depth)
    else:
        allowance.bytes += len(data)
        kinds = [kind for kind, marks in _SIGNATURES.items() if data.startswith(marks)]
        yield Content(name, kinds[0] if kinds else "text", data)


def _zip_contents(name: str, data: bytes, allowance: _Allowance, depth: int) -> Iterator[Content]:
    """Yield the members of a zip archive, except hidden ones; or the whole if it is an .xlsx or .ods workbook."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members, names = archive.infolist(), archive.namelist()
        size = sum(member.file_size for member in members)
        allowance.check(size, len(members))
        if "xl/workbook.xml" in names or ("mimetype" in names and b"spreadsheet" in archive.read("mimetype")):
            allowance.bytes += size
            yield Content(name, "workbook", data)
            return
        if "mimetype" in names or "[Content_Types].xml" in names:
            message = "this kind of office document cannot be read. Give an .xlsx, .xls or .ods workbook."
            raise InputError(f"{name}: {message}")
        for member in members:
            inner = PurePosixPath(member.filename.replace("\\", "/")).name
            if not member.is_dir() and not inner.startswith("."):
                with archive.open(member) as stream:
                    yield from _contents(inner, allowance.read(stream), allowance, depth + 1)
