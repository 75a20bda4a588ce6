"""The time and memory that reading takes, and the growth of the time at four times the length."""

import gc
import io
import tempfile
import timeit
import tracemalloc
import warnings
from functools import partial
from pathlib import Path
from time import process_time

import numpy as np
import pandas as pd
from shared import print_table

import weathergen as wg


def record(years):
    days = np.arange("1901-01-01", f"{1901 + years}-01-01", dtype="datetime64[D]")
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


def workbook(table):
    data = io.BytesIO()
    table.to_excel(data)
    return data.getvalue()


FORMATS = {
    "clean CSV": clean,
    "title, semicolons, decimal commas, cp1252": german_spreadsheet,
    "month first, unpadded": unpadded,
    "year, month, day between spaces": date_parts,
    "DWD": dwd,
    "GHCN-Daily .dly": dly,
    "KNMI, 41 columns": knmi,
    ".xlsx": workbook,
}


def peak_bytes(action):
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def processor_time(action):
    """The best of three. Reading uses one thread, and the machine's other work does not count."""
    return min(timeit.repeat(action, setup=gc.enable, timer=process_time, repeat=3, number=1))


def main():
    warnings.simplefilter("ignore", wg.Notice)
    short, long = record(100), record(400)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "a.txt"), Path(folder, "b.txt")
        for name, write in FORMATS.items():
            small.write_bytes(write(short))
            large.write_bytes(write(long))
            time, longer = processor_time(partial(wg.read, small)), processor_time(partial(wg.read, large))
            rows.append(
                [name, f"{time:.2f}", f"{longer / time:.1f}", f"{peak_bytes(partial(wg.read, small)) / 1e6:.0f}"]
            )
    print_table(["100 years as", "seconds", "400 years take, x", "peak MB"], rows)


if __name__ == "__main__":
    main()
