"""A record's further variables by name."""

from __future__ import annotations

from typing import Any

from weathergen.records.headings import understand
from weathergen.system.arrays import Floats


class Variables(dict[str, Floats]):
    """A dict in which a product's heading for a temperature, such as `T2M_MAX`, finds its standard name, `tasmax`."""

    def _key(self, name: Any) -> Any:
        """Return the standard name for an alias that is no key itself; any other name as it is."""
        is_alias = isinstance(name, str) and not super().__contains__(name) and understand(name).alias
        return understand(name).role if is_alias else name

    def __getitem__(self, name: str) -> Floats:
        return super().__getitem__(self._key(name))

    def __contains__(self, name: object) -> bool:
        return super().__contains__(self._key(name))

    def get(self, name: str, default: Any = None) -> Any:
        return super().get(self._key(name), default)
