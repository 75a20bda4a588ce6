from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from weathergen import InputError
from weathergen.records.seasons import Season, day_number, divide_year, slot_of, slots_from

LEAP_YEAR = st.dates(date(2000, 1, 1), date(2000, 12, 31))


@given(LEAP_YEAR, LEAP_YEAR, st.sampled_from([1899, 1900, 1999, 2000, 2001]))
def test_bounds_agree_with_a_walk_through_the_calendar(first, last, year):
    low, high = (first.month, first.day), (last.month, last.day)
    days = [date(year, 1, 1) + timedelta(n) for n in range(731)]
    inside = [d for d in days if (year, *low) <= (d.year, d.month, d.day) <= (year + (high < low), *high)]
    start, end = Season.parse(f"{first:%m-%d}:{last:%m-%d}").bounds(np.array(year))
    assert list(range(start, end)) == [(d - date(1970, 1, 1)).days for d in inside]


@pytest.mark.parametrize("start", ["0001-01-01", "1969-12-25", "2369-12-01", "99999-02-01"])
def test_quick_slots_equal_computed_ones(start):
    dates = np.datetime64(start) + np.arange(2000)
    assert (slots_from(int(day_number(dates[0])), 2000) == slot_of(dates)).all()


@pytest.mark.parametrize("seasons", [1, 4, 24, 73, ["10-02:11-30", "12-01:01-29"], ["12-01:02-28", "03-01:05-31"]])
def test_a_division_covers_each_date_once(seasons):
    parts = divide_year(seasons)
    assert (np.sum([part.mask() for part in parts], axis=0) == 1).all()
    assert min(part.days for part in parts) > 0


@pytest.mark.parametrize("text", ["winter", "31-10:31-03", "02-30:03-01", "10-01", ""])
def test_a_malformed_season_is_refused(text):
    with pytest.raises(InputError, match="10-01:03-31"):
        Season.parse(text)


def test_overlapping_seasons_are_refused():
    with pytest.raises(InputError, match="overlap on 03-01"):
        divide_year(["10-01:03-31", "03-01:09-30"])
