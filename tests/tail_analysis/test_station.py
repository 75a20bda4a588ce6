import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from weathergen import InputError
from weathergen.plots.tail import plot_return_levels, plot_survival, tail_figure
from weathergen.records.seasons import slot_of, year_of
from weathergen.system.batch import Failure
from weathergen.tail_analysis.batch import analyse_all
from weathergen.tail_analysis.result import Sample
from weathergen.tail_analysis.settings import TailSettings
from weathergen.tail_analysis.station import analyse

START = np.datetime64("1950-01-01")
DAYS = round(60 * 365.25)
QUICK = TailSettings(resamples=199, return_periods=(20,), confidence=0.99)


@pytest.fixture(scope="module")
def sample():
    rng = np.random.default_rng(3)
    rain = stats.genpareto.rvs(0.1, scale=8, size=DAYS, random_state=rng) * (rng.random(DAYS) < 0.3)
    return Sample("a $x^$", rain.round(0), START)


@pytest.mark.parametrize("threshold", [None, 15.0])
@pytest.mark.parametrize(("season", "days"), [(None, 365.25), ("12-01:02-29", 90.25)])
def test_the_true_level_of_a_season_is_found_despite_gaps(sample, threshold, season, days):
    gappy = replace(sample, values=np.where(np.arange(DAYS) // 1461 % 2, np.nan, sample.values))
    result = analyse(gappy, replace(QUICK, threshold=threshold, season=season))
    truth = stats.genpareto.isf((1 - 0.95 ** (1 / days)) / 0.3, 0.1, scale=8)
    assert result.years == pytest.approx(32, abs=0.02)
    assert result.levels[0, 2] < truth < result.levels[0, 3]


def test_gaps_in_one_part_of_the_year_are_flagged(sample):
    summers = replace(sample, values=np.where(np.arange(DAYS) % 365.25 < 60, np.nan, sample.values))
    assert "some months" in analyse(summers, replace(QUICK, threshold=15.0)).flags[0]
    assert not analyse(summers, replace(QUICK, threshold=15.0, season="04-01:09-30")).flags


def test_declustering_undoes_repeated_days(sample):
    twice = np.zeros(DAYS)
    twice[::3] = twice[1::3] = sample.values[::3]
    plain, thinned = (
        analyse(replace(sample, values=twice), replace(QUICK, threshold=10.0, decluster=d)) for d in (None, 1)
    )
    assert thinned.excesses == plain.excesses / 2
    assert "clusters" in plain.flags[-1]
    assert not thinned.flags


def test_a_batch_survives_bad_stations_and_pickling(sample):
    samples = [Sample("dry", np.zeros(DAYS), START), sample, Sample("empty", np.full(DAYS, np.nan), START)]
    dry, good, empty = pickle.loads(pickle.dumps(analyse_all(samples, QUICK)))
    assert isinstance(dry, Failure)
    assert isinstance(empty, Failure)
    assert good.levels.tolist() == analyse(sample, QUICK).levels.tolist()


@pytest.mark.parametrize(
    "settings",
    [{"method": "mtm", "decluster": 2}, {"method": "ml", "estimator": "pwm"}, {"method": "ml", "threshold": (2, 9)}],
)
def test_settings_that_would_be_ignored_are_refused(sample, settings):
    with pytest.raises(InputError):
        analyse(sample, TailSettings(**settings))


@pytest.mark.parametrize("threshold", [None, 15.0])
def test_plots_draw_the_fit_through_the_data(sample, threshold, tmp_path):
    result = analyse(sample, replace(QUICK, threshold=threshold))
    figure = tail_figure(result)
    figure.savefig(tmp_path / "plots.png", dpi=30)
    for plot, at in ((plot_survival, 25), (plot_return_levels, 1.5)):
        observed, fitted = plot(result, figure.add_subplot()).lines
        # Both points rest on 60 or more observations.
        assert np.interp(at, *fitted.get_data()) == pytest.approx(np.interp(at, *observed.get_data()), rel=3 / 60**0.5)


@pytest.mark.parametrize("options", [{}, {"method": "ml", "threshold": 10.0}])
def test_rates_do_not_depend_on_the_months_that_are_missing(options):
    """Every year is the same and all its rain falls in summer, so lost winters change nothing but the time observed."""
    dates = np.arange("1901-01-01", "2001-01-01", dtype="datetime64[D]")
    slots = slot_of(dates)
    rain = np.where((slots > 150) & (slots < 270), np.random.default_rng(1).exponential(8, 366)[slots], 0)
    gappy = np.where((slots < 91) & (year_of(dates) % 5 < 3), np.nan, rain)
    settings = replace(QUICK, **options)
    whole, thinned = (analyse(Sample("a", values, dates[0]), settings) for values in (rain, gappy))
    assert thinned.parameters["rate"][0] == pytest.approx(whole.parameters["rate"][0], rel=1e-3)
    assert thinned.levels[:, 1] == pytest.approx(whole.levels[:, 1], rel=1e-3)
    assert any("rate is corrected" in flag for flag in thinned.flags)
