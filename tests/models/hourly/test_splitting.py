import math

import numpy as np
import pandas as pd
import pytest
from numba import njit

import weathergen as wg
from weathergen.models.hourly import fragments, splitting
from weathergen.records.seasons import slots_from
from weathergen.system import randomness

uniform = njit(randomness.uniform)


def plain_day(totals, day, slot, key, tables, step, limit):
    """One station's hours from the `totals` of the day before, the day and the day after, in double precision."""
    before, own, after = (tables.classes[int(fragments.ROOT_STEPS * math.sqrt(total))] for total in totals)

    def drawn(options, day, draw):
        return options[int(uniform(key, 3 * day + draw) * len(options))]

    start = drawn(tables.midnights[before, own], day - 1, 0)[1] if totals[0] else fragments.NEXT_TO_DRY_DAY
    end = drawn(tables.midnights[own, after], day, 0)[0] if totals[2] else fragments.NEXT_TO_DRY_DAY
    source = drawn(tables.neighbours[slot * 12 // 366, own, start, end], day, 1)
    total, borrowed = totals[1], tables.totals[source, 0]
    shares, wet = np.diff(tables.fallen[source, 0].astype(float)), np.diff(tables.wet[source, 0])
    floor = min(tables.least[source, 0], max(step, splitting.LIGHT_HOUR))
    if total >= borrowed:
        hours = shares * total
    elif total > floor * wet.sum():
        rest = shares * borrowed - floor * wet
        hours = floor * wet + rest * (total - floor * wet.sum()) / rest.sum()
    else:
        hours = wet * total / wet.sum()
    part = total / max(int(total / step + 1e-3), 1)
    offset = 0.01 + 0.98 * uniform(key, 3 * day + 2)
    parts = np.diff(np.floor(np.r_[0, hours.cumsum()] / part + offset))
    ratio = total / borrowed / splitting.FREE_RATIO
    allowed = min(total * shares.max() * ratio ** (splitting.PEAK_GROWTH - 1) + part if ratio > 1 else np.inf, limit)
    most, excess = max(allowed // part, math.ceil(parts.sum() / 24)), 0
    for hour in [*range(24), *reversed(range(24))]:
        parts[hour], excess = min(parts[hour] + excess, most), max(parts[hour] + excess - most, 0)
    return parts * part


def test_the_kernel_agrees_with_its_plain_twin(hourly):
    model, random = hourly._fit.hours, np.random.default_rng(3)
    rain = (random.gamma(0.5, 30, 1502) * (random.random(1502) < 0.7)).astype(np.float32)
    slots, gauges = slots_from(-200, 1500), model.gauges._replace(limits=np.float32([20]))
    hours = splitting.split(rain[:, None], -200, slots, 5, model.fragments, gauges).reshape(-1, 24)
    assert not hours[rain[1:-1] == 0].any()
    wet = np.flatnonzero(rain[1:-1])
    expected = [plain_day(rain[n : n + 3].tolist(), n - 200, slots[n], 5, model.fragments, 0.1, 20) for n in wet]
    # Single precision rounds a part the other way in a few hours.
    assert (abs(hours[wet] - expected) > 1e-3).mean() < 0.002
    assert abs(hours[wet] - expected).max() < 0.21


@pytest.mark.parametrize("model", [wg.KNN(), wg.Parametric()])
@pytest.mark.parametrize("change", [None, wg.ClimateChange(mean_percent=20, ramp=True)])
def test_hours_add_up_to_the_very_days(gauge, hours, model, change):
    generator = wg.Generator(model).fit(gauge, hourly=hours)
    days, split = (generator.simulate(40, 2, seed=3, step=step, change=change)["pr"] for step in ("day", "hour"))
    assert split["time"][1] - split["time"][0] == np.timedelta64(1, "h")
    np.testing.assert_allclose(split.to_numpy().reshape(-1, 24, 2, 1).sum(axis=1), days, rtol=1e-5)
    assert split.min() == 0


def test_hours_do_not_depend_on_chunks_threads_or_length(hourly):
    whole = hourly.simulate(6, seed=2, step="hour", threads=1)["pr"].to_numpy()[:, 0]
    chunks = list(hourly.stream(3, seed=2, step="hour", threads=2).chunks(days=37))
    assert np.array_equal(np.concatenate([chunk.values["pr"] for chunk in chunks]), whole[: 3 * 365 * 24])
    assert chunks[1].dates[0] == np.datetime64("2001-02-07T00")


def test_storms_run_on_across_midnight_and_the_cycle_is_kept(hourly, hours):
    simulated = hourly.simulate(300, seed=1, step="hour")["pr"].to_numpy().reshape(-1, 24)
    observed = hours.to_numpy().reshape(-1, 24)

    def runs_on(days):
        return days[1:, 0][days[:-1, 23] > 0] > 0

    seen = runs_on(observed)
    assert runs_on(simulated).mean() == pytest.approx(seen.mean(), abs=3 * seen.std() / np.sqrt(len(seen)))
    error = observed.std(axis=0) / np.sqrt(len(observed))
    assert (abs(simulated.mean(axis=0) - observed.mean(axis=0)) < 4 * error).all()
    assert simulated[simulated > 0].min() > 0.099


def test_a_tail_day_does_not_fall_in_an_impossible_hour(hours):
    """Every observed day is a shower of one hour, and the days to split are up to the world record."""
    showers = hours.resample("D").sum().resample("h").asfreq().fillna(0).shift(15, fill_value=0)
    model = wg.Generator(wg.Bootstrap()).fit(hours.resample("D").sum(), hourly=showers)._fit.hours
    totals = np.array([0, 100, 400, 1800, 0.0])
    split = model.split(1, 0, totals[:, None]).reshape(3, 24)
    assert split.sum(axis=1) == pytest.approx(totals[1:-1], rel=1e-5)
    assert split.max() <= 305
    assert split[0].max() < 100
    assert (split[2] > 0).sum() > (split[0] > 0).sum() > 1


def test_stations_take_their_hours_from_the_same_observed_day(hours):
    """The second gauge gets the first one's rain three hours later, within each day."""
    later = np.roll(hours.to_numpy().reshape(-1, 24), 3, axis=1).ravel()
    both = pd.DataFrame({"a": hours, "b": later})
    generator = wg.Generator(wg.Bootstrap(), None).fit(both.resample("D").sum(), hourly=both[["b", "a"]])
    rain = generator.simulate(20, seed=1, step="hour")["pr"].to_numpy().reshape(-1, 24, 2)
    assert np.corrcoef(np.roll(rain[..., 0], 3, axis=1).ravel(), rain[..., 1].ravel())[0, 1] > 0.99


def test_hours_on_held_out_years_of_a_real_gauge(data):
    record = wg.read_hours(data / "hourly/DE_01684.csv.gz")
    rain = pd.Series(record.pr[:, 0], pd.date_range(record.start, periods=len(record.pr), freq="h"))
    daily, odd = rain.resample("D").sum(min_count=24), rain.index.year % 2 == 1
    simulated = wg.Generator().fit(daily, hourly=rain.where(odd)).maxima(["1h", "6h", "24h"], years=2000)
    for duration in (1, 6, 24):
        totals = rain[~odd].rolling(duration).sum()
        maxima = totals.groupby(totals.index.year).max()
        assert simulated.sel(duration=f"{duration}h").mean() == pytest.approx(maxima.mean(), abs=3 * maxima.sem())
