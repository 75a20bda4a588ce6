import numpy as np
import pandas as pd
import pytest
from scipy import stats

import weathergen as wg
from weathergen.models.resampling import chain
from weathergen.records.seasons import Season

PLAIN = {"widen": 0, "distance": "gauge", "guard": False, "memory": False}


def source_rows(generator, years, **options):
    """The record's row for each simulated day, and the simulated dates."""
    run = generator.simulate(years, seed=1, source_dates=True, **options)
    rows = (run["source_date"].to_numpy()[:, 0].astype("datetime64[D]") - generator.record.start).astype(int)
    return rows, run["time"].to_numpy().astype("datetime64[D]")


def papers_probabilities(rain, allowed, state, k, weights):
    """Section 4.1 done slowly: the probability that each historical day comes next."""
    order = len(state)
    days = [s for s in range(order, len(rain)) if allowed[s] and not np.isnan(rain[s - order : s + 1]).any()]
    distance = np.array([sum(w * (rain[s - 1 - lag] - state[lag]) ** 2 for lag, w in enumerate(weights)) for s in days])
    probabilities = np.zeros(len(rain))
    for rank, at in enumerate(np.sort(distance)[:k], 1):
        tied = np.array(days)[distance == at]
        probabilities[tied] += 1 / rank / sum(1 / j for j in range(1, k + 1)) / len(tied)
    return probabilities


@pytest.mark.parametrize(("k", "weights"), [(5, (1,)), (30, (1,)), (5, (1, 1)), (20, (1, 0.25))])
def test_transitions_agree_with_a_slow_version_of_the_paper(daily, k, weights):
    random = np.random.default_rng(1)
    tenths = np.round(random.exponential(12, 2200)) * (random.random(2200) < 0.6)
    tenths[random.integers(2200, size=40)] = np.nan
    model = wg.KNN(len(weights), k, weights=weights, seasons=2, **PLAIN)
    generator = wg.Generator(model, None).fit(daily(tenths / 10))
    rows, dates = source_rows(generator, 6000)
    season = Season.parse("07-01:12-31")
    days = np.flatnonzero(season.contains(dates))
    states = pd.DataFrame({lag: tenths[rows[days - 1 - lag]] for lag in range(len(weights))})
    groups = sorted(states.groupby(list(states)).indices.items(), key=lambda pair: -len(pair[1]))
    statistic = freedom = 0
    # From the commonest state, with hundreds of ties, to rare ones without any.
    for state, at in [groups[n] for n in np.unique(np.geomspace(1, len(groups) / 1.5, 25).astype(int)) - 1]:
        allowed = season.contains(generator.record.dates)
        expected = len(at) * papers_probabilities(tenths, allowed, np.atleast_1d(state), k, weights)
        counts = np.bincount(rows[days[at]], minlength=len(tenths))
        assert not counts[expected == 0].any()
        if expected[expected > 0].min() > 1:
            statistic += ((counts - expected)[expected > 0] ** 2 / expected[expected > 0]).sum()
            freedom += (expected > 0).sum() - 1
    assert freedom > 200
    assert stats.chi2.sf(statistic, freedom) > 0.001


@pytest.mark.parametrize(("order", "reference"), [(1, [63.1, 73.5, 86.4, 93.6]), (2, [64.9, 74.3, 87.0, 92.9])])
def test_the_papers_set_up_gives_the_stuttgart_values(data, order, reference):
    generator = wg.Generator(wg.KNN.buishand(order), None).fit(wg.read(data / "papers/stuttgart_1961_1995.csv"))
    table = generator.design([10], [10, 25, 100, 250], "10-02:03-30", 50_000, "blocks", None, seed=1)
    assert table.query("method == 'simulation'")["amount_mm"].tolist() == pytest.approx(reference, rel=0.03)


def test_a_restart_forgets_the_day_before(gauge, series):
    rain = series(wg.Generator(wg.KNN.buishand(), None).fit(gauge), 3000).iloc[:, 0] > 0
    first, second, third = (rain[(rain.index.month == 10) & (rain.index.day == day)].to_numpy() for day in (1, 2, 3))
    assert abs(np.corrcoef(first, second)[0, 1]) < 4 / np.sqrt(3000)
    assert np.corrcoef(second, third)[0, 1] > 0.15


@pytest.mark.parametrize("guard", [True, False])
def test_the_guard_stops_a_storm_from_replaying(gauge, guard):
    rain = gauge.to_pandas().iloc[:, 0]
    rain.iloc[5000:5003] = [200, 400, 300]
    rows, _ = source_rows(wg.Generator(wg.KNN(guard=guard)).fit(rain), 3000)
    heavy = rain.to_numpy()[rows] > rain.quantile(0.99)
    replays = sum((heavy[back:] & (rows[back:] == rows[:-back])).sum() for back in range(1, 11))
    assert (replays == 0) == guard


def test_gaps_are_neither_drawn_nor_neighbours(gauge):
    rain = gauge.to_pandas().iloc[:, 0]
    rain.iloc[::17] = np.nan
    rows, _ = source_rows(wg.Generator().fit(rain), 500)
    assert set(rows % 17) == set(range(3, 17))


def test_days_come_from_their_own_time_of_year(fitted):
    rows, dates = source_rows(fitted, 300)
    apart = (fitted.record.dates[rows] - dates).astype(int) % 365.2425
    assert np.minimum(apart, 365.2425 - apart).max() < 366 / 24 + 7 + 2


def test_the_bootstrap_draws_every_day_equally_often_and_independently(gauge):
    rows, _ = source_rows(wg.Generator(wg.Bootstrap(seasons=1), None).fit(gauge), 2000)
    assert stats.chisquare(np.bincount(rows)).pvalue > 0.001
    assert abs(np.corrcoef(rows[1:], rows[:-1])[0, 1]) < 4 / np.sqrt(len(rows))


def test_joins_between_segments_keep_the_persistence(fitted, series):
    rain = series(fitted, 40_000).iloc[:, 0]
    wet = rain.to_numpy() > 0
    joins = np.flatnonzero(rain.index.to_numpy().astype("datetime64[D]").astype(int) % chain.SEGMENT == 0)
    usual = (wet[1:] == wet[:-1]).mean()
    assert usual > 0.6
    assert stats.binomtest(int((wet[joins] == wet[joins - 1]).sum()), len(joins), usual).pvalue > 0.001


def test_memory_restores_the_variance_of_wet_and_dry_years(daily, series):
    random = np.random.default_rng(2)
    chance = np.repeat(random.uniform(0.3, 0.55, 60), 365)
    rain = daily(np.round((random.random(len(chance)) < chance) * random.exponential(5, len(chance)), 1))

    def annual_spread(values):
        return values.groupby(values.index.year).sum().iloc[:-1].std()

    plain, calibrated = (series(wg.Generator(wg.KNN(memory=on)).fit(rain), 8000).iloc[:, 0] for on in (False, True))
    assert annual_spread(plain) < 0.75 * annual_spread(rain)
    # Four standard errors of a standard deviation from the 4,800 years of calibration and these 8,000.
    assert annual_spread(calibrated) == pytest.approx(annual_spread(rain), rel=4 * np.sqrt(1 / 9600 + 1 / 16_000))


@pytest.mark.parametrize("distance", ["features", "gauge"])
def test_unrounded_amounts_work(daily, series, distance):
    rain = daily(np.random.default_rng(3).gamma(0.4, 8, 9000))
    simulated = series(wg.Generator(wg.KNN(distance=distance, seasons=4)).fit(rain), 1000)
    assert simulated.to_numpy().mean() == pytest.approx(rain.mean(), rel=0.03)


@pytest.mark.parametrize(
    "settings",
    [
        {"order": 3},
        {"k": 0},
        {"k": 2.5},
        {"weights": [1]},
        {"weights": [1, -1]},
        {"distance": "euclid"},
        {"seasons": 0},
    ],
)
def test_bad_settings_are_named(settings):
    with pytest.raises(wg.InputError, match=next(iter(settings))):
        wg.KNN(**settings)
