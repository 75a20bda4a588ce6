import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import weathergen as wg

ROOT = Path(__file__).parents[2]
STUDY = """
seed = 1
years = 300
[record]
files = "data/gauge.csv"
[design]
return_periods = [20]
years = 4000
[scenarios.wet]
mean_percent = 10
[scenarios."=dry/../x"]
mean_percent = -10
extremes_percent = 5
"""


@pytest.fixture
def study(tmp_path, gauge_file):
    (tmp_path / "data").mkdir()
    shutil.copy(gauge_file, tmp_path / "data")
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


def stamps(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("*.nc")}


@pytest.mark.parametrize("path", sorted((ROOT / "scenarios").glob("*.toml")), ids=lambda path: path.stem)
@pytest.mark.slow
def test_shipped_files_run(cli, tmp_path, path):
    result = cli("run", path, "--years", 120, "-o", tmp_path, "--json")
    assert result.code == 0, result.err
    runs = json.loads(result.out)["runs"]
    assert all((tmp_path / run["output"]).exists() for run in runs if run["bytes"])
    assert set(pd.read_csv(tmp_path / "design.csv")["scenario"]) == {run["scenario"] for run in runs}
    assert (tmp_path / "response.png").exists() == ("[grid]" in path.read_text())


def test_scenario_format_1_runs_whole(tmp_path):
    result = wg.run(ROOT / "tests/fixtures/study-1.toml", folder=tmp_path)
    assert result.runs["scenario"].unique().tolist() == ["baseline", "named", "warming_degrees+1", "warming_degrees+2"]
    table = pd.read_csv(tmp_path / "named@r002.csv")
    assert list(table)[5:] == ["pr", "tasmin", "tasmax", "pet", "source_date"]
    assert (table["year"].min(), set(table["realization"])) == (2025, {2})


def test_outputs(study):
    result = wg.run(study)
    assert result.folder == study.parent / "results/study"
    assert sorted(stamps(result.folder)) == ["baseline.nc", "dry_.._x.nc", "wet.nc"]
    generator = wg.Generator().fit(wg.read(study.parent / "data/gauge.csv"))
    with wg.open_dataset(result.folder / "baseline.nc") as before, wg.open_dataset(result.folder / "wet.nc") as after:
        assert np.array_equal(before["pr"], generator.simulate(300, seed=1)["pr"])
        assert json.loads(after.attrs["requested_change"])["mean_percent"] == 10
        achieved = 100 * (after["pr"].astype(float).mean() / before["pr"].astype(float).mean() - 1)
        assert json.loads(after.attrs["achieved_change"])["mean_percent"] == pytest.approx(float(achieved), abs=0.001)
    rows = result.design.query("method == 'simulation'").set_index("scenario")
    assert rows["change_percent"][:2].tolist() == pytest.approx([0, 10], abs=0.01)
    passed = (generator.maxima(years=4000, seed=1) * 1.1 > rows.loc["baseline", "amount_mm"]).mean()
    assert rows["new_return_period"][:2].tolist() == pytest.approx([20, 1 / float(passed)], rel=0.01)
    assert "'=dry/../x" in (result.folder / "design.csv").read_text()


def test_a_dry_run_lists_the_runs_and_writes_nothing(cli, study):
    result = cli("run", study, "--dry-run")
    assert "wet.nc" in result.out
    assert "3 scenarios, 6 tasks, about" in result.out
    assert not (study.parent / "results").exists()


def test_an_interrupted_study_resumes_with_its_drawn_seed(study):
    study.write_text(STUDY.replace("seed = 1", ""))

    def interrupt(done):
        if done >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        wg.run(study, threads=1, progress=interrupt)
    folder = study.parent / "results/study"
    kept = stamps(folder)
    assert sorted(path.name for path in folder.iterdir()) == [".weathergen", "baseline.nc", "wet.nc"]
    with pytest.warns(wg.Notice, match="Resuming: 3 of 6"):
        resumed = wg.run(study)
    assert stamps(folder).items() > kept.items()
    fresh = wg.run(study, folder=study.parent / "again", seed=resumed.seed)
    pd.testing.assert_frame_equal(resumed.design, fresh.design)
    pd.testing.assert_frame_equal(resumed.changes, fresh.changes)


def test_an_added_scenario_and_a_damaged_output_are_the_only_ones_run(study):
    folder = wg.run(study).folder
    before = stamps(folder)
    (folder / "wet.nc").write_bytes(b"cut")
    study.write_text(STUDY + "[scenarios.more]\nmean_percent = 3\n")
    wg.run(study)
    assert {name for name, stamp in stamps(folder).items() if before.get(name) != stamp} == {"wet.nc", "more.nc"}


@pytest.mark.parametrize("what", ["setting", "record", "name"])
def test_a_changed_study_is_not_mixed_with_old_results(study, what):
    folder = wg.run(study).folder
    before = stamps(folder)
    if what == "record":
        with (study.parent / "data/gauge.csv").open("a") as file:
            file.write("2021-01-01,3.0\n")
    else:
        study.write_text(STUDY.replace(*{"setting": ("= 10", "= 12"), "name": (".wet", ".damp")}[what]))
    with pytest.raises(wg.OutputError, match=r"changed since.*--overwrite"):
        wg.run(study)
    assert stamps(folder) == before
    wg.run(study, overwrite=True)
    assert len(stamps(folder)) == 3
    assert not stamps(folder).items() & before.items()


def test_a_file_that_the_study_did_not_write_is_kept(study, tmp_path):
    (tmp_path / "wet.nc").write_text("mine")
    with pytest.raises(wg.OutputError, match="did not write it"):
        wg.run(study, folder=tmp_path)
    assert (tmp_path / "wet.nc").read_text() == "mine"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("years = 300", "yeras = 300", "yeras: unknown key. Did you mean 'years'?"),
        ("mean_percent = 10", "mean = 10", "scenarios.wet.mean: unknown key. Did you mean 'mean_percent'?"),
        ("mean_percent = 10", "seed = 2", "belongs at the top"),
        ("years = 300", 'years = "many"', "years: should be a valid integer, not 'many'"),
        ("years = 4000", 'window = "block"', "Did you mean 'blocks'?"),
        ("mean_percent = 10", "mean_percent = [1, 2]", "[scenarios.wet]: mean_percent takes one number, or twelve"),
        ("mean_percent = 10", "wet_days_percent = 200", "Scenario 'wet' cannot be run"),
        ("[20]", "[1]", "[design]: A return period"),
        ("gauge.csv", "absent.csv", "No file matches"),
        ("[design]", '[generator]\nmodel = "knm"\n[design]', "Did you mean 'knn'?"),
        ("[design]", "[generator]\nblock = 5\n[design]", "'block' does not apply to the model knn"),
        ("years = 300", 'years = 9000\noutput = {format = "swmm"}', "SWMM takes the years"),
        ("years = 300", "years = 1000000\nrealizations = 1000000", "the disk"),
        ("seed = 1", "seed = = 1", "line 2"),
        ("seed = 1", "version = 2", "version 2"),
    ],
)
def test_mistakes_are_named_before_any_work(cli, study, old, new, message):
    study.write_text(STUDY.replace(old, new))
    result = cli("run", study)
    assert result.code == 2
    assert message in result.err
    assert not (study.parent / "results").exists()


@pytest.mark.parametrize("overwrite", [False, True])
@pytest.mark.parametrize("name", ["baseline.csv", "wet.csv.json", "design.csv"])
def test_a_study_never_replaces_its_record(study, gauge_file, name, overwrite):
    record = shutil.copy(gauge_file, study.with_name(name))
    study.write_text(STUDY.replace("data/gauge.csv", name) + '[output]\nfolder = "."\nformat = "csv"')
    with pytest.raises(wg.OutputError, match="is the input"):
        wg.run(study, overwrite=overwrite)
    assert record.read_bytes() == gauge_file.read_bytes()


def test_starting_afresh_keeps_an_earlier_output_that_is_now_the_record(study):
    record = wg.run(study).folder / "wet.nc"
    study.write_text(STUDY.replace("data/gauge.csv", "results/study/wet.nc").replace(".wet]", ".damp]"))
    with pytest.raises(wg.OutputError, match="is the input"):
        wg.run(study, overwrite=True)
    assert record.exists()


def test_a_folder_is_locked_against_a_second_run(study):
    refusals = []

    def intrude(done):
        with pytest.raises(wg.OutputError, match="Another run is using") as refusal:
            wg.run(study, overwrite=True)
        refusals.append(refusal)

    wg.run(study, progress=intrude)
    assert len(refusals) == 6
    assert wg.run(study).runs["finished"].all()


def test_each_design_table_is_computed_once(study, monkeypatch):
    changes, design = [], wg.Generator.design

    def counted(generator, **options):
        changes.append(options.get("change"))
        return design(generator, **options)

    monkeypatch.setattr(wg.Generator, "design", counted)
    wg.run(study)
    assert (len(changes), changes.count(None)) == (3, 1)


def test_wet_day_figures_carry_their_threshold_and_free_extremes_are_noted(study):
    study.write_text(STUDY + "[scenarios.more]\nwet_days_percent = 20\nwet_day_threshold = 1")
    with pytest.warns(wg.Notice, match="'more'.*left free"):
        result = wg.run(study)
    rows = result.changes.query("quantity == 'wet_days_percent'").set_index("scenario")
    assert rows.loc[["wet", "more"], "wet_day_threshold_mm"].tolist() == [0, 1]
    with wg.open_dataset(result.folder / "baseline.nc") as before, wg.open_dataset(result.folder / "more.nc") as after:
        gained = 100 * float((after["pr"] >= 1).sum() / (before["pr"] >= 1).sum() - 1)
        assert after.attrs["wet_day_threshold_mm"] == 1
    assert rows.loc["more", "achieved"] == pytest.approx(gained, abs=0.001)


def test_a_notice_is_given_once_although_a_scenario_is_checked_and_then_run(study):
    study.write_text('years = 20\n[record]\nfiles = "data/gauge.csv"\n[scenarios.warm]\ntemperature_degrees = 2\n')
    with pytest.warns(wg.Notice) as said:
        wg.run(study)
    assert sum("no temperature is simulated" in str(notice.message) for notice in said) == 1
