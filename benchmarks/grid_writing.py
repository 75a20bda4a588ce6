"""Time and memory of writing many cells, by station and on the grid: `python benchmarks/grid_writing.py`.

Each figure is of a fresh process that loads a saved model, and covers the simulating and writing alone. The largest
file takes some 2 GB of the temporary folder.
"""

import json
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import psutil
from grids import write_grid
from shared import print_table

import weathergen as wg

# The side of the grid, and the years to write.
SIZES = [(25, 100), (50, 100), (50, 1000)]
LAYOUTS = ("station", "grid")


def measure(model, years, layout):
    """Write a run, and return its processor seconds, the most memory in use meanwhile, and the file's bytes."""
    generator, path, process = wg.load(model), Path(model).with_name("out.nc"), psutil.Process()
    wg.write(generator.stream(1, seed=1, layout=layout), path)  # loads the compiled code
    path.unlink()
    memory, start = [], time.process_time()
    run = generator.stream(years, seed=1, threads=2, layout=layout)
    wg.write(run, path, progress=lambda done: memory.append(process.memory_info().rss))
    seconds, size = time.process_time() - start, path.stat().st_size
    path.unlink()
    return seconds, max(memory), size


def main():
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        for side, years in SIZES:
            model = Path(folder, f"{side}.model.nc")
            if not model.exists():
                wg.Generator().fit(write_grid(Path(folder, f"{side}.nc"), side, years=10)).save(model)
            for layout in LAYOUTS:
                printed = subprocess.check_output([sys.executable, __file__, model, str(years), layout])
                seconds, memory, size = json.loads(printed)
                each = seconds / (side**2 * years * 365.25) * 1e9
                figures = f"{seconds:.1f}", f"{each:.0f}", f"{memory / 1e6:.0f}", f"{size / 1e6:,.0f}"
                lines.append([f"{side**2:,}", f"{years:,}", layout, *figures])
    print_table(["cells", "years", "layout", "processor s", "ns per cell-day", "memory, MB", "file, MB"], lines)


if __name__ == "__main__":
    warnings.simplefilter("ignore", wg.WeathergenWarning)
    if len(sys.argv) > 1:
        print(json.dumps(measure(sys.argv[1], int(sys.argv[2]), sys.argv[3])))
    else:
        main()
