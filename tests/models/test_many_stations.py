"""The shortcuts for many stations, each against the way that is taken for a few."""

from dataclasses import replace

import numpy as np
import pytest

import weathergen as wg
from weathergen.models.assembly import assemble
from weathergen.models.history import History
from weathergen.models.recipe import Recipe
from weathergen.models.resampling import features
from weathergen.models.tails import storms
from weathergen.records import filling
from weathergen.records.distances import kilometres_between
from weathergen.records.seasons import slots_from
from weathergen.writers.saved_model import load_model, save_model


@pytest.fixture(scope="module")
def gappy(many_cells):
    """Scattered gaps everywhere, a month without the first seven rows of cells, and a week without any cell."""
    rain = many_cells.pr.copy()
    rain[np.random.default_rng(0).random(rain.shape) < 0.01] = np.nan
    rain[400:430, :168] = rain[800:807] = np.nan
    return replace(many_cells, pr=rain)


def test_the_pattern_of_rain_is_the_same_by_either_solver(many_cells, monkeypatch):
    quick = features._pattern(np.sqrt(many_cells.pr))
    monkeypatch.setattr(features, "_FULL_DECOMPOSITION", 10_000)
    assert np.array_equal(quick, features._pattern(np.sqrt(many_cells.pr)))
    assert set(quick) == {-2, -1, 0, 1, 2}


def test_cells_share_storms_as_often_by_patches_as_by_one_clustering(many_cells):
    related = np.corrcoef(many_cells.pr.T)
    found, expected = (
        (groups[:, :, None] == groups[:, None]).mean(axis=0)
        for groups in (storms.sharing_groups(many_cells.pr), storms._cuts(related))
    )
    for pairs in np.array_split(np.argsort(related, axis=None), 20):
        assert found.flat[pairs].mean() == pytest.approx(expected.flat[pairs].mean(), abs=1 / 32)  # one grouping


def test_nearby_donors_fill_gaps_about_as_well_as_the_best_of_all(many_cells, gappy):
    nearby, best = (filling.fill_rain(gappy, every_pair=every_pair) for every_pair in (False, True))
    measured = np.isfinite(gappy.pr)
    assert np.array_equal(nearby[measured], gappy.pr[measured])
    assert np.flatnonzero(np.isnan(nearby).any(axis=1)).tolist() == list(range(800, 807))
    assert np.nanmean(abs(nearby - many_cells.pr)) < 1.05 * np.nanmean(abs(best - many_cells.pr))


def test_temperature_is_filled_from_nearby_cells(many_cells, gappy):
    slots = slots_from(0, len(gappy.pr))
    anomalies = np.sqrt(many_cells.pr)
    truth = 10 * np.cos(2 * np.pi * slots / 366)[:, None] + anomalies
    filled = filling.fill_variable(np.where(np.isnan(gappy.pr), np.nan, truth), slots, "tas")
    assert np.isnan(filled).sum() == 7 * truth.shape[1]
    assert np.nanstd((filled - truth)[np.isnan(gappy.pr)]) < 0.6 * anomalies.std()


@pytest.mark.parametrize("every_pair", [False, True])
def test_a_saved_model_fills_its_gaps_as_when_it_was_fitted(gappy, every_pair, tmp_path, monkeypatch):
    history = History.prepare(gappy, None, screened=False, every_pair=every_pair)
    fit = assemble(Recipe(wg.Bootstrap(), None), gappy, history, None)
    if every_pair:  # as earlier releases saved it, without a word on the donors
        state = {key: value for key, value in fit.state().items() if key != "every_pair"}
        monkeypatch.setattr(type(fit), "state", lambda _: state)
    save_model(fit, tmp_path / "model.nc", overwrite=False)
    monkeypatch.undo()
    loaded = load_model(tmp_path / "model.nc")
    assert np.array_equal(loaded.history.pr, history.pr, equal_nan=True)
    assert loaded.state()["every_pair"] == every_pair


@pytest.mark.parametrize(
    ("files", "units", "step"),
    [("fraser_tp.nc", None, 12), ("pr_ewembi_deu_*.nc", "kg m-2 s-1", 7), ("rr_0.25deg_reg_1950-2016.nc", None, 1)],
)
def test_real_grids_keep_their_means_and_correlations(data, files, units, step):
    """On some of the cells: means within 3%, and correlations within 0.03 in each tenth of the pairs by distance."""
    record = wg.read(sorted((data / "grids").glob(files)), units=units)
    record = record.select(record.ids[::step])
    observed = record.pr[np.isfinite(record.pr).all(axis=1)]
    made = np.concatenate([chunk.values["pr"] for chunk in wg.Generator().fit(record).stream(1000, seed=1).chunks()])
    assert made.mean(axis=0, dtype=float) == pytest.approx(observed.mean(axis=0), rel=0.03)
    pairs = np.triu_indices(len(record.ids), 1)
    errors = (np.corrcoef(made.T) - np.corrcoef(observed.T))[pairs]
    by_distance = np.argsort(kilometres_between(record.stations, record.stations)[pairs])
    assert [own.mean() for own in np.array_split(errors[by_distance], 10)] == pytest.approx([0] * 10, abs=0.03)


def test_each_cell_gets_its_own_correction_of_temperature(many_cells):
    """Cells whose temperatures are multiples of each other need corrections in the same proportion."""
    record, factors = many_cells.select(many_cells.ids[:11]), np.arange(1, 12)
    record = replace(record, variables={"tas": np.sqrt(record.pr[:, :1]) * factors})
    shifts = np.array(wg.Generator(wg.KNN(weather_memory=False)).fit(record)._fit.model.shifts["tas"])
    assert abs(shifts).max() > 0.01
    assert shifts == pytest.approx(shifts[:, :1] * factors, abs=1e-4)
