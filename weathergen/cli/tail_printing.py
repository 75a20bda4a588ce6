"""Printing tail analyses."""

from typing import TYPE_CHECKING, Any

from weathergen.cli.terminal import number, plain, print_table
from weathergen.records.output_units import mm_per
from weathergen.records.rounding import depth, significant

if TYPE_CHECKING:
    from weathergen.tail_analysis.station import TailAnalysis


def _thresholds(analysis: "TailAnalysis", units: str) -> str:
    if analysis.fit is None:
        return "none passes"
    return " to ".join(f"{threshold / mm_per(units):.4g}" for threshold in dict.fromkeys(analysis.thresholds))


def _periods(analysis: "TailAnalysis") -> list[str]:
    return [f"{period:,.10g} years" for period in analysis.settings.return_periods]


def _level(analysis: "TailAnalysis", amount: float, units: str) -> str:
    """Undated peaks can be in any unit, so they keep three digits."""
    return depth(amount, units) if analysis.unit else significant(amount, decimals=12)


def print_summary(analyses: list["TailAnalysis"], units: str) -> None:
    rows = []
    for own in analyses:
        levels = ["{} ({} to {})".format(*(_level(own, x, units) for x in row[1:])) for row in own.levels]
        shape = number(own.parameters["shape"][0], ".3f") if own.fit else ""
        rows.append([own.station, number(own.years), _thresholds(own, units), shape, *levels])
    first = analyses[0]
    unit = f" ({units})" if first.unit else ""
    title = f"Method {first.method}; return levels{unit} with {first.settings.confidence:.0%} intervals"
    print_table(["station", "years", "threshold", "shape", *_periods(first)], rows, title=title)


def print_analysis(analysis: "TailAnalysis", units: str) -> None:
    settings = analysis.settings
    span = f"seasons {settings.season}" if settings.season else "years"
    print(plain(f"{analysis.station}: {analysis.years:.1f} {span} observed; resolution {analysis.resolution}"))
    if analysis.fit is None:
        print("No threshold passes.")
    else:
        unit = f" {units}" if analysis.unit else ""
        above = f"threshold {_thresholds(analysis, units)}{unit}"
        print(f"Method {analysis.method}, {above}, {analysis.excesses:,} excesses\n")
        rows = _parameter_rows(analysis, units)
        for period, row in zip(_periods(analysis), analysis.levels, strict=True):
            rows.append([period + f",{unit}" * bool(unit), *(_level(analysis, x, units) for x in row[1:])])
        print_table(["", "estimate", f"{settings.confidence * 100:g}% from", "to"], rows)
        print(f"\nIntervals of return levels: {analysis.interval}")
        _print_checks(analysis.checks)
    if analysis.comparison:
        _print_comparison(analysis, units)
    print()


def _parameter_rows(analysis: "TailAnalysis", units: str) -> list[list[str]]:
    by_mtm = analysis.method == "mtm"
    names = {"scale": "scale at 0", "rate": "rate at 0, per day"} if by_mtm else {"rate": "peaks per year"}
    rows = []
    for name, values in analysis.parameters.items():
        size = mm_per(units) if name == "scale" else 1
        rows.append([names.get(name, name), *(number(value / size, ".3f") for value in values)])
    return rows


def _print_checks(checks: dict[str, Any]) -> None:
    if poisson := checks.get("poisson"):
        print(f"Peaks per year are Poisson: p = {poisson['p_value']:.3f}; variance / mean {poisson['dispersion']:.2f}")
    if p_values := checks.get("p_values"):
        print("A GPD fits: p = " + ", ".join(f"{p:.3f} ({name})" for name, p in p_values.items()))


def _print_comparison(analysis: "TailAnalysis", units: str) -> None:
    notes = list(dict.fromkeys(flag for row in analysis.comparison for flag in row["flags"]))
    rows = [
        [
            row["method"],
            number(row["threshold"] and row["threshold"] / mm_per(units), ".4g") or "none",
            row["excesses"] or "",
            number(row["shape"], ".3f"),
            number(row["scale"] and row["scale"] / mm_per(units), ".3f"),
            *(_level(analysis, level, units) for level in row["return_levels"]),
            ",".join(str(notes.index(flag) + 1) for flag in row["flags"]),
        ]
        for row in analysis.comparison
    ]
    print()
    print_table(["method", "threshold", "excesses", "shape", "scale", *_periods(analysis), "notes"], rows)
    for position, note in enumerate(notes, 1):
        print(f"{position}. {note}")
