"""The page's controls, in three steps, and the keywords that they stand for."""

import calendar
from typing import Any

from htmltools import Tag, TagChild
from shiny import ui

from weathergen.app.fields import Fields, described, number, numbers
from weathergen.app.request import Request
from weathergen.climate.global_warming import PATHWAYS, pathway_name
from weathergen.design.storms.options import StormOptions
from weathergen.readers.options import ReadOptions
from weathergen.simulation.options import Extras, Length
from weathergen.version import __version__
from weathergen.writers.series import FORMATS

READING = Fields("read", ReadOptions)
STORMS = Fields("storms", StormOptions, only=("count", "lead", "pet"))
SERIES = Fields("series", Length, Extras, only=("years", "realizations", "pet", "step"))
_USUAL_READING = ("units", "column", "station", "period", "bbox")
_MONTHS = {str(month): calendar.month_name[month] for month in range(1, 13)}
_FORMAT_NAMES = {"csv": "CSV", "netcdf": "NetCDF", "raven": "Raven", "dss": "HEC-DSS", "wflow": "wflow"}
_CLIMATES = {"record": "That of the record", "year": "That of a year", "level": "A level of global warming"}


def page() -> Tag:
    """Return the whole page."""
    steps = ui.navset_underline(
        ui.nav_control(ui.h1("weathergen", ui.tags.small(__version__))),
        _step("record", "1. Record", _record_controls(), ui.output_ui("record")),
        _step("design", "2. Design rainfall", _design_controls(), ui.output_ui("result")),
        ui.nav_panel("3. Download", ui.div(_downloads(), class_="results"), value="download"),
        ui.nav_spacer(),
        ui.nav_control(ui.div(ui.output_ui("progress"), _button("cancel", "Cancel"), id="status")),
        id="step",
    )
    head = ui.head_content(
        ui.tags.link(rel="icon", href="data:,"),
        ui.tags.link(rel="stylesheet", href="static/page.css"),
        ui.tags.script(src="static/page.js", defer=True),
    )
    return ui.page_bootstrap(head, ui.tags.main(steps), title="weathergen", lang="en")


def _step(name: str, title: str, controls: list[TagChild], results: Tag) -> Any:
    """Return a step with its controls on the left and their results on the right."""
    right = ui.div(results, class_="results", tabindex="0", role="region", aria_label=title)
    return ui.nav_panel(title, ui.div(*controls, class_="controls"), right, value=name)


def _button(id: str, text: str, *, main: bool = False) -> Tag:
    return ui.input_action_button(id, text, class_="btn-primary" if main else "btn-outline-primary")


def _record_controls() -> list[TagChild]:
    others = [key for key in READING.typed | READING.paths if key not in _USUAL_READING]
    drop = ui.input_file("files", "Drop your rainfall files here", multiple=True, button_label="Choose files")
    return [
        ui.div(drop, _button("example", "Try the example"), id="drop"),
        ui.output_ui("uploads"),
        ui.div(
            ui.h2("How to read them"),
            ui.p("Most files need nothing here. A change applies when you leave its field.", class_="help"),
            *READING.controls(_USUAL_READING),
            ui.tags.details(ui.tags.summary("More reading options"), *READING.controls(others)),
            id="reading-options",
        ),
    ]


def _design_controls() -> list[TagChild]:
    durations = ui.input_text("durations", "Durations (days)", "1, 2, 3, 5, 10")
    periods = ui.input_text("return_periods", "Return periods (years)", "2, 10, 25, 50, 100")
    pathways = {key: pathway_name(key) for key in PATHWAYS}
    return [
        described(durations, "durations", "With an hourly record also hours, such as 6h. Empty gives the usual ones."),
        periods,
        ui.div(
            ui.input_select("first_month", "Season from", _MONTHS, selected="1"),
            ui.input_select("last_month", "to the end of", _MONTHS, selected="12"),
            class_="pair",
        ),
        ui.input_radio_buttons("units", "Units", {"mm": "millimetres", "in": "inches"}, inline=True),
        ui.input_select("climate", "Climate", _CLIMATES),
        ui.div(
            ui.input_text("as_of", "Year", "2050"),
            ui.input_select("pathway", "Emissions", pathways, selected="ssp245"),
            class_="pair for-year",
        ),
        ui.div(ui.input_text("global_warming", "Warming above 1850-1900 (°C)", "2"), class_="for-level"),
        ui.input_checkbox("intervals", "Confidence intervals (slower)", True),
        _button("calculate", "Calculate", main=True),
    ]


def _downloads() -> list[TagChild]:
    """Return the third step. Its cards show only while there is a table for the present choices."""
    storms = _card(
        "Design storms",
        ui.p("Simulated events with the design amount, and the weather before them, for a runoff model. In mm."),
        ui.div(
            ui.input_select("storms_duration", "Duration", []),
            ui.input_select("storms_return_period", "Return period (years)", []),
            ui.input_select("storms_format", "Format", formats(on_grid=False), selected="csv"),
            class_="pair",
        ),
        ui.tags.details(ui.tags.summary("More options for storms"), *STORMS.controls()),
        _button("make_storms", "Make storms"),
        ui.output_ui("storms"),
    )
    series = _card(
        "Synthetic series",
        ui.p("Continuous weather for the whole year, in the chosen climate, for a long run of a model. In mm."),
        ui.div(
            *SERIES.controls(["years"]),
            ui.input_select("series_format", "Format", formats(on_grid=False)),
            class_="pair",
        ),
        ui.tags.details(ui.tags.summary("More options for series"), *SERIES.controls(list(SERIES.typed)[1:])),
        _button("make_series", "Make series"),
        ui.output_ui("series"),
    )
    return [ui.output_ui("reports"), ui.div(storms, series, class_="cards"), ui.output_ui("repeat")]


def _card(title: str, *content: TagChild) -> Tag:
    return ui.tags.section(ui.h2(title), *content, class_="box", aria_label=title)


def design_keywords(input: Any) -> dict[str, Any]:
    """Return the keywords of `Generator.design` that the second step stands for."""
    asked: dict[str, Any] = {key: numbers(input[key]()) for key in ("durations", "return_periods")}
    if not all(asked.values()):
        asked = {key: values for key, values in asked.items() if values} | {"grid": True}
    first, last = int(input.first_month()), int(input.last_month())
    if (first, last) != (1, 12):
        asked["season"] = f"{calendar.month_abbr[first]}-{calendar.month_abbr[last]}".lower()
    return asked if input.intervals() else asked | {"confidence": None}


def climate_keywords(input: Any) -> dict[str, Any]:
    """Return the keywords of `ClimateChange` that the second step stands for."""
    if input.climate() == "year":
        return {"as_of": number(input.as_of()), "pathway": input.pathway()}
    return {"global_warming": number(input.global_warming())} if input.climate() == "level" else {}


def storm_keywords(input: Any, table: Request, years: int) -> dict[str, Any]:
    """Return the storms' keywords. The table's season, weights and simulated `years` give them its amount."""
    asked: dict[str, Any] = {key: number(input[f"storms_{key}"]() or "") for key in ("duration", "return_period")}
    asked |= {key: value for key, value in table.design.items() if key == "season"} | {"years": years}
    output = _output(input.storms_format(), table)
    if table.on_grid and "layout" not in output:
        asked["weights"] = "area"
    return asked | STORMS.keywords(STORMS.read(input)) | output


def series_keywords(input: Any, table: Request) -> dict[str, Any]:
    """Return the series' keywords."""
    return SERIES.keywords(SERIES.read(input)) | _output(input.series_format(), table)


def _output(format: str, table: Request) -> dict[str, Any]:
    """Return the keywords for a format. What came on a grid goes back on it, if the format can hold one."""
    return {"format": format} | ({"layout": "grid"} if table.on_grid and "grid" in FORMATS[format].layouts else {})


def formats(*, on_grid: bool) -> dict[str, str]:
    """Return the formats that can hold a record's series, with their names."""
    return {
        key: _FORMAT_NAMES.get(key, key.upper()) for key, own in FORMATS.items() if on_grid or "station" in own.layouts
    }
