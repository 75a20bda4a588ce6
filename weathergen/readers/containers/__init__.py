"""What tables come in: archives, encodings, workbooks, Parquet and JSON."""
