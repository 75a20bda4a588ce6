"""A stress test of 100 scenarios x 1,000 years on the Stuttgart record, on threads and on a local Dask cluster.

python benchmarks/study.py
"""

import json
import tempfile
import time
import warnings
from pathlib import Path

from dask.distributed import Client
from shared import data_folder, print_table

import weathergen as wg

STUDY = """
seed = 1
years = 1000
record = {{ files = {path} }}
design = {{ durations = [1, 10], return_periods = [100] }}
[grid]
mean_percent = [-25, -20, -15, -10, -5, 0, 5, 10, 15, 20]
warming_degrees = [0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5]
"""


def timed(study, **options):
    start = time.perf_counter()
    result = wg.run(study, **options)
    return time.perf_counter() - start, sum(path.stat().st_size for path in result.folder.glob("*.nc"))


def main():
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder, "study.toml")
        study.write_text(STUDY.format(path=json.dumps(str(data_folder().resolve() / "records/stuttgart_germany.csv"))))
        timed(study, years=10, overwrite=True)
        runs = {"2 threads": timed(study, threads=2, overwrite=True)}
        with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
            timed(study, years=10, scheduler=client, overwrite=True)
            runs["2 Dask workers"] = timed(study, scheduler=client, overwrite=True)
        runs["resuming a finished study"] = timed(study)
        study.write_text(study.read_text().replace("0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5", "2"))
        runs["10 scenarios, 2 threads"] = timed(study, threads=2, overwrite=True)
    base = runs["2 threads"][0]
    rows = [
        [name, f"{seconds:.1f}", f"{seconds / base:.2f}", f"{size / 1e6:.0f}"] for name, (seconds, size) in runs.items()
    ]
    print_table(["", "s", "against 2 threads", "NetCDF, MB"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", wg.WeathergenWarning)
    main()
