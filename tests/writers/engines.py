"""The smallest models with which the engines read our files."""

import re
import subprocess

import pandas as pd


def swmm_model(file, name, interval, end_year):
    """Write model.inp beside a rain file that starts in 2095."""
    model = file.with_name("model.inp")
    model.write_text(f"""
        [OPTIONS]
        FLOW_UNITS CMS
        START_DATE 01/01/2095
        END_DATE 01/01/{end_year}
        IGNORE_ROUTING YES
        REPORT_STEP 24:00:00
        WET_STEP 01:00:00
        DRY_STEP 01:00:00
        [RAINGAGES]
        gauge VOLUME {interval} 1.0 FILE "{file}" {name} MM
        [SUBCATCHMENTS]
        area gauge outlet 1 100 100 1 0
        [SUBAREAS]
        area 0.01 0.1 0 0 100 OUTLET
        [INFILTRATION]
        area 3 0.5 4 7 0
        [OUTFALLS]
        outlet 0 FREE
    """)
    return model


def run_raven(folder, start, days, step):
    """The forcing that Raven takes from model.rvt at the ridge gauge, with the .rvi lines that the file asks for."""
    asked = "\n".join(re.findall("# The .rvi file needs (.*)", (folder / "model.rvt").read_text()))
    files = {
        "rvi": f""":StartDate {start}
            :Duration {days}
            :TimeStep {step}
            :SoilModel SOIL_ONE_LAYER
            :Routing ROUTE_NONE
            :CatchmentRoute ROUTE_DUMP
            :Evaporation PET_DATA
            :OW_Evaporation PET_NONE
            :RainSnowFraction RAINSNOW_DINGMAN
            :InterpolationMethod INTERP_NEAREST_NEIGHBOR
            {asked}
            :HydrologicProcesses
            :Precipitation PRECIP_RAVEN ATMOS_PRECIP MULTIPLE
            :EndHydrologicProcesses
            :WriteForcingFunctions""",
        "rvh": """:SubBasins
            :Attributes NAME DOWNSTREAM_ID PROFILE REACH_LENGTH GAUGED
            :Units none none none km none
            1 basin -1 NONE 1 1
            :EndSubBasins
            :HRUs
            :Attributes AREA ELEVATION LATITUDE LONGITUDE BASIN_ID LAND_USE_CLASS VEG_CLASS SOIL_PROFILE AQUIFER_PROFILE TERRAIN_CLASS SLOPE ASPECT
            :Units km2 m deg deg none none none none none none deg deg
            1 10 640 50.1 8.2 1 land grass profile [NONE] [NONE] 0 0
            :EndHRUs""",  # noqa: E501
        "rvp": """:SoilClasses
            :Attributes
            :Units
            soil
            :EndSoilClasses
            :SoilProfiles
            profile 1 soil 1.0
            :EndSoilProfiles
            :VegetationClasses
            :Attributes MAX_HT MAX_LAI MAX_LEAF_COND
            :Units m none mm_per_s
            grass 0 0 0
            :EndVegetationClasses
            :LandUseClasses
            :Attributes IMPERM FOREST_COV
            :Units frac frac
            land 0 0
            :EndLandUseClasses
            :GlobalParameter RAINSNOW_TEMP 0
            :GlobalParameter RAINSNOW_DELTA 1""",
        "rvc": "",
    }
    for extension, text in files.items():
        (folder / f"model.{extension}").write_text(text + "\n")
    subprocess.run(["raven", "model", "-o", "out/"], cwd=folder, check=True, capture_output=True)
    # Raven exits with 0 even after an error.
    assert "ERROR" not in (folder / "out/Raven_errors.txt").read_text()
    received = pd.read_csv(folder / "out/ForcingFunctions.csv", skipinitialspace=True, index_col=False)
    # Raven 3.6 prints the first step twice.
    return received.tail(days * (1 if step == "1.0" else 24))
