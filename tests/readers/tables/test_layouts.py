"""A known record in every layout, and the options that describe any other."""

import io
import json
import random
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import weathergen as wg
from weathergen.readers import limits

MONTHS = ["Enero", "Feb", "März", "avril", "MAY", "Juni", "Jul", "Agosto", "Set", "Okt", "Nov", "Dez"]


def parts(rain):
    days = rain.index
    return pd.DataFrame({"year": days.year, "month": days.month, "day": days.day, "rain": rain.to_numpy()})


def by_month(rain):
    return parts(rain).pivot(index=["year", "month"], columns="day", values="rain").rename_axis(columns=None)


def by_day(rain):
    table = parts(rain).pivot(index=["year", "day"], columns="month", values="rain")
    return table.set_axis(MONTHS, axis=1)


def by_year(rain, form):
    table = parts(rain).pivot(index=["month", "day"], columns="year", values="rain")
    return table.set_axis(pd.date_range("2000", "2000-12-31", name="date").strftime(form))


def decimal_years(rain, less):
    days = rain.index
    return rain.set_axis(pd.Index(days.year + (days.day_of_year - less) / (365 + days.is_leap_year), name="year"))


def lined_up(table, width=7):
    rows = [[table.index.name, *table], *([label, *values] for label, values in table.iterrows())]
    return "".join("".join(f"{'' if cell != cell else cell:>{width}}" for cell in row).rstrip() + "\n" for row in rows)


def blocks(table, write):
    return "".join(
        f"Station 12, year {year}\n\n{write(table.loc[year])}Total 1 2 3\n\n" for year in table.index.levels[0]
    )


def long_table(rain):
    both = [parts(rain).assign(what="PRCP"), parts(rain * 0 - 3.5).assign(what="TMAX")]
    return pd.concat(both).rename(columns={"rain": "x"}).to_csv(index=False)


def fixed_widths(rain):
    rows = (f"{day:%Y-%m-%d}  Old Mill  {'' if day.day == 3 else -2.5:>8} {mm:9.1f}\n" for day, mm in rain.items())
    return "Date        Place     Min Temp  Rain (mm)\n" + "".join(rows)


LAYOUTS = {
    "a row per month": lambda rain: by_month(rain).to_csv(),
    "a row per month, no header": lambda rain: by_month(rain).to_csv(header=False, sep=" ", na_rep="-99.9"),
    "a row per month, ragged": lambda rain: "\n".join(
        row.rstrip(";") for row in by_month(rain).to_csv(sep=";").split()
    ),
    "a row per dated month": lambda rain: (
        by_month(rain).set_axis(rain.index[rain.index.day == 1].strftime("%Y-%m")).to_csv(index_label="month")
    ),
    "a row per first of the month": lambda rain: (
        by_month(rain)
        .set_axis(rain.index[rain.index.day == 1].strftime("%d/%m/%Y"))
        .add_prefix("d")
        .to_csv(index_label="date")
    ),
    "days by months": lambda rain: by_day(rain).to_csv(),
    "days by months, a block per year": lambda rain: blocks(by_day(rain), lambda year: year.to_csv(sep=";")),
    "days by months, lined up": lambda rain: blocks(by_day(rain), lined_up),
    "months by days, a block per year": lambda rain: blocks(
        by_month(rain), lambda year: year.set_axis(pd.Index(MONTHS, name="Mes")).to_csv()
    ),
    "days by initials, with other years about": lambda rain: blocks(
        by_day(rain).set_axis(list("JFMAMJJASOND"), axis=1), lambda year: "Installed 1975\n" + year.to_csv()
    ),
    "a row per year": lambda rain: "".join(
        f"{y}," + ",".join(map(str, rain[str(y)])) + "\n" for y in (1999, 2000, 2001)
    ),
    "days of the year by years": lambda rain: (
        parts(rain).assign(doy=rain.index.day_of_year).pivot(index="doy", columns="year", values="rain").to_csv()
    ),
    "a row per month with its total": lambda rain: (
        by_month(rain).assign(total=by_month(rain).sum(axis=1)).to_csv(header=False)
    ),
    "a row per month among several other columns": lambda rain: (
        by_month(rain)
        .assign(most=by_month(rain).max(axis=1), wet=(by_month(rain) > 0).sum(axis=1), status=0)[
            ["status", *range(1, 32), "most", "wet"]
        ]
        .to_csv(header=False)
    ),
    "24 columns and their total": lambda rain: pd.DataFrame(
        np.outer(rain, [1, *[0.5] * 2, *[0] * 22]), rain.index
    ).to_csv(header=False),
    "years of the Buddhist era": lambda rain: parts(rain).assign(year=rain.index.year + 543).to_csv(index=False),
    "a list for each year, side by side": lambda rain: pd.concat(
        [mm.reset_index().assign(**{"": ""}) for _, mm in rain.groupby(rain.index.year)], axis=1
    ).to_csv(index=False),
    "days below the name of their month": lambda rain: "".join(
        f"Report for {first:%b %Y}\n" + mm.set_axis(mm.index.day).to_csv(index_label="Day") + f"Total,{mm.sum()}\n"
        for first, mm in rain.resample("MS")
    ),
    "a time beside a date that has it": lambda rain: (
        pd.concat([(rain / 4).shift(hour, "h") for hour in (6, 12, 18, 24)])
        .sort_index()
        .to_frame()
        .assign(hour=np.resize([600, 1200, 1800, 2400], 4 * len(rain)), sec=0)
        .to_csv()
    ),
    "the start and the end of each day": lambda rain: pd.DataFrame(
        {"start": rain.index, "end": rain.index.shift(1), "rain": rain}
    ).to_csv(index=False, date_format="%F %H:%M"),
    "hours in exponent form": lambda rain: pd.DataFrame(
        np.outer(rain, np.arange(24) == 3), rain.index, [f"{hour:E}" for hour in range(24)]
    ).to_csv(),
    "spaces between thousands": lambda rain: rain.to_csv() + "2002-01-01,9 999\n",
    "Unix time": lambda rain: rain.set_axis(rain.index.as_unit("s").astype("int64")).to_csv(),
    "Unix time in milliseconds": lambda rain: rain.set_axis(rain.index.as_unit("ms").astype("int64")).to_csv(),
    "Unix time after the number of the row": lambda rain: (
        rain.set_axis(rain.index.as_unit("s").astype("int64")).reset_index().to_csv()
    ),
    "snow in cm in the title": lambda rain: "Rain at Mill; snow depth in cm\n" + rain.rename("rain").to_csv(),
    "tenths with decimals": lambda rain: (
        "Rain in 0.1 mm\n" + (rain * 10 + 1e-9).round(9).where(rain > 0, 0).rename("rain").to_csv()
    ),
    "Unix time beside a written date": lambda rain: pd.DataFrame(
        {"timestamp": rain.index.as_unit("s").astype("int64") - 7 * 3600, "date": rain.index, "rain": rain}
    ).to_csv(index=False),
    "a letter after the values": lambda rain: (
        rain.to_frame().assign(code=np.where(rain.index.year > 2000, "P", "A")).to_csv()
    ),
    "the size of the gauge in the title": lambda rain: "Standard 5-inch gauge\n" + rain.rename("rain").to_csv(),
    "tenths in Spanish": lambda rain: "En décimas de mm\n" + (rain * 10).round().rename("lluvia").to_csv(),
    "statistics of a grid": lambda rain: pd.DataFrame({"min": rain / 2, "mean": rain, "max": rain * 2}).to_csv(),
    "a mark for wet days": lambda rain: rain.to_frame().assign(is_rain=(rain > 0) * 1).to_csv(),
    "a column without a name": lambda rain: "date;\n" + rain.to_csv(header=False, sep=";"),
    "a resolution in the title": lambda rain: "Read to 0.1 mm\n" + rain.rename("rain").to_csv(),
    "a second list of another kind": lambda rain: pd.concat(
        [rain.reset_index(), (rain * 3).rename("Irrigation").reset_index()], axis=1
    ).to_csv(index=False),
    "a legend that explains the date": lambda rain: rain.to_csv() + "\ndate,day of reading\nrain_mm,depth\n",
    "words for no rain": lambda rain: rain.astype(object).mask(rain == 0, "No precipitation").to_csv(),
    "a pandas Series as split JSON": lambda rain: rain.to_json(orient="split", date_format="iso"),
    "a unit in the title of columns that line up": lambda rain: (
        "Each of the tips of this bucket is 0.1 mm of rain.\n"
        + fixed_widths(rain * 10).replace("Rain (mm)", "     Rain")
    ),
    "decimal years": lambda rain: decimal_years(rain, 1).to_csv(float_format="%.4f"),
    "decimal years at noon, no header": lambda rain: decimal_years(rain, 0.5).to_csv(header=False, float_format="%.3f"),
    "month and day by years": lambda rain: by_year(rain, "%m-%d").to_csv(),
    "day and month by years": lambda rain: by_year(rain, "%d.%m.").to_csv(sep=";"),
    "day and named month by years": lambda rain: by_year(rain, "%d-%b").to_csv(),
    "decimal commas between spaces": lambda rain: pd.DataFrame({"Temp": 3.5, "Regen": rain}).to_csv(
        sep=" ", decimal=",", header=False
    ),
    "a rate beside the amount": lambda rain: pd.DataFrame({"precip_rate": rain * 0, "APCP_surface": rain}).to_csv(),
    "a date in two spellings": lambda rain: (
        pd.DataFrame({"a": [f"{d.year}/{d.month}/{d.day}" for d in rain.index], "b": rain.index, "rain": rain})
    ).to_csv(index=False),
    "separators after the rows alone": lambda rain: (
        "when;rain (cm)\n" + (rain / 10).to_csv(header=False, sep=";", lineterminator=";\n")
    ),
    "units that repeat the date's parts": lambda rain: (
        "Year\tMonth\tDay\tPrecip\nyear\tmonth\tmday\tcm/d\n"
        + parts(rain / 10).to_csv(header=False, index=False, sep="\t")
    ),
    "spaces for a tab in the header": lambda rain: (
        "YEAR\tMONTH    DAY\tRAIN\n" + parts(rain).to_csv(header=False, index=False, sep="\t")
    ),
    "hashes below the header": lambda rain: "date,rain\n########\n" + rain.to_csv(header=False),
    "a start date in parts": lambda rain: "1999 1 1 1\n" + rain.to_csv(header=False, index=False),
    "units in a comment": lambda rain: "date,rain\n#,cm\n" + (rain / 10).to_csv(header=False),
    "years and months written once": lambda rain: (
        parts(rain)
        .astype(object)
        .assign(year=lambda t: t.year.where(t.year.diff() != 0), month=lambda t: t.month.where(t.day == 1))
        .to_csv(index=False)
    ),
    "sunshine and snow without names": lambda rain: pd.DataFrame(
        {
            "a": np.arange(len(rain)) * 7 % 13 * (rain == 0),
            "b": rain,
            "c": (rain.index.day_of_year - 300.0).where(rain.index.day_of_year > 300, 0),
        }
    ).to_csv(),
    "days by years": lambda rain: parts(rain).pivot(index=["month", "day"], columns="year", values="rain").to_csv(),
    "year and day of year": lambda rain: rain.to_csv(date_format="%Y %j", header=False).replace(",", " "),
    "YYYY-DOY": lambda rain: rain.to_csv(date_format="%Y-%j"),
    "YYYYDDD": lambda rain: rain.to_csv(date_format="%Y%j", header=False),
    "YYDDD": lambda rain: rain.to_csv(date_format="%y%j"),
    "dates with spaces": lambda rain: rain.to_csv(date_format="%Y %m %d 09 00"),
    "parts under one name": lambda rain: rain.to_csv(date_format="%Y %m %d").replace(",", " "),
    "a time without a name": lambda rain: rain.to_csv(date_format="%F 07:30").replace(",", " "),
    "unknown names": lambda rain: parts(rain).set_axis(list("abcx"), axis=1).to_csv(index=False),
    "row numbers without a name": lambda rain: rain.reset_index().to_csv(sep=" ").lstrip(),
    "long": long_table,
    "fixed widths": fixed_widths,
    "rows of facts": lambda rain: "date,A\nlatitude,50.5\nType,Double\n" + rain.to_csv(header=False),
    "side notes": lambda rain: "date,rain,,Mean:,2.5\n" + rain.to_csv(header=False).replace("\n", ",,see below\n", 2),
    "a row per variable": lambda rain: pd.DataFrame({"Tmax": rain * 0 + 9, "Rain": rain}).T.to_csv(index_label="name"),
    "JSON records": lambda rain: rain.reset_index().to_json(orient="records", date_format="iso"),
    "JSON lines": lambda rain: rain.reset_index().to_json(orient="records", date_format="iso", lines=True),
    "JSON by date": lambda rain: json.dumps(
        {"about": {"a": 1}, "values": {"PRECTOT": {f"{d:%Y%m%d}": mm for d, mm in rain.items()}}}
    ),
    "JSON by milliseconds": lambda rain: json.dumps(
        {"rain": {str(int(d.timestamp() * 1000)): mm for d, mm in rain.items()}}
    ),
    "JSON columns": lambda rain: json.dumps(
        {
            "daily_units": {"rain_sum": "cm"},
            "daily": {"time": list(rain.index.strftime("%F")), "rain_sum": list(rain / 10)},
        }
    ),
    "JSON pairs": lambda rain: json.dumps({"data": [[f"{day:%F}", str(mm)] for day, mm in rain.items()]}),
}


@pytest.mark.parametrize("write", LAYOUTS.values(), ids=LAYOUTS)
def test_layout(read, rain, write):
    record = read(write(rain))
    assert record.start == rain.index[0]
    assert_allclose(record.pr, rain.to_numpy()[:, None])


@settings(max_examples=120)
@given(st.integers(0, 10**6))
@example(2200)  # whose title passes for a header with a station column
@pytest.mark.slow
def test_random_tables_without_a_header(tmp_path_factory, seed):
    """Ids and names, the parts of the date in any order, and rain anywhere among other quantities."""
    pick, rng = random.Random(seed), np.random.default_rng(seed)
    days = pd.date_range(pd.Timestamp("1890") + pd.Timedelta(days=pick.randrange(45_000)), periods=90)
    rain = np.round(rng.gamma(0.7, 8, (2, 90)) * (rng.random((2, 90)) < 0.5), 1)[: pick.choice([1, 2])]
    lead = pick.choice([["{id}"], ["{id}", "Mill{id}"], ["Mill{id}"], *[[]] * (len(rain) == 1)])
    date = pick.choice(["%Y|%m|%d", "%d|%m|%Y", "%m|%d|%Y", "%Y|%j", "%Y-%m-%d", "%d.%m.%Y", "%Y%m%d", "%Y-%j"])
    others = pick.sample(["{t:.1f}", "{k:.0f}", "-99.9", "ok"], pick.randrange(4))
    others.insert(pick.randrange(len(others) + 1), "{p}")
    lines = [
        "|".join([*lead, day.strftime(date), *others]).format(
            id=701 + at, p=mm, t=rng.normal(15, 3), k=rng.normal(200, 30)
        )
        for at, values in enumerate(rain)
        for day, mm in zip(days, values, strict=True)
    ]
    path = tmp_path_factory.getbasetemp() / "random.txt"
    path.write_text(pick.choice(["", "Some gauge\n"]) + "\n".join(lines).replace("|", pick.choice(",;\t ")) + "\n")
    record = wg.read(path)
    assert record.start == days[0]
    assert_array_equal(record.pr.T, rain)


WAYS_OUT = {
    "format": (lambda rain: rain.to_csv(date_format="d%j-%Y"), "--date-format", {"date_format": "d%j-%Y"}),
    "scattered parts": (
        lambda rain: parts(rain)[["day", "rain", "year", "month"]].to_csv(index=False, header=False),
        "--date-column",
        {"date_column": [3, 4, 1]},
    ),
    "bare values": (lambda rain: rain.to_csv(index=False), "--start-date", {"start_date": "1999-01-01"}),
    "counted days": (
        lambda rain: rain.reset_index(drop=True).to_csv(index_label="date"),
        "--start-date",
        {"start_date": "1999-01-01"},
    ),
    "a line above bare values": (
        lambda rain: "Rain\n-----\n" + rain.to_csv(index=False, header=False),
        "--start-date",
        {"start_date": "1999-01-01"},
    ),
    "weekdays alone": (lambda rain: rain.to_csv(date_format="%a"), "--start-date", {"start_date": "1999-01-01"}),
    **{
        f"dates as {form}": (
            lambda rain, form=form: rain.to_csv(date_format=form, sep=";"),
            "--start-date",
            {"start_date": "1999-01-01", "date_format": form},
        )
        for form in ("%a %d.%m.", "%d", "%j")
    },
    "a header that does not fit": (
        lambda rain: "date;rain;sum;remark\n" + rain.to_csv(header=False, sep=";"),
        "--skip-rows 1",
        {"skip_rows": 1},
    ),
    "month rows with dry columns before the days": (
        lambda rain: by_month(rain).assign(a=0, b=0, c=0)[["a", "b", *range(1, 32)]].fillna(0).to_csv(header=False),
        None,
        {"column": 5},
    ),
    "bare hours": (
        lambda rain: "\n".join(map(str, np.outer(rain, np.arange(4) == 1).ravel())),
        "--start-date",
        {"start_date": "1999-01-01", "time_step": "6h"},
    ),
    "touching columns": (
        lambda rain: "".join(f"X{day:%Y%m%d}{mm * 10:04.0f}\n" for day, mm in rain.items()),
        "--widths",
        {"widths": "1,8,4", "units": "0.1mm"},
    ),
    "bad rows": (
        lambda rain: rain.to_csv().replace("\n1999-03", "\noops,3\n1999-02-30,4\n1999-03", 1),
        "--skip-bad-rows",
        {"skip_bad_rows": True},
    ),
    "another separator": (lambda rain: rain.to_csv(sep="~"), "--separator", {"separator": "~"}),
    "another table above": (
        lambda rain: rain.rename("flow").to_csv() + (rain.to_csv()),
        "--skip-rows 1097",
        {"skip_rows": 1097},
    ),
    "another table below, in another unit": (
        lambda rain: rain.to_csv() + (rain / 25.4).rename("rain_in").to_csv(),
        "--last-line 1097",
        {"last_line": 1097},
    ),
    "another table below, with other names": (
        lambda rain: rain.rename("Mill").to_csv() + rain.rename("Weir").to_csv(),
        "--last-line 1097",
        {"last_line": 1097},
    ),
    "marks after numbers": (
        lambda rain: rain.astype(str).mask(rain > 20, rain.astype(str) + "E").to_csv(),
        "--marks E",
        {"marks": "E*"},
    ),
    "Unix time in a column without a telling name": (
        lambda rain: pd.DataFrame({"rain": rain, "t0": rain.index.as_unit("ms").astype("int64")}).to_csv(index=False),
        "--date-format",
        {"date_column": "t0", "date_format": "%s000"},
    ),
    "months without their names": (
        lambda rain: by_month(rain).to_csv(header=False, index=False),
        "--start-date",
        {"start_date": "1999-01-01", "columns_are": "days"},
    ),
    "ten days in a line": (
        lambda rain: "".join(" ".join(map(str, rain.iloc[at : at + 10])) + "\n" for at in range(0, len(rain), 10)),
        "--start-date",
        {"start_date": "1999-01-01", "columns_are": "days"},
    ),
    "half months": (
        lambda rain: "".join(
            f"{year} {month} {half + 1} " + " ".join(map(str, mm)) + "\n"
            for (year, month, half), mm in rain.groupby([rain.index.year, rain.index.month, rain.index.day > 16])
        ),
        None,
        {"start_date": "1999-01-01", "columns_are": "days", "column": 4},
    ),
    "three readings a day": (
        lambda rain: pd.concat([(rain * share).shift(h, "h") for h, share in ((7, 0.5), (14, 0), (21, 0.5))]).to_csv(),
        "--absent-dry",
        {"absent_dry": True},
    ),
    "counted tips": (lambda rain: (rain * 20).round().to_csv(), None, {"units": "0.05mm"}),
    "two gauges unnamed": (
        lambda rain: pd.DataFrame({"a": rain, "b": rain, "c": -rain}).to_csv(header=False),
        "--column",
        {"column": 2},
    ),
    "two parameters": (
        lambda rain: pd.concat(
            [rain.to_frame("value").assign(parameter=name) for name in ("rain_a", "rain_b")]
        ).to_csv(),
        "--column",
        {"column": "rain_b"},
    ),
    "24 columns": (
        lambda rain: pd.DataFrame(np.outer(rain, np.arange(24) == 5), rain.index).to_csv(header=False),
        "--columns-are",
        {"columns_are": "hours"},
    ),
    "wet hours": (
        lambda rain: (
            pd.concat([(rain / 2).shift(hour, "h") for hour in (3, 4)])
            .iloc[np.tile((rain > 0) | rain.index.isin(rain.index[[0, -1]]), 2)]
            .to_csv()
        ),
        None,
        {"absent_dry": True},
    ),
}


@pytest.mark.parametrize(("write", "advice", "options"), WAYS_OUT.values(), ids=WAYS_OUT)
def test_there_is_a_way_out(read, rain, write, advice, options):
    if advice:
        with pytest.raises(wg.InputError, match=rf"(?s)(?=.*{advice}).*\nThe first rows, as understood:\n"):
            read(write(rain))
    record = read(write(rain), **options)
    assert record.start == rain.index[0]
    assert_allclose(record.pr, rain.to_numpy()[:, None])


def test_rain_and_snow_are_added_up_on_request(read, rain):
    winter = rain.index.month < 3
    table = pd.DataFrame({"rain (mm)": rain * ~winter, "snow (mm)": rain * winter})
    table.iloc[5, 0] = -999
    assert_array_equal(read(table.to_csv(), column="rain (mm)+3").pr[:, 0], rain.mask(rain.index == rain.index[5]))
    with pytest.raises(wg.InputError, match="same unit"):
        read(table.to_csv().replace("snow (mm)", "snow (cm)"), column="2+3")


def test_a_format_without_a_year_needs_a_start_date(read, rain):
    with pytest.raises(wg.InputError, match="--start-date"):
        read(rain.to_csv(date_format="%d.%m."), date_format="%d.%m.")


def test_the_coordinates_in_a_file_name_stay_whole(read, rain):
    assert read(rain.to_csv(), "data_48.1875_-120.6875").ids == ["data_48.1875_-120.6875"]


def test_a_list_of_wet_hours_is_not_taken_for_whole_days(read, rain):
    wet = rain[rain > 0]
    with pytest.raises(wg.InputError, match="--absent-dry"):
        read(pd.concat([wet.shift(hour, "h") for hour in (3, 4)]).to_csv())


@pytest.mark.parametrize("options", [{}, {"station_column": "where"}])
def test_a_station_column_of_any_name(read, rain, options):
    record = read(
        pd.concat([rain.to_frame().assign(where=name)[["where", "rain_mm"]] for name in "XY"]).to_csv(), **options
    )
    assert record.ids == ["X", "Y"]


def test_a_hydrological_year_needs_both_its_years(read, rain):
    table = by_day(rain["1999-10":"2000-09"]).groupby("day").first().iloc[:, np.r_[9:12, 0:9]]
    assert_array_equal(read("Year 1999/00\n" + table.to_csv()).pr[:, 0], rain["1999-10":"2000-09"])
    with pytest.raises(wg.InputError, match="across New Year"):
        read("Year 2000\n" + table.to_csv())


def test_steps_of_six_hours_across_a_change_of_the_clocks(read):
    times = pd.date_range("2001-03-01 05:00", periods=40, freq="6h", name="time")
    times += pd.to_timedelta((times > "2001-03-05 06:00").astype(int), "h")
    assert_array_equal(
        read(pd.Series(np.arange(40) % 2, times, name="rain_mm").to_csv()).pr[:6, 0], [2] * 4 + [np.nan, 2]
    )


def test_sheets_of_years_and_of_variables(tmp_path, rain):
    with pd.ExcelWriter(tmp_path / "years.xlsx") as book:
        for year in (1999, 2000, 2001):
            by_day(rain).loc[year].to_excel(book, sheet_name=str(year))
        rain.resample("MS").sum().to_excel(book, sheet_name="Summary")
    with pd.ExcelWriter(tmp_path / "variables.xlsx") as book:
        for name in ("Sunshine", "Lluvia", "Extra"):
            by_month(rain + (name != "Lluvia")).to_excel(book, sheet_name=name, merge_cells=False)
    for name in ("years", "variables"):
        record = wg.read(tmp_path / f"{name}.xlsx")
        assert (record.ids, record.pr[:, 0].tolist()) == ([name], rain.tolist())


def spreadsheet(rows):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml", f'<office:spreadsheet><table:table table:name="a">{rows}</table:table></office:spreadsheet>'
        )
    return data.getvalue()


def test_ods_and_its_limit(read):
    cells = (
        '<table:table-cell office:value-type="date" office:date-value="2001-02-13"></table:table-cell>'
        '<table:table-cell office:value-type="float" office:value="1.5" '
        'table:number-columns-repeated="{}"></table:table-cell>'
    )
    assert read(spreadsheet(f"<table:table-row>{cells.format(1)}</table:table-row>"), "a.ods").pr.tolist() == [[1.5]]
    with pytest.raises(wg.InputError, match="limit"):
        read(
            spreadsheet(f'<table:table-row table:number-rows-repeated="1000000">{cells.format(999)}</table:table-row>')
        )


def test_two_cells_far_apart_are_refused_before_the_sheet_is_filled(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(wg.InputError, match="limit"):
        wg.read(tmp_path / "a.xlsx")


def test_parquet(read, rain, monkeypatch):
    pytest.importorskip("pyarrow")
    data = rain.astype("f4").to_frame().to_parquet()
    assert_array_equal(read(data, "a.parquet").pr[:, 0], rain)
    with pytest.raises(wg.InputError, match="truncated"):
        read(data[:-99])
    monkeypatch.setattr(limits, "MAX_CELLS", 9000)
    with pytest.raises(wg.InputError, match="limit"):
        read(data)


@pytest.mark.parametrize(
    ("content", "message"), [('[{"a": 1', "line 1.*truncated"), ("[" * 99_999, "deeply"), ('{"a": 1}', "no list")]
)
def test_bad_json(read, content, message):
    with pytest.raises(wg.InputError, match=message):
        read(content)


def test_large_json(read, rain, monkeypatch):
    monkeypatch.setattr(limits, "MAX_JSON_BYTES", 9000)
    with pytest.raises(wg.InputError, match="limit"):
        read(LAYOUTS["JSON records"](rain))


def test_stations_named_above_the_header_or_in_a_calendar(read, rain):
    both = pd.DataFrame({"A": rain, "B": rain * 2})
    above = ",A,B\ndate,Rain (cm),Rain (cm)\n" + (both / 10).to_csv(header=False)
    calendar = pd.concat({name: by_day(both[name]) for name in both}, names=["station"]).to_csv()
    for content in (above, calendar):
        assert read(content).ids == ["A", "B"]
        assert_allclose(read(content).pr, both)


def test_monthly_totals_by_station_are_no_calendar(read):
    with pytest.raises(wg.InputError, match="monthly"):
        read("station,year," + ",".join(MONTHS) + "\n" + "".join(f"{at},2001{',50.5,0' * 6}\n" for at in range(1, 32)))


def test_24_numbered_gauges_are_not_taken_for_hours(read, rain):
    content = pd.DataFrame(dict.fromkeys(range(1, 25), rain / 4)).to_csv()
    with pytest.raises(wg.InputError, match="--columns-are stations"):
        read(content)
    assert len(read(content, columns_are="stations", units="mm").ids) == 24


def test_months_out_of_order_are_no_stations(read, rain):
    with pytest.raises(wg.InputError, match="the columns are months"):
        read(by_day(rain).iloc[:, ::-1].to_csv())


def test_small_json_that_unfolds_into_a_huge_table(read):
    with pytest.raises(wg.InputError, match=r"gauge.csv: .*limit"):
        read(json.dumps([dict.fromkeys(map("k{}".format, range(5000)), 1) | {"rows": [{"v": 1}] * 5000}]))


def test_a_gap_among_bare_values_does_not_shift_the_rest(read, rain):
    gappy = rain.mask(rain.index.isin(rain.index[[0, 40]]))
    for content, options in [
        (gappy.to_csv(index=False), {"start_date": "1999-01-01"}),
        ("19990101\n" + gappy.to_csv(index=False, header=False).replace('""', ""), {}),
    ]:
        assert_array_equal(read(content, **options).pr[:, 0], gappy[1:])


@pytest.mark.parametrize("stations", [["A"], ["A", "B"]])
def test_two_sensors_of_one_station_are_named_and_can_be_chosen(read, rain, stations):
    sensors = {"old": rain, "new": rain * 2}
    tables = [mm.to_frame().assign(station=name, sensor=sensor) for name in stations for sensor, mm in sensors.items()]
    content = pd.concat(tables).to_csv()
    with pytest.raises(wg.InputError, match=r"--where sensor=old") as refusal:
        read(content)
    assert "--start-date" not in str(refusal.value)
    record = read(content, where="sensor=NEW")
    assert record.ids == stations
    assert_allclose(record.pr[:, -1], rain * 2)
    assert read(content, where=["sensor=old", "station=A"]).ids == ["A"]
    with pytest.raises(wg.InputError, match="It has 'old', 'new'"):
        read(content, where="sensor=third")


def test_a_skipped_row_without_a_date_keeps_its_day(read, rain):
    lines = [f"{mm},5.5" for mm in rain]
    lines[40] = "1,2,3"
    record = read("\n".join(["rain,tmax", *lines]), start_date="1999-01-01", skip_bad_rows=True)
    assert_array_equal(record.pr[:, 0], rain.mask(np.arange(len(rain)) == 40))


def test_a_pressure_of_999_9_is_no_code(read, rain):
    table = rain.to_frame().assign(pressure=np.resize([999.9, 1010.5], len(rain)), wind=3.5)
    table.iloc[5, 2] = 999.9
    record = read(table.to_csv())
    assert np.isnan(record.variables["wind"]).sum() == 1
    assert_array_equal(record.variables["pressure"][:, 0], table["pressure"])


@pytest.mark.parametrize("asked", [["tmax"], ["rain", "tmax"], ["rain", "precip", "tmax"]])
def test_a_row_of_another_variable_cannot_be_asked_for_as_a_station(read, asked):
    header = ",".join(["variable", *(f"2001-03-0{day}" for day in range(1, 7))])
    text = f"{header}\nrain,0,1.5,0,0,4,0\nprecip,0,2,0,0,5,0\ntmax,9,11,12,10,8,9\n"
    with pytest.raises(wg.InputError, match="'tmax' is not a station"):
        read(text, station=asked)
    assert read(text, station="rain").pr[:, 0].tolist() == [0, 1.5, 0, 0, 4, 0]
