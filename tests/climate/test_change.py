import re

import numpy as np
import pytest
import xarray as xr

import weathergen as wg

SWING = [20, 15, 10, 0, -5, -15, -20, -15, -5, 0, 10, 15]


def measures(rain, threshold):
    wet = rain[(rain > 0) & (rain >= threshold)]
    return {
        "mean_percent": rain.mean(),
        "wet_days_percent": len(wet) / len(rain),
        "variability_percent": wet.std() / wet.mean(),
        "extremes_percent": np.quantile(rain, 0.999),
    }


TOLERANCES = {"mean_percent": 0.01, "wet_days_percent": 0.02, "variability_percent": 0.02, "extremes_percent": 0.03}


def assert_delivered(before, after, asked, threshold=0):
    old, new = measures(before, threshold), measures(after, threshold)
    for name, percent in ({"mean_percent": 0, "wet_days_percent": 0} | asked).items():
        assert new[name] / old[name] == pytest.approx(1 + percent / 100, rel=TOLERANCES[name]), name


@pytest.fixture(scope="module")
def baseline(fitted, series):
    return series(fitted, 10_000).iloc[:, 0]


@pytest.mark.parametrize(
    "asked",
    [
        {"mean_percent": 30},
        {"mean_percent": -40},
        {"wet_days_percent": 25},
        {"wet_days_percent": -40},
        {"variability_percent": 25},
        {"variability_percent": -20},
        {"extremes_percent": 35},
        {"extremes_percent": -15},
        {"mean_percent": -20, "wet_days_percent": -25, "extremes_percent": 20},
        {"mean_percent": 15, "wet_days_percent": 20, "variability_percent": 10},
        {"mean_percent": 5, "wet_days_percent": -10, "variability_percent": 8, "extremes_percent": 25},
    ],
    ids=str,
)
def test_each_change_delivers_what_was_asked(fitted, series, baseline, asked):
    changed = series(fitted, 10_000, change=wg.ClimateChange(**asked)).iloc[:, 0]
    assert_delivered(baseline.to_numpy(), changed.to_numpy(), asked)


@pytest.mark.parametrize("name", ["stuttgart_germany", "oran_algeria", "hong_kong", "baku_azerbaijan"])
def test_changes_hold_in_real_climates(data, series, name):
    generator = wg.Generator().fit(wg.read(data / f"records/{name}.csv"))
    before = series(generator, 10_000).to_numpy().ravel()
    for asked in (
        {"mean_percent": -15, "wet_days_percent": -20, "extremes_percent": 21},
        {"wet_days_percent": 15, "extremes_percent": 14},
    ):
        assert_delivered(before, series(generator, 10_000, change=wg.ClimateChange(**asked)).to_numpy().ravel(), asked)


@pytest.mark.parametrize("drizzle", [0, 0.3])
@pytest.mark.slow
def test_changes_deliver_at_their_wet_day_threshold(gauge, series, drizzle):
    generator = wg.Generator().fit(gauge.to_pandas().clip(lower=drizzle))
    before = series(generator, 10_000).to_numpy().ravel()
    for asked in (
        {"wet_days_percent": 20},
        {"wet_days_percent": -20, "mean_percent": -30},
        {"mean_percent": 25, "variability_percent": 10},
        {"wet_days_percent": 15, "mean_percent": 5, "extremes_percent": 14},
    ):
        after = series(generator, 10_000, change=wg.ClimateChange(**asked, wet_day_threshold=1)).to_numpy().ravel()
        assert_delivered(before, after, asked, 1)


def test_factors_from_a_drizzling_model_deliver_at_the_threshold_they_were_measured_at(gauge, fitted, series, baseline):
    control = gauge.to_pandas().clip(lower=0.2)
    future = control.mask(np.random.default_rng(1).random(control.shape) < 0.15, 0.2)
    change = wg.change_factors(*map(wg.Record.from_pandas, (control, future)), use=["wet_days"])
    changed = series(fitted, 10_000, change=change).iloc[:, 0]
    for month, percent in enumerate(change.wet_days_percent, 1):
        before, after = (rain[rain.index.month == month].to_numpy() for rain in (baseline, changed))
        assert_delivered(before, after, {"wet_days_percent": percent}, 1)


@pytest.mark.parametrize("asked", [{"wet_days_percent": 20}, {"wet_days_percent": -20}, {"variability_percent": 15}])
def test_a_change_says_how_it_moves_extremes_that_were_left_free(fitted, series, baseline, asked, recwarn):
    fitted.stream(1, seed=1, change=wg.ClimateChange(**asked, extremes_percent=20))
    assert not [warning for warning in recwarn if "left free" in str(warning.message)]
    with pytest.warns(wg.Notice, match="left free") as caught:
        changed = series(fitted, 10_000, change=wg.ClimateChange(**asked)).iloc[:, 0]
    said = float(re.search(r"change by (\S+)%", " ".join(str(warning.message) for warning in caught))[1])
    assert changed.quantile(0.999) / baseline.quantile(0.999) == pytest.approx(1 + said / 100, abs=0.015)


def test_changes_by_month(fitted, series, baseline):
    changed = series(fitted, 10_000, change=wg.ClimateChange(mean_percent=SWING, wet_days_percent=SWING[::-1])).iloc[
        :, 0
    ]
    months = baseline.index.month
    for month in range(12):
        asked = {"mean_percent": SWING[month], "wet_days_percent": SWING[11 - month]}
        assert_delivered(baseline[months == month + 1].to_numpy(), changed[months == month + 1].to_numpy(), asked)


def test_warming_shifts_temperature_and_extremes_at_every_station(catchment):
    before, after = (catchment.simulate(3000, seed=1, change=c) for c in (None, wg.ClimateChange(warming_degrees=3)))
    for name in ("tasmin", "tasmax"):
        assert np.abs(after[name] - before[name] - 3).max() < 1e-5
    for station in range(3):
        old, new = (run["pr"][:, 0, station].to_numpy().astype(float) for run in (before, after))
        assert_delivered(old, new, {"extremes_percent": 100 * (1.07**3 - 1)})


def test_a_ramp_grows_from_the_baseline_to_the_full_change(fitted, series):
    asked = {"mean_percent": 20, "extremes_percent": 30, "wet_days_percent": -10}
    changes = None, wg.ClimateChange(**asked), wg.ClimateChange(**asked, ramp=(2101, 6100))
    before, full, ramped = (series(fitted, 4200, change=change).to_numpy()[:, 0] for change in changes)
    assert np.array_equal(ramped[:36_500], before[:36_500])
    assert ramped[-36_500:] == pytest.approx(full[-36_500:], rel=1e-6)
    assert ramped.mean() / before.mean() == pytest.approx(1.1, rel=0.01)


@pytest.mark.parametrize(
    "change", [{}, {"extremes_percent": 0, "mean_percent": [0] * 12}, {"warming_degrees": 0, "ramp": True}]
)
def test_no_change_is_the_baseline_bit_for_bit(catchment, change):
    xr.testing.assert_equal(
        catchment.simulate(50, seed=1, change=wg.ClimateChange(**change)), catchment.simulate(50, seed=1)
    )


def test_a_scenario_rains_on_the_baselines_days_in_the_baselines_order(fitted, series):
    before, after = (
        series(fitted, 200, change=c).iloc[:, 0] for c in (None, wg.ClimateChange(mean_percent=-20, warming_degrees=2))
    )
    assert ((before >= np.float32(0.1)) == (after >= np.float32(0.1))).all()
    july = before.index.month == 7
    assert (np.diff(after[july].to_numpy()[np.argsort(before[july].to_numpy())]) >= 0).all()


def test_a_change_does_not_depend_on_the_chunks(fitted):
    run = fitted.stream(30, seed=1, change=wg.ClimateChange(wet_days_percent=SWING, ramp=True))
    whole, pieces = (np.concatenate([c.values["pr"] for c in run.chunks(days=days)]) for days in (None, 777))
    assert np.array_equal(whole, pieces)


@pytest.mark.parametrize(
    ("asked", "reason"),
    [
        ({"wet_days_percent": 100}, "wet already"),
        ({"mean_percent": -80, "extremes_percent": 100}, "cannot make up the difference"),
        ({"extremes_percent": 40, "variability_percent": -30}, "no room for a variability"),
        ({"warming_degrees": 2, "extremes_percent": 5}, "sets both"),
        ({"mean_percent": [1, 2]}, "twelve"),
        ({"wet_day_threshold": -1}, "wet_day_threshold"),
        ({"dry_spell_percent": 10, "wet_days_percent": 5}, "the one or the other"),
        ({"wet_spell_percent": -80}, "wet spells last .* cannot be brought"),
        ({"mean_percent": -100}, "from -90"),
        ({"mean_percent": 5, "ramp": (2500, 2600)}, "after the run"),
    ],
)
def test_what_cannot_be_met_is_refused_with_the_reason(fitted, asked, reason):
    with pytest.raises(wg.InputError, match=reason):
        fitted.stream(10, seed=1, change=wg.ClimateChange(**asked))


def test_change_factors_from_climate_model_files(catchment, tmp_path):
    record = catchment.record
    days = 30 * 365
    time = xr.date_range("2001-01-01", periods=days, calendar="noleap", use_cftime=True)
    rain = np.where(record.pr[:days, :2] > 0, record.pr[:days, :2] + 2, 0).reshape(days, 1, 2)
    factor = (1 + np.array(SWING) / 100)[time.month - 1, None, None]
    for name, scale, warming in (("control", 1, 0), ("future", factor, 2.5)):
        kelvin = record.variables["tasmax"][:days, :2].reshape(days, 1, 2) + 273.15 + warming
        variables = {"pr": (rain * scale / 86_400, {"units": "kg m-2 s-1"}), "tas": (kelvin, {"units": "K"})}
        run = xr.Dataset(
            {k: (("time", "lat", "lon"), *v) for k, v in variables.items()},
            {"time": time, "lat": [50.0], "lon": [8.0, 9.0]},
        )
        run.to_netcdf(tmp_path / f"{name}.nc")
    change = wg.change_factors(tmp_path / "control.nc", tmp_path / "future.nc")
    assert change.mean_percent == pytest.approx(SWING, abs=0.01)
    assert change.wet_days_percent == pytest.approx([0] * 12)
    assert change.temperature_degrees == pytest.approx([2.5] * 12)
    top = [np.sort(values, axis=0)[-22:].mean() for values in (rain, rain * factor)]
    assert change.extremes_percent == pytest.approx(100 * (top[1] / top[0] - 1), abs=0.01)

    (tmp_path / "study.toml").write_text("""
        years = 50
        record = { example = "gauge" }
        [scenarios.model]
        climate_model = { control = "control.nc", future = "future.nc", use = ["mean"] }
    """)
    rows = wg.run(tmp_path / "study.toml").changes.query("scenario == 'model' and month != 'all'")
    assert rows["achieved"].tolist() == pytest.approx(SWING, abs=0.5)


def test_change_factors_from_two_plain_series(gauge, tmp_path):
    for name, factor in (("control", 1), ("future", 1.1)):
        (gauge.to_pandas() * factor).to_csv(tmp_path / f"{name}.csv", header=["precip_mm"])
    change = wg.change_factors(tmp_path / "control.csv", tmp_path / "future.csv")
    assert change.mean_percent == pytest.approx([10] * 12, abs=0.01)


def test_change_factors_take_cells_in_any_order_and_refuse_other_places(catchment):
    record = catchment.record
    assert wg.change_factors(record, record.select(record.ids[::-1])).mean_percent == pytest.approx([0] * 12)
    with pytest.raises(wg.InputError, match="same cell"):
        wg.change_factors(record.select(record.ids[0]), record.select(record.ids[1]))
    with pytest.raises(wg.InputError, match=f"only one has {record.ids[2]!r}"):
        wg.change_factors(record, record.select(record.ids[:2]))
