import json
import os
import subprocess
import sys

import pytest

import weathergen as wg


@pytest.mark.slow
def test_only_the_first_run_compiles_and_the_second_gives_the_same_numbers(tmp_path):
    wg.example_record().to_pandas().to_csv(tmp_path / "rain.csv", header=["precip_mm"])
    command = [sys.executable, "-m", "weathergen", "design", tmp_path / "rain.csv", "--no-interval", "--json"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first, second = (subprocess.run(command, capture_output=True, text=True, env=environment) for _ in range(2))
    assert "Compiling" in first.stderr
    assert "Compiling" not in second.stderr
    assert json.loads(first.stdout) == json.loads(second.stdout)
