from dataclasses import replace

import numpy as np
import pytest

import weathergen as wg
from weathergen.design.amounts.options import DesignOptions
from weathergen.design.amounts.request import design_totals
from weathergen.design.totals import by_day
from weathergen.design.totals.simulated import simulate_maxima
from weathergen.models.tails.by_day import DayTable
from weathergen.models.tails.drawing import AmountTable
from weathergen.simulation.plausibility import Watch

CELLS = 107


@pytest.fixture(scope="module")
def fit(many_cells):
    return wg.Generator(wg.Bootstrap()).fit(many_cells.select(many_cells.ids[:CELLS]))._fit


@pytest.mark.parametrize(
    "changes",
    [{}, {"storm_days": 0}, {"storm_variance": np.arange(CELLS) % 3 * 0.1}, {"shape": np.zeros((12, CELLS))}, None],
)
def test_rain_by_day_is_the_rain_by_station(fit, changes):
    table = AmountTable.build(fit.history, None if changes is None else replace(fit.tail, **changes))
    days = np.random.default_rng(0).integers(len(fit.history.pr), size=3000).astype(np.int32)
    rearranged = DayTable.of(table)
    rain, heavy = rearranged.light[days, :CELLS], rearranged.redrawn(days, 11, -700)
    rain[np.arange(len(days)).repeat(np.diff(heavy.starts)), heavy.stations] += heavy.amounts
    np.testing.assert_allclose(rain, table.on(days, 11, -700), rtol=2e-6)


@pytest.mark.parametrize(
    "asked", [{}, {"season": "11-01:02-29"}, {"window": "blocks"}, {"weights": np.arange(CELLS).tolist()}]
)
def test_maxima_by_day_are_the_maxima_by_station(fit, asked, monkeypatch):
    totals = design_totals(fit, DesignOptions([1, 10, 45], **asked))
    assert by_day.MaximaByDay.if_suited(fit.model, totals)
    monkeypatch.setattr(by_day, "_PIECES_PER_CHUNK", 2)
    monkeypatch.setattr(by_day, "_PIECE_VALUES", 2**19)
    found = simulate_maxima(fit.model, totals, 3, range(60), threads=2)
    assert np.array_equal(found[17:], simulate_maxima(fit.model, totals, 3, range(17, 60), threads=1))
    monkeypatch.setattr(by_day, "_MIN_STATIONS", CELLS + 1)
    np.testing.assert_allclose(found, simulate_maxima(fit.model, totals, 3, range(60), threads=1), rtol=2e-6)


def test_each_implausible_day_is_counted_once(fit):
    limits = np.linspace(1, 1.5, CELLS) * fit.history.pr.max(axis=0)
    watch, totals = Watch(limits, fit.ids), design_totals(fit, DesignOptions([30]))
    simulate_maxima(fit.model, totals, 3, range(200), threads=1, watch=watch)
    starts, ends = totals.season.bounds(by_day.START_YEAR + np.arange(200))
    rain = fit.model.days(3, int(starts[0]), int(ends[-1] - starts[0]), rain_only=True)["pr"]
    assert np.array_equal(watch._days, (rain > limits).sum(axis=0))
    assert watch._days.sum() > 100
    assert watch._largest == pytest.approx((rain * (rain > limits)).max(axis=0))


def test_cells_that_repeat_others_are_simulated_once_with_the_same_result(many_cells, monkeypatch):
    sources = np.random.default_rng(0).integers(9, size=CELLS)
    record = wg.Record(many_cells.start, many_cells.pr[:, sources], many_cells.stations[:CELLS])
    fit = wg.Generator(wg.Bootstrap()).fit(record)._fit
    totals = design_totals(fit, DesignOptions([1, 10], weights=np.arange(CELLS).tolist()))
    assert len(by_day.MaximaByDay.if_suited(fit.model, totals).repeats.distinct) == 9
    once, each = (Watch(record.pr.max(axis=0), fit.ids) for _ in range(2))
    found = simulate_maxima(fit.model, totals, 3, range(60), threads=1, watch=once)
    monkeypatch.setattr(by_day, "_MIN_STATIONS", CELLS + 1)
    np.testing.assert_allclose(
        found, simulate_maxima(fit.model, totals, 3, range(60), threads=1, watch=each), rtol=2e-6
    )
    assert once._days.min() > 0
    assert np.array_equal(once._days, each._days)


def test_a_cap_and_a_partial_series_go_the_general_way(fit):
    annual, partial = (design_totals(fit, DesignOptions([3], series=series)) for series in ("annual", "partial"))
    assert not by_day.MaximaByDay.if_suited(fit.model, partial)
    assert not by_day.MaximaByDay.if_suited(replace(fit, recipe=replace(fit.recipe, cap=40)).weather(), annual)
