"""No output replaces an input, or has another format than its name says."""

import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import weathergen as wg

QUICK = ["--model", "bootstrap", "--years", 2000]


@pytest.fixture
def mine(gauge_file, tmp_path, monkeypatch):
    """The user's record, in the working folder. It must be whole when the test ends."""
    monkeypatch.chdir(tmp_path)
    path = shutil.copy(gauge_file, tmp_path / "mine.csv")
    yield path
    assert path.read_bytes() == gauge_file.read_bytes()


@pytest.mark.parametrize("overwrite", [[], ["--overwrite"]])
@pytest.mark.parametrize(
    "command",
    [
        "simulate mine.csv -o ./mine.csv",
        "simulate mine.csv -o sub/../mine.csv",
        "simulate soft.csv -o mine.csv",
        "simulate mine.csv -o soft.csv",
        "simulate mine.csv -o hard.csv",
        "simulate out.csv.json -o out.csv",
        "simulate other.csv --station-table mine.csv -o mine.csv",
        "design mine.csv -o mine.csv",
        "design out.csv.json -o out.csv",
        "design mine.csv --plot hard.png",
        "tail mine.csv -o mine.csv",
        "fit mine.csv -o hard.nc",
        "validate mine.csv -o hard.html",
        "validate other.csv --compare hard.html -o hard.html",
    ],
)
def test_no_command_replaces_its_input(cli, mine, command, overwrite):
    (mine.parent / "sub").mkdir()
    mine.with_name("soft.csv").symlink_to(mine)
    for name in ("hard.csv", "hard.png", "hard.nc", "hard.html", "out.csv.json"):
        mine.with_name(name).hardlink_to(mine)
    result = cli(*command.split(), *overwrite)
    assert result.code == 2
    assert "is the input" in result.err
    assert "--overwrite" not in result.err


def test_a_file_of_a_folder_output_does_not_replace_an_input(cli, mine):
    mine.with_name("pcp.txt").hardlink_to(mine)
    result = cli("simulate", "pcp.txt", "--years", 1, "--format", "swat", "-o", ".", "--overwrite")
    assert "is the input" in result.err
    assert sorted(path.name for path in mine.parent.iterdir()) == ["mine.csv", "pcp.txt"]


def test_the_library_does_not_replace_an_input(mine):
    generator = wg.Generator(wg.Bootstrap()).fit(wg.read("mine.csv"))
    generator.save("model.nc")
    mine.with_name("hard.nc").hardlink_to(mine)
    for write in (
        lambda: wg.write(generator.stream(1), mine, overwrite=True),
        lambda: generator.save("hard.nc", overwrite=True),
        lambda: wg.write(wg.load("model.nc").stream(1), "model.nc", overwrite=True),
    ):
        with pytest.raises(wg.OutputError, match="is the input"):
            write()
    assert str(mine.parent).encode() not in mine.with_name("model.nc").read_bytes()


@pytest.mark.parametrize(
    "command",
    [
        "design -o t.docx",
        "tail -o t.nc",
        "design -o t.json.gz",
        "tail -o t.pdf",
        "validate -o r.pdf",
        "fit -o model.json",
        "simulate -o rain.nc --format csv",
        "simulate -o rain.xlsx --format swat+",
    ],
)
def test_an_extension_that_cannot_be_honoured_is_refused_before_reading(cli, command):
    result = cli(*command.split(), "absent.csv")
    assert result.code == 2
    assert "cannot be written as" in result.err


@pytest.mark.parametrize("command", [["design", *QUICK, "--no-interval"], ["tail", "--threshold", 10]])
def test_a_table_has_the_format_of_its_name(cli, mine, command):
    for name in ("t.csv", "t.tsv", "t.json", "t.csv.gz", "t.txt"):
        assert cli(*command, mine, "-o", name).code == 0
    rows = pd.DataFrame(json.loads(mine.with_name("t.json").read_text())["rows"])
    amounts = rows.filter(like="amount").to_numpy()
    for table in (*map(pd.read_csv, ("t.csv", "t.csv.gz", "t.txt")), pd.read_csv("t.tsv", sep="\t")):
        assert table.filter(like="amount").to_numpy() == pytest.approx(amounts)


@pytest.mark.parametrize("command", [["design", *QUICK, "--duration", 1], ["tail", "--resamples", 199]])
@pytest.mark.slow
def test_an_answer_repeats_and_says_that_its_day_is_fixed(cli, gauge_file, command):
    first, second = (cli(*command, gauge_file).out for _ in range(2))
    assert first == second
    assert "24 hours hold about 13% more" in first


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_name_outside_the_terminals_encoding_is_escaped(tmp_path, encoding):
    path = tmp_path / "Łódź.csv"
    path.write_text("date,Łęczno,東京\n2011-03-01,0,1.5\n2011-03-02,3.4,0\n", encoding="utf-8")
    command = [sys.executable, "-m", "weathergen", "inspect", path, "--units", "mm"]
    result = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONIOENCODING": encoding})
    assert result.returncode == 0
    assert rb"\u0141\u0119czno" in result.stdout


@pytest.mark.slow
def test_no_file_is_written_in_the_systems_own_encoding(gauge_file, tmp_path):
    study = f'years = 2\nrecord.files = "{gauge_file.as_posix()}"\noutput.format = "swat"\ndesign.years = 1000'
    (tmp_path / "study.toml").write_text(study)
    code = """if True:
        import warnings, weathergen
        warnings.filterwarnings("error", category=EncodingWarning, module="weathergen")
        weathergen.run("study.toml")
    """
    command = [sys.executable, "-X", "warn_default_encoding", "-c", code]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_a_command_runs_outside_the_main_thread(cli):
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(cli, "--version").result().code == 0
