"""What tables come in: archives, encodings and workbooks."""
