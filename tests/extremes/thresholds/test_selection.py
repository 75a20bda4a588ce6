import numpy as np
import pytest
from scipy import stats

from weathergen import gpd
from weathergen.extremes.thresholds.gerstengarbe import mann_kendall
from weathergen.extremes.thresholds.testing import rejections


@pytest.fixture
def spliced(draw, rng):
    """Uniform below 5, and a GPD above."""
    return np.round(np.append(rng.uniform(0, 5, 3000), 5 + draw(0.15, 8, 1200)) * 2) / 2


def test_the_example_station_of_langousis_et_al(data):
    rain = np.genfromtxt(data / "records" / "asn00021043_australia.csv", delimiter=",", skip_header=1, usecols=1)
    choice = gpd.select_threshold(rain, "mrl")
    assert (choice.threshold, choice.shape, choice.scale) == pytest.approx((2.0, 0.226, 4.776), abs=0.001)
    assert gpd.select_threshold(rain, "cvm").threshold == 4.9
    assert not gpd.select_threshold(rain, "gerstengarbe-werner").found


def test_residual_life_lines_match_weighted_least_squares(daily):
    x = daily(step=1)
    u = np.array([t for t in np.unique(x[x > 0]) if (x > t).sum() >= 10])
    mean, error = np.transpose([((x[x > t] - t).mean(), stats.sem(x[x > t])) for t in u])
    table = gpd.select_threshold(x, "mrl").table
    line = np.polyfit(u[3:], mean[3:], 1, w=1 / error[3:])
    assert (table["slope"][3], table["intercept"][3]) == pytest.approx(line)
    assert table["error"][3] == pytest.approx(
        np.average((mean - np.polyval(line, u))[3:] ** 2, weights=error[3:] ** -2)
    )


@pytest.mark.parametrize("method", ["forward-stop", "ad-rounded", "cvm-rounded"])
def test_tests_find_where_the_gpd_starts(spliced, method):
    choice = gpd.select_threshold(spliced, method, candidates=np.arange(1, 12), resamples=199, seed=1)
    assert 5 <= choice.threshold <= 7
    assert choice.shape == pytest.approx(0.15, abs=4 * 1.15 / np.sqrt(choice.n))


def test_forward_stop_takes_the_last_mean_below_the_level():
    assert rejections(np.array([0.001, 0.12, 0.001, 0.9, 0.01]), 0.05)[0] == 3
    assert rejections(np.array([0.5, 1.0]), 0.05)[0] == 0


def test_forward_stop_tries_the_papers_percentiles(draw, rng):
    x = draw(0.1, 8, 8000, 0.1) * (rng.random(8000) < 0.5)
    tried = gpd.select_threshold(x, "forward-stop", resamples=20, seed=1).table["threshold"]
    assert tried == pytest.approx(np.percentile(x, np.arange(70, 99, 2), method="inverted_cdf") + 0.05, abs=0.11)


def test_hill_statistics_match_their_definitions(draw):
    x = np.sort(draw(0.3, 5, 300))[::-1]
    choice, j = gpd.select_threshold(x, "lewis"), np.arange(1, 101)
    z, row = j * np.log(x[:100] / x[1:101]), choice.table["threshold"] == x[100]
    assert choice.table["hill"][row] == pytest.approx(np.log(x[:100] / x[100]).mean())
    assert choice.table["jackson"][row] == pytest.approx(10 * np.mean((-1 - np.log(j / 101)) * z) / z.mean())
    assert choice.table["lewis"][row] == pytest.approx(np.sqrt(1200) * np.mean((j / 101 - 0.5) * z) / z.mean())


@pytest.mark.parametrize("method", ["hill", "jackson", "lewis"])
def test_hill_methods_suit_a_pareto_tail_but_not_rain(draw, rng, method):
    pareto = gpd.select_threshold(1 + rng.pareto(2, 3000), method)
    assert pareto.shape == pytest.approx(0.5, abs=4 * 0.5 / np.sqrt(pareto.n))
    rain = gpd.select_threshold(draw(0.1, 10, 5000), method)
    assert rain.shape > 0.2
    assert "mislead" in rain.flags[0]


def test_mann_kendall_ends_at_kendalls_statistic(rng):
    x = rng.random(200) + np.linspace(0, 0.3, 200)
    assert 2 * stats.norm.sf(mann_kendall(x)[-1]) == pytest.approx(stats.kendalltau(np.arange(200), x).pvalue)


def test_gerstengarbe_werner_finds_a_change_that_is_not_there(draw):
    choice = gpd.select_threshold(draw(0.1, 15, 200), "gerstengarbe-werner")
    assert choice.threshold > 5
    assert "no statistical basis" in choice.flags[0]


@pytest.mark.parametrize("method", gpd.THRESHOLD_METHODS)
def test_choices_do_not_depend_on_the_unit(spliced, method):
    a, b = (gpd.select_threshold(spliced * unit, method, resamples=99, seed=1) for unit in (1, 1 / 25.4))
    assert (b.threshold * 25.4, b.shape, b.scale * 25.4) == pytest.approx((a.threshold, a.shape, a.scale), nan_ok=True)


@pytest.mark.parametrize("method", ["forward-stop", "ad", "ad-rounded"])
def test_no_threshold_passes_is_a_result(spliced, method):
    choice = gpd.select_threshold(spliced, method, candidates=[1, 2], resamples=99, seed=1)
    assert not choice.found
    assert choice.flags[0] == "No threshold passes."


@pytest.mark.parametrize("method", gpd.THRESHOLD_METHODS)
def test_poor_samples_give_no_threshold_or_a_named_error(method):
    for values in ([], np.zeros(500), np.full(500, 3.0)):
        with pytest.raises(gpd.TooFewValuesError):
            gpd.select_threshold(values, method)
    assert not gpd.select_threshold([1.0] * 50 + [2, 3], method).found
