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


def knmi(table):
    header = "# STN,YYYYMMDD,   RH" + "".join(f",  X{number:02d}" for number in range(38))
    rows = (f"  260,{day:%Y%m%d},{mm * 10:5.0f}{',  123' * 38}\r\n" for day, mm in table["precip_mm"].items())
    return f"{header}\r\n{''.join(rows)}".encode()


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
    "KNMI, 41 columns": knmi,
}


def peak_bytes(action):
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def best_times(*actions, rounds=20):
    """Taking turns, so that a change in the machine's load meets all actions alike."""
    return np.min([[best_time(action, 2) for action in actions] for _ in range(rounds)], axis=0)


def main():
    warnings.simplefilter("ignore", wg.Notice)
    short, long = record(100), record(1000)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        reference, small, large, book = (Path(folder, name) for name in ("clean.csv", "a.txt", "b.txt", "c.xlsx"))
        reference.write_bytes(clean(short))
        pandas, read_small, read_large = (
            partial(pd.read_csv, reference),
            partial(wg.read, small),
            partial(wg.read, large),
        )
        for name, write in FORMATS.items():
            small.write_bytes(write(short))
            large.write_bytes(write(long))
            baseline, time, longer = best_times(pandas, read_small, read_large)
            memory = peak_bytes(read_small)
            figures = [time * 1e3, time / baseline, longer / time, memory / 1e6, peak_bytes(read_large) / memory]
            rows.append([name, *(f"{figure:.1f}" for figure in figures)])
        short.shift(401 * 365, freq="D").to_excel(book)
        baseline, time, excel = best_times(pandas, partial(wg.read, book), partial(pd.read_excel, book), rounds=2)
    print_table(["100 years as", "ms", "x read_csv", "time at 1,000 years, x", "peak MB", "memory at 1,000, x"], rows)
    print(f".xlsx: {time:.1f} s, {time / baseline:.0f} times read_csv and {time / excel:.1f} times read_excel.")


if __name__ == "__main__":
    main()
