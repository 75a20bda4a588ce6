import json
import os
import subprocess
import sys

import pytest

import weathergen as wg
from weathergen.cli.compiling import compile_simulation
from weathergen.design import maxima
from weathergen.models.resampling import chain


def test_the_second_process_compiles_for_the_types_that_a_design_uses():
    wg.Generator().fit(wg.example_record()).design(1, 10, years=300, confidence=None)
    used = [list(kernel.signatures) for kernel in (chain._advance, maxima._maxima)]
    compile_simulation()
    assert [kernel.signatures for kernel in (chain._advance, maxima._maxima)] == used


@pytest.mark.slow
def test_only_the_first_run_compiles_and_the_second_gives_the_same_numbers(tmp_path):
    wg.example_record().to_pandas().to_csv(tmp_path / "rain.csv", header=["precip_mm"])
    command = [sys.executable, "-m", "weathergen", "design", tmp_path / "rain.csv", "--no-interval", "--json"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first, second = (subprocess.run(command, capture_output=True, text=True, env=environment) for _ in range(2))
    assert "Compiling" in first.stderr
    assert "Compiling" not in second.stderr
    assert json.loads(first.stdout) == json.loads(second.stdout)
