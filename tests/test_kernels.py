"""Plain, slow twins of the compiled kernels. Those of the GPD, the hours and the text format stand with their tests."""

import itertools

import numpy as np
import pandas as pd
import pytest
from numba import njit
from scipy import signal, special, stats

import weathergen as wg
from weathergen.climate import intensity, spells, summary, wet_days
from weathergen.climate.pilot import pilot_climate
from weathergen.climate.wet_periods import PERIOD_DAYS, WetPeriodsScaled
from weathergen.design.totals.maxima import Windows
from weathergen.extremes.gpd import profile_ml
from weathergen.models.parametric import blocks
from weathergen.models.resampling import chain, moments, packing
from weathergen.models.tails.storms import strength_quantiles
from weathergen.records.seasons import CYCLE_DAYS, MONTH_OF_SLOT, Season, slots_from
from weathergen.system import elementary, randomness, single_precision
from weathergen.system.randomness import Purpose, derive

TILT = chain.Tilt(0.05, 0.3, 0.2, -0.1, 0.3, 0.4, 0.2, 0.15)
FIRST = 3 * chain.SEGMENT


def bits(key, counter):
    z = (key + counter * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def uniform(key, counter):
    return ((bits(key, counter) >> 12) + 0.5) / 2**52


def test_random_numbers_are_splitmix64():
    compiled_bits, compiled_uniform = njit(randomness.bits), njit(randomness.uniform)
    assert compiled_bits(1234567, 1) == 6457827717110365317  # the first output of the reference implementation
    for key, counter in [(2**62 + 5, 10**9), (7, -3)]:
        assert compiled_bits(key, counter) == bits(key, counter)
        assert compiled_uniform(key, counter) == uniform(key, counter)


def test_logarithms_and_exponentials_are_numpys():
    values = np.r_[np.geomspace(1e-300, 1e300, 5000), 1 + np.linspace(-1e-6, 1e-6, 11)]
    logs = values.copy()
    njit(elementary.take_logs)(logs, len(logs))
    assert logs == pytest.approx(np.log(values), rel=1e-10, abs=0)
    grown = logs.copy()
    njit(elementary.take_expm1s)(grown, len(grown))
    assert grown == pytest.approx(np.expm1(logs), rel=1e-10, abs=0)


@pytest.mark.parametrize("variance", [0.001, 0.08, 0.5, 3])
def test_storm_strengths_are_inverse_gamma(variance):
    logits, strength = np.linspace(-37, 37, 741), stats.invgamma(1 / variance, scale=1 / variance)
    (table,) = strength_quantiles(np.array([variance]))
    assert special.logit(strength.sf(table[:371])) == pytest.approx(logits[:371], abs=1e-6)
    assert special.logit(strength.cdf(table[370:])) == pytest.approx(-logits[370:], abs=1e-6)


def test_heavy_days_keep_their_rank_in_their_season_and_station(catchment):
    history, tail, table = catchment._fit.history, catchment._fit.tail, catchment._fit.model.amounts
    for season, span in enumerate(tail.seasons):
        for station, rain in enumerate(history.observed.T):
            heavy = span.mask()[history.slots] & (rain > tail.threshold[season, station])
            start, width = table.draws[~table.amounts.view(np.int32)[station, heavy], :2].T * heavy.sum()
            assert start + 1 == pytest.approx(stats.rankdata(-rain[heavy], "min"))
            assert start + width == pytest.approx(stats.rankdata(-rain[heavy], "max"))


def states(key, first, steps):
    """The main and the heavy state, in tickets, for each step of four days from day `first` on."""
    words = np.array([bits(key, first // 4 + step) for step in range(-800, steps)], dtype=np.uint64)
    skewed = []
    for noise, days in zip(words.view(np.int32).reshape(-1, 2).T / 2**32, (6, 365), strict=True):
        keep = np.exp(-4 / days)
        process = signal.lfilter([np.sqrt(12 * (1 - keep**2))], [1, -keep], noise)[800:]
        skewed.append(process + TILT.skew * (process**2 - 1))
    main = TILT.offset + TILT.spells * skewed[0] + TILT.years * skewed[1]
    return (np.array([main, TILT.heavy_offset + TILT.heavy_years * skewed[1]]) * 2**16).astype(int)


def tilted(word, main, heavy):
    own, rival, ticket, share = word >> 32, word % 2**32, word % 2**16, int(TILT.heavy_share * 2**16)
    if 2**16 - 1 - ticket < abs(heavy) and own >= (start := 2**32 - share * 2**16):
        own = (max if heavy > 0 else min)(own, start + (rival >> 16) * share)
    if ticket < abs(main):
        own = max(own, rival) if main > 0 else min(own, 2**32 - 1 - rival)
    return own


def test_the_chain_day_by_day(gauge):
    model = wg.Generator(wg.KNN(guard=False, memory=False), None).fit(gauge)._fit.model
    table, count, start = model.table, 3000, FIRST - 384
    days = chain.draw_days(table, model.calendar, TILT, 9, FIRST, count)
    tilts, key = states(derive(9, Purpose.SPELLS), start, (384 + count) // 4), derive(9, Purpose.DAYS)
    successor_of = dict(zip(packing.day_of(table.pool), table.pool, strict=True))
    for n in range(2, count):
        yesterday, today = (successor_of[day] for day in days[n - 2 : n])
        state = packing.class_offset_of(today) + packing.lag_of(yesterday)
        random = tilted(bits(key, FIRST + n), *tilts[:, (384 + n) // 4].tolist())
        if state >= table.late_in_spell:
            random = 2**32 - 1 - ((2**32 - 1 - random) * int((1 - TILT.relief) * 2**16) >> 16)
        row = table.rows[model.calendar[(FIRST + n) % CYCLE_DAYS], state]
        assert days[n] == packing.day_of(table.pool[packing.place_in_pool(table.columns, row, random)])


def test_heavy_days_are_drawn_as_scipy_would(catchment):
    table, key, count = catchment._fit.model.amounts, 11, 1500
    days = np.random.default_rng(0).integers(table.amounts.shape[1], size=count).astype(np.int32)
    expected = table.amounts.T[days].astype(float)
    for n, station in np.argwhere(table.amounts.view(np.int32).T[days] < 0).tolist():
        start, width, base, reach, shape = table.draws[~table.amounts.view(np.int32)[station, days[n]]]
        scale = reach * shape
        storm, variance = 2 * ((FIRST + n) // table.storm_days) + 1, table.variances[station]
        group = int(table.groups[int(len(table.groups) * uniform(key - 0x1234567891, storm)), station])
        frailty = stats.gamma.ppf(uniform(key + group * 0x1234567891, storm), 1 / variance, scale=variance)
        depth = stats.expon.isf(start + width * uniform(key, 2 * (FIRST + n)))
        expected[n, station] = stats.genpareto.isf(stats.genpareto.sf(depth / frailty, variance), shape, base, scale)
    assert table.on(days, key, FIRST) == pytest.approx(expected, rel=2e-4)


def test_the_moments_are_those_of_pandas(gauge):
    rain = gauge.to_pandas().iloc[:, 0]
    slots, years = slots_from(int(gauge.start.astype(int)), len(rain)), rain.groupby(rain.index.year)
    longest = years.apply(lambda own: max(len(list(run)) for dry, run in itertools.groupby(own < 1) if dry))
    counts = years.apply(lambda own: (own >= 1).sum())
    expected = [rain.mean(), (rain >= 1).mean(), rain.rolling(10).sum().var(), longest.mean()]
    found = moments.Moments(rain.to_numpy(), slots, np.ones(12, bool)).of(rain.to_numpy(), slots)
    assert found[:4] == pytest.approx(expected, rel=1e-3)
    assert found[4:] == pytest.approx([years.sum().var(), counts.var()], rel=0.02)  # less the leap days' share


@pytest.mark.parametrize("duration", [1, 2, 7, 10, 30, 61])
def test_maxima_are_those_of_rolling_sums(duration):
    rain = pd.Series(np.random.default_rng(1).gamma(0.3, 8, 7305), pd.date_range("1970-01-01", periods=7305))
    season, summer = Season.parse("04-01:09-30"), rain.where(rain.index.month.isin(range(4, 10)))
    expected = summer.rolling(duration).sum().groupby(rain.index.year).max().to_numpy()
    windows, values = Windows(season, duration), rain.to_numpy(np.float32)[None]
    assert windows.simulated_maxima(values, 0, *season.bounds(np.arange(1970, 1990)))[:, 0] == pytest.approx(
        expected, rel=1e-5
    )
    assert windows.observed_maxima(rain.to_numpy(), 0)[0] == pytest.approx(expected)


@pytest.fixture
def days():
    """Rain at two stations, and each day's month."""
    random = np.random.default_rng(2)
    rain = random.exponential(5, (2000, 2)) * (random.random((2000, 2)) < 0.5)
    return rain.astype(np.float32), MONTH_OF_SLOT[slots_from(0, 2000)]


def test_days_are_wetted_and_dried(days):
    rain, months = days
    other, chance = rain[::-1].copy(), np.linspace(-0.5, 0.5, 24).reshape(12, 2)
    random = np.array([[uniform(5, day // 4)] for day in range(len(rain))])
    wetted = (random < chance[months]) & (rain < 1) & (other >= 1)
    expected = np.where(random < -chance[months], 0, np.where(wetted, other, rain))
    wet_days._change(rain, other, months, np.ones(len(rain)), chance, np.float32(1), 5, 0)
    assert (rain == expected).all()


def test_amounts_are_rescaled(days):
    rain, months = days
    settings, anchor = np.zeros((2, 12, 2, 3)), np.full((12, 2), 3.0)
    settings[1] = [0.1, 0.02, 0.05]
    below = np.minimum(np.log(np.maximum(rain, 1e-9)) - 3, 0)
    change = 0.1 + 0.02 * np.minimum(below + intensity._BEND, 0) + 0.05 * np.maximum(below, -intensity._BEND)
    expected = np.where(rain >= 1, np.maximum(rain * np.exp(change / 2), 1), rain * 0.9)
    drizzle = np.stack([np.ones((12, 2)), np.full((12, 2), 0.8)])
    intensity._rescale(rain, months, np.full(len(rain), 0.5), settings, drizzle, anchor, np.float32(1))
    assert rain == pytest.approx(expected, rel=1e-5)


def test_spells_and_amounts_are_counted(days):
    rain, months = days
    wet, counts, sums, drizzle = rain >= 1, np.zeros((12, 2, 2, 2)), np.zeros((12, 2, 1, 3)), np.zeros((12, 2))
    np.add.at(counts, (months[1:, None], [0, 1], wet[:-1] * 1, wet[1:] * 1), 1)
    assert (summary.count_spells(wet, months) == counts).all()
    summary._count(sums, drizzle, rain, months, np.float32(1))
    for month in range(12):
        own = np.ma.masked_less(rain[months == month].astype(float), 1)
        assert pytest.approx(np.array([(own**power).sum(axis=0) for power in range(3)])) == sums[month, :, 0].T
        assert drizzle[month] == pytest.approx((own.data * own.mask).sum(axis=0))


def test_spells_end_early_go_on_and_rejoin_the_baseline(days):
    wet, months = days[0] > 0, days[1]
    control, rate = np.tile([-0.3, 0.2], (12, 2, 1)), np.tile([0.6, 0.9], (12, 2, 1))
    changed = spells._respell(wet, months, np.ones(len(wet)), control, rate, 3, 0)
    assert (changed[:: spells._REJOIN] == wet[:: spells._REJOIN]).all()
    for day in np.flatnonzero(np.arange(len(wet)) % spells._REJOIN).tolist():
        before, random = changed[day - 1, 0], uniform(3, day)
        if wet[day - 1, 0] != before:
            ends = wet[day, 0] != before and random < (0.9 if before else 0.6)
        else:
            ends = (wet[day, 0] != before and (before or random >= 0.3)) or (before and random < 0.2)
        assert changed[day, 0] == (before != ends)


def test_parametric_blocks_are_polyas_urn_with_one_scale():
    rain, random, expected = np.zeros(500, np.float32), np.random.default_rng(1), np.zeros(500)
    parameters = np.array([[0.4, 0.3, blocks._COMPOUND, 0.7, 0.05, 6.0, 0.0]])
    edges, none = np.arange(0, 501, 10), np.zeros(0)
    blocks._fill(rain, np.random.default_rng(1), edges, np.zeros(50, int), parameters, none, np.zeros(2, int))
    for start in edges[:-1]:
        wet = []
        for day in range(10):
            if random.random() < (0.4 + 0.3 * len(wet)) / (1 + 0.3 * day):
                wet.append(start + day)
        if wet:
            expected[wet] = 1 / random.gamma(6.0, 0.05) * random.gamma(0.7, size=len(wet))
    assert rain == pytest.approx(expected, rel=1e-6)


def test_mtm_fits_all_thresholds_as_single_fits_do(gauge):
    rain, thresholds = gauge.pr[:, 0], [5.05, 8.05, 12.05]
    single = [wg.gpd.fit(rain[rain > threshold] - threshold).shape for threshold in thresholds]
    assert wg.gpd.mtm(rain, thresholds=thresholds).shape == pytest.approx(np.median(single))


def test_wet_periods_are_scaled_as_rolling_totals_say(fitted):
    weather, weights = fitted._fit.model, np.array([0.1, -0.2, 0.3])
    step = WetPeriodsScaled.of(weather, pilot_climate(weather, 1, 0), weights, 0)
    rain, slots = (
        pd.Series(weather.days(7, -100, 2200, rain_only=True)["pr"][:, 0], dtype=float),
        slots_from(-100, 2200),
    )
    exponent = 0
    for number, days in enumerate(PERIOD_DAYS):
        normal, spread = (pd.Series(table[number, slots, 0]).shift(days // 2) for table in (step.normal, step.spread))
        wetness = (((rain.rolling(days).sum() - normal) / spread - 1) / 1.5).clip(0, 1)
        exponent += weights[number] * wetness.rolling(days).max().shift(1 - days)
    expected = rain * np.exp(exponent * (1 - rain / step.heavy[MONTH_OF_SLOT[slots], 0]).clip(lower=0))
    np.testing.assert_allclose(step.days(7, 0, 2000, rain_only=True)["pr"][:, 0], expected[100:2100], rtol=1e-3)


def test_the_precise_logarithm_is_that_of_numpy():
    values = np.r_[np.geomspace(1e-300, 1e300, 2000), np.linspace(0.5, 2, 500), 1 + np.linspace(-1e-6, 1e-6, 11)]
    assert list(map(elementary.precise_log, values)) == pytest.approx(np.log(values), rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("log", np.r_[np.geomspace(1e-30, 1e30, 2000), np.linspace(0.5, 2, 500)]),
        ("log1p", np.geomspace(1e-20, 1e20, 2000)),
        ("expm1", np.r_[np.geomspace(1e-20, 85, 2000), -np.geomspace(1e-20, 85, 2000)]),
    ],
)
def test_the_functions_in_single_precision_are_those_of_numpy(name, values):
    values, function = values.astype(np.float32), njit(getattr(single_precision, name))
    expected = getattr(np, name)(values.astype(np.float64))
    assert list(map(function, values)) == pytest.approx(expected, rel=3e-7, abs=0)


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.15, 0.7])
def test_long_unrounded_samples_are_fitted_as_with_plain_sums(shape):
    """Doubling every count leaves the estimates as they are, and makes the sample look rounded."""
    x, ones = np.sort(stats.genpareto.rvs(shape, scale=7, size=1500, random_state=1)), np.ones(1500)
    assert profile_ml._is_unrounded(x, 1500)
    assert not profile_ml._is_unrounded(x, 3000)
    assert profile_ml.maximise(x, ones) == pytest.approx(profile_ml.maximise(x, 2 * ones), rel=1e-9)
    assert profile_ml.best_scale(x, ones, shape) == pytest.approx(profile_ml.best_scale(x, 2 * ones, shape), rel=1e-12)
