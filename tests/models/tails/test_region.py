import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import weathergen as wg

DATES = pd.date_range("1961-01-01", "2010-12-31")


def network(shape, gauges=8, shared=0.0, seed=1):
    """Gauges with GPD amounts whose normal scores correlate by `shared`."""
    random = np.random.default_rng(seed)
    scores = np.sqrt(shared) * random.standard_normal((len(DATES), 1))
    scores = scores + np.sqrt(1 - shared) * random.standard_normal((len(DATES), gauges))
    amounts = stats.genpareto.isf(np.minimum(special.ndtr(-scores) / 0.4, 1), shape, scale=6)
    return pd.DataFrame(amounts.round(1), DATES, [f"g{seed}{n}" for n in range(gauges)])


def fit(record, region, **tail):
    """The generator, its shape and what it said."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        generator = wg.Generator(wg.Bootstrap(), wg.MTMTail(**tail)).fit(record, region=region)
    return generator, generator.parameters()["tail"][0]["shape"], " ".join(str(w.message) for w in said)


@pytest.fixture(scope="module")
def site():
    return network(0.2, 1, seed=2).iloc[:3653, 0]


def test_without_a_prior_the_shape_is_that_of_all_gauges_together(site):
    _, shape, said = fit(site, network(0.2), prior=None)
    assert shape == pytest.approx(0.2, abs=3 * 1.2 / np.sqrt(8 * 0.08 * len(DATES)))
    assert "belong" not in said
    assert "region counts 9" in said


def test_gauges_that_share_storms_count_for_less(site):
    worth = [fit(site, network(0.2, shared=shared))[2].split("worth ")[1][:3] for shared in (0, 0.98)]
    assert float(worth[0]) > 6
    assert float(worth[1]) < 2


def test_the_record_and_copies_in_the_region_are_not_counted(site):
    region = network(0.2, 3)
    _, shape, said = fit(site, region.assign(itself=site, copy=region["g10"]))
    assert shape == pytest.approx(fit(site, region)[1])
    assert "'copy' of the region is not used. It repeats 'g10'" in said
    with pytest.raises(wg.InputError, match="no usable gauge other than"):
        fit(site, site)


@pytest.mark.parametrize(
    ("stray", "reason"), [(network(-0.15, 1, seed=3), "its tail has shape"), (network(0.2, 1, seed=3) * 4, "as large")]
)
def test_a_gauge_that_does_not_belong_is_named(site, stray, reason):
    said = fit(site, network(0.2, 5).join(stray))[2]
    assert said.count("does not seem to belong") == 1
    assert "Gauge 'g30' does not seem to belong" in said
    assert reason in said


@pytest.mark.slow
def test_intervals_narrow_and_a_saved_model_keeps_the_region(site, tmp_path):
    def width(generator):
        row = generator.design([1], [100], years=5000).iloc[0]
        return row["upper_mm"] / row["lower_mm"]

    alone, pooled = (fit(site, region, prior=None)[0] for region in (None, network(0.2)))
    pooled.save(tmp_path / "model.nc")
    assert width(wg.load(tmp_path / "model.nc")) == width(pooled) < width(alone)


def test_the_command_pools_and_protects_the_region(cli, site, tmp_path):
    site.to_csv(tmp_path / "site.csv", header=["precip_mm"])
    network(0.2, 3).to_csv(tmp_path / "region.csv")
    design = ["design", tmp_path / "site.csv", "--region", tmp_path / "region.csv", "--no-interval"]
    assert "The region counts" in cli(*design, "--years", 2000).err
    assert cli(*design, "-o", tmp_path / "region.csv", "--overwrite").code == 2
    assert "--tail mtm" in cli(*design, "--tail", "none").err
