"""Tables whose plainest reading is wrong: days written in UTC, years that look like stations, and summaries."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import weathergen as wg

ZONES = ["Asia/Tokyo", "Europe/Berlin", "Europe/London", "Asia/Kolkata", "Pacific/Auckland", "America/Denver", "UTC"]


def assert_is(record, rain):
    assert record.start == rain.index[0]
    assert_allclose(record.pr, rain.to_numpy()[:, None])


@pytest.mark.parametrize("zone", ZONES)
@pytest.mark.parametrize("dates", ["iso", "epoch"])
@pytest.mark.parametrize("orient", ["table", "columns", "index", "split", "records"])
@pytest.mark.filterwarnings("ignore:.*epoch")
def test_pandas_json_keeps_its_local_days(read, rain, zone, dates, orient):
    table = rain.tz_localize(zone).to_frame()
    table = table.reset_index() if orient == "records" else table
    assert_is(read(table.to_json(orient=orient, date_format="iso" if orient == "table" else dates), "a.json"), rain)


@pytest.mark.parametrize("zone", ZONES[:3])
def test_frames_and_parquet_keep_their_local_days(read, rain, zone):
    table = rain.tz_localize(zone).to_frame()
    assert_is(wg.read(table), rain)
    assert_is(wg.Record.from_pandas(table), rain)
    pytest.importorskip("pyarrow")
    assert_is(read(table.to_parquet(), "a.parquet"), rain)


def test_a_fixed_hour_in_utc_may_be_a_reading_time(read, rain):
    content = rain.to_csv(date_format="%Y-%m-%dT18:00Z")
    assert_is(record := read(content), rain)
    assert any("--stamps start" in note for note in record.source.notes)
    assert_is(read(content, stamps="start"), rain.shift(freq="D"))
    assert_is(read(content.replace("Z", ":00.000Z"), stamps="end"), rain)


def by_year(rain, dummy):
    table = rain.groupby([rain.index.strftime(f"{dummy}-%m-%d"), rain.index.year]).sum().unstack()
    return table.rename_axis(index="date", columns=None)


@pytest.mark.parametrize("dummy", [2000, 2024, 1904])
def test_year_columns_beside_dates_in_a_dummy_year(read, rain, dummy):
    table = by_year(rain, dummy)
    assert_is(read(table.to_csv()), rain)
    assert_is(read(table.assign(Mean=table.mean(axis=1)).to_csv()), rain)
    assert_is(read(table.to_csv(), column="2001"), rain["2001"])
    assert read(table.to_csv(), columns_are="stations").ids == ["1999", "2000", "2001"]


def test_gauges_with_numbers_like_years_stay_stations(read, rain):
    content = pd.DataFrame({"1971": rain["1999"], "1972": rain["1999"] * 2}).to_csv()
    assert read(content).ids == ["1971", "1972"]
    assert read(content, columns_are="years").start == np.datetime64("1971-01-01")


def workbook(sheets):
    with pd.ExcelWriter(buffer := io.BytesIO()) as book:
        for name, table in sheets.items():
            table.to_excel(book, sheet_name=name, index=False)
    return buffer.getvalue()


def calendar(rain):
    table = rain.groupby([rain.index.day, rain.index.month]).sum().unstack()
    return table.set_axis(rain.index.strftime("%b").unique(), axis=1).rename_axis("day").reset_index()


@pytest.mark.parametrize(
    ("layout", "options"),
    [
        (pd.Series.reset_index, {}),
        (pd.Series.to_frame, {"start_date": "1999-01-01"}),
        (calendar, {"start_date": "1999-01-01"}),
    ],
)
def test_sheets_named_by_two_digit_years_are_one_station(read, rain, layout, options):
    content = workbook({year[2:]: layout(rain[year]) for year in ("1999", "2000", "2001")})
    assert_is(read(content, "a.xlsx", **options), rain)


def test_two_digit_sheets_without_dates_need_their_century(read, rain):
    content = workbook({year[2:]: calendar(rain[year]) for year in ("1999", "2000", "2001")})
    assert_is(read(content, "rain_1999.xlsx"), rain)
    with pytest.raises(wg.InputError, match="--start-date"):
        read(content, "rain.xlsx")


def test_sheets_with_two_digits_may_be_stations(read, rain):
    assert read(workbook(dict.fromkeys(["98", "99"], rain["1999"].reset_index())), "a.xlsx").ids == ["98", "99"]
    content = workbook(dict.fromkeys(["99", "00"], rain.to_frame()))
    assert read(content, "a.xlsx", start_date="1999-01-01").ids == ["99", "00"]


@pytest.fixture
def gauges(rain):
    return pd.DataFrame({"Oslo": rain, "Bergen": np.roll(rain, 1), "Hamar": np.roll(rain, 2)})


@pytest.mark.parametrize(
    "added",
    [
        {"Mean": "mean"},
        {"Basin average (mm)": "mean"},
        {"Mean rainfall": "mean"},
        {"Média": "mean"},
        {"Summe": "sum"},
        {"平均": "mean"},
        {"Max": "max"},
        {"Mean": "mean", "Min": "min", "Max": "max", "Total": "sum"},
    ],
)
def test_a_summary_beside_gauges_is_no_station(read, gauges, added):
    table = gauges.assign(**{name: gauges.agg(how, axis=1).round(1) for name, how in added.items()})
    assert read(table.to_csv()).ids == wg.Record.from_pandas(table).ids == list(gauges)
    assert read(table.T.rename_axis("station").to_csv()).ids == list(gauges)
    assert_is(read(table.to_csv(), column=next(iter(added))), table[next(iter(added))])


@pytest.mark.parametrize("town", ["Media", "Max", "Mean Creek"])
def test_a_town_is_no_summary(read, gauges, town):
    assert read(gauges.rename(columns={"Hamar": town}).to_csv()).ids == ["Oslo", "Bergen", town]


def test_a_summary_beside_one_gauge_leaves_the_choice_open(read, gauges):
    with pytest.raises(wg.InputError, match="--column"):
        read(gauges[["Oslo"]].assign(Total=gauges["Hamar"]).to_csv())
