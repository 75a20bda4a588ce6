"""What the benchmark scripts share: real records, timing, and Markdown tables for the docs."""

import os
import sys
import time
from pathlib import Path


def data_folder():
    if not os.environ.get("WEATHERGEN_DATA"):
        sys.exit("This benchmark needs real records: set WEATHERGEN_DATA to their folder.")
    return Path(os.environ["WEATHERGEN_DATA"])


def best_time(action, repeats=5):
    """The shortest of several wall times, in seconds: other load can only add to a time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def print_table(headers, rows):
    for row in (headers, ["---"] * len(headers), *rows):
        print("| " + " | ".join(str(cell) for cell in row) + " |", flush=True)
    print()
