import numpy as np
import pytest

from weathergen import gpd
from weathergen.extremes.gpd.rounding import probabilities, recordable


@pytest.mark.parametrize("unit", [1, 1 / 25.4, 1 / 86_400])
@pytest.mark.parametrize("step", [0.01, 0.1, 0.2, 0.254, 1])
def test_one_step_in_any_unit_and_single_precision(daily, step, unit):
    found = gpd.detect_resolution(np.append(daily(step=step) * unit, np.nan).astype(np.float32))
    assert found.steps == pytest.approx((step * unit,), rel=1e-5)


@pytest.mark.parametrize("decimals", [1, 2, 3])
def test_inches_converted_to_mm(daily, decimals):
    assert gpd.detect_resolution(daily(step=0.254).round(decimals)).steps == pytest.approx((0.254,))


@pytest.mark.parametrize(
    "mixture", [{0.2: 0.3, 1: 0.4, 5: 0.3}, {0.1: 0.778, 0.2: 0.222}, {0.2: 0.3, 0.254: 0.7}, {0.1: 0.5, 0.5: 0.5}]
)
def test_known_mixtures(draw, mixture):
    found = gpd.detect_resolution(draw(0.2, 9, 20_000, mixture).round(1))
    assert found.steps == pytest.approx(tuple(mixture))
    # Nested steps are told apart by odd and even counts: a standard error of 1 / sqrt(n) for the 15,000 values used.
    assert found.shares == pytest.approx(tuple(mixture.values()), abs=4 / np.sqrt(15_000))
    assert found.step == found.steps[np.argmax(found.shares)]


def test_unrounded_and_empty_data_have_no_step(daily):
    for values in (daily(step=None), np.zeros(100), [], [np.nan], [1.0, 2.0]):
        assert gpd.detect_resolution(values).step is None
    assert str(gpd.Resolution()) == "not rounded"
    assert str(gpd.Resolution((0.1, 1), (0.25, 0.75))) == "1 (75%), 0.1 (25%)"


@pytest.mark.parametrize("threshold", [0, 2.0, 4.85, 6.3])
@pytest.mark.parametrize(
    "resolution",
    [
        gpd.Resolution((0.254,), (1,), 0.1),
        gpd.Resolution((0.1, 0.254, 5), (0.2, 0.5, 0.3), 0.1),
        gpd.Resolution((0.2, 0.5), (0.5, 0.5)),
    ],
)
def test_recordable_values_share_out_all_probability_once(resolution, threshold):
    *each, whole = probabilities(recordable(threshold, 40, resolution)[1], 0.2, 9)
    assert sum(each) == pytest.approx(whole)


@pytest.mark.parametrize(
    ("name", "step"),
    [("fort_collins_usa", 0.254), ("milwaukee_usa", 0.254), ("stuttgart_germany", 0.1), ("san_martino_italy", 0.2)],
)
def test_real_gauges(data, name, step):
    rain = np.genfromtxt(data / "records" / f"{name}.csv", delimiter=",", skip_header=1, usecols=1)
    assert gpd.detect_resolution(rain).step == step
