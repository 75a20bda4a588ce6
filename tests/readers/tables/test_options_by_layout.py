"""In every layout an option is obeyed or refused, and a value never lands on another's date."""

import numpy as np
import pandas as pd
import pytest

import weathergen as wg


def pivot(rain, rows, columns):
    days = rain.index
    parts = {"year": days.year, "month": days.month, "day": days.day, "name": days.strftime("%b"), "rain": rain.values}
    return pd.DataFrame(parts).pivot_table("rain", rows, columns, sort=False)


def beside(*tables):
    """Put texts side by side, an empty column apart."""
    columns = [pd.Series(text.splitlines()).str.split(",", expand=True).assign(gap="") for text in tables]
    return pd.concat(columns, axis=1).to_csv(header=False, index=False)


@pytest.fixture(scope="module")
def layouts(rain):
    wind = pd.Series(np.arange(1400) % 7 + 2, pd.date_range("1980-01-01", periods=1400, name="date"), name="wind")
    days = wind.index
    listed = pd.DataFrame({"year": days.year, "month": days.month, "day": days.day, "wind": wind}).to_csv(index=False)
    years = pivot(rain, ["month", "day"], "year").sort_index()
    return {
        "months across": pivot(rain, ["year", "day"], "name").to_csv(),
        "years across": years.to_csv(),
        "month rows": pivot(rain, ["year", "month"], "day").to_csv(),
        "station rows": pd.DataFrame({"Alder": rain, "Birch": rain}).T.rename_axis("id").to_csv(),
        "gaps": rain.drop(rain.index[50:60]).to_csv(),
        "clock": pd.DataFrame({"a": rain, "b": rain}).shift(9, "h").to_csv(),
        "beside list": beside("Rainfall\n" + years.to_csv(), "Tmax\n" + (years + 20).to_csv(), "\n" + listed),
        "other dates": beside(wind.to_csv(), rain.to_csv()),
        "two gauges": beside(rain.shift(99, "D").rename("Birch").to_csv(), rain.rename("Alder").to_csv()),
        "one line": ",".join(map(str, rain)),
        "row names": "month day year rain\n"
        + "".join(f'"{at}" {day:%m %d %Y} {value}\n' for at, (day, value) in enumerate(rain.items(), 1)),
        "id like month": pivot(rain, ["year", "month"], "day")
        .pipe(lambda table: table.set_axis([(200103, f"{month:02d}-{year}") for year, month in table.index]))
        .pipe(lambda table: table.set_axis(pd.MultiIndex.from_tuples(table.index, names=["station_id", "period"])))
        .to_csv(),
    }


@pytest.mark.parametrize(
    ("layout", "options", "period"),
    [
        ("years across", {"column": 2000}, "2000"),
        ("years across", {"columns_are": "years"}, slice(None)),
        ("beside list", {}, slice(None)),
        ("beside list", {"column": 2000}, "2000"),
        ("other dates", {}, slice(None)),
        ("other dates", {"column": "rain_mm"}, slice(None)),
        ("two gauges", {"column": "alder"}, slice(None)),
        ("month rows", {"date_column": ["year", "month"]}, slice(None)),
        ("one line", {"start_date": "1999-01-01"}, slice(None)),
        ("row names", {}, slice(None)),
        ("id like month", {}, slice(None)),
    ],
)
def test_obeyed(read, layouts, rain, layout, options, period):
    record, expected = read(layouts[layout], **options), rain.loc[period]
    assert record.start == expected.index[0]
    np.testing.assert_array_equal(record.pr, expected.to_frame())


@pytest.mark.parametrize(
    ("layout", "options", "cause"),
    [
        ("months across", {"column": "Jan"}, "--column"),
        ("months across", {"station_column": "year"}, "--station-column"),
        ("months across", {"start_date": "1950-01-01"}, "--start-date"),
        ("years across", {"column": 1950}, "--column"),
        ("years across", {"columns_are": "stations"}, "--columns-are"),
        ("month rows", {"column": "15"}, "--column"),
        ("month rows", {"columns_are": "hours"}, "--columns-are"),
        ("station rows", {"column": "Alder"}, "--column"),
        ("station rows", {"columns_are": "years"}, "--columns-are"),
        ("gaps", {"start_date": "1999-01-01"}, "line 52.*dates of their own"),
        ("gaps", {"start_date": "1999-01-01", "date_column": "date"}, "--date-column"),
        ("gaps", {"start_date": "1950-01-01", "date_format": "%Y-%m-%d"}, "--start-date"),
        ("clock", {"columns_are": "hours", "column": "a"}, "time of day"),
        ("two gauges", {"column": ["Alder", "Cedar"]}, "Cedar"),
    ],
)
def test_refused(read, layouts, layout, options, cause):
    with pytest.raises(wg.InputError, match=cause):
        read(layouts[layout], **options)


def test_a_station_without_values_is_no_bad_row(read, rain):
    table = pd.DataFrame({(1, "Alder"): rain}).T.rename_axis(["id", "name"])
    np.testing.assert_array_equal(read(table.to_csv() + "2,Birch\n").pr, rain.to_frame())


def test_an_id_that_sums_up_the_others_is_no_station(read, rain):
    gauges = pd.DataFrame({"Alder": rain, "Birch": rain.shift(1, fill_value=0)})
    long = gauges.assign(Mean=gauges.mean(axis=1)).rename_axis(columns="station").stack().rename("rain").to_csv()
    assert list(read(long).ids) == ["Alder", "Birch"]
    assert list(read(long, station="Mean").ids) == ["Mean"]


def test_rain_held_over_into_the_next_file_is_missing(save):
    first = save("date,rain\n2000-12-29,0\n2000-12-30,1.5\n2000-12-31,Acum\n", "alder_2000.csv")
    second = save("date,rain\n2001-01-01,31.0\n2001-01-02,2.0\n2001-01-03,0\n", "alder_2001.csv")
    np.testing.assert_array_equal(wg.read([second, first]).pr[:, 0], [0, 1.5, np.nan, np.nan, 2, 0])


def test_one_title_over_two_lists_loses_neither(read, layouts):
    assert list(read("Daily rainfall\n" + layouts["two gauges"]).ids) == ["Birch", "Alder"]
