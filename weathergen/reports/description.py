"""The prose of a memo or workbook: how a design table was made, for a reader who does not know weathergen."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from weathergen.climate.wording import change_words
from weathergen.errors import InputError, Notice, WeathergenWarning, held_back
from weathergen.generator import Generator
from weathergen.models.assembly import fit_recipe
from weathergen.models.hourly.fitting import fit_hours
from weathergen.models.hourly.model import Hourly
from weathergen.models.parametric.settings import Parametric
from weathergen.models.resampling.settings import KNN
from weathergen.models.tails.settings import MTMTail
from weathergen.records.inspection import StationSummary
from weathergen.records.inspection_words import inspect_to_show
from weathergen.records.record import Record
from weathergen.records.seasons import season_words
from weathergen.writers import summary
from weathergen.writers.wording import totals_words

if TYPE_CHECKING:
    import pandas as pd

# By the short citation that the method's text uses.
_REFERENCES = {
    "Buishand 2007": "Buishand, T. A. (2007). Estimation of a large quantile of the distribution of multi-day seasonal "
    "maximum rainfall: the value of stochastic simulation of long-duration sequences. Climate Research 34, 185-194.",
    "Deidda 2010": "Deidda, R. (2010). A multiple threshold method for fitting the generalized Pareto distribution to "
    "rainfall time series. Hydrology and Earth System Sciences 14, 2559-2575.",
    "Hosking, Wallis & Wood 1985": "Hosking, J. R. M., Wallis, J. R. and Wood, E. F. (1985). Estimation of the "
    "generalized extreme-value distribution by the method of probability-weighted moments. Technometrics 27, 251-261.",
}


@dataclass(frozen=True, eq=False)
class TableDescription:
    """Describes a design or drought table: its record, method, warnings and limits, and how to repeat it.

    Attributes:
        generator: the one that made the table; unfitted if each station had a generator of its own.
        record: the record behind the table; None if the model's parameters were given.
        table: the design or drought table.
        command: the command that made it, if one was typed.
    """

    generator: Generator
    record: Record | None
    table: pd.DataFrame
    command: str | None

    @property
    def lowest(self) -> bool:
        """Whether the table is of droughts."""
        return self.table.attrs.get("extreme") == "lowest"

    @property
    def title(self) -> str:
        """The report's title, as in "Design rainfall: Stuttgart"."""
        stations = self.record.stations if self.record else self.generator.stations
        place = stations[0].name or stations[0].id if len(stations) == 1 else summary.stations_words(self.table)
        return f"{'Drought' if self.lowest else 'Design'} rainfall: {place}"

    @property
    def hours(self) -> Hourly | None:
        """The fitted hourly model, if the table has durations in hours."""
        return self.generator._fit.hours if self.generator.record and "duration_hours" in self.table else None

    def hourly_record(self) -> list[str]:
        """Return a sentence on the hourly record in a list, which is empty if none was used."""
        if not self.hours:
            return []
        record = self.hours.record
        first, last = (str(time.astype("datetime64[D]")) for time in (record.start, record.start + len(record.pr) - 1))
        return [
            f"Hours are from {', '.join(record.source.files or record.ids)}: {first} to {last}, with "
            f"{self.hours.years:.1f} years of whole days. The day starts at {self.hours.day_start:02d}:00."
        ]

    def stations(self) -> tuple[StationSummary, ...]:
        """Return each station's summary and findings, as `inspect` gives them."""
        return self._stations

    @cached_property
    def _stations(self) -> tuple[StationSummary, ...]:
        return inspect_to_show(self.record).stations if self.record else ()

    def area(self) -> str:
        """Return the sentence on what the areal mean is of, if the table needs one."""
        return summary.area_words(self.table)

    def settings(self) -> str:
        """Return the settings as JSON. The weights of many stations are named by their rule, if they follow one."""
        settings = json.loads(self.table.attrs["settings"])
        return json.dumps(settings | {"weights": self._weights()})

    def _weights(self) -> Any:
        """Return the `weights` argument that repeats the table, as a word where that is much shorter."""
        run = self.table.attrs
        by_rule = run["weights"] and summary.is_many(run["weights"]) and run.get("weighting", "given") != "given"
        return run["weighting"] if by_rule else run["weights"]

    def warnings(self) -> list[str]:
        """Return the reasons for doubt that were given while the generator was fitted and the table made."""
        notices = self.notices()
        said = [*map(str, self._fit_warnings), *self.table.attrs.get("warnings", ())]
        return [text for text in dict.fromkeys(said) if text not in notices]

    def notices(self) -> list[str]:
        """Return the decisions that were taken for the user in reading, fitting and making the table."""
        records = [record for record in (self.record, self.hours and self.hours.record) if record]
        reading = [note for record in records for note in record.source.notes]
        fitting = [str(warning) for warning in self._fit_warnings if isinstance(warning, Notice)]
        return list(dict.fromkeys([*reading, *fitting, *self.table.attrs.get("notices", ())]))

    @cached_property
    def _fit_warnings(self) -> list[Warning]:
        """The warnings and notices that fitting the generator gave."""
        generator = self.generator
        if generator._fit_warnings is not None or generator.record is None:
            return generator._fit_warnings or []
        # A saved model does not keep them, so its record is fitted once more to collect them.
        try:
            with held_back() as warnings:
                fit_recipe(generator._fit.recipe, generator.record)
                if self.hours:
                    fit_hours(generator.record, self.hours.record)
        except InputError as error:
            return [WeathergenWarning(f"The saved model's record would be refused today: {error}")]
        return warnings

    def method(self) -> str:
        """Return a paragraph on the method, with only the steps that this table went through."""
        run = self.table.attrs
        sentences = [
            "A stochastic weather generator makes a very long synthetic series with the statistics of the record, so "
            "that rare totals can be counted instead of extrapolated (Buishand 2007).",
            self._daily_model(),
            self._tail_model(),
        ]
        if run.get("change"):
            sentences.append(f"The series was then reshaped to a changed climate: {change_words(run['change'])}.")
        if self.hours:
            sentences.append(
                "Each day was split into hours like an observed day with a similar total, season, beginning and end "
                "(the method of fragments), keeping its own total."
            )
        sentences.append(self._return_period_definition())
        if run["confidence"] and self.record:
            sentences.append(
                f"The {run['confidence'] * 100:g}% confidence intervals come from a bootstrap: all this was repeated "
                "on records resampled by year, so they show the uncertainty due to the record's limited length."
            )
        if "gev" in set(self.table["method"]):
            sentences.append(
                "For comparison, generalised extreme-value (GEV) and Gumbel distributions were fitted to the observed "
                "maxima by probability-weighted moments (Hosking, Wallis & Wood 1985)."
            )
        return " ".join(filter(None, sentences))

    def _daily_model(self) -> str:
        """Return the method's sentence on how days are generated."""
        model = self.generator.model
        if isinstance(model, Parametric):
            return "Wet days and their amounts are drawn from distributions for each season."
        if isinstance(model, KNN):
            return (
                "Each synthetic day is an observed day of the same time of year, drawn from those that followed "
                "weather like that of the days before it (nearest-neighbour resampling)."
            )
        return "Each synthetic day is an observed day of the same time of year, drawn at random."

    def _tail_model(self) -> str:
        """Return the method's sentences on how the heaviest days are generated."""
        tail = self.generator.tail
        if tail is None:
            return "" if isinstance(self.generator.model, Parametric) else "No day is wetter than the record's wettest."
        fitted = " fitted by the multiple threshold method (Deidda 2010)" if isinstance(tail, MTMTail) else ""
        redrawn = f"The heaviest days are redrawn from a generalised Pareto tail{fitted}, and can exceed the record."
        if tail.shape is None and tail.prior:
            redrawn += " The tail's shape is estimated with a prior, since one record says little about it."
        fitted_tail = self.generator._fitted and self.generator._fitted.tail  # a batch of stations has no one fit
        if fitted_tail and fitted_tail.pooling:
            redrawn += " Each cell's shape is averaged with those of its neighbours, which lowers its sampling error."
        if getattr(tail, "storm_days", 0):
            return f"{redrawn} The tail's strength varies over weeks, so that heavy days come together."
        return redrawn

    def _return_period_definition(self) -> str:
        """Return the method's sentence on what the T-year amount means in this table."""
        run = self.table.attrs
        if run["window"] == "season":
            return (
                f"In {run['years']:,} simulated years ({totals_words(run)}), the T-year amount is the one that "
                "the total falls below once in T years."
            )
        totals = "moving totals" if run["window"] == "moving" else "totals over fixed blocks of days"
        simulated = f"In {run['years']:,} simulated years ({season_words(run['season'])}, {totals})"
        if self.lowest:
            return f"{simulated}, the T-year amount is the one that a year's lowest total falls below once in T years."
        if run.get("series") == "partial":
            return f"{simulated}, the T-year amount is exceeded by independent events once in T years on average."
        return f"{simulated}, the T-year amount is exceeded by the annual maximum once in T years on average."

    def references(self) -> list[str]:
        """Return the full references of the papers that `method` cites."""
        method = self.method()
        return [reference for name, reference in _REFERENCES.items() if name in method]

    def limits(self) -> list[str]:
        """Return what a reader must know before relying on the amounts, starting with the table's own notes."""
        run = self.table.attrs
        limits = [
            "The record is taken to come from one unchanging climate. The intervals do not cover gauge errors, trends, "
            "or kinds of weather that the record never saw."
        ]
        longest = self.table["return_period"].max()
        years = min((station.valid_days / 365.25 for station in self.stations()), default=longest)
        if longest > years:
            limits.append(
                f"The record holds {years:.0f} years. Amounts for longer return periods rest on the model: "
                "no observation confirms them."
            )
        if run["weights"] is None:
            where = "a grid cell" if summary.station_noun(self.table) == "cell" else "a point"
            limits.append(
                f"Amounts are for {where}. No areal reduction is applied: the mean over an area is less extreme."
            )
        elif self.area():
            limits.append(self.area())
        else:
            shares = ", ".join(f"{share:.2g}" for share in run["weights"])
            limits.append(f"The areal mean is that of the gauges, in the record's order, with the weights {shares}.")
        if "warming" in run and not self.lowest:
            limits.append(
                f"The intervals allow for a standard deviation of {run['warming']['rate_sd']:g}% per degree in the "
                "rate of growth, but not for doubt about the warming itself. The record cannot check these amounts."
            )
        elif run.get("change"):
            limits.append(
                "The climate change is an assumption, whose own uncertainty is not in the intervals. The record is of "
                "the unchanged climate, so it cannot check these amounts."
            )
        if not self.lowest:
            limits.append("A rainfall's return period is not that of the flood that it causes.")
        return [*run["notes"], *limits]

    def repetition(self) -> str:
        """Return how to repeat the table: the command that was typed, or else Python code."""
        if self.command:
            return self.command
        method = "droughts" if self.lowest else "design"
        return "\n".join([*self._generator_code(), f"table = generator.{method}({self._arguments_code()})"])

    def _arguments_code(self) -> str:
        """Return the arguments of the call that makes this table, as Python code."""
        run = self.table.attrs
        asked = {
            "durations": self.table["duration"].unique().tolist(),
            "return_periods": run.get("return_periods") or self.table["return_period"].unique().tolist(),
            **{name: run[name] for name in ("season", "years", "confidence", "seed", "window")},
            "weights": self._weights(),
            **({"layout": "grid"} if run.get("layout") == "grid" else {}),
            **({} if self.lowest else {name: run[name] for name in ("series", "refits")}),
        }
        if "design_life" in run:
            asked |= {"design_life": run["design_life"]["years"], "risk": run["design_life"]["risk"]}
        arguments = [f"{name}={value!r}" for name, value in asked.items()]
        if run.get("change"):
            arguments.append(f"change=wg.ClimateChange(**{run['change']!r})")
        return ", ".join(arguments)

    def _generator_code(self) -> list[str]:
        """Return the lines of Python code that build and fit this generator."""
        generator, settings = self.generator, json.loads(self.table.attrs["settings"])
        parts = [f"wg.{generator.model!r}", f"wg.{generator.tail!r}" if generator.tail else "None"]
        parts += [f"{name}={settings[name]!r}" for name in ("cap", "variables") if settings[name] is not None]
        lines = ["import weathergen as wg", f"generator = wg.Generator({', '.join(parts)})"]
        if self.record:
            hours = f", hourly=hours, day_start={self.hours.day_start}" if self.hours else ""
            lines.append(f"generator.fit(record{hours})  # as it was read and fitted for this report; see its checksum")
        return lines
