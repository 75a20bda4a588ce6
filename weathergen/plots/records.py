"""The picture of a record: its days, years and months, its findings, and how its stations compare."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.plots.figures import COLOURS, escaped, record_numbers, styled_axes
from weathergen.records import overview
from weathergen.records.inspection import StationSummary, summarise
from weathergen.records.inspection_words import KIND_TITLES
from weathergen.records.likeness import runs
from weathergen.records.output_units import Units, mm_per
from weathergen.records.record import Record
from weathergen.records.screening import WET_DAY
from weathergen.records.seasons import year_of
from weathergen.system.arrays import Dates, Floats, Ints

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_RAIN, _FLAGGED = COLOURS[:2]
_PALE, _DRY, _MISSING = "#A9D1EA", "#FBF1D5", "#B4B8BD"
_COVERED, _UNCOVERED = "#5FA8D3", "#E3E5E8"
_WIDTH = 11  # inches
_BARS = 1200  # the daily series is drawn with no more bars than this, which is about one for each pixel
_NAMED_STATIONS = 40  # the coverage names up to so many
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MONTH_STARTS = (1, 32, 60, 91, 121, 152, 182, 213, 244, 274, 305, 335)


def record(
    record: Record | pd.Series | pd.DataFrame, *, output_units: Units = "mm", figure: Figure | None = None
) -> Figure:
    """Plot a record: the daily series with its findings, a calendar, annual totals and maxima, and the monthly climate.

    The calendar shows wet days (1 mm or more), dry days and missing days. A year that lacks any day is marked as
    incomplete. Several stations also get their coverage and double-mass curves.

    Args:
        record: a record, or daily mm in pandas, indexed by date.
        output_units: "mm" or "in".
        figure: an empty figure to draw on, which is resized; by default a new one.

    Returns:
        The figure.

    Raises:
        InputError: the pandas object is not daily rainfall.

    Example:
        >>> shown = wg.plots.numbers(wg.plots.record(wg.Record("2020-01-30", [1.5, np.nan, 4.0], [wg.Station("a")])))
        >>> shown.loc[shown["panel"] == "Annual total", ["series", "x", "y"]].values.tolist()
        [['a, incomplete', 2020, 5.5]]
    """
    mm_per(output_units)
    record = record if isinstance(record, Record) else Record.from_pandas(record)
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure()
    return record_figure(record, summarise(record).stations, output_units, figure)


def record_figure(
    record: Record, stations: Sequence[StationSummary], units: Units, figure: Figure | None = None
) -> Figure:
    """Return the picture of a record that has been inspected: on `figure`, or on a new one outside pyplot."""
    from matplotlib.figure import Figure

    figure = Figure() if figure is None else figure
    axes = _lay_out(figure, record, stations)
    figure.suptitle(escaped(f"{record_title(record)[:70]}, {record.start} to {record.dates[-1]}"), fontweight="bold")
    _daily(axes["daily"], record, units)
    if "findings" in axes:
        _findings(axes["findings"], stations)
    _calendar(axes["calendar"], record)
    years = overview.by_period(record, "Y")
    _annual(axes["totals"], "Annual total", record, years, years.totals, units)
    _annual(axes["maxima"], "Annual maximum", record, years, years.maxima, units)
    _monthly(axes["monthly"], record, units)
    if "coverage" in axes:
        _coverage(axes["coverage"], record, stations)
        _double_mass(axes["double mass"], record, units)
    for name in axes.keys() & {"daily", "findings", "coverage"}:
        _date_axis(axes[name], record.dates)
    return figure


def record_title(record: Record) -> str:
    """Return what to call a record: its station's name or id, or the number of stations."""
    first = record.stations[0]
    return first.name or first.id if len(record.stations) == 1 else f"{len(record.stations):,} stations"


def _lay_out(figure: Figure, record: Record, stations: Sequence[StationSummary]) -> dict[str, Axes]:
    """Size the figure for the panels that this record needs, and return their axes by name."""
    several, kinds = len(stations) > 1, len(_kinds(stations))
    years = len(record.pr) / 365
    # The heights are those of the axes, in inches. The title and the labels of a row take about 0.65 more.
    rows = [(["daily"] * 2, 1.7)]
    if kinds:
        rows.append((["findings"] * 2, 0.1 + 0.2 * kinds))
    if several:
        rows.append((["coverage"] * 2, 0.3 + 0.13 * len(stations) if len(stations) <= _NAMED_STATIONS else 2.4))
    rows.append((["calendar"] * 2, min(0.5 + 0.05 * years, 2.8)))
    rows.append((["totals", "maxima"], 1.7))
    rows.append((["monthly", "double mass"], 2.4) if several else (["monthly"] * 2, 1.3))
    heights = [height for _, height in rows]
    figure.set_size_inches(_WIDTH, sum(heights) + 0.65 * len(rows) + 0.3)
    figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.06)
    mosaic: Any = [names for names, _ in rows]
    axes: dict[str, Axes] = figure.subplot_mosaic(mosaic, height_ratios=heights)
    for ax in axes.values():
        styled_axes(ax).set_axisbelow(True)
        ax.tick_params(labelsize=9)
    return axes


def _label(ax: Axes, title: str, x: str, y: str, *, show_x: bool = False, show_y: bool = True) -> None:
    """Title a panel and name its axes. A name that is not shown still heads the panel's numbers."""
    ax.set_title(title, loc="left", fontsize=11)
    ax.set_xlabel(x, visible=show_x, fontsize=9)
    ax.set_ylabel(y, visible=show_y, fontsize=9)


def _key(ax: Axes, colours: dict[str, str], *lines: Any) -> None:
    """Put a legend of these colours and lines above the panel, to the right of its title."""
    from matplotlib.patches import Patch

    patches = [Patch(facecolor=colour, edgecolor="0.6", linewidth=0.4, label=text) for text, colour in colours.items()]
    if patches or lines:
        tight: dict[str, Any] = {
            "borderpad": 0,
            "borderaxespad": 0.4,
            "handlelength": 1.1,
            "handletextpad": 0.4,
            "columnspacing": 1,
        }
        place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": 4}
        ax.legend(handles=[*patches, *lines], frameon=False, fontsize=9, **place, **tight).set_in_layout(False)


def _days(dates: Any) -> Ints:
    """Return dates as days since 1970. Matplotlib's dates end in 9999, and a simulated record may not."""
    return np.asarray(dates, "datetime64[D]").astype(np.int64)


def _date_axis(ax: Axes, dates: Dates) -> None:
    """Span an axis of `_days` over the record, with ticks at days, months or years."""
    from matplotlib.ticker import MaxNLocator

    unit = "D" if len(dates) < 100 else "M" if len(dates) < 1200 else "Y"
    first, last = dates[[0, -1]].astype(f"datetime64[{unit}]").astype(int)
    origin = 1970 if unit == "Y" else 0
    steps = [1, 2, 3, 6, 10] if unit == "M" else [1, 2, 5, 10]
    numbers = MaxNLocator(10, steps=steps, integer=True).tick_values(first + origin, max(last, first + 1) + origin)
    ticks = (np.asarray(numbers).astype(int) - origin).astype(f"datetime64[{unit}]")
    ax.set_xticks(_days(ticks) + 0.5 * (unit == "D"), ticks.astype(str))
    ax.set_xlim(int(_days(dates[0])), int(_days(dates[-1])) + 1)


def _shade_missing(ax: Axes, edges: Any, missing: Any) -> dict[str, str]:
    """Shade the steps between `edges` that have no value. Return the entry for the legend, if there are any."""
    starts, ends = runs(missing)
    spans = list(zip(edges[starts], edges[ends] - edges[starts], strict=True))
    ax.broken_barh(spans, (0, 1), transform=ax.get_xaxis_transform(), facecolor=_MISSING, alpha=0.55, zorder=0)
    return {"missing": _MISSING} if spans else {}


def _from_zero(ax: Axes) -> None:
    """Start the vertical axis at 0, also if all values are 0 or missing."""
    ax.set_ylim(0, max(ax.dataLim.y1 * 1.08, 0) or 1)


def _daily(ax: Axes, record: Record, units: Units) -> None:
    """Draw the daily series; of several stations, the largest amount of each day.

    In a long record a bar stands for several days and shows their largest, so that no peak is lost.
    """
    several = len(record.stations) > 1
    rain = np.fmax.reduce(record.pr, axis=1) / mm_per(units)
    firsts = np.arange(0, len(rain), -(-len(rain) // _BARS))
    peaks, edges = np.fmax.reduceat(rain, firsts), _days(record.start) + np.append(firsts, len(rain))
    ax.stairs(np.nan_to_num(peaks), edges, fill=True, facecolor=_RAIN, edgecolor=_RAIN, linewidth=0.3)
    _key(ax, _shade_missing(ax, edges, np.isnan(peaks)))
    _from_zero(ax)
    _label(ax, "Daily rainfall" + several * " at the day's wettest station", "date", f"rainfall ({units})")
    record_numbers(ax, "wettest station" if several else record.ids[0], record.dates.astype(str), rain)


def _kinds(stations: Sequence[StationSummary]) -> list[str]:
    """Return the kinds of findings that the stations with any values have."""
    found = {finding.kind for station in stations if station.valid_days for finding in station.findings}
    return [kind for kind in KIND_TITLES if kind in found]


def _finding_spans(station: StationSummary, kinds: Sequence[str]) -> list[tuple[int, int]]:
    """Return the first day and the length of each period of a station's findings of these kinds."""
    whole = [(station.first, station.last)] if station.valid_days else []
    periods = [period for own in station.findings if own.kind in kinds for period in own.periods or whole]
    return [(first, last - first + 1) for first, last in _days(periods).tolist()]


def _findings(ax: Axes, stations: Sequence[StationSummary]) -> None:
    """Draw a row for each kind of finding, marked on the days that it concerns at any station."""
    kinds, labels = _kinds(stations), []
    for row, kind in enumerate(kinds):
        found = {station.id: spans for station in stations if (spans := _finding_spans(station, [kind]))}
        # The outline keeps a single day visible in a long record.
        every = sorted({span for spans in found.values() for span in spans})
        ax.broken_barh(every, (row - 0.25, 0.5), color=_FLAGGED, linewidth=1.2)
        labels.append(KIND_TITLES[kind] + (f" ({len(found):,})" if len(stations) > 1 else ""))
        for name, spans in found.items():
            firsts, lengths = np.array(spans).T
            record_numbers(ax, f"{name}, {kind}", firsts.astype("datetime64[D]").astype(str), lengths)
    ax.set_yticks(range(len(kinds)), labels)
    ax.set_ylim(len(kinds) - 0.4, -0.6)
    title = "Findings" + (len(stations) > 1) * " (and the number of stations that have each)"
    _label(ax, title, "first day", "length (days)", show_y=False)


def _calendar(ax: Axes, record: Record) -> None:
    """Draw each day as wet, dry or missing, with a row for each year."""
    from matplotlib.colors import to_rgb
    from matplotlib.ticker import MaxNLocator

    rain, dates = overview.station_mean(record), record.dates
    years, days = year_of(dates), (dates - dates.astype("datetime64[Y]")).astype(int) + 1
    wet = f"wet: {WET_DAY:g} mm or more"
    states = {wet: (_RAIN, rain >= WET_DAY), "dry": (_DRY, rain < WET_DAY), "missing": (_MISSING, np.isnan(rain))}
    image = np.full((years[-1] - years[0] + 1, 366, 3), 255, np.uint8)
    for state, (colour, chosen) in states.items():
        image[years[chosen] - years[0], days[chosen] - 1] = np.round(255 * np.array(to_rgb(colour)))
        record_numbers(ax, state, days[chosen], years[chosen])
    # With more years than pixels, the rows are blended so that none is dropped.
    blending = "nearest" if len(image) <= 250 else "antialiased"
    ax.imshow(image, aspect="auto", interpolation=blending, extent=(1, 367, years[-1] + 0.5, years[0] - 0.5))
    ax.set_xticks(_MONTH_STARTS, _MONTHS, ha="left")
    ax.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.grid(visible=False)
    _key(ax, {state: colour for state, (colour, _) in states.items()})
    title = "Calendar" + (len(record.stations) > 1) * " of the mean over the stations that have a value"
    _label(ax, title, "day of the year", "year", show_y=False)


def _station_colours(record: Record) -> list[str]:
    """Return each station's colour: its own, or the same for all if there are too many to tell apart."""
    count = len(record.stations)
    return list(COLOURS[:count]) if count <= len(COLOURS) else [_RAIN] * count


def _annual_dots(ax: Axes, record: Record, years: Ints, values: Floats) -> None:
    """Draw a dot for each station and year, which is faint among thousands."""
    from matplotlib.colors import to_rgba_array

    rows, columns = np.isfinite(values).nonzero()
    colours, many = to_rgba_array(_station_colours(record))[columns], len(rows) > 2000
    ax.scatter(
        years[rows], values[rows, columns], 9, colours, linewidths=0, alpha=0.2 if many else 0.8, rasterized=many
    )


def _annual(ax: Axes, title: str, record: Record, periods: overview.Periods, mm: Floats, units: Units) -> None:
    """Draw an amount of each year: as bars for one station, as dots for several.

    The amount of an incomplete year is a lower bound. It is drawn as a triangle that points up, which shows at 0 too.
    """
    from matplotlib.lines import Line2D
    from matplotlib.ticker import MaxNLocator

    years, values = periods.starts.astype(int) + 1970, mm / mm_per(units)
    complete, partial = periods.coverage == 1, (periods.coverage > 0) & (periods.coverage < 1)
    if len(record.stations) == 1:
        edges = np.append(np.add.outer(years, [-0.4, 0.4]), years[-1] + 0.5)
        for chosen, colour in ((complete, _RAIN), (partial, _PALE)):
            bars_and_spaces = np.where(chosen, values, 0) * [1, 0]
            ax.stairs(bars_and_spaces.ravel(), edges, fill=True, color=colour, linewidth=0, snap=False)
    else:
        _annual_dots(ax, record, years, np.where(complete, values, np.nan))
    rows, columns = partial.nonzero()
    told_apart = 1 < len(record.stations) <= len(COLOURS)
    colours = np.array(COLOURS)[columns] if told_apart else COLOURS[4]
    ax.scatter(
        years[rows], values[partial], 20, colours, marker="^", linewidths=0, clip_on=False, in_layout=False, zorder=3
    )
    triangle = Line2D(
        [], [], linestyle="", marker="^", color="0.4" if told_apart else COLOURS[4], label="incomplete: at least"
    )
    missing = _shade_missing(ax, np.append(years, years[-1] + 1) - 0.5, np.isnan(values).all(axis=1))
    _key(ax, missing, *([triangle] if partial.any() else []))
    ax.set_xlim(years[0] - 0.9, years[-1] + 0.9)
    ax.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    ax.ticklabel_format(axis="x", useOffset=False)
    _from_zero(ax)
    _label(ax, title, "year", f"rainfall ({units})")
    for column, name in enumerate(record.ids):
        for series, chosen in ((name, complete[:, column]), (f"{name}, incomplete", partial[:, column])):
            record_numbers(ax, series, years[chosen], values[chosen, column])


def _monthly(ax: Axes, record: Record, units: Units) -> None:
    """Draw the mean total of each month: as bars for one station, as a line for each of several."""
    means, months = overview.monthly_climate(record) / mm_per(units), np.arange(1, 13)
    if len(record.stations) == 1:
        ax.bar(months, np.nan_to_num(means[:, 0]), color=_RAIN)
    else:
        ax.set_prop_cycle(color=_station_colours(record))
        ax.plot(months, means, ".-", markersize=3, linewidth=1, alpha=min(1, 3 / len(record.stations) ** 0.5))
    if _shade_missing(ax, np.arange(13) + 0.5, np.isnan(means).all(axis=1)):
        _key(ax, {"under 28 days of values": _MISSING})
    ax.set_xticks(months, _MONTHS)
    ax.set_xlim(0.5, 12.5)
    ax.grid(visible=False, axis="x")
    _from_zero(ax)
    _label(ax, "Mean monthly total", "month", f"rainfall ({units})")
    for name, own in zip(record.ids, means.T, strict=True):
        record_numbers(ax, name, months, own)


def _coverage(ax: Axes, record: Record, stations: Sequence[StationSummary]) -> None:
    """Draw a row for each station that shows when it has values, and when those are in doubt."""
    from matplotlib.colors import LinearSegmentedColormap

    named = len(stations) <= _NAMED_STATIONS
    periods = overview.by_period(record, overview.finest_unit(record, _BARS if named else 100))
    whole = _days(np.append(periods.starts, periods.starts[-1] + 1))
    edges = np.clip(whole, _days(record.start), _days(record.dates[-1]) + 1)
    coverage = periods.coverage.T * np.diff(whole) / np.diff(edges)  # days outside the record are not missing
    colours = LinearSegmentedColormap.from_list("coverage", [_UNCOVERED, _COVERED])
    rows = np.arange(len(stations) + 1) - 0.5
    ax.pcolormesh(edges, rows, coverage, cmap=colours, vmin=0, vmax=1, rasterized=True)
    doubts = [kind for kind in KIND_TITLES if kind not in ("short", "gap", "trend", "step")]
    doubted = {row: spans for row, station in enumerate(stations) if (spans := _finding_spans(station, doubts))}
    for row, spans in doubted.items():
        ax.broken_barh(spans, (row - 0.2, 0.4), color=_FLAGGED, linewidth=1.2 if named else 0.6)
    ticks = range(0, len(stations), 1 if named else len(stations) // 10)
    ax.set_yticks(ticks, [escaped(stations[row].id[:24]) for row in ticks], fontsize=8)
    ax.hlines(rows if named else [], edges[0], edges[-1], color="white", linewidth=1)
    ax.set_ylim(rows[-1], rows[0])
    ax.grid(visible=False)
    _key(ax, {"has values": _COVERED, "missing": _UNCOVERED} | ({"values in doubt": _FLAGGED} if doubted else {}))
    _label(ax, "Coverage", "period", "days with a value (%)", show_y=False)
    labels = periods.starts.astype(str)
    for name, shares in zip(record.ids, coverage, strict=True):
        record_numbers(ax, name, labels, 100 * shares)


def _double_mass(ax: Axes, record: Record, units: Units) -> None:
    """Draw each station's cumulative rainfall against that of the others. A bend shows that a gauge has changed.

    Of many stations, only the three whose curves bend the most are named.
    """
    reference = overview.reference_stations(~np.isnan(record.pr))
    curves = overview.double_mass(record, reference, overview.finest_unit(record, 150))
    few = len(record.stations) <= len(COLOURS)
    by_bend = sorted(curves, key=lambda name: -curves[name].bend)
    named = dict(zip(record.ids, COLOURS, strict=False) if few else zip(by_bend, COLOURS[1:4], strict=False))
    for name in curves if few else by_bend:
        x, y = curves[name].reference / mm_per(units), curves[name].own / mm_per(units)
        if name in named:
            ax.plot(x, y, color=named[name], label=escaped(name[:24]), zorder=3)
        else:
            ax.plot(x, y, color=_PALE, linewidth=0.8)
        record_numbers(ax, name, x, y)
    if not curves:
        ax.text(0.5, 0.5, "The stations have no day in common.", ha="center", transform=ax.transAxes)
        ax.set(xticks=[], yticks=[])
    else:
        ax.legend(frameon=False, fontsize=8, loc="upper left", title=None if few else "most bent", title_fontsize=8)
    ax.set(xlim=(0, None), ylim=(0, None))
    some = f" ({len(curves):,} stations)" if 0 < len(curves) < len(record.stations) else ""
    others = f"the others among {len(reference):,} reference stations"
    x_label = f"cumulative mean of {'the others' if len(reference) == len(record.stations) else others} ({units})"
    _label(ax, f"Double-mass curves on common days{some}", x_label, f"cumulative rainfall ({units})", show_x=True)
