"""The flags that ask for another climate, and the `ClimateChange` that they make."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from weathergen.cli.groups import Flags, Given
from weathergen.errors import InputError, check_choice
from weathergen.system.options import Option, declared, numbers_or_pairs, numbers_or_word

if TYPE_CHECKING:
    from weathergen.climate.change import ClimateChange


def _pairs_or_word(text: str) -> Any:
    """Parse `1h=15,1=8` or `australia`."""
    if "=" not in text:
        return text
    pairs = numbers_or_pairs(text)
    if len(pairs) < text.count("="):
        raise InputError(f"{text!r} gives a year or a duration twice. Give each once.")
    return pairs


def _ramp(text: str) -> bool | list[int]:
    """Parse "true", "false", or years such as "2020,2080"."""
    return text == "true" if text in ("true", "false") else [int(year) for year in text.split(",")]


@dataclass(frozen=True)
class ClimateFlags:
    """The usual settings of `ClimateChange` as flags of their own, and `--change` for any of them."""

    as_of: Annotated[
        int | None, Option("Year whose climate is wanted, such as 2050. By default, the record's own.", metavar="YEAR")
    ] = None
    pathway: Annotated[
        str | None, Option("IPCC emissions pathway for a future year: ssp119, ssp126, ssp245, ssp370 or ssp585.")
    ] = None
    global_warming: Annotated[
        float | None, Option("Level of global warming above 1850-1900, in place of a year.", metavar="DEGREES")
    ] = None
    warming_curve: Annotated[
        str | None,
        Option("Your own global warming by year, in place of a pathway: 2030=1.5,2080=3.", parse=_pairs_or_word),
    ] = None
    rates: Annotated[
        str | None,
        Option(
            "Growth of extremes in per cent per degree, by duration (1h=15,1=8,10=5), or australia or netherlands. "
            "By default 7 for a day or more, rising to 14 for an hour.",
            parse=_pairs_or_word,
        ),
    ] = None
    change: Annotated[
        Sequence[str],
        Option(
            "Any other change of the climate, by the keys of a scenario file, such as mean_percent=5.",
            metavar="KEY=VALUE",
            repeat=True,
        ),
    ] = ()


Climate = Annotated[Given, Flags(ClimateFlags, panel="Climate change")]
_PARSERS: dict[str, Callable[[str], Any]] = {
    "ramp": _ramp,
    "as_of": int,
    "rates": _pairs_or_word,
    "warming_curve": _pairs_or_word,
}


def climate_change(flags: Given) -> "ClimateChange | None":
    """Return the change that the flags ask for, or None without any."""
    if not flags:
        return None
    from weathergen.climate.change import ClimateChange

    settings = {key: value for key, value in flags.items() if key != "change"}
    for text in flags.get("change", ()):
        key, _, value = text.partition("=")
        key = key.strip().replace("-", "_")
        check_choice("The key of --change", key, [field.key for field in declared(ClimateChange)])
        if key in flags:
            raise InputError(f"{key} is given both by its own flag and by --change. Give it once.")
        try:
            settings[key] = _PARSERS.get(key, numbers_or_word)(value)
        except ValueError:
            raise InputError(f"--change takes KEY=VALUE, with one number or twelve, not {text!r}.") from None
    return ClimateChange(**settings)
