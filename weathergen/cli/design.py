"""`weathergen design`."""

from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from weathergen.cli import options as shared
from weathergen.cli.generating import FilesOrModel, Generating, changed, fitted, unfitted
from weathergen.cli.groups import Flags, Given, with_groups
from weathergen.cli.handing_in import Outputs
from weathergen.cli.terminal import print_rows, progress_bar
from weathergen.design.amounts.options import DesignOptions, GridOptions
from weathergen.design.rarity.options import RarityOptions
from weathergen.errors import InputError, held_back, notify
from weathergen.writers.tables import write_table

if TYPE_CHECKING:
    from weathergen.generator import Generator

_EVENTS_BESIDE_AN_AMOUNT = 5


@with_groups
def design(
    files: FilesOrModel,
    *,
    asked: Annotated[Given, Flags(DesignOptions)],
    rarity: Annotated[Given, Flags(RarityOptions)],
    layout: Annotated[Given, Flags(GridOptions)],
    shown: shared.OutputUnits,
    changes: shared.Changes = None,
    interval: shared.Interval = True,
    separately: Annotated[bool, typer.Option("--separately", help="Give each station a generator of its own.")] = False,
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

    outputs = Outputs(output, plot, shared.units_of(shown), GridOptions(**layout).intensity, overwrite, as_json)
    if separately and ("weights" in asked or plot or outputs.has_memo):
        raise InputError("--weights, --plot and a memo need one generator for all stations. Leave out --separately.")
    if scheduler and not separately:
        raise InputError("--scheduler spreads stations over a cluster, so it needs --separately.")
    if not interval or asked.get("confidence") == 0:
        asked["confidence"] = None
    request = DesignOptions(**asked)
    run: Given = {"seed": seed, "threads": threads, "change": changed(changes), "output_units": outputs.units}
    if rarity:
        _check_rarity(asked, outputs, separately)
        _rarity(RarityOptions(**rarity), request, run, outputs, fitted(files, reading, options))
        return
    record = None
    with progress_bar("Simulating") as progress:
        run |= {**vars(request), "progress": progress}
        if separately:
            generator, record, companions = unfitted(files, reading, options)
            table = design_each(generator, record, scheduler=scheduler, **companions, **run)
        else:
            generator = fitted(files, reading, options)
            table = generator.design(**run, curve=bool(plot) or outputs.has_memo)
    outputs.deliver(generator, table, record)


def _check_rarity(asked: Given, outputs: Outputs, separately: bool) -> None:
    others = {
        "--return-period": "return_periods" in asked,
        "--grid": asked.get("grid"),
        "--series partial": asked.get("series") == "partial",
        "--intensity": outputs.intensity,
        "--plot": outputs.plot,
        "a memo": outputs.has_memo,
        "--separately": separately,
    }
    if given := [name for name, is_given in others.items() if is_given]:
        raise InputError(f"--amount and --events ask for return periods, so {given[0]} cannot go with them.")


def _rarity(asked: RarityOptions, request: DesignOptions, run: Given, outputs: Outputs, generator: "Generator") -> None:
    """The rarity of the amounts with the record's largest events beside it, or those events alone."""
    from weathergen.cli.answers import print_events, print_rarity

    run = {**run, "season": request.season, "years": request.years, "weights": request.weights}
    if outputs.units != "mm" and any(not amount.strip()[-1].isalpha() for amount in asked.amounts):
        notify("An --amount without a unit is in mm. Write inches as in --amount 6in.")
    table = events = None
    with progress_bar("Simulating") as progress:
        run |= {"confidence": request.confidence, "progress": progress}
        if asked.amounts:
            table = generator.return_period(asked.amounts, request.durations, window=request.window, **run)
        if asked.events:
            events = generator.largest_events(request.durations, asked.events, **run)
        elif generator.record and request.window == "moving":
            with held_back(), suppress(InputError):  # a season may never have had rain
                run["confidence"] = None
                events = generator.largest_events(request.durations, _EVENTS_BESIDE_AN_AMOUNT, **run)
    main = events if table is None else table
    assert main is not None
    if outputs.output:
        write_table(main, outputs.output, overwrite=outputs.overwrite)
    if outputs.as_json:
        print_rows(main, events=[] if events is None else events.to_dict("records"))
        return
    if table is not None:
        print_rarity(table, outputs.units)
        print()
    if events is not None:
        print_events(events, outputs.units, footer=table is None)
