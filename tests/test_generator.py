import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import weathergen as wg

FIXTURES = Path(__file__).parent / "fixtures"
RECIPES = {
    "default": {},
    "paper": {"model": wg.KNN.buishand(), "tail": wg.GPDPerturbation(0.1, threshold=[15, 14, 13])},
    "bootstrap": {"model": wg.Bootstrap(), "tail": None, "cap": 200},
    "parametric": {"model": wg.Parametric()},
    "parametric with tails": {"model": wg.Parametric(amounts="mtm"), "tail": wg.MTMTail(thresholds=(4, 12))},
}


@pytest.fixture(scope="module", params=[*RECIPES, "catchment"])
def generator(request, gauge, catchment):
    return catchment if request.param == "catchment" else wg.Generator(**RECIPES[request.param]).fit(gauge)


def joined(run, **options):
    return np.concatenate([np.hstack(list(chunk.values.values())) for chunk in run.chunks(**options)])


def test_the_default_is_second_order_with_the_mtm_tail():
    assert (wg.Generator().model, wg.Generator().tail) == (wg.KNN(order=2), wg.MTMTail())


def test_numbers_depend_on_the_seed_alone(generator):
    whole = joined(generator.stream(450, 2, seed=7, threads=1))
    assert np.array_equal(whole, joined(generator.stream(450, 2, seed=7, threads=2), days=9973))
    assert np.array_equal(whole[:730], joined(generator.stream(2, seed=7), days=29))
    assert not np.array_equal(whole[:730], joined(generator.stream(2, seed=8)))
    first, second = np.split(whole[:, 0] > 0, 2)
    # Persistence and the shared annual cycle allow a little more than independent days would.
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.03


@pytest.mark.slow
def test_a_design_table_does_not_depend_on_threads(generator):
    one, two = (generator.design(years=4000, seed=1, threads=threads, refits=10) for threads in (1, 2))
    pd.testing.assert_frame_equal(one, two, check_exact=True)


@pytest.mark.slow
def test_a_saved_model_gives_the_same_numbers(generator, tmp_path):
    generator.save(tmp_path / "model.nc")
    loaded = wg.load(tmp_path / "model.nc")
    assert (loaded.model, loaded.tail, loaded.stations) == (generator.model, generator.tail, generator.stations)
    xr.testing.assert_identical(loaded.simulate(200, seed=1), generator.simulate(200, seed=1))
    tables = (g.design(return_periods=10, years=300, seed=1, refits=10) for g in (loaded, generator))
    pd.testing.assert_frame_equal(*tables, check_exact=True)


def test_a_model_without_a_record_can_be_saved(tmp_path):
    generator = wg.Generator(
        wg.Parametric("binomial", "exponential", parameters={"wet_day_probability": 0.5, "scale": 2})
    )
    generator.save(tmp_path / "model.nc")
    xr.testing.assert_identical(wg.load(tmp_path / "model.nc").simulate(5, seed=1), generator.simulate(5, seed=1))


@pytest.mark.parametrize("name", ["1-knn", "1-parametric", "2-knn", "3-grid"])
def test_every_model_format_opens_whole(name):
    generator = wg.load(FIXTURES / f"model-{name}.nc")
    saved = json.loads((FIXTURES / f"model-{name}.json").read_text())
    assert generator.parameters() == saved["parameters"]
    assert generator.record.checksum == saved["record"]
    assert list(generator.simulate(1, seed=1)) == saved["variables"]


def test_a_model_of_format_3_keeps_its_grid_its_columns_and_its_persistence():
    weather = wg.load(FIXTURES / "model-3-grid.nc").simulate(200, seed=1, layout="grid").isel(realization=0)
    assert weather["pr"].sizes == {"time": 73048, "lat": 2, "lon": 2}
    np.testing.assert_allclose(weather["radiation_mj_m2"], weather["rsds"] * 0.0864, rtol=1e-5)
    cell = weather["tasmax"].isel(lat=1, lon=1)
    anomalies = (cell.groupby("time.dayofyear") - cell.groupby("time.dayofyear").mean()).to_numpy()
    saved = json.loads((FIXTURES / "model-3-grid.json").read_text())["lag-1 correlation of tasmax"]
    error = np.sqrt(2 * (1 - saved**2) / len(anomalies))  # of two runs of an AR(1) process (Bartlett)
    assert np.corrcoef(anomalies[1:], anomalies[:-1])[0, 1] == pytest.approx(saved, abs=4 * error)


def test_a_model_of_format_1_keeps_its_climate_also_when_saved_again(tmp_path):
    wg.load(FIXTURES / "model-1-knn.nc").save(tmp_path / "again.nc")
    generator, saved = wg.load(tmp_path / "again.nc"), json.loads((FIXTURES / "model-1-knn.json").read_text())
    assert (generator.model.dry_spells, generator.tail.storm_days, generator.tail.prior) == (False, 16, (0.14, 0.06))
    maxima = generator.maxima([1, 30], years=20_000)[:, :, 0]
    # Both runs have a sampling error.
    error = np.sqrt(2 / len(maxima)) * maxima.std("year").to_numpy()
    assert (abs(maxima.mean("year").to_numpy() - saved["mean 1-day and 30-day maximum"]) < 4 * error).all()


def test_other_files_are_not_taken_for_models(tmp_path):
    (tmp_path / "cut.nc").write_bytes((FIXTURES / "model-1-knn.nc").read_bytes()[:9000])
    for path in (FIXTURES / "output-1.nc", tmp_path / "cut.nc", tmp_path / "absent.nc"):
        with pytest.raises(wg.InputError, match="saved model"):
            wg.load(path)


def test_the_dataset_has_real_dates_past_9999_and_says_how_it_was_made(fitted):
    run = fitted.simulate(102, 2, seed=4, start_year=9999)
    assert run["pr"].dims == ("time", "realization", "station")
    days = run["time"].dt.year.to_pandas().value_counts()
    assert days[[9999, 10000, 10004, 10100]].tolist() == [365, 366, 366, 365]
    assert (run.attrs["seed"], run.attrs["record_sha256"]) == (4, fitted.record.checksum)
    assert json.loads(run.attrs["settings"])["model"]["order"] == 2


def test_without_a_seed_one_is_drawn_and_reported(fitted):
    with pytest.warns(wg.Notice, match="using seed") as caught:
        run = fitted.simulate(3)
    xr.testing.assert_identical(run, fitted.simulate(3, seed=int(re.search(r"\d+", str(caught[0].message))[0])))


def test_implausible_days_are_warned_about_and_can_be_capped(gauge, recwarn):
    heavy = wg.Generator(tail=wg.MTMTail(shape=0.45)).fit(gauge)
    for work in (heavy.simulate, lambda **options: heavy.design(confidence=None, **options)):
        with pytest.warns(wg.WeathergenWarning, match="implausible.*--cap"):
            work(years=5000, seed=1)
    capped = wg.Generator(tail=wg.MTMTail(shape=0.45), cap=250).fit(gauge)
    assert capped.simulate(5000, seed=1)["pr"].max() == 250
    assert not [warning for warning in recwarn if "implausible" in str(warning.message)]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda rain: rain.mask(rain.index == "1990-01-05", -1), "negative rainfall.*1990-01-05"),
        (lambda rain: pd.concat([rain, rain[:1] + 1]), "conflicting duplicate dates"),
        (lambda rain: rain.mask(rain.index == "1990-01-05", 9999), "impossible day.*1990-01-05"),
        (lambda rain: rain[rain > 0], "wet days only"),
        (lambda rain: rain * 0, "no wet days"),
        (lambda rain: rain[:1800], "at least 5 years"),
        (lambda rain: rain[::2], "needs data on the 2 day"),
        (lambda rain: rain.to_numpy(), "indexed by date"),
    ],
)
def test_unusable_records_are_named(gauge, spoil, message):
    with pytest.raises(wg.InputError, match=message):
        wg.Generator().fit(spoil(gauge.to_pandas().iloc[:, 0]))


def test_a_record_in_the_wrong_unit_is_warned_about(gauge):
    with pytest.warns(wg.WeathergenWarning, match="wrong unit"):
        wg.Generator(wg.Bootstrap()).fit(gauge.to_pandas() * 10)


@pytest.mark.slow
def test_five_years_work_with_a_warning(gauge):
    with pytest.warns(wg.WeathergenWarning, match="only 5.0 years"):
        table = wg.Generator().fit(gauge.to_pandas()[:1826]).design(seed=1)
    assert np.isfinite(table[["amount_mm", "lower_mm", "upper_mm"]]).all(axis=None)


def test_an_unfitted_generator_and_a_huge_result_are_refused(fitted):
    with pytest.raises(wg.InputError, match="not fitted"):
        wg.Generator().simulate(1)
    with pytest.raises(wg.OutputError, match="memory"):
        fitted.simulate(1_000_000, 100_000, seed=1)
