"""How much the flood varies between storms of equal total, in the SWMM engine.

    pip install pyswmm
    python storm_floods.py RECORD [PICTURE.png]

The catchment is made up: 20 square kilometres of soil that dries out in two weeks, above a reservoir with a weir.
"""

import json
import sys
import tempfile
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from pyswmm import Links, Simulation

import weathergen as wg

DURATION, LEAD, AFTER = 5, 30, 4
MODEL = """
[OPTIONS]
FLOW_UNITS CMS
INFILTRATION CURVE_NUMBER
FLOW_ROUTING KINWAVE
START_DATE {start:%m/%d/%Y}
END_DATE {end:%m/%d/%Y}
WET_STEP 00:15:00
DRY_STEP 01:00:00
ROUTING_STEP 00:05:00
REPORT_STEP 01:00:00
[RAINGAGES]
gauge VOLUME 24:00 1.0 FILE "{rain}" {station} MM
[SUBCATCHMENTS]
hills gauge reservoir 2000 5 8000 5 0
[SUBAREAS]
hills 0.015 0.3 1 5 25 OUTLET
[INFILTRATION]
hills 70 0 14
[STORAGE]
reservoir 0 20 0 FUNCTIONAL 0 0 400000
[OUTFALLS]
river 0 FREE
[WEIRS]
weir reservoir river TRANSVERSE 0 1.7
[XSECTIONS]
weir RECT_OPEN 20 4 0 0
"""


def outflow(folder, storm, station):
    """Cubic metres per second, by days since the storm began."""
    start, begins = pd.Timestamp(storm["first_day"]), pd.Timestamp(storm["storm_starts"])
    rain, end = folder / f"r{storm['realization']:03d}.dat", begins + pd.Timedelta(days=DURATION + AFTER)
    model = folder / "model.inp"
    model.write_text(MODEL.format(start=start, end=end, rain=rain, station=station))
    with Simulation(str(model)) as run:
        run.step_advance(3600)
        weir = Links(run)["weir"]
        flow = pd.Series({(run.current_time - begins) / pd.Timedelta(days=1): weir.flow for _ in run})
    return flow[flow.index >= 0]


def main(path, picture=None):
    storms = wg.Generator().fit(wg.read(path)).storms(DURATION, 100, count=10, lead=LEAD, scale=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "storms")
        wg.write(storms, folder, format="swmm")
        about = json.loads((folder / "weathergen.json").read_text())
        station = next(iter(about["station_names"].values()))
        flows = [outflow(folder, storm, station) for storm in about["storms"]]

    table = wg.storm_table(storms).assign(peak_flow=[flow.max() for flow in flows])
    print(table[["storm", "total_mm", "pattern", "antecedent", "peak_flow"]].round(1).to_string(index=False))
    low, middle, high = table["peak_flow"].quantile([0, 0.5, 1])
    print(f"Peak outflow: {low:.1f} to {high:.1f} m3/s, median {middle:.1f}")
    if picture:
        rain, river = Figure(figsize=(10, 3.8), layout="constrained").subplots(1, 2)
        wg.plots.storms(storms, ax=rain)
        for flow, line in zip(flows, rain.lines, strict=False):
            river.plot(flow, color=line.get_color())
        river.set(xlabel="days since the storm began", ylabel="outflow (m³/s)", title="The floods they make")
        river.spines[["top", "right"]].set_visible(False)
        river.figure.savefig(picture, dpi=100)


if __name__ == "__main__":
    main(*sys.argv[1:])
