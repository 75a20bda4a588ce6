import pytest

import weathergen as wg


@pytest.fixture(scope="module")
def summers(gauge):
    rain = gauge.to_pandas().iloc[:, 0]
    return rain[rain.index.month.isin(range(4, 11))]


@pytest.mark.parametrize("model", [wg.KNN(), wg.Bootstrap(), wg.Parametric()])
@pytest.mark.slow
def test_a_seasonal_gauge_gives_the_whole_records_amounts_in_its_months(gauge, summers, model):
    part, whole = (
        wg.Generator(model)
        .fit(rain)
        .design([1, 10], [10, 100], "05-01:09-30", refits=10)
        .query("method == 'simulation'")
        for rain in (summers, gauge)
    )
    assert (part["amount_mm"].between(whole["lower_mm"], whole["upper_mm"])).all()
    assert part["lower_mm"].notna().all()


def test_a_seasonal_gauge_refuses_other_months_also_once_saved(summers, tmp_path):
    wg.Generator().fit(summers).save(tmp_path / "model.nc")
    generator = wg.load(tmp_path / "model.nc")
    with pytest.raises(wg.InputError, match=r"covers only 04-01:10-31.*January, February, March, November, December"):
        generator.design(season="10-01:03-31")
    for job in (generator.design, lambda: wg.validate(generator), lambda: generator.simulate(10, seed=1)):
        with pytest.raises(wg.InputError, match="--season 04-01:10-31"):
            job()
