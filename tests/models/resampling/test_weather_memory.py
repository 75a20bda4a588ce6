"""The persistence of temperature, radiation, humidity and wind, against a known truth and on real records."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.signal import lfilter

import weathergen as wg
from weathergen.models.resampling import autoregression
from weathergen.models.resampling.autoregression import Autoregression
from weathergen.models.resampling.chain import SEGMENT
from weathergen.models.resampling.months import blended, curve_with_means
from weathergen.records.seasons import slot_of, slots_from
from weathergen.records.sunlight import clear_sky_radiation

NAMES = ["tasmin", "tasmax", "rsds", "hurs", "sfcWind"]


def clear_sky(dates, latitude):
    slots = slot_of(np.asarray(dates).astype("datetime64[D]"))
    return clear_sky_radiation(np.array([latitude]), np.zeros(1))[slots] / 0.0864


def truth(years, stations=1, latitude=50.0, seed=1):
    """A made-up climate. Warmth lasts days, weeks and years; wind rises before rain, and damp lasts after it."""
    random, dates = np.random.default_rng(seed), pd.date_range("1981", f"{1980 + years}-12-31", unit="s")

    def red(*parts):
        """Noise of variance 1 from parts (variance, lag-1 correlation), of which the stations share 80%."""
        total = 0
        for variance, keep in parts:
            noise = 0.8**0.5 * random.standard_normal((len(dates), 1))
            noise = noise + 0.2**0.5 * random.standard_normal((len(dates), stations))
            total = total + lfilter([(variance * (1 - keep**2)) ** 0.5], [1, -keep], noise, axis=0)
        return total

    summer, wet = -np.cos(2 * np.pi * dates.day_of_year.to_numpy()[:, None] / 365.25), red((1, 0.45))
    mean = 10 + 8 * summer + 3 * red((0.8, 0.75), (0.16, 0.97), (0.04, 0.997)) - summer * wet
    cloud = 0.6 * wet + 0.8 * red((1, 0.5))
    half_range = np.exp(1.3 - 0.25 * cloud + 0.15 * red((1, 0.4)))
    variables = {
        "tasmin": mean - half_range,
        "tasmax": mean + half_range,
        "rsds": clear_sky(dates, latitude) / (1 + np.exp(1.2 * cloud - 0.5)),
        "hurs": np.minimum(78 + 4 * cloud + 3 * np.roll(wet, 1, axis=0) + 7 * red((1, 0.7)), 100),
        "sfcWind": np.exp(1.2 + 0.15 * np.roll(wet, -1, axis=0) + 0.35 * red((1, 0.6))),
    }
    places = [wg.Station(str(number), lat=latitude) for number in range(stations)]
    return wg.Record("1981-01-01", np.round(5 * np.maximum(wet, 0) ** 1.6, 1), places, variables)


def table(source, station=0):
    """A record or a simulation as a DataFrame with a column per variable."""
    if isinstance(source, wg.Record):
        values, dates = {"pr": source.pr, **source.variables}, source.dates
    else:
        values, dates = {name: source[name].to_numpy()[:, 0] for name in source}, source["time"].to_numpy()
    return pd.DataFrame({name: own[:, station] for name, own in values.items()}, pd.DatetimeIndex(dates), dtype=float)


def anomalies(days):
    """Departures from three harmonics."""
    angle = 2 * np.pi * np.outer(days.index.day_of_year, [1, 2, 3]) / 365.25
    basis = np.column_stack([np.ones(len(days)), np.cos(angle), np.sin(angle)])
    return days.apply(lambda own: own - basis @ np.linalg.lstsq(basis[own.notna()], own.dropna())[0])


def lag_1(days):
    return days.corrwith(days.shift()).to_numpy()


def slow_spreads(days):
    """The SD of monthly and of detrended yearly mean temperature."""
    mean = anomalies(days[["tasmin", "tasmax"]]).mean(axis=1)
    years = mean.groupby(mean.index.year).agg(["mean", "count"]).query("count > 350")["mean"]
    detrended = years - np.polyval(np.polyfit(years.index, years, 1), years.index)
    return np.array([mean.groupby([mean.index.year, mean.index.month]).mean().std(), detrended.std()])


def assert_physical(days):
    assert days.notna().all(axis=None)
    assert (days["tasmin"] <= days["tasmax"]).all()
    assert days.drop(columns=["tasmin", "tasmax", "tas"], errors="ignore").min(axis=None) >= 0
    assert days["hurs"].max() <= 100


@pytest.fixture(scope="module")
def generator():
    return wg.Generator().fit(truth(60))


@pytest.fixture(scope="module")
def made(generator):
    return table(generator.simulate(1000, seed=1))


def test_persistence_and_correlations_are_those_of_the_truth(made):
    true, own = anomalies(table(truth(400, seed=2))), anomalies(made)
    # Sixty years tell a correlation to about 0.01.
    assert lag_1(own[NAMES]) == pytest.approx(lag_1(true[NAMES]), abs=0.04)
    assert own.corr().to_numpy() == pytest.approx(true.corr().to_numpy(), abs=0.04)
    for name, lead in (("sfcWind", 1), ("hurs", -1)):
        link, true_link = (days[name].corr(days["pr"].shift(-lead)) for days in (own, true))
        assert link == pytest.approx(true_link, abs=0.06)
        assert true_link > 0.25


def test_months_and_years_vary_as_in_the_record_and_copied_days_do_not(generator, made):
    real = slow_spreads(table(generator.record))
    assert slow_spreads(made) == pytest.approx(real, rel=0.15)
    copied = wg.Generator(wg.KNN(weather_memory=False)).fit(generator.record).simulate(300, seed=1)
    assert slow_spreads(table(copied))[1] < 0.7 * real[1]
    xr.testing.assert_equal(copied["pr"], generator.simulate(300, seed=1)["pr"])


def test_each_variable_keeps_its_distribution_and_its_link_to_wet_days(generator, made):
    real = table(generator.record)
    spread = anomalies(real)[NAMES].std()

    def assert_near(statistic, standard_deviations):
        assert ((statistic(made) - statistic(real))[NAMES] / spread).abs().max(axis=None) < standard_deviations

    # The simulated mean of a month has an error of 0.02 standard deviations, and so has the pilot run's.
    assert_near(lambda days: days.groupby(days.index.month).mean(), 0.1)
    assert_near(lambda days: days.groupby(days.index.month).std(), 0.1)
    assert_near(lambda days: days.quantile([0.001, 0.05, 0.5, 0.95, 0.999]), 0.25)
    assert_near(lambda days: anomalies(days).groupby(days["pr"] > 0).mean(), 0.03)
    assert anomalies(made)[NAMES].skew().to_numpy() == pytest.approx(anomalies(real)[NAMES].skew().to_numpy(), abs=0.1)
    assert_physical(made)
    assert (made["rsds"] <= clear_sky(made.index, 50)[:, 0] * 1.000001).all()


def test_nothing_jumps_at_the_end_of_a_month_or_a_year(made):
    steps = anomalies(made)[NAMES].diff().abs()
    firsts, next_days = (steps[steps.index.day.isin(days)] for days in ([1], range(2, 9)))
    ratios = firsts.groupby(firsts.index.month).mean() / next_days.groupby(next_days.index.month).mean()
    assert ratios.to_numpy() == pytest.approx(1, abs=4 * 0.035)
    assert ratios.mean().to_numpy() == pytest.approx(1, abs=4 * 0.01)


def test_segments_join_and_any_stretch_is_the_same(generator):
    model, first = generator._fit.model, 5 * SEGMENT - 300
    whole = model.days(3, first, 600, rain_only=False)
    for skip, count in ((0, 300), (299, 2), (300, 1), (417, 50)):
        part = model.days(3, first + skip, count, rain_only=False)
        assert all(np.array_equal(part[name], whole[name][skip : skip + count]) for name in NAMES)
    # The days after a join still remember those before it: 0.79 in the truth, with an error of 0.04 here.
    joins = [model.days(3, segment * SEGMENT - 1, 2, rain_only=False)["tasmax"][:, 0] for segment in range(150)]
    days = np.arange(150) * SEGMENT
    before, after = anomalies(pd.DataFrame(joins, pd.DatetimeIndex(days.astype("datetime64[D]")))).T.to_numpy()
    assert np.corrcoef(before, after)[0, 1] > 0.6


def test_gaps_in_radiation_humidity_and_wind_cost_no_rain(generator, tmp_path):
    record, random = generator.record, np.random.default_rng(1)
    variables = {name: values.copy() for name, values in record.variables.items()}
    variables["rsds"][:8000] = variables["hurs"][random.random(len(record.pr)) < 0.05] = np.nan
    variables["sfcWind"][:] = 2
    with pytest.warns(wg.Notice, match="rsds is missing on 8,000 days"):
        gappy = wg.Generator().fit(replace(record, variables=variables))
    run = gappy.simulate(200, seed=1)
    without = wg.Generator(variables=["tasmin", "tasmax"]).fit(record)
    xr.testing.assert_equal(run["pr"], without.simulate(200, seed=1)["pr"])
    assert_physical(table(run))
    assert run["sfcWind"].to_numpy() == pytest.approx(2, abs=1e-4)
    own, real = (anomalies(table(source).drop(columns="sfcWind")) for source in (run, record))
    assert lag_1(own) == pytest.approx(lag_1(real), abs=0.05)
    assert own.corr().to_numpy() == pytest.approx(real.corr().to_numpy(), abs=0.05)
    gappy.save(tmp_path / "model.nc")
    xr.testing.assert_identical(wg.load(tmp_path / "model.nc").simulate(200, seed=1), run)


def test_a_variable_with_too_few_days_to_learn_from_is_left_out():
    record = truth(12)
    for lacking in (slice(0, 3000), slice(0, None, 2)):
        radiation = record.variables["rsds"].copy()
        radiation[lacking] = np.nan
        with pytest.warns(wg.WeathergenWarning, match="rsds is left out"):
            fitted = wg.Generator(wg.KNN(memory=False), None).fit(replace(record, variables={"rsds": radiation}))
        assert fitted.variables == ("pr",)


@pytest.mark.parametrize(("model", "latitude"), [(wg.KNN(memory=False), None), (wg.Bootstrap(), 78.0)])
def test_the_polar_night_is_dark(model, latitude):
    record = replace(truth(6, latitude=78.0), stations=[wg.Station("arctic", lat=latitude)])
    own, real = table(wg.Generator(model).fit(record).simulate(200, seed=1)), table(record)
    assert_physical(own)
    assert not own["rsds"][own.index.month.isin([11, 12, 1])].any()
    assert own["rsds"].mean() == pytest.approx(real["rsds"].mean(), rel=0.02)
    limit = clear_sky(own.index, 78.0)[:, 0] if latitude else real["rsds"].max()
    assert (own["rsds"] <= limit * 1.000001).all()


def test_the_limit_rises_to_a_clearer_sky_than_the_formula_has_but_not_to_an_error():
    record = truth(20)
    radiation = np.minimum(1.3 * record.variables["rsds"], 1.06 * clear_sky(record.dates, 50))
    radiation[[100, 3000, 5000]] = 600
    own = table(wg.Generator(wg.Bootstrap()).fit(replace(record, variables={"rsds": radiation})).simulate(100, seed=1))
    assert (own["rsds"] / clear_sky(own.index, 50)[:, 0]).max() == pytest.approx(1.06, abs=1e-4)


def test_many_stations_keep_their_correlations():
    record = truth(20, stations=70)
    record = replace(record, variables={name: record.variables[name] for name in ("tasmax", "sfcWind")})
    run = wg.Generator(tail=None).fit(record).simulate(150, seed=1)
    own, real = (
        anomalies(pd.concat([table(source, station)[["tasmax", "sfcWind"]] for station in (0, 6, 35, 58)], axis=1))
        for source in (run, record)
    )
    assert own.corr().to_numpy() == pytest.approx(real.corr().to_numpy(), abs=0.03)
    assert own.std().to_numpy() == pytest.approx(real.std().to_numpy(), rel=0.04)
    # A fifth of each station's weather is its own, which seventy stations' patterns cannot all hold.
    areal, real_areal = (pd.DataFrame({name: days[name].mean(axis=1) for name in set(days)}) for days in (own, real))
    assert lag_1(areal) == pytest.approx(lag_1(real_areal), abs=0.06)


def test_a_further_column_is_simulated_if_it_goes_with_the_known_ones_and_else_copied():
    record = truth(15)
    low, noise = record.variables["tasmin"], np.random.default_rng(1).standard_normal((2, *record.pr.shape))
    columns = {"tasmin": low, "grass": low - 2 + noise[0], "frost": 1.0 * (low < 0), "level": noise[1]}
    record = replace(record, variables=columns)
    run = wg.Generator().fit(record).simulate(200, seed=1, source_dates=True)
    own, real = table(run.drop_vars("source_date")), table(record)
    assert anomalies(own).corr()["grass"]["tasmin"] == pytest.approx(
        anomalies(real).corr()["grass"]["tasmin"], abs=0.02
    )
    assert own["grass"].between(real["grass"].min() - 1e-4, real["grass"].max() + 1e-4).all()
    sources = real.loc[run["source_date"].to_numpy()[:, 0], ["frost", "level"]]
    assert np.array_equal(own[["frost", "level"]], sources.astype(np.float32))


def test_work_on_the_rain_does_not_fit_the_other_variables(monkeypatch):
    monkeypatch.setattr(Autoregression, "fit", lambda *_: pytest.fail("fitted for a design table"))
    assert len(wg.Generator().fit(truth(20)).design(10, 10, years=500, refits=10))


def test_a_model_of_format_2_copies_its_days_also_when_saved_again(tmp_path):
    """The fixture has temperatures, and radiation with a gap and beyond the clear sky. The numbers are 0.4.0's."""
    fixture = Path(__file__).parents[2] / "fixtures" / "model-2-variables.nc"
    wg.load(fixture).save(tmp_path / "again.nc")
    run = table(wg.load(tmp_path / "again.nc").simulate(1, seed=1))
    for name, values in json.loads(fixture.with_suffix(".json").read_text()).items():
        assert run[name][::20].to_numpy() == pytest.approx(values, abs=1e-3)


def test_the_kernel_follows_the_equations():
    random, slots = np.random.default_rng(1), slots_from(0, 500)
    shapes = (12, 10, 3), (12, 12, 3), (3,), (12, 10, 3), (12, 3, 3), (12, 3)
    model = Autoregression(*(0.1 * random.standard_normal(shape) for shape in shapes))
    residuals, rain = random.standard_normal((500, 3), dtype="f"), random.standard_normal((501, 2), dtype="f")
    gains = np.array([[1], *(1 - np.exp(-1 / autoregression._TIME_SCALES[:, None]))])
    on_rain, on_past, scale = (blended(own) for own in (model.on_rain + model.more_on_rain, model.on_past, model.scale))
    past, rains, plain = np.zeros((4, 3)), np.zeros((4, 2)), []
    for day, slot in enumerate(slots):
        rest = past.ravel() @ on_past[slot] + residuals[day]
        past, rains = past + gains * (rest - past), rains + gains * (rain[day] - rains)
        plain.append((rest + np.r_[rain[day + 1], rains.ravel()] @ on_rain[slot]) @ scale[slot])
    assert model.run(residuals, rain, slots) == pytest.approx(plain + curve_with_means(model.offset)[slots], abs=1e-5)


def test_a_series_that_grows_without_bound_gives_a_model_that_does_not():
    random, slots = np.random.default_rng(1), slots_from(0, 3000)
    series = lfilter([1], [1, -1.003], random.standard_normal((3000, 1)), axis=0)
    model = Autoregression.fit(series, random.standard_normal((3000, 1)), slots)
    shock = np.eye(3000, 1, dtype="f")
    assert abs(model.run(shock, np.zeros((3001, 1), dtype="f"), slots)[2000:]).max() < 0.1


@pytest.mark.parametrize(
    "file", ["de_bilt_etmgeg_260.txt", "AZMC8832.WTH", "UQ_Gatton_historical.met", "balsas_power_as_downloaded.csv"]
)
def test_real_records(data, file):
    generator = wg.Generator().fit(wg.read(data / "weather" / file))
    names = ["pr", *(name for name in NAMES if name in generator.variables)]
    own, real = table(generator.simulate(400, seed=1))[names], table(generator.record)[names]
    assert_physical(own)
    for made, recorded in ((own, real), (anomalies(own), anomalies(real))):
        assert lag_1(made) == pytest.approx(lag_1(recorded), abs=0.1)
        assert made.corr().to_numpy() == pytest.approx(recorded.corr().to_numpy(), abs=0.05)
    assert slow_spreads(own) == pytest.approx(slow_spreads(real), rel=0.2)
