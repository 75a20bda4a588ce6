"""The base of the classes that show themselves in a notebook."""

from collections.abc import Callable
from typing import ClassVar


class ShownInNotebook:
    """Gives Jupyter an object's HTML.

    The pages are made far above these classes in the order of imports, so the package sets `_render` as it loads.
    """

    _render: ClassVar[Callable[[object], str]]

    def _repr_html_(self) -> str:
        return ShownInNotebook._render(self)
