"""Reading speed against pandas.read_csv on the clean table, and growth of time and memory at 10 times the length."""

import gzip
import tempfile
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from shared import best_time, print_table

import weathergen as wg


def record(years):
    days = np.arange("1500-01-01", f"{1500 + years}-01-01", dtype="datetime64[D]")
    rng = np.random.default_rng(0)
    rain = np.round(rng.gamma(0.7, 8, len(days)) * (rng.random(len(days)) < 0.45), 1)
    return pd.DataFrame({"precip_mm": rain}, pd.DatetimeIndex(days, name="date"))


def clean(table):
    return table.to_csv().encode()


def german_spreadsheet(table):
    text = table.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y", lineterminator="\r\n")
    return f"Station Mühle\r\n\r\n{text}".encode("cp1252")


def unpadded(table):
    return table.set_axis(pd.Index([f"{d.month}/{d.day}/{d.year}" for d in table.index], name="date")).to_csv().encode()


def date_parts(table):
    days = table.index
    return table.assign(year=days.year, month=days.month, day=days.day).to_csv(index=False, sep=" ").encode()


def dwd(table):
    rows = (f"       4928;{day:%Y%m%d};    5;{mm:6.1f};   1;   0;eor\r\n" for day, mm in table["precip_mm"].items())
    return ("STATIONS_ID;MESS_DATUM;QN_6;  RS; RSF;SH_TAG;eor\r\n" + "".join(rows)).encode()


def dly(table):
    tenths = (table["precip_mm"] * 10).round().astype(int)
    months = tenths.groupby([table.index.year, table.index.month])
    return "".join(
        f"XXC00000001{year}{month:02d}PRCP"
        + "".join(f"{value:5d}   " for value in [*days, -9999, -9999, -9999][:31])
        + "\n"
        for (year, month), days in months
    ).encode()


FORMATS = {
    "clean CSV": clean,
    "gzip of it": lambda table: gzip.compress(clean(table)),
    "UTF-16": lambda table: table.to_csv(sep="\t").encode("utf-16"),
    "title, semicolons, decimal commas, cp1252": german_spreadsheet,
    "month first, unpadded": unpadded,
    "year, month, day between spaces": date_parts,
    "DWD": dwd,
    "GHCN-Daily .dly": dly,
}


def peak_bytes(action):
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    warnings.simplefilter("ignore", wg.Notice)
    short, long = record(100), record(1000)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        reference, path = Path(folder, "clean.csv"), Path(folder, "gauge.txt")
        reference.write_bytes(clean(short))
        baseline = partial(best_time, partial(pd.read_csv, reference), 25)
        read = partial(wg.read, path)
        for name, write in FORMATS.items():
            path.write_bytes(write(short))
            time, memory, pandas = best_time(read, 25), peak_bytes(read), baseline()
            path.write_bytes(write(long))
            growth = [f"{best_time(read) / time:.1f}", f"{memory / 1e6:.1f}", f"{peak_bytes(read) / memory:.1f}"]
            rows.append([name, f"{time * 1e3:.0f}", f"{time / pandas:.1f}", *growth])
        book = Path(folder, "gauge.xlsx")
        short.shift(401 * 365, freq="D").to_excel(book)
        time = best_time(partial(wg.read, book), 3)
        rows.append([".xlsx", f"{time * 1e3:.0f}", f"{time / baseline():.0f}", "", "", ""])
        excel = best_time(partial(pd.read_excel, book), 3)
    print_table(["100 years as", "ms", "x read_csv", "time at 1,000 years, x", "peak MB", "memory at 1,000, x"], rows)
    print(f"The workbook takes {time / excel:.1f} times as long as with pandas.read_excel.")


if __name__ == "__main__":
    main()
