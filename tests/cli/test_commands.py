import json
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

import weathergen as wg

COMMAND = [sys.executable, "-m", "weathergen"]


def test_help_imports_nothing_heavy():
    code = "import sys, weathergen.cli; print([m for m in ('numpy', 'numba', 'pandas') if m in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "[]"


@pytest.mark.slow
def test_the_demo_says_that_it_is_synthetic(cli, tmp_path):
    result = cli("demo", "-o", tmp_path / "demo")
    assert result.code == 0
    assert "synthetic" in result.out
    assert "simulation" in result.out
    assert np.array_equal(wg.read(tmp_path / "demo/example.csv").pr, wg.example_record().pr)


@pytest.mark.slow
def test_design_prints_what_the_library_gives(cli, gauge_file, fitted, tmp_path):
    options = ["--duration", 2, "--duration", 10, "--return-period", 50, "--season", "10-01:03-31", "--seed", 2]
    result = cli(
        "design", gauge_file, *options, "--json", "-o", tmp_path / "table.csv", "--plot", tmp_path / "plot.png"
    )
    expected = fitted.design([2, 10], [50], "10-01:03-31", seed=2).drop(columns="station")
    for table in (pd.DataFrame(json.loads(result.out)["rows"]), pd.read_csv(tmp_path / "table.csv")):
        pd.testing.assert_frame_equal(table.drop(columns="station").astype(expected.dtypes), expected)
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_saved_model_stands_in_for_the_record(cli, gauge_file, tmp_path):
    model, options = tmp_path / "model.nc", ["--model", "parametric", "--amounts", "gamma", "--seasons", "4"]
    printed = cli("fit", gauge_file, "-o", model, *options).out
    assert "04-01:06-30" in printed
    assert "clustering" in printed
    request = ["--window", "blocks", "--seed", 1, "--no-interval"]
    from_model = cli("design", model, *request).out
    assert from_model == cli("design", gauge_file, *request, *options).out
    assert "exact" in from_model
    assert "saved model, so --order cannot apply" in cli("design", model, "--order", 1).err


@pytest.mark.parametrize(
    ("options", "model", "tail"),
    [
        ("--order 1 -k 5 --no-guard --no-memory --tail none", wg.KNN(1, 5, guard=False, memory=False), None),
        ("--model buishand --tail gpd --shape 0.1", wg.KNN.buishand(), wg.GPDPerturbation(0.1)),
        (
            "--lag-weights 1,0.5 --threshold 3,12 --no-prior",
            wg.KNN(weights=(1, 0.5)),
            wg.MTMTail(thresholds=(3, 12), prior=None),
        ),
        (
            "--model bootstrap --threshold mrl --estimator pwm",
            wg.Bootstrap(),
            wg.MTMTail(thresholds="mrl", estimator="pwm"),
        ),
    ],
)
def test_options_reach_the_model(cli, gauge_file, tmp_path, options, model, tail):
    assert cli("fit", gauge_file, "-o", tmp_path / "model.nc", *options.split()).code == 0
    loaded = wg.load(tmp_path / "model.nc")
    assert (loaded.model, loaded.tail) == (model, tail)


def test_an_output_is_replaced_only_on_request(cli, gauge_file, tmp_path):
    path = tmp_path / "rain.nc"
    path.write_text("mine")
    refused = cli("simulate", gauge_file, "--years", 2, "-o", path)
    assert (refused.code, path.read_text()) == (2, "mine")
    assert "--overwrite" in refused.err
    seed = json.loads(cli("simulate", gauge_file, "--years", 2, "-o", path, "--overwrite", "--json").out)["seed"]
    with wg.open_dataset(path) as written:
        assert written.attrs["seed"] == seed


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--return-period 1", "more than 1 year"),
        ("--duration 100 --season 06-01:06-30", "longer than the season"),
        ("--model parametric --order 1", "does not apply"),
        ("--tail none --shape 0.1", "does not apply"),
        ("--threshold 3,x", "--threshold"),
        ("--weights a=1", "unknown station"),
        ("--plot plot.txt", ".png"),
        ("-o absent/table.csv", "does not exist"),
    ],
)
def test_mistakes_exit_with_2(cli, gauge_file, options, message):
    result = cli("design", gauge_file, *options.split())
    assert (result.code, result.out) == (2, "")
    assert message in result.err


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
def test_an_interrupted_run_leaves_only_the_older_file(gauge_file, tmp_path, stop):
    path = tmp_path / "rain.nc"
    path.write_text("older")
    process = subprocess.Popen(
        [*COMMAND, "simulate", gauge_file, "--years", "1000000", "-o", path, "--overwrite"],
        stderr=subprocess.PIPE,
        # A test run in the background would pass on that it ignores Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while process.poll() is None and not any(part.stat().st_size > 1e6 for part in tmp_path.glob(".*/*")):
        time.sleep(0.05)
    process.send_signal(stop)
    assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == 128 + stop
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "older"


@pytest.mark.parametrize("name", ["rain.nc", "rain.csv"])
@pytest.mark.slow
def test_a_full_disk_leaves_only_the_older_file(gauge_file, tmp_path, name):
    resource = pytest.importorskip("resource")
    path = tmp_path / name
    path.write_text("older")
    result = subprocess.run(
        [*COMMAND, "simulate", gauge_file, "--years", "20000", "-o", path, "--overwrite"],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3_000_000, 3_000_000)),
    )
    assert result.returncode == 2
    assert f"Cannot write {path}" in result.stderr
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "older"
