import errno
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from weathergen import OutputError
from weathergen.system import files, paths
from weathergen.system.drafts import STAGING_PREFIX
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
    with staged(tmp_path, overwrite=True, folder=True) as draft:
        draft.mkdir()
        (draft / "pcp.cli").write_text("new")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["file.cio", "pcp.cli"]


@given(st.lists(st.text(max_size=40) | st.sampled_from(["a", "A", "a_2", "NUL", "..", "../x", "=1+1"]), max_size=15))
def test_safe_names_are_safe_and_distinct(names):
    safe = safe_names(names, length=12)
    assert len({name.lower() for name in safe}) == len(names)
    assert all(re.fullmatch(r"[A-Za-z0-9][\w+.-]{0,11}", name) and name.upper() != "NUL" for name in safe)


def test_the_next_write_clears_the_drafts_of_dead_processes_only(tmp_path):
    code = """if True:
        import sys
        from weathergen.system.files import staged
        with staged(sys.argv[1], overwrite=False) as draft:
            draft.write_text("half")
            print(flush=True)
            sys.stdin.read()
    """
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    dead, live = (subprocess.Popen([sys.executable, "-c", code, tmp_path / name], **pipes) for name in ("dead", "live"))
    with dead, live:
        assert dead.stdout.readline() + live.stdout.readline()
        dead.kill()
        dead.wait()
        for name in ("old", "young"):  # as version 0.1.0 made them, without a lock
            (tmp_path / f"{STAGING_PREFIX}{name}").mkdir()
        os.utime(tmp_path / f"{STAGING_PREFIX}old", (0, 0))
        with staged(tmp_path / "next", overwrite=False) as draft:
            draft.touch()
    assert live.returncode == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == [f"{STAGING_PREFIX}young", "live", "next"]


@pytest.fixture
def in_use(monkeypatch):
    """As on Windows: a file cannot be moved or replaced for as many tries as this dictionary gives its path."""
    refusals, replace = {}, Path.replace

    def guarded(source, target):
        for path in (source, target):
            if refusals.get(path, 0) > 0:
                refusals[path] -= 1
                raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(paths, "WINDOWS", True)
    monkeypatch.setattr(files, "_WAITS", (0, 0))
    monkeypatch.setattr(Path, "replace", guarded)
    return refusals


@pytest.mark.parametrize(("tries", "expected"), [(2, "new"), (99, "old")])
def test_a_file_in_use_is_waited_for_and_never_leaves_a_mixed_folder(tmp_path, in_use, tries, expected):
    for name in "abc":
        (tmp_path / name).write_text("old")
    in_use[tmp_path / "b"] = tries

    def write():
        with staged(tmp_path, overwrite=True, folder=True) as draft:
            draft.mkdir()
            for name in "abc":
                (draft / name).write_text("new")

    if expected == "new":
        write()
    else:
        with pytest.raises(OutputError, match="open in another program"):
            write()
    assert [path.read_text() for path in tmp_path.iterdir()] == [expected] * 3
