"""What a design table says about global warming: the record's climate and trend, and amounts that lag the rate."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from weathergen.climate.global_warming import TODAY, BeyondCurveError, WarmingCurve
from weathergen.climate.trends import known_trend
from weathergen.climate.warming import MISSED, Warming, record_climate
from weathergen.climate.wording import trend_words
from weathergen.design.estimation.request import Request
from weathergen.design.options import Duration
from weathergen.design.totals.observed import measured
from weathergen.errors import notify, warn
from weathergen.extremes.trend import Trend, pooled_trend
from weathergen.models.assembly import Fit
from weathergen.records.durations import duration_adjective, hours_in
from weathergen.records.hours import HOURS
from weathergen.records.rounding import asked_years
from weathergen.system.arrays import Floats
from weathergen.system.words import counted

_SIGNIFICANCE = 0.05
_MOST_SHOWN = 4  # durations whose trend the notice gives
# An amount's own growth is measured over so many years, if they hold its return period often enough.
_COMPARED_YEARS, _FEWEST_EXCEEDANCES = 2000, 40
_TRACE_MM = 1.0  # a smaller amount has no growth worth telling


def climate_attributes(request: Request) -> dict[str, Any]:
    """Return a table's attributes `record_climate` and `trends`. Under a warming, also check its rate against them."""
    trends = _own_trends(request)
    if isinstance(request.change, Warming):
        _check_rate(request.change, request.fit, trends)
    rows = [{"duration": duration, **trend._asdict()} for duration, trend in trends.items()]
    return {"record_climate": _record_climate(request.fit), "trends": rows}


def warn_of_lagging_amounts(request: Request, unchanged: Fit, maxima: Floats) -> None:
    """Under a warming, warn of amounts that grow much less than the year's extremes, on which it is calibrated.

    Frequent totals, those of a dry season and those of many months are made of ordinary days, which shrink if the mean
    is held. The simulated `maxima` are compared with those of the `unchanged` fit on the same random numbers.
    """
    warming, totals = request.change, request.totals
    years = min(len(maxima) // totals.per_year, _COMPARED_YEARS)
    periods = [period for period in request.periods if period * _FEWEST_EXCEEDANCES <= years]
    if not isinstance(warming, Warming) or not periods:
        return
    compared = replace(request, fit=unchanged, periods=periods, change=None)
    run = compared.start()
    run.extend(years)
    before, after = (compared.read(own[: len(run.maxima), :, -1])[0] for own in (run.maxima, maxima))
    growth = np.where(before >= _TRACE_MM, after / np.maximum(before, _TRACE_MM), np.inf)
    extremes = warming.achieved_at([hours_in(duration) for duration in totals.durations])
    lag = 1 - growth / extremes
    if lagging := int((lag > MISSED).sum()):
        p, d = np.unravel_index(lag.argmax(), lag.shape)
        others = f" The table has {counted(lagging - 1, 'more such amount{|s}')}." if lagging > 1 else ""
        warn(
            f"The {asked_years(periods[p])}-year {duration_adjective(totals.durations[d])} amount changes by "
            f"{growth[p, d] - 1:+.0%}, where the year's extremes change by {extremes[d] - 1:+.0%}.{others} Only rare "
            "storms follow the rate; frequent, dry-season and long totals follow the mean, and a cap holds days back. "
            "To be safe, scale the unchanged amount by the rate, or give a higher mean_percent."
        )


def _record_climate(fit: Fit) -> dict[str, Any] | None:
    """Return the year that the record stands for, and the global warming from then until today.

    It is None without a record, and for one whose years lie in the future, as those of a climate model may.
    """
    if fit.record is None:
        return None
    curve = WarmingCurve.of()
    try:
        own = record_climate(fit.record, curve)
    except BeyondCurveError:
        return None
    since = float(curve.at(TODAY)) - own.warming
    return {"year": own.year, "global_warming": round(own.warming, 3), "today": TODAY, "warming_since": round(since, 3)}


def _own_trends(request: Request) -> dict[Duration, Trend]:
    """Return the trend of the record's seasonal maxima per degree of global warming, by duration.

    It is that of the one station, or of the areal mean. A duration with under 20 seasons has none.
    """
    totals, trends = request.totals, {}
    curve = request.change.asked._curve if isinstance(request.change, Warming) else WarmingCurve.of()
    for d, s, rain, first in measured(request.fit, totals):
        if s == len(totals.names) - 1:
            seasons = totals.windows[d].observed(rain, first)
            if trend := pooled_trend(np.asarray(seasons.amounts)[:, None], curve.at(seasons.years)):
                trends[totals.durations[d]] = trend
    return trends


def _check_rate(warming: Warming, fit: Fit, trends: dict[Duration, Trend]) -> None:
    """Show the record's own trend, and warn if it or the region's contradicts the rate that was assumed."""
    if trends:
        shown = [f"{trend_words(*trends[d][:2])} ({duration_adjective(d)})" for d in list(trends)[:_MOST_SHOWN]]
        notify(
            f"The record's own maxima changed by {', '.join(shown)} per degree of global warming, ± one standard "
            "error. One record is too noisy to replace the assumed rate."
        )
    # One warning must not be ten times as likely in a table with ten durations.
    evidence = [
        (f"The record's {duration_adjective(duration)} maxima", trend, hours_in(duration), _SIGNIFICANCE / len(trends))
        for duration, trend in trends.items()
    ]
    if fit.region_trend is not None:
        gauges = counted(fit.region_trend.gauges, "gauge{|s}")
        evidence.append((f"The 1-day maxima of the region's {gauges}", fit.region_trend, HOURS, _SIGNIFICANCE))
    elif known := known_trend(fit.stations):
        subject = f"The 1-day maxima of {known.trend.gauges} long gauges in {known.place}"
        evidence.append((subject, known.trend, HOURS, _SIGNIFICANCE))
    contrary = [
        f"{subject} changed by {trend_words(trend.percent, trend.error)} per degree, "
        f"where {warming.rates.percent(hours):+.3g}% is assumed."
        for subject, trend, hours, significance in evidence
        if trend.differs_from(100 * float(np.log(warming.rates.growth(hours, 1))), significance)
    ]
    if contrary:
        warn(
            f"The observed trend contradicts the rate. {' '.join(contrary[-2:])} Check for a change of gauge, and give "
            "your country's rates if it has any (--rates)."
        )
