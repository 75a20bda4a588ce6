"""What a refusal shows of the file."""

import pytest

import weathergen as wg


def test_the_first_rows_are_shown_whatever_the_file_is_called(tmp_path):
    path = tmp_path / "comma_delimited.csv"
    path.write_text("date,rain\n2001-01-01,1\nsoon,2\n2001-01-03,0\n")
    with pytest.raises(wg.InputError, match="line 2: 2001-01-01 \\| 1"):
        wg.read(path)
