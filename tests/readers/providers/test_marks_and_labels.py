"""Marks that reach beyond their own cell, and a unit label that means nothing."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import weathergen as wg


def missing_days(record):
    return pd.DatetimeIndex(record.dates[np.isnan(record.pr[:, 0])]).strftime("%m%d").astype(int).tolist()


def noaa(*rows, flags=True):
    lines = ["STATION,DATE,HPCP,Measurement Flag,Quality Flag"]
    lines += [f"COOP:1,1980{row}" for row in ("0201 05:00,0.10,,", *rows, "0430 05:00,0.20,,")]
    return "\n".join(line if flags else ",".join(line.split(",")[:3]) for line in lines)


@pytest.mark.parametrize("flags", [True, False])
@pytest.mark.parametrize("marks", ["[]", "{}", "aA"])
@pytest.mark.parametrize("amount", ["0.12", "0.00", "999.99"])
def test_a_noaa_gap_is_missing_whatever_its_last_hour_holds(save, marks, amount, flags):
    path = save(noaa(f"0305 01:00,999.99,{marks[0]},", f"0325 10:00,{amount},{marks[1]},", flags=flags))
    assert missing_days(wg.read(path, units="in")) == list(range(305, 326))


def test_a_noaa_gap_is_missing_in_the_hours_too(save):
    rows = "0201 06:00,0.10,,", "0201 07:00,0.10,,", "0305 01:00,999.99,[,", "0325 10:00,0.12,],"
    hours = wg.read_hours(save(noaa(*rows)), units="in")
    assert np.isnan(hours.pr).sum() == 20 * 24 + 10


def test_a_noaa_download_may_start_and_end_inside_a_gap(read):
    rows = "0310 10:00,0.12,]", "0312 05:00,0.10,", "0312 06:00,0.10,", "0320 05:00,999.99,["
    record = read("STATION,DATE,HPCP,Measurement Flag\n" + "".join(f"COOP:1,1980{row}\n" for row in rows), units="in")
    assert record.start == np.datetime64("1980-03-11")
    assert_allclose(record.pr[:, 0], [0, 5.08, *[0] * 7])


def test_noaa_values_that_failed_a_check_are_missing(read):
    assert missing_days(read(noaa("0305 01:00,9.00,,R", "0306 05:00,0.10,,"), units="in")) == [305]


def test_noaa_rows_of_24_hours_have_the_same_gaps_and_flags(read):
    def day(number, amount, flag=" ", quality=" "):
        hours = [f"0100,{amount:05d},{flag},{quality}", *(f"{hour:02d}00,00000, , " for hour in range(2, 25))]
        return f"100001,00,HPCP,HI,1980,03,{number:02d},{','.join(hours)},2500,{amount:05d}, , \n"

    record = read(day(1, 10) + day(5, 99999, "[") + day(9, 12, "]") + day(11, 5) + day(20, 900, " ", "R") + day(22, 5))
    assert missing_days(record) == [305, 306, 307, 308, 309, 320]


@pytest.mark.parametrize("filler", ["", "0"])
@pytest.mark.parametrize("order", [1, -1])
def test_aemets_total_after_a_short_month_is_missing(read, filler, order):
    rows = [["2", "15", *["0"] * 26, "-4", *[filler] * 3], ["3", "250", "12", *["0"] * 29]]
    header = "INDICATIVO;AÑO;MES;" + ";".join(f"P{day}" for day in range(1, 32))
    record = read("\n".join([header, *("9X;2001;" + ";".join(row) for row in rows[::order])]), units="0.1mm")
    assert missing_days(record) == [228, 301]


@pytest.mark.parametrize("label", ["mm/d", "mm/h", "mm", "in/d", "none"])
def test_raven_rain_is_in_mm_a_day_whatever_its_label(read, label):
    content = f":Data PRECIP {label}\n2001-02-01 00:00:00 01:00:00 48\n" + "24\n" * 3 + "0\n" * 45 + ":EndData\n"
    record = read(content)
    assert_allclose(record.pr[:, 0], [3, 0])
    assert any("ignores the label" in note for note in record.source.notes) == (label not in ("mm/d", "none"))
    assert_allclose(read(content, units="mm/h").pr[:, 0], [72, 0])
