"""A known record, written in random dialects or damaged at random, and read back."""

import contextlib
import csv
import gzip
import io
import random
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import weathergen as wg

DATES = ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%Y", "%d %B %Y", "%b %d, %Y"]
DATES += ["%Y-%m-%dT09:00:00Z", "%m/%d/%Y 12:00 AM", "%d%b%Y", "parts"]
DIALECTS = st.fixed_dictionaries(
    {
        "separator": st.sampled_from(",;\t| "),
        "comma": st.booleans(),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "date": st.sampled_from(DATES),
        "unpadded": st.booleans(),
        "missing": st.sampled_from(["", "NA", "NaN", "-9999", "-99.9", "-", "#N/A"]),
        "case": st.sampled_from([str.lower, str.upper, str.title]),
        "heading": st.sampled_from([("precip_mm", 1), ("Rainfall (mm)", 1), ("prcp [in]", 25.4), ("RR (0.1 mm)", 0.1)]),
        "title": st.sampled_from(
            ["", "# exported 2020-01-31\n", "Daily values, Mühle\n\n", "Station: 12; height: 5\n"]
        ),
        "newline": st.sampled_from(["\n", "\r\n", "\r"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
        "shuffled": st.booleans(),
        "blank_rows": st.booleans(),
        "reversed": st.booleans(),
        "long": st.booleans(),
        "gzip": st.booleans(),
    }
)


def known_record(seed):
    rng = np.random.default_rng(seed)
    days = pd.date_range(pd.Timestamp("1880-01-01") + pd.Timedelta(days=int(rng.integers(50_000))), periods=70)
    rain = np.round(rng.gamma(0.7, 8, (70, 2)) * (rng.random((70, 2)) < 0.5), 1)
    rain[1:-1][rng.random((68, 2)) < 0.1] = np.nan
    return pd.DataFrame(rain, days, ["Mühle", "007"])


def written(table, dialect, seed):
    heading, mm = dialect["heading"]

    def date(day):
        if dialect["date"] == "parts":
            return [day.year, day.month, day.day]
        text = day.strftime(dialect["date"])
        return [text.lstrip("0").replace("/0", "/") if dialect["unpadded"] else text]

    def amount(value):
        text = dialect["missing"] if np.isnan(value) else f"{value / mm:.{7 if mm > 1 else 1}f}"
        text = text or ("NA" if dialect["separator"] == " " else "")
        return text.replace(".", ",") if dialect["comma"] else text

    header = (["year", "month", "day"] if dialect["date"] == "parts" else ["date"]) + ["station"] * dialect["long"]
    rows = [
        [*date(day), *[name] * dialect["long"], amount(value)] for name in table for day, value in table[name].items()
    ]
    rows += [[]] * 3 * dialect["blank_rows"]
    if dialect["shuffled"]:
        random.Random(seed).shuffle(rows)
    rows.insert(0, [dialect["case"](name) for name in [*header, heading]])
    out = io.StringIO()
    writer = csv.writer(out, delimiter=dialect["separator"], quoting=dialect["quoting"], lineterminator="\n")
    writer.writerows(row[::-1] if dialect["reversed"] else row for row in rows)
    data = (dialect["title"] + out.getvalue()).replace("\n", dialect["newline"]).encode(dialect["encoding"])
    return gzip.compress(data) if dialect["gzip"] else data


def read_bytes(data):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "Mühle.txt")
        path.write_bytes(data)
        return wg.read(path).to_pandas()


@settings(max_examples=300)
@given(DIALECTS, st.integers(0, 10**6))
@pytest.mark.slow
def test_any_dialect_reads_back(dialect, seed):
    table = known_record(seed).iloc[:, : 1 + dialect["long"]]
    found = read_bytes(written(table, dialect, seed))
    assert sorted(found) == sorted(table)
    assert_array_equal(found.index, table.index)
    assert_allclose(found[table.columns], table, atol=2e-6)


@settings(max_examples=300)
@given(DIALECTS, st.integers(0, 10**6))
@pytest.mark.slow
def test_damage_gives_a_record_or_an_input_error(dialect, seed):
    table, rng = known_record(seed), random.Random(seed)
    data = bytearray(written(table.iloc[:, : 1 + dialect["long"]], dialect, seed))
    at = rng.randrange(len(data))
    data[at : at + rng.choice([0, 1, 5, len(data)])] = rng.choice([b"", b'"', b"\n", b",", b"9", b"\xff", b"x", b" "])
    with contextlib.suppress(wg.InputError):
        assert read_bytes(bytes(data)).notna().any(axis=None)
