import errno
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from weathergen import OutputError
from weathergen.system.files import staged
from weathergen.system.paths import safe_names


@pytest.mark.parametrize(
    ("failure", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space"), OutputError)]
)
def test_a_failure_leaves_the_older_file_and_nothing_else(tmp_path, failure, raised):
    path = tmp_path / "rain.csv"
    path.write_text("old")

    def fail():
        with staged(path, overwrite=True) as draft:
            draft.write_text("half")
            raise failure

    with pytest.raises(raised):
        fail()
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"


def test_a_folder_keeps_the_users_other_files(tmp_path):
    (tmp_path / "file.cio").write_text("mine")
    with staged(tmp_path, overwrite=True) as draft:
        draft.mkdir()
        (draft / "pcp.cli").write_text("new")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["file.cio", "pcp.cli"]


@given(st.lists(st.text(max_size=40) | st.sampled_from(["a", "A", "a_2", "NUL", "..", "../x", "=1+1"]), max_size=15))
def test_safe_names_are_safe_and_distinct(names):
    safe = safe_names(names, length=12)
    assert len({name.lower() for name in safe}) == len(names)
    assert all(re.fullmatch(r"[A-Za-z0-9][\w+.-]{0,11}", name) and name.upper() != "NUL" for name in safe)
