"""What the examples in docstrings can count on."""

from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest

import weathergen as wg

# The page is an extra.
collect_ignore = [] if find_spec("shiny") else ["weathergen/app", "tests/app"]


@pytest.fixture(autouse=True)
def _examples(request):
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("doctest_namespace").update(wg=wg, np=np, pd=pd)
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
