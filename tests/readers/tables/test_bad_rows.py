"""Damaged rows are listed together, and skipping them moves no other day."""

import numpy as np
import pandas as pd
import pytest

import weathergen as wg

LAYOUTS = {
    "parts": ("year,month,day,rain", "{y},{m},{d},{v}"),
    "month names": ("day;month;year;rain", "{d};{b};{y};{v}"),
    "no header": (None, "{y},{m},{d},{v}"),
    "iso": ("date,rain", "{y}-{m}-{d},{v}"),
    "day first": ("date,rain", "{d}/{m}/{y},{v}"),
    "long": ("station,year,month,day,rain", "Alder,{y},{m},{d},{v}"),
}
TYPOS = [
    *({"d": day} for day in ("", "148", "32", "1o")),
    *({"m": month, "b": month} for month in ("", "13", "MAT")),
    *({"y": year} for year in ("", "200", "2091", "2OO0")),
    {"v": "4..2"},
]


def damaged(rain, layout, typos):
    header, form = LAYOUTS[layout]
    lines = [header] if header else []
    for at, (day, value) in enumerate(rain.items()):
        cells = {"y": day.year, "m": f"{day:%m}", "b": f"{day:%b}", "d": f"{day:%d}", "v": value}
        lines.append(form.format(**cells | typos.get(at, {})))
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_skipping_loses_only_the_damaged_days(read, rain, layout, seed):
    rows = np.random.default_rng(seed).choice(np.arange(3, len(rain) - 3, 3), len(TYPOS), replace=False)
    text = damaged(rain, layout, dict(zip(rows, TYPOS, strict=True)))
    with pytest.raises(wg.InputError):
        read(text)
    record = read(text, skip_bad_rows=True)
    expected = rain.to_numpy().copy()
    expected[rows] = np.nan
    assert str(record.start) == "1999-01-01"
    np.testing.assert_array_equal(record.pr[:, 0], expected)


def test_bad_rows_of_all_kinds_are_listed_and_counted(read, rain):
    typos = {40: {"d": ""}, 70: {"m": "MAT"}, 90: {"m": "MAT"}, 400: {"y": ""}, 500: {"d": "148"}, 600: {"v": "1,2"}}
    text = damaged(rain, "parts", typos)
    with pytest.raises(wg.InputError, match="6 such faults") as refusal:
        read(text)
    assert "2 times, from line 72: 'MAT'" in str(refusal.value)
    assert all(f"line {line}:" in str(refusal.value) for line in (42, 402, 502, 602))
    assert any("6 rows" in note for note in read(text, skip_bad_rows=True).source.notes)


def test_unknown_words_are_listed_together(read, rain):
    text = damaged(rain, "iso", {5: {"v": "broken"}, 9: {"v": "away"}, 30: {"v": "broken"}})
    with pytest.raises(wg.InputError, match=r"2 times, from line 7: 'broken'\n.*line 11: 'away'"):
        read(text)


def test_a_common_word_is_not_skipped(read, rain):
    with pytest.raises(wg.InputError, match="'nil'"):
        read(rain.astype(object).where(rain > 0, "nil").to_csv(), skip_bad_rows=True)


def test_a_bad_month_costs_only_its_row(read, rain):
    months = rain.groupby([rain.index.year, rain.index.month])
    lines = [f"{year},{month},{','.join(map(str, [*own, '', '', ''][:31]))}" for (year, month), own in months]
    lines[4] = lines[4].replace("1999,5,", "1999,Mya,")
    text = "\n".join([f"year,month,{','.join(map(str, range(1, 32)))}", *lines, ""])
    expected = rain.mask(rain.index.to_period("M") == pd.Period("1999-05"))
    np.testing.assert_array_equal(read(text, skip_bad_rows=True).pr[:, 0], expected)


def test_the_words_of_all_stations_are_listed_together(read, rain):
    table = pd.DataFrame({"Alder": rain, "Birch": rain}).astype(object)
    table.iloc[5, 0], table.iloc[9, 1] = "broken", "away"
    with pytest.raises(wg.InputError, match="line 11: 'away'") as refusal:
        read(table.to_csv())
    assert refusal.value.suggestions[0] == {"missing": ["broken", "away"]}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("row", "year"), [(0, 1899), (-1, 2010)])
def test_a_year_apart_in_the_first_or_last_row_gets_a_note(read, rain, layout, row, year):
    header, form = LAYOUTS[layout]
    fields = [{"y": day.year, "m": day.month, "b": f"{day:%b}", "d": day.day, "v": mm} for day, mm in rain.items()]

    def doubts():
        lines = filter(None, [header, *(form.format(**own) for own in fields)])
        return [note for note in read("\n".join(lines) + "\n").source.notes if "years from the rest" in note]

    assert not doubts()
    fields[row]["y"] = year
    (note,) = doubts()
    assert str(year) in note
