import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from weathergen.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real records."""
    folder = os.environ.get("WEATHERGEN_DATA")
    if not folder:
        pytest.skip("needs real records: set WEATHERGEN_DATA")
    return Path(folder).resolve()


@pytest.fixture
def cli(capsys):
    """Run a command in this process; gives its exit `code`, `out` and `err`."""

    def run(*args):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(arg) for arg in args])
        printed = capsys.readouterr()
        return SimpleNamespace(code=stop.value.code, out=printed.out, err=printed.err)

    return run
