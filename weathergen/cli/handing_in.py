"""What `design` and `droughts` share: checking their outputs, and saving and printing their table."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from weathergen.cli.terminal import print_rows, progress_bar, say, typed_command
from weathergen.errors import InputError
from weathergen.records.output_units import Units
from weathergen.system.files import check_target
from weathergen.writers.tables import check_table_target, write_table

if TYPE_CHECKING:
    import pandas as pd

    from weathergen.generator import Generator
    from weathergen.records.record import Record


@dataclass(frozen=True)
class Outputs:
    """Where a command's table goes. What cannot be written is refused at once."""

    output: Path | None
    plot: Path | None
    units: Units
    intensity: bool
    overwrite: bool
    as_json: bool

    def __post_init__(self) -> None:
        if self.output and self.has_memo:
            check_target(self.output, overwrite=self.overwrite)
        elif self.output:
            check_table_target(self.output, overwrite=self.overwrite)
        if self.plot:
            from weathergen.plots.figures import check_plot_target

            check_plot_target(self.plot, overwrite=self.overwrite)
        if self.plot and self.output and self.plot.resolve() == self.output.resolve():
            raise InputError(f"--plot and --output are both {self.plot}. Give each a name of its own.")

    @property
    def has_memo(self) -> bool:
        if self.output is None:
            return False
        from weathergen.reports.design import is_memo

        return is_memo(self.output)

    def deliver(self, generator: "Generator", table: "pd.DataFrame", record: "Record | None" = None) -> None:
        """`record` is for a table whose stations each had a generator of their own."""
        from weathergen.design.level_table import without_curve
        from weathergen.writers.grid import Scale

        scale = Scale(self.units, self.intensity)
        rows = scale.added_to(without_curve(table))
        if self.plot or self.output:
            with progress_bar("Writing"):
                self._save(generator, table, rows, record)
        if self.as_json:
            print_rows(rows)
            return
        from weathergen.cli.answers import print_design

        print_design(rows, scale)
        if written := [str(path) for path in (self.output, self.plot) if path]:
            say(f"Wrote {' and '.join(written)}.")

    def _save(
        self, generator: "Generator", table: "pd.DataFrame", rows: "pd.DataFrame", record: "Record | None"
    ) -> None:
        from weathergen.plots.design import table_figure
        from weathergen.plots.figures import save
        from weathergen.reports.design import is_report, report

        if self.plot:
            save(table_figure(generator, table, self.units, self.intensity), self.plot, overwrite=self.overwrite)
        if self.output and is_report(self.output):
            report(
                generator,
                table,
                self.output,
                output_units=self.units,
                intensity=self.intensity,
                command=typed_command(),
                record=record,
                overwrite=self.overwrite,
            )
        elif self.output:
            write_table(rows, self.output, overwrite=self.overwrite)
