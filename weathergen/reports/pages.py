"""What the HTML pages share: rendering a template, and embedding a plot together with its numbers."""

import base64
import io
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from weathergen.climate.wording import change_words, trend_words
from weathergen.design.amounts.exceedances import passed_words
from weathergen.plots.figures import numbers, panels
from weathergen.records.durations import duration_adjective, duration_words
from weathergen.records.rounding import asked_years, chance, depth, expected_count, share_words
from weathergen.system.files import PathLike
from weathergen.system.paths import check_extension
from weathergen.system.words import listing
from weathergen.version import __version__
from weathergen.writers.tables import inert_cells
from weathergen.writers.wording import life_amount_words, life_words, rarity, totals_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The functions that templates call to put numbers into words.
_WORDING = (
    asked_years,
    chance,
    change_words,
    depth,
    duration_adjective,
    duration_words,
    expected_count,
    life_amount_words,
    life_words,
    listing,
    passed_words,
    rarity,
    share_words,
    totals_words,
    trend_words,
)

PAGE_EXTENSIONS = (".html", ".htm")


class Picture(NamedTuple):
    """A plot to embed in a page: `data:` URLs of its PNG image and of its numbers as CSV."""

    image: str
    numbers: str


def check_page_name(path: PathLike) -> None:
    """Refuse a path that does not end in .html or .htm."""
    check_extension(path, "The report", PAGE_EXTENSIONS)


def picture(draw: Callable[..., Any], dpi: int = 120) -> Picture:
    """Call `draw(ax=...)` on new axes, and return the result ready to embed."""
    figure, (ax,) = panels(1, size=(5.6, 3.8))
    # One pass of layout does for one panel, in half the time.
    figure.set_layout_engine(None)
    draw(ax=ax)
    figure.tight_layout(pad=0.4)
    figure.set_layout_engine(None)
    table = inert_cells(numbers(ax)).to_csv(index=False, float_format="%.7g").encode()
    return Picture(image_url(figure, dpi), _data_url("text/csv;charset=utf-8", table))


def image_url(figure: "Figure", dpi: int) -> str:
    """Return a figure as the `data:` URL of a PNG image."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=dpi)
    return _data_url("image/png", image.getvalue())


def _data_url(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def render(template: str, *packages: str, **values: Any) -> str:
    """Fill a template of this folder or of further `packages`. Text is escaped, and an undefined name is an error."""
    import jinja2

    loader = jinja2.ChoiceLoader([jinja2.PackageLoader(package, ".") for package in ("weathergen.reports", *packages)])
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    environment.globals |= {function.__name__: function for function in _WORDING}
    return environment.get_template(template).render(version=__version__, **values)
