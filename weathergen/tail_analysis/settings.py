"""The settings of a tail analysis."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from weathergen.errors import InputError, check_between, check_choice, check_count
from weathergen.system.options import Option, numbers_or_word


def _one_or_two(text: str) -> float | tuple[float, ...] | str:
    value = numbers_or_word(text)
    if isinstance(value, tuple) and not (len(value) == 2 and value[0] < value[1]):
        raise ValueError("one amount, or the lowest and then the highest")
    return value


@dataclass(frozen=True, kw_only=True)
class TailSettings:
    """What to fit."""

    method: Annotated[
        str | None,
        Option(
            "mtm, or above one threshold: censored, ml, mom, pwm, pwm-unbiased. By default mtm, or with --threshold "
            "censored."
        ),
    ] = None
    threshold: Annotated[
        float | tuple[float, float] | str | None,
        Option(
            "An amount, LOW,HIGH for mtm, or a method: mrl, forward-stop, ad-rounded, cvm-rounded, ad, cvm, hill, "
            "jackson, lewis, gerstengarbe-werner.",
            parse=_one_or_two,
        ),
    ] = None
    estimator: Annotated[str | None, Option("The estimator inside mtm; ml by default.")] = None
    shape: Annotated[float | None, Option("A known shape; positive is a heavy tail.")] = None
    resolution: Annotated[float | None, Option("The gauge's step, or 0; detected by default.")] = None
    season: Annotated[str | None, Option("The dates to use; all by default.", metavar="MM-DD:MM-DD")] = None
    decluster: Annotated[int | None, Option("The days that part two peaks.", metavar="DAYS")] = None
    return_periods: Annotated[Sequence[float], Option("In years.", "--return-period", repeat=True)] = (10, 100, 1000)
    confidence: Annotated[float, Option("Of the intervals.")] = 0.9
    interval: Annotated[
        Literal["profile", "observed", "expected"] | None,
        Option("Above one threshold: profile, observed or expected.", metavar="KIND"),
    ] = None
    compare: Annotated[bool, Option("Put all threshold methods side by side.")] = False
    test: Annotated[bool, Option("Test whether a GPD fits above the threshold.")] = False
    resamples: Annotated[int, Option("Of each bootstrap.")] = 999
    seed: int = 0

    def __post_init__(self) -> None:
        """Refuse here what would otherwise fail at every station of a batch."""
        from weathergen.extremes.gpd.estimators import ESTIMATORS
        from weathergen.extremes.samples import as_periods, as_thresholds
        from weathergen.extremes.thresholds.selection import THRESHOLD_METHODS
        from weathergen.records.seasons import Season

        object.__setattr__(self, "return_periods", tuple(self.return_periods))
        if self.method in THRESHOLD_METHODS and self.threshold is None:
            object.__setattr__(self, "threshold", self.method)
            object.__setattr__(self, "method", "censored" if self.method == "forward-stop" else "ml")
        if self.method is not None:
            check_choice("method", self.method, ("mtm", *ESTIMATORS))
        if self.estimator is not None:
            check_choice("estimator", self.estimator, ESTIMATORS)
        if self.interval is not None:
            check_choice("interval", self.interval, ("profile", "observed", "expected"))
        if isinstance(self.threshold, str):
            check_choice("threshold", self.threshold, THRESHOLD_METHODS)
        elif self.threshold is not None:
            as_thresholds(self.threshold)
        if self.decluster is not None:
            check_count("decluster", self.decluster, 1, 365)
        if self.resolution is not None:
            check_between("resolution", self.resolution, 0, 1000)
        check_between("confidence", self.confidence, 0.5, 0.99)
        check_count("resamples", self.resamples, 199, 100_000)
        as_periods(self.return_periods)
        if not Season.parse(self.season).days:
            raise InputError("The season must have days in every year.")

    def method_for(self, *, dated: bool) -> str:
        single = self.threshold is not None and not isinstance(self.threshold, tuple)
        by_peaks = single or self.decluster or self.interval or not dated
        method = self.method or ("censored" if by_peaks and not self.estimator else "mtm")
        if method == "mtm" and (self.decluster or self.interval or not dated):
            raise InputError(
                "MTM takes all days and has bootstrap intervals, so no --decluster, --interval or --years."
            )
        if method != "mtm" and (self.estimator or isinstance(self.threshold, tuple)):
            raise InputError(f"--estimator and a range of thresholds are for MTM, not for the method {method!r}.")
        if not dated and (self.season or self.decluster):
            raise InputError("Undated peaks can have neither --season nor --decluster.")
        return method
