"""Printing tail analyses."""

from typing import TYPE_CHECKING, Any

from weathergen.cli.terminal import number, plain, print_table

if TYPE_CHECKING:
    from weathergen.tail_analysis.station import TailAnalysis


def _thresholds(analysis: "TailAnalysis") -> str:
    return " to ".join(f"{u:.4g}" for u in dict.fromkeys(analysis.thresholds)) if analysis.fit else "none passes"


def _periods(analysis: "TailAnalysis") -> list[str]:
    return [f"{period:,.10g} years" for period in analysis.settings.return_periods]


def _level(analysis: "TailAnalysis", amount: float) -> str:
    """Undated peaks can be in any unit, so small ones keep four digits."""
    return number(amount, ".1f" if analysis.unit or analysis.values.max() >= 100 else "#.4g")


def print_summary(analyses: list["TailAnalysis"]) -> None:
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


def print_analysis(analysis: "TailAnalysis") -> None:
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
