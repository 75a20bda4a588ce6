"""What the page asks of the library, and the commands and the scenario file that ask the same."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from weathergen.design.storms.options import StormOptions
from weathergen.records.output_units import Units
from weathergen.system.options import as_flags, as_keys, quoted
from weathergen.writers.series import FORMATS

Keywords = Mapping[str, Any]
SERIES_SEED = 1  # `simulate` would draw one; the other commands have this one by default
MEMO, WORKBOOK, MAPS, SCENARIO = "memo.html", "design.xlsx", "maps.nc", "study.toml"
_LISTS = {"durations": "duration", "return_periods": "return_period"}  # keywords, and their flags that take commas


@dataclass(frozen=True)
class Request:
    """The user's files and choices. The keywords are the library's own, and hold only what differs from its defaults.

    Attributes:
        reading: keywords of `read`.
        design: of `Generator.design`.
        climate: of `ClimateChange`.
        storms: of `Generator.storms`, and the `format`; empty unless storms are asked for.
        series: likewise, of `Generator.stream`.
    """

    files: tuple[Path, ...]
    reading: Keywords = field(default_factory=dict)
    units: Units = "mm"
    design: Keywords = field(default_factory=dict)
    climate: Keywords = field(default_factory=dict)
    storms: Keywords = field(default_factory=dict)
    series: Keywords = field(default_factory=dict)

    @property
    def on_grid(self) -> bool:
        """Whether the design table is of the cells of a grid, which then count by their area."""
        return self.design.get("layout") == "grid"

    @property
    def report_names(self) -> list[str]:
        """The names of the files that hold the design table."""
        return [MEMO, WORKBOOK, MAPS] if self.on_grid else [MEMO, WORKBOOK]

    @property
    def storms_name(self) -> str:
        """The name of the storms' file, or for some formats their folder."""
        return "storms" + FORMATS[self.storms["format"]].extension_for(self.storms.get("count", StormOptions.count))

    @property
    def series_name(self) -> str:
        """The name of the series' file, or for some formats their folder."""
        return "series" + FORMATS[self.series["format"]].extension_for(self.series.get("realizations", 1))

    def design_command(self, output: str) -> str:
        """Return the command that writes the design table to `output`, in a folder that holds the files."""
        shown = {} if self.units == "mm" else {"output_units": self.units}
        return self._command("design", {**self.design, **shown}, output)

    def commands(self) -> list[str]:
        """Return the commands that make the memo, and any storms and series."""
        commands = [self.design_command(MEMO)]
        if self.storms:
            commands.append(self._command("storms", self.storms, self.storms_name))
        if self.series:
            commands.append(self._command("simulate", {**self.series, "seed": SERIES_SEED}, self.series_name))
        return commands

    def _command(self, name: str, asked: Keywords, output: str) -> str:
        keywords = _portable({**self.reading, **asked, **self.climate})
        lists = {flag: ",".join(map(str, keywords.pop(key))) for key, flag in _LISTS.items() if key in keywords}
        flags = as_flags(lists | keywords)
        files = [quoted(path.name) for path in self.files]
        return " ".join(filter(None, ["weathergen", name, *files, flags, "-o", output]))

    def scenario(self) -> str:
        """Return the scenario file that makes all of it at once, when it is saved beside the files."""
        series = dict(self.series)
        length: Keywords = {key: series.pop(key) for key in ("years", "realizations") if key in series}
        sections: dict[str, Keywords] = {
            "": {"seed": SERIES_SEED, **length},
            "[record]": {"files": self.files, **self.reading},
            "[output]": {"format": "none", "units": self.units, **series},
            "[design]": {**self.design, "memo": True, "workbook": True},
            "[storms]": self.storms,
            "[scenarios.changed]": self.climate,
        }
        lines = [f"# Save this file beside the record's files, and run: weathergen run {SCENARIO}"]
        for heading, keywords in sections.items():
            if keywords:
                lines += ["", heading] if heading else []
                lines += [as_keys({key: value}) for key, value in _portable(keywords).items()]
        return "\n".join(lines) + "\n"


def _portable(keywords: Keywords) -> dict[str, Any]:
    """Return keywords as commands and scenario files take them: files by name, and 0 for no intervals."""

    def portable(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [*map(portable, value)]
        return value.name if isinstance(value, Path) else 0 if value is None else value

    return {key: portable(value) for key, value in keywords.items()}
