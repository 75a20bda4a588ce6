"""How records, inspections, generators and validations show themselves in a notebook."""

from weathergen.generator import Generator
from weathergen.plots.records import record_figure, record_title
from weathergen.records.inspection import Inspection
from weathergen.records.inspection_words import inspect_to_show
from weathergen.records.record import Record
from weathergen.reports.pages import image_url, render
from weathergen.reports.record import inspection_values


def as_html(shown: object) -> str:
    """Return a piece of HTML whose styles reach nothing outside it."""
    if isinstance(shown, Record):
        inspection = inspect_to_show(shown)
        image = image_url(record_figure(shown, inspection.stations, "mm"), dpi=90)
        return render("notebook.html", kind="record", image=image, **inspection_values(inspection, "mm"))
    if isinstance(shown, Inspection):
        return render("notebook.html", kind="inspection", **inspection_values(shown, "mm"))
    if isinstance(shown, Generator):
        parameters = shown.parameters() if shown._fitted else None
        place = record_title(shown.record) if shown.record else ""
        return render("notebook.html", kind="generator", generator=shown, parameters=parameters, place=place)
    return render("notebook.html", kind="validation", validation=shown)
