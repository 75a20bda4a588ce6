"""A real scheduler and worker processes on loopback."""

import json
import os
import signal

import pandas as pd
import pytest
import xarray as xr
from dask.distributed import Client, LocalCluster

import weathergen as wg

STUDY = """
seed = 1
years = 200
realizations = 2
record = { example = "catchment", separately = true }
generator = { variables = [] }
output = { realizations_per_file = 1 }
design = { return_periods = [20], years = 2000 }
grid = { mean_percent = [-10, 10], warming_degrees = [1, 2] }
"""


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster, set_as_default=False) as connection:
        yield connection


@pytest.mark.slow
def test_a_study_survives_a_killed_worker_with_the_results_of_a_local_run(client, tmp_path):
    (tmp_path / "study.toml").write_text(STUDY)
    victims = [next(iter(client.run(os.getpid).values()))]

    def kill(done):
        if victims:
            os.kill(victims.pop(), signal.SIGKILL)

    remote = wg.run(tmp_path / "study.toml", folder=tmp_path / "remote", scheduler=client, progress=kill)
    local = wg.run(tmp_path / "study.toml", folder=tmp_path / "local")
    assert not victims
    pd.testing.assert_frame_equal(remote.design, local.design, check_exact=True)
    names = [sorted(path.relative_to(run.folder) for path in run.folder.rglob("*")) for run in (remote, local)]
    assert names[0] == names[1]
    series = [name for name in names[0] if name.suffix == ".nc"]
    assert len(series) == 3 * 5 * 2
    for name in series:
        with wg.open_dataset(remote.folder / name) as one, wg.open_dataset(local.folder / name) as other:
            xr.testing.assert_identical(one, other)


@pytest.mark.parametrize("command", [["design", "--separately", "--no-interval"], ["tail"]], ids=lambda c: c[0])
@pytest.mark.slow
def test_batches_give_the_same_on_a_cluster_and_outlast_a_bad_station(client, cli, catchment, tmp_path, command):
    catchment.record.to_pandas().assign(dry=0.0).to_csv(tmp_path / "gauges.csv")
    arguments = [*command, tmp_path / "gauges.csv", "--seed", 1, "--json"]
    local, remote = cli(*arguments), cli(*arguments, "--scheduler", client.scheduler.address)
    assert json.loads(remote.out) == json.loads(local.out)
    assert "example_plain" in remote.out
    assert "dry" in remote.err


def test_a_malformed_address_is_a_users_mistake(cli, gauge_file):
    result = cli("design", gauge_file, "--separately", "--scheduler", "nonsense://127.0.0.1")
    assert result.code == 2
    assert "Cannot reach a Dask scheduler" in result.err
