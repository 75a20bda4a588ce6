"""Converts Parquet files to comma-separated text."""

from weathergen.readers import limits
from weathergen.readers.containers.text import Text
from weathergen.readers.file import File

_BATCH_CELLS = 100_000


def from_parquet(file: File, data: bytes) -> Text:
    """Return the table as comma-separated text, converted in batches so that the limit on size can stop it."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise file.error("this is Parquet, which needs an extra: pip install 'weathergen-hydro[parquet]'.") from None
    try:
        stored = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data))
        about = stored.metadata
        limits.check_stored_cells(file.name, about.num_rows * about.num_columns)
        limits.check_bytes(file.name, sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups)))
        parts: list[str] = []
        size = 0
        for batch in stored.iter_batches(1 + _BATCH_CELLS // max(about.num_columns, 1)):
            # What pandas noted about its index is often wrong, and the index is a column like any other.
            table = batch.replace_schema_metadata().to_pandas()
            parts.append(table.to_csv(index=False, header=not parts, lineterminator="\n"))
            size += len(parts[-1])
            limits.check_bytes(file.name, size)
    except (pyarrow.ArrowException, OSError) as error:
        raise file.error(f"the Parquet file is damaged or truncated ({error}). Download it again.") from None
    return Text(file, "".join(parts))
