import csv
import json

import numpy as np
import pytest
from scipy import stats

from weathergen import gpd

DATES = np.arange("1980-01-01", "2010-01-01", dtype="datetime64[D]")
RAIN = (
    stats.genpareto.rvs(0.1, scale=8, size=len(DATES), random_state=1)
    * (np.random.default_rng(1).random(len(DATES)) < 0.3)
).round(0)


def write(path, rain=RAIN, part=slice(None)):
    path.parent.mkdir(exist_ok=True)
    path.write_text("date,precip_mm\n" + "".join(f"{d},{x:g}\n" for d, x in zip(DATES[part], rain[part], strict=True)))
    return path


@pytest.fixture
def gauge(tmp_path):
    return write(tmp_path / "gauge.csv")


def test_json_gives_the_librarys_numbers(cli, gauge):
    (station,) = json.loads(cli("tail", gauge, "--method", "pwm", "--threshold", 20.5, "--json").out)["stations"]
    expected = gpd.peaks_over_threshold(RAIN, 20.5, years=len(RAIN) / 365.25, method="pwm")
    assert station["shape"] == pytest.approx(expected.fit.shape)
    assert [row["amount"] for row in station["return_levels"]] == pytest.approx(expected.return_level([10, 100, 1000]))


def test_the_default_is_mtm_and_a_seed_repeats_it(cli, gauge):
    first, second = (cli("tail", gauge, "--seed", 4, "--resamples", 199, "--threads", n) for n in (1, 2))
    assert first.out == second.out
    assert "Method mtm" in first.out


def test_all_threshold_methods_side_by_side(cli, gauge):
    out = cli("tail", gauge, "--threshold", "mrl", "--compare", "--test", "--resamples", 199).out
    assert all(f"\n{method} " in out for method in gpd.THRESHOLD_METHODS)
    assert "A GPD fits: p =" in out
    assert "For comparison only" in out


def test_no_threshold_passes_is_a_result(cli, tmp_path):
    path = write(tmp_path / "odd.csv", np.resize([0, 1, 1, 1, 2, 9], len(DATES)))
    result = cli(
        "tail", path, "--threshold", "forward-stop", "--plot", tmp_path / "odd.png", "-o", tmp_path / "out.csv"
    )
    assert result.code == 0
    assert "No threshold passes" in result.out
    assert "No threshold passes" in (tmp_path / "out.csv").read_text()


def test_a_batch_reports_bad_files_and_stations_and_keeps_text_as_text(cli, tmp_path):
    (tmp_path / "broken.csv").write_text("nothing to see")
    files = [tmp_path / "broken.csv", write(tmp_path / "dry.csv", RAIN * 0), write(tmp_path / "=1+1.csv")]
    result = cli("tail", *files, "--threshold", 20, "-o", tmp_path / "out.csv", "--plot", tmp_path / "plots")
    assert result.code == 0
    assert "Failed: broken.csv" in result.err
    assert "Failed: dry" in result.err
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [row["station"] for row in rows] == ["broken.csv", "dry", *["'=1+1"] * 3]
    assert [path.name for path in (tmp_path / "plots").iterdir()] == ["1+1.png"]
    assert "--overwrite" in cli("tail", *files, "-o", tmp_path / "out.csv").err
    assert cli("tail", *files[:2]).code == 2


def test_files_of_one_station_are_joined(cli, tmp_path, gauge):
    parts = [write(tmp_path / "a/gauge.csv", part=slice(5000)), write(tmp_path / "b/gauge.csv", part=slice(5000, None))]
    joined, whole = (json.loads(cli("tail", *files, "--threshold", 20, "--json").out) for files in (parts, [gauge]))
    assert joined["stations"] == whole["stations"]


def test_undated_peaks(cli, tmp_path):
    path = tmp_path / "peaks.csv"
    path.write_text("flow\n" + "\n".join(map(str, RAIN[RAIN > 20])))
    (station,) = json.loads(cli("tail", path, "--years", 30, "--threshold", 20.5, "--json").out)["stations"]
    assert station["rate"] == pytest.approx((RAIN > 20).sum() / 30)
    path.write_text("flow\n70\n-999\n")
    assert "line 3" in cli("tail", path, "--years", 30).err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--method", "mle"], "Did you mean 'ml'"),
        (["--threshold", "9,3"], "--threshold"),
        (["--threshold", "-1"], "negative"),
        (["--threshold", "900"], "Lower the threshold"),
        (["--return-period", "1"], "return period"),
        (["--confidence", "90"], "confidence"),
        (["--years", "30"], "undated peaks"),
        (["--method", "pwm", "--threshold", "20", "--interval", "profile"], "profile interval needs"),
        (["--plot", "plots.txt"], ".png"),
    ],
)
def test_mistakes_exit_with_2(cli, gauge, options, words):
    result = cli("tail", gauge, *options)
    assert result.code == 2
    assert words in result.err
