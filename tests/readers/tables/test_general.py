import datetime
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import weathergen as wg

nan = np.nan


def lines(*rows):
    return "\n".join(rows) + "\n"


def three(header, *cells):
    return lines(header, *(f"2001-02-{day},{cell}" for day, cell in enumerate(cells, 13)))


def noted(record, words):
    return any(words in note for note in record.source.notes)


SAME = {
    "no header": "2001-02-13,1.5\n2001-02-14,\n2001-02-15,0",
    "no header, parts": "2001 2 13 1.5\n2001 2 14 NA\n2001 2 15 0\n",
    "unknown names": "when,how much\n2001-02-13,1.5\n2001-02-14,\n2001-02-15,0\n",
    "unnamed index": ",date,rain\n0,2001-02-13,1.5\n1,2001-02-14,\n2,2001-02-15,0\n",
    "unnamed date": ",rain\n2001-02-13,1.5\n2001-02-14,\n2001-02-15,0\n",
    "row ids": "id,date,rain\n1,2001-02-13,1.5\n2,2001-02-14,\n3,2001-02-15,0\n",
    "date alone": "date,rain\n2001-02-13,1.5\n2001-02-14\n2001-02-15,0\n",
    "dated title": "Start date,2001-01-01\nDate,1999-01-01\n\ndate,rain\n2001-02-13,1.5\n2001-02-15,0\n",
    "commented header": "# by date\n# date rain\n2001-02-13 1.5\n# fault\n2001-02-15 0\n",
    "spaces and units": "Date        Rain (mm)\n----------  ---\n2001-02-13  1,5 \n2001-02-15    0\n",
    "totals and footer": "date,rain\n2001-02-13,1.5\n2001-02-15,0\nTotal,1.5\nSource: a service in 2020,\n",
    "pasted twice": "date,rain\n2001-02-13,1.5\ndate,rain\n2001-02-15,0\n2001-02-13,1.5\n",
    "remarks": 'date,rain,remarks\n2001-02-13,1.5,5" pipe\n2001-02-14,,"two\nlines"\n2001-02-15,0\n',
    "day of year": "year,doy,prcp\n2001,44,1.5\n2001,46,0\n",
    "yyyy mm dd mm": "yyyy;mm;dd;mm\n2001;2;13;1,5\n2001;2;15;0\n",
    "month names": "Year,Month,Day,Rain\n2001,February,13,1.5\n2001,Feb,15,0\n",
    "date and parts": "year,month,date,rain\n2001,2,2001-02-13,1.5\n2001,2,2001-02-15,0\n",
    "date is the day": "year,month,date,rain\n2001,2,13,1.5\n2001,2,15,0\n",
    "reading time": "date,time,rain\n2001-02-13,09:00,1.5\n2001-02-15,08:30,0\n",
    "weekday": "day,date,rain\nTue,2001-02-13,1.5\nThu,2001-02-15,0\n",
    "serial": "date,rain\n36935,1.5\n36937,0\n",
    "trace": "date,rain\n2001-02-13,1.5\n2001-02-14,-99.9\n2001-02-15,Trace\n",
    "tenths": "date,rain (0.1 mm)\n2001-02-13,15\n2001-02-14,9999\n2001-02-15,0\n",
    "tenths in title": "Rain in 0.1 mm, dates as yyyy-mm-dd\ndate,value\n2001-02-13,15\n2001-02-15,0\n",
    "units row": "date,rain\n,cm\n2001-02-13,0.15\n2001-02-15,0\n",
    "units in cells": "date,rain\n2001-02-13,0.15 cm\n2001-02-15,0 cm\n",
    "unit column": "date,value,unit\n2001-02-13,0.15,cm\n2001-02-15,0,cm\n",
    "packed": "date,rain\n13022001,1.5\n15022001,0\n",
    "two-digit year column": "yy,mm,dd,rain\n01,2,13,1.5\n01,2,15,0\n",
    "chinese": "日期,降水量\n2001年2月13日,1.5\n2001年2月15日,0\n",
    "31 rows a month": "year,month,day,rain\n2001,2,13,1.5\n2001,2,15,0\n2001,2,30,\n",
    "a row a month": lines("year,month," + ",".join(map(str, range(1, 32))), "2001,2" + "," * 13 + "1.5,,0" + "," * 16),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_spellings_of_one_record(read, content):
    record = read(content)
    assert (record.ids, str(record.start), record.variables) == (["gauge"], "2001-02-13", {})
    assert_array_equal(record.pr[:, 0], [1.5, nan, 0])


REFUSED = {
    "empty": ("", "line 1: the file is empty"),
    "header only": ("date,rain\n", "no rows"),
    "endless line": ("," * 3_000_000, "line 1.*limit"),
    "prose": ("Dear colleague,\nhere it is.\n", "no table with dates"),
    "web page": ("<!DOCTYPE html><html>", "web page"),
    "binary": (bytes(range(256)) * 9, "line 1: binary"),
    "zeroed end": (three("date,rain", 1, 2).encode() + bytes(99), "line 4: binary"),
    "old workbook": (b"\xd0\xcf\x11\xe0" + bytes(99), r"\.xlsx"),
    "cut in a date": (three("date,rain", 1) + "2001-02-1", "line 3.*truncated"),
    "cut in a year": (three("date,rain", 1) + "20", "line 3.*truncated"),
    "cut in a quote": (three("date,rain", 1) + '2001-02-14,"1', "line 3.*not closed"),
    "cut UTF-16": (three("date,rain", 1).encode("utf-16")[:-1], "line 2.*truncated"),
    "stray quotes": (three("date,rain,notes", '1,"a', "2,b", '3,c"'), "line 2.*not closed"),
    "short row": (three("date,tmin,rain", "1,2", "3", "1,2"), "line 3: the row has 2"),
    "bare decimal commas": (three("date,rain", "1,5", "0,0"), "line 2.*semicolons"),
    "word": (three("date,rain", 1, "lots"), "line 3: 'lots'.*--missing"),
    "infinity": (three("date,rain", 1, "inf"), "line 3"),
    "flag on a number": (three("date,rain", 1, "2M"), "line 3"),
    "negative": (three("date,rain", 1, -1), "line 3: negative(?s:.*)--missing=-1"),
    "bad first date": ("date,rain\n2001-02-1x,5\n2001-02-14,1\n", "line 2.*date"),
    "no date": (three("date,rain", 1) + ",5\n2001-02-15,1\n", "line 3.*date"),
    "no such day": (three("date,rain", 1) + "2001-02-30,5\n", "line 3.*does not exist"),
    "duplicate": (three("date,rain", 1) + "2001-02-13,5\n", "line 3: conflicting duplicate.*line 2"),
    "ambiguous order": ("date,rain\n01/02/2001,1\n02/02/2001,0\n", "line 2.*--date-order"),
    "mixed order": (lines("date,rain", "13/02/2001,1", "02/14/2001,0"), "order of day and month"),
    "two dates": ("from,to,rain\n2001-02-13,2001-02-14,1\n", "--date-column"),
    "two rains": (three("date,rain,precipitation", "1,2"), "--column"),
    "two versions": (three("date,rain_raw,rain_corrected", "1,2"), "--column"),
    "no rain": (three("date,tmax", 1), "--column"),
    "thousands": ("date;rain\n2001-02-13;1,234\n2001-02-14;0\n", "line 2.*--decimal"),
    "mixed units": (three("date,rain", "1 mm", "2 in"), "line 3.*one unit"),
    "piled nines": (three("date,rain_mm", 99.9, 99.9, 99.9, 1), "--missing 99.9"),
    "twin columns": (three("date,a,a", "1,2"), "two columns"),
    "no station": (three("date,station,rain", "a,1", ",2"), "line 3.*no station"),
    "months": ("date,rain\n2001-01,50\n2001-02,60\n", "monthly"),
    "first of months": (lines("date,rain", *(f"2001-0{month}-01,50" for month in range(1, 6))), "monthly"),
    "first of months, day first": (
        lines("date,rain", *(f"01/{month:02d}/{year},50" for year in (2001, 2002) for month in range(1, 13))),
        "monthly",
    ),
    "year and month": ("year,month,rain\n2001,1,50\n2001,2,60\n", "monthly"),
    "month columns": ("year,jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec\n2001" + ",50" * 12, "monthly"),
    "years": ("year,rain\n2001,500\n2002,600\n", "yearly"),
    "weeks": (lines("date,rain", *(f"{d:%F},5" for d in pd.date_range("2001", periods=20, freq="7D"))), "weekly"),
    "day numbers": ("date,rain\n1,5\n2,0\n", "count of days"),
    "typo in a year": (three("date,rain", 1) + "9001-02-14,1\n", r"9001-02-14 \(gauge.csv, line 3\)"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_refusals_name_the_file_and_the_cause(read, content, message):
    with pytest.raises(wg.InputError, match=f"(?s)^gauge.csv.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("case", "options", "start", "amounts"),
    [
        ("ambiguous order", {"date_order": "dmy"}, "2001-02-01", [1, 0]),
        ("two dates", {"date_column": "to"}, "2001-02-14", [1]),
        ("two rains", {"column": "Precipitation"}, "2001-02-13", [2]),
        ("two versions", {"column": ["rain_corrected", "rain_raw"]}, "2001-02-13", [2, 1]),
        ("thousands", {"decimal": "comma"}, "2001-02-13", [1.234, 0]),
        ("thousands", {"decimal": "point", "units": "0.1mm"}, "2001-02-13", [123.4, 0]),
        ("word", {"missing": "LOTS"}, "2001-02-13", [1]),
        ("negative", {"missing": -1}, "2001-02-13", [1]),
        ("piled nines", {"missing": 99.9}, "2001-02-16", [1]),
        ("piled nines", {"missing": "none"}, "2001-02-13", [99.9, 99.9, 99.9, 1]),
    ],
)
def test_the_named_option_settles_it(read, case, options, start, amounts):
    record = read(REFUSED[case][0], **options)
    assert (str(record.start), record.pr.ravel().tolist()) == (start, amounts)


@pytest.mark.parametrize("options", [{"units": "buckets"}, {"date_order": "dym"}, {"encoding": "klingon"}])
def test_bad_options(read, options):
    with pytest.raises(wg.InputError, match=f"{next(iter(options))} cannot be"):
        read(SAME["trace"], **options)


def test_decisions_are_announced_and_kept(save, rain):
    with pytest.warns(wg.Notice) as notices:
        record = wg.read(save(rain.rename("rain").to_csv(date_format="%m/%d/%Y")))
    assert [str(notice.message) for notice in notices] == list(record.source.notes)
    assert noted(record, "month first")
    assert noted(record, "read as mm")
    assert record.source.files == ("gauge.csv",)


@pytest.mark.parametrize(("per_mm", "decimals", "units"), [(1 / 25.4, 2, "in"), (10, 0, "0.1mm")])
def test_an_unstated_unit_that_does_not_look_like_mm_stops(read, rain, per_mm, decimals, units):
    content = (rain * per_mm).round(decimals).rename("rain").to_csv()
    with pytest.raises(wg.InputError, match=f"--units {units}"):
        read(content)
    assert_allclose(read(content, units=units).pr[:, 0], rain, atol=0.127)


def test_a_lone_99_9_stays_rain(read):
    record = read(three("date,rain_mm", 99.9, 0))
    assert record.pr[0, 0] == 99.9
    assert noted(record, "--missing 99.9")


def test_dates_that_a_spreadsheet_swapped(read, rain):
    swapped = [f"{day:%Y-%d-%m}" if day.day <= 12 else f"{day:%F}" for day in rain.index]
    with pytest.raises(wg.InputError, match=r"line 3.*swapped"):
        read(rain.set_axis(pd.Index(swapped, name="date")).to_csv())
    assert_array_equal(read(rain.set_axis(pd.Index(swapped, name="date")).to_csv(), date_order="ymd").pr[:, 0], rain)


def test_two_digit_years_follow_the_rows_through_the_century(read):
    days = pd.date_range("1905-01-01", "2010-12-31", name="date")
    record = read(pd.Series(1.0, days, name="rain_mm").to_csv(date_format="%d/%m/%y"))
    assert (str(record.start), np.isfinite(record.pr).sum()) == ("1905-01-01", len(days))


def test_further_variables(read):
    header = "date,Rain (in),Tmin (°F),max_temp_K,PET_mm,flow,empty,rain_flag"
    record = read(three(header, "0.5,50,293.15,2,-3,,E", "0,-9999,,,-999,,"))
    firsts = {name: values[0, 0] for name, values in record.variables.items()}
    assert (record.pr[0, 0], firsts) == (12.7, {"tasmin": 10, "tasmax": 20, "pet": 2, "flow": -3})
    assert all(np.isnan(values[1, 0]) for values in record.variables.values())
    assert noted(record, "flags were not applied: rain_flag")


@pytest.mark.parametrize(("cell", "celsius"), [(20.5, 20.5), (77.9, 25.5), (293.65, 20.5), (205, None)])
def test_unstated_temperature_unit(read, cell, celsius):
    record = read(three("date,rain_mm,tmax", f"1,{cell}"))
    assert (record.variables["tasmax"][0, 0] if record.variables else None) == celsius
    assert noted(record, "--temperature-units")


@pytest.mark.parametrize(
    "ids",
    [
        ["007", "7"],
        list("ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
        ["Richmond IN", "Gauge M", "Station C", "Windsor", "Sunderland", "Snow Hill", "=cmd()"],
        ["rain_north", "rain_south"],
        ["Regensburg", "Puerta del Sol", "CH_Bern", "Schneeberg", "Sorel QC"],
    ],
)
def test_a_column_per_station(read, rain, ids):
    table = pd.DataFrame({name: np.roll(rain, shift) for shift, name in enumerate(ids)}, rain.index)
    record = read(table.to_csv())
    assert (record.ids, record.variables) == (ids, {})
    assert_array_equal(record.pr, table)
    assert noted(record, ids[-1])
    assert_array_equal(read(table.to_csv(), station=[ids[1], ids[0]]).pr, table[[ids[1], ids[0]]])


def test_columns_that_are_not_all_rain_are_not_stations(read, rain):
    record = read(pd.DataFrame({"a": rain, "b": 15 + rain / 10}).to_csv())
    assert (record.ids, list(record.variables)) == (["gauge"], ["b"])
    assert_array_equal(record.pr[:, 0], rain)
    assert noted(record, "'a' was read as the rainfall")


def test_a_row_per_station_and_day(read):
    content = three(
        "date,Station ID,Name,lat,lon,rain_mm", "01,Köln,50.9,6.9,1", "02,Bonn,50.7,7.1,2", "01,Köln,50.9,6.9,3"
    )
    record = read(content)
    assert record.stations == (wg.Station("01", "Köln", 50.9, 6.9), wg.Station("02", "Bonn", 50.7, 7.1))
    assert_array_equal(record.pr, [[1, nan], [nan, 2], [3, nan]])
    assert read(content, station="bonn").ids == read(content, station=2).ids == ["02"]
    with pytest.raises(wg.InputError, match=r"no station '03'.*01, 02"):
        read(content, station="03")


def test_places_without_ids_are_not_merged(read):
    assert read(three("date,lat,lon,rain_mm", "50,5,1", "51,5,2")).ids == ["50N_5E", "51N_5E"]


def test_a_row_per_station(read, rain):
    table = pd.DataFrame({"a": rain, "b": rain[::-1].to_numpy()})
    record = read(table.set_axis(table.index.strftime("%d.%m.%Y")).T.to_csv(index_label="station"))
    assert (record.ids, record.start) == (["a", "b"], rain.index[0])
    assert_array_equal(record.pr, table)


def test_legacy_encodings(read):
    assert read(three("date,station,rain_mm", "Köln,1").encode("cp1252")).ids == ["Köln"]
    russian = "Дата;Станция;Осадки, мм\n13.02.2001;Тверь;1,5\n".replace("Станция", "station").encode("cp1251")
    assert noted(read(russian), "--encoding")
    assert read(russian, encoding="cp1251").ids == ["Тверь"]


def test_wet_days_only(read, rain):
    content = rain[rain > 0].to_csv()
    assert noted(read(content), "--absent-dry")
    assert not (read(content).pr == 0).any()
    filled = read(content, absent_dry=True).to_pandas()["gauge"]
    assert_array_equal(filled, rain[filled.index])


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for name, amount in [("north", 1.5), ("south", 2.5)]:
        sheet = book.create_sheet(name)
        for row in [
            [],
            [None, "Date", "Rain (mm)"],
            [None, datetime.datetime(2001, 2, 13), amount],
            [None, "2001-02-14"],
        ]:
            sheet.append(row)
        book.save(tmp_path / f"{name}.xlsx")
    assert wg.read(tmp_path / "north.xlsx").pr.tolist() == [[1.5]]
    assert wg.read(tmp_path / "south.xlsx").ids == ["north", "south"]
    record = wg.read(tmp_path / "south.xlsx", sheet=["south", "north"])
    assert (record.ids, record.pr.tolist()) == (["south", "north"], [[2.5, 1.5]])
    book["south"]["C4"] = "lots"
    book.save(tmp_path / "bad.xlsx")
    with pytest.raises(wg.InputError, match=r"bad.xlsx\[south\], line 4"):
        wg.read(tmp_path / "bad.xlsx", sheet="south")


def test_a_plain_csv_loads_no_heavy_library(save, rain):
    code = (
        "import sys, weathergen; weathergen.read(sys.argv[1]);"
        "print({'xarray', 'netCDF4', 'scipy', 'openpyxl', 'matplotlib', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, save(rain.to_csv())], text=True).strip() == "set()"


def test_real_tables_equal_pandas(data):
    for path in [*data.glob("records/*.csv"), *data.glob("multisite/*_precip.csv")]:
        table = pd.read_csv(path, index_col=0)
        assert_array_equal(wg.read(path).pr, table.loc[table.first_valid_index() : table.last_valid_index()])


def test_workbook_through_the_year_1900(tmp_path):
    rain = pd.Series(np.arange(90.0), pd.date_range("1899-12-25", periods=90, name="date"), name="rain_mm")
    rain.to_excel(tmp_path / "old.xlsx")
    record = wg.read(tmp_path / "old.xlsx")
    assert (str(record.start), record.pr[:, 0].tolist()) == ("1899-12-25", rain.tolist())
