"""Partial-duration series."""

import numpy as np
import pytest

import weathergen as wg
from weathergen.design.totals.events import Events
from weathergen.records.seasons import Season


def plain_events(rain, duration):
    """Positions and totals of the windows that no overlapping or touching window passes."""
    totals = [sum(rain[at : at + duration]) for at in range(len(rain) - duration + 1)]
    return [
        (at, total)
        for at, total in enumerate(totals)
        if total > max(totals[max(at - duration, 0) : at], default=0) and total >= max(totals[at : at + duration + 1])
    ]


@pytest.mark.parametrize("duration", [1, 3, 10])
def test_the_kernel_and_the_records_events_agree_with_a_plain_count(duration):
    random = np.random.default_rng(duration)
    rain = (random.integers(1, 30, 1500) * (random.random(1500) < 0.3)).astype(np.float32)
    expected, events = plain_events(rain.tolist(), duration), Events(Season(), duration, kept=6)
    starts, ends = Season().bounds(np.arange(1970, 1974))
    largest = events.simulated_maxima(rain[None], 0, starts, ends).reshape(4, 6)
    for year, (start, end) in enumerate(zip(starts, ends, strict=True)):
        own = [total for at, total in expected if start <= at + duration - 1 < end]
        assert largest[year].tolist() == sorted(own, reverse=True)[:6]
    amounts, firsts, _ = events.observed_events(rain.astype(float), 0)
    assert sorted(zip(firsts.tolist(), amounts.tolist(), strict=True)) == expected


@pytest.mark.parametrize("season", [None, "11-01:02-28"])
def test_an_amount_is_passed_by_as_many_events_as_its_return_period_says(fitted, series, season):
    years, periods = 300, [0.25, 1, 5]
    table = fitted.design(2, periods, season, years, confidence=None, series="partial", seed=4)
    rain = series(fitted, years + 1, seed=4).iloc[:, 0]
    starts, ends = Season.parse(season).bounds(np.array([2001, 2000 + years]))
    days = rain.index.to_numpy().astype("datetime64[D]")
    inside = Season.parse(season).contains(days) & (days.astype(int) >= starts[0]) & (days.astype(int) < ends[1])
    totals = np.array([total for _, total in plain_events(np.where(inside, rain, -1e6).tolist(), 2)])
    for row in table[table["method"] == "simulation"].itertuples():
        expected = years / row.return_period
        assert (totals > row.amount_mm + 1e-3).sum() - 2 <= expected <= (totals > row.amount_mm - 1e-3).sum() + 2


def test_the_annual_exceedance_probability_is_that_of_the_annual_maxima(fitted):
    table = fitted.design(3, [0.5, 1, 10], years=5000, confidence=None, series="partial")
    maxima = fitted.maxima(3, years=5000).to_numpy().ravel()
    for row in table[table["method"] == "simulation"].itertuples():
        # Four standard errors of a share; events cluster too little to show beside that.
        assert (maxima > row.amount_mm).mean() == pytest.approx(row.aep, abs=4 * np.sqrt(0.25 / 5000))
    assert fitted.design(3, 50, years=500, confidence=None)["aep"].tolist() == [0.02] * 3


def test_frequent_events_have_intervals_and_the_records_count(fitted):
    table = fitted.design(1, [0.25, 1], years=1000, series="partial", refits=10).set_index(["method", "return_period"])
    own = table.loc["simulation"]
    assert ((own["lower_mm"] < own["amount_mm"]) & (own["amount_mm"] < own["upper_mm"])).all()
    totals = sorted((total for _, total in plain_events(fitted.record.pr[:, 0].tolist(), 1)), reverse=True)
    assert own["observed_mm"][1] == pytest.approx(totals[40], abs=0.1)
    assert np.isnan(table["amount_mm"]["gev", 0.25])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"return_periods": 1}, "--series partial"),
        ({"return_periods": 0.01, "series": "partial"}, "from 0.083"),
        ({"durations": 60, "return_periods": 0.25, "series": "partial"}, "0.34 years or more"),
        ({"series": "partial", "window": "blocks"}, "moving windows"),
    ],
)
def test_what_cannot_be_counted_is_refused(fitted, options, message):
    with pytest.raises(wg.InputError, match=message):
        fitted.design(**options)
