"""A refusal offers only what was tried and works, and an option is obeyed or refused."""

import io
import pickle
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import weathergen as wg
from weathergen.cli import main
from weathergen.readers import advice, inputs
from weathergen.readers.limits import LimitError
from weathergen.studies.tail_samples import read_samples
from weathergen.system.options import as_flags


def refusal_of(data, reader=wg.read, **options):
    with pytest.raises(wg.InputError) as caught:
        reader(data, **options)
    return caught.value


def workbook(sheets):
    stream = io.BytesIO()
    with pd.ExcelWriter(stream) as book:
        for name, rows in sheets.items():
            pd.DataFrame(rows).to_excel(book, sheet_name=name, header=False, index=False)
    return stream.getvalue()


def run(capsys, *words):
    with pytest.raises(SystemExit) as end:
        main([*map(str, words)])
    return end.value.code, *capsys.readouterr()


@pytest.fixture
def inches(rain):
    """Inches that do not say so, with -2 for three missing days."""
    return (rain / 25.4).round(2).mask(rain.index.day_of_year == 9, -2).rename("rain")


@pytest.fixture
def attempts(monkeypatch):
    """The sizes of the inputs that options are tried on."""
    sizes, with_options = [], inputs.Input.with_options

    def counting(self, keywords):
        sizes.append(self.size())
        return with_options(self, keywords)

    monkeypatch.setattr(inputs.Input, "with_options", counting)
    return sizes


def test_two_options_are_found_together_and_each_suggestion_works(save, inches):
    path = save(inches.to_csv())
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        suggestions = refusal_of(path).suggestions
    assert suggestions[0] == {"missing": ["-2"], "units": "in"}
    assert_allclose(wg.read(path, **suggestions[0]).pr[:, 0], inches.where(inches >= 0) * 25.4)
    assert len({wg.read(path, **keywords).pr.tobytes() for keywords in suggestions}) == len(suggestions) == 4
    assert refusal_of(path).suggestions == suggestions == refusal_of(inches).suggestions


def test_suggestions_add_to_the_users_own_codes(save, rain):
    path = save(rain.mask(rain.index.day == 9, -2).mask(rain.index.day == 10, -3).to_csv())
    assert refusal_of(path, missing=-3).suggestions[0] == {"missing": ["-3", "-2"]}


def test_a_refusal_survives_pickling_and_other_errors_have_no_suggestions(save, inches):
    refusal = refusal_of(save(inches.to_csv()))
    copy = pickle.loads(pickle.dumps(refusal))
    assert (copy.suggestions, str(copy)) == (refusal.suggestions, str(refusal))
    assert refusal_of("absent.csv").suggestions == wg.InputError("x").suggestions == []


def test_one_message_names_all_that_is_needed_and_no_stand_in(save, rain):
    refusal = refusal_of(save("rain\n" + (rain / 25.4).round(2).to_csv(index=False, header=False)))
    ways = str(refusal).partition("Ways to read it:\n")[2].splitlines()
    assert ways[0].startswith('  --start-date "<')
    assert "--units in: 1 station, 1,096 days" in ways[0]
    assert refusal.suggestions == []
    assert "200" not in "".join(ways)


def test_a_unit_that_gives_no_possible_climate_is_not_offered(rain):
    data = (rain * 10).to_xarray().rename("pr").assign_attrs(units="buckets")
    assert [keywords["units"] for keywords in refusal_of(data).suggestions] == ["0.1mm", "0.01in", "mm"]


def test_the_sheets_that_can_be_read_are_offered_together_first(save, rain):
    years = {str(year): [["date", "rain_mm"], *days.items()] for year, days in rain.groupby(rain.index.year)}
    draft = [["date", "rain_mm"], *(-rain[:99] - 1).items()]
    refusal = refusal_of(save(workbook({**years, "draft": draft}), "gauge.xlsx"))
    assert refusal.suggestions[0] == {"sheet": list(years)}
    assert "--sheet 1999 --sheet 2000 --sheet 2001: 1 station, 1999 to 2001, 9" in str(refusal)


def test_all_days_in_conflict_are_excluded_at_once(save, rain):
    path = save(pd.concat([rain, rain.iloc[[5, 50]] + 1]).to_csv())
    assert refusal_of(path).suggestions == [{"exclude": ["1999-01-06", "1999-02-20"]}]


def test_a_large_file_is_tried_on_its_head_and_the_lines_at_fault(save, rain, attempts, monkeypatch):
    monkeypatch.setattr(advice, "_WORK", 1_500_000)
    rows = rain.to_csv(header=False).splitlines()
    lines = [f"S{station},{row}" for station in range(120) for row in rows]
    lines[-2000] = lines[-2000].rpartition(",")[0] + ",-2"
    path = save("\n".join(["station,date,rain_mm", *lines]))
    refusal = refusal_of(path)
    assert refusal.suggestions[0] == {"missing": ["-2"]}
    assert "(tried on a part)" in str(refusal)
    assert sum(attempts[2:]) <= 1_500_000
    assert np.isnan(wg.read(path, **refusal.suggestions[0]).pr).sum() == 1


def test_a_batch_searches_only_its_first_failures(save, inches, attempts):
    paths = [save(inches.to_csv(), f"{name}.csv") for name in "abcdefgh"]
    refusal_of(paths[0])
    for_one = len(attempts)
    failures = read_samples(paths)
    assert len(attempts) == 4 * for_one
    assert ["--units in" in failure.error for failure in failures] == [True] * 3 + [False] * 5


def test_the_printed_flags_can_be_pasted(save, inches, capsys):
    path = save(inches.to_csv())
    code, out, err = run(capsys, "inspect", path, "--json")
    assert (code, out) == (2, "")
    flags = shlex.split(err.partition("Ways to read it:\n")[2].partition(": ")[0])
    assert flags == ["--missing=-2", "--units", "in"]
    assert run(capsys, "inspect", path, "--json", *flags)[0] == 0


@pytest.mark.parametrize("value", ["P 1", "it's", 'a "b" $HOME', "-1", "E*", ";", "rain (mm)", "%d.%m.", "Düren"])
def test_a_value_reaches_the_command_as_it_is(value):
    assert "=".join(shlex.split(as_flags({"sheet": value}))) == f"--sheet={value}"


def test_hourly_files_and_scenario_files_get_their_own_spelling(save, rain, inches, capsys):
    hours = pd.Series(np.tile([0, 0, 0, 0, 0, 0, 0, 0, 0, 1.5, -2], 100), pd.date_range("1999", periods=1100, freq="h"))
    hourly = save(hours.rename("rain_mm").rename_axis("time").to_csv(), "hours.csv")
    assert "  --hourly-option missing=-2: " in run(capsys, "design", save(rain.to_csv()), "--hourly", hourly)[2]
    assert refusal_of(hourly, wg.read_hours).suggestions[0] == {"missing": ["-2"]}
    save(inches.to_csv())
    study = save('[record]\nfiles = "gauge.csv"\n[design]\n', "study.toml")
    assert '  missing = ["-2"] and units = "in": 1 station' in run(capsys, "run", study)[2]


DWD = "STATIONS_ID;MESS_DATUM;QN_6;RS;RSF;SH_TAG;NSH_TAG;eor\n" + "".join(
    f"7;200102{day};9;1.5;6;0;0;eor\n" for day in range(13, 19)
)
IGNORED = [
    ("csv", {"sheet": "P1"}),
    ("csv", {"realization": 1}),
    ("nc", {"date_order": "dmy"}),
    ("nc", {"separator": ";"}),
    ("nc", {"skip_rows": 2}),
    ("nc", {"where": "a=1"}),
    ("nc", {"realization": 0}),
    ("dwd", {"separator": "|"}),
    ("dwd", {"start_date": "1990-01-01"}),
    ("dwd", {"date_column": "Datum2"}),
    ("dwd", {"columns_are": "years"}),
]


@pytest.fixture
def files(save, rain, tmp_path):
    rain.to_xarray().rename(date="time").to_netcdf(tmp_path / "grid.nc")
    return {"csv": save(rain.to_csv()), "nc": tmp_path / "grid.nc", "dwd": save(DWD, "dwd.txt")}


@pytest.mark.parametrize(("kind", "options"), IGNORED)
def test_an_option_that_no_reader_takes_is_refused(files, kind, options):
    refusal = refusal_of(files[kind], **options)
    assert f"{as_flags(options)} cannot be applied" in str(refusal)
    assert refusal.suggestions == [dict.fromkeys(options)]
    assert_allclose(wg.read(files[kind], **options | refusal.suggestions[0]).pr, wg.read(files[kind]).pr)


def test_an_option_may_agree_with_the_format_or_apply_to_only_some_files(files):
    agreeing = {"separator": ";", "date_column": "MESS_DATUM", "date_format": "%Y%m%d", "date_order": "ymd"}
    record = wg.read(files["dwd"], **agreeing, station_column="STATIONS_ID", decimal="point", skip_bad_rows=True)
    assert record.pr.sum() == 9
    both = [files["csv"], files["nc"]]
    assert len(wg.read(both, separator=",").ids) == len(read_samples(both, separator=",")) == 2
    with pytest.raises(wg.InputError, match="--sheet P1 cannot"):
        read_samples(both, sheet="P1")


def test_hours_in_pandas_obey_the_options(rain):
    hours = pd.Series([0, 77, 0, 0, 1.5, 0], pd.date_range("2001", periods=6, freq="h"), name="rain_mm")
    assert np.nansum(wg.read_hours(hours, missing=77).pr) == 1.5


def test_a_limit_stays_a_limit_error_and_nothing_is_tried(save, attempts, monkeypatch):
    monkeypatch.setattr("weathergen.readers.limits.MAX_YEARS", 10)
    assert isinstance(refusal_of(save("date,rain_mm\n1901-01-01,1\n1901-01-02,0\n2001-01-01,2\n")), LimitError)
    assert attempts == []


def test_a_note_on_many_stations_is_given_once(save, rain):
    table = pd.DataFrame({f"G{at}": np.roll(rain, at) for at in range(30)}, rain.index)
    notes = wg.read([save(table[:500].to_csv(), "a.csv"), save(table[500:].to_csv(), "b.csv")]).source.notes
    assert [note for note in notes if "joined" in note] == [
        "a.csv, b.csv: these files were joined as 30 stations, 'G0', 'G1', 'G2' and 27 more."
    ]


def test_a_fit_warns_once_of_many_short_records(rain):
    table = pd.DataFrame(
        {f"G{at}": np.roll(np.tile(rain, 2), at) for at in range(6)}, pd.date_range("1999", periods=2192)
    )
    with pytest.warns(wg.WeathergenWarning) as caught:
        wg.Generator().fit(table)
    (short,) = [str(warning.message) for warning in caught if "years of data" in str(warning.message)]
    assert short.endswith("Likewise for 5 more stations: G1, G2, G3, G4, G5")
