import numpy as np
import pytest

import weathergen as wg


def annual_minima(rain, days):
    totals = rain.rolling(days).sum()
    return totals.groupby(totals.index.year).min().dropna()


def test_amounts_are_the_ranked_minima_of_the_simulated_series(catchment, series):
    table = catchment.droughts([30, 365, 1000], [5, 20], years=400, confidence=None, seed=3, weights=[2, 1, 1])
    rain = series(catchment, 400, seed=3)
    rain["areal"] = rain @ np.array([0.5, 0.25, 0.25])
    assert len(table) == 4 * 3 * 2
    for row in table.itertuples():
        minima = annual_minima(rain[row.station], row.duration)
        assert row.amount_mm == pytest.approx(np.quantile(minima, 1 / row.return_period, method="weibull"), abs=2e-3)


def test_totals_lie_within_the_season(fitted, series):
    table = fitted.droughts(60, 10, "04-01:09-30", years=300, confidence=None)
    rain = series(fitted, 300).iloc[:, 0]
    minima = annual_minima(rain.where(rain.index.month.isin(range(4, 10))), 60)
    assert table["amount_mm"][0] == pytest.approx(np.quantile(minima, 0.1, method="weibull"), abs=1e-3)
    with pytest.raises(wg.InputError, match="longer than the season"):
        fitted.droughts(200, 10, "04-01:09-30")


def test_the_record_stands_beside_them_and_a_gap_is_no_drought(gauge):
    rain = gauge.to_pandas().iloc[:, 0]
    rain["1990-03-01":"1990-10-31"] = np.nan
    table = wg.Generator(wg.Bootstrap()).fit(rain).droughts(90, [10, 100], years=1000, confidence=None)
    totals = rain.rolling(90).sum()
    assert table["record_lowest_mm"][0] == pytest.approx(totals.min())
    assert table["record_lowest_first"][0] == str((totals.idxmin() - np.timedelta64(89, "D")).date())
    minima = annual_minima(rain, 90).drop(1990)
    assert table["observed_mm"][0] == pytest.approx(np.quantile(minima, 0.1, method="weibull"))
    assert np.isnan(table["observed_mm"][1])


@pytest.mark.slow
def test_intervals_hold_the_amount_and_are_ordered(fitted):
    table = fitted.droughts([60, 365], [10, 50], years=600)
    assert ((table["lower_mm"] < table["amount_mm"]) & (table["amount_mm"] < table["upper_mm"])).all()
    for name in ("amount_mm", "lower_mm", "upper_mm"):
        grid = wg.grid(table)[name].to_numpy()
        assert (np.diff(grid, axis=0) >= 0).all()
        assert (np.diff(grid, axis=1) <= 0).all()


def test_a_drier_climate_has_deeper_droughts(fitted):
    today, drier = (
        fitted.droughts(730, 10, years=2000, confidence=None, change=change)["amount_mm"][0]
        for change in (None, wg.ClimateChange(mean_percent=-20))
    )
    assert drier / today == pytest.approx(0.8, abs=0.01)


def test_a_drought_beyond_the_generator_is_warned_of(gauge):
    rain = gauge.to_pandas().iloc[:, 0]
    rain["1990":"1991"] *= 0.3
    with pytest.warns(wg.WeathergenWarning, match="lowest 730-day total.*too mild"):
        wg.Generator(wg.Bootstrap()).fit(rain).droughts(730, 10, years=5000, confidence=None)


def water_year_totals(rain, years):
    water_year = rain.index.year + (rain.index.month >= 10)
    return rain.groupby(water_year).sum().iloc[1:-1].rolling(years).sum().dropna()


@pytest.mark.parametrize("years", [1, 3])
def test_whole_water_years_are_totalled_with_their_leap_days(fitted, series, years):
    table = fitted.droughts(365 * years, 10, "10-01:09-30", window="season", years=300, confidence=None)
    simulated = water_year_totals(series(fitted, 301).iloc[:, 0].astype(float), years)
    observed = water_year_totals(fitted.record.to_pandas().iloc[:, 0], years)
    row = table.iloc[0]
    assert row["amount_mm"] == pytest.approx(np.quantile(simulated, 0.1, method="weibull"), abs=2e-3)
    assert row["observed_mm"] == pytest.approx(np.quantile(observed, 0.1, method="weibull"))
    assert row["record_lowest_mm"] == pytest.approx(observed.min())
    assert row["record_lowest_first"] == f"{observed.idxmin() - years}-10-01"


def test_a_whole_season_needs_no_duration_and_takes_no_other(fitted, series):
    table = fitted.droughts(return_periods=10, season="01-01:03-31", window="season", years=300, confidence=None)
    rain = series(fitted, 300).iloc[:, 0].loc[lambda own: own.index.month <= 3]
    totals = rain.groupby(rain.index.year).sum()
    assert table["duration"].tolist() == [90]
    assert table["amount_mm"][0] == pytest.approx(np.quantile(totals, 0.1, method="weibull"), abs=1e-3)
    with pytest.raises(wg.InputError, match="duration of 90, not 30"):
        fitted.droughts(30, 10, "01-01:03-31", window="season")
