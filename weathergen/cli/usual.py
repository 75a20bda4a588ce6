"""What each command's `--help` shows: the options that most users need, and two examples."""

from typing import NamedTuple


class Usual(NamedTuple):
    """A command's usual flags, in the order shown, or None if it has so few that all are shown; and its examples."""

    flags: tuple[str, ...] | None
    examples: tuple[str, str]


_READING = ("--station", "--column", "--units")
_CLIMATE = ("--as-of", "--pathway")
_TABLE = ("--duration", "--return-period", "--aep", "--season")

USUAL = {
    "demo": Usual(None, ("weathergen demo", "weathergen demo -o demo")),
    "inspect": Usual(
        ("--output", "--plot", *_READING, "--period", "--missing", "--date-order", "--sheet", "--json"),
        ("weathergen inspect rain.csv", "weathergen inspect rain.csv --units mm -o record.html"),
    ),
    "design": Usual(
        (*_TABLE, "--grid", "--amount", *_CLIMATE, "--output", "--plot", "--output-units", "--interval", *_READING),
        (
            "weathergen design rain.csv --duration 1,3,10 --aep 1 --season oct-mar",
            "weathergen design rain.csv --grid --as-of 2050 --pathway ssp245 -o memo.html",
        ),
    ),
    "storms": Usual(
        (*_TABLE, "--count", "--lead", *_CLIMATE, "--output", "--format", "--plot", *_READING),
        (
            "weathergen storms rain.csv --duration 3 --return-period 100 -o storms.csv",
            "weathergen storms rain.csv --aep 2 --season DJF --plot storms.png",
        ),
    ),
    "droughts": Usual(
        (*_TABLE, "--window", *_CLIMATE, "--output", "--plot", "--output-units", "--interval", *_READING),
        (
            "weathergen droughts rain.csv --duration 90,365 --return-period 20,50",
            "weathergen droughts rain.csv --season oct-sep --window season -o dry.csv",
        ),
    ),
    "simulate": Usual(
        ("--output", "--years", "--realizations", "--seed", "--format", "--layout", "--pet", *_CLIMATE, *_READING),
        (
            "weathergen simulate rain.csv --years 10000 --seed 1 -o rain.nc",
            "weathergen simulate rain.csv --years 100 --format swmm -o rain.dat",
        ),
    ),
    "fit": Usual(
        ("--output", "--model", "--tail", "--region", "--hourly", *_READING, "--period"),
        ("weathergen fit rain.csv -o model.nc", "weathergen fit rain.csv --period 1991: -o recent.nc"),
    ),
    "validate": Usual(
        ("--output", "--season", "--compare", "--samples", *_READING, "--json"),
        ("weathergen validate rain.csv -o report.html", "weathergen validate rain.csv --compare bootstrap"),
    ),
    "tail": Usual(
        (*_TABLE[1:], "--method", "--threshold", "--compare", "--output", "--plot", *_READING),
        ("weathergen tail rain.csv --plot tail.png", "weathergen tail rain.csv --threshold 20 --return-period 10,100"),
    ),
    "run": Usual(None, ("weathergen run study.toml --dry-run", "weathergen run study.toml -o results")),
    "app": Usual(None, ("weathergen app", "weathergen app --no-browser --port 8000")),
}
