"""`weathergen design`: the amounts for given return periods, or the return periods of given amounts."""

from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from weathergen.cli import options as shared
from weathergen.cli.climate import Climate, climate_change
from weathergen.cli.generating import FilesOrModel, Generating, fit_or_load, prepare_fit
from weathergen.cli.groups import Flags, Given, with_groups
from weathergen.cli.outputs import Outputs
from weathergen.cli.terminal import progress_bar
from weathergen.design.amounts.options import DesignOptions, GridOptions
from weathergen.design.rarity.options import RarityOptions
from weathergen.errors import InputError, held_back, notify

if TYPE_CHECKING:
    from weathergen.generator import Generator

_EVENTS_BESIDE_AN_AMOUNT = 5


@with_groups
def design(
    files: FilesOrModel,
    *,
    asked: Annotated[Given, Flags(DesignOptions)],
    rarity: Annotated[Given, Flags(RarityOptions)],
    depths: Annotated[Given, Flags(GridOptions)],
    shown: shared.OutputUnits,
    climate: Climate,
    interval: shared.Interval = True,
    separately: Annotated[bool, typer.Option("--separately", help="Fit a separate generator to each station.")] = False,
    output: shared.ReportOutput = None,
    plot: shared.Plot = None,
    seed: shared.FixedSeed = None,
    threads: shared.Threads = None,
    scheduler: shared.Scheduler = None,
    overwrite: shared.Overwrite = False,
    as_json: shared.Json = False,
    reading: shared.Reading,
    options: Generating,
) -> None:
    """Rainfall totals that are exceeded once in a return period, with intervals; or how rare an amount is."""
    from weathergen.studies.batch import design_each

    outputs = Outputs(output, plot, shared.units_of(shown), GridOptions(**depths).intensity, overwrite, as_json)
    if separately and ("weights" in asked or outputs.needs_curve):
        raise InputError("--weights, --plot and a memo need one generator for all stations. Leave out --separately.")
    if scheduler and not separately:
        raise InputError("--scheduler spreads stations over a cluster, so it needs --separately.")
    request = DesignOptions(**shared.with_interval(asked, interval))
    if request.design_life and climate.keys() & {"pathway", "warming_curve"} and "global_warming" not in climate:
        from weathergen.climate.global_warming import TODAY

        climate = {"as_of": TODAY} | climate  # a life starts today, unless a year is given
    run: Given = {"seed": seed, "threads": threads, "change": climate_change(climate), "output_units": outputs.units}
    if rarity:
        _check_rarity_options(asked, outputs, separately)
        _answer_rarity(RarityOptions(**rarity), request, run, outputs, fit_or_load(files, reading, options))
        return
    if outputs.has_netcdf:
        from weathergen.writers.design_netcdf import check_duration_axis

        check_duration_axis(request.durations)
    record = None
    with progress_bar("Simulating") as progress:
        run |= {**vars(request), "progress": progress}
        if separately:
            generator, record, companions = prepare_fit(files, reading, options)
            run |= outputs.layout_for(asked, record)
            table = design_each(generator, record, scheduler=scheduler, **companions, **run)
        else:
            generator = fit_or_load(files, reading, options)
            run |= outputs.layout_for(asked, generator.record)
            table = generator.design(**run, curve=outputs.needs_curve)
    outputs.deliver(generator, table, record)


def _check_rarity_options(asked: Given, outputs: Outputs, separately: bool) -> None:
    """Refuse the options that cannot go with --amount or --events."""
    others = {
        "--return-period": "return_periods" in asked,
        "--aep": "aep" in asked,
        "--grid": asked.get("grid"),
        "--series partial": asked.get("series") == "partial",
        "--design-life": "design_life" in asked,
        "--intensity": outputs.intensity,
        "--plot": outputs.plot,
        "a memo": outputs.has_memo,
        "NetCDF": outputs.has_netcdf,
        "--separately": separately,
    }
    if given := [name for name, is_given in others.items() if is_given]:
        raise InputError(f"--amount and --events ask for return periods, so {given[0]} cannot go with them.")


def _answer_rarity(
    asked: RarityOptions, request: DesignOptions, run: Given, outputs: Outputs, generator: "Generator"
) -> None:
    """Work out the return periods of the amounts and of the record's largest events, and deliver them."""
    run = {**run, **{name: getattr(request, name) for name in ("season", "years", "weights", "layout")}}
    if outputs.units != "mm" and any(not amount.strip()[-1].isalpha() for amount in asked.amounts):
        notify("An --amount without a unit is in mm. Write inches as in --amount 6in.")
    amounts = events = None
    with progress_bar("Simulating") as progress:
        run |= {"confidence": request.confidence, "progress": progress}
        if asked.amounts:
            amounts = generator.return_period(asked.amounts, request.durations, window=request.window, **run)
        if asked.events:
            events = generator.largest_events(request.durations, asked.events, **run)
        elif generator.record and request.window == "moving":
            # A few events, not asked for, put the amount in context. A season without rain has none.
            with held_back(), suppress(InputError):
                run["confidence"] = None
                events = generator.largest_events(request.durations, _EVENTS_BESIDE_AN_AMOUNT, **run)
    outputs.deliver_rarity(amounts, events)
