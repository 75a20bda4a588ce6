"""`weathergen tail`."""

from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from weathergen.cli.groups import with_groups
from weathergen.cli.options import Files, Json, Overwrite, Reading, Scheduler, SeasonOption, Seed, Threads
from weathergen.cli.terminal import number, plain, print_json, print_table, progress_bar, say
from weathergen.errors import InputError, check_between
from weathergen.system.files import check_target, staged
from weathergen.system.options import numbers
from weathergen.system.paths import safe_names
from weathergen.version import __version__

if TYPE_CHECKING:
    from weathergen.tail_analysis.station import TailAnalysis

_METHOD = (
    "mtm, or above one threshold: censored, ml, mom, pwm, pwm-unbiased. By default mtm, or with --threshold censored."
)
_THRESHOLD = (
    "An amount, LOW,HIGH for mtm, or a method: mrl, forward-stop, ad-rounded, cvm-rounded, ad, cvm, hill, jackson, "
    "lewis, gerstengarbe-werner."
)


@with_groups
def tail(
    files: Files,
    method: Annotated[str | None, typer.Option(help=_METHOD)] = None,
    threshold: Annotated[str | None, typer.Option(help=_THRESHOLD)] = None,
    return_period: Annotated[list[float] | None, typer.Option(help="Years; 10, 100 and 1000. Repeatable.")] = None,
    season: SeasonOption = None,
    estimator: Annotated[str | None, typer.Option(help="The estimator inside mtm; ml by default.")] = None,
    shape: Annotated[float | None, typer.Option(help="A known shape; positive is a heavy tail.")] = None,
    resolution: Annotated[float | None, typer.Option(help="The gauge's step, or 0; detected by default.")] = None,
    decluster: Annotated[int | None, typer.Option(metavar="DAYS", help="Days that part two peaks.")] = None,
    years: Annotated[float | None, typer.Option(help="The files hold undated peaks from this many years.")] = None,
    confidence: Annotated[float, typer.Option(help="Of the intervals.")] = 0.9,
    interval: Annotated[str | None, typer.Option(help="Above one threshold: profile, observed or expected.")] = None,
    compare: Annotated[bool, typer.Option("--compare", help="Put all threshold methods side by side.")] = False,
    test: Annotated[bool, typer.Option("--test", help="Test whether a GPD fits above the threshold.")] = False,
    resamples: Annotated[int, typer.Option(help="Of each bootstrap.")] = 999,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Also save the results as CSV.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Save the plots: .png, .svg, .pdf, or a folder for many.")] = None,
    seed: Seed = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Fit a generalised Pareto tail to daily rainfall or to peaks, and give return levels with intervals."""
    from weathergen.gpd import THRESHOLD_METHODS
    from weathergen.plots import figures
    from weathergen.system.parallel import connected, task_map
    from weathergen.system.randomness import resolve_seed
    from weathergen.tail_analysis import batch as tail_batch
    from weathergen.tail_analysis.station import TailSettings
    from weathergen.writers.csv import write_table

    for target in filter(None, (output, plot)):
        check_target(target, overwrite=overwrite)
    if method in THRESHOLD_METHODS and threshold is None:
        method, threshold = "censored" if method == "forward-stop" else "ml", method
    settings = TailSettings(
        method=method,
        threshold=_threshold(threshold),
        estimator=estimator,
        shape=shape,
        resolution=resolution,
        season=season,
        decluster=decluster,
        return_periods=tuple(return_period or TailSettings.return_periods),
        confidence=confidence,
        interval=interval,  # type: ignore[arg-type]
        compare=compare,
        test=test,
        resamples=resamples,
    )
    if seed is not None or settings.is_random:
        settings = replace(settings, seed=resolve_seed(seed))
    if years is None:
        samples = tail_batch.read_samples(files, **reading)
    else:
        check_between("--years", years, 0.1, 1e6)
        samples = [tail_batch.read_peaks(path, years, _peak_column(reading)) for path in files]
    if plot and plot.suffix and not plot.is_dir():
        figures.check_picture_name(plot)
        if len(samples) > 1:
            raise InputError(f"There are {len(samples)} stations, so --plot must name a folder.")

    results = []
    with connected(scheduler) as client, progress_bar("Fitting") as progress:
        mapper = partial(task_map, threads=threads, client=client)
        for result in tail_batch.analyse_all(samples, settings, mapper=mapper):
            results.append(result)
            if progress:
                progress(len(results) / len(samples))
    failures = [result for result in results if isinstance(result, tail_batch.Failure)]
    analyses = [result for result in results if not isinstance(result, tail_batch.Failure)]
    for failure in failures if len(results) > 1 else ():
        say(f"Failed: {failure.station}: {failure.error}")
    if not analyses:
        raise InputError(failures[0].error if len(results) == 1 else f"None of the {len(results)} gave a result.")

    run = {"version": __version__, "inputs": tail_batch.checksums(samples), "settings": asdict(settings)}
    if plot:
        _save_plots(analyses, plot, overwrite)
    if output:
        table = tail_batch.results_table(results)
        table.attrs.update(run.items())
        write_table(table, output, overwrite=overwrite)
    if as_json:
        print_json({"stations": [a.to_dict() for a in analyses], "failed": [asdict(f) for f in failures], **run})
    elif len(results) == 1 or compare or test:
        for analysis in analyses:
            _print_analysis(analysis)
    else:
        _print_summary(analyses)
    for analysis in analyses:
        for flag in analysis.flags:
            say(f"Warning: {analysis.station}: {flag}")


def _threshold(text: str | None) -> float | tuple[float, float] | str | None:
    if text is None or text[:1].isalpha():
        return text
    low, *high = numbers(text)
    if len(high) > 1 or (high and not low < high[0]):
        raise InputError(f"--threshold takes one amount, or the lowest and then the highest, not {text!r}.")
    return (low, high[0]) if high else low


def _peak_column(reading: Reading) -> str | None:
    given = [name for name, value in reading.items() if value]
    if set(given) - {"column"} or len(reading.get("column", ())) > 1:
        raise InputError("Undated peaks keep their own unit. Of the reading options they take only one --column.")
    return reading["column"][0] if reading else None


def _save_plots(analyses: list["TailAnalysis"], path: Path, overwrite: bool) -> None:
    from weathergen.plots import figures
    from weathergen.plots.tail import tail_figure

    if path.suffix and not path.is_dir():
        figures.save(tail_figure(analyses[0]), path, overwrite=overwrite)
        return
    with staged(path.resolve(), overwrite=overwrite) as folder:
        folder.mkdir()
        for analysis, name in zip(analyses, safe_names([a.station for a in analyses]), strict=True):
            figures.save(tail_figure(analysis), folder / f"{name}.png", overwrite=False)


def _thresholds(analysis: "TailAnalysis") -> str:
    return " to ".join(f"{u:.4g}" for u in dict.fromkeys(analysis.thresholds)) if analysis.fit else "none passes"


def _periods(analysis: "TailAnalysis") -> list[str]:
    return [f"{period:,.10g} years" for period in analysis.settings.return_periods]


def _level(analysis: "TailAnalysis", amount: float) -> str:
    """Undated peaks can be in any unit, so small ones keep four digits."""
    return number(amount, ".1f" if analysis.unit or analysis.values.max() >= 100 else "#.4g")


def _print_summary(analyses: list["TailAnalysis"]) -> None:
    rows = []
    for a in analyses:
        levels = [f"{_level(a, x)} ({_level(a, low)} to {_level(a, high)})" for _, x, low, high in a.levels]
        shape = number(a.parameters["shape"][0], ".3f") if a.fit else ""
        rows.append([a.station, number(a.years), _thresholds(a), shape, *levels])
    first = analyses[0]
    title = (
        f"Method {first.method}; return levels{first.unit and ' in mm'} with {first.settings.confidence:.0%} intervals"
    )
    print_table(["station", "years", "threshold", "shape", *_periods(first)], rows, title=title)


def _print_analysis(analysis: "TailAnalysis") -> None:
    settings, by_mtm = analysis.settings, analysis.method == "mtm"
    span = f"seasons {settings.season}" if settings.season else "years"
    print(plain(f"{analysis.station}: {analysis.years:.1f} {span} observed; resolution {analysis.resolution}"))
    if analysis.fit is None:
        print("No threshold passes.")
    else:
        above = f"threshold {_thresholds(analysis)} {analysis.unit}".strip()
        print(f"Method {analysis.method}, {above}, {analysis.excesses:,} excesses\n")
        names = {"scale": "scale at 0", "rate": "rate at 0, per day"} if by_mtm else {"rate": "peaks per year"}
        rows = [[names.get(name, name), *(number(x, ".3f") for x in row)] for name, row in analysis.parameters.items()]
        rows += [
            [period, *(_level(analysis, x) for x in row[1:])]
            for period, row in zip(_periods(analysis), analysis.levels, strict=True)
        ]
        print_table(["", "estimate", f"{settings.confidence * 100:g}% from", "to"], rows)
        print(f"\nIntervals of return levels: {analysis.interval}")
        _print_checks(analysis.checks)
    if analysis.comparison:
        _print_comparison(analysis)
    print()


def _print_checks(checks: dict[str, Any]) -> None:
    if poisson := checks.get("poisson"):
        print(f"Peaks per year are Poisson: p = {poisson['p_value']:.3f}; variance / mean {poisson['dispersion']:.2f}")
    if p_values := checks.get("p_values"):
        print("A GPD fits: p = " + ", ".join(f"{p:.3f} ({name})" for name, p in p_values.items()))


def _print_comparison(analysis: "TailAnalysis") -> None:
    notes = list(dict.fromkeys(flag for row in analysis.comparison for flag in row["flags"]))
    rows = [
        [
            row["method"],
            number(row["threshold"], ".4g") or "none",
            row["excesses"] or "",
            number(row["shape"], ".3f"),
            number(row["scale"], ".3f"),
            *(_level(analysis, level) for level in row["return_levels"]),
            ",".join(str(notes.index(flag) + 1) for flag in row["flags"]),
        ]
        for row in analysis.comparison
    ]
    print()
    print_table(["method", "threshold", "excesses", "shape", "scale", *_periods(analysis), "notes"], rows)
    for position, note in enumerate(notes, 1):
        print(f"{position}. {note}")
