import warnings

import numpy as np
import pandas as pd
import pytest

import weathergen as wg


@pytest.fixture(autouse=True)
def _quiet():
    """Notices are checked in `record.source.notes`. Any other warning is a fault."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", wg.Notice)
        yield


@pytest.fixture
def save(tmp_path):
    def write(content, name="gauge.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(save):
    """Read text or bytes as a file."""
    return lambda content, name="gauge.csv", **options: wg.read(save(content, name), **options)


@pytest.fixture(scope="session")
def rain():
    """Three years of daily mm."""
    days = pd.date_range("1999-01-01", "2001-12-31", name="date")
    rng = np.random.default_rng(1)
    return pd.Series(np.round(rng.gamma(0.7, 8, len(days)) * (rng.random(len(days)) < 0.45), 1), days, name="rain_mm")
