"""A design table's checks: how often the record passed each amount, and the amounts without the prior."""

import itertools

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import weathergen as wg
from weathergen.design.amounts import without_prior
from weathergen.design.amounts.exceedances import COUNTS, FALSE_ALARMS, beyond_chance, p_values
from weathergen.writers.grid import Scale

QUICK = {"confidence": None, "years": 5000}


def answers(table):
    return table[table["method"] == "simulation"]


def said(table, words):
    return [text for text in table.attrs["warnings"] if words in text]


@pytest.fixture(scope="module")
def heavy_rain():
    """Sixty years of even rain with rare downpours: a heavier tail than the prior expects."""
    random, days = np.random.default_rng(3), pd.date_range("1951-01-01", "2010-12-31")
    amounts = stats.genpareto(0.2, scale=5).rvs(len(days), random_state=random)
    return pd.Series(np.round(amounts * (random.random(len(days)) < 0.4), 1), days, name="heavy")


@pytest.fixture(scope="module")
def heavy(heavy_rain):
    return wg.Generator().fit(heavy_rain)


def test_seasons_are_counted_for_each_method_station_and_the_mean(catchment):
    table = catchment.design([1, 5], [2, 10], "04-01:09-30", weights=[2, 1, 1], **QUICK)
    rain = catchment.record.to_pandas()
    rain["areal"] = rain @ [0.5, 0.25, 0.25]
    summers = rain[rain.index.month.isin(range(4, 10))]
    for row in table.itertuples():
        maxima = (
            summers[row.station].groupby(summers.index.year).apply(lambda x, n=row.duration: x.rolling(n).sum().max())
        )
        assert (row.record_years, row.record_passed) == (len(maxima), (maxima > row.amount_mm + 1e-3).sum())
        assert row.record_expected == pytest.approx(len(maxima) / row.return_period)
    assert not said(table, "The record passed")


def test_a_partial_series_counts_events(gauge, fitted):
    rain = gauge.to_pandas().iloc[:, 0]
    peaks = rain[(rain > rain.shift(1, fill_value=0)) & (rain >= rain.shift(-1, fill_value=0))]
    for row in answers(fitted.design(1, [0.25, 2], series="partial", **QUICK)).itertuples():
        assert row.record_passed == (peaks > row.amount_mm).sum()
        assert row.record_expected == pytest.approx(40 / row.return_period, rel=1e-3)


def test_missing_wet_seasons_lower_the_events_expected(heavy_rain):
    winter = heavy_rain.index.month.isin([11, 12, 1, 2])
    rain = heavy_rain.where(winter, heavy_rain / 10).mask(winter & (heavy_rain.index.year % 3 > 0))
    table = wg.Generator(wg.Bootstrap()).fit(rain).design(1, 0.25, series="partial", **QUICK)
    assert table["record_expected"][0] == pytest.approx(20 * 4, rel=0.03)  # every large event is in 20 winters


def test_hours_are_counted_in_the_hourly_record(hours, hourly):
    row = hourly.design("6h", 3, confidence=None, years=300).iloc[0]
    maxima = hours.rolling(6).sum().groupby(hours.index.year).max()
    assert row[COUNTS].tolist() == pytest.approx([12, (maxima > row["amount_mm"]).sum(), 4])


def test_a_changed_climate_is_not_set_against_the_record(fitted):
    table = fitted.design(1, 2, change=wg.ClimateChange(warming_degrees=4), **QUICK)
    assert table[COUNTS].isna().all(axis=None)


def test_the_checks_come_after_the_other_columns(fitted):
    table = Scale("in", intensity=True).added_to(fitted.design(output_units="in", **QUICK))
    assert list(table)[-6:] == ["upper_in_per_h", *COUNTS, "without_prior_mm", "without_prior_in"]


@pytest.mark.parametrize("partial", [False, True])
def test_only_counts_beyond_chance_are_flagged(partial):
    for years, period in itertools.product([5, 12, 66, 150], [1.05, 2, 10, 100, 10_000]):
        law, count = stats.poisson(years / period) if partial else stats.binom(years, 1 / period), np.arange(years + 1)
        exact = np.minimum(2 * np.minimum(law.cdf(count), law.sf(count - 1)), 1)
        cases = np.array(np.broadcast_arrays(count, years, years / period), dtype=float)
        assert p_values(*cases, partial=partial) == pytest.approx(exact)
        alone = [beyond_chance(*case[:, None], partial=partial)[0] for case in cases.T]
        assert (np.isfinite(alone) == (exact < FALSE_ALARMS)).all()


def test_many_rows_raise_no_more_false_alarms():
    random, years, periods = np.random.default_rng(1), np.full(90, 60.0), np.tile([2.0, 10, 100], 30)
    tables = random.binomial(60, 1 / periods, (2000, 90)).astype(float)
    alarms = [np.isfinite(beyond_chance(passed, years, years / periods, partial=False)).any() for passed in tables]
    assert 0 < np.mean(alarms) < FALSE_ALARMS


def test_amounts_that_the_record_contradicts_get_one_warning(catchment):
    capped = wg.Generator(wg.Bootstrap(), cap=20)
    together = capped.fit(catchment.record).design([1, 2], [10, 100], **QUICK)
    for table in (together, wg.design_each(capped, catchment.record, durations=[1, 2], **QUICK)):
        (warning,) = said(table, "The record passed")
        assert "too low" in warning
    inflated = wg.Generator(wg.Bootstrap(), wg.MTMTail(shape=0.8)).fit(catchment.record.select(catchment.record.ids[0]))
    assert "too high" in said(inflated.design(1, 2, **QUICK), "The record passed")[0]


def test_the_amount_without_the_prior_is_that_of_a_fit_without_it(heavy, heavy_rain, tmp_path):
    asked = {"durations": [1, 30], "return_periods": [2, 200], "confidence": None, "years": 40_000}
    table = heavy.design(**asked)
    free = wg.Generator(tail=wg.MTMTail(prior=None)).fit(heavy_rain).design(**asked)
    given = table["without_prior_mm"].notna()
    assert given.tolist() == (table["amount_mm"] < 0.85 * free["amount_mm"]).tolist()
    assert given.any()
    assert (abs(table["without_prior_mm"] - free["amount_mm"]) < 3 * free["mc_error_mm"])[given].all()
    assert len(said(table, "The prior")) == 1
    assert free["without_prior_mm"].isna().all()
    heavy.save(tmp_path / "model.nc")
    pd.testing.assert_frame_equal(wg.load(tmp_path / "model.nc").design(**asked), table)


def test_nothing_more_is_simulated_where_the_prior_matters_little(heavy, monkeypatch):
    monkeypatch.delattr(without_prior, "free_ratios")
    assert heavy.design(1, 2, **QUICK)["without_prior_mm"].isna().all()


def test_memo_and_workbook_show_both_checks(heavy, tmp_path):
    table = heavy.design(1, [2, 100], curve=True, **QUICK)
    row = answers(table).set_index("return_period").loc[100]
    wg.report(heavy, table, tmp_path / "memo.html")
    page = (tmp_path / "memo.html").read_text(encoding="utf-8")
    for text in (
        f"{row['record_passed']:.0f}<small>0.60<",
        f"[{row['without_prior_mm']:.0f}]",
        "against 0.60 expected",
    ):
        assert text in page
    wg.report(heavy, table, tmp_path / "table.xlsx")
    lines = {cells[1]: cells[3] for cells in openpyxl.load_workbook(tmp_path / "table.xlsx")["Grid"].values}
    assert lines["times exceeded in 60 years"] == row["record_passed"]
    assert lines["without the prior (mm)"] == pytest.approx(row["without_prior_mm"])


def test_the_notice_and_the_plots_count_the_same_seasons(gauge):
    rain = gauge.to_pandas().iloc[:, 0]
    rain["1990-02-01":"1990-12-01":25] = np.nan  # which spoil two fifths of that year's 10-day totals
    generator = wg.Generator(wg.Bootstrap()).fit(rain)
    table = generator.design([10, 1, 2], **QUICK)
    assert said(table, "kept all 40 for 1 and 2 days; dropped 1 incomplete season and kept 39 for 10 days.")
    for duration, kept in {1: 40, 2: 40, 10: 39}.items():
        labels = wg.plots.gumbel(generator, table, duration=duration).get_legend_handles_labels()[1]
        assert f"{kept} observed maxima" in labels
