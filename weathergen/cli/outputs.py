"""The outputs of `design` and `droughts`: checking their paths, and saving and printing the results."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from weathergen.cli.groups import Given
from weathergen.cli.terminal import print_rows, progress_bar, say, typed_command
from weathergen.errors import InputError, notify
from weathergen.records.output_units import Units
from weathergen.system.files import check_target
from weathergen.writers.tables import check_table_target, write_table

if TYPE_CHECKING:
    import pandas as pd

    from weathergen.generator import Generator
    from weathergen.records.record import Record


@dataclass(frozen=True)
class Outputs:
    """Where a command's results go, and how they are shown.

    Paths that cannot be written are refused on creation, so before the simulation starts.
    """

    output: Path | None
    plot: Path | None
    units: Units
    intensity: bool
    overwrite: bool
    as_json: bool

    def __post_init__(self) -> None:
        if self.output and (self.has_memo or self.has_netcdf):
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
        """Whether the output is an HTML memo."""
        if self.output is None:
            return False
        from weathergen.reports.design import is_memo

        return is_memo(self.output)

    @property
    def has_netcdf(self) -> bool:
        """Whether the output is NetCDF."""
        if self.output is None:
            return False
        from weathergen.reports.design import is_netcdf

        return is_netcdf(self.output)

    def layout_for(self, asked: Given, record: "Record | None") -> Given:
        """Return the layout that the output calls for, unless the user gave one: NetCDF of a grid is maps."""
        if "layout" in asked or not (self.has_netcdf and record and record.grid):
            return {}
        notify("NetCDF of a grid holds maps, so --layout grid applies: without --weights, cells count by their area.")
        return {"layout": "grid"}

    @property
    def needs_curve(self) -> bool:
        """Whether plots will be drawn, which need amounts along the whole frequency curve."""
        return bool(self.plot) or self.has_memo

    def deliver_rarity(self, amounts: "pd.DataFrame | None", events: "pd.DataFrame | None") -> None:
        """Save and print the return periods of given amounts, of the record's largest events, or of both."""
        from weathergen.cli.design_printing import print_events, print_rarity

        main = events if amounts is None else amounts
        assert main is not None
        if self.output:
            write_table(main, self.output, overwrite=self.overwrite)
        if self.as_json:
            print_rows(main, events=[] if events is None else events.to_dict("records"))
            return
        if amounts is not None:
            print_rarity(amounts, self.units)
            print()
        if events is not None:
            print_events(events, self.units, footer=amounts is None)

    def deliver(self, generator: "Generator", table: "pd.DataFrame", record: "Record | None" = None) -> None:
        """Save a design or drought table and its plots, and print it.

        `record` is needed only with --separately, where `generator` is unfitted and so holds none.
        """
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
        from weathergen.cli.design_printing import print_design

        print_design(rows, scale)
        if written := [str(path) for path in (self.output, self.plot) if path]:
            say(f"Wrote {' and '.join(written)}.")

    def _save(
        self, generator: "Generator", table: "pd.DataFrame", rows: "pd.DataFrame", record: "Record | None"
    ) -> None:
        """Write the plots and the output. Plots and reports take the whole `table`, plain files only its `rows`."""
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
