import numpy as np
import pytest

import weathergen as wg


def test_it_is_the_inverse_of_the_design_table_for_every_method(fitted):
    design = fitted.design(5, [3, 40], years=8000, confidence=None)
    table = fitted.return_period(design["amount_mm"], 5, years=8000, confidence=None).set_index(["method", "amount_mm"])
    for row in design.itertuples():
        # The simulated amount lies between two of some 200 ranks.
        assert table["return_period"][row.method, row.amount_mm] == pytest.approx(row.return_period, rel=0.01)


@pytest.mark.slow
def test_its_bounds_are_where_the_tables_bounds_reach_the_amount(fitted):
    rarity = fitted.return_period(90, 10, years=2800).set_index("method")
    for _, row in rarity.iterrows():
        assert row["return_period_lower"] < row["return_period"] < row["return_period_upper"]
    periods = rarity[["return_period_lower", "return_period_upper"]]
    design = fitted.design(10, periods.to_numpy().ravel(), years=2800).set_index(["method", "return_period"])
    for method, (lower, upper) in periods.iterrows():
        # The curves are read between points, on simulated years.
        assert design["upper_mm"][method, lower] == pytest.approx(90, rel=0.01)
        assert design["lower_mm"][method, upper] == pytest.approx(90, rel=0.01)


def test_beyond_the_simulated_years_it_says_more_than(fitted):
    table = fitted.return_period([1, 2000], 10, years=2000, confidence=None).set_index("amount_mm")
    assert np.isinf(table["return_period"][2000.0]).all()
    assert (table["more_than"][2000.0] == 200).all()
    assert table["return_period"][1.0].to_numpy() == pytest.approx(1, abs=0.001)


def test_inches_and_a_changed_climate(catchment):
    options = {"years": 2000, "confidence": None}
    today = catchment.return_period("4in", **options, output_units="in")
    assert today["amount_mm"].tolist() == pytest.approx([101.6] * 12)
    assert today["amount_in"].tolist() == pytest.approx([4] * 12)
    wetter = catchment.return_period(101.6, **options, change=wg.ClimateChange(mean_percent=15))
    assert wetter["station"].tolist() == [*catchment.record.ids, "areal"]
    assert (wetter["return_period"].to_numpy() < today["return_period"][today["method"] == "simulation"]).all()


@pytest.mark.parametrize("amount", [0, -5, np.nan, "6 feet", [], None])
def test_what_is_no_amount_is_refused(fitted, amount):
    with pytest.raises(wg.InputError, match="amount"):
        fitted.return_period(amount)


def test_the_largest_events_are_the_records_and_do_not_overlap(fitted):
    events = fitted.largest_events(3, 6, years=3000, confidence=None)
    rain, maxima = fitted.record.to_pandas().iloc[:, 0], fitted.maxima(3, years=3000).to_numpy()
    assert events["amount_mm"][0] == pytest.approx(rain.rolling(3).sum().max())
    assert events["amount_mm"].is_monotonic_decreasing
    assert np.diff(np.sort(events["first"].to_numpy(dtype="datetime64[D]"))).min() > np.timedelta64(3, "D")
    for event in events.itertuples():
        assert event.amount_mm == pytest.approx(rain[event.first : event.last].sum())
        assert event.return_period == pytest.approx(3001 / (maxima >= event.amount_mm - 1e-4).sum())
