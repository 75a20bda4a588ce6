"""The settings of the parametric model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any, Literal

from weathergen.errors import InputError, check_between, check_choice, check_count
from weathergen.models.seasonal import SEASONS, SeasonsSetting, frozen_seasons
from weathergen.system.options import Option, documented

# Two months each, cut so that every season holds six 10-day blocks and a block starts on 1 April and 1 October.
_SIXTY_DAYS = ("01-01:03-01", "03-02:04-30", "05-01:06-30", "07-01:08-31", "09-01:10-31", "11-01:12-31")
# The parameters of each distribution, with the lowest and highest value that a user may give.
_POSITIVE = (1e-6, 1e6)
OCCURRENCE: dict[str, dict[str, tuple[float, float]]] = {
    "binomial": {"wet_day_probability": (0, 1)},
    "beta-binomial": {"wet_day_probability": (0, 1), "clustering": (0, 1e6)},
}
_AMOUNTS: dict[str, dict[str, tuple[float, float]]] = {
    "exponential": {"scale": _POSITIVE},
    "gamma": {"shape": _POSITIVE, "scale": _POSITIVE},
    "compound-gamma": {"shape": _POSITIVE, "tau": (1, 1e6), "beta": _POSITIVE},
    "mtm": {"shape": (-1, 1), "scale": _POSITIVE},
}


@documented
@dataclass(frozen=True)
class Parametric:
    """Rain at one station, in independent blocks of days with parameters per season (Buishand 2007, sections 2, 3).

    Blocks are laid from each season's first day; the days left over at its end form one shorter block.

    Args:
        {options}

    Raises:
        InputError: a setting is out of range, or `parameters` are not those of the chosen distributions.

    Example:
        >>> given = {"wet_day_probability": 0.5, "scale": 1}
        >>> generator = wg.Generator(wg.Parametric("binomial", "exponential", seasons=1, parameters=given))
        >>> print(generator.exact(10, "01-01:07-19").return_level(100).round(4))
        17.7468
    """

    occurrence: Annotated[
        Literal["binomial", "beta-binomial"], Option("Parametric: the distribution of a block's number of wet days.")
    ] = "beta-binomial"
    amounts: Annotated[
        Literal["exponential", "gamma", "compound-gamma", "mtm"],
        Option(
            "Parametric: the distribution of wet-day amounts: exponential, gamma, compound-gamma or mtm.",
            metavar="NAME",
        ),
    ] = "compound-gamma"
    _: KW_ONLY
    block: Annotated[int, Option("Parametric: days per block.")] = 10
    seasons: Annotated[SeasonsSetting, SEASONS] = _SIXTY_DAYS
    parameters: Annotated[
        Mapping[str, float | Sequence[float]] | None,
        Option(
            "Known parameters, which need no record or fit. Each is one number or one per season: "
            "`wet_day_probability` and, for the beta-binomial, `clustering` (the paper's gamma); then `scale` in mm "
            "(exponential), `shape` and `scale` (gamma; mtm, as a GPD from zero), or `shape`, `tau` and `beta` in 1/mm "
            "(compound gamma).",
            flag=False,
        ),
    ] = None

    def __post_init__(self) -> None:
        check_choice("occurrence", self.occurrence, OCCURRENCE)
        check_choice("amounts", self.amounts, _AMOUNTS)
        check_count("block", self.block, 1, 365)
        object.__setattr__(self, "seasons", frozen_seasons(self.seasons))
        if self.parameters is not None:
            object.__setattr__(self, "parameters", self._checked(self.parameters))

    def _checked(self, parameters: Mapping[str, Any]) -> dict[str, tuple[float, ...]]:
        """Check given parameters against the chosen distributions, and return each as one value per season."""
        from weathergen.records.seasons import divide_year

        limits = OCCURRENCE[self.occurrence] | _AMOUNTS[self.amounts]
        if set(parameters) != set(limits):
            raise InputError(
                f"{self.occurrence} occurrence with {self.amounts} amounts takes the parameters "
                f"{', '.join(limits)}; got {', '.join(parameters) or 'none'}."
            )
        count = len(divide_year(self.seasons))
        checked = {}
        for name, given in parameters.items():
            values = list(given) if isinstance(given, Iterable) else [given] * count
            if len(values) != count:
                raise InputError(f"{name} has {len(values)} values; give one, or one for each of {count} seasons.")
            for value in values:
                check_between(name, value, *limits[name])
            checked[name] = tuple(float(value) for value in values)
        return checked
