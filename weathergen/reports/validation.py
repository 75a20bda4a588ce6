"""The validation report as one HTML page."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from weathergen.plots.design import depth_duration_frequency, gumbel
from weathergen.plots.figures import panels
from weathergen.plots.validation import comparison
from weathergen.version import __version__

if TYPE_CHECKING:
    from weathergen.validation.comparing import Validation

_PERIODS = (2, 10, 100)


def _picture(draw: Callable[..., Any]) -> str:
    figure, (ax,) = panels(1, size=(5.6, 3.8))
    draw(ax=ax)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=120)
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


def render(validation: Validation) -> str:
    import jinja2

    extremes = {}
    for model, table in validation.designs.items():
        generator, durations = validation.generators[model], table["duration"].unique()
        plots = {
            f"Gumbel plot of {d}-day maxima": partial(gumbel, generator, table, duration=d)
            for d in (1, 10)
            if d in durations
        }
        plots["Depth-duration-frequency curves"] = partial(
            depth_duration_frequency, generator, table, return_periods=_PERIODS
        )
        shown = table[(table["station"] == table["station"].iloc[-1]) & (table["return_period"] == _PERIODS[-1])]
        extremes[model] = {
            "pictures": {caption: _picture(draw) for caption, draw in plots.items()},
            "rows": {
                days: rows.dropna(subset="amount_mm").set_index("method").to_dict("index")
                for days, rows in shown.groupby("duration")
            },
        }
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("weathergen.reports", "."), autoescape=True, undefined=jinja2.StrictUndefined
    )
    pictures = {key: _picture(partial(comparison, validation, key)) for key in validation.statistics}
    return environment.get_template("validation.html").render(
        validation=validation,
        record=validation.record,
        pictures=pictures,
        extremes=extremes,
        period=_PERIODS[-1],
        version=__version__,
    )
