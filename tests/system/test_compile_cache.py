"""The cache of compiled code, tried in fresh processes on a copy of the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import weathergen as wg

pytestmark = pytest.mark.slow

# The kernel takes its function from a second file, and that its constant from a third.
MODULES = {
    "constant": "FACTOR = 2\n",
    "helper": """
from weathergen.constant import FACTOR
from weathergen.system.kernels import inner

@inner
def scaled(x):
    return FACTOR * x
""",
    "probe": """
from weathergen.helper import scaled
from weathergen.system.kernels import kernel

@kernel
def answer(x):
    return scaled(x)
""",
}
RUN = """
from numba.core import event
from weathergen.probe import answer

with event.install_recorder("numba:compile") as compiled:
    print(answer(21), "compiled" if compiled.buffer else "loaded")
"""


@pytest.fixture
def package(tmp_path):
    copy = tmp_path / "site/weathergen"
    shutil.copytree(Path(wg.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    for name, source in MODULES.items():
        (copy / f"{name}.py").write_text(source)
    return copy


@pytest.fixture
def run(package, tmp_path):
    def in_new_process(before="", **environment):
        kept = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA", "XDG", "HOME"))}
        environment = kept | {"PYTHONPATH": str(package.parent), "PYTHONDONTWRITEBYTECODE": "1"} | environment
        command = [sys.executable, "-c", before + RUN]
        result = subprocess.run(command, capture_output=True, text=True, env=environment, cwd=tmp_path)
        assert result.returncode == 0, result.stderr
        return result.stdout.strip()

    return in_new_process


def test_a_change_in_any_imported_file_or_the_version_compiles_again(package, run):
    assert run() == "42 compiled"
    (package / "generator.py").write_text("# The kernel does not depend on this file.")
    assert run() == "42 loaded"
    (package / "constant.py").write_text("FACTOR = 3\n")
    assert run() == "63 compiled"
    (package / "version.py").write_text('__version__ = "99"\n')
    assert run() == "63 compiled"
    assert len(list(package.glob("__pycache__/*.nbc"))) == 1


def test_a_process_that_is_open_during_an_upgrade_leaves_no_old_code_behind(package, run):
    upgrade = f"import weathergen.helper; open({str(package / 'constant.py')!r}, 'w').write('FACTOR = 3')"
    assert run(upgrade) == "42 compiled"
    assert run() == "63 compiled"


def test_damaged_files_are_replaced(package, run):
    run()
    for pattern, damage in (("*.nbi", lambda data: data[:20]), ("*.nbc", lambda data: data.replace(b"ELF", b"FLE"))):
        (path,) = (package / "__pycache__").glob(pattern)
        path.write_bytes(damage(path.read_bytes()) + b"\0")
        assert run() == "42 compiled"
    assert run() == "42 loaded"


def test_it_runs_with_nowhere_to_cache_and_no_home(package, run, tmp_path):
    # Permissions do not bind root, so files stand where the folders would be.
    (package / "__pycache__").touch()
    blocked = str(package / "__pycache__/below")
    assert run(NUMBA_CACHE_DIR=blocked, HOME=blocked) == "42 compiled"
    if os.name == "posix":
        assert run("import pwd; pwd.getpwuid = {}.__getitem__") == "42 compiled"
        assert [path.name for path in tmp_path.iterdir()] == ["site"]


@pytest.mark.skipif(os.name != "posix", reason="limits the size of files")
def test_it_runs_on_a_full_disk(run):
    assert run("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))") == "42 compiled"
    assert run() == "42 compiled"
