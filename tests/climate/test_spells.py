import numpy as np
import pytest

import weathergen as wg

SWING = [30, 20, 10, 0, -10, -20, -20, -10, 0, 10, 20, 30]


def mean_lengths(rain, threshold):
    """Of dry and of wet spells, counted run by run."""
    wet = (rain > 0) & (rain >= threshold)
    starts = np.flatnonzero(np.diff(wet)) + 1
    return np.array([np.diff(starts)[wet[starts[:-1]] == state].mean() for state in (False, True)])


@pytest.mark.parametrize(
    ("dry", "wet", "threshold"),
    [(30, None, 1), (-25, None, 1), (None, 40, 1), (None, -20, 0), (50, 50, 0), (80, -15, 1)],
)
def test_spells_change_as_asked_and_the_rest_is_held(fitted, series, dry, wet, threshold):
    asked = {"dry_spell_percent": dry, "wet_spell_percent": wet, "wet_day_threshold": threshold}
    change = wg.ClimateChange(**asked, mean_percent=-5, extremes_percent=10)
    before, after = (series(fitted, 6000, change=c).to_numpy().ravel() for c in (None, change))
    ratios = mean_lengths(after, threshold) / mean_lengths(before, threshold)
    assert ratios == pytest.approx(1 + np.array([dry or 0, wet or 0]) / 100, rel=0.02)
    assert after.mean() / before.mean() == pytest.approx(0.95, rel=0.01)
    assert np.quantile(after, 0.999) / np.quantile(before, 0.999) == pytest.approx(1.1, rel=0.03)


@pytest.mark.parametrize("name", ["stuttgart_germany", "oran_algeria", "hong_kong"])
def test_spells_change_in_real_climates(data, series, name):
    generator = wg.Generator().fit(wg.read(data / f"records/{name}.csv"))
    change = wg.ClimateChange(dry_spell_percent=25, wet_spell_percent=-10, wet_day_threshold=1)
    before, after = (series(generator, 6000, change=c).to_numpy().ravel() for c in (None, change))
    assert mean_lengths(after, 1) / mean_lengths(before, 1) == pytest.approx([1.25, 0.9], rel=0.02)


@pytest.mark.slow
def test_a_study_reports_spells_by_month_at_several_stations(tmp_path):
    (tmp_path / "study.toml").write_text(f"""
        years = 3000
        seed = 1
        record.example = "catchment"
        generator.variables = []
        scenarios.spells = {{ dry_spell_percent = {SWING}, wet_day_threshold = 1 }}
    """)
    rows = wg.run(tmp_path / "study.toml").changes.query("scenario == 'spells'").set_index("quantity")
    monthly = rows.loc["dry_spell_percent"].query("month != 'all'")
    assert monthly["requested"].tolist() == SWING
    assert 1 + monthly["achieved"].to_numpy() / 100 == pytest.approx(1 + np.array(SWING) / 100, rel=0.02)
    assert rows.loc["wet_spell_percent", ["requested", "achieved"]].tolist() == pytest.approx([0, 0], abs=1)


def test_ramped_spells_start_from_the_baseline_and_do_not_depend_on_the_chunks(fitted):
    run = fitted.stream(30, seed=1, change=wg.ClimateChange(dry_spell_percent=SWING, ramp=(2011, 2020)))
    whole, pieces = (np.concatenate([c.values["pr"] for c in run.chunks(days=days)]) for days in (None, 777))
    assert np.array_equal(whole, pieces)
    assert np.array_equal(whole[:3652], fitted.simulate(10, seed=1)["pr"][:, 0])
