"""Area weights in the areal mean of a grid."""

import numpy as np
import pytest

import weathergen as wg

QUICK = {"years": 200, "confidence": None}
COSINES = np.cos(np.radians([60] * 3 + [50] * 4 + [40] * 4))
QUESTIONS = {
    "design": lambda generator, **given: generator.design(2, 5, **QUICK, **given),
    "return_period": lambda generator, **given: generator.return_period(100, 2, **QUICK, **given),
    "largest_events": lambda generator, **given: generator.largest_events(2, 1, **QUICK, **given),
    "droughts": lambda generator, **given: generator.droughts(90, 5, **QUICK, **given),
}


@pytest.mark.parametrize("ask", QUESTIONS.values(), ids=QUESTIONS)
def test_cells_count_by_area_only_where_that_is_asked_for(gridded, ask):
    by_area = COSINES / COSINES.sum()
    assert ask(gridded).attrs["weights"] == [1 / 11] * 11
    assert ask(gridded, layout="grid").attrs["weights"] == pytest.approx(by_area)
    assert ask(gridded, weights="area").attrs["weights"] == pytest.approx(by_area)
    assert ask(gridded, layout="grid", weights="equal").attrs["weights"] == [1 / 11] * 11


def test_the_wettest_day_over_the_area_is_the_area_weighted_mean(gridded):
    events = gridded.largest_events(1, 1, layout="grid", **QUICK).set_index("station")
    expected = np.average(gridded.record.pr, axis=1, weights=COSINES).max()
    assert events.loc["areal", "amount_mm"] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"layout": "grid"}, "needs a record from gridded"),
        ({"weights": "area"}, "Only the cells"),
        ({"weights": "aera"}, "'area'"),
    ],
)
def test_gauges_have_no_areas(catchment, given, message):
    with pytest.raises(wg.InputError, match=message):
        catchment.design(**given)
