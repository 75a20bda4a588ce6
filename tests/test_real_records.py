"""The default generator, untuned, on real records."""

import numpy as np
import pandas as pd
import pytest

import weathergen as wg


def annual(rain, days):
    """Totals and maxima of `days` days, for the years that miss at most five days."""
    year = rain.index.year
    whole = rain.groupby(year).count() >= 360
    return rain.groupby(year).sum()[whole], rain.rolling(days).sum().groupby(year).max()[whole]


def test_single_gauges_keep_their_climate(data, series):
    ratios = {}
    for path in sorted((data / "records").glob("*.csv")):
        record = wg.read(path)
        observed, simulated = record.to_pandas().iloc[:, 0], series(wg.Generator().fit(record), 5000).iloc[:, 0]
        assert (simulated > 0).mean() == pytest.approx((observed.dropna() > 0).mean(), abs=0.02), path.name
        real, made = (
            np.array([rain.mean(), maxima.mean(), rain.rolling(10).sum().std(), totals.std()])
            for rain in (observed, simulated)
            for totals, maxima in [annual(rain, 10)]
        )
        ratios[path.stem] = made / real
        # Twice the error of the record's own mean maximum: 4 to 10%, but 33% at Maiquetia, where one storm dominates.
        assert made[1] == pytest.approx(real[1], abs=2 * annual(observed, 10)[1].sem()), path.name
    errors = (pd.DataFrame(ratios, ["mean", "maximum", "10-day SD", "annual SD"]).T - 1).abs()
    assert errors["mean"].max() < 0.03
    assert errors["maximum"].mean() < 0.04
    assert errors["10-day SD"].mean() < 0.04
    assert errors["annual SD"].mean() < 0.05


@pytest.mark.parametrize("name", ["trentino", "germany"])
def test_networks_rain_together(data, series, name):
    record = wg.read(data / f"multisite/{name}_precip.csv")
    observed, simulated = record.to_pandas(), series(wg.Generator().fit(record), 1000)
    assert simulated.mean().to_numpy() == pytest.approx(observed.mean(), rel=0.03)
    assert np.abs(np.corrcoef(simulated.T) - observed.corr()).mean(axis=None) < 0.05
    real, made = (annual(rain.mean(axis=1), 10)[1].mean() for rain in (observed, simulated))
    assert made == pytest.approx(real, rel=0.08)


@pytest.mark.parametrize("name", ["fort_collins", "stuttgart"])
@pytest.mark.parametrize("variable", ["tasmin", "tasmax"])
def test_temperature_keeps_its_cycle_and_persistence(data, series, name, variable):
    record = wg.read(data / f"multivariate/{name}_precip_tmin_tmax.csv")
    both = record.to_pandas(variable).iloc[:, 0], series(wg.Generator().fit(record), 1000, variable).iloc[:, 0]
    real, made = (values.groupby(values.index.month).mean() for values in both)
    assert made.to_numpy() == pytest.approx(real, abs=0.3)
    real, made = ((v - v.groupby(v.index.day_of_year).transform("mean")).autocorr() for v in both)
    assert made == pytest.approx(real, abs=0.1)


@pytest.mark.parametrize("name", ["stuttgart_germany", "san_martino_italy", "hong_kong", "aachen_germany"])
def test_dry_spells_and_the_yearly_count_of_wet_days_are_kept(data, series, name):
    def climate(rain):
        dry, year = rain < 1, rain.index.year
        whole = rain.groupby(year).count() >= 360
        spell = dry.groupby([year, (~dry).cumsum()]).sum().groupby(level=0).max()
        return spell[whole].mean(), (rain >= 1).groupby(year).sum()[whole].std()

    record = wg.read(data / f"records/{name}.csv")
    real, made = climate(record.to_pandas().iloc[:, 0]), climate(series(wg.Generator().fit(record), 2000).iloc[:, 0])
    assert made[0] == pytest.approx(real[0], rel=0.05)
    assert made[1] == pytest.approx(real[1], rel=0.08)


@pytest.mark.parametrize("name", ["germany", "trentino"])
def test_heavy_days_coincide_as_in_the_record(data, series, name):
    def joint(rain):
        marked = (rain > np.nanquantile(rain, 0.998, axis=0)) * 1.0
        return (marked.T @ marked / (marked.T @ np.isfinite(rain)))[~np.eye(rain.shape[1], dtype=bool)].mean()

    record = wg.read(data / f"multisite/{name}_precip.csv")
    rain, days = series(wg.Generator().fit(record), 1500).to_numpy(), len(record.pr)
    made = np.mean([joint(rain[start : start + days]) for start in range(0, len(rain) - days, days)])
    assert made == pytest.approx(joint(record.pr), rel=0.12)
