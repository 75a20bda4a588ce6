"""What the record itself shows must not depend on where its gaps fall."""

import numpy as np
import pandas as pd
import pytest

import weathergen as wg
from weathergen.design.totals.events import Events
from weathergen.design.totals.maxima import Windows
from weathergen.design.totals.minima import Lowest, SeasonTotals
from weathergen.design.totals.observed import counted_levels
from weathergen.records.seasons import Season

DAYS = pd.date_range("1970-01-01", "2069-12-31")  # from day number 0
SUMMER = DAYS.month.isin([6, 7, 8])


@pytest.fixture
def rain():
    """A century with wet summers."""
    random = np.random.default_rng(1)
    return pd.Series(random.exponential(np.where(SUMMER, 20, 3)) * (random.random(len(DAYS)) < 0.4), DAYS)


@pytest.mark.parametrize("kind", [Lowest, Windows])
@pytest.mark.parametrize("days", [60, 365, 1825])
def test_a_missing_day_counts_as_its_months_mean(rain, kind, days):
    gappy = rain.mask(DAYS.day_of_year == 366)
    totals = gappy.fillna(gappy[DAYS.month == 12].mean()).rolling(days).sum()
    years = totals.groupby(DAYS.year)
    expected = (years.min() if kind is Lowest else years.max())[years.count() >= 0.75 * 365]
    assert kind(Season(), days).observed(gappy.to_numpy(), 0).amounts == pytest.approx(expected.to_numpy())
    low = Lowest(Season(), days).record_low(gappy.to_numpy(), 0)
    assert (low.amount, low.counted) == (pytest.approx(totals.min()), 1)
    assert low.missing == gappy[low.first :][:days].isna().sum()


@pytest.mark.parametrize("kind", [Lowest, SeasonTotals])
def test_a_gap_makes_no_drought(kind):
    steady = pd.Series(np.where(SUMMER, 10.0, 1.0), DAYS)
    lowest = kind(Season(), 365).record_low(steady.to_numpy(), 0).amount
    steady["2000-07-01":"2000-07-04"] = steady["2010-01-01":"2010-09-30"] = np.nan
    assert kind(Season(), 365).record_low(steady.to_numpy(), 0).amount == lowest


@pytest.mark.parametrize(("month", "days", "counts"), [(1, 18, True), (1, 19, False), (7, 5, True), (7, 6, False)])
def test_a_year_may_lack_a_twentieth_of_its_days_and_of_its_normal_rain(month, days, counts):
    steady = pd.Series(np.where(SUMMER, 10.0, 1.0), DAYS)
    steady[f"2001-{month}-1" : f"2001-{month}-{days}"] = np.nan
    assert SeasonTotals(Season(), 365).record_low(steady.to_numpy(), 0).counted == (1 if counts else 0.99)


def test_the_table_says_how_much_of_the_record_counted(rain):
    gappy = rain[:"2009"].mask(lambda own: own.index.year % 10 == 5)
    with pytest.warns(wg.WeathergenWarning, match="of the record's 1825-day totals.*complete enough"):
        table = wg.Generator(wg.Bootstrap(), None).fit(gappy).droughts([10, 1825], 5, years=100, confidence=None)
    assert table["record_counted"][0] == pytest.approx(gappy.rolling(10).sum()[9:].notna().mean())
    # The normal rain of a gap's edge can rule out a few more.
    few_missing = gappy.isna().rolling(1825).sum()[1824:] <= 91
    assert table["record_counted"][1] == pytest.approx(few_missing.mean(), abs=0.02)
    assert table["observed_years"][0] == 36
    assert any("at most 5%" in note for note in table.attrs["notes"])


@pytest.mark.parametrize("months", [[6, 7, 8], [11, 12, 1, 2, 3]])
@pytest.mark.parametrize("season", [None, "03-01:10-31"])
def test_events_count_alike_whichever_months_are_missing(months, season):
    """Every year is the same, so the full record's rates are exact."""
    random = np.random.default_rng(2)
    year = random.exponential(1, (13, 32)) * (np.arange(32) % 3 == 2) * (np.arange(32) < 28)
    rain = year[DAYS.month, DAYS.day] * np.where(SUMMER, 20, 3)
    gappy = np.where(DAYS.month.isin(months) & (DAYS.year % 5 < 3), np.nan, rain)
    events, periods = Events(Season.parse(season), 1), 1 / np.array([1.5, 4.5, 10.5])
    largest = np.unique(rain[Season.parse(season).contains(DAYS.to_numpy().astype("datetime64[D]"))])[::-1]
    assert counted_levels(events.ranked(gappy, 0), periods) == pytest.approx(largest[[1, 4, 10]], abs=1e-5)


def test_events_have_no_rate_if_a_month_was_never_observed(rain):
    ranked = Events(Season(), 1).ranked(rain.mask(DAYS.month == 1).to_numpy(), 0)
    assert np.isnan(counted_levels(ranked, [1])).all()


def test_a_record_that_is_too_short_is_not_said_to_have_gaps(rain, tmp_path):
    generator = wg.Generator(wg.Bootstrap(), None).fit(rain[:"1977"])
    table = generator.droughts(3650, 5, years=100, confidence=None)
    assert table[["record_lowest_mm", "record_counted"]].isna().all(axis=None)
    wg.report(generator, table, tmp_path / "memo.html")
    assert "at most 5%" not in (tmp_path / "memo.html").read_text(encoding="utf-8")
