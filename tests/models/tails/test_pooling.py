import numpy as np
import pytest
from scipy import stats

import weathergen as wg
from weathergen.models.tails.pooling import pooled_shapes, yearly_errors
from weathergen.models.tails.priors import shape_prior
from weathergen.records.grid import Grid, GridVariable

SIDE, DAYS = 8, 20 * 365
ROWS, COLUMNS = np.divmod(np.arange(SIDE**2), SIDE)


def gridded(shapes, seed=1):
    """A grid of independent cells, whose wet days are GPD with these shapes."""
    survival = np.minimum(np.random.default_rng(seed).random((DAYS, SIDE**2)) / 0.4, 1)
    ids = [f"{row}_{column}" for row, column in zip(ROWS, COLUMNS, strict=True)]
    cells = {name: divmod(number, SIDE) for number, name in enumerate(ids)}
    grid = Grid(*(GridVariable(name, tuple(range(SIDE))) for name in "yx"), cells)
    rain = stats.genpareto.isf(survival, shapes, scale=6).round(1)
    return wg.Record("1991-01-01", rain, [wg.Station(name) for name in ids], grid=grid)


def fitted(record, **tail):
    return wg.Generator(wg.Bootstrap(), wg.MTMTail(seasons=1, **tail)).fit(record)


def column(generator, name):
    return np.array([row[name] for row in generator.parameters()["tail"]])


@pytest.fixture(scope="module")
def uniform():
    record = gridded(0.1)
    return record, fitted(record, prior=None, pool=False), fitted(record, prior=None)


def test_one_climate_gets_nearly_one_shape(uniform):
    _, alone, pooled = uniform
    assert column(pooled, "shape").std() < column(alone, "shape").std() / 4
    error = column(alone, "shape").std() / SIDE
    assert column(pooled, "shape").mean() == pytest.approx(0.1, abs=3 * error)


def test_each_cell_keeps_its_mean_excess(uniform):
    alone, pooled = (column(each, "scale") / (1 - column(each, "shape")) for each in uniform[1:])
    np.testing.assert_allclose(pooled, alone)


@pytest.mark.parametrize("prior", [None, "climate"])
def test_the_jackknife_gives_the_spread_of_independent_cells(uniform, prior):
    record = uniform[0]
    alone = fitted(record, prior=prior, pool=False)
    priors = [shape_prior(prior, rain) for rain in record.pr.T]
    errors = yearly_errors(record.pr, column(alone, "threshold"), priors, by_climate=bool(prior))
    relative_error_of_a_spread = 1 / np.sqrt(2 * SIDE**2)
    expected = pytest.approx(column(alone, "shape").std(ddof=1), rel=3 * relative_error_of_a_spread)
    assert np.sqrt((errors**2).sum(axis=0).mean()) == expected


def test_two_climates_stay_apart():
    truth = np.where(COLUMNS < SIDE / 2, -0.05, 0.25)
    record = gridded(truth)
    alone, pooled = (column(fitted(record, prior=None, pool=pool), "shape") - truth for pool in (False, True))
    assert np.mean(pooled**2) <= np.mean(alone**2)


def test_an_error_that_all_cells_share_is_no_reason_to_pool():
    random = np.random.default_rng(1)
    errors = np.tile(random.normal(0, 0.05 / np.sqrt(30), (30, 1)), SIDE**2)
    shapes = random.normal(0.1, 0.02, SIDE**2)
    pooled = pooled_shapes(shapes, errors, ROWS, COLUMNS)
    assert pooled.width == 0
    np.testing.assert_array_equal(pooled.shapes, shapes)


def test_gauges_are_not_pooled(uniform):
    record, alone, _ = uniform
    gauges = wg.Record(record.start, record.pr[:, :4], record.stations[:4])
    np.testing.assert_array_equal(column(fitted(gauges, prior=None), "shape"), column(alone, "shape")[:4])


def test_a_saved_model_keeps_the_pooled_shapes(uniform, tmp_path):
    uniform[2].save(tmp_path / "model.nc")
    assert wg.load(tmp_path / "model.nc").parameters() == uniform[2].parameters()
