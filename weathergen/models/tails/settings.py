"""The settings of the tails."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Literal

from weathergen.errors import InputError, check_between, check_choice, check_count
from weathergen.models.seasonal import SeasonsSetting, frozen_seasons
from weathergen.system.options import Option, documented, numbers_or_word

Prior = Sequence[float] | Literal["climate", False] | None

# Mean and standard deviation over 1,714 records of more than 110 years (Langousis et al. 2016, Table 3).
SHAPE_PRIOR = (0.14, 0.06)

_SHAPE = Option("A known GPD shape; positive is a heavy tail. It is estimated if not given.")
_ESTIMATOR = Option("How the GPD is estimated: ml (maximum likelihood), mom, pwm, pwm-unbiased or censored.")
_PRIOR = Option(
    "Prior for the tail's shape: climate (typical of similar gauges), MEAN,SD or none.",
    switch=True,
)


@documented
@dataclass(frozen=True, kw_only=True)
class MTMTail:
    """Heavy days are redrawn, in order of rank, from Deidda's (2010) threshold-invariant GPD.

    The fit is to the whole year. Days above the middle threshold are redrawn.

    Args:
        {options}

    Raises:
        InputError: a setting is out of range.

    Example:
        >>> generator = wg.Generator(tail=wg.MTMTail(shape=0.1)).fit(wg.example_record())
        >>> generator.parameters()["tail"][0]["shape"]
        0.1
    """

    thresholds: Annotated[
        float | Sequence[float] | str | None,
        Option(
            "The tail's thresholds in mm (mtm: the lowest and the highest; gpd: one, or one per season), or a method "
            "such as mrl. The default for mtm is the 60th and 92nd percentiles of days with 1 mm or more.",
            "--threshold",
            key="threshold",
            parse=numbers_or_word,
        ),
    ] = None
    estimator: Annotated[str, _ESTIMATOR] = "ml"
    shape: Annotated[float | None, _SHAPE] = None
    prior: Annotated[Prior, _PRIOR] = "climate"
    seasons: Annotated[
        SeasonsSetting,
        Option("The tail's seasons. Each scales the fit by its own mean excess.", flag=False, key="tail_seasons"),
    ] = 12
    widen: Annotated[
        int, Option("Days on either side of a season that count in its mean excess.", flag=False, key="tail_widen")
    ] = 15
    storm_days: Annotated[
        int,
        Option(
            "With a resampling model, the heavy days in each stretch of this length share a random strength. That "
            "leaves the daily distribution as it is, and lets storms outgrow the record's. 0 draws each day alone.",
            flag=False,
        ),
    ] = 20
    storm_variance: Annotated[
        float | None,
        Option("How much that strength varies: the variance of its inverse. None takes the tail's shape.", flag=False),
    ] = 0.2
    storm_everywhere: Annotated[
        bool, Option("All stations share each strength, instead of the more often the closer they are.", flag=False)
    ] = False
    pool: Annotated[
        bool, Option("On a grid, average each cell's tail shape with its neighbours', as far as that lowers the error.")
    ] = True

    def __post_init__(self) -> None:
        _check_shape_settings(self)
        check_count("storm_days", self.storm_days, 0, 366)
        check_count("widen", self.widen, 0, 183)
        if self.storm_variance is not None:
            check_between("storm_variance", self.storm_variance, 0, 0.9)
        object.__setattr__(self, "seasons", frozen_seasons(self.seasons))
        if isinstance(self.thresholds, str):
            _check_method("thresholds", self.thresholds)
        elif self.thresholds is not None:
            ends = tuple(self.thresholds) if isinstance(self.thresholds, Iterable) else (self.thresholds,) * 2
            if len(ends) != 2 or not 0 <= ends[0] <= ends[1] < math.inf:
                raise InputError(f"thresholds must be the lowest and the highest, in mm, not {self.thresholds!r}.")
            object.__setattr__(self, "thresholds", tuple(map(float, ends)))


@documented
@dataclass(frozen=True)
class GPDPerturbation:
    """Each season's largest historical days become GPD amounts above the next largest (Buishand 2007, section 4.2).

    The shape is minus the paper's theta. If it is not given, it is estimated as `MTMTail` does.

    Args:
        {options}

    Raises:
        InputError: a setting is out of range.
    """

    shape: Annotated[float | None, _SHAPE] = None
    _: KW_ONLY
    largest: Annotated[int, Option("How many days of each season are replaced.", flag=False)] = 2
    threshold: Annotated[
        float | Sequence[float] | str | None,
        Option(
            "The threshold whose mean excess gives the scale: in mm, one per season, or a method of "
            "`gpd.select_threshold`. By default each season's is passed once in two years, as in the paper."
        ),
    ] = None
    seasons: Annotated[
        SeasonsSetting | None,
        Option(
            "The tail's seasons. By default the model's if it names dates, else six.", flag=False, key="tail_seasons"
        ),
    ] = None
    estimator: Annotated[str, _ESTIMATOR] = "ml"
    prior: Annotated[Prior, _PRIOR] = SHAPE_PRIOR

    def __post_init__(self) -> None:
        _check_shape_settings(self)
        check_count("largest", self.largest, 1, 1000)
        if self.seasons is not None:
            object.__setattr__(self, "seasons", frozen_seasons(self.seasons))
        if isinstance(self.threshold, str):
            _check_method("threshold", self.threshold)
        elif self.threshold is not None:
            values = tuple(self.threshold) if isinstance(self.threshold, Iterable) else (self.threshold,)
            for value in values:
                check_between("threshold", value, 0, 2000)
            amounts = tuple(map(float, values))
            object.__setattr__(self, "threshold", amounts if isinstance(self.threshold, Iterable) else amounts[0])


Tail = MTMTail | GPDPerturbation


def _check_method(name: str, method: str) -> None:
    """Refuse a name that is no method of threshold selection."""
    from weathergen.extremes.thresholds.selection import THRESHOLD_METHODS

    check_choice(name, method, THRESHOLD_METHODS)


def _check_shape_settings(tail: Tail) -> None:
    """Check the settings of the shape, and make the prior a pair, "climate" or None."""
    from weathergen.extremes.gpd.estimators import ESTIMATORS

    check_choice("estimator", tail.estimator, ESTIMATORS)
    if tail.shape is not None:
        check_between("shape", tail.shape, -0.5, 0.9)
    prior: Prior = None
    if isinstance(tail.prior, str):
        check_choice("prior", tail.prior, ["climate"])
        prior = tail.prior
    elif tail.prior is not None and tail.prior is not False:
        prior = tuple(tail.prior) if isinstance(tail.prior, Iterable) else ()
        if len(prior) != 2:
            raise InputError(f"prior must be the shape's mean and standard deviation, or None, not {tail.prior!r}.")
        check_between("the prior's mean", prior[0], -2, 2)
        check_between("the prior's standard deviation", prior[1], 1e-6, 10)
    object.__setattr__(tail, "prior", prior)
