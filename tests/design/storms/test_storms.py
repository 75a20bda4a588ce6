import numpy as np
import pytest

import weathergen as wg


@pytest.fixture(scope="module")
def storms(catchment):
    return catchment.storms(5, 5, count=9, lead=20, years=2000, seed=2, weights=[1, 2, 1])


def areal(storms):
    return storms["pr"].to_numpy() @ np.array([0.25, 0.5, 0.25])


def test_totals_are_within_two_percent_of_the_design_amount(catchment, storms):
    table = catchment.design(5, 5, years=2000, confidence=None, seed=2, weights=[1, 2, 1])
    amount = table.set_index(["station", "method"])["amount_mm"]["areal", "simulation"]
    assert storms["pr"].dims == ("storm", "day", "station")
    assert storms.attrs["design_amount_mm"] == pytest.approx(amount)
    assert areal(storms)[:, 20:].sum(axis=1) == pytest.approx(np.full(9, amount), rel=0.02)


def test_each_is_a_stretch_of_the_simulated_weather(catchment, storms):
    weather = catchment.simulate(int(storms["simulated_year"].max()) - 1999, seed=2).isel(realization=0)
    days = weather["time"].to_numpy().astype("datetime64[D]")
    for row in wg.storm_table(storms).itertuples():
        at = np.searchsorted(days, np.datetime64(f"{row.simulated_year}-{row.start}"))
        for name in ("pr", "tasmin", "tasmax"):
            assert np.array_equal(storms[name].sel(storm=row.storm), weather[name][at - 20 : at + 5])
    assert len(set(storms["simulated_year"].to_numpy())) == 9


def test_the_listed_properties_are_true_and_span_the_patterns(storms):
    table, rain = wg.storm_table(storms), areal(storms)
    assert table["antecedent_mm"].to_numpy() == pytest.approx(rain[:, :20].sum(axis=1), rel=1e-5)
    assert table["peak_mm"].to_numpy() == pytest.approx(rain[:, 20:].max(axis=1), rel=1e-5)
    for half_time, own in zip(table["half_time"], rain[:, 20:], strict=True):
        assert np.interp(5 * half_time, range(6), np.r_[0, own.cumsum()]) == pytest.approx(own.sum() / 2, rel=1e-5)
    assert set(table["pattern"]) == {"front", "middle", "back"}
    assert set(table["antecedent"]) == {"dry", "normal", "wet"}
    by_state = table.groupby("antecedent")["antecedent_mm"]
    assert by_state.max()["dry"] < by_state.min()["wet"]


def test_scaling_is_small_reported_and_leaves_the_lead(catchment):
    plain, scaled = (catchment.storms(3, 5, 4, 6, years=1000, at="example_ridge", scale=flag) for flag in (False, True))
    totals = scaled["pr"].sel(station="example_ridge", day=slice(0, None)).sum("day")
    assert totals.to_numpy() == pytest.approx(scaled.attrs["design_amount_mm"], rel=1e-5)
    assert (abs(scaled["scale"] - 1) <= 0.02).all()
    assert (plain["scale"] == 1).all()
    assert np.array_equal(plain["pr"][:, :6], scaled["pr"][:, :6])
    assert scaled["pr"][:, 6:].to_numpy() == pytest.approx(
        plain["pr"][:, 6:] * scaled["scale"].to_numpy()[:, None, None]
    )


def test_a_season_and_a_change_are_followed(fitted):
    change = wg.ClimateChange(warming_degrees=3)
    today, warmer = (fitted.storms(1, 10, 3, 0, season="12-01:02-28", years=1000, change=own) for own in (None, change))
    assert {start[:2] for start in warmer["start"].to_numpy()} <= {"12", "01", "02"}
    assert warmer.attrs["design_amount_mm"] / today.attrs["design_amount_mm"] == pytest.approx(1.07**3, rel=0.02)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"count": 0}, "count"),
        ({"at": "nowhere"}, "at cannot"),
        ({"duration": [1, 2]}, "one duration"),
        ({"years": 5}, "no design"),
    ],
)
def test_mistakes_are_refused(fitted, options, message):
    with pytest.raises(wg.InputError, match=message):
        fitted.storms(**options)


def test_the_days_before_a_storm_must_be_ones_that_a_seasonal_gauge_measured(gauge):
    rain = gauge.to_pandas().iloc[:, 0]
    generator = wg.Generator(wg.Bootstrap()).fit(rain.where(rain.index.month.isin(range(4, 11))))
    with pytest.raises(wg.InputError, match="shorter --lead"):
        generator.storms(2, 2, 1, lead=30, season="04-01:10-31", years=300)
    assert generator.storms(2, 2, 1, lead=30, season="05-01:10-31", years=300).sizes["day"] == 32
