"""Hours from the command line, scenario files and the validation."""

import json

import numpy as np
import pandas as pd
import pytest

import weathergen as wg

QUICK = ["--years", 300, "--return-period", 5, "--no-interval", "--json"]


@pytest.fixture(scope="module")
def hours_file(hours, tmp_path_factory):
    """In inches, and stamped at each hour's end."""
    path = tmp_path_factory.mktemp("hours") / "hours.csv"
    (hours / 25.4).shift(1, freq="h").to_csv(path, header=["rain"], index_label="time")
    return path


def amounts(result):
    assert result.code == 0, result.err
    return [row["amount_mm"] for row in json.loads(result.out)["rows"]]


@pytest.mark.slow
def test_commands_and_studies_give_what_the_library_does(cli, gauge, gauge_file, hours, hours_file, tmp_path):
    generator = wg.Generator(wg.Bootstrap()).fit(gauge, hourly=hours, day_start=7)
    expected = generator.design(["6h", 2], 5, years=300, confidence=None)["amount_mm"].tolist()
    options = ["--hourly", hours_file, "--hourly-option", "units=in", "--day-start", 7, "--model", "bootstrap"]
    assert cli("fit", gauge_file, *options, "-o", tmp_path / "model.nc").code == 0
    durations = ["--duration", "6h", "--duration", 2]
    assert amounts(cli("design", tmp_path / "model.nc", *durations, *QUICK)) == pytest.approx(expected, rel=1e-3)

    (tmp_path / "study.toml").write_text(f"""
        years = 3
        seed = 1
        generator.model = "bootstrap"
        output.step = "hour"
        design = {{ durations = ["6h", 2], return_periods = 5, years = 300 }}
        storms = {{ duration = "3h", return_period = 2, count = 1, years = 300 }}
        grid.mean_percent = [10]
        [record]
        example = "gauge"
        hourly = "{hours_file.as_posix()}"
        hourly_options = ["units=in"]
        day_start = 7
    """)
    study = wg.run(tmp_path / "study.toml")
    assert study.design["amount_mm"][:6].tolist() == pytest.approx(expected, rel=1e-3)
    assert (study.design["change_percent"][6:] > 0).all()
    assert "only through their day" in " ".join(study.design.attrs["notes"])
    assert (
        cli(
            "simulate", tmp_path / "model.nc", "--years", 3, "--seed", 1, "--step", "hour", "-o", tmp_path / "h.nc"
        ).code
        == 0
    )
    with wg.open_dataset(tmp_path / "h.nc") as command, wg.open_dataset(study.folder / "baseline.nc") as file:
        assert command.sizes["time"] == 3 * 365 * 24
        assert np.array_equal(command["pr"], file["pr"])


@pytest.mark.slow
def test_an_hourly_file_alone_serves_with_its_reading_options(cli, hours_file, hours):
    expected = wg.Generator(wg.Bootstrap()).fit(hours[:"1998"]).design("1h", 5, years=300, confidence=None)
    options = ["--units", "in", "--period", "1990:1998", "--model", "bootstrap", "--duration", "1h"]
    assert amounts(cli("design", hours_file, *options, *QUICK)) == pytest.approx(
        expected["amount_mm"].tolist(), rel=0.01
    )


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("design --duration 6h", "--hourly FILE"),
        ("simulate --step hour -o x.nc", "--hourly FILE"),
        ("storms --duration 6h --step day", "step cannot"),
        ("design --day-start 7", "--hourly"),
        ("design --hourly HOURS --hourly-option unit=in", "Did you mean 'units'"),
        ("design --hourly DAYS", "is daily"),
        ("design --hourly HOURS -o HOURS --overwrite", "is the input"),
    ],
)
def test_mistakes_say_what_is_needed(cli, gauge_file, hours_file, command, message):
    words = [{"HOURS": hours_file, "DAYS": gauge_file}.get(word, word) for word in command.split()]
    result = cli(*words, gauge_file)
    assert result.code == 2
    assert message in result.err


@pytest.mark.slow
def test_validation_checks_the_hours(hours):
    short = hours[:"1994"]
    generator = wg.Generator(wg.Bootstrap(), None).fit(short.shift(-5, freq="h").resample("D").sum(), hourly=short)
    result = wg.validate(generator, samples=100, season="06-01:06-02")
    checks = {key: own for key, own in result.comparisons["generator"].items() if key.startswith("hourly")}
    assert len(checks) == 5
    whole_days = short["1990-01-01 05:00":"1994-12-31 04:00"]
    cycle = 100 * whole_days.groupby(whole_days.index.hour).mean() / whole_days.mean() / 24
    assert result.observed["hourly_cycle"] == pytest.approx(cycle, rel=0.02)
    assert result.observed["hourly_autocorrelation"][0] == pytest.approx(pd.Series(short).autocorr(), abs=0.005)
    # The sampling error of an hour's share, from the record's own days.
    error = 100 * whole_days.groupby(whole_days.index.hour).sem() / whole_days.mean() / 24
    assert (abs(checks["hourly_cycle"].median - cycle) < 4 * error).all()
    assert np.argmax(checks["hourly_cycle"].median) in range(13, 20)
