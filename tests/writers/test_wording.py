import pytest

from weathergen.records.rounding import chance, depth, estimated_years


@pytest.mark.parametrize(
    ("mm", "units", "text"),
    [
        (184.62, "mm", "185"),
        (48.3, "mm", "48"),
        (9.96, "mm", "10"),
        (2.24, "mm", "2.2"),
        (0.01, "mm", "0.0"),
        (1643.2, "mm", "1,640"),
        (138.9, "in", "5.47"),
        (400, "in", "15.7"),
        (float("nan"), "mm", ""),
    ],
)
def test_amounts_keep_the_digits_that_mean_something(mm, units, text):
    assert depth(mm, units) == text


def test_return_periods_and_chances_are_rounded():
    assert [estimated_years(years) for years in (1.04, 37.2, 1234)] == ["1.0", "37", "1,200"]
    assert [chance(p) for p in (0.999, 0.632, 0.1, 0.01, 0.00002)] == [">99%", "63%", "10%", "1%", "0.002%"]
