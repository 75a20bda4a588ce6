import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import weathergen as wg
from weathergen.writers.text import Choice, Number, format_lines


@given(st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=20), st.integers(0, 4), st.integers(0, 15))
def test_numbers_are_formatted_as_python_does(units, decimals, width):
    values = np.array(units) / 10**decimals
    lines = format_lines(
        [Choice(np.arange(len(units)) % 2, ["é", "long name"]), ";", Number(values, decimals, width), "\n"]
    )
    assert lines.decode() == "".join(
        f"{['é', 'long name'][n % 2]};{x:{width or ''}.{decimals}f}\n" for n, x in enumerate(values)
    )


def test_csv_holds_the_series_and_keeps_names_as_text(catchment, tmp_path):
    ids = ["=1+1", 'a,"b"', "Zürich #2"]
    generator = wg.Generator(wg.Bootstrap()).fit(replace(catchment.record, stations=[wg.Station(name) for name in ids]))
    options = {"years": 130, "realizations": 2, "seed": 1, "source_dates": True}
    wg.write(generator.stream(**options), tmp_path / "rain.csv")
    table, expected = pd.read_csv(tmp_path / "rain.csv"), generator.simulate(**options).transpose("realization", ...)
    assert table["station"][:3].tolist() == ["'=1+1", 'a,"b"', "Zürich #2"]
    assert np.abs(table["pr"] - expected["pr"].to_numpy().ravel()).max() < 6e-4
    assert (pd.to_datetime(table[["year", "month", "day"]])[::3] == np.tile(expected["time"], 2)).all()
    assert (pd.to_datetime(table["source_date"])[::3] == expected["source_date"].to_numpy().ravel()).all()
    assert json.loads((tmp_path / "rain.csv.json").read_text())["seed"] == 1
    assert wg.read(tmp_path / "rain.csv", realization=1).ids == ids


def test_an_unknown_extension_names_the_option(fitted, tmp_path):
    with pytest.raises(wg.InputError, match="--format"):
        wg.write(fitted.stream(1, seed=1), tmp_path / "rain.xyz")
