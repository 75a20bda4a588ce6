import numpy as np
import pytest
from scipy import integrate, stats

import weathergen as wg

SEASON = "01-01:07-19"  # 20 blocks of 10 days


def generator(occurrence="binomial", amounts="exponential", **parameters):
    parameters = parameters or {"wet_day_probability": 0.5, "scale": 1}
    return wg.Generator(wg.Parametric(occurrence, amounts, seasons=1, parameters=parameters))


@pytest.fixture(scope="module")
def compound():
    return generator(
        "beta-binomial", "compound-gamma", wet_day_probability=0.5, clustering=0.2, shape=0.8, tau=6, beta=0.05
    )


def test_the_papers_simple_model():
    exact = generator().exact(10, SEASON)
    assert exact.return_level(100) == pytest.approx(17.7468, abs=5e-5)
    assert [100 * exact.standard_error(100, years) / 17.7468 for years in (499, 1999)] == pytest.approx(
        [3.79, 1.90], abs=0.005
    )


def test_a_million_years_is_as_accurate_as_scipys_distributions(compound):
    n = np.arange(1, 11)
    level = compound.exact(10, SEASON).return_level(1e6)
    block = stats.betabinom.pmf(n, 10, 2.5, 2.5) @ stats.betaprime.sf(0.05 * level, 0.8 * n, 6)
    assert -np.expm1(20 * np.log1p(-block)) == pytest.approx(1e-6, rel=1e-9)


def test_densities_integrate_to_their_distributions(compound):
    for maximum in (compound.exact(10, "10-01:03-31"), generator().exact(10, SEASON)):
        for distribution in (maximum, maximum.blocks[0]):
            low, high = distribution.quantile([0.2, 0.999])
            assert integrate.quad(distribution.pdf, low, high)[0] == pytest.approx(0.799)
    assert compound.exact().blocks[0].quantile(0.01) == 0


def test_a_leap_years_extra_block_counts():
    exact = generator().exact(10, "01-01:02-29")
    block = exact.blocks[0].cdf(8.0)
    assert exact.cdf(8.0) == pytest.approx(0.7575 * block**5 + 0.2425 * block**6)


def test_exact_rows_appear_only_where_they_hold(compound):
    def durations(model, window):
        table = model.design([1, 5, 10], 100, SEASON, 2000, window, seed=1)
        return table.query("method == 'exact'")["duration"].tolist()

    assert durations(generator(), "blocks") == [1, 5, 10]
    assert durations(generator(), "moving") == [1]
    assert durations(compound, "blocks") == [10]
    assert durations(compound, "moving") == []


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (wg.Generator(wg.Parametric(), wg.MTMTail()), "tail"),
        (wg.Generator(wg.Parametric(amounts="mtm")), "closed form"),
        (wg.Generator(wg.Parametric(), cap=300), "cap"),
        (wg.Generator(wg.Bootstrap()), "parametric"),
    ],
)
def test_without_an_exact_distribution_the_reason_is_given(gauge, model, reason):
    with pytest.raises(wg.InputError, match=reason):
        model.fit(gauge).exact()
