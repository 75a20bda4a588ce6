"""Printing the results of `weathergen tail`."""

from typing import TYPE_CHECKING, Any

from weathergen.cli.terminal import number, plain, print_table, say
from weathergen.records.output_units import mm_per
from weathergen.records.rounding import depth, significant

if TYPE_CHECKING:
    from weathergen.tail_analysis.result import TailAnalysis


def print_analyses(analyses: list["TailAnalysis"], units: str, *, batch: bool) -> None:
    """Print a batch of stations as one table, unless tests or a comparison were asked for; else each in full."""
    settings = analyses[0].settings
    if batch and not (settings.compare or settings.test):
        _print_summary(analyses, units)
    else:
        for analysis in analyses:
            _print_analysis(analysis, units)


def print_flags(analyses: list["TailAnalysis"]) -> None:
    """Print each station's reasons for doubt, as warnings."""
    for analysis in analyses:
        for flag in analysis.flags:
            say(f"Warning: {analysis.station}: {flag}")


def _threshold_text(analysis: "TailAnalysis", units: str) -> str:
    """Return the threshold, or for the multiple threshold method their range, as in "5.35 to 16.7"."""
    if analysis.fit is None:
        return "none passes"
    return " to ".join(f"{threshold / mm_per(units):.4g}" for threshold in dict.fromkeys(analysis.thresholds))


def _period_headers(analysis: "TailAnalysis") -> list[str]:
    return [f"{period:,.10g} years" for period in analysis.settings.return_periods]


def _level_text(analysis: "TailAnalysis", amount: float, units: str) -> str:
    """Return a return level as text. Undated peaks can be in any unit, so they keep three significant digits."""
    return depth(amount, units) if analysis.unit else significant(amount, decimals=12)


def _print_summary(analyses: list["TailAnalysis"], units: str) -> None:
    """Print a line per station, with its threshold, shape and return levels."""
    rows = []
    for own in analyses:
        levels = ["{} ({} to {})".format(*(_level_text(own, x, units) for x in row[1:])) for row in own.levels]
        shape = number(own.parameters["shape"][0], ".3f") if own.fit else ""
        rows.append([own.station, number(own.years), _threshold_text(own, units), shape, *levels])
    first = analyses[0]
    unit = f" ({units})" if first.unit else ""
    title = f"Method {first.method}; return levels{unit} with {first.settings.confidence:.0%} intervals"
    print_table(["station", "years", "threshold", "shape", *_period_headers(first)], rows, title=title)


def _print_analysis(analysis: "TailAnalysis", units: str) -> None:
    """Print one station's parameters and return levels with their intervals, and any tests and comparison."""
    settings = analysis.settings
    span = f"seasons {settings.season}" if settings.season else "years"
    print(plain(f"{analysis.station}: {analysis.years:.1f} {span} observed; resolution {analysis.resolution}"))
    if analysis.fit is None:
        print("No threshold passes.")
    else:
        unit = f" {units}" if analysis.unit else ""
        above = f"threshold {_threshold_text(analysis, units)}{unit}"
        print(f"Method {analysis.method}, {above}, {analysis.excesses:,} excesses\n")
        rows = _parameter_rows(analysis, units)
        for period, row in zip(_period_headers(analysis), analysis.levels, strict=True):
            rows.append([f"{period},{unit}" if unit else period, *(_level_text(analysis, x, units) for x in row[1:])])
        print_table(["", "estimate", f"{settings.confidence * 100:g}% from", "to"], rows)
        print(f"\nIntervals of return levels: {analysis.interval}")
        _print_checks(analysis.checks)
    if analysis.comparison:
        _print_comparison(analysis, units)
    print()


def _parameter_rows(analysis: "TailAnalysis", units: str) -> list[list[str]]:
    """Return each parameter's name, estimate and interval as table cells."""
    by_mtm = analysis.method == "mtm"
    names = (
        {"scale": "scale at threshold 0", "rate": "daily rate at threshold 0"} if by_mtm else {"rate": "peaks per year"}
    )
    rows = []
    for name, values in analysis.parameters.items():
        size = mm_per(units) if name == "scale" else 1
        rows.append([names.get(name, name), *(number(value / size, ".3f") for value in values)])
    return rows


def _print_checks(checks: dict[str, Any]) -> None:
    """Print the p-values of the goodness-of-fit tests that were run."""
    if poisson := checks.get("poisson"):
        print(f"Peaks per year are Poisson: p = {poisson['p_value']:.3f}; variance / mean {poisson['dispersion']:.2f}")
    if p_values := checks.get("p_values"):
        print("A GPD fits: p = " + ", ".join(f"{p:.3f} ({name})" for name, p in p_values.items()))


def _print_comparison(analysis: "TailAnalysis", units: str) -> None:
    """Print each method's fit and return levels side by side, with their flags as numbered notes."""
    notes = list(dict.fromkeys(flag for row in analysis.comparison for flag in row["flags"]))
    rows = [
        [
            row["method"],
            number(row["threshold"] and row["threshold"] / mm_per(units), ".4g") or "none",
            row["excesses"] or "",
            number(row["shape"], ".3f"),
            number(row["scale"] and row["scale"] / mm_per(units), ".3f"),
            *(_level_text(analysis, level, units) for level in row["return_levels"]),
            ",".join(str(notes.index(flag) + 1) for flag in row["flags"]),
        ]
        for row in analysis.comparison
    ]
    print()
    print_table(["method", "threshold", "excesses", "shape", "scale", *_period_headers(analysis), "notes"], rows)
    for position, note in enumerate(notes, 1):
        print(f"{position}. {note}")
